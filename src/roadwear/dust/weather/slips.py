"""Numbers that are not what their field holds: another unit, running totals, a wrong clock.

What cannot be weather is refused. What is only unlikely draws a warning, as it may be made up.
"""

import numpy as np

from roadwear.arrays import Floats
from roadwear.dust.weather.columns import WATER, Column
from roadwear.dust.weather.units import UNITS
from roadwear.errors import InputError
from roadwear.files.paths import Input
from roadwear.temporal.hourly import HOURS_OF_A_YEAR
from roadwear.text import percent, short_number

# The lowest and highest that an instrument may give in an hour, and their unit.
POSSIBLE = {
    "temperature_c": (-90, 60, "°C"),
    "rh_percent": (0, 110, "%"),
    "wind_ms": (0, 75, "m/s"),
    "rain_mm": (-0.001, 500, "mm"),
    "snow_mm": (-0.001, 50, "mm of water"),
    "radiation_wm2": (-50, 1500, "W/m²"),
    "cloud": (0, 1.001, "of the sky"),
}
_WEEK_HOURS = 168
_MOST_MM_A_YEAR = 6000


def refuse_slips(path: Input, column: Column, values: Floats) -> None:
    """Refuse a column that is in another unit, or accumulated. Missing hours are NaN."""
    known = values[~np.isnan(values)]
    if column.field in WATER and _is_running_total(values):
        raise InputError(
            f"{path}: {column.header} is accumulated: it is a running total, which only falls "
            "when it is reset. Give what fell in each hour, which is the difference between rows."
        )
    # Whoever makes up a constant may mean it; a header that says % may still be wrong.
    is_meant = np.ptp(known) == 0 and (column.is_stated or column.field in WATER)
    is_as_written = column.unit == UNITS[column.field][0]
    if is_as_written and not is_meant and (guess := _other_unit(column.field, known)):
        kind, *units = guess
        raise InputError(
            f"{path}: {column.header} runs from {short_number(known.min())} to "
            f"{short_number(known.max())}, so it seems to be {kind}. "
            f"Add {column.mapped_as(*units)}."
        )


def _other_unit(field: str, known: Floats) -> tuple[str, ...]:
    """Say what the values look like, and the units that would read them. Outliers say nothing."""
    low, high = np.percentile(known, [2, 98])
    if field == "temperature_c" and 180 < low <= high < 340:
        return "in kelvin", "kelvin"
    if field == "temperature_c" and high > 55:
        is_tenths = high > 135
        return ("in tenths of a degree", "0.1") if is_tenths else ("in Fahrenheit", "fahrenheit")
    if field == "rh_percent" and 0 < high <= 1.1:
        return "a fraction, not a percentage", "fraction"
    if field == "cloud" and high > 1.001:
        is_percent = known.max() > 10
        return (
            ("in percent", "percent") if is_percent else ("in oktas or tenths", "oktas", "tenths")
        )
    if field == "radiation_wm2" and high > 1500:
        return ("in J/m²", "J/m2") if high > 5400 else ("in kJ/m²", "kJ/m2")
    wet = np.unique(known[known > 0])
    if field == "rain_mm" and len(wet) and wet[-1] < 0.1 and np.median(wet) < 0.005:
        return "in metres", "m"
    return ()


def _is_running_total(values: Floats) -> bool:
    """Rain comes and goes. A total holds or rises, and falls only at set hours of the day."""
    hours = np.flatnonzero(~np.isnan(values))
    before, after, half_day_hour = values[hours[:-1]], values[hours[1:]], hours[1:] % 12
    wet = before > 0
    change = np.round(after - before, 9)  # sums of floats jitter in their last digit
    falls, rises = wet & (change < 0), wet & (change > 0)
    # Forecasts reset every six hours. Made-up showers may end at such set hours, but start so too.
    ends, starts = half_day_hour[falls] % 6, half_day_hour[~wet & (after > 0)] % 6
    if len(ends) >= 30 and len(set(ends)) == 1 and len(set(starts)) >= 4 and rises.sum() >= 10:
        return True
    if wet.sum() < 20 or falls.sum() > 0.15 * wet.sum():
        return False
    # A reset on the local clock falls in two hours of UTC, and some gauges are read twice a day.
    by_hour = np.bincount(half_day_hour[falls], minlength=12)
    resets = [hour for hour in np.argsort(by_hour)[-2:] if by_hour[hour]]
    at_reset = np.isin(half_day_hour, resets)
    is_regular = (falls & ~at_reset).sum() <= 0.1 * falls.sum() + 0.002 * wet.sum()
    return bool(is_regular and (rises & ~at_reset).sum() >= 3)


