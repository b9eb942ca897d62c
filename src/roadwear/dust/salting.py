"""When a road is salted, for those who have no log: the rule of NORTRIP's parameter table."""

import numpy as np

from roadwear.arrays import Floats, Ints, window_sums
from roadwear.dust.constants import PACKAGED, Constants


def salt_by_rule(
    standard_hour: Ints,
    temperature_c: Floats,
    rh_percent: Floats,
    precipitation_mm: Floats,
    given: Constants = PACKAGED,
) -> Floats:
    """Return the g/m² spread in each hour: twice a day, if frost is ahead and the road may be wet.

    `standard_hour` is the hour of the day without summer time.

    >>> frost, fog, dry = np.full(3, -4.0), np.array([80, 80, 99.0]), np.zeros(3)
    >>> salt_by_rule(np.array([5, 6, 7]), frost, fog, dry)
    array([ 0., 20.,  0.])
    """
    window_h = round(given.salt_window_h)
    is_frost = (given.salt_above_c < temperature_c) & (temperature_c < given.salt_below_c)
    frost = window_sums(is_frost, 0, window_h) > 0
    humid = window_sums(rh_percent > given.salt_rh_percent, 0, window_h) > 0
    falls = window_sums(precipitation_mm > given.salt_precipitation_mm, window_h, window_h) > 0
    is_round = np.isin(standard_hour, np.round([given.salt_first_hour, given.salt_second_hour]))
    return np.where(is_round & frost & (humid | falls), given.salt_dose_g_m2, 0.0)
