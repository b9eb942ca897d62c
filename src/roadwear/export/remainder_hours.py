"""A result's remainder by the hour. Each road type of its table is timed as one link would be."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from roadwear.arrays import Floats
from roadwear.export.timing import Timing
from roadwear.result.record import Remainder, Wear
from roadwear.temporal.timeline import Split, Timeline

_WHOLE_DAY = (0, 24)


def remainder_amounts(timing: Timing, remainder: Remainder) -> Floats:
    """Return group × stream for the whole remainder, and tally the part of it that is on the grid.

    Call it after the last link, as the timeline may gain streams that links do not have.
    """
    timing.widen(_with_whole_day(timing.timeline))
    timeline, roads = timing.timeline, remainder.road_types
    group = timeline.groups_of(pa.array([each.name for each in roads], pa.string()), len(roads))
    period = list(timeline.periods.values()).index(_WHOLE_DAY)
    amounts, as_run = np.zeros((2, len(timeline.streams), len(roads)))
    for index, stream in enumerate(timeline.streams):
        if stream.period != period or stream.is_own:  # own emissions are of the links alone
            continue
        for place, road in enumerate(roads):
            has_speeds = timeline.speeds(group[place], stream) is not None
            wear = road.uncorrected if has_speeds else road.as_run
            amounts[index, place] = _sum(wear, stream.parts, stream.studded)
            as_run[index, place] = _sum(road.as_run, stream.parts, stream.studded)
    hours = 24 * timing.result.run.days
    split = timeline.require_hours(Split(group, amounts / hours, as_run / hours, amounts[:0]))
    speeds_kmh = np.array([[each.speed_kmh for each in roads]], float)
    timing.tally(split, speeds_kmh, 1 - remainder.share_outside)
    by_group = np.zeros((len(timeline.road_classes), len(timeline.streams)))
    np.add.at(by_group, group, split.amounts.T)
    return by_group


def _sum(wear: Wear, parts: tuple[int, ...], of_studs: bool) -> float:
    amounts = wear.of_studs if of_studs else wear.studless
    return sum(amounts[part] for part in parts)


def _with_whole_day(timeline: Timeline) -> Timeline:
    """A table has no periods, so its traffic follows the profiles round the clock."""
    if _WHOLE_DAY in timeline.periods.values():
        return timeline
    first = (stream for stream in timeline.streams if stream.period == 0)
    streams = (stream._replace(period=len(timeline.periods)) for stream in first)
    periods = {**timeline.periods, "": _WHOLE_DAY}
    return replace(timeline, periods=periods, streams=(*timeline.streams, *streams))
