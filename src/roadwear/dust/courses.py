"""From a timeline of the traffic and the state of the road to the courses that dust follows."""

from itertools import product
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Floats, Ints, ratio
from roadwear.dust.constants import Constants
from roadwear.dust.factors import DUST_SOURCES, SAND
from roadwear.dust.following import Courses
from roadwear.dust.hours import RoadHours
from roadwear.dust.load import draining, spray, suspension
from roadwear.emissions.traffic import Traffic
from roadwear.names import CLASSES, HEAVY, STUDS
from roadwear.temporal.clock import QUARTERS, quarters_of
from roadwear.temporal.hourly import is_whole_years
from roadwear.temporal.timeline import Timeline

_RATES = (suspension, spray)
_NEXT_TO_NONE = 1e-12


class Group(NamedTuple):
    """The hours of one road group."""

    courses: Courses
    mean_hours: Floats  # by stream: how many of its mean hours the weather's hours stand for
    # The share of studded tyres over that of the whole year: in each hour, and in the highest week.
    studded_ratio: Floats
    winter_ratio: float


def groups_of(traffic: Timeline, road: RoadHours, given: Constants) -> list[Group]:
    """Return each road group of a timeline of the weather's hours."""
    streams, (dryness, spray_share, drained) = traffic.streams, road.wetness
    wear, alone = traffic.factors(road.hours), traffic.factors(road.hours, traffic_alone=True)
    is_sand = np.array([stream.source == SAND for stream in streams])
    wear[:, is_sand] = alone[:, is_sand] = ratio(road.sand_g_m2, road.sand_g_m2.mean(), 1.0)
    flows = _flows(traffic, alone)
    if is_whole_years(road.hours):
        # Profiles hold the mean flow over a calendar year. Here, July to June must hold it too.
        level = alone.mean(axis=-1, keepdims=True)
        wear, alone = ratio(wear, level, 0.0), ratio(alone, level, 0.0)
        flows = ratio(flows, flows.mean(axis=-1, keepdims=True), 0.0)
    settles = np.array([stream.source in DUST_SOURCES for stream in streams])
    at_once = np.where(settles[:, None], np.outer(~is_sand, given.direct_share * dryness), 1)

    groups = []
    for number, own in enumerate(wear):
        lifting, spraying = flows[number] * _by_hourly_speed(traffic, number, given)
        washing = [*given.spray_efficiency * spraying * spray_share, draining(drained, given)]
        courses = Courses(own * at_once, own * (1 - at_once), lifting * dryness, np.array(washing))
        hourly, weekly = (_studded_ratio(traffic, alone[number], span) for span in (1, 7 * 24))
        groups.append(Group(courses, alone[number].sum(axis=1), hourly, float(weekly.max())))
    return groups


def link_rates(
    timeline: Timeline, traffic: Traffic, group: Ints, lanes: Floats, given: Constants
) -> Floats:
    """Return the rates of suspension and spray in a mean hour, as 2 × kind of traffic × link.

    Where a series has speeds, the vehicles per lane are left for the courses to turn into rates.
    """
    rates = np.zeros((2, len(_kinds(timeline)), len(lanes)))
    for kind, (period, name) in enumerate(_kinds(timeline)):
        per_lane = traffic.flow[period, CLASSES.index(name)] / 24 / lanes
        speed_kmh = np.nan_to_num(traffic.speed_of(name)[period])
        by_series = [timeline.speeds_of(each, name) for each in range(len(timeline.road_classes))]
        has_series = np.array([each is not None for each in by_series])[group]
        for row, rate in zip(rates, _RATES, strict=True):
            row[kind] = per_lane * np.where(has_series, 1, rate(name in HEAVY, speed_kmh, given))
    return rates


def _kinds(timeline: Timeline) -> list[tuple[int, str]]:
    """A kind of traffic is one vehicle class in one period of the day."""
    return list(product(range(len(timeline.periods)), CLASSES))


def _flows(timeline: Timeline, alone: Floats) -> Floats:
    """Return group × kind of traffic × hour, from any stream that follows that traffic."""
    place = {
        (stream.period, stream.vehicle_class): index
        for index, stream in enumerate(timeline.streams)
        if not stream.studded and stream.source != SAND
    }
    absent = np.zeros_like(alone[:, 0])
    rows = [alone[:, place[kind]] if kind in place else absent for kind in _kinds(timeline)]
    return np.stack(rows, axis=1)


def _by_hourly_speed(timeline: Timeline, group: int, given: Constants) -> Floats:
    """Return 2 × kind × hour: what a vehicle lifts and sprays, or 1 without hourly speeds."""
    rates = np.ones((2, len(_kinds(timeline)), len(timeline.hours)))
    for kind, (_, name) in enumerate(_kinds(timeline)):
        if (speeds := timeline.speeds_of(group, name)) is not None:
            speed_kmh = timeline.driven_kmh(speeds, name, quarters_of(timeline.hours))
            for row, rate in zip(rates, _RATES, strict=True):
                row[kind] = rate(name in HEAVY, speed_kmh, given).reshape(-1, QUARTERS).mean(axis=1)
    return rates


def _studded_ratio(timeline: Timeline, alone: Floats, span_h: int) -> Floats:
    """Return the studded cars over all cars in each span, both as multiples of their mean."""
    starts = np.arange(0, max(alone.shape[1] - span_h, 0) + 1, span_h)
    sums = dict(zip(timeline.streams, np.add.reduceat(alone, starts, axis=1), strict=True))
    ratios = [
        studded / np.maximum(sums[stream._replace(studded=False)], _NEXT_TO_NONE)
        for stream, studded in sums.items()
        if stream.source == STUDS and stream.studded and stream.vehicle_class == "car"
    ]
    return np.asarray(np.max([np.zeros(len(starts)), *ratios], axis=0))
