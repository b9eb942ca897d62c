"""The dust on a road in one hour: what is lifted, what is washed off, and what stays.

It reduces NORTRIP's dust model (Denby et al. 2013, Atmos. Environ. 77, 283). The check values are
for 950 light and 50 heavy vehicles on two lanes at 50 km/h, a load of 10,000 and a wear of 100:

>>> flow = np.array([950, 50]) / 2
>>> lifted = flow @ suspension(np.array([False, True]), 50)
>>> sprayed = flow @ spray(np.array([False, True]), 50)
>>> print(f"{lifted:.6f} {sprayed:.7f}")
0.004425 0.0023324

On a dry road, this is emitted, and this load is left:

>>> dry, direct = Removal.at(lifted, draining(0)), PACKAGED.direct_share * 100
>>> gone = dry.gone(10_000, 100 - direct)
>>> print(f"{direct + gone * dry.to_air:.3f} {10_000 + 100 - direct - gone:.3f}")
119.207 9980.793

Where 0.9 of the water can be sprayed and half of it runs off, this is washed away:

>>> wet = Removal.at(0, PACKAGED.spray_efficiency * sprayed * 0.9 + draining(0.5))
>>> print(f"{wet.gone(10_000, 100):.3f}")
27.198
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from roadwear.arrays import Floats
from roadwear.dust.constants import PACKAGED, Constants

_LEAST_RATE = 1e-20  # per hour; against a division by zero, and too small for any track to feel


def suspension(is_heavy: ArrayLike, speed_kmh: ArrayLike, given: Constants = PACKAGED) -> Floats:
    """Return the share of a dry lane's dust that one vehicle lifts."""
    at_reference = np.where(is_heavy, given.heavy_suspension, given.light_suspension)
    speed = np.maximum(speed_kmh, given.suspension_least_kmh) / given.suspension_reference_kmh
    return np.asarray(at_reference * speed)


def spray(is_heavy: ArrayLike, speed_kmh: ArrayLike, given: Constants = PACKAGED) -> Floats:
    """Return the share of a lane's loose water that one vehicle throws off."""
    at_reference = np.where(is_heavy, given.heavy_spray, given.light_spray)
    speed = np.maximum(np.subtract(speed_kmh, given.spray_least_kmh), 0) / given.spray_reference_kmh
    return np.asarray(at_reference * speed**given.spray_exponent)


def draining(drained_share: Floats, given: Constants = PACKAGED) -> Floats:
    """Return the rate per hour at which dust leaves with the water that runs off."""
    return given.drain_efficiency * drained_share + _LEAST_RATE


class Removal(NamedTuple):
    """The exact solution of dM/dt = Q − R M for an hour, with M the load and Q what is added."""

    of_load: Floats  # the share of M that goes: 1 − exp(−R)
    stays: Floats  # the share of Q that is still there at the end: (1 − exp(−R)) / R
    to_air: Floats  # the share of all that goes; the rest is washed off

    @classmethod
    def at(cls, lifting: Floats, washing: Floats) -> Self:
        """Solve the hour for two rates per hour, whose sum is R."""
        rate = lifting + washing
        of_load = -np.expm1(-rate)
        return cls(of_load, of_load / rate, lifting / rate)

    def gone(self, load: Floats, added: Floats) -> Floats:
        """Return what leaves the road in the hour."""
        return load * self.of_load + added * (1 - self.stays)
