"""Add wear to copies of the user's own `wrfchemi` files."""

import glob
import re
import shutil
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np

from roadwear.errors import InputError
from roadwear.export.ctm.netcdf3 import open_netcdf
from roadwear.export.ctm.wrfchem.layout import (
    LAYOUTS,
    MARK,
    Layout,
    Placement,
    domain_number,
    kg_of,
    layout_of,
    ug_per_m2_s,
)
from roadwear.export.ctm.wrfchem.settings import WrfChemSettings
from roadwear.export.gridded import Gridded
from roadwear.files.paths import library_path, require_file
from roadwear.geometry.crs import from_lonlat, near_longitude
from roadwear.gridding.grid import RegularGrid
from roadwear.result.data import ResultData
from roadwear.temporal.clock import hour_of, stamp
from roadwear.text import listing
from roadwear.version import __version__

_HALF_DAY = re.compile(r"wrfchemi_(00|12)z_")
_TIME = re.compile(r"(\d{4})-(\d\d)-(\d\d)[_ T](\d\d)[:_]00[:_]00")
_ANY_VARIABLE = frozenset().union(*(layout.variables for layout in LAYOUTS.values()))
_UNWRITTEN = 1e30  # NetCDF fills what was never written with 9.97e36
_LONGEST_RECORD_H = 31 * 24


class Additions(NamedTuple):
    """The hours of each record of each file, and the variables that will take the wear."""

    records: dict[Path, list[range]]
    layout: Layout
    present: frozenset[str]


def plan_adding(
    result: ResultData, settings: WrfChemSettings, domain: Mapping[str, Any]
) -> Additions:
    """Check all of the user's files before any is copied."""
    starts, present = {}, None
    for path in _files(settings.add_to, domain_number(domain)):
        with _opened(path) as dataset:
            own = _ANY_VARIABLE & frozenset(dataset.variables)
            _check_file(path, dataset, own, result.grid_definition, domain)
            starts[path] = _record_hours(path, dataset, settings)
        if present not in (None, own):
            raise InputError(
                f"{path} and {next(iter(starts))} differ in the variables "
                f"{listing(sorted(own ^ (present or frozenset())))}. Export each kind on its own."
            )
        present = own
    assert present is not None
    step = _step_h(starts, settings)
    records = {path: [range(hour, hour + step) for hour in hours] for path, hours in starts.items()}
    return Additions(records, _layout(next(iter(starts)), present, settings.emiss_opt), present)


def add_wear(
    source: Path, copy: Path, gridded: Gridded, placement: Placement, records: list[range]
) -> dict[str, float]:
    """Write one copy, and return the kg by which each variable grew."""
    shutil.copyfile(source, copy)
    kg = dict.fromkeys(placement.variables, 0.0)
    with open_netcdf(copy, "r+") as dataset:
        dataset.set_auto_mask(False)
        dataset.setncattr(MARK, __version__)
        for record, hours in enumerate(records):
            for name, weights in placement.variables.items():
                field = dataset[name][record, 0]
                before = field[gridded.row, gridded.column].astype(np.float64)
                if not (np.abs(before) < _UNWRITTEN).all():
                    raise InputError(f"{source}: {name} has missing values. Fill them with zero.")
                field[gridded.row, gridded.column] = before + ug_per_m2_s(gridded, weights, hours)
                dataset[name][record, 0] = field
                kg[name] += kg_of(gridded, field[gridded.row, gridded.column] - before, hours)
    return kg


def _files(given: tuple[Path, ...], domain: int) -> list[Path]:
    """Take files, patterns, and folders, of which this domain's files count."""
    paths: list[Path] = []
    for each in given:
        if each.is_dir():
            found = sorted(each.glob(f"wrfchemi*_d{domain:02}*"))
        else:
            found = [each] if each.exists() else sorted(map(Path, glob.glob(str(each))))  # noqa: PTH207
        if not found:
            raise InputError(
                f"{each}: no wrfchemi file of domain {domain} is there. Check the path."
            )
        paths += (require_file(path, "wrfchemi file") for path in found)
    paths = list(dict.fromkeys(paths))
    if twice := [name for name, count in Counter(p.name for p in paths).items() if count > 1]:
        raise InputError(f"Several files are named {listing(twice, 3)}. Give one of each name.")
    return paths


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        dataset = netCDF4.Dataset(library_path(path))
    except OSError:
        raise InputError(f"{path} is not a NetCDF file. Give your wrfchemi files.") from None
    with dataset:
        dataset.set_auto_mask(False)
        dataset.set_auto_chartostring(False)
        yield dataset


