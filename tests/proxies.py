"""Synthetic proxies, and their shares by a plain overlay in an equal-area map."""

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from pyproj import Transformer
from pytest import approx
from rasterio.transform import Affine

from roadwear.files.paths import InMemory
from roadwear.gridding.definitions import resolve_grid
from roadwear.gridding.grid import columns_and_rows
from roadwear.remainder.proxy.spreading import spread

WEST, NORTH = 4_000_000, 3_000_000  # in EPSG:3035, near 50° N 5.5° E
KM_PIXELS = Affine(1000, 0, WEST, 0, -1000, NORTH)
MOLLWEIDE = "ESRI:54009"
LAMBERT = "+proj=lcc +lat_1=45 +lat_2=55 +lat_0=50 +lon_0=9 +R=6370000"


def write_raster(path, values, transform=KM_PIXELS, crs="EPSG:3035", **profile):
    bands = np.array(values, ndmin=3)
    count, height, width = bands.shape
    with rasterio.open(
        path, "w", "GTiff", width, height, count, crs, transform, bands.dtype, **profile
    ) as raster:
        raster.write(bands)
    return path


def pixels_sized(km):
    return Affine(1000 * km, 0, WEST, 0, -1000 * km, NORTH)


def km_box(west, south, east, north):
    """A box in EPSG:3035, in km from the corner of `KM_PIXELS`."""
    return shapely.box(*(np.array([west, south, east, north]) * 1000 + [WEST, NORTH] * 2))


def frame_of(shapes, weights=1, crs=3035):
    return gpd.GeoDataFrame(geometry=list(shapes), crs=crs).assign(people=weights)


def shares_of(proxy, grid="eea:1000", column=None, boundary=None, extent=None):
    if isinstance(proxy, gpd.GeoDataFrame):
        proxy, column = InMemory(proxy, "proxy"), column or "people"
    if isinstance(boundary, gpd.GeoDataFrame):
        boundary = InMemory(boundary, "boundary")
    shares = spread(proxy, column, boundary, resolve_grid(grid, extent))
    assert shares.cells.values.sum() + shares.outside == approx(1, abs=1e-12)
    assert (shares.cells.values > 0).all() and shares.outside >= 0
    return shares


def by_cell(shares):
    column, row = columns_and_rows(shares.cells.keys)
    cells = zip(column.tolist(), row.tolist(), strict=True)
    return dict(zip(cells, shares.cells.values[0].tolist(), strict=True))


def by_km(shares):
    """Shares on eea:1000, by the cells' south-west corners as `km_box` counts them."""
    return {(x - WEST // 1000, y - NORTH // 1000): v for (x, y), v in by_cell(shares).items()}


def pixels_of(values, transform, crs):
    row, column = np.nonzero(values > 0)
    squares = gpd.GeoSeries(shapely.box(column, row, column + 1, row + 1))
    return frame_of(squares.affine_transform(transform.to_shapely()), values[row, column], crs)


def place(lon, lat, crs):
    return Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)


def moved(shapes, crs):
    """Move a GeoSeries through WGS84, with enough vertices that its edges keep their course."""
    return shapes.segmentize(shapely.length(shapes.to_numpy()) / 64).to_crs(4326).to_crs(crs)


def overlaid(frame, grid, boundary=None):
    """Return each cell's share, and the share outside."""
    lon, lat = shapely.get_coordinates(frame.to_crs(4326).geometry)[0]
    equal_area = f"+proj=laea +lon_0={lon} +lat_0={lat} +datum=WGS84"
    shapes = moved(frame.geometry, equal_area).to_numpy()
    density = frame.people.to_numpy() / shapely.area(shapes)
    if boundary is not None:
        shapes = shapely.intersection(shapes, moved(boundary.geometry, equal_area).union_all())
    west, south, columns, rows = grid.window_around(*moved(frame.geometry, grid.crs).total_bounds)
    row, column = np.mgrid[south : south + rows, west : west + columns].reshape(2, -1)
    boxes = shapely.box(
        grid.x_at(column), grid.y_at(row), grid.x_at(column + 1), grid.y_at(row + 1)
    )
    cells = moved(gpd.GeoSeries(boxes, crs=grid.crs), equal_area).to_numpy()
    shape, cell = shapely.STRtree(cells).query(shapes)
    weights = density[shape] * shapely.area(shapely.intersection(shapes[shape], cells[cell]))
    shares = np.bincount(cell, weights, len(cells)) / (density @ shapely.area(shapes))
    west, south, columns, rows = grid.window
    inside = (west <= column) & (column < west + columns) & (south <= row) & (row < south + rows)
    keys = zip(column[inside].tolist(), row[inside].tolist(), strict=True)
    return dict(zip(keys, shares[inside], strict=True)), shares[~inside].sum()


def misplaced(shares, expected, outside=0.0):
    """Return the share of all weight that is not where it is expected."""
    found = by_cell(shares)
    gaps = [abs(found.get(cell, 0) - expected.get(cell, 0)) for cell in {*found, *expected}]
    return (sum(gaps) + abs(shares.outside - outside)) / 2
