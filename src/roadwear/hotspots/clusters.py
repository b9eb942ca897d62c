"""Clusters of touching cells that emit much for their area."""

from typing import Any

import numpy as np
import shapely

from roadwear.arrays import Ints, components, sum_by
from roadwear.geometry.crs import to_lonlat
from roadwear.gridding.areas import cell_areas_m2
from roadwear.gridding.cells import combine
from roadwear.gridding.grid import RegularGrid, cell_keys, columns_and_rows
from roadwear.names import Name
from roadwear.result.data import ResultData

# East, north-west, north and north-east; the other four neighbours see this cell so.
_NEIGHBOURS = ((1, 0), (-1, 1), (0, 1), (1, 1))


def cluster_table(data: ResultData, name: Name, percentile: float, top: int) -> dict[str, Any]:
    """Return the clusters that hold most mass, with outlines in the grid's CRS.

    A cell is hot if its amount per km² reaches `percentile` among the cells that emit.
    """
    grid, unit = data.grid_definition, name.unit
    amount = combine(data.model.weights(name), data.link_cells.values)
    keys, amount = data.link_cells.keys[amount > 0], amount[amount > 0]
    area_km2 = cell_areas_m2(grid, *columns_and_rows(keys)) / 1e6
    density = amount / area_km2
    least = np.percentile(density, percentile) if len(keys) else 0.0
    hot = density >= least * (1 - 1e-9)  # equal cells differ in their last digits
    keys, amount, area_km2, density = keys[hot], amount[hot], area_km2[hot], density[hot]

    _, cluster = np.unique(_touching(keys), return_inverse=True)
    total, total_km2 = sum_by(cluster, amount, 0), sum_by(cluster, area_km2, 0)
    order = np.argsort(-total, kind="stable")[:top]
    groups = [np.flatnonzero(cluster == number) for number in order]
    peak = np.array([group[density[group].argmax()] for group in groups], np.int64)
    column, row = columns_and_rows(keys[peak])
    lon, lat = to_lonlat(grid.crs, grid.x_at(column + 0.5), grid.y_at(row + 0.5))
    return {
        "rank": np.arange(len(order)) + 1,
        unit: total[order],
        f"{unit}_per_km2": total[order] / total_km2[order],
        "area_km2": total_km2[order],
        "cells": np.bincount(cluster)[order],
        "pollutant": [str(name)] * len(order),
        f"peak_{unit}_per_km2": density[peak],
        "peak_lon": lon,
        "peak_lat": lat,
        "geometry": [_outline(grid, keys[group]) for group in groups],
    }


def _touching(keys: Ints) -> Ints:
    """Label the cells that share an edge or a corner alike."""
    column, row = columns_and_rows(keys)
    wanted = np.concatenate([cell_keys(column + east, row + north) for east, north in _NEIGHBOURS])
    found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    is_there = keys[found] == wanted
    cell = np.tile(np.arange(len(keys)), len(_NEIGHBOURS))
    return components(len(keys), cell[is_there], found[is_there])


def _outline(grid: RegularGrid, keys: Ints) -> Any:
    is_first = np.r_[True, np.diff(keys) != 1]  # of a run of cells in one row
    west, row = columns_and_rows(keys[is_first])
    east, _ = columns_and_rows(keys[np.roll(is_first, -1)])
    runs = shapely.box(grid.x_at(west), grid.y_at(row), grid.x_at(east + 1), grid.y_at(row + 1))
    return shapely.multipolygons(shapely.get_parts(shapely.union_all(runs)))
