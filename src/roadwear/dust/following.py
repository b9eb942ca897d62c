"""Follow the dust of some links through the hours of the weather, which are taken to repeat.

A link's load is linear in its wear. So one pass backwards finds what becomes of the wear of every
stream at once, and a pass forwards needs one load for each sum of streams that is asked for.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Floats
from roadwear.dust.constants import Constants
from roadwear.dust.load import Removal, washing
from roadwear.temporal.clock import blocks
from roadwear.temporal.timeline import mixed

LINKS_AT_ONCE = 2000
_VALUES_AT_ONCE = 16_000  # links × hours; what a step works on then stays in the processor's cache


class Courses(NamedTuple):
    """What the links of one road group share. Each is × hour, counted from the weather's first."""

    direct: Floats  # stream; what is emitted at once, for each kg of the stream's mean hour
    settling: Floats  # stream; what is left on the road
    lifting: Floats  # kind of traffic; its course, with the dryness
    spraying: Floats  # kind of traffic; its course, with the water that it can throw off
    drained: Floats


@dataclass(frozen=True)
class Road:
    """Some links of one road group. Their rates are kind of traffic × link, in a mean hour."""

    courses: Courses
    lifting: Floats
    spraying: Floats
    given: Constants

    def steps(self, hours: range) -> list[range]:
        """Cut some hours into those that are worked on at once."""
        return list(blocks(hours, max(_VALUES_AT_ONCE // self.lifting.shape[1], 1)))

    def removal(self, hours: range) -> Removal:
        """Return how dust leaves the links, as hour × link."""
        courses, span = self.courses, slice(hours.start, hours.stop)
        sprayed = mixed(self.spraying, courses.spraying[:, span])
        washed = washing(sprayed, courses.drained[span, None], self.given)
        return Removal.at(mixed(self.lifting, courses.lifting[:, span]), washed)


class Fates(NamedTuple):
    """What comes of a kg in a stream's mean hour, as stream × link."""

    suspended: Floats  # in all hours together
    first_load: Floats  # such that the last hour ends with it again


def fates(road: Road, settling: Floats) -> Fates:
    """Go backwards through the hours, with what some streams leave on the road (stream × hour)."""
    links = road.lifting.shape[1]
    # Of the load at the start of an hour: the share that is lifted by the end, and that is left.
    later = np.array([np.zeros(links), np.ones(links)])
    sums, all_rates = np.zeros((len(settling), 2, links)), np.zeros(links)
    for hours in reversed(road.steps(range(settling.shape[1]))):
        removal = road.removal(hours)
        kept, lifted = 1 - removal.of_load, removal.of_load * removal.to_air
        of_added = np.empty((len(hours), 2, links))
        for hour in reversed(range(len(hours))):
            np.multiply(later, removal.stays[hour], out=of_added[hour])
            later *= kept[hour]
            later[0] += lifted[hour]
        of_added[:, 0] += (1 - removal.stays) * removal.to_air
        # Not `@`, whose last bits depend on its threads.
        sums += np.einsum("sh,hkl->skl", settling[:, hours.start : hours.stop], of_added)
        all_rates += removal.rate.sum(axis=0)
    first_load = sums[:, 1] / -np.expm1(-all_rates)
    return Fates(sums[:, 0] + first_load * later[0], first_load)


class Step(NamedTuple):
    """What leaves some links in some hours, by the hour."""

    hours: range
    removal: Removal
    gone: Floats  # sum of streams × hour × link


class Loads:
    """The loads of some sums of streams on a road, which move forward as they are asked for."""

    def __init__(self, road: Road, weights: Floats, amounts: Floats, first_load: Floats) -> None:
        """Take weights as sum × stream; the kg of a mean hour and `Fates` as stream × link."""
        self.road, self._sums = road, []
        for row in weights:
            used = np.flatnonzero((row != 0) & amounts.any(axis=1))
            self._sums.append((used, amounts[used] * row[used, None]))
        self.first = np.array([(each * first_load[used]).sum(axis=0) for used, each in self._sums])
        self.last = self.first
        self._known = {0: self.first}

    def steps(self, hours: range) -> Iterator[Step]:
        """Yield some hours, after going through those before them. Then `last` is their end."""
        start = max(hour for hour in self._known if hour <= hours.start)
        self.last = self._known[start].copy()
        for earlier in self.road.steps(range(start, hours.start)):
            self._step(earlier)
        at_start = self.last.copy()
        yield from map(self._step, self.road.steps(hours))
        self._known = {0: self.first, hours.start: at_start, hours.stop: self.last}

    def emitted(self, hours: range) -> Floats:
        """Return sum × hour × link, with the same bits whatever span an hour is part of."""
        emitted = self._along(self.road.courses.direct, hours)
        for some, removal, gone in self.steps(hours):
            emitted[:, some.start - hours.start :][:, : len(some)] += gone * removal.to_air
        # Road wear is that of all vehicles less that of the studded, which can round below zero.
        return np.maximum(emitted, 0)

    def totals(self, hours: range) -> tuple[Floats, Floats]:
        """Return for all links together what is lifted (sum × hour), and all that leaves."""
        lifted, left = [], np.zeros(len(self._sums))
        for _, removal, gone in self.steps(hours):
            lifted.append(np.einsum("shl,hl->sh", gone, removal.to_air))
            left += gone.sum(axis=(1, 2))
        return np.concatenate(lifted, axis=1), left

    def _step(self, hours: range) -> Step:
        removal = self.road.removal(hours)
        added = self._along(self.road.courses.settling, hours)
        kept, staying = 1 - removal.of_load, added * removal.stays
        before = np.empty_like(added)
        for hour in range(len(hours)):
            before[:, hour] = self.last
            self.last *= kept[hour]
            self.last += staying[:, hour]
        return Step(hours, removal, removal.gone(before, added))

    def _along(self, courses: Floats, hours: range) -> Floats:
        values = np.zeros((len(self._sums), len(hours), self.first.shape[1]))
        for of_sum, (streams, amounts) in zip(values, self._sums, strict=True):
            mixed(amounts, courses[streams, hours.start : hours.stop], of_sum)
        return values
