"""From what a user writes after `--grid` and `--extent` to a grid."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from roadwear.errors import InputError, unknown
from roadwear.files.outputs import require_file
from roadwear.files.paths import StrPath, library_path, user_path
from roadwear.geometry.crs import crs_label
from roadwear.gridding.grid import EVERYWHERE, Grid, Window
from roadwear.gridding.griddesc import read_griddesc
from roadwear.gridding.wrf import is_wrf_file, read_wrf
from roadwear.tables.toml import read_toml
from roadwear.text import listing

Extent = str | Sequence[float] | None

_REQUIRED_KEYS = ("crs", "west", "south", "cell_size", "columns", "rows")
_OTHER_KEYS = ("name", "description", "reference")
_FARTHEST_COORDINATE = 1e12


def named_grids() -> dict[str, Path]:
    """Return the definition file of each grid that has a name."""
    here = Path(__file__).parent
    folder = here / "named" if (here / "named").is_dir() else here.parents[2] / "grids"
    return {path.stem: path for path in sorted(folder.glob("*.toml"), key=lambda path: path.stem)}


def grid_file(spec: StrPath) -> Path | None:
    """Return the user's file that a grid specification points to, if it does."""
    text = str(spec)
    if text.lower() in named_grids():
        return None
    paths = map(user_path, (text, text.rpartition(":")[0]))
    return next((path for path in paths if path.is_file()), None)


def resolve_grid(spec: StrPath, extent: Extent = None) -> Grid:
    """Return the grid that a name, a `CRS:size` or a path defines.

    >>> resolve_grid("emep", "10.02,50.0,10.2,50.1").bounds
    (10.0, 50.0, 10.2, 50.1)
    """
    grid = _from_spec(str(spec))
    return grid if extent is None else _with_extent(grid, extent)


def _from_spec(text: str) -> Grid:
    if text.lower() in named_grids():
        return replace(_from_toml(named_grids()[text.lower()]), fixed=False)
    path = grid_file(text)
    head, _, tail = text.rpartition(":")
    if path is not None:
        require_file(path, "grid")
        if path != user_path(text):
            return read_griddesc(path, tail)
        if path.suffix.lower() == ".toml":
            return _from_toml(path)
        if "griddesc" in path.name.lower():
            return read_griddesc(path, None)
        return read_wrf(path) if is_wrf_file(path) else _from_raster(path)
    try:
        size = float(tail)
    except ValueError:
        size = math.nan
    if head and head.upper() != "EPSG" and not math.isnan(size):
        return Grid(text, "EPSG:3035" if head.lower() == "eea" else head, 0, 0, size, size)
    if not head and Path(text).suffix:
        require_file(text, "grid")
    if "griddesc" in head.lower():
        require_file(head, "grid")
    forms = [*named_grids(), "eea:1000", "EPSG:25832:100", "the path of an existing file"]
    raise unknown("grid", text, forms)


def _from_toml(path: Path) -> Grid:
    table = read_toml(path, "grid")
    for key in table.keys() - {*_REQUIRED_KEYS, *_OTHER_KEYS}:
        raise unknown("key", key, (*_REQUIRED_KEYS, *_OTHER_KEYS), where=str(path))
    if missing := [key for key in _REQUIRED_KEYS if key not in table]:
        raise InputError(f"{path}: a grid needs {listing(missing)}. Add to the file what it lacks.")

    def number(key: str, value: Any, whole: bool = False) -> float:
        is_number = type(value) in (int, float) and math.isfinite(value)
        if not is_number or (whole and (value < 1 or value != int(value))):
            rule = "a whole number above zero" if whole else "a number, without quotes"
            raise InputError(f"{path}: {key} is {value!r}. Write {rule}.")
        return float(value)

    size = table["cell_size"]
    width, height = size if isinstance(size, list) and len(size) == 2 else (size, size)
    columns, rows = (int(number(key, table[key], whole=True)) for key in ("columns", "rows"))
    return Grid(
        str(table.get("name", path.name)),
        str(table["crs"]),
        number("west", table["west"]),
        number("south", table["south"]),
        number("cell_size", width),
        number("cell_size", height),
        Window(0, 0, columns, rows),
        fixed=True,
    )


def _from_raster(path: Path) -> Grid:
    import rasterio

    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(library_path(path)) as raster:
            layers = raster.subdatasets if raster.count == 0 else []
            # In NetCDF, the bounds of the axes count as layers too.
            fields = [name for name in layers if not name.endswith(("bnds", "bounds"))]
            layer = fields[0] if fields else raster.name
        with warnings.catch_warnings(action="ignore"), rasterio.open(layer) as raster:
            crs, transform, (rows, columns) = raster.crs, raster.transform, raster.shape
    except rasterio.errors.RasterioError:
        raise InputError(
            f"{path} is not a grid that can be read. Give a grid TOML, a raster, a WRF file, "
            "or GRIDDESC:NAME."
        ) from None
    if not crs or transform.is_identity:
        raise InputError(
            f"{path}: the raster has no CRS or position. Add them, or use a grid TOML."
        )
    if transform.b or transform.d or transform.a < 0:
        raise InputError(f"{path}: the raster is rotated or mirrored. Warp it to north up first.")
    south = min(transform.f, transform.f + rows * transform.e)
    window = Window(0, 0, columns, rows)
    return Grid(
        path.name, crs.to_wkt(), transform.c, south, transform.a, abs(transform.e), window, True
    )


def _with_extent(grid: Grid, extent: str | Sequence[float]) -> Grid:
    if isinstance(extent, str) and extent.strip().lower() == "full":
        if grid.window == EVERYWHERE:
            raise InputError(f"Grid {grid.name} has no edges. Give --extent as W,S,E,N instead.")
        return grid.covering(grid.window)
    try:
        box = [float(side) for side in (extent.split(",") if isinstance(extent, str) else extent)]
    except (TypeError, ValueError):
        box = []
    is_box = len(box) == 4 and box[0] < box[2] and box[1] < box[3]
    if not is_box or max(map(abs, box)) > _FARTHEST_COORDINATE:
        raise InputError(
            f"The extent {extent!r} is not a box. Give 'full', or west,south,east,north in "
            f"{crs_label(grid.crs)}, with west below east and south below north."
        )
    if grid.is_geographic and grid.window == EVERYWHERE and max(-box[1], box[3]) > 90:
        raise InputError(
            f"The extent {extent!r} reaches beyond a pole. Give west,south,east,north in degrees."
        )
    window = grid.window_around(*box).overlap(grid.window)
    if window is None:
        raise InputError(
            f"The extent {extent!r} lies outside grid {grid.name}, which spans "
            f"{listing(grid.bounds)}. Give it in the grid's CRS, {crs_label(grid.crs)}."
        )
    return grid.covering(window)
