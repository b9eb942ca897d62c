"""A model's intervals, of any length and number, as the periods of one day."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from roadwear.arrays import Floats, Ints, sum_rows_by
from roadwear.errors import InputError
from roadwear.gis.source import Source
from roadwear.network.models.implied import doubted, noted
from roadwear.settings.network import NetworkSettings
from roadwear.settings.periods import hours_in
from roadwear.text import listing, percent, short_number

HOUR_S, DAY_S = 3600, 86_400
MOST_DAYS = 366
WHOLE_DAY = {"": (0, 24)}
FACTOR_REMEDY = (
    "It is run as a whole day's traffic. Give the factor to a mean day with --flow-factor X, "
    "or confirm it with --flow-factor 1."
)
_SLACK_MINUTES = 30  # a simulation ends when its last vehicle arrives, a little before midnight
_FEWEST_BUSY_HOURS = 12
_MOST_AFTER_THE_END = 0.02  # of the traffic; trips that began before midnight explain so much

Span = tuple[float, float]  # from and to, in seconds after the first midnight


@dataclass
class Tally:
    """Traffic on each link, summed by the hour of the day in which an interval begins."""

    links: int
    totals: dict[Span, float] = field(default_factory=dict)  # of the traffic in each interval
    by_hour: dict[int, Floats] = field(default_factory=dict)

    def add(self, span: Span, link: Ints, traffic: Floats, speed: Floats, time: Floats) -> None:
        """Add an interval. The `time` that vehicles spend is the weight of their speed."""
        time = np.where(np.isfinite(speed * time), time, 0)
        values = (traffic, time, np.nan_to_num(speed) * time)
        sums = sum_rows_by(link, values, self.links)
        hour = int(span[0] // HOUR_S) % 24
        self.by_hour[hour] = self.by_hour.get(hour, 0) + sums
        self.totals[span] = float(np.nansum(traffic))

    def within(self, period: tuple[int, int]) -> Floats:
        """Return three rows: the traffic, the time, and the speed times the time."""
        hours = ((period[0] + step) % 24 for step in range(hours_in(period)))
        parts = (self.by_hour[hour] for hour in hours if hour in self.by_hour)
        return sum(parts, np.zeros((3, self.links)))


def check_spans(label: str, spans: list[Span]) -> None:
    """Refuse intervals that would count some traffic twice."""
    for first, second in pairwise(sorted(spans)):
        if second[0] < first[1]:
            raise InputError(
                f"{label}: the intervals {_written([first])} and {_written([second])} overlap, "
                "which would count traffic twice. Keep only one of them."
            )


def days_in(spans: Iterable[Span]) -> int:
    """Return how many whole days some intervals cover.

    >>> days_in([(0, 3600)]), days_in([(0, 86_000)]), days_in([(0, 3 * 86_400 + 900)])
    (0, 1, 3)
    """
    minutes = [np.arange(begin // 60, end // 60, dtype=int) % 1440 for begin, end in spans]
    return int(np.sort(np.bincount(np.concatenate(minutes), minlength=1440))[_SLACK_MINUTES])


def periods_of(
    label: str, spans: list[Span], chosen: Mapping[str, tuple[int, int]]
) -> dict[str, tuple[int, int]]:
    """Return the `chosen` periods, or else the shortest that divide no interval.

    A part of a day gets none, as `--flow-factor` would put a whole day's traffic into its hours.

    >>> periods_of("", [(0, 900), (900, 21_600), (21_600, 86_400)], {})
    {'h00_06': (0, 6), 'h06_24': (6, 24)}
    """
    inside = (range(int(begin // HOUR_S) + 1, -int(-end // HOUR_S)) for begin, end in spans)
    divided = {hour % 24 for hours in inside for hour in hours[:24]}
    for name, (start, _) in chosen.items():
        if start in divided:
            raise InputError(
                f"{label}: the period {name} starts at {start}:00, within an interval. "
                "Leave --period out, or let each start where an interval does."
            )
    starts = [hour for hour in range(24) if hour not in divided]
    if chosen or len(starts) < 2 or not days_in(spans):
        return dict(chosen)
    ends = [hour or 24 for hour in (*starts[1:], starts[0])]
    return {f"h{start:02}_{end:02}": (start, end) for start, end in zip(starts, ends, strict=True)}


def with_coverage(
    source: Source, label: str, totals: Mapping[Span, float], choices: NetworkSettings
) -> Source:
    """Say how the intervals became a day. Only a flow factor answers a doubt about that."""
    days, busy = days_in(totals), [span for span, total in totals.items() if total > 0]
    tell = doubted if choices.flow_factor is None else noted
    remedy = f" {FACTOR_REMEDY}" if choices.flow_factor is None else ""
    if not days:
        text = f"{label} covers only {_hours(totals)} ({_written(totals)}), and not a day."
        return tell(source, text + remedy)
    if busy and sum(end - begin for begin, end in busy) < _FEWEST_BUSY_HOURS * HOUR_S:
        source = tell(source, f"{label} has traffic only for {_written(busy)}.{remedy}")
    if days > 1:
        source = noted(source, f"{label} covers {days} days, whose mean is taken.")
    last = min(totals)[0] + days * DAY_S
    after = sum(totals[a, b] * min(1, (b - last) / (b - a)) for a, b in busy if b > last)
    if share := after and after / sum(totals.values()):
        text = f"{label} goes on after {days * 24} hours with {percent(share)} of its traffic"
        text += ", which is added to the same hours of the day."
        is_much = share > _MOST_AFTER_THE_END
        source = tell(source, text + remedy) if is_much else noted(source, text)
    return source


def _hours(spans: Iterable[Span]) -> str:
    hours = short_number(sum(end - begin for begin, end in spans) / HOUR_S)
    return f"{hours} hour{'s' * (hours != '1')}"


def _written(spans: Iterable[Span]) -> str:
    """Write intervals by the clock, with those that follow each other as one."""
    merged: list[Span] = []
    for begin, end in sorted(spans):
        merged.append((merged.pop()[0] if merged and merged[-1][1] == begin else begin, end))
    clocks = ([f"{s // HOUR_S:02.0f}:{s % HOUR_S // 60:02.0f}" for s in span] for span in merged)
    return listing(map(" to ".join, clocks), 4)
