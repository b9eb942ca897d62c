"""Cut links at the borders of polygons, and share them among the polygons by ground length.

A link's segments are straight in the link's CRS, and a border's edges in the polygon's. Like a
cell, a polygon holds its west and south edges, so a road along a shared border counts once.

A *position* is a place on a track: the index of a vertex, plus the way along the next segment.
"""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from roadwear.arrays import Bools, Floats, Ints, bounded_slices, expand, ratio, sum_by
from roadwear.geometry.crs import (
    crs_of,
    from_lonlat,
    metres_per_unit,
    near_longitude,
    same_crs,
    to_lonlat,
)
from roadwear.geometry.lengths import (
    MOST_STEPS_AT_ONCE,
    SEAM_JUMP_M,
    STEP_M,
    Track,
    link_lengths_m,
    locate,
    shorter_way,
)
from roadwear.geometry.lines import Lines

SHORTEST_STRETCH_M = 1e-3
_LONGEST_SIEVED_M = 10_000
# Links are tested as if they lay this far to the north-east, in a direction that no border has.
_NUDGE_M = np.array([1e-6, 0.7548776662e-6])
# A prepared polygon builds its index on first use, which two threads must not do at once.
_PREPARED = threading.Lock()


class Stretches(NamedTuple):
    """Unbroken stretches of links, in order. Each link has at least one."""

    link: Ints
    start: Floats  # positions
    stop: Floats

    def take(self, chosen: Ints | Bools) -> "Stretches":
        """Return some of the stretches."""
        return Stretches(self.link[chosen], self.start[chosen], self.stop[chosen])


class Shares(NamedTuple):
    """The share of a link's ground length that lies in a zone, for each pair that has one."""

    link: Ints
    zone: Ints
    share: Floats


