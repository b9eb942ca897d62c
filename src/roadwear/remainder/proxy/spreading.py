"""Turn a proxy into shares of a grid's cells, and hold it against the roads.

shares = spread(proxy, column, boundary, grid)
roads = [road_footprint(links.track, links.drawn_m, vehicle_km) for each batch]
warnings = shares.warnings + check_meets_roads(shares, roads)
"""

import zipfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio
import shapely

from roadwear.arrays import Floats
from roadwear.errors import BalanceError, InputError
from roadwear.files.paths import InMemory, Input
from roadwear.geometry.crs import metres_per_unit
from roadwear.geometry.lengths import Track
from roadwear.gis.formats import format_of
from roadwear.gis.objects import has_geometry
from roadwear.gis.rasters import is_open_raster, open_raster, side_files
from roadwear.gridding.cells import Cells, CellSum
from roadwear.gridding.cutting import share_out
from roadwear.gridding.grid import RegularGrid
from roadwear.remainder.proxy import footprints
from roadwear.remainder.proxy.boundary import Boundary, read_boundary
from roadwear.remainder.proxy.footprints import WORLD
from roadwear.remainder.proxy.pixels import place_block
from roadwear.remainder.proxy.placing import place_polygons, spelt_as_grid
from roadwear.remainder.proxy.polygons import overlap_warnings, read_weighted
from roadwear.remainder.proxy.raster import Raster, band_of
from roadwear.remainder.proxy.shapes import Weighted
from roadwear.remainder.proxy.sharing import WeightSum, check_room
from roadwear.remainder.proxy.survey import Survey
from roadwear.remainder.proxy.weights import Reading
from roadwear.tables.frames import wrong_kind
from roadwear.text import figure, percent

_GDAL_CACHE_BYTES = 32 << 20  # by default it takes a twentieth of the machine's memory


class Spread(NamedTuple):
    """Where a proxy's weight lies. `cells` and `outside` add up to 1."""

    cells: Cells  # one row of values: each occupied cell's share of the whole weight
    outside: float  # the share beyond the grid's extent
    files: list[Path]
    notes: list[str]
    warnings: list[str]
    label: str  # the proxy's name in messages
    footprint: Cells  # roughly where the whole weight lies, on `WORLD`
    has_boundary: bool


def spread(proxy: Input, column: str | None, boundary: Input | None, grid: RegularGrid) -> Spread:
    """Share the weight that a proxy has within a boundary among a grid's cells, by area.

    `column` names the weights of polygons, or one of a raster's bands.
    """
    on_grid, on_world, reading = WeightSum(grid), WeightSum(WORLD), Reading()
    add = _add_raster if _is_raster(proxy) else _add_polygons
    area = add(proxy, column, boundary, on_grid, on_world, reading)
    if not reading.total > 0:
        raise _no_weight(proxy, area)
    cells, footprint = on_grid.cells(), on_world.cells()
    if len(footprint.keys) == 0:
        raise InputError(f"{proxy} has no place on the Earth. Save it with its true CRS.")
    total = float(cells.values.sum()) + on_grid.outside
    if not abs(total / reading.total - 1) < 1e-9:
        raise BalanceError(f"{proxy}: a weight of {reading.total!r} became {total!r} on the grid.")
    if area is not None:
        reading.files += area.files
        reading.warnings += area.warnings
    return Spread(
        Cells(cells.keys, cells.values / total),
        on_grid.outside / total,
        reading.files,
        [*reading.notes, _area_note(area, reading)],
        reading.warnings,
        str(proxy),
        footprint,
        area is not None,
    )


def road_footprint(track: Track, drawn_m: Floats, vehicle_km: Floats) -> Cells:
    """Return where the traffic of a batch of links lies, for `check_meets_roads`."""
    return share_out(track, drawn_m, vehicle_km[None], WORLD)[0]


def check_meets_roads(shares: Spread, roads: Iterable[Cells]) -> list[str]:
    """Refuse a proxy that misses the roads; return warnings if it covers much more or less.

    `roads` are the footprints of all batches, also of those beyond the grid.
    """
    total = CellSum(WORLD, 1)
    for footprint in roads:
        total.add(footprint)
    return footprints.compare(shares.footprint, total.cells(), shares.label, shares.has_boundary)


