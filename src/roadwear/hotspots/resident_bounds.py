"""A quick upper bound on the residents near each of very many corridors: those in its box."""

from typing import Any

import numpy as np

from roadwear.arrays import Bools, Floats, Ints
from roadwear.geometry.lengths import Track, ground_distance_m, short_steps
from roadwear.hotspots.residents import people_in, to_cells

_TILE_CELLS = 1024
_MARGIN = 1.01  # for the change of a map's scale across the land near one vertex


def most_residents(
    raster: Any, track: Track, corridor_of_link: Ints, near_m: float
) -> tuple[Floats, Bools]:
    """Return for each corridor how many can at most be near it, and if the raster covers it."""
    low, high = _boxes(raster, track, corridor_of_link, near_m * _MARGIN)
    size = np.array([[raster.width], [raster.height]])
    is_covered = ((low >= 0) & (high <= size)).all(axis=0)
    low, high = np.clip(low, 0, size), np.clip(high, 0, size)
    is_on_raster = (high > low).all(axis=0)
    most = np.where(is_on_raster, np.inf, 0.0)
    small = np.flatnonzero(is_on_raster & (high - low <= _TILE_CELLS).all(axis=0))
    _, tile = np.unique(low[:, small] // _TILE_CELLS, axis=1, return_inverse=True)
    for each in np.unique(tile):
        own = small[tile.ravel() == each]
        most[own] = _in_boxes(raster, low[:, own], high[:, own])
    return most, is_covered


def _boxes(raster: Any, track: Track, corridor_of_link: Ints, near_m: float) -> Floats:
    """Return the lowest and highest column and row near each corridor: end × axis × corridor."""
    boxes = np.full((2, 2, corridor_of_link.max() + 1), np.inf)
    for part in short_steps(track):
        corridor = corridor_of_link[part.lines.link]
        has_one = corridor >= 0
        corridor, lon, lat = corridor[has_one], part.lon[has_one], part.lat[has_one]
        one, none = np.ones(len(lon)), np.zeros(len(lon))
        east, north = (
            near_m / ground_distance_m(*step, lat) for step in ((one, none), (none, one))
        )
        here, *beside = (
            np.array(to_cells(raster, *place))
            for place in ((lon, lat), (lon + east, lat), (lon, lat - np.copysign(north, lat)))
        )
        with np.errstate(invalid="ignore"):  # a place that is not on the raster's map has no bound
            reach = np.hypot(beside[0] - here, beside[1] - here)
            ends = np.nan_to_num([here - reach, -here - reach], nan=-np.inf)
        for box, end in zip(boxes.reshape(4, -1), ends.reshape(4, -1), strict=True):
            np.minimum.at(box, corridor, end)
    return np.array([boxes[0], -boxes[1]])


def _in_boxes(raster: Any, low: Floats, high: Floats) -> Floats:
    """Count the people in boxes, from a table of all those above and left of each cell's corner."""
    from rasterio.windows import Window
    from scipy.ndimage import map_coordinates

    first, last = np.floor(low.min(axis=1)), np.ceil(high.max(axis=1))
    people = people_in(raster, Window(*first.astype(int), *(last - first).astype(int)))
    before = np.pad(people.cumsum(axis=0).cumsum(axis=1), (1, 0))
    (left, top), (right, bottom) = low - first[:, None], high - first[:, None]

    def at(row: Floats, column: Floats) -> Floats:
        return np.asarray(map_coordinates(before, [row, column], order=1, mode="nearest"))

    count = at(bottom, right) - at(bottom, left) - at(top, right) + at(top, left)
    return np.where(count > 1e-12 * before[-1, -1], count, 0.0)  # the rest is rounding
