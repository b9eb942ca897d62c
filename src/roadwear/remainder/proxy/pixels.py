"""Bring the pixels of a raster onto a grid's map, as the quadrangles through their corners."""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial.chebyshev import chebpts2, chebvander

from roadwear.arrays import Floats
from roadwear.geometry.crs import metres_per_unit, same_crs
from roadwear.gridding.cutting import in_cells, snapped
from roadwear.gridding.grid import RegularGrid, Window
from roadwear.remainder.proxy.placing import (
    Outlines,
    Placed,
    Points,
    on_map,
    place_polygons,
    positions,
    seam_in_cells,
)
from roadwear.remainder.proxy.raster import Block, Raster
from roadwear.remainder.proxy.shapes import SMALL_M, quadrangles

_NODES = 10  # a side
_TOLERANCE_M = 1e-3
_QUADRANGLES_AT_ONCE = 16_384


def place_block(raster: Raster, block: Block, grid: RegularGrid) -> Iterator[Placed]:
    """Yield all the weight of a block."""
    yield from place_polygons(block.pieces, grid)
    window = block.window
    row, column = np.nonzero(block.weights)
    weights = block.weights[row, column]
    if raster.pixel_m > SMALL_M:  # their edges bend, and the map's scale varies on them
        pixels = raster.polygons(column + window.column, row + window.row, weights)
        yield from place_polygons(pixels, grid)
        return
    if len(weights) == 0:
        return

    width = window.columns + 1
    corner = row * width + column + np.array([[0], [1], [width + 1], [width]])
    x, y = (
        snapped(each).ravel()[corner] for each in in_cells(grid, *_corners(raster, window, grid))
    )
    west, south = np.floor(x.min(axis=0)), np.floor(y.min(axis=0))
    span = np.maximum(x.max(axis=0) - west, y.max(axis=0) - south)
    in_one_cell = span <= 1
    yield Points(west[in_one_cell], south[in_one_cell], weights[in_one_cell])

    is_torn = span > 1 + seam_in_cells(grid)  # across the seam or the rim of the map
    if is_torn.any():
        centres = raster.xy(column[is_torn] + window.column + 0.5, row[is_torn] + window.row + 0.5)
        yield Points(*positions(raster.crs, *centres, grid), weights[is_torn])

    straddling = np.flatnonzero(~in_one_cell & ~is_torn)
    for start in range(0, len(straddling), _QUADRANGLES_AT_ONCE):
        some = straddling[start : start + _QUADRANGLES_AT_ONCE]
        yield Outlines(quadrangles(x[:, some].T, y[:, some].T), weights[some])


def _corners(raster: Raster, window: Window, grid: RegularGrid) -> tuple[Floats, Floats]:
    """Return the corners of a window's pixels in the grid's CRS, as row × column.

    Projecting each would take most of the time. A polynomial through a few does as well, unless
    the window holds a seam, a rim or a jump between datum shifts, which points between them show.
    """

    def projected(across: Floats, down: Floats) -> tuple[Floats, Floats]:
        column = window.column + (across + 1) / 2 * window.columns
        row = window.row + (down[:, None] + 1) / 2 * window.rows
        return on_map(raster.crs, *raster.xy(column, row), grid)

    def fitted(across: Floats, down: Floats) -> tuple[Floats, Floats]:
        by_column, by_row = (chebvander(each, _NODES - 1) @ inverse for each in (across, down))
        # By einsum, whose bits do not depend on the threads of a BLAS.
        x, y = (np.einsum("rn,nc->rc", by_row, each @ by_column.T) for each in at_nodes)
        return x, y

    across, down = np.linspace(-1, 1, window.columns + 1), np.linspace(-1, 1, window.rows + 1)
    if not same_crs(raster.crs, grid.crs):
        nodes, probes = chebpts2(_NODES), np.linspace(-1, 1, 3 * _NODES)
        inverse, at_nodes = np.linalg.inv(chebvander(nodes, _NODES - 1)), projected(nodes, nodes)
        with np.errstate(invalid="ignore"):
            error = np.abs(np.subtract(fitted(probes, probes), projected(probes, probes)))
        if error.max() * metres_per_unit(grid.crs) < _TOLERANCE_M:
            return fitted(across, down)
    return projected(across, down)
