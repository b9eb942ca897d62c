"""What the rows of a factor table may hold."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from roadwear.emissions.factor_set import Factor
from roadwear.equations import MOST_AXLES, SpeedCurve
from roadwear.names import CLASSES, SIZES, SPECIES

PER_KM = {"g/km": 1, "mg/km": 1e-3, "µg/km": 1e-6, "ug/km": 1e-6}
_CONTENT = {"mg/kg": 1, "ppm": 1, "µg/kg": 1e-3, "ug/kg": 1e-3, "kg/kg": 1e6}
_NONE = ("",)


class Parameter(NamedTuple):
    """The items, units and possible values of one kind of row."""

    items: tuple[str, ...] | None  # None: any name
    units: Mapping[str, float] = {}  # to the first, which is the default; none: a plain number
    lowest: float = 0
    highest: float = math.inf
    has_source: bool = True


PARAMETERS = {
    "vehicle": Parameter(CLASSES, has_source=False),
    "class_share": Parameter(_NONE, has_source=False),
    "battery": Parameter(_NONE, has_source=False),
    "default": Parameter(("axles", "load_factor"), highest=MOST_AXLES, has_source=False),
    "tsp": Parameter(_NONE, PER_KM),
    "rate": Parameter((*SIZES, *SPECIES), PER_KM),
    "size": Parameter(SIZES, highest=1),
    "content": Parameter(SPECIES, _CONTENT, highest=1e6),
    "airborne": Parameter(SPECIES, highest=1),
    "pn10": Parameter(_NONE, {"1e9/km": 1}),
    "pn10_per_gram": Parameter(_NONE, {"1/g": 1}),
    "speed": Parameter(SpeedCurve._fields, lowest=-math.inf),
    "heavy_scale": Parameter(None),
    "reference_axles": Parameter(_NONE, lowest=1),
    "load": Parameter(("intercept", "slope")),
    "studded": Parameter(_NONE, lowest=1, highest=100),
    "wear_rate": Parameter(_NONE, PER_KM),
    "worn_share": Parameter(SIZES, lowest=1e-6, highest=1),
    "mix_km": Parameter(None),
    "mix_speed": Parameter(None, {"km/h": 1}, highest=200),
    "burnt": Parameter(_NONE, PER_KM),
    "measured": Parameter(None, PER_KM),
    "site_speed": Parameter(None, {"km/h": 1}, highest=200),
    "tier1": Parameter(SIZES, PER_KM),
    "tier1_content": Parameter(SPECIES, _CONTENT, highest=1e6),
    "heavy_range": Parameter(_NONE, PER_KM),
}
# These may give a range and no value.
RANGE_ONLY = ("heavy_range", "studded")


def in_standard_unit(row: Factor) -> Factor:
    """Convert a row to its parameter's first unit.

    >>> in_standard_unit(Factor("tsp", "road", "car", "", 15, 9, 20, "mg/km", "")).value
    0.015
    """
    units = PARAMETERS[row.parameter].units if row.parameter in PARAMETERS else {}
    if not units:
        return row
    scale = units[row.unit] if row.unit else 1
    value, low, high = (float(f"{number * scale:.15g}") for number in row[4:7])
    return row._replace(value=value, low=low, high=high, unit=next(iter(units)))
