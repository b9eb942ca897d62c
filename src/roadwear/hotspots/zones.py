"""Totals by district, with links cut at the borders."""

from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from pyproj import Geod

from roadwear.arrays import ratio, sum_by
from roadwear.errors import layer_chosen_by, unknown
from roadwear.files.paths import Input
from roadwear.geometry.crs import metres_per_unit, to_lonlat
from roadwear.geometry.lengths import STEP_M, locate
from roadwear.geometry.lines import decode
from roadwear.geometry.zones import Zones, zone_shares
from roadwear.gis.polygons import read_polygons
from roadwear.names import Name, plain
from roadwear.result.amounts import link_amounts
from roadwear.result.data import ResultData
from roadwear.tables.arrow import floats_of

if TYPE_CHECKING:
    import geopandas as gpd

_ROUNDING = 1e-9


def read_zones(
    path: Input, layer: str | None, column: str | None, warnings: list[str]
) -> tuple[Zones, list[str]]:
    """Read districts and their names."""
    with layer_chosen_by("--zones-layer"):
        frame = read_polygons(path, "zones", layer)
    warnings += frame.attrs["warnings"]
    return Zones.from_frame(frame), row_names(frame, column, path)


def row_names(frame: "gpd.GeoDataFrame", column: str | None, path: Input) -> list[str]:
    """Name each row: from `column`, `name`, a text column or the row number."""
    columns = [each for each in frame.columns if each != frame.geometry.name]
    if column is not None and column not in columns:
        raise unknown("column", column, columns, where=str(path))
    named = [each for each in columns if plain(each) == "name"]
    column = column or next(iter(named or _telling_columns(frame, columns)), None)
    # Whole numbers stay whole, though a blank among them has made the column one of floats.
    labels = (
        frame.index
        if column is None
        else frame[column].convert_dtypes().astype("string").fillna("")
    )
    return [str(label) for label in labels]


def _telling_columns(frame: "gpd.GeoDataFrame", columns: list[str]) -> list[str]:
    return [each for each in columns if frame[each].dtype.kind in "OT" and frame[each].is_unique]


def zone_table(
    data: ResultData, name: Name, zones: Zones, labels: list[str]
) -> tuple[dict[str, Any], float, float]:
    """Return the zones by amount per km², the amount in no zone, and that counted again."""
    sources, unit = data.model.sources_of(name), name.unit
    names = [name._replace(source=source) for source in sources]
    sums = np.zeros((len(names) + 1, len(labels)))
    outside = repeated = 0.0
    for rows in data.link_tables():
        track = locate(decode(rows["geometry"])[0], data.run.network_crs)
        link, zone, share = zone_shares(track, zones)
        amounts = link_amounts(data, rows, names)
        for total, values in zip(sums, [*amounts, floats_of(rows["length_km"])], strict=True):
            total += sum_by(zone, values[link] * share, len(labels))
        missing = 1 - sum_by(link, share, len(rows))
        outside += float((amounts * missing)[:, missing > _ROUNDING].sum())
        repeated -= float((amounts * missing)[:, missing < -_ROUNDING].sum())

    amount = sums[:-1].sum(axis=0)
    area_km2 = np.array([_area_m2(shape, zones.crs) for shape in zones.shapes]) / 1e6
    order = np.argsort(-amount / area_km2, kind="stable")
    table = {
        "rank": np.arange(len(order)) + 1,
        "zone": [labels[index] for index in order],
        unit: amount[order],
        f"{unit}_per_km2": (amount / area_km2)[order],
        "area_km2": area_km2[order],
        "length_km": sums[-1][order],
        "pollutant": [str(name)] * len(order),
        **{f"{s}_share": ratio(sums[index], amount)[order] for index, s in enumerate(sources)},
        "geometry": [shapely.multipolygons(shapely.get_parts(zones.shapes[i])) for i in order],
    }
    return table, outside, repeated


def _area_m2(shape: Any, crs: str) -> float:
    """Return the area on the ellipsoid, with edges that are straight in the polygon's own CRS."""
    dense = shapely.segmentize(shape, 10 * STEP_M / metres_per_unit(crs))
    area_m2 = 0.0
    for polygon in shapely.get_parts(dense):
        outer, *holes = (
            abs(Geod(ellps="WGS84").polygon_area_perimeter(*to_lonlat(crs, *xy.T))[0])
            for xy in map(shapely.get_coordinates, shapely.get_rings(polygon))
        )
        area_m2 += outer - sum(holes)
    return area_m2
