"""Follow the dust of some links through the hours of the weather, which are taken to repeat.

A link's load is linear in its wear. So one pass backwards finds what becomes of the wear of every
stream at once, and a pass forwards needs one load for each sum of streams that is asked for.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from roadwear.arrays import Floats
from roadwear.dust.load import Removal
from roadwear.temporal.clock import blocks
from roadwear.temporal.timeline import mixed

LINKS_AT_ONCE = 5000
_VALUES_AT_ONCE = 40_000  # links × hours; with fewer, threads wait for each other more
# Gives hour × link from row × link and row × hour.
Mix = Callable[[Floats, Floats], Floats]


class Courses(NamedTuple):
    """What the links of one road group share. Each is × hour, counted from the weather's first."""

    direct: Floats  # stream; what is emitted at once, for each kg of the stream's mean hour
    settling: Floats  # stream; what is left on the road
    lifting: Floats  # kind of traffic; its course, with the dryness
    washing: Floats  # kind of traffic, with the water that it sprays; and last, the run-off


def _quickly(amounts: Floats, courses: Floats) -> Floats:
    """Do as `mixed` does, several times as fast. The last bit depends on the number of hours."""
    return courses.T @ amounts


@dataclass(frozen=True)
class Road:
    """Some links of one road group, with what each makes of the courses (row × link)."""

    courses: Courses
    lifting: Floats
    washing: Floats

    @classmethod
    def of(cls, courses: Courses, lifting: Floats, spraying: Floats) -> Self:
        """Take the links' rates by kind of traffic, and leave out the kinds that they lack."""
        washing = np.vstack([spraying, np.ones(spraying.shape[1])])
        lifts, washes = lifting.any(axis=1), washing.any(axis=1)
        courses = courses._replace(lifting=courses.lifting[lifts], washing=courses.washing[washes])
        return cls(courses, lifting[lifts], washing[washes])

    def steps(self, hours: range) -> list[slice]:
        """Cut some hours into those that are worked on at once."""
        most = max(_VALUES_AT_ONCE // self.washing.shape[1], 1)
        return [slice(each.start, each.stop) for each in blocks(hours, most)]

    def removal(self, hours: slice, mix: Mix) -> Removal:
        """Return how dust leaves the links, as hour × link."""
        lifting = mix(self.lifting, self.courses.lifting[:, hours])
        return Removal.at(lifting, mix(self.washing, self.courses.washing[:, hours]))


class Fates(NamedTuple):
    """What comes of a kg in a stream's mean hour, as stream × link."""

    suspended: Floats  # in all hours together
    first_load: Floats  # such that the last hour ends with it again


def fates(road: Road, settling: Floats) -> Fates:
    """Go backwards through the hours, with what some streams leave on the road (stream × hour)."""
    links = road.washing.shape[1]
    # Of the load at the start of an hour: the share that is lifted by the end, and that is left.
    later = np.array([np.zeros(links), np.ones(links)])
    sums = np.zeros((len(settling), 2 * links))
    for hours in reversed(road.steps(range(settling.shape[1]))):
        removal = road.removal(hours, _quickly)
        kept, lifted = 1 - removal.of_load, removal.of_load * removal.to_air
        of_added = np.empty((len(kept), 2, links))
        for hour in reversed(range(len(kept))):
            np.multiply(later, removal.stays[hour], out=of_added[hour])
            later *= kept[hour]
            later[0] += lifted[hour]
        of_added[:, 0] += (1 - removal.stays) * removal.to_air
        sums += settling[:, hours] @ of_added.reshape(len(kept), -1)
    all_rates = road.courses.lifting.sum(axis=1) @ road.lifting
    all_rates += road.courses.washing.sum(axis=1) @ road.washing
    first_load = sums[:, links:] / -np.expm1(-all_rates)
    return Fates(sums[:, :links] + first_load * later[0], first_load)


class _Step(NamedTuple):
    removal: Removal
    before: Floats  # the load; hour × sum of streams × link, as is `added`
    added: Floats


class Loads:
    """The loads of some sums of streams on a road, which move forward as they are asked for."""

    def __init__(self, road: Road, weights: Floats, amounts: Floats, first_load: Floats) -> None:
        """Take weights as sum × stream; the kg of a mean hour and `Fates` as stream × link."""
        self.road, self._sums = road, []
        for row in weights:
            used = np.flatnonzero((row != 0) & amounts.any(axis=1))
            self._sums.append((used, amounts[used] * row[used, None]))
        self.first = np.array([(each * first_load[used]).sum(axis=0) for used, each in self._sums])
        self.last = self.first  # at the end of the hours that were last asked for
        self._known = {0: self.first}

    def emitted(self, hours: range) -> Floats:
        """Return hour × sum × link, with the same bits whatever span an hour is part of."""
        lifted = [
            removal.gone(before.swapaxes(0, 1), added.swapaxes(0, 1)) * removal.to_air
            for removal, before, added in self._steps(hours, mixed)
        ]
        emitted = self._along(self.road.courses.direct, slice(hours.start, hours.stop), mixed)
        emitted += np.concatenate(lifted, axis=1).swapaxes(0, 1)
        # Road wear is that of all vehicles less that of the studded, which can round below zero.
        return np.maximum(emitted, 0)

    def totals(self, hours: range) -> Floats:
        """Return what leaves all links together, as hour × sum × (lifted, all)."""
        totals = []
        for removal, before, added in self._steps(hours, _quickly):
            shares = np.empty((2, len(before), 2, before.shape[2]))
            shares[0, :, 1] = removal.of_load
            np.subtract(1, removal.stays, out=shares[1, :, 1])
            np.multiply(shares[:, :, 1], removal.to_air, out=shares[:, :, 0])
            of_load, of_added = shares.swapaxes(2, 3)
            totals.append(before @ of_load + added @ of_added)
        return np.concatenate(totals)

    def _steps(self, hours: range, mix: Mix) -> Iterator[_Step]:
        start = max(hour for hour in self._known if hour <= hours.start)
        self.last = self._known[start]
        for earlier in self.road.steps(range(start, hours.start)):
            self._step(earlier, mix)
        at_start = self.last.copy()
        yield from (self._step(each, mix) for each in self.road.steps(hours))
        self._known = {0: self.first, hours.start: at_start, hours.stop: self.last.copy()}

    def _step(self, hours: slice, mix: Mix) -> _Step:
        removal = self.road.removal(hours, mix)
        added = self._along(self.road.courses.settling, hours, mix)
        kept, loads = 1 - removal.of_load, np.empty((len(added) + 1, *self.first.shape))
        loads[0] = self.last
        np.multiply(added, removal.stays[:, None], out=loads[1:])
        for hour in range(len(added)):
            loads[hour + 1] += loads[hour] * kept[hour]
        self.last = loads[-1]
        return _Step(removal, loads[:-1], added)

    def _along(self, courses: Floats, hours: slice, mix: Mix) -> Floats:
        return np.stack([mix(each, courses[used, hours]) for used, each in self._sums], axis=1)
