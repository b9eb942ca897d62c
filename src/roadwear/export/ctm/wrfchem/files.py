"""Anthropogenic emissions for WRF-Chem: new `wrfchemi` files, or the user's own with wear added."""

import shlex
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from roadwear.arrays import Floats
from roadwear.errors import InputError
from roadwear.export.ctm.netcdf3 import open_netcdf
from roadwear.export.ctm.wrfchem import adding as wrfchem_adding
from roadwear.export.ctm.wrfchem.layout import (
    MARK,
    NO_VARIABLE,
    Layout,
    Placement,
    domain_attributes,
    domain_number,
    kg_of,
    layout_of,
    place,
    ug_per_m2_s,
)
from roadwear.export.ctm.wrfchem.settings import DEFAULT_EMISS_OPT, WrfChemSettings
from roadwear.export.gridded import Gridded, grid_by_hour, hourly_receipt
from roadwear.export.receipt import Receipt
from roadwear.export.size import announce_size
from roadwear.export.species import (
    COARSE,
    CUT_SPECIES,
    FINE,
    own_warnings,
    size_notes,
    sizes_of,
)
from roadwear.export.time_options import open_timing, span_of
from roadwear.export.timing import Timing
from roadwear.files.checks import check_file
from roadwear.files.outputs import new_folder
from roadwear.files.paths import library_path
from roadwear.geometry.crs import to_lonlat
from roadwear.result.data import ResultData
from roadwear.temporal.clock import blocks, moment_of, stamp
from roadwear.text import figure, listing
from roadwear.version import __version__

# WRF 4 takes a file for its own only if TITLE has the word EMISSIONS, in upper case.
_TITLE = "EMISSIONS FROM ROAD TRAFFIC WEAR"
_DATE_LENGTH = 19
_REAL = np.int32(104)  # WRF's FieldType of a 32-bit float


def write(result: ResultData, settings: WrfChemSettings) -> Receipt:
    """Write a folder of files in µg m-2 s-1."""
    attributes = domain_attributes(result)
    timing, placement, kg, spans, notes = (_add if settings.add_to else _create)(
        result, settings, attributes
    )
    fine, coarse = sizes_of(result)
    weights = {FINE: fine, COARSE: coarse, "PM10": fine + coarse}
    written = {size: sum(kg[name] for name in names) for size, names in placement.by_size.items()}
    written["PM10"] = written[FINE] + written[COARSE]
    receipt = hourly_receipt(Receipt(settings.output, {}), timing, weights, written, spans)
    receipt.notes += [
        *size_notes(result),
        f"The particles are in {listing(placement.variables)}.",
        *notes,
    ]
    receipt.warnings += own_warnings(result, placement.variables)
    if settings.add_to:
        receipt.idle |= dict.fromkeys(("io_style", "nocolons"), "with --add-to")
    elif settings.io_style == 1:
        receipt.idle["nocolons"] = "with --io-style 1"
    for size, names in placement.by_size.items():
        if NO_VARIABLE in names:
            lost = sum(timing.mass(names[NO_VARIABLE], span, False) for span in spans)
            receipt.due[size] -= lost
            receipt.due["PM10"] -= lost
            holder = "Your files have" if settings.add_to else f"emiss_opt {settings.emiss_opt} has"
            receipt.warnings.append(
                f"{holder} no variable for {figure(lost)} kg of {size}, which is left out."
            )
    receipt.warnings += [CUT_SPECIES] * placement.was_cut + [
        "The road sector of EDGAR, HTAP, CAMS, EMEP and NEI usually includes wear already. Take "
        "theirs out where you add this, or it counts twice."
    ]
    return receipt


_Written = tuple[Timing, Placement, Mapping[str, float], list[range], list[str]]


