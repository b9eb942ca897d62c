"""Gridded emissions for CMAQ: one I/O API file for each UTC day."""

import re
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from roadwear.arrays import Floats
from roadwear.errors import InputError
from roadwear.export.ctm.netcdf3 import open_netcdf
from roadwear.export.gridded import HOUR_S, Gridded, grid_by_hour, hourly_receipt
from roadwear.export.receipt import Receipt
from roadwear.export.requirements import domain_need, links_need, require_run
from roadwear.export.settings import ExportSettings
from roadwear.export.size import announce_size
from roadwear.export.species import (
    COARSE,
    CUT_SPECIES,
    FINE,
    inside_exhaust,
    own_warnings,
    size_notes,
    sizes_of,
    speciate,
)
from roadwear.export.time_options import open_timing
from roadwear.files.outputs import new_folder
from roadwear.gridding.griddesc import crs_of_projection
from roadwear.result.data import ResultData
from roadwear.temporal.clock import moment_of
from roadwear.temporal.settings import TimeSettings
from roadwear.version import __version__

# CMAQ's fine species, with ours. It has no rule for Cu, Zn, Ba or Sb, which stay in PMOTHR.
SPECIES = {
    "PEC": "BC",
    "POC": "OC",
    "PSO4": "SO4",
    "PNO3": "NO3",
    "PNH4": "NH4",
    "PCL": "Chloride",
} | {f"P{each.upper()}": each for each in ("Na", "Fe", "Al", "Si", "Ti", "Ca", "Mg", "K", "Mn")}
_DESCRIPTION = "Emissions from tyre, brake and road-surface wear, and any exhaust that was added"
_DESCRIPTIONS = {variable: f"{species} in PM2.5" for variable, species in SPECIES.items()} | {
    "PMOTHR": "PM2.5 that is in no other variable",
    "PMC": "PM10 less PM2.5",
}
_NAME_WIDTH, _LINE_WIDTH = 16, 80
_G_PER_KG = 1000
_WRF_SIGMA = 7


class CmaqSettings(ExportSettings, TimeSettings):
    """The options of this format."""


def write(result: ResultData, settings: CmaqSettings) -> Receipt:
    """Write g/s per cell. Each file ends with the first hour of the next."""
    grid = result.grid_definition
    described = grid.attributes.get("griddesc")
    whole = described and (described["NROWS"], described["NCOLS"])
    needs = domain_need(result, whole, "a grid from a GRIDDESC file", "GRIDDESC:NAME")
    for text in result.misplacement():
        raise InputError(text)
    if described:  # refuses an offset that release 0.1.0 took
        crs_of_projection(f"The GRIDDESC of {grid.name}", described)
    require_run(result, "cmaq", needs | links_need(result))
    assert described is not None
    timing = open_timing(result, settings, spare_hours=1)
    fine, coarse = sizes_of(result)
    species = {variable: sizes_of(result, name).fine for variable, name in SPECIES.items()}
    estimated = {variable: row for variable, row in species.items() if row.any()}
    variables, was_cut = speciate(fine, estimated, "PMOTHR", inside_exhaust(result))
    variables["PMC"] = coarse

    days = list(_days(timing.timeline.hours))
    stem = f"roadwear_{re.sub(r'[^A-Za-z0-9_.-]', '_', described['GDNAM'])}_"
    ours = re.compile(rf"{re.escape(stem)}\d{{8}}\.nc")
    inputs = [*result.files, *settings.time_files]
    kg = dict.fromkeys(variables, 0.0)
    with new_folder(
        settings.output, settings.overwrite, lambda path: bool(ours.fullmatch(path.name)), inputs
    ) as draft:
        values = sum(len(day) + 1 for day in days) * len(variables) * grid.shape[0] * grid.shape[1]
        announce_size(settings.output, 4 * values, "Export fewer days at a time.")
        gridded = grid_by_hour(timing)
        for day in days:
            path = draft / f"{stem}{moment_of(day.start):%Y%m%d}.nc"
            for variable, mass in _write_day(path, gridded, variables, day).items():
                kg[variable] += mass

    written = {FINE: sum(kg.values()) - kg["PMC"], COARSE: kg["PMC"], "PM10": sum(kg.values())}
    weights = {FINE: fine, COARSE: coarse, "PM10": fine + coarse}
    receipt = hourly_receipt(Receipt(settings.output, {}), timing, weights, written)
    receipt.warnings += own_warnings(result, variables)
    receipt.notes += [
        *size_notes(result),
        "Each file also has a closing record, the next hour, which is not counted above.",
        "In the run script, with nnn as the next free number and N_EMIS_GR raised by one:",
        f"  setenv GR_EMIS_nnn {settings.output.resolve() / stem}${{YYYYMMDD}}.nc",
        "  setenv GR_EMIS_LAB_nnn ROADWEAR",
        "  setenv GR_EM_SYM_DATE_nnn F",
    ]
    receipt.warnings += [CUT_SPECIES] * was_cut + [
        "On-road streams from MOVES already include tyre and brake wear, and most European "
        "inventories all three sources. Take theirs out, or it counts twice.",
        "CMAQ's default rules emit only 13.5 % of POC as particles, and the rest as gas. Give the "
        "stream ROADWEAR a rule of its own if tyre organics are to stay particles.",
    ]
    return receipt


