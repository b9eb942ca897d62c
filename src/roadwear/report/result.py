"""The page of a result: its hotspots, handed to the templates."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from roadwear.files.checks import require_suffix
from roadwear.files.outputs import new_file
from roadwear.files.paths import StrPath, user_path
from roadwear.geometry.mercator import middle_longitude
from roadwear.hotspots.corridors import road_names, texts
from roadwear.hotspots.links import HotLinks, records
from roadwear.hotspots.plausibility import unclassed_notes
from roadwear.report.blocks import centre_of
from roadwear.report.layers import Fact, MapContent, MapRoads
from roadwear.report.page import write_page
from roadwear.report.settings import REPORT, ReportSettings
from roadwear.report.tables import page_values
from roadwear.result.amounts import link_carriers, one_name
from roadwear.result.data import ResultData
from roadwear.result.folder import read_folder
from roadwear.result.ranking import Ranking, rank_links
from roadwear.settings.loading import settings_from
from roadwear.tables.arrow import floats_of

LISTED_CORRIDORS = 10


def report(folder: StrPath, options: Mapping[str, object]) -> Path:
    """Write the page of a result that exists already, and return its path."""
    data, settings = read_folder(folder), settings_from(ReportSettings, options)
    own = user_path(folder) / REPORT
    output = settings.output or own
    require_suffix(output, [".html", ".htm"], "the report is a web page, which a browser can print")
    others = [path for path in data.files if path != own.parent.resolve() / REPORT]
    with new_file(output, settings.overwrite, others) as draft:
        write_report(draft, data, settings.pollutant)
    return output


def write_report(
    path: Path, data: ResultData, pollutant: str | None = None, ranking: Ranking | None = None
) -> None:
    """Write the page. The links are read unless `ranking` has seen them, by the right name."""
    lead = one_name(data, pollutant)
    if data.read_links is not None and (ranking is None or ranking.name != lead):
        ranking = rank_links(data, lead)
    grid, cells = data.grid_definition, data.cells
    weights = {name: data.model.weights(name) for name in data.names}
    content = MapContent(lead, grid, cells, weights, centre_of(grid, cells), None)
    content = replace(content, has_remainder=data.run.remainder is not None)
    values = {"corridors": [], "half_share": math.nan, "checked": 0}
    if ranking is not None and ranking.count:
        hot = HotLinks(data, ranking)
        centre_lon = middle_longitude(hot.lines)
        content = replace(content, roads=_roads(hot, content), centre_lon=centre_lon)
        values = _link_values(hot)
    write_page(path, "result.html", content, **page_values(data, lead), **values)


def _link_values(hot: HotLinks) -> dict[str, Any]:
    sources = hot.data.model.sources_of(hot.name)
    corridors = records(hot.corridor_table(LISTED_CORRIDORS))
    return {
        "corridors": [
            corridor | {"by_source": {source: corridor[f"{source}_share"] for source in sources}}
            for corridor in corridors
        ],
        "lead_sources": sources,
        "half_share": hot.ranking.length_share(),
        "checked": len(hot.flags),
        "flagged": sum(map(bool, hot.flags)),
        "unclassed": unclassed_notes(hot.rows),
    }


def _roads(hot: HotLinks, content: MapContent) -> MapRoads:
    rows, corridor = hot.rows, hot.corridors.of_link
    facts = [
        Fact("Traffic", floats_of(rows["aadt"]), "vehicles a day"),
        Fact("Heavy share", 100 * floats_of(rows["hdv_share"]), "%"),
        Fact("Speed", floats_of(rows["speed_kmh"]), "km/h"),
        Fact("Road class", texts(rows, "road_class")),
        Fact("Traffic from", hot.origins),
    ]
    if "part" in rows.schema.names:
        facts.append(Fact("Part of the link", list(map(str, rows["part"].to_pylist()))))
    return MapRoads(
        hot.lines,
        hot.ranking.count,
        floats_of(rows["length_km"]),
        link_carriers(hot.data, rows),
        content.weights,
        list(map(str, rows["link_id"].to_pylist())),
        road_names(rows),
        facts,
        hot.flags,
        np.where(corridor < LISTED_CORRIDORS, corridor, -1),
    )
