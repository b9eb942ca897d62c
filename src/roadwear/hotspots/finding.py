"""Where a result's emissions are highest: links, corridors, clusters of cells and districts."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import shapely

from roadwear.errors import InputError, flag_of
from roadwear.files.paths import files_among
from roadwear.hotspots.clusters import cluster_table
from roadwear.hotspots.links import EMISSIONS_ONLY, Columns, HotLinks
from roadwear.hotspots.plausibility import unclassed_notes
from roadwear.hotspots.residents import residents_near
from roadwear.hotspots.result import Hotspots, output_paths, write_hotspots
from roadwear.hotspots.settings import HotspotSettings
from roadwear.hotspots.zones import read_zones, zone_table
from roadwear.names import Name
from roadwear.result.amounts import one_name
from roadwear.result.data import ResultData
from roadwear.result.ranking import KEPT_LINKS, rank_links
from roadwear.settings.loading import settings_from
from roadwear.text import counted, figure, percent, short_number

if TYPE_CHECKING:
    import geopandas as gpd

_ROUNDING = 1e-12


def hotspots(data: ResultData, options: Mapping[str, object]) -> tuple[Hotspots, list[Path]]:
    """Find the hotspots of a result, and return them with the files that were written."""
    settings = settings_from(HotspotSettings, options)
    given = settings.model_fields_set
    for key, needed in {
        "zones_layer": "zones",
        "zones_name": "zones",
        "near_m": "population",
    }.items():
        if key in given and needed not in given:
            raise InputError(f"{flag_of(key)} has no effect alone. Add --{needed} FILE.")
    if settings.output is None:
        return _find(data, settings), []
    output_paths(settings.output, settings.zones is not None, settings.overwrite, data.files)
    found = _find(data, settings)
    written, stale = write_hotspots(found, settings.output, settings.overwrite)
    found.warnings.extend(stale)
    return found, written


def _find(data: ResultData, settings: HotspotSettings) -> Hotspots:
    name, crs = one_name(data, settings.pollutant), data.run.network_crs
    districts = None
    doubts: list[str] = []
    if settings.zones:
        districts = read_zones(settings.zones, settings.zones_layer, settings.zones_name, doubts)
    hot = HotLinks(data, rank_links(data, name, max(settings.top, KEPT_LINKS)))
    if not hot.ranking.count:
        raise InputError("No link of the result has a length, so none has a rank per km.")

    shapes = shapely.from_wkb(hot.rows["geometry"].to_numpy(zero_copy_only=False))
    links = hot.link_table(settings.top) | {"geometry": shapes[: settings.top]}
    corridors = hot.corridor_table(settings.top)
    members = (shapes[hot.members(rank - 1)] for rank in corridors["rank"])
    lines = [shapely.multilinestrings(shapely.get_parts(each)) for each in members]
    notes, warnings = _notes(hot), _flag_warnings(links["flag"], corridors["flag"])
    notes += unclassed_notes(hot.rows[: settings.top])
    warnings += _gap_warnings(data, name) + doubts
    if settings.population:
        people = residents_near(settings.population, lines, crs, settings.near_m)
        corridors["residents"] = people
        notes.append(f"Residents are those within {settings.near_m:g} m of a corridor.")
        if beyond := int(np.isnan(people).sum()):
            warnings.append(
                f"{settings.population} does not wholly cover {counted(beyond, 'corridor')}, "
                "whose residents are left blank."
            )
    zones = None
    if districts is not None:
        table, outside, repeated = zone_table(data, name, *districts)
        zones = _frame(table, districts[0].crs)
        total = data.run.balance[str(name)].links
        notes.append(f"In no zone: {figure(outside)} of {figure(total)} {name.unit}.")
        if total and not zones[name.unit].any():
            warnings.append(f"No road that emits lies in {settings.zones}. Check its CRS.")
        if repeated:
            warnings.append(
                f"Zones overlap, so their sum counts {figure(repeated)} {name.unit} again."
            )
    clusters = cluster_table(data, name, settings.percentile, settings.top)
    if len(clusters["rank"]):
        notes.append(
            f"The top {100 - settings.percentile:g} % of cells form clusters; the largest emits "
            f"{figure(clusters[name.unit][0])} {name.unit} on "
            f"{short_number(clusters['area_km2'][0])} km²."
        )
    return Hotspots(
        name,
        _frame(links, crs).astype({"corridor_rank": "Int64"}),
        _frame(corridors | {"geometry": lines}, crs),
        _frame(clusters, data.grid_definition.crs),
        zones,
        hot.ranking.length_share(),
        [*notes, EMISSIONS_ONLY],
        warnings,
        [*data.files, *files_among(settings.zones, settings.population)],
    )


def _notes(hot: HotLinks) -> list[str]:
    share = hot.ranking.length_share()
    if math.isnan(share):
        return [f"No link emits any {hot.name}."]
    notes = [f"Half of the {hot.name} comes from {percent(share)} of the road length."]
    if hot.ranking.count > KEPT_LINKS:
        notes.append(
            f"Corridors are made of the top {KEPT_LINKS:,} of {hot.ranking.count:,} links."
        )
    return notes


def _gap_warnings(data: ResultData, name: Name) -> list[str]:
    """Say where a hotspot could be missing."""
    warnings = data.without_remainder("Hotspots are", name)
    if rejected := data.run.links.rejected:
        warnings.append(
            f"The run left out {counted(rejected, 'row')} as invalid: see rejected.csv."
        )
    entry = data.run.balance[str(name)]
    outside = entry.outside
    if data.run.remainder:
        outside -= entry.remainder * data.run.remainder.share_outside
    if outside > _ROUNDING * entry.outside:
        warnings.append(
            f"Clusters lack the {figure(outside)} {name.unit} outside the grid's extent. "
            "Links, corridors and zones cover everything."
        )
    return warnings


def _flag_warnings(of_links: list[str], of_corridors: list[str]) -> list[str]:
    links, corridors = sum(map(bool, of_links)), sum(map(bool, of_corridors))
    if not (links or corridors):
        return []
    example = next(filter(None, of_links + of_corridors))
    return [
        f"Traffic looks implausible on {counted(links, 'listed link')} and in "
        f"{counted(corridors, 'corridor')} (!), such as {example}. "
        "See the column flag, and check the data before you act on them."
    ]


def _frame(columns: Columns, crs: str) -> "gpd.GeoDataFrame":
    import geopandas as gpd

    geometry = gpd.GeoSeries(list(columns["geometry"]), crs=crs)
    # An empty list has no type of its own, and all such columns are text.
    typed = {k: v if len(v) else np.array(v, getattr(v, "dtype", str)) for k, v in columns.items()}
    return gpd.GeoDataFrame(typed | {"geometry": geometry}, crs=crs)
