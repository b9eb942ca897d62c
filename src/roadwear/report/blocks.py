"""A grid of any size and projection as a bounded number of quadrilaterals in Mercator."""

from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Floats, Ints
from roadwear.geometry.crs import metres_per_unit, near_longitude, to_lonlat
from roadwear.geometry.mercator import central_longitude, to_mercator
from roadwear.gridding.areas import cell_areas_m2
from roadwear.gridding.cells import Cells, sum_cells
from roadwear.gridding.grid import RegularGrid, Window, cell_keys, columns_and_rows

# Within a patch this wide, straight interpolation is true to a few metres.
_PATCH_M, _MOST_PATCHES = 10_000, 10_000
_CELLS_AT_ONCE = 500_000


class Blocks(NamedTuple):
    """Occupied squares of `side` × `side` cells. Only the corners of patches are projected."""

    side: int
    values: Floats  # quantity × block
    area_km2: Floats
    patch: Ints
    column: Ints  # within the patch, like `row`
    row: Ints
    patch_side: int  # in blocks
    corners: Floats  # patch × (south-west, south-east, north-west, north-east) × (x, y)

    def outlines(self) -> Floats:
        """Return the corners in order round each block (block × 4 × 2)."""
        east = ((self.column[:, None] + [0, 1, 1, 0]) / self.patch_side)[..., None]
        north = ((self.row[:, None] + [0, 0, 1, 1]) / self.patch_side)[..., None]
        corner = self.corners[self.patch][:, :, None]
        lower = corner[:, 0] * (1 - east) + corner[:, 1] * east
        upper = corner[:, 2] * (1 - east) + corner[:, 3] * east
        outlines: Floats = lower + (upper - lower) * north
        return outlines


def centre_of(grid: RegularGrid, cells: Cells) -> float:
    """Return the longitude in the middle of the occupied cells."""
    column, row = columns_and_rows(cells.keys[:: len(cells.keys) // 1000 + 1])
    return central_longitude(to_lonlat(grid.crs, grid.x_at(column + 0.5), grid.y_at(row + 0.5))[0])


def to_blocks(grid: RegularGrid, cells: Cells, most: int, centre_lon: float) -> Blocks:
    """Add up cells into the smallest round blocks of which `most` or fewer are occupied."""
    sides = (step * 10**power for power in count() for step in (1, 2, 3, 5))
    side, merged = next(
        (side, merged)
        for side in sides
        if len(cells.keys) <= most * side**2 and (merged := _merged(cells, side, most)) is not None
    )
    west, south, columns, rows = grid.window
    first = np.array([west, south]) // side
    size = (np.array([west + columns, south + rows]) - 1) // side - first + 1
    window = Window(*first.tolist(), *size.tolist())
    width, height = grid.cell_width * side, grid.cell_height * side
    grid = replace(grid, cell_width=width, cell_height=height, window=window)
    column, row = columns_and_rows(merged.keys)

    patch_side = min(max(int(_PATCH_M / (max(width, height) * metres_per_unit(grid.crs))), 1), 4096)
    while True:
        keys = cell_keys(column // patch_side, row // patch_side)
        keys, patch = np.unique(keys, return_inverse=True)
        if len(keys) <= _MOST_PATCHES:
            break
        patch_side *= 2
    return Blocks(
        side,
        merged.values,
        cell_areas_m2(grid, column, row) / 1e6,
        patch,
        column % patch_side,
        row % patch_side,
        patch_side,
        _corners(grid, keys, patch_side, centre_lon),
    )


def _merged(cells: Cells, side: int, most: int) -> Cells | None:
    """Return the sums of blocks, or None as soon as there are too many."""
    if side == 1:
        return cells
    total = Cells(cells.keys[:0], cells.values[:, :0])
    for start in range(0, len(cells.keys), _CELLS_AT_ONCE):
        strip = slice(start, start + _CELLS_AT_ONCE)
        column, row = columns_and_rows(cells.keys[strip])
        keys = np.r_[total.keys, cell_keys(column // side, row // side)]
        total = sum_cells(keys, np.hstack([total.values, cells.values[:, strip]]))
        if len(total.keys) > most:
            return None
    return total


def _corners(grid: RegularGrid, keys: Ints, side: int, centre_lon: float) -> Floats:
    column, row = columns_and_rows(keys)
    x = grid.x_at((column[:, None] + [0, 1, 0, 1]) * side)
    y = grid.y_at((row[:, None] + [0, 0, 1, 1]) * side)
    lon, lat = (each.reshape(-1, 4) for each in to_lonlat(grid.crs, x.ravel(), y.ravel()))
    # A patch stays in one piece, even where it lies on the map's seam.
    own_centre = near_longitude(lon[:, :1], centre_lon)
    corners = np.stack(to_mercator(lon, lat, own_centre), axis=-1)
    is_on_earth = np.isfinite(corners).all(axis=(1, 2))
    if is_on_earth.any():
        corners[~is_on_earth] = corners[is_on_earth][0, 0]
    return corners
