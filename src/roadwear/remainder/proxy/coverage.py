"""The exact part of each cell that a polygon covers, for many polygons at once.

The area within a ring is the area under its top edges less that under its bottom edges. So each
edge is cut at the cells' sides. A piece gives its own cell the trapezium beneath it, and every
cell further down the column its whole width. A north-south edge has no width, and needs none.
"""

from typing import NamedTuple

import numpy as np

from roadwear.arrays import Floats, Ints, expand
from roadwear.geometry.lines import Lines
from roadwear.gridding.cells import sum_cells
from roadwear.gridding.cutting import cut_axis, snapped
from roadwear.gridding.grid import Window

_ROUNDING = 1e-12  # of a cell: what edges that cancel each other may leave


class Coverage(NamedTuple):
    """Each pair of a polygon and a cell that share some area."""

    shape: Ints
    column: Ints
    row: Ints
    fraction: Floats  # of the cell


def coverage(rings: Lines, window: Window) -> Coverage:
    """Return what valid polygons cover of a window. Holes must run against their outer rings.

    Coordinates are counted in cells.

    >>> from roadwear.remainder.proxy.shapes import quadrangles
    >>> square = quadrangles(np.array([[0.5, 2, 2, 0.5]]), np.array([[0, 0, 0.5, 0.5]]))
    >>> coverage(square, Window(0, 0, 9, 9)).fraction
    array([0.25, 0.5 ])
    """
    shape, column, row, width, height = _pieces(rings, window)
    if len(shape) == 0:
        return Coverage(shape, column, row, width)

    # One row more at each end gathers what lies above and below the window.
    top, depths = window.row + window.rows, window.rows + 2
    stack = shape * window.columns + (column - window.column)
    depth = np.clip(top - row, 0, depths - 1)
    sums = sum_cells(stack * depths + depth, np.stack([width * height, width]))
    (stack, depth), (beneath, width) = np.divmod(sums.keys, depths), sums.values

    # The widths of a stack add up to zero, so one running sum serves all, but for rounding.
    above = np.cumsum(width) - width
    is_first = np.diff(stack, prepend=-1) > 0
    above -= above[is_first][np.cumsum(is_first) - 1]
    fraction = np.abs(above + beneath)
    cut = np.flatnonzero((fraction > _ROUNDING) & (depth > 0) & (depth < depths - 1))

    # The cells between two that hold pieces are covered by the widths above them.
    floors = np.flatnonzero((np.abs(above) > _ROUNDING) & ~is_first)
    gap, rank = expand(depth[floors] - depth[floors - 1] - 1)
    floor = floors[gap]
    shape, column = np.divmod(stack[np.r_[cut, floor]], window.columns)
    row = top - np.r_[depth[cut], depth[floor] - 1 - rank]
    return Coverage(shape, column + window.column, row, np.r_[fraction[cut], np.abs(above[floor])])


def _pieces(rings: Lines, window: Window) -> tuple[Ints, Ints, Ints, Floats, Floats]:
    """Cut edges at the cells' sides: each piece's polygon, cell, signed width and mean height."""
    x, y = snapped(rings.x), snapped(rings.y)
    left, right = window.column, window.column + window.columns
    bottom, top = window.row, window.row + window.rows
    west, east = np.maximum(np.minimum(x[:-1], x[1:]), left), np.maximum(x[:-1], x[1:])
    east = np.minimum(east, right)
    start = np.flatnonzero(rings.joined[:-1] & (west < east))
    west, east = west[start], east[start]

    edge, column, _, _ = cut_axis(west, east)
    start, west, east = start[edge], np.maximum(west[edge], column), east[edge]
    east = np.minimum(east, column + 1)
    x_from, y_from = x[start], y[start]
    run = x[start + 1] - x_from
    slope = (y[start + 1] - y_from) / run
    y_west, y_east = y_from + slope * (west - x_from), y_from + slope * (east - x_from)
    low, high = np.minimum(y_west, y_east), np.maximum(y_west, y_east)
    is_beyond = (low >= top) | (high < bottom)
    high[is_beyond] = low[is_beyond]  # spares cutting them

    strip, row, enters, leaves = cut_axis(low, high)
    width = np.copysign(east - west, run)[strip] * (leaves - enters)
    height = (np.maximum(low[strip] - row, 0) + np.minimum(high[strip] - row, 1)) / 2
    return rings.link[start][strip], column[strip], row, width, height
