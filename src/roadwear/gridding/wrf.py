"""The grid of a WRF domain, from a `wrfinput` or `geo_em` file."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from roadwear.arrays import Floats
from roadwear.errors import InputError
from roadwear.files.paths import library_path
from roadwear.geometry.crs import LONLAT, from_lonlat, metres_per_unit
from roadwear.gridding.grid import RegularGrid, Window

SPHERE = "+R=6370000 +units=m +no_defs"
# Centres are stored as float32, which is good to a few metres.
_MISFIT_IN_CELLS, _MISFIT_M = 0.01, 10.0


def is_wrf_file(path: Path) -> bool:
    """Say whether a file is NetCDF with WRF's projection attributes."""
    import netCDF4

    try:
        with netCDF4.Dataset(library_path(path)) as dataset:
            return "MAP_PROJ" in dataset.ncattrs()
    except OSError:
        return False


def read_wrf(path: Path) -> RegularGrid:
    """Return the domain's grid, checked against the file's own cell centres.

    A cropped file keeps the attributes of the whole domain, so the centres have the last word.
    """
    import netCDF4

    with netCDF4.Dataset(library_path(path)) as dataset:
        dataset.set_auto_mask(False)
        attributes = {key: np.asarray(dataset.getncattr(key)).tolist() for key in dataset.ncattrs()}
        lon, lat = (_centres(path, dataset, name) for name in ("XLONG", "XLAT"))
    try:
        crs = _projection(path, attributes)
        width, height = float(attributes["DX"]), float(attributes["DY"])
        centre = np.array([[attributes["CEN_LON"]], [attributes["CEN_LAT"]]], float)
    except KeyError as error:
        raise InputError(f"{path}: attribute {error} is missing. Use WRF's own file.") from None

    rows, columns = lon.shape
    x, y = from_lonlat(crs, lon, lat)
    if crs == LONLAT:  # DX and DY hold metres even here
        x = np.unwrap(x, period=360, axis=1)
        width, height = (round(float(np.degrees(size / 6_370_000)), 6) for size in (width, height))
    wests = x - (np.arange(columns) + 0.5) * width
    souths = y - (np.arange(rows)[:, None] + 0.5) * height
    allowed = max(_MISFIT_IN_CELLS * width, _MISFIT_M / metres_per_unit(crs))

    def fits(west: float, south: float) -> bool:
        return bool(np.hypot(wests - west, souths - south).max() <= allowed)

    centre_x, centre_y = from_lonlat(crs, centre[0], centre[1])
    corner = (centre_x.item() - columns * width / 2, centre_y.item() - rows * height / 2)
    cropped = not fits(*corner)
    if cropped:
        corner = (float(wests.mean()), float(souths.mean()))
    if not fits(*corner):
        raise InputError(
            f"{path}: XLONG and XLAT do not form the grid that the attributes describe. "
            "Use the wrfinput or geo_em file as WRF wrote it."
        )
    stored = json.dumps({"wrf": attributes, "wrf_cropped": cropped})
    return RegularGrid(
        path.name, crs, *corner, width, height, Window(0, 0, columns, rows), True, stored
    )


def _centres(path: Path, dataset: Any, name: str) -> Floats:
    variable = dataset.variables.get(name, dataset.variables.get(f"{name}_M"))
    if variable is None or variable.size == 0:
        raise InputError(
            f"{path} has no {name}, so its grid cannot be checked. Give the domain's wrfinput "
            "or geo_em file."
        )
    return np.asarray(variable[0] if variable.ndim == 3 else variable[:], np.float64)


def _projection(path: Path, attributes: dict[str, Any]) -> str:
    kind = attributes["MAP_PROJ"]
    if kind == 6 and attributes.get("POLE_LAT", 90) == 90:
        return LONLAT
    true_lat, lon_0 = attributes["TRUELAT1"], attributes["STAND_LON"]
    if kind == 1:
        return (
            f"+proj=lcc +lat_1={true_lat} +lat_2={attributes['TRUELAT2']} "
            f"+lat_0={attributes['MOAD_CEN_LAT']} +lon_0={lon_0} {SPHERE}"
        )
    if kind == 2:
        pole = 90 if true_lat > 0 else -90
        return f"+proj=stere +lat_0={pole} +lat_ts={true_lat} +lon_0={lon_0} {SPHERE}"
    if kind == 3:  # WRF ignores STAND_LON here; centring keeps the seam far from the domain
        return f"+proj=merc +lat_ts={true_lat} +lon_0={attributes['CEN_LON']} {SPHERE}"
    raise InputError(
        f"{path}: MAP_PROJ {kind} is a rotated or idealised grid, which is not supported. "
        "Use a Lambert, polar, Mercator or unrotated latitude-longitude domain."
    )
