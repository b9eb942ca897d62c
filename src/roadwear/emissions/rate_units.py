"""The units in which a link's emission comes in with `--add`, and goes out with `export links`."""

import numpy as np

from roadwear.arrays import Floats

G_KM_S, G_VEHICLE_KM = "g/km/s", "g/vehicle-km"
RATE_UNITS = (G_KM_S, "g/km/h", "kg/km/year", "kg/year", G_VEHICLE_KM)
SECONDS_A_DAY = 86_400


def kg_per_year(unit: str, length_km: Floats, aadt: Floats, days: int) -> Floats:
    """Return the kg that one of a unit makes on each link, in a year of some days.

    >>> [kg_per_year(unit, np.array([2.0]), np.array([100.0]), 365).item() for unit in RATE_UNITS]
    [63072.0, 17.52, 2.0, 1.0, 73.0]
    """
    if unit == "kg/year":
        return np.ones(len(length_km))
    if unit == "kg/km/year":
        return length_km
    times_a_day = aadt if unit == G_VEHICLE_KM else {G_KM_S: SECONDS_A_DAY, "g/km/h": 24}[unit]
    return length_km * days * times_a_day / 1000