def _is_raster(proxy: Input) -> bool:
    if isinstance(proxy, InMemory):
        if not has_geometry(proxy.content) and not is_open_raster(proxy.content):
            raise wrong_kind(proxy, "a path, a GeoDataFrame or a rasterio dataset that is open")
        return is_open_raster(proxy.content)
    if proxy.suffix.lower() == ".zip" and zipfile.is_zipfile(proxy):
        with zipfile.ZipFile(proxy) as packed:
            names = [name.lower() for name in packed.namelist()]
        if any(name.endswith((".tif", ".tiff")) for name in names):
            raise InputError(f"{proxy} holds a GeoTIFF. Unpack it, and give that file as --proxy.")
    return format_of(proxy) is None and not proxy.is_dir()


def _add_polygons(
    proxy: Input,
    column: str | None,
    boundary: Input | None,
    on_grid: WeightSum,
    on_world: WeightSum,
    reading: Reading,
) -> Boundary | None:
    polygons, area = read_weighted(proxy, column, reading), None
    if len(polygons.shapes) == 0:
        raise _no_weight(proxy, None)
    bounds = shapely.total_bounds(polygons.shapes)
    polygons = polygons._replace(crs=spelt_as_grid(polygons.crs, bounds, on_grid.grid))
    if boundary is not None:
        area = read_boundary(boundary, polygons.crs, bounds)
        inside, pieces = area.cut(polygons)
        shapes, weights = np.r_[inside.shapes, pieces.shapes], np.r_[inside.weights, pieces.weights]
        polygons, reading.cut = Weighted(shapes, weights, polygons.crs), float(pieces.weights.sum())
    reading.total = float(polygons.weights.sum())
    if reading.total > 0:
        check_room(place_polygons(polygons, on_grid.grid), on_grid.grid)
        on_grid.share_out(place_polygons(polygons, on_grid.grid))
        on_world.share_out(footprints.polygons_footprint(polygons))
        reading.warnings += overlap_warnings(polygons, proxy)
    return area


def _add_raster(
    proxy: Input,
    column: str | None,
    boundary: Input | None,
    on_grid: WeightSum,
    on_world: WeightSum,
    reading: Reading,
) -> Boundary | None:
    grid = on_grid.grid
    with rasterio.Env(GDAL_CACHEMAX=_GDAL_CACHE_BYTES), open_raster(proxy, "proxy") as dataset:
        band = band_of(dataset, column, str(proxy))
        raster = Raster(dataset, str(proxy), band, dataset.crs.to_wkt())
        raster.check_place()
        bounds = shapely.bounds(raster.outline)
        raster = replace(raster, crs=spelt_as_grid(raster.crs, bounds, grid))
        if boundary is not None:
            area = read_boundary(boundary, raster.crs, bounds).within(raster.outline)
            raster = replace(raster, boundary=area)
        raster.check_size()
        # Finer pixels meet the limit only after as many of them, so counting first saves little.
        if raster.pixel_m > 2 * min(grid.cell_width, grid.cell_height) * metres_per_unit(grid.crs):
            placed = (place_block(raster, block, grid) for block in raster.blocks())
            check_room((batch for batches in placed for batch in batches), grid)
        survey = Survey(raster, reading)
        for block in raster.blocks():
            on_grid.share_out(place_block(raster, block, grid))
            on_world.share_out(footprints.block_footprint(raster, block))
            survey.add(block)
        survey.finish()
    reading.files += [proxy, *side_files(proxy)] if isinstance(proxy, Path) else []
    return raster.boundary


def _no_weight(proxy: Input, area: Boundary | None) -> InputError:
    if area is None:
        return InputError(
            f"The proxy {proxy} is empty: every value is zero or no data. Give one with weights "
            "above zero, such as residents."
        )
    return InputError(
        f"The proxy {proxy} has no weight within the boundary {area.label}. Check that both are "
        "of the same country, and that each has its true CRS."
    )


def _area_note(area: Boundary | None, reading: Reading) -> str:
    total = figure(reading.total)
    if area is None:
        return f"With no --boundary, all the proxy's weight of {total} counts as the country's."
    note = f"The proxy has a weight of {total} within {area.label}."
    if reading.cut == 0:
        return note
    return (
        f"{note} What the boundary cuts keeps the share of its weight that its area has inside; "
        f"{percent(reading.cut / reading.total)} of the total is of that kind."
    )