@dataclass(frozen=True, eq=False)
class Zones:
    """Valid polygons. They may overlap."""

    shapes: NDArray[np.object_]
    crs: str

    @classmethod
    def from_frame(cls, frame: Any) -> Self:
        """Take the rows of a GeoDataFrame, as `read_polygons` gives it."""
        return cls(np.array(frame.geometry.to_numpy(), dtype=object), frame.crs.to_wkt())

    def __reduce__(self) -> tuple[type[Self], tuple[NDArray[np.object_], str]]:
        return type(self), (self.shapes, self.crs)

    def containing(self, track: Track, stretches: Stretches) -> tuple[Ints, Ints]:
        """Return each pair of a stretch, cut at these borders, and a zone that it lies in."""
        import shapely

        xy = self._place(track, _middles(track, stretches)) + self._nudge
        placed = np.flatnonzero(np.isfinite(xy).all(axis=1))
        point, zone = self._shape_tree.query(shapely.points(xy[placed]))
        with _PREPARED:
            shapely.prepare(self.shapes)
            is_inside = shapely.intersects_xy(self.shapes[zone], xy[placed[point]])
        return placed[point[is_inside]], zone[is_inside]

    def crossings(self, track: Track) -> Iterator[Floats]:
        """Yield the positions at which a track crosses a border."""
        start = np.flatnonzero((track.segment_m > 0) & self._is_near(track)[track.lines.link])
        steps = np.ceil(track.segment_m[start] / STEP_M).astype(np.int64)
        for part in bounded_slices(steps, MOST_STEPS_AT_ONCE):
            segment, rank = expand(steps[part])
            vertex, count = start[part][segment], steps[part][segment]
            yield from self._step_crossings(
                track, vertex + rank / count, vertex + (rank + 1) / count
            )

    def _step_crossings(self, track: Track, start: Floats, stop: Floats) -> Iterator[Floats]:
        import shapely

        # Most steps end where the next begins, and each place is projected only once.
        is_last = np.r_[stop[:-1] != start[1:], True]
        tail = self._place(track, start)
        head = np.roll(tail, -1, axis=0)
        head[is_last] = self._place(track, stop[is_last])
        with np.errstate(invalid="ignore"):
            is_whole = np.abs(head - tail).max(axis=1) * metres_per_unit(self.crs) < SEAM_JUMP_M
        if not is_whole.all():  # a step over the seam of the zones' map is a stretch of its own
            torn = ~is_whole & (np.isfinite(tail[:, 0]) | np.isfinite(head[:, 0]))
            yield np.r_[start[torn], stop[torn]]
            start, stop, tail, head = (values[is_whole] for values in (start, stop, tail, head))
        if len(start) == 0:
            return
        low, high = np.minimum(tail, head), np.maximum(tail, head) + 2 * self._nudge
        step, edge = self._edge_tree.query(shapely.box(*low.T, *high.T))
        along = _meeting(tail[step], head[step], self._edges[edge], self._nudge)
        step, along = step[~np.isnan(along)], along[~np.isnan(along)]
        yield start[step] + along * (stop - start)[step]

    def _is_near(self, track: Track) -> Bools:
        """Mark the links that may touch a border, to spare the others the work of small steps."""
        import shapely

        lines = track.lines
        same = same_crs(track.crs, self.crs)
        xy = self._wrapped(
            *((lines.x, lines.y) if same else from_lonlat(self.crs, track.lon, track.lat))
        )
        first = np.flatnonzero(np.diff(lines.link, prepend=-1))
        low, high = np.minimum.reduceat(xy, first), np.maximum.reduceat(xy, first)
        is_placed = (np.isfinite(low) & np.isfinite(high)).all(axis=1)
        first, low, high = first[is_placed], low[is_placed], high[is_placed]
        # In another CRS a segment bows, but one of moderate length by far less than this.
        bow = 0.1 * (high - low).max(axis=1, keepdims=True) + 2 * self._nudge
        touching = self._edge_tree.query(shapely.box(*(low - bow).T, *(high + bow).T))[0]
        is_near = np.ones(lines.count, bool)
        is_near[np.delete(lines.link[first], touching)] = False
        is_near[lines.link[track.segment_m > _LONGEST_SIEVED_M]] = True
        return is_near

    def _place(self, track: Track, position: Floats) -> Floats:
        """Return positions as coordinates (point × 2) in the zones' CRS."""
        x, y = _points(track, position)
        if not same_crs(track.crs, self.crs):
            x, y = from_lonlat(self.crs, *to_lonlat(track.crs, x, y))
        return self._wrapped(x, y)

    def _wrapped(self, x: Floats, y: Floats) -> Floats:
        if crs_of(self.crs).is_geographic:
            x = near_longitude(x, self._middle_x)
        return np.column_stack([x, y])

    @cached_property
    def _nudge(self) -> Floats:
        nudge: Floats = _NUDGE_M / metres_per_unit(self.crs)
        return nudge

    @cached_property
    def _middle_x(self) -> float:
        import shapely

        return float(shapely.total_bounds(self.shapes)[::2].mean())

    @cached_property
    def _edges(self) -> Floats:
        """Every edge of every ring: edge × end × coordinate."""
        import shapely

        rings = shapely.get_rings(shapely.get_parts(self.shapes))
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        edges: Floats = np.stack([xy[:-1], xy[1:]], axis=1)[ring[:-1] == ring[1:]]
        return edges

    @cached_property
    def _shape_tree(self) -> Any:
        import shapely

        return shapely.STRtree(self.shapes)

    @cached_property
    def _edge_tree(self) -> Any:
        import shapely

        return shapely.STRtree(shapely.linestrings(self._edges))