def unit_doubts(name: str, column: Column, values: Floats) -> list[str]:
    """Warn of a column that could be weather, but would be more likely in another unit."""
    if len(values) < _WEEK_HOURS or np.ptp(values) == 0:
        return []
    mean, has_summer = values.mean(), len(values) > 0.75 * HOURS_OF_A_YEAR
    wet_mm = values[values > 0]
    if column.field == "temperature_c" and mean > 33 and not column.is_stated:
        fact, units = f"averages {mean:.0f} °C", ["fahrenheit"]
    elif column.field == "wind_ms" and mean > 8 and not column.is_stated:
        fact, units = f"averages {mean:.1f} m/s", ["km/h", "knots", "mph"]
    elif column.field == "radiation_wm2" and values.max() < (450 if has_summer else 5):
        fact, units = f"is never above {values.max():.3g} W/m²", ["J/cm2", "MJ/m2", "kW/m2"]
    elif column.field == "cloud" and values.max() <= 1 / 8 and column.unit.factor < 1:
        fact, units = f"never covers more than {percent(values.max())} of the sky", ["fraction"]
    elif column.field == "rain_mm" and len(wet_mm) >= 24 and wet_mm.mean() < 0.08:
        fact, units = f"averages {wet_mm.mean():.2g} mm in its wet hours", ["inch"]
    else:
        return []
    return [
        f"{name}: {column.header} {fact}, which is unlikely. If it is in another unit, add "
        f"{column.mapped_as(*units)}."
    ]


def water_doubts(name: str, rain_mm: Floats, snow_mm: Floats) -> list[str]:
    """Warn of no precipitation, of too much, and of snow that counts twice."""
    total_mm, snows = float(rain_mm.sum() + snow_mm.sum()), snow_mm > 0
    mm_a_year = total_mm * HOURS_OF_A_YEAR / len(rain_mm)
    doubts = []
    if total_mm == 0 and len(rain_mm) >= HOURS_OF_A_YEAR / 4:
        doubts.append(
            f"{name} has no precipitation at all, so no rain wets or washes the road. If that is "
            "not meant, check the column that rain_mm is read from."
        )
    if mm_a_year > _MOST_MM_A_YEAR and len(rain_mm) >= 4 * _WEEK_HOURS:
        doubts.append(
            f"{name} has precipitation of {short_number(mm_a_year)} mm a year, which is unlikely. "
            "Check that it is the mm of water in each hour, and not tenths of a mm, a sum over "
            "several hours or a depth of snow."
        )
    if snows.sum() >= 10 and (rain_mm[snows] >= 0.9 * snow_mm[snows]).mean() > 0.9:
        doubts.append(
            f"{name}: when it snows, rain_mm is nearly always as high as snow_mm. The two are "
            "added, so if rain_mm is all precipitation, leave snow_mm out."
        )
    return doubts


def sun_lag_hours(radiation_wm2: Floats, first_hour: int, longitude: float) -> float:
    """Return how long after solar noon the sun is strongest; 0 if it has no daily course.

    >>> round(sun_lag_hours(np.array([0] * 11 + [500, 500] + [0] * 11), 0, longitude=30), 6)
    2.0
    """
    sun = radiation_wm2[: len(radiation_wm2) // 24 * 24]
    after_noon = (first_hour + np.arange(len(sun)) + 0.5 + longitude / 15 - 12) % 24
    pull = np.sum(sun * np.exp(2j * np.pi * after_noon / 24))
    return float(np.angle(pull)) * 12 / np.pi if abs(pull) > 0.3 * sun.sum() else 0.0
