"""True ground lengths: two-dimensional, on the WGS84 ellipsoid."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from roadwear.arrays import Bools, Floats, Ints, bounded_slices, expand, sum_by
from roadwear.geometry.crs import crs_of, from_lonlat, metres_per_unit, near_longitude, to_lonlat
from roadwear.geometry.lines import Lines

EQUATORIAL_RADIUS_M = 6_378_137.0
FLATTENING = 1 / 298.257223563
ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING)

# Over one step, a line that is straight in one CRS is straight in another within a millimetre.
STEP_M = 100.0
MOST_STEPS_AT_ONCE = 500_000
# A step that spans this much of a map has jumped the map's seam, usually the antimeridian.
SEAM_JUMP_M = 1e6


@dataclass(frozen=True)
class Track:
    """Lines placed on the Earth."""

    lines: Lines
    crs: str
    lon: Floats
    lat: Floats
    segment_m: Floats  # from each vertex to the next; zero where they are not joined
    # Both measuring and cutting need the short steps, so they are kept if they are few.
    kept_steps: list["Track"] = field(default_factory=list, init=False, repr=False)


def locate(lines: Lines, crs: str) -> Track:
    """Find the longitude and latitude of every vertex, and measure the segments."""
    return _measured(lines, crs, *to_lonlat(crs, lines.x, lines.y))


def ground_distance_m(lon_step: Floats, lat_step: Floats, middle_lat: Floats) -> Floats:
    """Return the length of a short step, given in degrees, from the radii of curvature.

    The relative error is below 1e-10 at 100 m and below 1e-6 at 10 km, away from the poles.

    >>> ground_distance_m(np.array([0.001]), np.array([0.0]), np.array([0.0])).round(4)
    array([111.3195])
    """
    cos_squared = np.cos(np.radians(middle_lat)) ** 2
    inverse = 1 / (1 - ECCENTRICITY_SQUARED + ECCENTRICITY_SQUARED * cos_squared)
    north = (1 - ECCENTRICITY_SQUARED) * inverse * lat_step
    squared = inverse * (north * north + cos_squared * lon_step * lon_step)
    metres: Floats = np.sqrt(squared) * (EQUATORIAL_RADIUS_M * np.pi / 180)
    return metres


def link_lengths_m(track: Track) -> Floats:
    """Return each link's length, following every segment straight in the input's CRS."""
    total = np.zeros(track.lines.count)
    for part in short_steps(track):
        total += sum_by(part.lines.link, part.segment_m, len(total))
    return total


def short_steps(track: Track) -> Iterator[Track]:
    """Yield tracks that together cover `track` once, in segments of about `STEP_M` or less."""
    if not track.kept_steps and track.segment_m.sum() <= STEP_M * MOST_STEPS_AT_ONCE:
        # From a copy, as a track that held itself would outlive its batch.
        track.kept_steps[:] = _short_steps(replace(track))
    return iter(track.kept_steps or _short_steps(track))


def _short_steps(track: Track) -> Iterator[Track]:
    is_long = track.segment_m > STEP_M
    if not is_long.any():
        yield track
        return
    yield replace(
        track,
        lines=replace(track.lines, joined=track.lines.joined & ~is_long),
        segment_m=np.where(is_long, 0.0, track.segment_m),
    )
    start = np.flatnonzero(is_long)
    steps = np.ceil(track.segment_m[start] / STEP_M).astype(np.int64)
    for part in bounded_slices(steps, MOST_STEPS_AT_ONCE):
        yield _divided(track, start[part], steps[part])


def shorter_way(lon_step: Floats) -> Floats:
    """Bring differences of longitude into -180 to 180, leaving the others bit for bit."""
    if len(lon_step) and lon_step.min() >= -180 and lon_step.max() <= 180:
        return lon_step
    return near_longitude(lon_step, 0)


def impossible_vertices(track: Track) -> Bools:
    """Mark the vertices whose coordinates cannot exist in their CRS."""
    x, y = track.lines.x, track.lines.y
    impossible: Bools = ~((np.abs(track.lat) <= 90) & (track.lon >= -360) & (track.lon <= 360))
    if len(x) == 0 or crs_of(track.crs).is_geographic:
        return impossible
    # Projections wrap far-off coordinates in silence; those do not survive the way back.
    extremes = np.array([x.argmin(), x.argmax(), y.argmin(), y.argmax()])
    if impossible.any() or _does_not_return(track, extremes).any():
        impossible |= _does_not_return(track, np.arange(len(x)))
    return impossible


def _does_not_return(track: Track, vertex: Ints) -> Bools:
    x, y = from_lonlat(track.crs, track.lon[vertex], track.lat[vertex])
    with np.errstate(invalid="ignore"):
        gap = np.hypot(x - track.lines.x[vertex], y - track.lines.y[vertex])
    lost: Bools = ~(gap * metres_per_unit(track.crs) < 1000)
    return lost


def _measured(lines: Lines, crs: str, lon: Floats, lat: Floats) -> Track:
    segment_m = np.zeros(len(lon))
    with np.errstate(invalid="ignore", over="ignore"):  # impossible vertices are reported later
        lat_step = np.diff(lat)
        distance_m = ground_distance_m(shorter_way(np.diff(lon)), lat_step, lat[:-1] + lat_step / 2)
    np.copyto(segment_m[:-1], distance_m, where=lines.joined[:-1])
    return Track(lines, crs, lon, lat, segment_m)


def _divided(track: Track, start: Ints, steps: Ints) -> Track:
    """Divide the segments that begin at the vertices `start` into equal steps."""
    segment, rank = expand(steps + 1)
    along = rank / steps[segment]
    first = start[segment]
    x_step = track.lines.x[first + 1] - track.lines.x[first]
    x = track.lines.x[first] + along * x_step
    y = track.lines.y[first] + along * (track.lines.y[first + 1] - track.lines.y[first])
    lon, lat = to_lonlat(track.crs, x, y)

    lon_step = track.lon[first + 1] - track.lon[first]
    drawn_m = np.abs(x_step) * metres_per_unit(track.crs)
    jumps = drawn_m > np.maximum(10 * track.segment_m[first], 10 * SEAM_JUMP_M)
    if crs_of(track.crs).is_geographic:
        jumps = np.abs(lon_step) > 180
    if jumps.any():
        lon = np.where(jumps, track.lon[first] + along * shorter_way(lon_step), lon)
        lat_step = track.lat[first + 1] - track.lat[first]
        lat = np.where(jumps, track.lat[first] + along * lat_step, lat)
        x[jumps], y[jumps] = from_lonlat(track.crs, lon[jumps], lat[jumps])

    lines = Lines(x, y, track.lines.link[first], rank < steps[segment], track.lines.count)
    return _measured(lines, track.crs, lon, lat)
