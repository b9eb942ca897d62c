"""When the traffic of a class drives, as multiples of its mean flow."""

from dataclasses import dataclass, field
from datetime import tzinfo
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Bools, Floats, Ints
from roadwear.temporal.clock import (
    QUARTERS,
    LocalTime,
    by_year,
    local_time,
    quarters_of,
    year_hours,
)
from roadwear.temporal.hourly import HOURS_OF_A_YEAR, Hourly, HourlyCounts
from roadwear.temporal.profiles import HOLIDAY, Profiles
from roadwear.temporal.scopes import narrowest
from roadwear.temporal.seasons import in_season
from roadwear.temporal.settings import STUDDED_SEASON


class Flow(NamedTuple):
    """Some traffic whose annual amount is known."""

    road_class: str
    vehicle_class: str
    period: tuple[float, float]  # from and to, in local hours; it may span midnight
    studded: bool


@dataclass(frozen=True, eq=False)
class Schedule:
    """All that decides when traffic drives."""

    zone: tzinfo
    profiles: Profiles
    holidays: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    studded_season: str = STUDDED_SEASON
    counts: HourlyCounts = field(default_factory=HourlyCounts)

    def course(self, flow: Flow, year: int) -> Floats | None:
        """Return the flow in each quarter of a UTC year, or None if it has no hour to drive in.

        The mean is 1, unless a series covers only part of the year; the rest is then NaN.
        """
        series, seasonal = None, False
        if flow.studded:
            series = narrowest(self.counts.studded, flow.road_class, flow.vehicle_class)
        if series is None:
            series = narrowest(self.counts.flows, flow.road_class, flow.vehicle_class)
            seasonal = flow.studded
        if series is None:
            return self._by_profile(flow, year)

        def counted(local: LocalTime, quarters: Ints) -> Floats:
            return series.at(quarters) * self._drives(local, flow, seasonal)

        local = _local_year(year, self.zone)
        course = counted(local, quarters_of(year_hours(year)))
        if not np.isnan(course).any():
            return course / course.mean() if course.any() else None
        total = counted(_local_series(series, self.zone), series.quarters).sum()
        due = self._due(flow, series)
        return course * (due / total) if total else None if due else course

    def _due(self, flow: Flow, series: Hourly) -> float:
        """Return how many mean quarters' traffic a whole series stands for.

        A week in July is no mean week, so a short series takes its level from the profiles.
        """
        quarters = series.quarters
        if len(series.values) >= HOURS_OF_A_YEAR:
            return len(quarters)
        due = 0.0
        for year, _ in by_year(range(quarters[0] // QUARTERS, quarters[-1] // QUARTERS + 1)):
            course = self._by_profile(flow, year)
            if course is not None:
                due += course[np.isin(quarters_of(year_hours(year)), quarters)].sum()
        return due

    def _by_profile(self, flow: Flow, year: int) -> Floats | None:
        local = _local_year(year, self.zone)
        day = np.where(np.isin(local.day, self.holidays), HOLIDAY, local.weekday)
        shape = self.profiles.shape(flow.road_class, flow.vehicle_class)
        course: Floats = shape[local.month, day, local.hour.astype(np.int64)]
        course *= self._drives(local, flow, flow.studded)
        return course / course.mean() if course.any() else None

    def _drives(self, local: LocalTime, flow: Flow, seasonal: bool) -> Bools:
        start, end = flow.period
        in_period = (local.hour - start) % 24 < ((end - start) % 24 or 24)
        return in_period & in_season(local, self.studded_season) if seasonal else in_period


@lru_cache(maxsize=3)
def _local_year(year: int, zone: tzinfo) -> LocalTime:
    return local_time(quarters_of(year_hours(year)), zone)


def _local_series(series: Hourly, zone: tzinfo) -> LocalTime:
    return _local_quarters(series.first_quarter, len(series.values) * QUARTERS, zone)


@lru_cache(maxsize=3)
def _local_quarters(first: int, count: int, zone: tzinfo) -> LocalTime:
    return local_time(first + np.arange(count), zone)
