"""The geometry of a network as a whole: where it lies, how long it is, and what is drawn twice."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roadwear.arrays import Floats, Ints
from roadwear.geometry.crs import LONLAT, crs_of, to_lonlat
from roadwear.geometry.lengths import impossible_vertices, link_lengths_m, locate
from roadwear.geometry.lines import Lines, decode
from roadwear.gis.source import END_POINTS, GEOMETRY, Source
from roadwear.network.column_names import words_in

# National and European systems in which road data often comes without saying so.
_COMMON_CRS = (
    *(2154, 27700, 28992, 31370, 2056, 21781, 31287, 3006, 3067, 2180, 2157, 3763),
    *(25830, 25831, 25832, 25833, 31467, 31468, 3035),
)
_END_WORDS = {
    "x": "x lon long lng longitude easting east rechtswert",
    "y": "y lat latitude northing north hochwert",
    "start": "start from begin first origin source a 1 d deb debut von anfang ini inicio van fra",
    "end": "end to last dest destination target b 2 f fin bis nach ende naar til",
}

Box = tuple[float, float, float, float]


class Shapes(NamedTuple):
    """One figure for each link."""

    drawn_km: Floats  # NaN where there is no line, or no CRS
    twin: Ints  # the first link with the same vertices; itself if there is none


def end_point_columns(names: list[str]) -> dict[str, str]:
    """Return the columns that seem to hold the two ends of each link, if all four are there.

    >>> end_point_columns(["xD", "yD", "zD", "xF", "yF"])
    {'x_start': 'xD', 'y_start': 'yD', 'x_end': 'xF', 'y_end': 'yF'}
    """
    found: dict[str, str] = {}
    for field in END_POINTS:
        axes, ends = (_END_WORDS[part].replace(" ", "|") for part in field.split("_"))
        pattern = f"({axes})(coord|node)?({ends})|({ends})(node)?({axes})(coord)?"
        fitting = [name for name in names if re.fullmatch(pattern, "".join(words_in(name)))]
        # Where a table has both, take the four in one system.
        fitting.sort(key=lambda name: not re.search("(?i)lon|lat|lng", name))
        found |= {field: fitting[0]} if fitting else {}
    return found if len(found) == len(END_POINTS) else {}


def extent_of(sources: list[Source]) -> Box | None:
    """Return the box around all lines, in their own coordinates."""
    low, high = np.full(2, np.inf), np.full(2, -np.inf)
    for source in sources:
        for rows in source.read([GEOMETRY]):
            lines, _ = decode(rows[GEOMETRY])
            xy = np.array([lines.x, lines.y])[:, np.isfinite(lines.x + lines.y)]
            low = np.minimum(low, xy.min(axis=1, initial=np.inf))
            high = np.maximum(high, xy.max(axis=1, initial=-np.inf))
    west, south, east, north = np.r_[low, high].tolist()
    return (west, south, east, north) if west <= east else None


def centre_of(extent: Box, crs: str) -> tuple[float, float]:
    """Return the longitude and latitude of a box's middle."""
    lon, lat = to_lonlat(crs, *(np.array([extent[i] + extent[i + 2]]) / 2 for i in (0, 1)))
    return float(lon[0]), float(lat[0])


def possible_crs(extent: Box) -> list[str]:
    """Return the common systems in whose own area the coordinates would lie."""
    west, south, east, north = extent
    if max(-west, east) <= 180 and max(-south, north) <= 90:
        return [LONLAT]
    fitting = []
    for crs in (f"EPSG:{code}" for code in _COMMON_CRS):
        area = crs_of(crs).area_of_use
        lon, lat = to_lonlat(crs, np.array([west, east]), np.array([south, north]))
        assert area is not None
        inside = (lon > area.west - 1) & (lon < area.east + 1)
        if (inside & (lat > area.south - 1) & (lat < area.north + 1)).all():
            fitting.append(crs)
    return fitting


def survey_shapes(sources: list[Source], crs: str) -> Shapes:
    """Measure every link, and find those that have the same vertices, in either direction."""
    lengths, prints = [], []
    for source in sources:
        for rows in filter(len, source.read([GEOMETRY])):
            lines, _ = decode(rows[GEOMETRY])
            prints.append(_fingerprints(lines))
            drawn_km = np.full(lines.count, np.nan)
            if crs:
                track = locate(lines, crs)
                drawn_km[lines.link] = link_lengths_m(track)[lines.link] / 1000
                drawn_km[lines.link[impossible_vertices(track)]] = np.nan
            lengths.append(drawn_km)
    fingerprints = np.concatenate(prints)
    _, first, group = np.unique(fingerprints, return_index=True, return_inverse=True)
    twin = np.where(fingerprints == 0, np.arange(len(group)), first[group])
    return Shapes(np.concatenate(lengths), twin)


def _fingerprints(lines: Lines) -> NDArray[np.uint64]:
    """Sum a 64-bit hash of each vertex, so that their order does not count. No line gives 0."""
    mixed = np.zeros(len(lines.x), np.uint64)
    for axis in (lines.x, lines.y, lines.x):
        mixed = (mixed ^ (axis + 0.0).view(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(32)
    sums = np.zeros(lines.count, np.uint64)
    np.add.at(sums, lines.link, mixed)
    return sums
