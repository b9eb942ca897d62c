"""Road sources for ADMS-Roads and ADMS-Urban: `.spt`, `.vgt` and `.eit`, in g per km and second.

ADMS is closed. The layout is that of the headers which ADMS-Roads 5.0.0 exports, and of the rows
which BHAQpy writes under them.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated

import numpy as np
import pyarrow as pa
from pydantic import AfterValidator

from roadwear.export.receipt import Receipt
from roadwear.export.street.assumed import assumed
from roadwear.export.street.domain import read_domain
from roadwear.export.street.polylines import Limits, Polylines, polylines
from roadwear.export.street.settings import SourceSettings
from roadwear.export.street.sources import (
    TABLE,
    Sources,
    counted_twice,
    sources_receipt,
    write_table,
)
from roadwear.export.street.text import (
    ascii_line,
    joined,
    metres,
    read_back,
    scientific,
    write_rows,
)
from roadwear.files.outputs import new_file
from roadwear.files.paths import beside
from roadwear.geometry.crs import crs_label
from roadwear.names import MASS, USUAL_NAME, Name, widest
from roadwear.result.data import ResultData
from roadwear.settings.declaring import option
from roadwear.settings.kinds import FilePath, Words
from roadwear.text import listing
from roadwear.version import __version__

_SPT, _VGT, _EIT = ".spt", ".vgt", ".eit"
_LIMITS = Limits(most_vertices=50, shortest_step_m=1.1)  # where other writers cut and simplify
_USUAL_POLLUTANTS = ("NOx", "PM10", "PM2.5")
# ADMS has these three even where it takes no flows. The values are BHAQpy's.
_DATASET, _FLOW_YEAR, _ROAD_TYPE = "EFT v9.0 (2 VC)", "2019", "London (Inner)"
_WIDTH = "Line width (m) / Road width (m) / Volume depth (m) / Grid depth (m)"
_SPT_COLUMNS = (
    "Source name",
    "Use VAR file",
    "Specific heat capacity (J/kg/K)",
    "Molecular mass (g)",
    "Temperature or density?",
    "Temperature (Degrees C) / Density (kg/m3)",
    "Actual or NTP?",
    "Efflux type keyword",
    "Velocity (m/s) / Volume flux (m3/s) / Momentum flux (m4/s2) / Mass flux (kg/s)",
    "Heat release rate (MW)",
    "Source type",
    "Height (m)",
    "Diameter (m)",
    _WIDTH,
    "Canyon height (m)",
    "Angle 1 (deg)",
    "Angle 2 (deg)",
    "Mixing ratio (kg/kg)",
    "Traffic flows used",
    "Traffic flow year",
    "Traffic flow road type",
    "Gradient",
    "Main building",
    "Comments",
)


def _as_spt(path: Path) -> Path:
    """
    >>> [_as_spt(Path(name)).name for name in ("roads", "roads.eit", "roads.v2", "ROADS.SPT")]
    ['roads.spt', 'roads.spt', 'roads.v2.spt', 'ROADS.SPT']
    """
    if path.suffix.lower() in (_VGT, _EIT):
        return path.with_suffix(_SPT)
    return path if path.suffix.lower() == _SPT or not path.name else beside(path, _SPT)


class AdmsSettings(SourceSettings):
    """The options of this format."""

    output: Annotated[FilePath, AfterValidator(_as_spt)] = option(
        ..., "The .spt file. The .vgt and .eit get its stem.", "PATH"
    )
    pollutants: Words = option(
        (), "The names to write.", "LIST", default_text="PM10, PM2_5 and names such as NOx"
    )
    release_height_m: float | None = option(
        None, "The road's height above the ground.", "M", default_text=0, ge=0, le=100
    )


def write(result: ResultData, settings: AdmsSettings) -> Receipt:
    """Write the annual mean of several pollutants, and the table of sources."""
    names, output = _chosen_names(result, settings), settings.output
    given_m = settings.release_height_m
    height_m = assumed("adms_road_height") if given_m is None else given_m
    sides = [_VGT, _EIT, output.suffix + TABLE]
    with new_file(output, settings.overwrite, result.files, sides, Path.with_suffix) as draft:
        domain = read_domain(result, settings, names)
        sources = Sources(domain, polylines(domain.segments, settings.domain, _LIMITS))
        about = (
            f"Annual mean rates in g/km/s from roadwear {__version__}",
            f"Factors: {result.model.factors.name}",
            f"Coordinates: {crs_label(domain.crs)}",
        )
        comments = [f"!{ascii_line(line).replace(',', '')}" for line in about]
        _write_spt(draft, comments, sources, height_m)
        _write_vgt(draft.with_suffix(_VGT), comments, sources)
        written_kg = _write_eit(draft.with_suffix(_EIT), comments, sources, result.run.days)
        write_table(beside(draft, TABLE), sources)

    receipt = sources_receipt(result, output, sources, written_kg, None)
    receipt.notes += [
        f"Roads lie {height_m:g} m above the ground (--release-height-m), with no canyon or "
        "gradient.",
        "Rates are the annual mean in g/km/s. No time-varying factors are written.",
        f"Import {output.name} in ADMS, with {output.with_suffix(_VGT).name} and "
        f"{output.with_suffix(_EIT).name} beside it. ADMS has not been run on roadwear's files, "
        "so check a source there.",
    ]
    if unusual := [each for each in map(_adms_name, names) if each not in _USUAL_POLLUTANTS]:
        receipt.notes.append(f"First see that ADMS has pollutants named {listing(unusual, 10)}.")
    receipt.warnings += counted_twice(domain, "the EFT")
    return receipt


def _chosen_names(result: ResultData, settings: AdmsSettings) -> list[Name]:
    """Return the names that are asked for, without the parts of a sum."""
    particles = (Name(MASS, "PM10"), Name(MASS, "PM2_5"))
    usual = [str(name) for name in result.names if name in particles or not name.size]
    requests = settings.pollutants or usual or [str(USUAL_NAME)]
    return list(dict.fromkeys(name for each in requests for name in widest(result.select([each]))))


def _adms_name(name: Name) -> str:
    """
    >>> _adms_name(Name("Cu", "PM2_5", "brake")), _adms_name(Name("NOX", ""))
    ('Cu_PM2.5_brake', 'NOx')
    """
    size = name.size.replace("_", ".")
    text = str(name._replace(size=size))
    return next((usual for usual in _USUAL_POLLUTANTS if usual.lower() == text.lower()), text)


def _write_spt(
    path: Path, comments: Sequence[str], sources: Sources[Polylines], height_m: float
) -> None:
    fields = {
        "Source name": sources.ids,
        "Use VAR file": "No",
        "Source type": "Road",
        "Height (m)": f"{height_m:.2f}",
        _WIDTH: metres(sources.width_m),
        "Canyon height (m)": "0",
        "Traffic flows used": "No",
        "Traffic flow year": _FLOW_YEAR,
        "Traffic flow road type": _ROAD_TYPE,
        "Gradient": "0",
    }
    head = ["SPTVersion2", *comments, f"Traffic dataset name | {_DATASET}", ", ".join(_SPT_COLUMNS)]
    _write(path, head, [joined(",", *(fields.get(column, "na") for column in _SPT_COLUMNS))])


def _write_vgt(path: Path, comments: Sequence[str], sources: Sources[Polylines]) -> None:
    rows = joined(",", sources.ids.take(sources.shapes.line), *map(metres, sources.shapes.xy.T))
    _write(path, ["VGTVersion2", *comments, "Source name, X (m), Y (m)"], [rows])


def _write_eit(
    path: Path, comments: Sequence[str], sources: Sources[Polylines], days: int
) -> list[float]:
    """Write each pollutant's rates. Return its kg in a year, from the rates as written."""
    names, ids = sources.domain.names, sources.ids
    kg_per_rate = sources.shapes.length_m / 1000 * days * 24 * 3600 / 1000
    rates = {name: scientific(sources.kg(name) / kg_per_rate) for name in names}
    head = ["EITVersion1", *comments, "Source name, Pollutant name, Emission rate, Comments"]
    _write(path, head, (joined(",", ids, _adms_name(x), rates[x], "g/km/s") for x in names))
    return [float(np.dot(read_back(rates[name]), kg_per_rate)) for name in names]


def _write(path: Path, head: Sequence[str], blocks: Iterable[pa.Array]) -> None:
    """End the lines as Windows does, since ADMS runs there."""
    with path.open("wb") as file:
        for rows in (pa.array(head), *blocks):
            write_rows(file, joined("", rows, "\r"))
