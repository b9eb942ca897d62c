"""The published range of a factor, as multiples of its central value."""

import math
from typing import NamedTuple

from roadwear.emissions.corrections import reference_g_per_km
from roadwear.emissions.factor_set import Factor, FactorSet
from roadwear.emissions.fleet import default_fleet
from roadwear.emissions.model import Part
from roadwear.names import JOINT_SOURCE


class Spread(NamedTuple):
    """The ends of a 95 % interval, over the central value."""

    low: float
    high: float


def rate_spread(factors: FactorSet, part: Part, size: str) -> Spread | None:
    """Return the range of a part's g/km, or None if none is published.

    Tier 1 has an interval for each size. Tier 2 has one for TSP, but not for road wear, which
    takes that of Tier 1; heavy vehicles take their table's range around the reference truck.
    """
    tier1 = factors.find("tier1", *part)
    if JOINT_SOURCE in factors.sources and size in tier1:
        return _spread_of(tier1[size])
    own = factors.find(factors.rate_parameter(*part) or "", *part).get("")
    if spread := _spread_of(own):
        return spread
    if heavy := factors.find("heavy_range", *part).get(""):
        trucks = default_fleet(factors).mix_of(factors, "truck").items()
        rate = sum(share * reference_g_per_km(factors, part.source, each) for each, share in trucks)
        return _spread_of(heavy._replace(value=rate))
    return _spread_of(tier1.get("TSP"))


def content_spread(factors: FactorSet, part: Part, species: str) -> Spread | None:
    """Return the range of a species' share of a part, or None if none is published."""
    return _spread_of(factors.find("content", *part).get(species))


def _spread_of(row: Factor | None) -> Spread | None:
    if row is None or not 0 < row.low <= row.value <= row.high < math.inf or row.low == row.high:
        return None
    return Spread(row.low / row.value, row.high / row.value)
