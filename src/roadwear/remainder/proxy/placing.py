"""Bring weighted polygons onto a grid's map, where they are counted in cells."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from roadwear.arrays import Floats, bounded_slices
from roadwear.geometry.crs import from_lonlat, metres_per_unit, same_crs, to_lonlat
from roadwear.geometry.lengths import SEAM_JUMP_M
from roadwear.geometry.lines import Lines
from roadwear.gridding.cutting import NOWHERE, in_cells
from roadwear.gridding.grid import RegularGrid
from roadwear.remainder.proxy.shapes import (
    SMALL_M,
    Weighted,
    ground_areas_m2,
    rings_of,
    some_rings,
)

_MOST_VERTICES_AT_ONCE = 250_000
_LARGEST_M = 2e6  # larger polygons are halved, so that the work on one stays bounded
_SAME_PLACE_M = 0.01


class Points(NamedTuple):
    """Weights that each go whole to the cell at a position."""

    column: Floats
    row: Floats
    weights: Floats


class Outlines(NamedTuple):
    """Weights that are shared among the cells which their polygons cover."""

    rings: Lines
    weights: Floats
    ground_m2: Floats | None = None  # for polygons so large that the map's scale varies on them


Placed = Points | Outlines


def on_map(crs: str, x: Floats, y: Floats, grid: RegularGrid) -> tuple[Floats, Floats]:
    """Return coordinates in the grid's CRS; infinite where there are none."""
    return (x, y) if same_crs(crs, grid.crs) else from_lonlat(grid.crs, *to_lonlat(crs, x, y))


def positions(crs: str, x: Floats, y: Floats, grid: RegularGrid) -> tuple[Floats, Floats]:
    """Count places in cells from the grid's origin. Those that its map lacks are `NOWHERE`."""
    return in_cells(grid, *on_map(crs, x, y, grid)) if x.size else (x, y)


def seam_in_cells(grid: RegularGrid) -> float:
    """Return the length beyond which a short edge must have jumped the seam of the grid's map."""
    return SEAM_JUMP_M / metres_per_unit(grid.crs) / max(grid.cell_width, grid.cell_height)


def spelt_as_grid(crs: str, bounds: Floats, grid: RegularGrid) -> str:
    """Return the grid's CRS if `crs` is the same in other words, and else `crs`.

    A needless round trip moves edges by a millimetre, which would put slivers into empty cells.
    """
    x, y = np.meshgrid(*np.linspace(bounds[:2], bounds[2:], 3).T)
    shifts_m = np.abs(np.subtract(on_map(crs, x, y, grid), (x, y))) * metres_per_unit(crs)
    return grid.crs if (shifts_m < _SAME_PLACE_M).all() else crs


def place_polygons(polygons: Weighted, grid: RegularGrid) -> Iterator[Placed]:
    """Yield all the weight of polygons, in batches of bounded size."""
    steps = shapely.length(polygons.shapes) * metres_per_unit(polygons.crs) / SMALL_M
    vertices = shapely.get_num_coordinates(polygons.shapes) + steps.astype(np.int64)
    for part in bounded_slices(vertices, _MOST_VERTICES_AT_ONCE):
        yield from _place(polygons.take(part), grid)


def as_points(polygons: Weighted, grid: RegularGrid) -> Points:
    """Put the whole weight of each polygon at one point within it."""
    x, y = shapely.get_coordinates(shapely.point_on_surface(polygons.shapes)).T
    return Points(*positions(polygons.crs, x, y, grid), polygons.weights)


def _place(polygons: Weighted, grid: RegularGrid) -> Iterator[Placed]:
    source = rings_of(polygons.shapes, polygons.crs)
    column, row = positions(polygons.crs, source.x, source.y, grid)
    rings, sizes_m = replace(source, x=column, y=row), polygons.sizes_m()

    steps = np.maximum(np.abs(np.diff(column, append=0)), np.abs(np.diff(row, append=0)))
    is_torn = (steps > seam_in_cells(grid)) | (column == NOWHERE)
    torn, edges = (
        np.bincount(rings.link[chosen], minlength=rings.count)
        for chosen in (rings.joined & is_torn, rings.joined)
    )
    is_small = sizes_m <= SMALL_M
    is_whole = (torn == 0) & (sizes_m <= _LARGEST_M)

    if (chosen := is_whole & is_small).any():
        yield Outlines(some_rings(rings, chosen), polygons.weights[chosen])
    if (chosen := is_whole & ~is_small).any():
        ground_m2 = ground_areas_m2(some_rings(source, chosen), polygons.crs)
        yield Outlines(some_rings(rings, chosen), polygons.weights[chosen], ground_m2)
    # What lies across the seam or the rim of the map is halved until only crumbs still do. No
    # halving mends a polygon that is torn all round, as at a pole that the map cannot show.
    is_crumb = ~is_whole & (is_small | ((torn > edges / 3) & (sizes_m <= _LARGEST_M)))
    if is_crumb.any():
        yield as_points(polygons.take(is_crumb), grid)
    if (chosen := ~is_whole & ~is_crumb).any():
        yield from place_polygons(polygons.take(chosen).halved(), grid)
