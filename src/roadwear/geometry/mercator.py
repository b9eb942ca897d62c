"""Web Mercator, for drawing and for asking what lies near what. No result is measured in it."""

from dataclasses import replace

import numpy as np

from roadwear.arrays import Floats
from roadwear.geometry.crs import near_longitude, to_lonlat
from roadwear.geometry.lengths import EQUATORIAL_RADIUS_M
from roadwear.geometry.lines import Lines

_HIGHEST_LATITUDE = 89.0


def central_longitude(lon: Floats) -> float:
    """Return the middle of some longitudes, which may lie astride the antimeridian.

    >>> round(central_longitude(np.array([179.0, -177.0])))
    -179
    """
    angle = np.radians(lon[np.isfinite(lon)][:: len(lon) // 1000 + 1])
    return float(np.degrees(np.arctan2(np.sin(angle).sum(), np.cos(angle).sum())))


def to_mercator(lon: Floats, lat: Floats, centre_lon: float | Floats) -> tuple[Floats, Floats]:
    """Project points, with the map's seam opposite `centre_lon`."""
    lon = near_longitude(lon, centre_lon)
    north = np.radians(np.clip(lat, -_HIGHEST_LATITUDE, _HIGHEST_LATITUDE))
    return EQUATORIAL_RADIUS_M * np.radians(lon), EQUATORIAL_RADIUS_M * np.arcsinh(np.tan(north))


def from_mercator(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Undo `to_mercator`."""
    lat = np.arctan(np.sinh(y / EQUATORIAL_RADIUS_M))
    return np.degrees(x / EQUATORIAL_RADIUS_M), np.degrees(lat)


def stretch_at(y: Floats) -> Floats:
    """Return the map's units in a metre of ground."""
    stretch: Floats = np.cosh(y / EQUATORIAL_RADIUS_M)
    return stretch


def mercator_lines(lines: Lines, crs: str, centre_lon: float | None = None) -> Lines:
    """Project lines, by default with the seam as far from them as can be."""
    lon, lat = to_lonlat(crs, lines.x, lines.y)
    x, y = to_mercator(lon, lat, central_longitude(lon) if centre_lon is None else centre_lon)
    return replace(lines, x=x, y=y)


def middle_longitude(lines: Lines) -> float:
    """Return the mean longitude of projected lines, so that other things can be put beside them."""
    return float(np.degrees(lines.x.mean() / EQUATORIAL_RADIUS_M))