def _create(result: ResultData, settings: WrfChemSettings, attributes: dict[str, Any]) -> _Written:
    emiss_opt = DEFAULT_EMISS_OPT if settings.emiss_opt is None else settings.emiss_opt
    layout, hours = layout_of(emiss_opt), span_of(result, settings)
    files = _file_names(settings, domain_number(attributes), hours)
    timing, placement = (
        open_timing(result, settings, hours),
        place(result, layout, layout.variables),
    )
    kg: dict[str, float] = defaultdict(float)
    inputs = [*result.files, *settings.time_files]
    ours = _ours(settings.output, files, attributes, _is_wear_alone)
    with new_folder(settings.output, settings.overwrite, ours, inputs) as draft:
        grid = result.grid_definition
        fields = len(hours) * (len(layout.variables) + len(layout.aitken)) + 2 * len(files)
        size_bytes = 4 * fields * grid.shape[0] * grid.shape[1]
        announce_size(settings.output, size_bytes, "Export fewer hours at a time.")
        gridded = grid_by_hour(timing)
        lon, lat = to_lonlat(grid.crs, *np.meshgrid(*grid.centres()))
        header = attributes | {"TITLE": _TITLE, MARK: __version__}
        for name, records in files.items():
            with open_netcdf(draft / name, "w") as dataset:
                _define(dataset, header, layout, grid.shape)
                dataset["XLONG"][:], dataset["XLAT"][:] = (lon + 180) % 360 - 180, lat
                _fill(dataset, gridded, layout, placement, records, kg)
    frames = len(next(iter(files.values())))
    return timing, placement, kg, [hours], _namelist(settings, emiss_opt, frames)


def _add(result: ResultData, settings: WrfChemSettings, attributes: dict[str, Any]) -> _Written:
    plan = wrfchem_adding.plan_adding(result, settings, attributes)
    spans = [span for records in plan.records.values() for span in records]
    hours = range(min(span.start for span in spans), max(span.stop for span in spans))
    timing, placement = (
        open_timing(result, settings, hours),
        place(result, plan.layout, plan.present),
    )
    kg: dict[str, float] = defaultdict(float)
    inputs = [*result.files, *settings.time_files, *plan.records]
    names = [path.name for path in plan.records]
    for name in names:
        check_file(settings.output / name, True, inputs)
    ours = _ours(settings.output, names, attributes, _has_wear)
    with new_folder(settings.output, settings.overwrite, ours, inputs) as draft:
        size_bytes = sum(path.stat().st_size for path in plan.records)
        announce_size(settings.output, size_bytes, "Give fewer files at a time.")
        gridded = grid_by_hour(timing)
        for path, records in plan.records.items():
            added = wrfchem_adding.add_wear(path, draft / path.name, gridded, placement, records)
            for name, mass in added.items():
                kg[name] += mass
    notes = [
        f"Each record got the mean of the {len(spans[0])} h from its time on, in its lowest level.",
        "Your namelist stays as it is; give the model these copies in place of the originals.",
    ]
    return timing, placement, kg, spans, notes


def _file_names(settings: WrfChemSettings, domain: int, hours: range) -> dict[str, range]:
    if settings.io_style == 2:
        names = (f"wrfchemi_d{domain:02}_{_date(hour)}" for hour in hours)
        names = (name.replace(":", "_") if settings.nocolons else name for name in names)
        return dict(zip(names, blocks(hours, 1), strict=True))
    if hours.start % 24 or len(hours) != 24:
        day = hours.start // 24 * 24
        raise InputError(
            "With --io-style 1 the model repeats one UTC day. Give one, such as "
            f"--start {stamp(day)} --end {stamp(day + 24)}."
        )
    return {f"wrfchemi_{half:02}z_d{domain:02}": hours[half : half + 12] for half in (0, 12)}


def _ours(
    folder: Path,
    names: Collection[str],
    attributes: Mapping[str, Any],
    may_go: Callable[[Path], bool],
) -> Callable[[Path], bool]:
    """Say which old files go: ours of this domain, which must not stay among the new ones."""
    domain = f"_d{domain_number(attributes):02}"
    if own := [name for name in names if (folder / name).exists() and not may_go(folder / name)]:
        bare = "YOUR_ORIGINALS" if _has_wear(folder / own[0]) else shlex.quote(str(folder))
        raise InputError(
            f"{folder} holds your own emissions in {listing(own, 3)}, which are never replaced. "
            f"For copies with wear added, give --add-to {bare} and a new folder as the output."
        )
    return lambda path: path.name.startswith("wrfchemi") and domain in path.name and may_go(path)


