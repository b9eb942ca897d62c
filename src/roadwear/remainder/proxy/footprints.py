"""Roughly where on the Earth a proxy and the roads lie, and whether that is the same area.

A footprint is a sum on `WORLD`. The run's own cells would not do, as a grid with edges hides
what lies beyond them.
"""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from pyproj import Proj
from scipy.spatial import KDTree

from roadwear.arrays import Bools, Floats
from roadwear.errors import InputError
from roadwear.geometry.crs import LONLAT
from roadwear.gridding.cells import Cells
from roadwear.gridding.grid import RegularGrid, columns_and_rows
from roadwear.remainder.proxy.placing import Placed, Points, as_points, place_polygons, positions
from roadwear.remainder.proxy.raster import Block, Raster
from roadwear.remainder.proxy.shapes import Weighted
from roadwear.text import percent

WORLD = RegularGrid("world", LONLAT, 0, 0, 0.1, 0.1)
NEAR_KM = 20  # more than the diagonal of a cell of `WORLD`
FAR_KM = 100
MOST_APART = 0.05  # of the traffic or of the weight; more gets a warning
MISSED = 0.9  # of the traffic; not all, as the proxy of a neighbour touches the roads at the border
_POINT_M = 5000  # what is smaller counts as a point
_EARTH_RADIUS_KM = 6371


def polygons_footprint(polygons: Weighted) -> Iterator[Placed]:
    """Place polygons on `WORLD`, roughly."""
    is_point = polygons.sizes_m() <= 2 * _POINT_M
    yield as_points(polygons.take(is_point), WORLD)
    yield from place_polygons(polygons.take(~is_point), WORLD)


def block_footprint(raster: Raster, block: Block) -> Iterator[Placed]:
    """Place a raster's block on `WORLD`, roughly."""
    yield from polygons_footprint(block.pieces)
    window, sums = block.window, block.weights
    if raster.pixel_m > 2 * _POINT_M:
        row, column = np.nonzero(sums)
        pixels = raster.polygons(column + window.column, row + window.row, sums[row, column])
        yield from polygons_footprint(pixels)
        return
    step, middles = math.ceil(_POINT_M / raster.pixel_m), []
    for axis, start in enumerate((window.row, window.column)):
        # Counted from the raster's corner, so that the groups are the same in any block.
        groups, first = np.unique((start + np.arange(sums.shape[axis])) // step, return_index=True)
        last = np.minimum((groups + 1) * step, raster.dataset.shape[axis])
        middles.append((groups * step + last) / 2)
        sums = np.add.reduceat(sums, first, axis)
    row, column = np.nonzero(sums)
    x, y = raster.xy(middles[1][column], middles[0][row])
    yield Points(*positions(raster.crs, x, y, WORLD), sums[row, column])


def compare(proxy: Cells, roads: Cells, label: str, has_boundary: bool) -> list[str]:
    """Refuse a proxy that misses the roads; return warnings if it covers much more or less."""
    if len(roads.keys) == 0:
        return []
    if not roads.values.any():  # roads without traffic still show the area
        roads = Cells(roads.keys, np.ones_like(roads.values))
    proxy_km, roads_km = _in_space_km(proxy), _in_space_km(roads)
    share = _share(roads, KDTree(proxy_km).query(roads_km)[0] > NEAR_KM)
    if share > MISSED:
        remedy = "Check its CRS, and that it" + (" and --boundary are" if has_boundary else " is")
        raise InputError(
            f"The proxy {label} misses the roads: its weight lies around {_middle_text(proxy)}, "
            f"and they lie around {_middle_text(roads)}. {remedy} of the same country."
        )
    warnings = []
    if share > MOST_APART:
        warnings.append(
            f"The proxy {label} covers less than the roads: {percent(share)} of their vehicle-km "
            f"lies more than {NEAR_KM} km from any of its weight. The whole country's remainder "
            "goes to the area that it does cover. Give a proxy"
            f"{' and a --boundary' if has_boundary else ''} of the whole country."
        )
    is_far = KDTree(roads_km).query(proxy_km)[0] > FAR_KM
    if (share := _share(proxy, is_far | _is_beyond_hull(proxy, roads))) > MOST_APART:
        remedy = "check --boundary" if has_boundary else "give the country as --boundary"
        warnings.append(
            f"The proxy {label} covers much more than the roads: {percent(share)} of its weight "
            "lies beyond their area, and so will that share of the remainder. That is right only "
            f"if the network is a part of the country. If the proxy reaches abroad, {remedy}."
        )
    return warnings


def _is_beyond_hull(proxy: Cells, roads: Cells) -> Bools:
    """Mark the cells that lie more than `NEAR_KM` outside the convex hull of the roads."""
    lon, lat = _middle(roads)
    local = Proj(proj="aeqd", lon_0=lon, lat_0=lat, R=_EARTH_RADIUS_KM)
    hull = shapely.convex_hull(shapely.multipoints(np.column_stack(local(*_lonlat(roads)))))
    is_within: Bools = shapely.intersects_xy(hull.buffer(NEAR_KM), *local(*_lonlat(proxy)))
    return ~is_within


def _share(cells: Cells, chosen: Bools) -> float:
    return float(cells.values[0, chosen].sum() / cells.values.sum())


def _lonlat(cells: Cells) -> tuple[Floats, Floats]:
    column, row = columns_and_rows(cells.keys)
    return WORLD.x_at(column + 0.5), np.clip(WORLD.y_at(row + 0.5), -90, 90)


def _in_space_km(cells: Cells) -> Floats:
    lon, lat = np.radians(_lonlat(cells))
    unit: Floats = np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return _EARTH_RADIUS_KM * unit


def _middle(cells: Cells) -> tuple[float, float]:
    x, y, z = cells.values[0] @ _in_space_km(cells)
    return math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y)))


def _middle_text(cells: Cells) -> str:
    lon, lat = _middle(cells)
    return f"{abs(lat):.1f}° {'NS'[lat < 0]} {abs(lon):.1f}° {'EW'[lon < 0]}"
