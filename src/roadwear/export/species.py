"""Fine and coarse mass as chemistry-transport models take it, as weights by carrier."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Bools, Floats, ratio
from roadwear.errors import InputError
from roadwear.names import EVERY_SOURCE, EXHAUST, MASS, Name
from roadwear.result.data import ResultData
from roadwear.text import listing

FINE, COARSE = "PM2_5", "PM10 - PM2_5"
_ROUNDING = 1e-12


class Sizes(NamedTuple):
    """The weights of PM2.5 and of PM10 less PM2.5."""

    fine: Floats
    coarse: Floats


def sizes_of(
    result: ResultData, species: str = MASS, sources: Collection[str] = EVERY_SOURCE
) -> Sizes:
    """Return the fine and the coarse weights of the mass, or of one species in it."""
    model = result.model
    chosen = np.isin(model.carrier_sources, list(sources))
    fine, whole = (model.weights(Name(species, size)) * chosen for size in ("PM2_5", "PM10"))
    if species == MASS and (above := fine > whole * (1 + _ROUNDING)).any():
        names = listing(dict.fromkeys(np.array(model.carrier_sources)[above]))
        raise InputError(
            f"PM2_5 exceeds PM10 for {names}, so coarse mass would be negative. Correct the size "
            "fractions or the totals of --scale-to, and run again."
        )
    return Sizes(fine, np.maximum(whole - fine, 0))


def inside_exhaust(result: ResultData) -> Bools:
    """Mark the carriers of species of exhaust, if other carriers hold its mass."""
    is_exhaust = np.array(result.model.carrier_sources) == EXHAUST
    is_mass = result.model.weights(Name(MASS, "TSP", EXHAUST)) > 0
    return np.asarray(is_exhaust & ~is_mass & is_mass.any())


def speciate(
    mass: Floats, species: Mapping[str, Floats], rest: str, inside: Bools | bool = False
) -> tuple[dict[str, Floats], bool]:
    """Divide a mass among variables, of which `rest` takes what the species leave.

    Species that exceed the mass, as scaling can make them, are cut in proportion. The second
    value says whether that happened. Carriers marked `inside` are a part of other carriers' mass,
    so what their species take comes off the rest.

    >>> speciate(np.array([1.0, 1.0]), {"carbon": np.array([0.25, 2.0])}, "other")
    ({'carbon': array([0.25, 1.  ]), 'other': array([0.75, 0.  ])}, True)
    """
    named = sum(species.values(), np.zeros(len(mass)))
    room = np.where(inside, 1, np.minimum(ratio(mass, named, otherwise=1.0), 1))
    fitted = {variable: weights * room for variable, weights in species.items()}
    was_cut = bool(((room < 1 - _ROUNDING) & (mass > 0)).any())
    return fitted | {rest: np.where(inside, -named, np.maximum(mass - named, 0))}, was_cut


def size_notes(result: ResultData) -> list[str]:
    """Say which sources have no fine share."""
    model = result.model
    fine = model.sources_of(Name(MASS, "PM2_5"))
    lacking = [source for source in model.sources_of(Name(MASS, "PM10")) if source not in fine]
    note = (
        f"PM2_5 is not estimated for {listing(lacking)}, so all of its PM10 is written as coarse."
    )
    return [note] if lacking else []


def own_warnings(result: ResultData, variables: Mapping[str, Floats]) -> list[str]:
    """Warn that a file holds exhaust, and name the own emissions in none of its variables."""
    model = result.model
    is_placed = np.any([weights > 0 for weights in variables.values()], axis=0)
    carriers = model.carrier_of_part[len(model.computed_parts) :]
    lost = [
        each.name
        for each, carrier in zip(model.own, carriers, strict=True)
        if not is_placed[carrier] and each.name.species != MASS
    ]
    warning = (
        f"This format holds particles by its own species, and has no place for {listing(lost)}. "
        "The format `hourly` writes any name."
    )
    if not model.sources_of(Name(MASS, "PM10", EXHAUST)):
        why = " A species of exhaust needs its mass, PM2_5_exhaust." * (EXHAUST in model.sources)
        return [warning + why] * bool(lost)
    twice = (
        "The particles include the exhaust that you added. Take road exhaust PM out of your other "
        "emissions too, or it counts twice."
    )
    return [twice, *[warning] * bool(lost)]


CUT_SPECIES = (
    "The species of a source add up to more than its mass, so they were cut in proportion. "
    "Check the contents and the totals of --scale-to."
)