def zone_shares(track: Track, zones: Zones) -> Shares:
    """Share links among zones. A link of no length lies wholly where it stands."""
    stretches = cut_at_borders(track, [zones])
    stretch, zone = zones.containing(track, stretches)
    count = len(zones.shapes)
    pairs, pair = np.unique(stretches.link[stretch] * count + zone, return_inverse=True)
    share = sum_by(pair, shares_of_link(track, stretches)[stretch], len(pairs))
    return Shares(pairs // count, pairs % count, share)


def cut_at_borders(track: Track, borders: Sequence[Zones]) -> Stretches:
    """Cut each line of each link wherever it crosses a border."""
    lines = track.lines
    last = np.flatnonzero(~lines.joined)
    first = np.r_[0, last[:-1] + 1][: len(last)]
    found = (position for zones in borders for position in zones.crossings(track))
    cuts = np.unique(np.concatenate([np.zeros(0), *found]))
    distance_m = _distances_m(track)
    cut_m, line = (
        np.interp(cuts, np.arange(len(distance_m)), distance_m),
        np.searchsorted(last, cuts),
    )
    before_m = np.maximum(np.r_[0, cut_m[:-1]], distance_m[first[line]])
    cuts = cuts[np.minimum(cut_m - before_m, distance_m[last[line]] - cut_m) > SHORTEST_STRETCH_M]
    start, stop = np.sort(np.r_[first, cuts]), np.sort(np.r_[cuts, last])
    link = lines.link[start.astype(np.int64)]

    # Lines of no length carry nothing, unless the link has no others: then its first does.
    length_m = sum_by(lines.link, track.segment_m, lines.count)
    line = np.searchsorted(last, start)
    has_length = distance_m[last[line]] > distance_m[first[line]]
    is_first = np.diff(link, prepend=-1) > 0
    return Stretches(link, start, stop).take(has_length | (is_first & (length_m[link] == 0)))


def shares_of_link(track: Track, stretches: Stretches) -> Floats:
    """Return each stretch's share of the ground length of its link."""
    share = np.ones(len(stretches.link))
    is_one_of_several = np.bincount(stretches.link)[stretches.link] > 1
    if is_one_of_several.any():
        several = stretches.take(is_one_of_several)
        length_m = link_lengths_m(locate(stretch_lines(track, several), track.crs))
        share[is_one_of_several] = length_m / sum_by(several.link, length_m, 0)[several.link]
    return share


def stretch_lines(track: Track, stretches: Stretches) -> Lines:
    """Return the stretches as links of their own, in the track's CRS."""
    below = np.floor(stretches.start)
    counts = (np.ceil(stretches.stop) - below).astype(np.int64) + 1
    stretch, rank = expand(counts)
    vertex: Floats = below[stretch] + rank.astype(np.float64)
    position = np.clip(vertex, stretches.start[stretch], stretches.stop[stretch])
    return Lines(*_points(track, position), stretch, rank < counts[stretch] - 1, len(counts))


def stretch_wkb(track: Track, stretches: Stretches) -> pa.Array:
    """Return each stretch as one WKB line."""
    import shapely

    lines = stretch_lines(track, stretches)
    shapes = shapely.linestrings(lines.x, lines.y, indices=lines.link) if lines.count else []
    return pa.array(shapely.to_wkb(shapes, byte_order=1), pa.binary())


def _meeting(tail: Floats, head: Floats, edges: Floats, nudge: Floats) -> Floats:
    """Return how far along each step it crosses its edge, or NaN if it does not."""

    def cross(first: Floats, second: Floats) -> Floats:
        return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]

    step, edge, gap = head - tail, edges[:, 1] - edges[:, 0], edges[:, 0] - tail
    turn = cross(step, edge)
    along, on_edge = ratio(cross(gap - nudge, edge), turn), ratio(cross(gap - nudge, step), turn)
    # A cut too many does no harm, so the ends are generous.
    meets = (np.abs(along - 0.5) <= 0.5 + 1e-9) & (np.abs(on_edge - 0.5) <= 0.5 + 1e-9)
    exact = ratio(cross(gap, edge), turn)
    is_grazing = np.abs(exact - along) * np.hypot(*step.T) > 100 * nudge[0]
    return np.where(meets, np.clip(np.where(is_grazing, along, exact), 0, 1), np.nan)


def _distances_m(track: Track) -> Floats:
    """Return the distance from the first vertex to each, with nothing for the gaps."""
    return np.concatenate([np.zeros(1), np.cumsum(track.segment_m[:-1])])


def _middles(track: Track, stretches: Stretches) -> Floats:
    distance_m = _distances_m(track)
    vertices = np.arange(len(distance_m))
    middle_m = np.mean([np.interp(end, vertices, distance_m) for end in stretches[1:]], axis=0)
    vertex = np.searchsorted(distance_m, middle_m, side="right") - 1
    along = ratio(middle_m - distance_m[vertex], track.segment_m[vertex], otherwise=0.0)
    middle: Floats = np.clip(vertex + along, stretches.start, stretches.stop)
    return middle


def _points(track: Track, position: Floats) -> tuple[Floats, Floats]:
    """Return positions as coordinates in the track's CRS. Vertices come back bit for bit."""
    before, after = np.floor(position).astype(np.int64), np.ceil(position).astype(np.int64)
    along, lines = position - before, track.lines
    x_step = lines.x[after] - lines.x[before]
    x = lines.x[before] + along * x_step
    y = lines.y[before] + along * (lines.y[after] - lines.y[before])
    drawn_m = np.abs(x_step) * metres_per_unit(track.crs)
    jumps = drawn_m > 10 * np.maximum(track.segment_m[before], SEAM_JUMP_M)
    if jumps.any():  # over the antimeridian
        before, after, along = before[jumps], after[jumps], along[jumps]
        lon = track.lon[before] + along * shorter_way(track.lon[after] - track.lon[before])
        lat = track.lat[before] + along * (track.lat[after] - track.lat[before])
        x[jumps], y[jumps] = from_lonlat(track.crs, shorter_way(lon), lat)
    return x, y
