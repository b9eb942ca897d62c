"""The figures of a result, arranged as the page's tables show them."""

import math
from collections.abc import Iterable, Sequence
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

import numpy as np

from roadwear.emissions.factors import SETS
from roadwear.emissions.totals import Total, known_sum
from roadwear.geometry.crs import crs_label, crs_of
from roadwear.gridding.grid import RegularGrid
from roadwear.method.describe import citations
from roadwear.names import Name, widest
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


def by_vehicle(totals: Sequence[Total], name: Name) -> list[Line]:
    """Return a line for each vehicle class, of one species and size."""
    return _lines((row.vehicle, row) for row in totals if (row.species, row.size) == name[:2])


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
        "title": network_title(run),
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


def page_values(data: ResultData, lead: Name) -> dict[str, Any]:
    """Return all figures of the page but those of the links."""
    values = summary_values(data)
    balance = data.run.balance
    return values | {
        "lead_line": next(line for line in values["sizes"] if line.key[:2] == lead[:2]),
        "lead_total": balance[str(lead)].total,
        "lead_entry": balance[str(lead)],
        "vehicles": by_vehicle(values["totals"], lead),
        "apart": links_and_remainder(data, lead),
        "ledger": [(name, balance[str(name)]) for name in widest(data.names)],
        "references": citations(data.model.factors.rows),
        "inputs": [(file_name(entry.path), entry) for entry in data.run.inputs],
    }
