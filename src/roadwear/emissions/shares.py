"""A fleet's shares on each link, by its road class and its own share of battery cars."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from roadwear.arrays import Floats
from roadwear.emissions.factor_set import FactorSet
from roadwear.emissions.fleet import (
    ALL_ROADS,
    FLEET_ROAD_CLASS,
    Fleet,
    battery_split,
    road_class_key,
)

Conditions = Mapping[str, NDArray[Any]]
Shares = Mapping[str, Floats | float]  # one number for all links, or one for each


def fleet_road_classes(fleet: Fleet, road_classes: Sequence[str | None]) -> NDArray[Any]:
    """Return, for each of some road classes, the key of `Fleet.on_each_road` that applies."""
    keys = map(road_class_key, road_classes)
    return np.array([key if key in fleet.by_road_class else ALL_ROADS for key in keys], object)


def class_shares(fleet: Fleet, conditions: Conditions) -> Shares:
    """Return each class's share of light or of heavy traffic."""
    return _by_road_class(fleet, conditions, lambda each: each.class_shares)


def type_shares(factors: FactorSet, fleet: Fleet, conditions: Conditions) -> Shares:
    """Return each vehicle type's share of its class."""

    def shares_of(fleet: Fleet) -> Shares:
        shares: dict[str, Floats | float] = dict(fleet.type_shares)
        if (battery := conditions.get("bev_share")) is None:
            return shares
        for mix, side in zip(battery_split(factors, fleet), (battery, 1 - battery), strict=True):
            for vehicle, share in mix.items():
                shares[vehicle] = np.where(np.isnan(side), shares.get(vehicle, 0.0), side * share)
        return shares

    return _by_road_class(fleet, conditions, shares_of)


def _by_road_class(
    fleet: Fleet, conditions: Conditions, shares_of: Callable[[Fleet], Shares]
) -> Shares:
    shares = shares_of(fleet)
    for road, own_fleet in fleet.by_road_class.items():
        is_on, own = conditions[FLEET_ROAD_CLASS] == road, shares_of(own_fleet)
        shares = {
            name: np.where(is_on, own.get(name, 0.0), shares.get(name, 0.0))
            for name in {**shares, **own}
        }
    return shares
