"""Segments joined into lines, for the models whose sources have several vertices."""

from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from roadwear.arrays import Bools, Floats, Ints, expand, sum_by
from roadwear.export.street.segments import Box, Segments, as_written, divided

_TOUCHING_M = 0.015  # ends that were one may be rounded a centimetre apart
_STEPS_IN_THE_LONGEST = 5


class Limits(NamedTuple):
    """What a model asks of a line."""

    most_vertices: int
    shortest_step_m: float
    longest_m: float = np.inf


class Polylines(NamedTuple):
    """Unbroken lines, in the order of their links and along each link."""

    link: Ints
    share: Floats  # of the link's ground length
    xy: Floats  # vertex × (x, y)
    line: Ints  # of each vertex

    @property
    def length_m(self) -> Floats:
        """The length along the vertices, which is what a model multiplies a rate by."""
        step_m = np.hypot(*np.diff(self.xy, axis=0).T) * (np.diff(self.line) == 0)
        return sum_by(self.line[1:], step_m, len(self.link))

    @property
    def geometries(self) -> NDArray[Any]:
        """Each as a LineString."""
        return np.asarray(shapely.linestrings(self.xy, indices=self.line))


def polylines(segments: Segments, domain: Box | None, limits: Limits) -> Polylines:
    """Join the segments of a link that follow each other, and cut the lines to a model's limits.

    Nothing bridges the gap between two parts of a link, or where it leaves the domain.
    """
    step_m = limits.longest_m / _STEPS_IN_THE_LONGEST
    segments = _without_short(segments, limits.shortest_step_m)
    segments = divided(segments, np.full(len(segments.link), step_m))
    segments = as_written(segments, domain, limits.shortest_step_m)

    # A cut falls on a vertex, and so may make a line one step longer than was aimed at.
    starts = _cut_by_length(~_follows(segments), segments.length_m, step_m)
    _, rank = expand(np.bincount(np.cumsum(starts) - 1))
    starts = rank % (limits.most_vertices - 1) == 0
    line = np.cumsum(starts) - 1
    after_last = np.r_[np.flatnonzero(starts)[1:], len(line)]
    return Polylines(
        segments.link[starts],
        sum_by(line, segments.share, 0),
        np.insert(segments.start, after_last, segments.end[after_last - 1], axis=0),
        np.insert(line, after_last, line[after_last - 1]),
    )


def _follows(segments: Segments) -> Bools:
    """Mark each segment that starts where the one before it ends, in the same link."""
    gap_m = np.hypot(*(segments.start[1:] - segments.end[:-1]).T)
    return np.insert((np.diff(segments.link) == 0) & (gap_m < _TOUCHING_M), 0, False)


def _without_short(segments: Segments, shortest_m: float) -> Segments:
    """Drop vertices until only a segment that stands alone can be short."""
    for parity in cycle((0, 1)):  # never two neighbours at once, or a whole bend could go
        is_short = segments.length_m < shortest_m
        merges = _follows(segments) & (is_short | np.roll(is_short, 1))
        if not merges.any():
            break
        first = np.flatnonzero(~merges | (np.arange(len(merges)) % 2 == parity))
        last = np.r_[first[1:], len(merges)] - 1
        share = np.add.reduceat(segments.share, first)
        segments = Segments(segments.link[first], share, segments.start[first], segments.end[last])
    return segments


def _cut_by_length(starts: Bools, length_m: Floats, step_m: float) -> Bools:
    """Add starts that part each line into nearly equal pieces, a step short of the longest."""
    line, before_m = np.cumsum(starts) - 1, np.cumsum(length_m) - length_m
    line_m = sum_by(line, length_m, 0)[line]
    pieces = np.ceil(line_m / (step_m * (_STEPS_IN_THE_LONGEST - 1)))
    middle_m = before_m - before_m[starts][line] + length_m / 2
    is_cut: Bools = np.diff(np.floor(middle_m / line_m * pieces), prepend=0) != 0
    return starts | is_cut