def _has_wear(path: Path) -> bool:
    return MARK in _header(path)


def _is_wear_alone(path: Path) -> bool:
    """A copy from --add-to has the mark too, but keeps the title of the user's file."""
    header = _header(path)
    return MARK in header and header.get("TITLE") == _TITLE


def _header(path: Path) -> dict[str, Any]:
    try:
        with netCDF4.Dataset(library_path(path)) as dataset:
            return dict(vars(dataset))
    except OSError:
        return {}


def _date(hour: int) -> str:
    return f"{moment_of(hour):%Y-%m-%d_%H:%M:%S}"


def _define(
    dataset: Any, header: Mapping[str, Any], layout: Layout, shape: tuple[int, int]
) -> None:
    dataset.set_fill_off()
    dataset.setncatts(header)
    plane = ("south_north", "west_east")
    sizes = {"Time": None, "DateStrLen": _DATE_LENGTH, "emissions_zdim": 1}
    for name, size in (sizes | dict(zip(plane, shape, strict=True))).items():
        dataset.createDimension(name, size)
    dataset.createVariable("Times", "S1", ("Time", "DateStrLen"))
    for name, about, units in (("XLONG", "LONGITUDE", "east"), ("XLAT", "LATITUDE", "north")):
        labels = _labels("XY ", about, f"degree_{units}", "")
        dataset.createVariable(name, "f4", plane).setncatts(labels)
    for name in sorted((*layout.variables, *layout.aitken)):
        variable = dataset.createVariable(name, "f4", ("Time", "emissions_zdim", *plane))
        variable.setncatts(_labels("XYZ", "EMISSIONS", "ug m-2 s-1", "Z"))


def _labels(order: str, description: str, units: str, stagger: str) -> dict[str, Any]:
    labels = {"MemoryOrder": order, "description": description, "units": units, "stagger": stagger}
    return {"FieldType": _REAL, **labels}


def _fill(
    dataset: Any,
    gridded: Gridded,
    layout: Layout,
    placement: Placement,
    records: range,
    kg: dict[str, float],
) -> None:
    """Write the records, and add their mass to `kg`."""
    dataset["Times"][:] = np.array([list(_date(hour)) for hour in records], "S1")
    for name in layout.aitken:
        dataset[name][:] = np.zeros((len(records), 1, *gridded.grid.shape), np.float32)
    fluxes: Floats = np.zeros((len(placement.variables), len(records), len(gridded.row)), "f4")
    for record, hour in enumerate(blocks(records, 1)):
        fluxes[:, record] = [ug_per_m2_s(gridded, w, hour) for w in placement.variables.values()]
    for name, flux in zip(placement.variables, fluxes, strict=True):
        dataset[name][:] = gridded.dense(flux)[:, None]
        kg[name] += kg_of(gridded, flux, records[:1])


def _namelist(settings: WrfChemSettings, emiss_opt: int, frames: int) -> list[str]:
    dated = settings.io_style == 2
    return [
        "In namelist.input, in the column of this domain:",
        "  &time_control",
        *["   auxinput5_inname = 'wrfchemi_d<domain>_<date>',"] * dated,
        *["   nocolons = .true.,"] * (dated and settings.nocolons),
        "   io_form_auxinput5 = 2,",
        "   auxinput5_interval_m = 60,",
        f"   frames_per_auxinput5 = {frames},",
        "  &chem",
        f"   io_style_emissions = {settings.io_style},",
        f"   emiss_opt = {emiss_opt},",
        "   kemit = 1,",
        "These files hold this result alone. To add it to your own, use --add-to FILES.",
    ]