def _days(hours: range) -> Iterator[range]:
    for midnight in range(hours.start // 24 * 24, hours.stop, 24):
        yield range(max(midnight, hours.start), min(midnight + 24, hours.stop))


def _write_day(
    path: Path, gridded: Gridded, variables: Mapping[str, Floats], day: range
) -> dict[str, float]:
    """Write one file, and return the kg of each variable without the closing record."""
    records = range(day.start, day.stop + 1)
    rows, columns = gridded.grid.shape
    sizes = {"TSTEP": None, "DATE-TIME": 2, "LAY": 1, "VAR": len(variables)}
    kg = {}
    with open_netcdf(path, "w") as dataset:
        dataset.set_fill_off()
        for name, size in (sizes | {"ROW": rows, "COL": columns}).items():
            dataset.createDimension(name, size)
        dataset.setncatts(_header(gridded.grid.attributes["griddesc"], list(variables), day.start))
        flags = dataset.createVariable("TFLAG", "i4", ("TSTEP", "VAR", "DATE-TIME"))
        flags.setncatts(_labels("TFLAG", "<YYYYDDD,HHMMSS>", "Date and time of each record"))
        for name in variables:
            variable = dataset.createVariable(name, "f4", ("TSTEP", "LAY", "ROW", "COL"))
            variable.setncatts(_labels(name, "g/s", _DESCRIPTIONS[name]))
        times = np.array([_date_and_time(moment_of(hour)) for hour in records])
        flags[:] = np.repeat(times[:, None], len(variables), axis=1)
        for name, weights in variables.items():
            g_per_s = gridded.dense(gridded.kg(weights, records) * (_G_PER_KG / HOUR_S))
            dataset[name][:] = g_per_s[:, None]
            kg[name] = float(g_per_s[:-1].sum(dtype=np.float64)) * HOUR_S / _G_PER_KG
    return kg


def _date_and_time(moment: datetime) -> tuple[int, int]:
    return int(f"{moment:%Y%j}"), int(f"{moment:%H%M%S}")


def _labels(name: str, units: str, description: str) -> dict[str, str]:
    return {
        "long_name": name.ljust(_NAME_WIDTH),
        "units": units.ljust(_NAME_WIDTH),
        "var_desc": description.ljust(_LINE_WIDTH),
    }


def _header(described: Mapping[str, Any], names: list[str], first_hour: int) -> dict[str, Any]:
    """Return the global attributes, in the types and widths without which no file opens."""
    now, start = _date_and_time(datetime.now(UTC)), _date_and_time(moment_of(first_hour))
    stamps = ("CDATE", "CTIME", "WDATE", "WTIME", "SDATE", "STIME")
    whole = (
        {"FTYPE": 1}
        | dict(zip(stamps, (*now, *now, *start), strict=True))
        | {"TSTEP": 10000, "NTHIK": 1, "NLAYS": 1, "NVARS": len(names), "VGTYP": _WRF_SIGMA}
        | {key: described[key] for key in ("NCOLS", "NROWS", "GDTYP")}
    )
    real = ("P_ALP", "P_BET", "P_GAM", "XCENT", "YCENT", "XORIG", "YORIG", "XCELL", "YCELL")
    return {
        "IOAPI_VERSION": "Layout of I/O API 3.2".ljust(_LINE_WIDTH),
        "EXEC_ID": f"roadwear {__version__}".ljust(_LINE_WIDTH),
        **{key: np.int32(value) for key, value in whole.items()},
        **{key: np.float64(described[key]) for key in real},
        "VGTOP": np.float32(5000),  # nominal, like the levels: all is emitted at the ground
        "VGLVLS": np.array([1, 0.9975], np.float32),
        "GDNAM": described["GDNAM"][:_NAME_WIDTH].ljust(_NAME_WIDTH),
        "UPNAM": "ROADWEAR".ljust(_NAME_WIDTH),
        "VAR-LIST": "".join(name.ljust(_NAME_WIDTH) for name in names),
        "FILEDESC": _DESCRIPTION.ljust(_LINE_WIDTH),
        "HISTORY": "Written by roadwear".ljust(_LINE_WIDTH),
    }