def _check_file(
    path: Path,
    dataset: Any,
    variables: frozenset[str],
    grid: RegularGrid,
    domain: Mapping[str, Any],
) -> None:
    if MARK in dataset.ncattrs():
        raise InputError(f"{path} already holds wear from roadwear. Give the original file.")
    if not variables or "Times" not in dataset.variables:
        raise InputError(
            f"{path} needs Times and a variable for particles, such as E_PM25J or E_PM_25. "
            "Give wrfchemi files that were made for a run with aerosols."
        )
    # A NetCDF-3 file that was cut short still opens, and reads as zeros.
    held_bytes = sum(each.size * each.dtype.itemsize for each in dataset.variables.values())
    if dataset.data_model.startswith("NETCDF3") and path.stat().st_size < held_bytes:
        raise InputError(f"{path} is cut short. Copy it again.")
    remedy = f"Give only the files of the result's domain, {grid.name}."
    for name in sorted(variables):
        shape, kind = dataset[name].shape, dataset[name].dtype.kind
        if len(shape) != 4 or kind != "f" or shape[0] != len(dataset["Times"]):
            raise InputError(f"{path}: {name} must be floats by time, level, row and column.")
        if shape[2:] != grid.shape:
            raise InputError(
                f"{path} has {shape[3]} × {shape[2]} cells, not {grid.shape[1]} × {grid.shape[0]}. "
                f"{remedy}"
            )
    for key in ("DX", "CEN_LAT", "CEN_LON"):
        if key in dataset.ncattrs() and not np.isclose(
            dataset.getncattr(key), domain[key], 1e-5, 1e-3
        ):
            raise InputError(
                f"{path} has {key} {dataset.getncattr(key)}, not {domain[key]}. {remedy}"
            )
    if {"XLONG", "XLAT"} <= dataset.variables.keys():
        lon, lat = (np.array([dataset[name][:].flat[0]], float) for name in ("XLONG", "XLAT"))
        x, y = from_lonlat(grid.crs, lon, lat)
        east, north = (centres[0] for centres in grid.centres())
        x = near_longitude(x, east) if grid.is_geographic else x
        is_filled = lon.any() or lat.any()
        if is_filled and not np.hypot(x - east, y - north).item() < grid.cell_width / 4:
            raise InputError(f"{path}: XLONG and XLAT lie elsewhere. {remedy}")


def _record_hours(path: Path, dataset: Any, settings: WrfChemSettings) -> list[int]:
    texts = [row.tobytes().decode("ascii", "replace") for row in np.asarray(dataset["Times"][:])]
    if half := _HALF_DAY.match(path.name):  # the model reads these by position, not by date
        if settings.start is None:
            raise InputError(
                f"{path} is a day that the model repeats, so its dates say nothing. Name the day "
                "whose traffic to add, such as --start 2024-03-13."
            )
        first = hour_of(settings.start) // 24 * 24 + int(half[1])
        return list(range(first, first + len(texts)))
    hours = []
    for text in texts or [""]:
        try:
            match = _TIME.match(text)
            year, month, day, hour = map(int, match.groups() if match else ())
            hours.append(hour_of(datetime(year, month, day, hour, tzinfo=UTC)))
        except ValueError:
            raise InputError(
                f"{path}: Times holds {text[:30]!r}. Give records on whole hours, as "
                "2024-03-13_06:00:00."
            ) from None
    early = settings.start is not None and min(hours) < hour_of(settings.start)
    if early or (settings.end is not None and max(hours) >= hour_of(settings.end)):
        raise InputError(
            f"{path} has records from {stamp(min(hours))} to {stamp(max(hours))}, beyond --start "
            "or --end. Leave those out: the files give the hours."
        )
    return hours


def _step_h(starts: Mapping[Path, list[int]], settings: WrfChemSettings) -> int:
    """Return how long a record holds: until the next, and a lone one until `--end` or an hour."""
    hours = np.sort(np.concatenate(list(starts.values())))
    steps = np.diff(hours)
    if not steps.all():
        when = stamp(int(hours[np.argmin(steps)]))
        raise InputError(f"The files have more than one record for {when}. Give each hour once.")
    if len(steps) == 0:
        return hour_of(settings.end) - int(hours[0]) if settings.end else 1
    if steps.min() > _LONGEST_RECORD_H:
        raise InputError("The files' records are over a month apart. Export each on its own.")
    return int(steps.min())


def _layout(path: Path, present: frozenset[str], emiss_opt: int | None) -> Layout:
    """The model reads only its own `emiss_opt`'s variables, so wear in others would be lost."""
    if emiss_opt is not None:
        if not layout_of(emiss_opt).variables & present:
            raise InputError(
                f"{path} has none of the variables of emiss_opt {emiss_opt}. Check --emiss-opt."
            )
        return layout_of(emiss_opt)
    found = {layout.variables & present: layout for layout in LAYOUTS.values()}
    fullest = [variables for variables in found if not any(variables < other for other in found)]
    if len(fullest) > 1:
        raise InputError(
            f"{path} has variables of more than one emiss_opt: {listing(sorted(present))}. "
            "Add --emiss-opt with the number from your namelist."
        )
    return found[fullest[0]]
