"""The page of a result."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from roadwear.errors import InputError
from roadwear.files.checks import check_file, require_suffix
from roadwear.files.outputs import new_file
from roadwear.files.paths import files_among
from roadwear.geometry.mercator import middle_longitude
from roadwear.names import Name
from roadwear.report.blocks import centre_of
from roadwear.report.digits import digits_of
from roadwear.report.gathering import Gathering
from roadwear.report.layers import MapContent
from roadwear.report.page import given_title, write_page
from roadwear.report.roads import ranked_roads
from roadwear.report.settings import REPORT, ReportSettings
from roadwear.report.tables import name_values, page_values
from roadwear.result.amounts import one_name
from roadwear.result.data import ResultData
from roadwear.settings.loading import settings_from


def report(data: ResultData, options: Mapping[str, object]) -> tuple[Path, list[str]]:
    """Write the page of a result that exists already. Return its path, and any warnings."""
    settings = settings_from(ReportSettings, options)
    own = data.folder / REPORT if data.folder else None
    if (output := settings.output or own) is None:
        raise InputError("This result has no folder to hold the page. Add --output FILE.html.")
    require_suffix(output, [".html", ".htm"], "the report is a web page, which a browser can print")
    others = [path for path in data.files if own is None or path.resolve() != own.resolve()]
    others += files_among(settings.population, settings.receptors)
    check_file(output, settings.overwrite, others)
    if settings.title is None:
        titles = (given_title(path) for path in (output, own) if path)
        settings = settings.changed(title=next((x for x in titles if x is not None), None))
    with new_file(output, settings.overwrite, others) as draft:
        return output, write_report(draft, data, settings)


def write_report(
    path: Path, data: ResultData, settings: ReportSettings, gathering: Gathering | None = None
) -> list[str]:
    """Write the page, and return warnings. The links are read unless `gathering` has seen them."""
    lead, grid, cells = one_name(data, settings.pollutant), data.grid_definition, data.cells
    weights = {name: data.model.weights(name) for name in data.names}
    content = MapContent(lead, grid, cells, weights, centre_of(grid, cells))
    content = replace(content, digits=digits_of(data.run), has_remainder=bool(data.run.remainder))
    roads = ranked_roads(data, lead, settings, gathering)
    if roads is not None:
        centre_lon = middle_longitude(roads.held.lines)
        content = replace(
            content, roads=roads.layer(), streets=roads.streets, centre_lon=centre_lon
        )
    receptors = None
    if settings.receptors is not None:
        from roadwear.report.receptors import page_receptors

        receptors = page_receptors(data, settings)
        content = replace(content, more={"receptors": receptors.layer(content.centre_lon)})
    days = None
    if data.run.dust:
        from roadwear.report.days import Days

        days = Days.of(data)
        content = replace(content, more={**content.more, "days": days.layer()})
    title = data.run.settings.values.get("title") if settings.title is None else settings.title
    values = page_values(data)
    values.update(title=title, settings=settings, quality=roads.quality() if roads else None)
    values["day_rows"] = days.rows() if days else []
    totals: dict[tuple[str, ...], list[Any]] = {}
    for row in values["totals"]:
        totals.setdefault(row[:2], []).append(row)

    def values_of(name: Name) -> dict[str, Any]:
        return name_values(data, totals[name[:2]], name) | {
            "ranked": roads.values(name) if roads else None,
            "receptors": receptors.values(name) if receptors else None,
            "days": days.values(name) if days else None,
        }

    write_page(path, "result.html", content, values, values_of)
    return [*(roads.warnings if roads else ()), *(receptors.warnings if receptors else ())]
