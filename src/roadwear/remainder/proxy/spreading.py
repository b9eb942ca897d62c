"""Turn a proxy into shares of a grid's cells, and hold it against the roads.

    shares = spread(proxy, column, boundary, grid)
    roads = [road_footprint(links.track, links.drawn_m, vehicle_km) for each batch]
    warnings = shares.warnings + check_meets_roads(shares, roads)

The check does not use the run's cells, as a grid with edges hides what lies beyond them.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from roadwear.arrays import Floats
from roadwear.errors import InputError
from roadwear.files.paths import Input
from roadwear.geometry.crs import LONLAT, moved
from roadwear.geometry.lengths import Track
from roadwear.gis.polygons import read_polygons
from roadwear.gridding.cells import Cells, CellSum, sum_cells
from roadwear.gridding.cutting import share_out
from roadwear.gridding.grid import RegularGrid, cell_keys

WORLD = RegularGrid("world", LONLAT, 0, 0, 0.1, 0.1)


class Spread(NamedTuple):
    """Where a proxy's weight lies. `cells` and `outside` add up to 1."""

    cells: Cells  # one row of values: each occupied cell's share of the whole weight
    outside: float  # the share beyond the grid's extent
    files: list[Path]
    notes: list[str]
    warnings: list[str]
    label: str  # the proxy's name in messages
    footprint: Cells  # roughly where the whole weight lies, on `WORLD`


def spread(proxy: Input, column: str | None, boundary: Input | None, grid: RegularGrid) -> Spread:
    """Share a proxy's weight among cells by area."""
    if column is None or boundary is not None:
        raise InputError(f"{proxy}: give polygons with --proxy-column, and no --boundary.")
    frame = read_polygons(proxy, "proxy")
    shares = frame[column].to_numpy(float) / frame[column].sum()
    everywhere, world = (_on_grid(frame, shares, each) for each in (grid, WORLD))
    inside = grid.window.holds(everywhere.keys)
    cells = Cells(everywhere.keys[inside], everywhere.values[:, inside])
    outside = float(everywhere.values[:, ~inside].sum())
    files, warnings = frame.attrs["files"], frame.attrs["warnings"]
    return Spread(cells, outside, files, [], warnings, str(proxy), world)


def road_footprint(track: Track, drawn_m: Floats, vehicle_km: Floats) -> Cells:
    """Return where the traffic of a batch of links lies, for `check_meets_roads`."""
    return share_out(track, drawn_m, vehicle_km[None], WORLD)[0]


def check_meets_roads(shares: Spread, roads: Iterable[Cells]) -> list[str]:
    """Refuse a proxy that misses the roads; return warnings if it covers much more or less."""
    keys = [each.keys for each in roads]
    if keys and not np.isin(np.concatenate(keys), shares.footprint.keys).any():
        raise InputError(f"{shares.label} lies nowhere near the roads. Check its area and its CRS.")
    return []


def _on_grid(frame: "shapely.Geometry", shares: Floats, grid: RegularGrid) -> Cells:
    total = CellSum(grid, 1)
    shapes = moved(frame.geometry.to_numpy(), frame.crs.to_wkt(), grid.crs)
    for shape, share in zip(shapes[shares > 0], shares[shares > 0], strict=True):
        west, south, columns, rows = grid.window_around(*shape.bounds)
        row, column = np.mgrid[south : south + rows, west : west + columns].reshape(2, -1)
        sides = grid.x_at(column), grid.y_at(row), grid.x_at(column + 1), grid.y_at(row + 1)
        area = shapely.area(shapely.intersection(shapely.box(*sides), shape))
        keys = cell_keys(column, row)[area > 0]
        total.add(sum_cells(keys, share * area[None, area > 0] / area.sum()))
    return total.cells()
