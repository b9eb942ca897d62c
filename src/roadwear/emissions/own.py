"""The user's own emissions, such as exhaust. Each is one more part, and one more carrier.

The sizes of one species of exhaust are carried as bands: the finest that is given, and then what
each coarser one adds. So PM2.5 ≤ PM10 holds for every carrier, as it does for wear.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Floats
from roadwear.emissions.rate_units import G_KM_S, G_VEHICLE_KM, SECONDS_A_DAY
from roadwear.names import EXHAUST, OWN, SIZES, Name

RISING_SIZES = SIZES[::-1]
_FILLED_SIZES = ("PM2_5", "PM10", "TSP")  # exhaust is fine, so any of these stands for the others
COLUMN_START = "own_"


class Own(NamedTuple):
    """One emission that the user gives for each link."""

    name: Name
    unit: str  # as given

    @property
    def source(self) -> str:
        """`exhaust`, or `own` for a name that stands alone."""
        return self.name.source or OWN

    @property
    def is_per_vehicle(self) -> bool:
        """Whether it changes with the flow."""
        return self.unit == G_VEHICLE_KM

    @property
    def stored_unit(self) -> str:
        """The unit in which links carry it, which holds when a link is cut."""
        return G_VEHICLE_KM if self.is_per_vehicle else G_KM_S

    @property
    def column(self) -> str:
        """Its key in `Traffic.own`, and its column in the links file."""
        return f"{COLUMN_START}{self.name}_{'g_vehicle_km' if self.is_per_vehicle else 'g_km_s'}"


def exhaust_sizes(own: Sequence[Own]) -> dict[Name, Own]:
    """Return each name of exhaust that has a value, with the emission that gives it.

    >>> given = [Own(Name("PM", size, EXHAUST), G_KM_S) for size in ("PM1", "PM10")]
    >>> {name.size: each.name.size for name, each in exhaust_sizes(given).items()}
    {'PM1': 'PM1', 'PM2_5': 'PM10', 'PM10': 'PM10', 'TSP': 'PM10'}
    """
    found = {}
    for species in dict.fromkeys(each.name.species for each in own if each.source == EXHAUST):
        given = {each.name.size: each for each in _sizes_of(own, species)}
        stand_ins = [size for size in given if size in _FILLED_SIZES] or list(given)
        for size in (size for size in RISING_SIZES if size in (*given, *_FILLED_SIZES)):
            steps = [abs(RISING_SIZES.index(each) - RISING_SIZES.index(size)) for each in stand_ins]
            nearest = size if size in given else stand_ins[steps.index(min(steps))]
            found[Name(species, size, EXHAUST)] = given[nearest]
    return found


def own_multipliers(own: Sequence[Own]) -> dict[tuple[str, str], Floats]:
    """Return the matrix of these carriers, by species and size."""
    rows = {each.name[:2]: np.where([x == each for x in own], 1, np.nan) for each in own}
    for name, giver in exhaust_sizes(own).items():
        bands = _sizes_of(own, name.species)
        counts = {each: float(place <= bands.index(giver)) for place, each in enumerate(bands)}
        rows[name[:2]] = np.array([counts.get(each, np.nan) for each in own])
    return rows


def own_parts(
    own: Sequence[Own], rates: Mapping[str, Floats], aadt: Floats, km_days: Floats
) -> Floats:
    """Return part × link in kg. Traffic that has no such rates, as in a table of mileage, has 0."""
    kg = {each: g_per_km_day(each, rates, aadt) * km_days / 1000 for each in own}
    finer = finer_sizes(own)
    bands = [kg[each] - kg[finer[each]] if each in finer else kg[each] for each in own]
    return np.maximum(bands, 0)  # equal sizes may differ by rounding


def g_per_km_day(own: Own, rates: Mapping[str, Floats], aadt: Floats) -> Floats:
    """Return what each link emits of one own emission."""
    rate = rates.get(own.column, np.zeros(len(aadt)))
    return rate * (aadt if own.is_per_vehicle else SECONDS_A_DAY)


def finer_sizes(own: Sequence[Own]) -> dict[Own, Own]:
    """Return for each size of exhaust the next finer one that is given, if there is one."""
    species = dict.fromkeys(each.name.species for each in own if each.source == EXHAUST)
    ladders = [_sizes_of(own, each) for each in species]
    return {upper: lower for each in ladders for lower, upper in pairwise(each)}


def _sizes_of(own: Sequence[Own], species: str) -> list[Own]:
    """Return one species of exhaust, the finest size first."""
    alike = (each for each in own if each.source == EXHAUST and each.name.species == species)
    return sorted(alike, key=lambda each: RISING_SIZES.index(each.name.size))
