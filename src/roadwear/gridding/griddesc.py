"""A CMAQ grid, from a GRIDDESC file."""

import json
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from roadwear.errors import InputError, unknown
from roadwear.files.paths import StrPath
from roadwear.geometry.crs import LONLAT, from_lonlat, to_lonlat
from roadwear.gridding.grid import RegularGrid, Window
from roadwear.gridding.wrf import SPHERE
from roadwear.tables.encoding import read_text
from roadwear.text import listing

_PROJECTION_KEYS = ("GDTYP", "P_ALP", "P_BET", "P_GAM", "XCENT", "YCENT")
_GRID_KEYS = ("XORIG", "YORIG", "XCELL", "YCELL", "NCOLS", "NROWS", "NTHIK")
_WHOLE_KEYS = ("GDTYP", "NCOLS", "NROWS", "NTHIK")
_SAME_PLACE_M = 1.0  # MCIP rounds its angles to float32
_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|!.*|[^\s,!]+""")

Entries = dict[str, list[str]]


def read_griddesc(path: Path, name: str | None) -> RegularGrid:
    """Return the named grid; the name may be left out if the file has only one."""
    projections, grids = _parts(read_text(path, "GRIDDESC"))
    if not grids:
        raise InputError(f"{path} defines no grid. Check that it is a whole GRIDDESC file.")
    if name is None:
        if len(grids) > 1:
            raise InputError(f"{path} has the grids {listing(grids)}. Name one, as {path}:NAME.")
        name = next(iter(grids))
    if name not in grids:
        raise unknown("grid", name, grids, where=str(path))
    projection, *sizes = grids[name] or [""]
    if projection not in projections:
        raise unknown("projection", projection, projections, where=f"{path}, grid {name}")
    values = _numbers(path, projection, _PROJECTION_KEYS, projections[projection])
    values |= _numbers(path, name, _GRID_KEYS, sizes)
    if min(values["NCOLS"], values["NROWS"]) < 1:
        raise InputError(f"{path}: grid {name} has no cells. Correct NCOLS and NROWS.")
    return RegularGrid(
        name,
        crs_of_projection(path, values),
        values["XORIG"],
        values["YORIG"],
        values["XCELL"],
        values["YCELL"],
        Window(0, 0, int(values["NCOLS"]), int(values["NROWS"])),
        fixed=True,
        attributes_json=json.dumps({"griddesc": values | {"GDNAM": name}}),
    )


def is_misplaced(grid: RegularGrid) -> bool:
    """Say whether a stored grid is not where its GRIDDESC puts it, as with 0.1.0's polar ones."""
    if (values := grid.attributes["griddesc"])["GDTYP"] != 6:
        return False
    right = crs_of_projection(grid.name, values)
    corner = np.array([[grid.origin_x], [grid.origin_y]])
    found = from_lonlat(right, *to_lonlat(grid.crs, *corner))
    return not np.allclose(found, corner, rtol=0, atol=_SAME_PLACE_M)


def _parts(text: str) -> tuple[Entries, Entries]:
    """Split the file into its projections and its grids, as Fortran list input reads it."""
    lines = (
        [token.strip("'\"").strip() for token in _TOKEN.findall(line) if token[0] != "!"]
        for line in text.splitlines()[1:]
    )
    records = (tokens for tokens in lines if tokens)
    parts: tuple[Entries, Entries] = ({}, {})
    for entries, needed in zip(parts, (len(_PROJECTION_KEYS), 1 + len(_GRID_KEYS)), strict=True):
        for name, *_ in records:
            if not name:
                break
            values: list[str] = []
            while len(values) < needed and (more := next(records, None)):
                values += more
            entries.setdefault(name, values[:needed])
    return parts


def _numbers(path: Path, name: str, keys: tuple[str, ...], words: list[str]) -> dict[str, float]:
    try:
        values = {
            key: int(word) if key in _WHOLE_KEYS else float(word.upper().replace("D", "E"))
            for key, word in zip(keys, words, strict=True)
        }
        if np.isfinite(np.array(list(values.values()), float)).all():
            return values
    except ValueError:
        pass
    raise InputError(f"{path}: {name} has {' '.join(words)!r}. Write the numbers {' '.join(keys)}.")


def crs_of_projection(where: StrPath, values: Mapping[str, float]) -> str:
    """Return the CRS in which XORIG and YORIG are measured, if all tools agree on one."""
    kind, alpha, beta, gamma, centre_x, centre_y = (values[key] for key in _PROJECTION_KEYS)
    if kind == 1:
        return LONLAT
    if kind == 5:  # here the centre is an offset in metres
        _require_origin(where, values, {"XCENT": 0, "YCENT": 0}, (centre_x, centre_y))
        return (
            f"+proj=tmerc +lon_0={abs(alpha) * 6 - 183} +k=0.9996 +x_0=500000.0 "
            f"+y_0={1e7 if alpha < 0 else 0.0} +datum=WGS84 +units=m +no_defs"
        )
    projections = {
        2: f"+proj=lcc +lat_1={alpha} +lat_2={beta} +lat_0={centre_y}",
        6: f"+proj=stere +lat_0={90 if alpha > 0 else -90} +lat_ts={beta}",
        7: f"+proj=merc +lat_ts={alpha}",
        10: f"+proj=laea +lat_0={alpha}",
    }
    if kind not in projections:
        raise InputError(f"{where}: GDTYP {kind} is not supported. Use 1, 2, 5, 6, 7 or 10.")
    if kind == 10 and (alpha, gamma) != (centre_y, centre_x):
        raise InputError(
            f"{where}: tools disagree on GDTYP 10 unless P_ALP equals YCENT and P_GAM equals "
            "XCENT. Write it so, or define the grid in a grid TOML."
        )
    crs = f"{projections[int(kind)]} +lon_0={gamma} {SPHERE} +x_0=0.0 +y_0=0.0"
    # A polar grid is measured from the pole: MCIP writes the domain's middle as its YCENT.
    if kind != 6:
        x, y = from_lonlat(crs, np.array([centre_x]), np.array([centre_y]))
        origin = {"XCENT": gamma, "YCENT": 0} if kind == 7 else {"XCENT": gamma}
        _require_origin(where, values, origin, (x.item(), y.item()))
    return crs


def _require_origin(
    where: StrPath,
    values: Mapping[str, float],
    origin: Mapping[str, float],
    shift_m: tuple[float, float],
) -> None:
    """Refuse a centre away from the projection's own origin, and give both ways to write it."""
    if max(map(abs, shift_m)) <= _SAME_PLACE_M:
        return
    mended = " and ".join(f"{key} to {value:.10g}" for key, value in origin.items())
    corner = np.add([values["XORIG"], values["YORIG"]], shift_m)
    raise InputError(
        f"{where}: XCENT and YCENT lie {np.hypot(*shift_m) / 1000:,.3f} km from the origin of this "
        "projection. Some tools measure XORIG and YORIG from them and the I/O API does not, so the "
        f"grid could be in two places. Set {mended}. If the corner is measured from them, also set "
        f"XORIG to {corner[0]:.3f} and YORIG to {corner[1]:.3f}."
    )
