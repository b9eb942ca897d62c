"""The emissions of links in each hour.

    split = timeline.split(traffic, length_km, road_class)   # stream × link, whatever the hour
    factors = timeline.factors(hours)                        # road group × stream × hour
    kg = timeline.kg(split, weights, factors)                # link × hour, for one name

A road group is a road class that has a profile or a series of its own; group 0 is all others.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, reduce
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from roadwear.arrays import Bools, Floats, Ints, ratio
from roadwear.emissions.corrections import speed_correction
from roadwear.emissions.model import Model
from roadwear.emissions.traffic import Traffic, capped_speed_kmh
from roadwear.errors import InputError
from roadwear.names import HEAVY, plain
from roadwear.temporal.clock import QUARTERS, by_year, quarters_of, year_hours
from roadwear.temporal.hourly import Hourly
from roadwear.temporal.schedule import Flow, Schedule
from roadwear.temporal.scopes import narrowest, scope_text
from roadwear.temporal.streams import Stream, stream_amounts


class Split(NamedTuple):
    """A batch of links by stream, in carriers' kg in a mean hour."""

    group: Ints  # of each link
    amounts: Floats  # stream × link; without the speed correction where the factors have it
    as_run: Floats  # stream × link; with the link's own speed, as in the result


class _Year(NamedTuple):
    factors: Floats  # group × stream × hour
    traffic_alone: Floats  # the same without hourly speeds and rain
    idle: Bools  # group × stream: it has no hour to drive in


@dataclass(frozen=True, eq=False)
class Timeline:
    """How one result's emissions vary over some hours."""

    hours: range
    model: Model
    streams: tuple[Stream, ...]
    periods: Mapping[str, tuple[float, float]]  # one entry, for the whole day, if there are none
    schedule: Schedule
    rain: Mapping[str, Hourly] = field(default_factory=dict)  # multipliers by source
    hdv_speed_cap_kmh: float | None = None
    late_quarters: int = 0  # each hour starts so long after the UTC hour that names it

    @cached_property
    def road_classes(self) -> tuple[str, ...]:
        """The road class of each group."""
        named = self.schedule.profiles.road_classes | self.schedule.counts.road_classes
        return ("", *sorted(named))

    def split(self, traffic: Traffic, length_km: Floats, road_class: pa.Array | None) -> Split:
        """Split the emissions of a batch of links into streams."""
        group = self.groups_of(road_class, len(length_km))
        as_run = stream_amounts(self.model, self.streams, traffic, length_km / 24)
        amounts = as_run.copy()
        for number in np.unique(group).tolist():
            on_road = group == number
            for index, stream in enumerate(self.streams):
                if self.speeds(number, stream) is not None:
                    own_kmh = traffic.speed_of(stream.vehicle_class)[stream.period, on_road]
                    correction = np.nan_to_num(self._correction(stream, own_kmh))
                    amounts[index, on_road] = ratio(as_run[index, on_road], correction, 0.0)
        return self.require_hours(Split(group, amounts, as_run))

    def require_hours(self, split: Split) -> Split:
        """Return a split, unless it has traffic that the profiles give no hour to drive in."""
        for number in np.unique(split.group).tolist():
            for index in np.flatnonzero(self._idle[number]).tolist():
                if split.as_run[index, split.group == number].any():
                    raise self._no_hours(number, self.streams[index])
        return split

    def factors(self, hours: range, traffic_alone: bool = False) -> Floats:
        """Return group × stream × hour, to multiply `Split.amounts` with.

        With `traffic_alone` they leave out hourly speeds and rain, and go with `Split.as_run`.
        """
        pieces = []
        for year, part in by_year(hours):
            whole, first = _year(self, year), part.start - year_hours(year).start
            chosen = whole.traffic_alone if traffic_alone else whole.factors
            pieces.append(chosen[..., first : first + len(part)])
        return np.concatenate(pieces, axis=-1)

    def stream_weights(self, weights: Floats) -> Floats:
        """Turn a name's weights by carrier (`Model.weights`) into weights by stream."""
        return weights[[stream.carrier for stream in self.streams]]

    def kg(self, split: Split, weights: Floats, factors: Floats) -> Floats:
        """Return link × hour for a name's weights by carrier.

        `factors` is group × stream × hour, or any mean of those over hours.
        """
        amounts = split.amounts * self.stream_weights(weights)[:, None]
        kg = np.zeros((len(split.group), factors.shape[-1]))
        for number in np.unique(split.group):
            on_road = split.group == number
            kg[on_road] = mixed(amounts[:, on_road], factors[number]).T
        return kg

    def speeds(self, group: int, stream: Stream) -> Hourly | None:
        """Return the measured speeds that take the place of the links' own, if any do."""
        if stream.is_own:
            return None
        road_class = self.road_classes[group]
        return narrowest(self.schedule.counts.speeds_kmh, road_class, stream.vehicle_class)

    def flow(self, group: int, stream: Stream) -> Flow:
        """Return the traffic that a stream comes from."""
        period = [*self.periods.values(), (0, 24)][stream.period]  # the last is for NO_TRAFFIC
        return Flow(self.road_classes[group], stream.vehicle_class, period, stream.studded)

    def conditions(self, group: int, stream: Stream, quarters: Ints) -> Floats:
        """Return what hourly speeds and rain multiply a stream by in each quarter."""
        multiplier = np.ones(len(quarters))
        if (speeds := self.speeds(group, stream)) is not None:
            speed_kmh = speeds.at(quarters)
            if stream.vehicle_class in HEAVY:
                speed_kmh = capped_speed_kmh(speed_kmh, self.hdv_speed_cap_kmh)
            multiplier *= self._correction(stream, speed_kmh)
        if stream.source in self.rain:
            multiplier *= self.rain[stream.source].at(quarters)
        return multiplier

    def _correction(self, stream: Stream, speed_kmh: Floats) -> Floats:
        return speed_correction(self.model.factors, stream.source, stream.vehicle, speed_kmh)

    @cached_property
    def _idle(self) -> Bools:
        return reduce(np.logical_or, (_year(self, year).idle for year, _ in by_year(self.hours)))

    def groups_of(self, road_class: pa.Array | None, count: int) -> Ints:
        """Return the group of each of some links."""
        if road_class is None or len(self.road_classes) == 1:
            return np.zeros(count, np.int64)
        coded = road_class.cast(pa.string()).fill_null("").dictionary_encode()
        numbers = {name: number for number, name in enumerate(self.road_classes)}
        groups = [numbers.get(plain(name), 0) for name in coded.dictionary.to_pylist()]
        return np.array(groups, np.int64).take(np.array(coded.indices, np.int64))

    def _no_hours(self, group: int, stream: Stream) -> InputError:
        period = [*self.periods, ""][stream.period]
        return InputError(
            f"The network has traffic{scope_text((self.road_classes[group], stream.vehicle_class))}"
            f"{' with studded tyres' * stream.studded}{f' in the period {period}' * bool(period)}, "
            "but the profile or series gives it no hour. Give those hours a value above zero."
        )


