"""Links as straight segments in a metric CRS, each with its share of its link's mass."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from roadwear.arrays import Bools, Floats, Ints, expand, ratio, sum_by
from roadwear.errors import InputError
from roadwear.geometry.crs import crs_label, from_lonlat, same_crs
from roadwear.geometry.lengths import STEP_M, Track, locate
from roadwear.geometry.lines import Lines
from roadwear.geometry.zones import Stretches, Zones, cut_at_borders, shares_of_link, stretch_lines

Box = tuple[float, float, float, float]

DECIMALS = 2  # of the coordinates in a file
# GRAL takes a segment of 0.1 m or less for a vertical line, and AERMOD emits nothing from a point.
SHORTEST_M = 0.2
# GRAL drops a segment that touches the edge of its domain.
INSET_M = 0.02
_ROUNDING_M = 10.0**-DECIMALS


class Segments(NamedTuple):
    """Straight segments, in the order of their links and along each link."""

    link: Ints
    share: Floats  # of the link's ground length
    start: Floats  # segment × (x, y)
    end: Floats

    @property
    def length_m(self) -> Floats:
        """The length between the ends, which is what a model multiplies a rate by."""
        length_m: Floats = np.hypot(*(self.end - self.start).T)
        return length_m

    @property
    def geometries(self) -> NDArray[Any]:
        """Each as a LineString."""
        return np.asarray(shapely.linestrings(np.stack([self.start, self.end], axis=1)))

    def take(self, chosen: Ints | Bools) -> "Segments":
        """Return some of the segments."""
        return Segments(self.link[chosen], self.share[chosen], self.start[chosen], self.end[chosen])


def straighten(
    track: Track, crs: str, domain: Box | None, tolerance_m: float
) -> tuple[Segments, Floats]:
    """Return the segments inside the domain, and each link's share that lies outside.

    A segment carries the mass of the stretch of road that it stands for, however winding.
    """
    zones = [Zones(np.array([shapely.box(*domain)]), crs)] if domain else []
    stretches = cut_at_borders(track, zones)
    share = shares_of_link(track, stretches)
    is_inside = np.full(len(share), not zones)
    if zones:
        is_inside[zones[0].containing(track, stretches)[0]] = True
    outside = sum_by(stretches.link, share * ~is_inside, track.lines.count)
    stretches, share = stretches.take(is_inside), share[is_inside]
    if len(share) == 0:
        return Segments(stretches.link, share, np.zeros((0, 2)), np.zeros((0, 2))), outside

    fine = _in_steps(locate(stretch_lines(track, stretches), track.crs))
    xy, stretch = _projected(fine, crs), fine.lines.link
    corner = _corners(xy, fine.lines, max(tolerance_m - _ROUNDING_M, _ROUNDING_M / 2))
    is_pair = stretch[corner[:-1]] == stretch[corner[1:]]
    first, last = corner[:-1][is_pair], corner[1:][is_pair]
    ground_m = np.add.reduceat(fine.segment_m, first)
    stretch = stretch[first]
    of_stretch = ratio(ground_m, sum_by(stretch, ground_m, 0)[stretch], otherwise=1.0)
    segments = Segments(stretches.link[stretch], share[stretch] * of_stretch, xy[first], xy[last])
    return segments.take(segments.share > 0), outside


def divided(segments: Segments, longest_m: Floats) -> Segments:
    """Divide each segment into the fewest equal pieces that stay within a length once rounded."""
    pieces = np.maximum(np.ceil(segments.length_m / (longest_m - 2 * _ROUNDING_M)), 1)
    segment, rank = expand(pieces.astype(np.int64))
    link, share, start, end = segments.take(segment)
    step = (end - start) / pieces[segment, None]
    start = start + rank[:, None] * step
    return Segments(link, share / pieces[segment], start, start + step)


def as_written(segments: Segments, domain: Box | None, shortest_m: float = SHORTEST_M) -> Segments:
    """Bring the ends inside the domain, lengthen what is too short, and round."""
    west, south, east, north = domain or (-np.inf, -np.inf, np.inf, np.inf)
    low, high = np.array([west, south]) + INSET_M, np.array([east, north]) - INSET_M
    start, end = np.clip(segments.start, low, high), np.clip(segments.end, low, high)
    length_m = np.hypot(*(end - start).T)[:, None]
    is_short = length_m < shortest_m
    half = np.where(length_m > 0, ratio(end - start, length_m), [1.0, 0.0]) * shortest_m / 2
    middle = np.clip((start + end) / 2, low + abs(half), high - abs(half))
    return segments._replace(
        start=np.where(is_short, middle - half, start).round(DECIMALS),
        end=np.where(is_short, middle + half, end).round(DECIMALS),
    )


def _in_steps(track: Track) -> Track:
    """Add vertices, as a long segment that is straight in one CRS is bent in another."""
    vertex = np.flatnonzero(track.lines.joined)
    steps = np.maximum(np.ceil(track.segment_m[vertex] / STEP_M), 1).astype(np.int64)
    segment, rank = expand(steps)
    vertex, steps = vertex[segment], steps[segment]
    link = track.lines.link[vertex]
    ends = stretch_lines(track, Stretches(link, vertex + rank / steps, vertex + (rank + 1) / steps))
    # A step ends where the next begins, so only a link's last step gives both its ends.
    link = link[ends.link]
    joined = np.r_[link[1:] == link[:-1], False]
    kept = ends.joined | ~joined
    lines = Lines(ends.x[kept], ends.y[kept], link[kept], joined[kept], track.lines.count)
    return locate(lines, track.crs)


def _projected(track: Track, crs: str) -> Floats:
    if same_crs(track.crs, crs):
        return np.column_stack([track.lines.x, track.lines.y])
    xy = np.column_stack(from_lonlat(crs, track.lon, track.lat))
    if not np.isfinite(xy).all():
        raise InputError(
            f"Some links have no place in {crs_label(crs)}. "
            "Give the model's own --crs, and its --domain."
        )
    return xy


def _corners(xy: Floats, lines: Lines, tolerance_m: float) -> Ints:
    """Return the vertices that Douglas–Peucker keeps. Their index rides along as the height."""
    shapes = shapely.linestrings(np.column_stack([xy, np.arange(len(xy))]), indices=lines.link)
    simple = shapely.simplify(shapes, tolerance_m, preserve_topology=False)
    is_corner = ~lines.joined | np.r_[True, ~lines.joined[:-1]]
    is_corner[shapely.get_coordinates(simple, include_z=True)[:, 2].astype(np.int64)] = True
    return np.flatnonzero(is_corner)
