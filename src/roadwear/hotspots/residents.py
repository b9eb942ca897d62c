"""The residents near corridors, from a raster of people per cell."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import shapely
from pyproj import Proj

from roadwear.arrays import Floats
from roadwear.errors import InputError
from roadwear.files.paths import Input
from roadwear.geometry.crs import crs_of, from_lonlat, metres_per_unit, near_longitude, to_lonlat
from roadwear.geometry.lengths import STEP_M
from roadwear.gis.rasters import open_raster

MOST_CELLS = 200_000_000
_MOST_IN_A_CELL = 1e9  # beyond it lie only marks for no data, such as 2³¹ − 1 and 3.4e38


def residents_near(path: Input, corridors: Sequence[Any], crs: str, near_m: float) -> Floats:
    """Count the people within `near_m` of each line; NaN where the raster does not reach.

    People are spread evenly in a cell, and a cell with no data has none.
    """
    with open_population(path) as raster:
        lands = (_surroundings(line, crs, near_m, raster) for line in corridors)
        return np.array([_count(raster, e) if _covers(raster, e) else np.nan for e in lands])


@contextmanager
def open_population(path: Input) -> Iterator[Any]:
    """Yield a raster of people per cell."""
    with open_raster(path, "population raster") as raster:
        if raster.count != 1:
            raise InputError(
                f"{path} has {raster.count} bands. Give a raster with one, of residents per cell."
            )
        yield raster


def count_near(raster: Any, line: Any, crs: str, near_m: float) -> tuple[float, bool]:
    """Count the people on a raster near one line, and say whether it covers all the land there."""
    land = _surroundings(line, crs, near_m, raster)
    return _count(raster, land), _covers(raster, land)


def to_cells(raster: Any, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    """Return places as a raster's columns and rows, with their fractions."""
    crs = raster.crs.to_wkt()
    x, y = from_lonlat(crs, lon, lat)
    if crs_of(crs).is_geographic:
        x = near_longitude(x, (raster.bounds.left + raster.bounds.right) / 2)
    a, b, c, d, e, f = (~raster.transform)[:6]
    return a * x + b * y + c, d * x + e * y + f


def people_in(raster: Any, window: Any, cells: Any = ...) -> Floats:
    """Return the residents of a window's cells, or of those that `cells` picks from it."""
    values = raster.read(1, window=window, masked=True)[cells]
    scaled = values.astype(np.float64) * raster.scales[0] + raster.offsets[0]
    people: Floats = np.nan_to_num(scaled.filled(0))
    if len(impossible := people[(people < 0) | (people > _MOST_IN_A_CELL)]):
        raise InputError(
            f"{raster.name}: a cell has {impossible[0]:g} residents. "
            "If that value means no data, declare it as the raster's nodata value."
        )
    return people


def _surroundings(line: Any, crs: str, near_m: float, raster: Any) -> Any:
    """Return the land near a line, in the columns and rows of a raster."""
    line = shapely.segmentize(line, STEP_M / metres_per_unit(crs))
    lon, lat = to_lonlat(crs, *shapely.get_coordinates(line)[:1].T)
    local = Proj(proj="aeqd", lon_0=lon[0], lat_0=lat[0], ellps="WGS84")
    line = shapely.transform(line, lambda x, y: local(*to_lonlat(crs, x, y)), interleaved=False)
    land = shapely.buffer(shapely.line_merge(line), near_m, quad_segs=32)
    return shapely.transform(
        land, lambda x, y: to_cells(raster, *local(x, y, inverse=True)), interleaved=False
    )


def _covers(raster: Any, land: Any) -> bool:
    left, top, right, bottom = land.bounds
    return bool(left >= 0 and top >= 0 and right <= raster.width and bottom <= raster.height)


def _count(raster: Any, land: Any) -> float:
    from rasterio.features import rasterize
    from rasterio.transform import Affine
    from rasterio.windows import Window

    left, top, right, bottom = np.clip(land.bounds, 0, [raster.width, raster.height] * 2)
    if not (np.isfinite(land.bounds).all() and left < right and top < bottom):
        return 0.0
    left, top = int(left), int(top)
    width, height = int(np.ceil(right)) - left, int(np.ceil(bottom)) - top
    if width * height > MOST_CELLS:
        raise InputError(
            f"{raster.name}: a corridor spans more than {MOST_CELLS:,} cells, which is the limit. "
            "Use a coarser population raster."
        )
    touched = rasterize(
        [land], (height, width), transform=Affine.translation(left, top), all_touched=True
    )
    row, column = np.nonzero(touched)
    people = people_in(raster, Window(left, top, width, height), (row, column))
    cells = shapely.box(left + column, top + row, left + column + 1, top + row + 1)
    shapely.prepare(land)
    partial = (people > 0) & ~shapely.contains(land, cells)
    people[partial] *= shapely.area(shapely.intersection(cells[partial], land))
    return float(people.sum())
