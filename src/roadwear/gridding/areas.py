"""The area of grid cells on the ground, on the ellipsoid or sphere of the grid's own CRS."""

from functools import lru_cache

import numpy as np
from pyproj import Transformer

from roadwear.arrays import Floats, Ints
from roadwear.geometry.crs import crs_of, metres_per_unit
from roadwear.gridding.grid import RegularGrid, Window

# A map's scale varies so smoothly that, on larger grids, it is interpolated between this many
# nodes a side. Over 5,000 km the error stays under 1e-5.
_MOST_NODES = 257


def cell_areas_m2(grid: RegularGrid, column: Ints, row: Ints) -> Floats:
    """Return the areas of cells of the grid's window. `column` and `row` broadcast."""
    shape = np.broadcast(column, row).shape
    if grid.is_geographic:
        bands = _area_from_equator(grid, grid.y_at(row + 1)) - _area_from_equator(
            grid, grid.y_at(row)
        )
        return np.broadcast_to(bands * np.radians(grid.cell_width), shape)
    node_columns, node_rows, areas = _areas_at_nodes(grid)
    if np.ptp(areas) < 1e-7 * areas.max():  # an equal-area map
        return np.broadcast_to(float(f"{areas.mean():.7g}"), shape)
    west, east, eastward = _between(node_columns, column)
    south, north, northward = _between(node_rows, row)
    lower = areas[south, west] * (1 - eastward) + areas[south, east] * eastward
    upper = areas[north, west] * (1 - eastward) + areas[north, east] * eastward
    interpolated: Floats = lower + (upper - lower) * northward
    return interpolated


def window_areas_m2(grid: RegularGrid, window: Window) -> Floats:
    """Return the area of every cell of a window as a new array, with row 0 in the south."""
    column, row, columns, rows = window
    return cell_areas_m2(grid, column + np.arange(columns), row + np.arange(rows)[:, None]).copy()


def _axes_m(grid: RegularGrid) -> tuple[float, float]:
    ellipsoid = crs_of(grid.crs).ellipsoid
    assert ellipsoid is not None
    return ellipsoid.semi_major_metre, ellipsoid.semi_minor_metre


def _area_from_equator(grid: RegularGrid, lat: Floats) -> Floats:
    """Return the area between the equator and a latitude, per radian of longitude."""
    major, minor = _axes_m(grid)
    sine = np.sin(np.radians(np.clip(lat, -90, 90)))
    eccentricity = np.sqrt(1 - (minor / major) ** 2)
    scaled = eccentricity * sine
    terms = sine / (1 - scaled**2) + (np.arctanh(scaled) / eccentricity if eccentricity else sine)
    area: Floats = minor**2 / 2 * terms
    return area


@lru_cache(maxsize=4)
def _areas_at_nodes(grid: RegularGrid) -> tuple[Floats, Floats, Floats]:
    """Measure the map's scale by stepping a little each way from some cell centres."""
    column, row, columns, rows = grid.window
    node_columns = np.linspace(column, column + columns - 1, min(columns, _MOST_NODES))
    node_rows = np.linspace(row, row + rows - 1, min(rows, _MOST_NODES))
    x, y = np.meshgrid(grid.x_at(node_columns + 0.5), grid.y_at(node_rows + 0.5))
    step = 500 / metres_per_unit(grid.crs)
    points = _in_space(
        grid, np.stack([x + step, x - step, x, x]), np.stack([y, y, y + step, y - step])
    )
    scale = np.linalg.norm(np.cross(points[0] - points[1], points[2] - points[3]), axis=-1)
    return node_columns, node_rows, scale / (2 * step) ** 2 * grid.cell_width * grid.cell_height


def _in_space(grid: RegularGrid, x: Floats, y: Floats) -> Floats:
    """Return Earth-centred coordinates in metres, along a last axis."""
    crs = crs_of(grid.crs)
    assert crs.geodetic_crs is not None
    to_radians = crs.geodetic_crs.axis_info[0].unit_conversion_factor
    angles = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform(x, y)
    lon, lat = np.array(angles) * to_radians
    major, minor = _axes_m(grid)
    with np.errstate(invalid="ignore"):  # the corners of a wide grid may lie off the Earth
        reduced = np.arctan2(minor * np.sin(lat), major * np.cos(lat))
        ring = major * np.cos(reduced)
        return np.stack([ring * np.cos(lon), ring * np.sin(lon), minor * np.sin(reduced)], axis=-1)


def _between(nodes: Floats, index: Ints) -> tuple[Ints, Ints, Floats]:
    position = np.interp(index, nodes, np.arange(len(nodes), dtype=float))
    before = position.astype(np.int64)
    return before, np.minimum(before + 1, len(nodes) - 1), position - before