def mixed(amounts: Floats, factors: Floats) -> Floats:
    """Return hour × place from stream × place and stream × hour.

    The order of the sum is fixed, so an hour has the same bits whatever span it is part of.
    """
    total = np.zeros((factors.shape[1], amounts.shape[1]))
    for index in np.flatnonzero(factors.any(axis=1)):
        total += factors[index][:, None] * amounts[index]
    return total


@lru_cache(maxsize=2)
def _year(timeline: Timeline, year: int) -> _Year:
    quarters = quarters_of(year_hours(year)) + timeline.late_quarters
    shape = (len(timeline.road_classes), len(timeline.streams), len(quarters) // QUARTERS)
    whole = _Year(np.zeros(shape), np.zeros(shape), np.zeros(shape[:2], bool))
    for group in range(shape[0]):
        flows = [timeline.flow(group, stream) for stream in timeline.streams]
        courses = {flow: _course(timeline, flow, year) for flow in set(flows)}
        for index, (stream, flow) in enumerate(zip(timeline.streams, flows, strict=True)):
            if (course := courses[flow]) is None:
                whole.idle[group, index] = True
                continue
            changed = course * timeline.conditions(group, stream, quarters)
            whole.traffic_alone[group, index] = course.reshape(-1, QUARTERS).mean(axis=1)
            whole.factors[group, index] = changed.reshape(-1, QUARTERS).mean(axis=1)
    return whole


def _course(timeline: Timeline, flow: Flow, year: int) -> Floats | None:
    """Return a flow in the quarters of a year's hours. A late last hour reaches into the next."""
    course, late = timeline.schedule.course(flow, year), timeline.late_quarters
    if course is None or late == 0:
        return course
    following = timeline.schedule.course(flow, year + 1)
    return np.concatenate(
        [course[late:], np.zeros(late) if following is None else following[:late]]
    )


def mean_by_slot(timeline: Timeline, utc_offset_h: int) -> tuple[Floats, Ints]:
    """Average the factors by month, weekday and hour of a clock with a fixed offset.

    Return group × stream × 2016, and the hours that each slot has in the timeline's span. Slots
    run through 12 months × 7 weekdays from Monday × 24 hours, the hour fastest.
    """
    sums = np.zeros((12 * 7 * 24, len(timeline.road_classes), len(timeline.streams)))
    count = np.zeros(len(sums), np.int64)
    for _, hours in by_year(timeline.hours):
        day, hour = np.divmod(np.array(hours) + utc_offset_h, 24)
        month = day.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) % 12
        slot = (month * 7 + (day + 3) % 7) * 24 + hour  # 1970 began on a Thursday
        np.add.at(sums, slot, np.moveaxis(timeline.factors(hours), -1, 0))
        count += np.bincount(slot, minlength=len(count))
    return np.moveaxis(sums, 0, -1) / np.maximum(count, 1), count
