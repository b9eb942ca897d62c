"""A GeoTIFF, or a raster that the caller opened, with its place on the Earth."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from roadwear.errors import InputError
from roadwear.files.paths import InMemory, Input, library_path, require_file
from roadwear.tables.frames import wrong_kind

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def is_open_raster(content: object) -> bool:
    """Say whether an object is a rasterio dataset that can still be read."""
    import rasterio

    return isinstance(content, rasterio.io.DatasetReaderBase) and not content.closed


@contextmanager
def open_raster(path: Input, what: str) -> Iterator[Any]:
    """Yield the raster. `what` names it in messages. One that the caller opened stays open."""
    import rasterio

    try:
        with warnings.catch_warnings(action="ignore"), _opened(path, what) as raster:
            if not raster.crs or raster.transform.is_identity or raster.transform.is_degenerate:
                raise InputError(f"{path}: the raster has no CRS or position. Add them.")
            yield raster
    except rasterio.errors.RasterioError:
        raise InputError(
            f"{path} is not a GeoTIFF that can be read. Save the {what} as one."
        ) from None


def side_files(path: Path) -> list[Path]:
    """Return the files beside a GeoTIFF that may give its mask, position, CRS or no-data value."""
    path = path.resolve()
    names = (f"{path.name}.msk", f"{path.name}.aux.xml", f"{path.stem}.tfw")
    wanted = {name.lower() for name in names}  # GDAL ignores their case
    return sorted(each for each in path.parent.iterdir() if each.name.lower() in wanted)


@contextmanager
def _opened(path: Input, what: str) -> Iterator[Any]:
    import rasterio

    if isinstance(path, InMemory):
        if not is_open_raster(path.content):
            raise wrong_kind(path, "a GeoTIFF's path, or a rasterio dataset that is still open")
        yield path.content
        return
    # GeoTIFF only: other formats can point to data elsewhere, even on a network. That goes for
    # a mask too, which GDAL opens in whatever format it has.
    for mask in side_files(require_file(path, what)):
        if mask.suffix.lower() == ".msk" and not _is_tiff(mask):
            raise InputError(f"{mask} is not a TIFF, as a raster's mask must be. Remove it.")
    with rasterio.open(library_path(path), driver="GTiff") as raster:
        yield raster


def _is_tiff(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in _TIFF
