"""Measured series, hour by hour."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from roadwear.arrays import Floats, Ints
from roadwear.temporal.clock import QUARTERS
from roadwear.temporal.scopes import Scope

HOURS_OF_A_YEAR = 8760


@dataclass(frozen=True)
class Hourly:
    """Values for hours that follow each other. They need not start on a UTC hour."""

    first_quarter: int
    values: Floats

    @property
    def quarters(self) -> Ints:
        """All quarters that have a value."""
        return self.first_quarter + np.arange(len(self.values) * QUARTERS)

    @property
    def hours(self) -> range:
        """The UTC hours that are covered whole."""
        stop = self.first_quarter // QUARTERS + len(self.values)
        return range(-(-self.first_quarter // QUARTERS), stop)

    def at(self, quarters: Ints) -> Floats:
        """Return the value in each quarter, or NaN outside the series."""
        index = (quarters - self.first_quarter) // QUARTERS
        inside = (index >= 0) & (index < len(self.values))
        return np.where(inside, self.values.take(index, mode="clip"), np.nan)


@dataclass(frozen=True)
class HourlyCounts:
    """Measured traffic. A scope that is not in `flows` follows the profiles."""

    flows: dict[Scope, Hourly] = field(default_factory=dict)
    speeds_kmh: dict[Scope, Hourly] = field(default_factory=dict)
    studded: dict[Scope, Hourly] = field(default_factory=dict)  # vehicles with studded tyres

    @property
    def road_classes(self) -> set[str]:
        """The road classes that have a series of their own."""
        return {road for road, _ in (*self.flows, *self.speeds_kmh) if road}

    @property
    def all_series(self) -> list[Hourly]:
        """Every column of every road class."""
        return [*self.flows.values(), *self.speeds_kmh.values(), *self.studded.values()]


def is_whole_years(hours: range) -> bool:
    """Say whether a span is one or more years, give or take two days.

    >>> is_whole_years(range(8784)), is_whole_years(range(13_000)), is_whole_years(range(24))
    (True, False, False)
    """
    years = round(len(hours) / HOURS_OF_A_YEAR)
    return years > 0 and abs(len(hours) - years * 24 * 365.25) <= 48


def shared_hours(series: Iterable[Hourly]) -> range:
    """Return the UTC hours that all of some series cover."""
    spans = [each.hours for each in series]
    return range(max(span.start for span in spans), min(span.stop for span in spans))
