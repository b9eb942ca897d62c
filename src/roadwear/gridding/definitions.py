"""From what a user writes after `--grid` and `--extent` to a grid."""

import math
import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from roadwear.errors import InputError, unknown
from roadwear.files.paths import InMemory, StrPath, library_path, require_file, user_path
from roadwear.geometry.crs import crs_label
from roadwear.gridding.grid import EVERYWHERE, RegularGrid, Window
from roadwear.gridding.griddesc import read_griddesc
from roadwear.gridding.wrf import is_wrf_file, read_wrf
from roadwear.settings.kinds import crs_text
from roadwear.tables.toml import read_toml
from roadwear.text import listing

Extent = str | Sequence[float] | None

_REQUIRED_KEYS = ("crs", "west", "south", "cell_size", "columns", "rows")
_OTHER_KEYS = ("name", "description", "reference")
_FARTHEST_COORDINATE = 1e12


class Grid(RegularGrid):
    """Cells of one size in one CRS. It is frozen, and taken wherever a grid's name is.

    Make one with a `from_` method. It has `name`, `crs`, `cell_width` and `cell_height` and, if it
    has edges, `bounds` (west, south, east, north) and `shape` (rows, columns).

    Examples
    --------
    >>> Grid.from_name("emep").shape
    (520, 1200)
    >>> Grid.from_bounds("EPSG:25832", (550_010, 5_920_000, 550_990, 5_920_500), 250).bounds
    (550000.0, 5920000.0, 551000.0, 5920500.0)
    """

    @classmethod
    def from_name(cls, name: str) -> Self:
        """Return a grid that `roadwear grids` lists. Output covers the part that roads reach.

        Parameters
        ----------
        name : str
            Such as "emep", "cams" or "eea:1000".
        """
        return cls(**vars(_from_spec(str(name))))

    @classmethod
    def from_crs(cls, crs: object, cell_size: float | Sequence[float]) -> Self:
        """Return a grid without edges, whose cells lie on multiples of their size.

        Parameters
        ----------
        crs : str, int or pyproj.CRS
            The coordinate system.
        cell_size : float, or width and height
            In the unit of that system.
        """
        try:
            width, height = map(float, np.broadcast_to(np.asarray(cell_size, float), 2))
        except (TypeError, ValueError):
            raise InputError(f"cell_size is {cell_size!r}. Give a number, or two.") from None
        text = str(crs_text(crs))
        sizes = "x".join(dict.fromkeys(f"{size:g}" for size in (width, height)))
        return cls(f"{crs_label(text)}:{sizes}", text, 0, 0, width, height)

    @classmethod
    def from_bounds(
        cls, crs: object, bounds: Sequence[float], cell_size: float | Sequence[float]
    ) -> Self:
        """Return the cells of `from_crs` that a box touches. Output covers all of them.

        Parameters
        ----------
        crs : str, int or pyproj.CRS
            The coordinate system.
        bounds : four floats
            West, south, east and north in that system, as `GeoDataFrame.total_bounds` gives.
        cell_size : float, or width and height
            In the unit of that system.
        """
        if isinstance(bounds, str):
            raise InputError(f"bounds is {bounds!r}. Give west, south, east and north as numbers.")
        return cls(**vars(_with_extent(cls.from_crs(crs, cell_size), bounds)))

    @classmethod
    def from_file(cls, path: StrPath, name: str | None = None) -> Self:
        """Return the grid of a file. Output covers all of it.

        Parameters
        ----------
        path : path
            A grid TOML, a raster, a WRF file or a GRIDDESC file.
        name : str, optional
            The grid to take from a GRIDDESC file that has several.
        """
        return cls(**vars(_from_file(require_file(user_path(path), "grid"), name)))


def named_grids() -> dict[str, Path]:
    """Return the definition file of each grid that has a name."""
    here = Path(__file__).parent
    folder = here / "named" if (here / "named").is_dir() else here.parents[2] / "grids"
    return {path.stem: path for path in sorted(folder.glob("*.toml"), key=lambda path: path.stem)}


def grid_file(spec: object) -> Path | None:
    """Return the user's file that a grid specification points to, if it does."""
    text = str(spec)
    if not isinstance(spec, str | os.PathLike) or text.lower() in named_grids():
        return None
    paths = map(user_path, (text, text.rpartition(":")[0]))
    return next((path for path in paths if path.is_file()), None)


def resolve_grid(spec: object, extent: Extent = None) -> RegularGrid:
    """Return the grid that a name, a `CRS:size`, a path or a `Grid` defines.

    >>> resolve_grid("emep", "10.02,50.0,10.2,50.1").bounds
    (10.0, 50.0, 10.2, 50.1)
    """
    grid = spec.content if isinstance(spec, InMemory) else spec
    if isinstance(grid, str | os.PathLike):
        grid = _from_spec(str(grid))
    if not isinstance(grid, RegularGrid):
        raise InputError(
            f"grid cannot be this {type(grid).__name__}. Give a name, a path or a roadwear.Grid."
        )
    return grid if extent is None else _with_extent(grid, extent)


def _from_spec(text: str) -> RegularGrid:
    if text.lower() in named_grids():
        return replace(_from_toml(named_grids()[text.lower()]), fixed=False)
    path = grid_file(text)
    head, _, tail = text.rpartition(":")
    if path is not None:
        return _from_file(require_file(path, "grid"), None if path == user_path(text) else tail)
    try:
        size = float(tail)
    except ValueError:
        size = math.nan
    if head and head.upper() != "EPSG" and not math.isnan(size):
        return RegularGrid(text, "EPSG:3035" if head.lower() == "eea" else head, 0, 0, size, size)
    if not head and Path(text).suffix:
        require_file(text, "grid")
    if "griddesc" in head.lower():
        require_file(head, "grid")
    forms = [*named_grids(), "eea:1000", "EPSG:25832:100", "the path of an existing file"]
    raise unknown("grid", text, forms)


def _from_file(path: Path, name: str | None) -> RegularGrid:
    if name is None and path.suffix.lower() == ".toml":
        return _from_toml(path)
    if name is not None or "griddesc" in path.name.lower():
        return read_griddesc(path, name)
    return read_wrf(path) if is_wrf_file(path) else _from_raster(path)


def _from_toml(path: Path) -> RegularGrid:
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
    return RegularGrid(
        str(table.get("name", path.name)),
        str(table["crs"]),
        number("west", table["west"]),
        number("south", table["south"]),
        number("cell_size", width),
        number("cell_size", height),
        Window(0, 0, columns, rows),
        fixed=True,
    )


def _from_raster(path: Path) -> RegularGrid:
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
    return RegularGrid(
        path.name, crs.to_wkt(), transform.c, south, transform.a, abs(transform.e), window, True
    )


def _with_extent(grid: RegularGrid, extent: str | Sequence[float]) -> RegularGrid:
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
