"""The country, or the countries, of a result's remainder."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from roadwear.arrays import Floats, Ints, ratio, sum_by
from roadwear.geometry.crs import moved
from roadwear.geometry.zones import Zones
from roadwear.gridding.cells import Cells, sum_cells
from roadwear.gridding.grid import RegularGrid, columns_and_rows

_CELLS_AT_ONCE = 100_000
_INSET = 1e-7  # of a cell, so that a border along its edge does not count as touching it
Shapes = NDArray[np.object_]


def shares_by_area(
    shares: Cells, grid: RegularGrid, zones: Zones, country_of_zone: Ints, countries: int
) -> Sequence[Cells]:
    """Divide each cell among the countries that it touches, by their area in it.

    So the sea takes nothing from a cell on the coast. The last entry has the cells of no country.
    """
    tree, pieces = shapely.STRtree(zones.shapes), []
    shapely.prepare(zones.shapes)
    for start in range(0, len(shares.keys) + 1, _CELLS_AT_ONCE):
        keys = shares.keys[start : start + _CELLS_AT_ONCE]
        boxes = moved(_boxes(grid, keys), grid.crs, zones.crs)
        cell, zone = tree.query(boxes)
        touches = shapely.intersects(zones.shapes[zone], boxes[cell])
        cell, zone = cell[touches], zone[touches]
        part = _parts(boxes, cell, zones.shapes[zone])
        nowhere = np.flatnonzero(sum_by(cell, part, len(boxes)) == 0)
        country = np.r_[country_of_zone[zone], np.full(len(nowhere), countries)]
        pieces.append((start + np.r_[cell, nowhere], country, np.r_[part, np.ones(len(nowhere))]))
    cell, country, part = map(np.concatenate, zip(*pieces, strict=True))
    amount = part * shares.values[0, cell]
    owned = ((country == number) & (amount > 0) for number in range(countries + 1))
    return [sum_cells(shares.keys[cell[own]], amount[None, own]) for own in owned]


def _boxes(grid: RegularGrid, keys: Ints) -> Shapes:
    column, row = columns_and_rows(keys)
    low, high = _INSET, 1 - _INSET
    sides = grid.x_at(column + low), grid.y_at(row + low)
    return np.asarray(shapely.box(*sides, grid.x_at(column + high), grid.y_at(row + high)))


def _parts(boxes: Shapes, cell: Ints, shapes: Shapes) -> Floats:
    """Return each shape's part of its cell. Only cells that several touch need to be cut."""
    area = np.ones(len(cell))
    shared = np.bincount(cell, minlength=len(boxes))[cell] > 1
    area[shared] = shapely.area(shapely.intersection(shapes[shared], boxes[cell[shared]]))
    return ratio(area, sum_by(cell, area, len(boxes))[cell], 0.0)
