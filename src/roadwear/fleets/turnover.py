"""Stock turnover: which cars drive a country's kilometres in a year, by drive and year of sale."""

from functools import cache
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Floats, Ints
from roadwear.fleets.countries import Country, packaged_rows


class Cohorts(NamedTuple):
    """The cars on the road in one year."""

    sales_years: Ints  # from that year back
    km_shares: dict[str, Floats]  # by drive, for each of them; all together sum to 1


def cohorts_in(country: Country, year: int, all_bev_by: int) -> Cohorts:
    """Weight each age by the cars that are left of it, and by how far they are driven."""
    ages = np.arange(len(miles := _miles_by_age()))
    weights = surviving_share(country, ages) * miles
    weights[0] /= 2  # this year's cars are on the road for half of it
    sold = sales_shares(country, year - ages, all_bev_by)
    return Cohorts(year - ages, {drive: sold[drive] * weights / weights.sum() for drive in sold})


def surviving_share(country: Country, ages: Ints) -> Floats:
    """Return the Weibull curve in the middle of each year of age."""
    return np.exp(-(((ages + 0.5) / country.weibull_scale_years) ** country.weibull_shape))


def sales_shares(country: Country, years: Ints, all_bev_by: int) -> dict[str, Floats]:
    """Return the share of each drive in the cars that are sold in some years.

    It is linear between the known years and from the last of them to `all_bev_by`, and no electric
    car is sold before the first. `ice` is the rest, and includes hybrids without a plug.
    """

    def line(drive: str, final: float) -> Floats:
        known = country.sales_shares[drive] | {all_bev_by: final}
        return np.asarray(np.interp(years, list(known), list(known.values()), left=0))

    bev, phev = line("bev", 1), line("phev", 0)
    return {"ice": np.maximum(1 - bev - phev, 0), "phev": phev, "bev": bev}


@cache
def _miles_by_age() -> Floats:
    return np.array([float(row["miles_per_year"]) for row in packaged_rows("mileage")])
