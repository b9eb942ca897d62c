"""How a grid and its fields are described under the CF conventions."""

import warnings
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np
from pyproj import CRS

from roadwear.arrays import Floats
from roadwear.geometry.crs import crs_of, metres_per_unit
from roadwear.gridding.grid import RegularGrid
from roadwear.version import __version__

ON_GRID = {"grid_mapping": "crs", "cell_measures": "area: cell_area"}
CELL_AREA = {
    "standard_name": "cell_area",
    "long_name": "area of the cell on the ground",
    "units": "m2",
    "grid_mapping": "crs",
}
_WEB_MERCATOR = "+proj=merc +R=6378137 +lat_ts=0"


class Field(NamedTuple):
    """A gridded variable, as a weighted sum of the values of the occupied cells."""

    weights: Floats
    attributes: dict[str, Any]


class Axis(NamedTuple):
    """A coordinate variable and its bounds."""

    name: str
    centres: Floats
    bounds: Floats
    attributes: dict[str, Any]


def axes(grid: RegularGrid) -> tuple[Axis, Axis]:
    """Return the north axis and the east axis, both ascending."""
    unit_m = metres_per_unit(grid.crs)
    length = "m" if unit_m == 1 else f"{unit_m!r} m"
    kinds = [("x", "projection_x_coordinate", length), ("y", "projection_y_coordinate", length)]
    if grid.is_geographic:
        kinds = [("lon", "longitude", "degrees_east"), ("lat", "latitude", "degrees_north")]
    if crs_of(grid.crs).is_derived and grid.is_geographic:
        kinds = [("x", "grid_longitude", "degrees"), ("y", "grid_latitude", "degrees")]
    east, north = (
        Axis(
            name,
            centres,
            np.column_stack([edges[:-1], edges[1:]]),
            {
                "standard_name": standard_name,
                "long_name": f"{standard_name.replace('_', ' ')} of the cell centre",
                "units": units,
                "axis": letter,
                "bounds": f"{name}_bnds",
            },
        )
        for (name, standard_name, units), centres, edges, letter in zip(
            kinds, grid.centres(), grid.edges(), "XY", strict=True
        )
    )
    return north, east


def grid_mapping(grid: RegularGrid) -> dict[str, Any]:
    """Return the attributes of the variable `crs`."""
    crs = crs_of(grid.crs)
    method = crs.coordinate_operation.method_name if crs.coordinate_operation else ""
    with warnings.catch_warnings(action="ignore"):  # crs_wkt keeps what CF cannot say
        if "ob_tran" in method and "o_lon_p" not in crs.to_proj4():
            crs = CRS(f"{crs.to_proj4()} +o_lon_p=0")  # PROJ's default, which pyproj needs stated
        attributes = crs.to_cf()
    if "Pseudo Mercator" in method:
        attributes = CRS(_WEB_MERCATOR).to_cf() | attributes
    kind, parallel = attributes.get("grid_mapping_name"), attributes.get("standard_parallel")
    if kind == "polar_stereographic" and parallel is not None:
        attributes.setdefault("latitude_of_projection_origin", float(np.copysign(90, parallel)))
    if kind == "lambert_conformal_conic":
        attributes.setdefault("latitude_of_projection_origin", parallel)
    if kind == "mercator" and "scale_factor_at_projection_origin" in attributes:
        attributes.pop("standard_parallel", None)  # CF allows only one of the two
    # GDAL cannot work out the cell size from an axis of one cell, and then reads this. Other
    # grids must not have it: newer GDAL prefers it to the axes, and would turn the map over.
    if 1 in grid.shape:
        west, south, _, north = grid.bounds
        top, step = (north, -grid.cell_height) if grid.shape[0] == 1 else (south, grid.cell_height)
        attributes["GeoTransform"] = f"{west} {grid.cell_width} 0 {top} 0 {step}"
    return attributes


def file_attributes(title: str) -> dict[str, Any]:
    """Return the global attributes that every file has."""
    return {
        "Conventions": "CF-1.8",
        "title": title,
        "source": f"roadwear {__version__}",
        "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} written by roadwear",
    }
