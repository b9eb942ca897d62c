"""The figures of a result, arranged as the page's tables show them."""

import math
from collections.abc import Iterable, Sequence
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

import numpy as np

from roadwear.emissions.factors import SETS
from roadwear.emissions.totals import Total, known_sum
from roadwear.files.paths import InMemory
from roadwear.geometry.crs import crs_label, crs_of
from roadwear.gridding.grid import RegularGrid
from roadwear.method.describe import citations
from roadwear.names import Name, widest
from roadwear.network.reading import FROM_OPENSTREETMAP
from roadwear.report.trust import doubts_of, interval_gaps
from roadwear.result.data import ResultData
from roadwear.result.record import Run

_ORIGINS = {
    "traffic_source": "Where the traffic came from",
    "hdv_source": "Where the heavy share came from",
    "speed_source": "Where speeds came from",
}


class Line(NamedTuple):
    """A row of a table of totals. NaN is not estimated."""

    key: Any
    total: float
    by_source: dict[str, float]

    def values(self, sources: Iterable[str]) -> list[float | None]:
        """Return the value of each source, or None where this row cannot have one."""
        return [self.by_source.get(source) for source in sources]

    def names(self, sources: Sequence[str]) -> list[tuple[Name, float | None]]:
        """Return the name and value of each source, where the key is a name."""
        return [(self.key._replace(source=each), self.by_source.get(each)) for each in sources]


def by_size(totals: Sequence[Total]) -> list[Line]:
    """Return a line for each species and size."""
    return _lines((Name(row.species, row.size), row) for row in totals)


def _lines(rows: Iterable[tuple[Any, Total]]) -> list[Line]:
    groups: dict[Any, dict[str, list[float]]] = {}
    for key, row in rows:
        groups.setdefault(key, {}).setdefault(row.source, []).append(row.value)
    sums = {
        key: {source: known_sum(values) for source, values in group.items()}
        for key, group in groups.items()
    }
    return [Line(key, known_sum(parts.values()), parts) for key, parts in sums.items()]


def links_and_remainder(data: ResultData, name: Name) -> dict[str, list[float]]:
    """Return for each class its vehicle-km and its amount: on the links, and in the remainder."""
    run, rows = data.run, dict[str, list[float]]()
    if run.remainder is None:
        return rows
    weights = data.model.weights(name)[list(data.model.carrier_of_part)]
    classes = np.array(
        [data.model.factors.vehicles.get(p.vehicle, p.vehicle) for p in data.model.parts]
    )
    amounts = weights * [run.link_part_totals, run.remainder.part_totals]
    for kind in dict.fromkeys([*data.classes, *classes[amounts[0] > 0].tolist()]):
        left = run.remainder.vehicle_km_by_class.get(kind, math.nan)
        on_links = run.vehicle_km_by_class.get(kind, math.nan) - left
        rows[kind] = [on_links, left, *amounts[:, classes == kind].sum(axis=1).tolist()]
    return rows


def network_title(run: Run) -> str:
    """Name a run by its network's files, without the folders, which are nobody's business."""
    stems = [file_name(path).rsplit(".", 1)[0] for path in run.settings.network]
    return ", ".join(stems[:3]) + " and more" * (len(stems) > 3) or "Road network"


def file_name(path: str) -> str:
    """Return the last part of a path that any system wrote."""
    return PureWindowsPath(path).name


def grid_words(grid: RegularGrid) -> str:
    """Describe a grid's cells."""
    unit = crs_of(grid.crs).axis_info[0].unit_name
    unit = {"metre": " m", "degree": "°"}.get(unit, f" {unit}")
    sizes = " × ".join(dict.fromkeys(f"{size:,g}" for size in (grid.cell_width, grid.cell_height)))
    return f"{sizes}{unit} cells in {crs_label(grid.crs)}"


def summary_values(data: ResultData) -> dict[str, Any]:
    """Return what the page and the notebook's summary both show."""
    run, totals = data.run, data.total_rows()
    intervals = run.uncertainty.rows if run.uncertainty else []
    return {
        "run": run,
        "network": network_title(run),
        "grid": grid_words(data.grid_definition),
        "factors": SETS.get(data.model.factors.name, file_name(data.model.factors.name)),
        "sources": data.model.sources,
        "added": list(dict.fromkeys(each.name.source or each.name for each in data.model.own)),
        "totals": totals,
        "sizes": by_size(totals),
        "intervals": {row.name: (row.low, row.high) for row in intervals},
        "origins": {_ORIGINS[k]: notes for k, notes in run.sections.items() if k in _ORIGINS},
        "sections": {k: notes for k, notes in run.sections.items() if k not in _ORIGINS},
    }


def page_values(data: ResultData) -> dict[str, Any]:
    """Return the figures of the page that are the same whatever is chosen."""
    values, run = summary_values(data), data.run
    ledger = [(name, run.balance[str(name)]) for name in widest(data.names)]
    # Those of the intervals follow the choice.
    values["sections"].pop("Uncertainty", None)
    return values | {
        "doubts": doubts_of(run),
        "national": _national(run.remainder.source) if run.remainder else "",
        "km_unit": (1e9, "billion km") if run.vehicle_km >= 1e10 else (1e6, "million km"),
        "gaps": interval_gaps(run),
        "is_from_osm": is_from_osm(run),
        "total_rows": [row._asdict() for row in values["totals"]],
        "ledger": ledger,
        "ledger_rows": [{"pollutant": str(n), **e._asdict(), "unit": n.unit} for n, e in ledger],
        "references": citations(data.model.factors.rows),
        "inputs": [(file_name(entry.path), entry) for entry in run.inputs],
    }


def name_values(data: ResultData, totals: Sequence[Total], name: Name) -> dict[str, Any]:
    """Return the figures of one name, but for those of the links."""
    run = data.run
    rows = [row for row in totals if row[:2] == name[:2] and name.source in ("", row.source)]
    covered, apart = data.model.sources_of(name), links_and_remainder(data, name)
    heads = ["link_vehicle_km", "remainder_vehicle_km", "links", "remainder"]
    about = {"pollutant": str(name), "unit": name.unit}
    drivers = run.uncertainty.drivers if run.uncertainty else []
    return {
        "entry": run.balance[str(name)],
        "by_source": by_size(rows)[0].by_source,
        "covered": covered,
        "lacking": list(dict.fromkeys(row.source for row in rows if row.source not in covered)),
        "drivers": [each for each in drivers if each.name == str(name)][:3],
        "vehicles": _lines((row.vehicle, row) for row in rows),
        "vehicle_rows": [row._asdict() for row in rows],
        "apart": apart,
        "apart_rows": [
            {"vehicle": kind, **dict(zip(heads, row, strict=True)), **about}
            for kind, row in apart.items()
        ],
    }


def _national(source: str) -> str:
    return "a national table" if InMemory.is_name(source) else source


def is_from_osm(run: Run) -> bool:
    """Say whether the run noted that its streets are OpenStreetMap's."""
    return FROM_OPENSTREETMAP in run.assumptions
