"""Fill the variables of a NetCDF file with chunks that are compressed on several threads.

A fine grid is nearly all zeros, and the NetCDF library would spend most of a run packing them.
"""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from isal import isal_zlib

from roadwear.arrays import Floats, Ints
from roadwear.gridding.areas import cell_areas_m2
from roadwear.gridding.cells import Cells, combine
from roadwear.gridding.grid import RegularGrid, columns_and_rows
from roadwear.threads import ordered_map

CHUNK_SIDE = 512
AREA = "cell_area"
_VARIABLES_AT_ONCE = 8


class _Chunk(NamedTuple):
    corner: tuple[int, int]  # the row and column of its first cell in the variable
    place: Ints  # of each occupied cell in the flattened chunk
    values: Floats


def chunk_shape(grid: RegularGrid) -> tuple[int, int]:
    """Return the rows and columns of a chunk."""
    return min(grid.shape[0], CHUNK_SIDE), min(grid.shape[1], CHUNK_SIDE)


def fill_variables(
    path: Path, grid: RegularGrid, cells: Cells, weights: Mapping[str, Floats], workers: int | None
) -> None:
    """Write `cell_area` and the named sums of carriers into a file that defines them."""
    import h5py

    names = [AREA, *weights]
    groups = [names[i : i + _VARIABLES_AT_ONCE] for i in range(0, len(names), _VARIABLES_AT_ONCE)]
    shape = chunk_shape(grid)

    def pack(task: tuple[_Chunk, list[str]]) -> list[tuple[str, tuple[int, int], bytes]]:
        chunk, group = task
        return [
            (name, chunk.corner, _packed_sum(chunk, weights[name], shape))
            if name != AREA
            else (name, chunk.corner, _packed_areas(grid, chunk.corner))
            for name in group
        ]

    tasks = ((chunk, group) for chunk in _chunks(grid, cells) for group in groups)
    with h5py.File(path, "r+", rdcc_nbytes=0) as file:
        variables = {name: file[name].id for name in names}
        for packed in ordered_map(pack, tasks, workers):
            for name, corner, data in packed:
                variables[name].write_direct_chunk(corner, data)


def _chunks(grid: RegularGrid, cells: Cells) -> Iterator[_Chunk]:
    window, (height, width) = grid.window, chunk_shape(grid)
    for south in range(0, window.rows, height):
        strip = cells.in_rows(window.row + south, height)
        column, row = columns_and_rows(strip.keys)
        across, column = np.divmod(column - window.column, width)
        place = (row - window.row - south) * width + column
        order = np.argsort(across, kind="stable")
        wests = range(0, window.columns, width)
        limits = np.searchsorted(across[order], np.arange(len(wests) + 1))
        for west, start, stop in zip(wests, limits[:-1], limits[1:], strict=True):
            chosen = order[start:stop]
            yield _Chunk((south, west), place[chosen], strip.values[:, chosen])


def _packed_sum(chunk: _Chunk, weights: Floats, shape: tuple[int, int]) -> bytes:
    if len(chunk.place) == 0:
        return _packed_constant(0.0, shape)
    values = np.zeros(shape[0] * shape[1], np.float32)
    values[chunk.place] = combine(weights, chunk.values)
    return isal_zlib.compress(values.data, 1)


def _packed_areas(grid: RegularGrid, corner: tuple[int, int]) -> bytes:
    window, shape = grid.window, chunk_shape(grid)
    # A chunk at the edge reaches past the grid; it repeats the last cell there.
    row = window.row + np.minimum(corner[0] + np.arange(shape[0]), window.rows - 1)
    column = window.column + np.minimum(corner[1] + np.arange(shape[1]), window.columns - 1)
    areas_m2 = cell_areas_m2(grid, column, row[:, None])
    if not any(areas_m2.strides):  # one value, as on an equal-area map
        return _packed_constant(float(areas_m2[0, 0]), shape)
    return isal_zlib.compress(areas_m2.astype(np.float32, order="C").data, 1)


@lru_cache(maxsize=4)
def _packed_constant(value: float, shape: tuple[int, int]) -> bytes:
    return isal_zlib.compress(np.full(shape, value, np.float32).data, 1)
