"""Write occupied cells as CF NetCDF."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from roadwear.files.paths import library_path
from roadwear.gridding.areas import window_areas_m2
from roadwear.gridding.cells import Cells
from roadwear.gridding.cf import CELL_AREA, ON_GRID, Field, axes, grid_mapping
from roadwear.gridding.chunks import AREA, CHUNK_SIDE, chunk_shape, fill_variables
from roadwear.gridding.grid import RegularGrid, Window

_MOST_STRIP_COLUMNS = 8 * CHUNK_SIDE


def write_netcdf(
    path: Path,
    grid: RegularGrid,
    cells: Cells,
    fields: Mapping[str, Field],
    attributes: Mapping[str, Any],
    workers: int | None = None,
) -> None:
    """Write one compressed float32 variable for each field."""
    import netCDF4

    with netCDF4.Dataset(library_path(path), "w") as dataset:
        dataset.setncatts(attributes)
        dimensions = _define_grid(dataset, grid)
        for name, field in fields.items():
            add_field(dataset, grid, name, dimensions, field.attributes | ON_GRID)
    weights = {name: field.weights for name, field in fields.items()}
    fill_variables(path, grid, cells, weights, workers)


def add_grid(dataset: Any, grid: RegularGrid) -> tuple[str, str]:
    """Give an open netCDF4 dataset its axes, `crs` and `cell_area`; return the dimensions."""
    dimensions = _define_grid(dataset, grid)
    for strip, where in strips(grid):
        dataset[AREA][where] = window_areas_m2(grid, strip)
    return dimensions


def _define_grid(dataset: Any, grid: RegularGrid) -> tuple[str, str]:
    north, east = axes(grid)
    dataset.createDimension("bnds", 2)
    for axis in (north, east):
        dataset.createDimension(axis.name, len(axis.centres))
        centres = dataset.createVariable(axis.name, "f8", (axis.name,))
        centres.setncatts(axis.attributes)
        centres[:] = axis.centres
        dataset.createVariable(axis.attributes["bounds"], "f8", (axis.name, "bnds"))[:] = (
            axis.bounds
        )
    mapping = dataset.createVariable("crs", "i4")
    mapping.setncatts(grid_mapping(grid))
    mapping.assignValue(0)
    add_field(dataset, grid, AREA, (north.name, east.name), CELL_AREA)
    return north.name, east.name


def add_field(
    dataset: Any,
    grid: RegularGrid,
    name: str,
    dimensions: tuple[str, ...],
    attributes: Mapping[str, Any],
) -> Any:
    """Create a compressed float32 variable whose last two dimensions are the grid's."""
    chunk = [1] * (len(dimensions) - 2) + list(chunk_shape(grid))
    variable = dataset.createVariable(
        name, "f4", dimensions, "zlib", complevel=1, shuffle=False, chunksizes=chunk, chunk_cache=1
    )
    variable.setncatts(attributes)
    variable.set_auto_maskandscale(False)
    return variable


def strips(grid: RegularGrid) -> Iterator[tuple[Window, tuple[slice, slice]]]:
    """Yield blocks of whole chunks that cover the grid, each with its place in a variable."""
    column, row, columns, rows = grid.window
    for south in range(0, rows, CHUNK_SIDE):
        for west in range(0, columns, _MOST_STRIP_COLUMNS):
            width, height = min(_MOST_STRIP_COLUMNS, columns - west), min(CHUNK_SIDE, rows - south)
            where = (slice(south, south + height), slice(west, west + width))
            yield Window(column + west, row + south, width, height), where
