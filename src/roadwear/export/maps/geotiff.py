"""GeoTIFF: one band a name, north up."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.transform import Affine
from rasterio.windows import Window as RasterWindow

from roadwear.export.receipt import Receipt, annual_receipt
from roadwear.export.settings import NamesSettings
from roadwear.files.outputs import new_file
from roadwear.files.paths import library_path
from roadwear.geometry.crs import crs_of
from roadwear.gridding.grid import RegularGrid, Window
from roadwear.names import Name
from roadwear.result.data import ResultData

# GDAL puts a CRS that GeoTIFF cannot hold in the first. A GIS would show the old map from either.
_SIDES = (".aux.xml", ".ovr")
_TILE = 256
_MOST_STRIP_COLUMNS = 32 * _TILE


def write(result: ResultData, settings: NamesSettings) -> Receipt:
    """Write the grid as compressed float32 bands. A cell without a road is 0, not no-data."""
    names = result.select(settings.pollutants)
    grid = result.grid_definition
    rows, columns = grid.shape
    west, _, _, north = grid.bounds
    profile = {
        "driver": "GTiff",
        "width": columns,
        "height": rows,
        "count": len(names),
        "dtype": "float32",
        "crs": crs_of(grid.crs).to_wkt(),
        "transform": Affine(grid.cell_width, 0, west, 0, -grid.cell_height, north),
        "compress": "deflate",
        "zlevel": 1,
        "interleave": "band",
        "tiled": columns > _TILE,
        "bigtiff": "if_safer",
    }
    with new_file(settings.output, settings.overwrite, result.files, _SIDES) as draft:
        with _new_raster(draft, profile) as raster:
            sums = [_write_band(raster, band, result, name) for band, name in enumerate(names, 1)]
        with rasterio.open(library_path(draft)) as raster:
            windows = [window for _, window in _blocks(grid)]
            found = [
                sum(float(raster.read(band, window=each).sum(dtype=np.float64)) for each in windows)
                for band in raster.indexes
            ]
            if found != sums or raster.descriptions != tuple(map(str, names)):
                raise OSError("the file does not read back as it was written")
    return annual_receipt(result, settings.output, dict(zip(names, found, strict=True)))


@contextmanager
def _new_raster(path: Path, profile: dict[str, Any]) -> Iterator[Any]:
    """Yield a raster to write. GDAL would only print a failed write, so Python holds the files."""
    failures: list[BaseException] = []

    class File(io.FileIO):
        def write(self, data: Any) -> int:
            rest = memoryview(data)
            try:
                while rest:
                    rest = rest[super().write(rest) :]
            except BaseException as failure:  # Ctrl-C too
                failures.append(failure)
            return len(data)

    def opener(name: str, mode: str = "r") -> File:
        return File(name, mode.replace("t", ""))

    try:
        with rasterio.open(library_path(path), "w", opener=opener, **profile) as raster:
            yield raster
    finally:
        if failures:
            raise failures[0]


def _write_band(raster: Any, band: int, result: ResultData, name: Name) -> float:
    field = result.fields([name])[str(name)]
    raster.set_band_description(band, str(name))
    raster.set_band_unit(band, f"{name.unit}/year")
    raster.update_tags(band, sources=field.attributes["sources"])
    total = 0.0
    for cells, window in _blocks(result.grid_definition):
        values = result.cells.dense(cells, field.weights)[::-1].astype(np.float32, order="C")
        raster.write(values, band, window=window)
        total += float(values.sum(dtype=np.float64))
    return total


def _blocks(grid: RegularGrid) -> Iterator[tuple[Window, RasterWindow]]:
    """Yield blocks of whole tiles from the north, as cells and as a part of the raster."""
    column, row, columns, rows = grid.window
    for top in range(0, rows, _TILE):
        for left in range(0, columns, _MOST_STRIP_COLUMNS):
            width, height = min(_MOST_STRIP_COLUMNS, columns - left), min(_TILE, rows - top)
            cells = Window(column + left, row + rows - top - height, width, height)
            yield cells, RasterWindow(left, top, width, height)
