"""The clock of AERMOD's met file: one fixed offset from UTC, with no summer time."""

import math
from copy import copy
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone

from roadwear.errors import InputError
from roadwear.export.street.aermod.settings import AermodSettings
from roadwear.export.timing import Timing, open_timing, span_of
from roadwear.result.data import ResultData
from roadwear.temporal.clock import QUARTERS, moment_of, year_hours, zone_of
from roadwear.temporal.hourly import HOURS_OF_A_YEAR


@dataclass(frozen=True)
class MetClock:
    """A clock whose hours may start on a quarter of a UTC hour, as in India."""

    offset_h: float

    def __str__(self) -> str:
        return str(self._zone)

    @property
    def lead_h(self) -> int:
        """What to add to a UTC hour to get the hour of this clock that starts within it."""
        return math.ceil(self.offset_h)

    def start_of(self, hour: int) -> datetime:
        """Return what the clock shows when its hour starts within a UTC hour."""
        return moment_of(hour + self.lead_h).replace(tzinfo=self._zone)

    def covering(self, own_hours: range) -> range:
        """Return the UTC hours that hold some hours of this clock."""
        return range(own_hours.start - self.lead_h, own_hours.stop - math.floor(self.offset_h))

    def whole_days(self, hours: range) -> range:
        """Return the UTC hours of the whole days that are nearest to a span."""
        first, stop = ((hour + self.lead_h + 12) // 24 for hour in (hours.start, hours.stop))
        return self.covering(range(24 * first, 24 * max(stop, first + 1)))

    def in_own_hours(self, timing: Timing) -> Timing:
        """Return a timing of the hours of this clock that lie wholly within the span."""
        late = round((self.lead_h - self.offset_h) * QUARTERS)
        if late == 0:
            return timing
        hours = timing.timeline.hours[:-1]
        if not hours:
            raise InputError(f"The span holds no whole hour of {self}. Give a later --end.")
        shifted = copy(timing)
        shifted.timeline = replace(timing.timeline, hours=hours, late_quarters=late)
        return shifted

    @property
    def _zone(self) -> timezone:
        return timezone(timedelta(hours=self.offset_h))


def met_timing(
    result: ResultData, settings: AermodSettings, needs_a_year: bool
) -> tuple[Timing, MetClock]:
    """Return the hours to write and their clock. An open end is New Year on that clock."""
    hours = span_of(result, settings)
    year = moment_of(hours[len(hours) // 2]).year
    offset_h = settings.met_utc_offset_h
    if offset_h is None:  # `open_timing` asks for a zone that is missing
        offset_h = _standard_offset_h(settings.timezone or "UTC", year)
    clock = MetClock(offset_h)
    is_too_short = needs_a_year and len(hours) < HOURS_OF_A_YEAR - 24
    run_year = result.run.settings.year
    whole = clock.covering(year_hours(year if is_too_short or run_year is None else run_year))
    start = hours.start if settings.start and not is_too_short else whole.start
    stop = hours.stop if settings.end and not is_too_short else whole.stop
    return open_timing(result, settings, range(start, stop) or hours), clock


def _standard_offset_h(zone: str, year: int) -> float:
    # The zone database calls Irish summer time standard, so take the smaller of two offsets.
    offsets = (datetime(year, month, 1, tzinfo=zone_of(zone)).utcoffset() for month in (1, 7))
    return min(offset or timedelta() for offset in offsets) / timedelta(hours=1)
