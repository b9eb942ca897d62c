"""Occupied cells as an xarray Dataset whose fields are filled in only when they are read."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

from roadwear.arrays import Floats
from roadwear.gridding.areas import window_areas_m2
from roadwear.gridding.cells import Cells
from roadwear.gridding.cf import CELL_AREA, ON_GRID, Field, axes, grid_mapping
from roadwear.gridding.grid import RegularGrid, Window


def to_dataset(
    grid: RegularGrid, cells: Cells, fields: Mapping[str, Field], attributes: Mapping[str, Any]
) -> xr.Dataset:
    """Return what `write_netcdf` would write, but in float64."""
    north, east = axes(grid)

    def lazy(fill: Callable[[Window], Floats], described: dict[str, Any]) -> Any:
        array = indexing.LazilyIndexedArray(_Filled(grid, fill))
        return xr.Variable((north.name, east.name), array, described)

    variables = {
        name: lazy(partial(cells.dense, weights=field.weights), field.attributes | ON_GRID)
        for name, field in fields.items()
    }
    coordinates = {"crs": xr.Variable((), np.int32(0), grid_mapping(grid))}
    variables["cell_area"] = lazy(partial(window_areas_m2, grid), CELL_AREA)
    no_fill = {"_FillValue": None}
    for axis in (north, east):
        coordinates[axis.name] = xr.Variable(axis.name, axis.centres, axis.attributes, no_fill)
        bounds = xr.Variable((axis.name, "bnds"), axis.bounds, None, no_fill)
        coordinates[axis.attributes["bounds"]] = bounds
    dataset = xr.Dataset(variables, coordinates, dict(attributes))
    # Opening adds xarray's usual cache and copy-on-write to the lazy arrays.
    return xr.open_dataset(dataset, engine=_Ready)


class _Ready(BackendEntrypoint):
    def open_dataset(self, filename_or_obj: Any, *, drop_variables: Any = None) -> xr.Dataset:
        assert isinstance(filename_or_obj, xr.Dataset)
        return filename_or_obj


class _Filled(BackendArray):
    def __init__(self, grid: RegularGrid, fill: Callable[[Window], Floats]) -> None:
        self.shape, self.dtype = grid.shape, np.dtype(np.float64)
        self._window, self._fill = grid.window, fill

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[int | slice, int | slice]) -> Floats:
        rows, columns = (np.arange(size)[part] for size, part in zip(self.shape, key, strict=True))
        if rows.size == 0 or columns.size == 0:
            return np.zeros(rows.shape + columns.shape)
        south, west = int(rows.min()), int(columns.min())
        size = int(columns.max()) - west + 1, int(rows.max()) - south + 1
        block = self._fill(Window(self._window.column + west, self._window.row + south, *size))
        return np.asarray(block[rows - south][..., columns - west])
