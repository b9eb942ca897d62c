"""The clock of AERMOD's met file: one fixed offset from UTC, with no summer time."""

import math
from copy import copy
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from itertools import pairwise
from typing import NamedTuple

from roadwear.errors import InputError
from roadwear.export.street.aermod.met import gap_warnings, met_spans, met_stamp
from roadwear.export.street.aermod.settings import AermodSettings
from roadwear.export.time_options import open_timing, span_of, timezone_of
from roadwear.export.timing import Timing
from roadwear.result.data import ResultData
from roadwear.temporal.clock import QUARTERS, moment_of, stamp, standard_offset_h, year_hours
from roadwear.temporal.hourly import HOURS_OF_A_YEAR

_NEARLY_A_YEAR = HOURS_OF_A_YEAR - 24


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

    def stamp(self, hour: int) -> str:
        """Write the hour of this clock that starts within a UTC hour, as AERMOD numbers it."""
        return met_stamp(hour + self.lead_h)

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
        if timing.result.run.dust:
            raise InputError(
                f"Road dust is worked out for UTC hours, which those of {self} cut across. "
                "Give the met file's clock in whole hours, as --met-utc-offset-h."
            )
        hours = timing.timeline.hours[:-1]
        if not hours:
            raise InputError(f"The span holds no whole hour of {self}. Give a later --end.")
        shifted = copy(timing)
        shifted.timeline = replace(timing.timeline, hours=hours, late_quarters=late)
        return shifted

    @property
    def _zone(self) -> timezone:
        return timezone(timedelta(hours=self.offset_h))


class MetHours(NamedTuple):
    """The hours to write, on the met file's clock."""

    timing: Timing  # from the first of them to the last
    clock: MetClock
    spans: list[range]  # those of the timing's hours that the met file has
    warnings: list[str]


def met_hours(result: ResultData, settings: AermodSettings, is_houremis: bool) -> MetHours:
    """Return the hours of `--met`, or else those from `--start` to `--end`."""
    own = met_spans(settings.met) if settings.met else []
    asked = range(own[0].start, own[-1].stop) if own else span_of(result, settings)
    year = moment_of(asked[len(asked) // 2]).year
    offset_h = settings.met_utc_offset_h
    if offset_h is None:
        offset_h = standard_offset_h(timezone_of(result, settings), year)
    clock = MetClock(offset_h)
    # EMISFACT needs factors for every month and weekday, whatever the met file covers.
    if not is_houremis and len(asked) < _NEARLY_A_YEAR:
        hours = _whole_year(result, clock, year)
    elif own:
        hours = clock.covering(asked)
    else:  # an open end is New Year on the met clock
        whole = (
            asked
            if result.run.dust
            else _whole_year(result, clock, result.run.settings.year or year)
        )
        start = asked.start if settings.start else whole.start
        hours = range(start, asked.stop if settings.end else whole.stop) or asked
    timing = open_timing(result, settings, hours, span_from="--met" * bool(own))
    timing = clock.in_own_hours(timing)
    spans, warnings = [timing.timeline.hours], []
    if is_houremis and settings.met:
        spans = [range(span.start - clock.lead_h, span.stop - clock.lead_h) for span in own]
        timing.gaps = [range(before.stop, after.start) for before, after in pairwise(spans)]
        warnings = gap_warnings(settings.met, own)
    elif is_houremis:
        warnings = _unchecked_span(clock, hours, spans[0])
    return MetHours(timing, clock, spans, warnings)


def _whole_year(result: ResultData, clock: MetClock, year: int) -> range:
    if (road := result.road_hours) is None:
        return clock.covering(year_hours(year))
    if len(road.hours) < _NEARLY_A_YEAR:
        raise InputError(
            "EMISFACT needs every month, and the run's weather is shorter than a year. "
            "Use --timing houremis."
        )
    return road.hours


def _unchecked_span(clock: MetClock, asked: range, written: range) -> list[str]:
    warnings = [
        "AERMOD stops (E455) unless HOUREMIS begins at the met file's first hour and reaches its "
        f"last, even with STARTEND. This one begins at {clock.stamp(written[0])}. "
        "Add --met FILE.sfc to write the met file's hours."
    ]
    if clock.start_of(written.start).hour or clock.start_of(written.stop).hour:
        days = clock.whole_days(asked)
        warnings.append(
            f"The hours are not whole days in {clock}. "
            f"For whole days give --start {stamp(days.start)} --end {stamp(days.stop)}."
        )
    return warnings
