"""The names that people give vehicles, checked against a factor set."""

import re

from roadwear.emissions.factor_set import FactorSet
from roadwear.emissions.factors import sets_that
from roadwear.errors import InputError, unknown
from roadwear.names import CLASSES, VEHICLE_GROUPS, plain
from roadwear.text import listing

NO_ELECTRIC_HEAVY = "The Guidebook has no electric van, bus or truck"
_ELECTRIC = re.compile(r"(^|_)(e|ev|bev|phev|hybrid|electric|battery)(_|$)")
_NOT_A_CAR = re.compile(r"lcv|van|truck|bus|hdv|heavy|coach|two_wheeler")
# What people write, too unlike our names for a match by spelling. Only ever a hint.
_COMMON_WORDS = {
    "two_wheeler": "motor_?(cycle|bike)|moped|scooter|mc",
    "car": "passenger_car|pc",
    "lcv": "van|lgv|light_(commercial|duty|goods)_(vehicle|truck)",
    "truck": "lorry|lorries|hgv|heavy_(duty_truck|goods_vehicle)",
    "bus": "coach|urban_bus",
    "light": "ldv",
    "heavy": "hdv|heavy_duty_vehicle",
}


def vehicle_name(factors: FactorSet, text: str, where: str) -> str:
    """Return the type, class or group that a text names, or say why the set has none."""
    name = plain(text)
    valid = dict.fromkeys([*CLASSES, *factors.vehicles, *VEHICLE_GROUPS])
    if name in valid:
        return name
    if others := sets_that(lambda other: name in other.vehicles):
        is_battery = "_bev_" in name and not factors.select("battery")
        kind = "battery cars" if is_battery else "such vehicle type"
        raise InputError(
            f"{where}: {factors.name} has no {kind} ({name}). Use --factors "
            f"{' or '.join(others)}, or one of: {listing(valid)}."
        )
    if re.fullmatch("car_(phev|bev)_mini", name):
        raise InputError(
            f"{where}: the Guidebook has no Mini plug-in hybrid or battery car ({name}). "
            f"The nearest is {name.replace('mini', 'small')}."
        )
    if _ELECTRIC.search(name) and _NOT_A_CAR.search(name):
        raise InputError(
            f"{where}: there is no {name}. {NO_ELECTRIC_HEAVY}, and no electric two-wheeler. "
            "Count it with its class, or add a type of your own in a --factors file."
        )
    for scope, words in _COMMON_WORDS.items():
        if re.fullmatch(f"({words})(e?s)?", name):
            raise InputError(
                f"{where}: unknown vehicle {text!r}. Did you mean {scope}? Valid: {listing(valid)}."
            )
    raise unknown("vehicle", text, valid, where=where)
