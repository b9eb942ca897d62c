"""The share of each link that lies within a ground distance of points and polygons.

Links and outlines are cut into short steps, which are straight in space. What is near a point is
a ball, and what is near an edge a cylinder, so each cut is the root of a quadratic. No map is
involved, and so no distortion or seam. A chord of 10 km is 1 mm shorter than its arc.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from roadwear.arrays import Floats, Ints, bounded_slices, ratio, sum_by
from roadwear.geometry.lengths import (
    ECCENTRICITY_SQUARED,
    EQUATORIAL_RADIUS_M,
    Track,
    link_lengths_m,
    locate,
    short_steps,
)
from roadwear.geometry.lines import Lines
from roadwear.geometry.zones import Shares, Zones, cut_at_borders

if TYPE_CHECKING:
    from scipy.spatial import KDTree

_MOST_PAIRS_AT_ONCE = 200_000


class _Spans(NamedTuple):
    """The parts of steps that are near a place, from 0 at a step's tail to 1 at its head."""

    step: Ints
    place: Ints
    start: Floats
    stop: Floats


class Surroundings:
    """The land within `near_m` of each of some points and valid polygons, their insides too."""

    def __init__(self, shapes: NDArray[np.object_], crs: str, near_m: float) -> None:
        self.count, self.near_m = len(shapes), near_m
        outlines, place = _outlines(shapes)
        edges = [steps for steps, _ in _steps(locate(outlines, crs))]
        self._place = place[np.concatenate([each.lines.link[::2] for each in edges])]
        self._tail, self._way = map(np.hstack, zip(*map(_in_space, edges), strict=True))
        self._tree = _tree(self._tail + self._way / 2)
        edge_m = np.sqrt(_dot(self._way, self._way))
        self._reach_m = near_m + edge_m.max() / 2
        # Only a polygon that can hold a circle of this radius has an inside far from its outline.
        self._large = np.flatnonzero(sum_by(self._place, edge_m, self.count) > 6 * near_m)
        self._insides = Zones(shapes[self._large], crs)

    @property
    def corners(self) -> int:
        """The points, and the corners of the outlines with one at least every 100 m."""
        return len(self._place)

    def shares(self, track: Track) -> Shares:
        """Share out links by ground length. A link of no length lies wholly where it stands."""
        pairs, shares = [np.zeros(0, np.int64)], [np.zeros(0)]
        for steps, of_link in _steps(track):
            for step, place, share in map(self._united, self._spans(steps)):
                pair = steps.lines.link[2 * step] * self.count + place
                pair, which = np.unique(pair, return_inverse=True)
                pairs.append(pair)
                shares.append(sum_by(which, share * of_link[step], len(pair)))
        pair, which = np.unique(np.concatenate(pairs), return_inverse=True)
        share = sum_by(which, np.concatenate(shares), len(pair))
        return Shares(pair // self.count, pair % self.count, share)

    def _spans(self, steps: Track) -> Iterator[_Spans]:
        """Yield all spans of some steps at a time. They may overlap."""
        tail, way = _in_space(steps)
        middle, reach_m = tail + way / 2, self._reach_m + np.sqrt(_dot(way, way).max()) / 2
        counts = self._tree.query_ball_point(middle.T, reach_m, return_length=True)
        inside = self._inside(steps)
        for part in bounded_slices(counts, _MOST_PAIRS_AT_ONCE):
            some = part.start + np.flatnonzero(counts[part])
            found = _tree(middle[:, some]).sparse_distance_matrix(
                self._tree, reach_m, output_type="ndarray"
            )
            step, edge = some[found["i"]], found["j"]
            offset = tail[:, step] - self._tail[:, edge]
            start, stop = _near_edge(offset, way[:, step], self._way[:, edge], self.near_m)
            beside = _Spans(step, self._place[edge], start, stop)
            is_own = (inside.step >= part.start) & (inside.step < part.stop)
            yield _Spans._make(
                np.r_[first[start < stop], second[is_own]]
                for first, second in zip(beside, inside, strict=True)
            )

    def _inside(self, steps: Track) -> _Spans:
        if len(self._large) == 0:
            return _Spans(np.zeros(0, np.int64), self._large, np.zeros(0), np.zeros(0))
        count = len(steps.lon) // 2
        apart = replace(steps.lines, link=np.arange(2 * count) // 2, count=count)
        track = replace(steps, lines=apart)
        stretches = cut_at_borders(track, [self._insides])
        stretch, zone = self._insides.containing(track, stretches)
        step, start, stop = stretches.take(stretch)
        return _Spans(step, self._large[zone], start - 2 * step, stop - 2 * step)

    def _united(self, spans: _Spans) -> tuple[Ints, Ints, Floats]:
        """Return each pair of a step and a place, and the share of the step that spans cover."""
        pairs, pair = np.unique(spans.step * self.count + spans.place, return_inverse=True)
        # Laid along one axis, pair after pair, a span adds what lies beyond all before it.
        order = np.argsort(2 * pair + spans.start, kind="stable")
        pair, start, stop = pair[order], spans.start[order], spans.stop[order]
        reached = np.r_[0, np.maximum.accumulate(2 * pair + stop)][:-1] - 2 * pair
        added = np.maximum(stop - np.maximum(start, reached), 0)
        return pairs // self.count, pairs % self.count, sum_by(pair, added, len(pairs))


def _outlines(shapes: NDArray[np.object_]) -> tuple[Lines, Ints]:
    """Return each ring as a line and each point as a line of no length, and whose they are."""
    import shapely

    parts, place = shapely.get_parts(shapes, return_index=True)
    is_point = shapely.get_dimensions(parts) == 0
    rings, part = shapely.get_rings(parts, return_index=True)
    xy, line = shapely.get_coordinates(np.r_[parts[is_point], rings], return_index=True)
    vertex = np.repeat(np.arange(len(line)), 1 + (line < is_point.sum()))
    line, place = line[vertex], np.r_[place[is_point], place[part]]
    joined = np.r_[line[1:] == line[:-1], False]
    return Lines(xy[vertex, 0], xy[vertex, 1], line, joined, len(place)), place


def _steps(track: Track) -> Iterator[tuple[Track, Floats]]:
    """Yield short steps of two vertices each, and their shares of their links' lengths."""
    length_m = link_lengths_m(track)
    for part in short_steps(track):
        lines = part.lines
        stands = (length_m[lines.link] == 0) & (np.diff(lines.link, prepend=-1) > 0)
        tail = np.flatnonzero((part.segment_m > 0) | stands)
        if len(tail):
            vertex = np.column_stack([tail, tail + ~stands[tail]]).ravel()
            is_tail = np.arange(len(vertex)) % 2 == 0
            x, y, link = lines.x[vertex], lines.y[vertex], lines.link[vertex]
            lon, lat, step_m = part.lon[vertex], part.lat[vertex], part.segment_m[vertex] * is_tail
            steps = Track(Lines(x, y, link, is_tail, lines.count), track.crs, lon, lat, step_m)
            yield steps, ratio(step_m[::2], length_m[link[::2]], otherwise=1.0)


def _in_space(steps: Track) -> tuple[Floats, Floats]:
    """Return the tails of steps, in metres from the Earth's centre, and the ways to their heads."""
    lon, lat = np.radians(steps.lon), np.radians(steps.lat)
    sine = np.sin(lat)
    radius_m = EQUATORIAL_RADIUS_M / np.sqrt(1 - ECCENTRICITY_SQUARED * sine**2)
    out, up = radius_m * np.cos(lat), radius_m * (1 - ECCENTRICITY_SQUARED) * sine
    xyz = np.array([out * np.cos(lon), out * np.sin(lon), up])
    return xyz[:, ::2], xyz[:, 1::2] - xyz[:, ::2]


def _tree(xyz: Floats) -> "KDTree":
    from scipy.spatial import KDTree

    return KDTree(xyz.T, balanced_tree=False)


def _near_edge(offset: Floats, way: Floats, edge: Floats, near_m: float) -> tuple[Floats, Floats]:
    """Return where steps start and stop being near an edge. `offset` is from tail to tail.

    The ball around an edge's head is left to the next edge of its ring.
    """
    start, stop = _near_origin(offset, way, near_m)
    if edge.any():
        squared = _dot(edge, edge)
        along, pace = (ratio(_dot(each, edge), squared) for each in (offset, way))
        first, last = _near_origin(offset - along * edge, way - pace * edge, near_m)
        with np.errstate(divide="ignore", invalid="ignore"):
            ends = -along / pace, (1 - along) / pace  # infinite for a step square to the edge
        first, last = np.maximum(first, np.minimum(*ends)), np.minimum(last, np.maximum(*ends))
        # Ball and cylinder make one convex shape, so no gap lies between their spans.
        start = np.where(first < last, np.fmin(start, first), start)
        stop = np.where(first < last, np.fmax(stop, last), stop)
    return np.maximum(start, 0), np.minimum(stop, 1)


def _near_origin(tail: Floats, way: Floats, near_m: float) -> tuple[Floats, Floats]:
    """Return where endless lines enter and leave the ball around the origin, or NaN."""
    squared = _dot(way, way)
    nearest = ratio(-_dot(tail, way), squared, otherwise=0.0)
    gap = tail + nearest * way
    with np.errstate(divide="ignore", invalid="ignore"):
        half = np.sqrt((near_m**2 - _dot(gap, gap)) / squared)
    return nearest - half, nearest + half


def _dot(first: Floats, second: Floats) -> Floats:
    dot: Floats = first[0] * second[0] + first[1] * second[1] + first[2] * second[2]
    return dot
