"""Euro 7: the share of each car type's brake wear that the limits for new cars leave."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Floats
from roadwear.emissions.corrections import reference_g_per_km, size_fraction
from roadwear.emissions.factor_set import EURO7, Factor, FactorSet
from roadwear.fleets.countries import packaged_rows
from roadwear.fleets.turnover import Cohorts

_REFERENCE = "Euro 7: Regulation (EU) 2024/1257, by the cars' years of sale"


class Limit(NamedTuple):
    """The brake PM10 that cars of one drive may emit, if they are sold in some year or later."""

    drive: str
    first_sales_year: int
    mg_per_km: float


@cache
def limits() -> list[Limit]:
    """Return the limits, in the order in which they come into force."""
    return [
        Limit(row["drive"], int(row["first_sales_year"]), float(row["brake_pm10_mg_per_km"]))
        for row in packaged_rows("euro7")
    ]


def euro7_rows(factors: FactorSet, cohorts: Cohorts) -> list[Factor]:
    """Return a row for each car type that a limit acts on.

    The rows stand beside the type's g/km and leave it as it is, since the wear of heavy vehicles
    is scaled from that of a car.
    """
    rows = []
    for vehicle in factors.types_in("car"):
        drive = _drive_of(factors, vehicle)
        mg_per_km = pm10_mg_per_km(factors, "brake", vehicle)
        excess = np.maximum(mg_per_km - _limits_mg_per_km(cohorts, drive), 0)
        if (cut := float(cohorts.km_shares[drive] @ excess)) > 0:
            left = 1 - cut / float(cohorts.km_shares[drive].sum() * mg_per_km)
            numbers = (left, math.nan, math.nan)
            rows.append(Factor(EURO7, "brake", vehicle, "", *numbers, "of its wear", _REFERENCE))
    return rows


def pm10_mg_per_km(factors: FactorSet, source: str, vehicle: str) -> float:
    """Return a type's PM10 before the speed correction, under Euro 7 if the set has its rows."""
    tsp = reference_g_per_km(factors, source, vehicle) * factors.left_by_euro7(source, vehicle)
    return 1000 * tsp * size_fraction(factors, source, vehicle, "PM10")


def _limits_mg_per_km(cohorts: Cohorts, drive: str) -> Floats:
    allowed = np.full(len(cohorts.sales_years), np.inf)
    for limit in limits():
        if limit.drive == drive:
            allowed[cohorts.sales_years >= limit.first_sales_year] = limit.mg_per_km
    return allowed


def _drive_of(factors: FactorSet, vehicle: str) -> str:
    if any(row.vehicle == vehicle for row in factors.select("battery")):
        return "bev"
    return "phev" if "phev" in vehicle.split("_") else "ice"
