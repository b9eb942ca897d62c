"""The page of a comparison."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from roadwear.arrays import Floats, Ints, sum_by
from roadwear.comparison.changes import CellChanges, Change, Shift, shift
from roadwear.comparison.link_changes import LinkChanges
from roadwear.emissions.totals import known_sum
from roadwear.geometry.lines import Lines, decode
from roadwear.geometry.mercator import mercator_lines, middle_longitude
from roadwear.hotspots.corridors import find_corridors, name_of, road_names, texts
from roadwear.names import Name, leading_name
from roadwear.report.blocks import centre_of
from roadwear.report.layers import Fact, MapContent, MapRoads
from roadwear.report.page import write_page
from roadwear.report.result import LISTED_CORRIDORS
from roadwear.report.tables import grid_words, network_title
from roadwear.result.data import ResultData
from roadwear.result.ranking import KEPT_LINKS
from roadwear.tables.arrow import floats_of

# Each name on the links is a number of its own in the page, so their count bounds its size.
_MOST_LINK_NAMES = 60


def write_comparison_page(
    path: Path,
    results: Sequence[ResultData],
    notes: list[str],
    warnings: list[str],
    sums: Mapping[Name, Shift],
    totals: Sequence[Change],
    cells: CellChanges,
    links: LinkChanges | None,
) -> None:
    """Write the map of changes, with the tables."""
    names = list(cells.weights)
    lead = leading_name(names)
    centre_lon = centre_of(cells.grid, cells.cells)
    content = MapContent(lead, cells.grid, cells.cells, cells.weights, centre_lon, None, True)
    content = replace(content, has_remainder=any(data.run.remainder for data in results))
    corridors: list[dict[str, Any]] = []
    if links is not None and links.length_km().any():
        on_map = sorted(links.names, key=lambda name: name[:2] != lead[:2])[:_MOST_LINK_NAMES]
        on_map = [name for name in names if name in on_map]
        roads, corridors = _roads(links, lead, on_map)
        weights = {name: cells.weights[name] for name in on_map}
        centre_lon = middle_longitude(roads.lines)
        content = replace(content, roads=roads, weights=weights, centre_lon=centre_lon)
    widest: dict[tuple[str, ...], float] = {}
    for name in names:
        size = abs(sums[name].change)
        widest[name[:2]] = max(widest.get(name[:2], 0), size)
    titles = [_title(data) for data in results]
    write_page(
        path,
        "comparison.html",
        content,
        title=" → ".join(titles) if titles[0] != titles[1] else titles[0],
        notes=notes,
        warnings=warnings,
        sums=sums,
        sides=dict(zip(("Before", "After"), (data.run for data in results), strict=True)),
        names=names,
        widest=widest,
        grid=grid_words(cells.grid),
        vehicles=_by_vehicle(totals, lead),
        corridors=corridors,
        has_own=any(data.model.own for data in results),
        has_links=links is not None,
    )


def _title(data: ResultData) -> str:
    return data.folder.name if data.folder else network_title(data.run)


def _by_vehicle(totals: Sequence[Change], lead: Name) -> dict[str, Shift]:
    rows = [row for row in totals if row[:2] == lead[:2] and lead.source in ("", row.source)]
    vehicles = {}
    for vehicle in dict.fromkeys(row.vehicle for row in rows):
        before = known_sum(row.before for row in rows if row.vehicle == vehicle)
        after = known_sum(row.after for row in rows if row.vehicle == vehicle)
        vehicles[vehicle] = shift(before, after)
    return vehicles


def _roads(
    links: LinkChanges, lead: Name, names: Sequence[Name]
) -> tuple[MapRoads, list[dict[str, Any]]]:
    per_km, has_length = links.change_per_km(lead), np.flatnonzero(links.length_km())
    top = has_length[np.argsort(-np.abs(per_km[has_length]), kind="stable")[:KEPT_LINKS]]
    rows = links.table(top)
    lines = mercator_lines(decode(rows["geometry"])[0], links.crs)
    group, corridors = _corridors(rows, lines, per_km[top])
    facts = [
        Fact(f"{lead} {when}", floats_of(rows[f"{lead}_{when}"]), lead.unit)
        for when in ("before", "after")
        if f"{lead}_{when}" in rows.schema.names
    ]
    status = [text.replace("both", "") for text in texts(rows, "status")]
    roads = MapRoads(
        lines,
        len(has_length),
        floats_of(rows["length_km"]),
        np.array([floats_of(rows[f"{name}_change"]) for name in names]),
        dict(zip(names, np.eye(len(names)), strict=True)),
        list(map(str, rows["link_id"].to_pylist())),
        road_names(rows),
        [*facts, Fact("Road class", texts(rows, "road_class")), Fact("This link is", status)],
        group=group,
    )
    return roads, corridors


def _corridors(
    rows: pa.RecordBatch, lines: Lines, per_km: Floats
) -> tuple[Ints, list[dict[str, Any]]]:
    """Return the stretches that rise or fall most per km, and which of them each link is in."""
    amount, found = per_km * floats_of(rows["length_km"]), []
    for sign in (1, -1):
        of_link, length_km = find_corridors(rows, lines, np.maximum(sign * per_km, 0), 0)
        change = sum_by(of_link + 1, amount, len(length_km) + 1)[1:]
        for number in range(min(len(length_km), LISTED_CORRIDORS)):
            members = np.flatnonzero(of_link == number)
            found.append(
                {
                    "name": name_of(rows, members),
                    "members": members,
                    "change": change[number],
                    "per_km": change[number] / length_km[number],
                    "length_km": length_km[number],
                }
            )
    found = sorted(found, key=lambda corridor: -abs(corridor["per_km"]))[:LISTED_CORRIDORS]
    group = np.full(len(rows), -1)
    for number, corridor in enumerate(found):
        group[corridor["members"]] = number
    return group, found
