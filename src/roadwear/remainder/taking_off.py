"""Take a network's vehicle-km off the rows of a national table, class by class."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roadwear.arrays import Floats, ratio, sum_by

ROUNDING = 1e-9  # a network that has all of the table's mileage may exceed it by this share


class Left(NamedTuple):
    """What the network leaves of a table."""

    vehicle_km: Floats  # class × row
    beyond_own_rows: Floats  # road type × class: what the rows of the road type could not give


def take_off(
    table_km: Floats,
    speed_kmh: Floats,
    road_type: NDArray[np.str_],
    road_types: Sequence[str],
    network_km: Floats,
) -> Left:
    """Return what is left of `table_km` (class × row), whose rows have a speed and a road type.

    `network_km` has a line of classes for each of `road_types`, and a last one for other links.
    Each road type is served from its own rows first, so the order of the links changes nothing.
    """
    left, wanted = table_km.copy(), network_km.copy()
    for number, km in enumerate(left):
        for place, name in enumerate(road_types):
            own = road_type == name
            short = max(wanted[place, number] - km[own].sum(), 0)
            km[own] = fastest_first(km[own], speed_kmh[own], wanted[place, number])
            wanted[place, number] = short
        km[:] = fastest_first(km, speed_kmh, wanted[:, number].sum())
    return Left(left, wanted[:-1] * (wanted > ROUNDING * network_km)[:-1])


def fastest_first(vehicle_km: Floats, speed_kmh: Floats, wanted: float) -> Floats:
    """Return what is left of rows that give `wanted`. Those of one speed give the same share.

    >>> fastest_first(np.array([10.0, 30, 10, 5]), np.array([80.0, 80, 30, 110]), 25)
    array([ 5., 15., 10.,  0.])
    """
    _, rank = np.unique(-np.nan_to_num(speed_kmh), return_inverse=True)
    held = sum_by(rank, vehicle_km, 0)
    kept = np.clip(np.cumsum(held) - wanted, 0, held)
    return vehicle_km * ratio(kept, held, 0.0)[rank]
