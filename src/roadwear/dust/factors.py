"""What the road-dust model adds to a factor set: the sources of studs and of sand."""

import math
from collections.abc import Mapping

from roadwear.dust.constants import PARAMETER, constant_rows, constants_in
from roadwear.emissions.corrections import speed_curve
from roadwear.emissions.factor_set import Factor, FactorSet
from roadwear.equations import SpeedCurve
from roadwear.errors import InputError
from roadwear.names import CLASSES, STUDS

SAND = "resuspension"
# What settles on the road. Brake wear does not.
DUST_SOURCES = ("tyre", "road", STUDS, SAND)
_WORKED_OUT = "Our working, from the rows of the parameter dust"
_FASTEST_KMH = 250  # that any table may hold


def with_dust(factors: FactorSet, changes: Mapping[str, float], has_sand: bool) -> FactorSet:
    """Add the model's constants, and the rows that follow from them."""
    _check(factors)
    rows = constant_rows(changes)
    given = constants_in(rows)
    per_kmh = 1 / given.stud_reference_kmh
    slowest, fastest = given.stud_least_kmh, _FASTEST_KMH
    curve = SpeedCurve(slowest, fastest, slowest * per_kmh, per_kmh, 0, fastest * per_kmh)
    rows += _source(STUDS, "light", given.stud_wear_g_km * given.stud_pm10_share)
    rows += [_row("size", STUDS, "light", "PM2_5", given.stud_pm2_5_share)]
    rows += [_row("speed", STUDS, "light", *each) for each in curve._asdict().items()]
    if has_sand:  # No vehicle has a rate of sand, so this is 1, and `Traffic.dust` has the amount.
        rows += [*_source(SAND, "", 1), _row("size", SAND, "", "PM2_5", given.sand_pm2_5_share)]
    return FactorSet(factors.name, (*factors.rows, *rows))


def is_of_dust(row: Factor) -> bool:
    """Say whether `with_dust` added a row."""
    return row.parameter == PARAMETER or row.reference == _WORKED_OUT


def _source(source: str, vehicle: str, pm10_g_km: float) -> list[Factor]:
    """Nothing coarser is estimated. Counting the PM10 as TSP keeps each size within the next."""
    tsp = _row("tsp", source, vehicle, "", pm10_g_km)._replace(unit="g/km")
    return [tsp, _row("size", source, vehicle, "PM10", 1)]


def _row(parameter: str, source: str, vehicle: str, item: str, value: float) -> Factor:
    return Factor(parameter, source, vehicle, item, value, math.nan, math.nan, "", _WORKED_OUT)


def _check(factors: FactorSet) -> None:
    if SAND in factors.sources:
        raise InputError(
            f"{factors.name} has resuspension, which the road-dust model of --weather gives too, "
            "so it would count twice. Use --factors emep2023, or leave --weather out."
        )
    if any(not math.isnan(row.value) for row in factors.select("studded")):
        raise InputError(
            "The road-dust model of --weather has its own wear by studs, so a studded multiplier "
            "would count it twice. Leave --studded-multiplier, or the factor studded, out."
        )
    for source in factors.sources:
        for name in CLASSES:
            if len({speed_curve(factors, source, each) for each in factors.types_in(name)}) > 1:
                raise InputError(
                    f"In {factors.name}, the types of {name} differ in the speed curve of "
                    f"{source}, which --weather cannot follow. Give the whole class one curve."
                )
