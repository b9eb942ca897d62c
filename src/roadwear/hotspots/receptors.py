"""What all links of a result emit near each receptor, and on which roads."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from roadwear.arrays import Bools, Floats, Ints, ratio, sum_by, sum_rows_by
from roadwear.errors import InputError
from roadwear.geometry.crs import to_lonlat
from roadwear.geometry.lengths import locate
from roadwear.geometry.lines import decode
from roadwear.geometry.nearness import Surroundings
from roadwear.gridding.cells import combine
from roadwear.hotspots.caveats import KINDS, caveat_columns, caveat_marks
from roadwear.hotspots.receptor_files import Receptors, read_receptors
from roadwear.hotspots.settings import NeighbourSettings
from roadwear.names import Name
from roadwear.result.amounts import link_carriers
from roadwear.result.data import ResultData
from roadwear.tables.arrow import floats_of
from roadwear.text import counted, percent
from roadwear.threads import ordered_map

# The work grows with the corners, and with the square of the distance beyond this one.
MOST_CORNERS, AT_M = 1_000_000, 100


class ByRoad(NamedTuple):
    """Each pair of a receptor and a road near it, in the order of the receptors."""

    receptor: Ints
    road: Ints  # its place among `NearReceptors.roads`
    carriers: Floats  # carrier × pair
    length_km: Floats


@dataclass(frozen=True, eq=False)
class NearReceptors:
    """A year's emission near each receptor. That of a name is `model.weights(name) @ carriers`."""

    receptors: Receptors
    near_m: float
    carriers: Floats  # carrier × receptor
    marked: Floats  # the part of them that is of each of `caveats.KINDS`: kind × carrier × receptor
    roads: list[str]
    by_road: ByRoad
    nameless: Floats  # by carrier: the part of all that is on links with no name or number

    def main_roads(self, weights: Floats) -> tuple[list[str], Floats]:
        """Return the road that gives each receptor most, and its share; else "" and NaN."""
        receptor, road, carriers, _ = self.by_road
        amount, count = combine(weights, carriers), len(self.receptors.names)
        order = np.lexsort((-amount, receptor))
        best = order[(np.diff(receptor[order], prepend=-1) > 0) & (amount[order] > 0)]
        main, share = np.full(count, "", object), np.full(count, np.nan)
        main[receptor[best]] = np.array(self.roads, object)[road[best]]
        share[receptor[best]] = amount[best] / sum_by(receptor, amount, count)[receptor[best]]
        return main.tolist(), share


def near_receptors(data: ResultData, settings: NeighbourSettings) -> NearReceptors:
    """Read `settings.receptors`, and total what lies within `settings.near_m` of each."""
    receptors = read_receptors(settings)
    land = Surroundings(receptors.shapes, receptors.crs, settings.near_m)
    most = int(MOST_CORNERS * min(AT_M / settings.near_m, 1) ** 2)
    if land.corners > most:
        raise InputError(
            f"{settings.receptors} has {land.corners:,} points and corners, and the limit within "
            f"{settings.near_m:g} m is {most:,}. Give fewer at a time, or points for polygons, "
            f"or a lower --near-m."
        )
    count = len(data.model.carrier_sources)
    marked, nameless = np.zeros((len(KINDS), count, land.count)), np.zeros(count)
    parts: list[ByRoad] = []
    labels: list[pa.Array] = []
    work = partial(_near_batch, data, land)
    for batch in ordered_map(work, data.link_tables(), None):
        parts.append(batch.by_road._replace(road=batch.by_road.road + sum(map(len, labels))))
        labels.append(batch.labels)
        marked[:, :, batch.receptors] += batch.marked
        nameless += batch.nameless
    if not batch.knows_tunnels:
        marked[KINDS.index("tunnel")] = np.nan
    by_road, roads = _merged(
        ByRoad._make(map(np.hstack, zip(*parts, strict=True))), pa.concat_arrays(labels)
    )
    carriers = sum_rows_by(by_road.receptor, by_road.carriers, land.count)
    return NearReceptors(
        receptors, settings.near_m, carriers, marked, roads.to_pylist(), by_road, nameless
    )


class _Batch(NamedTuple):
    by_road: ByRoad
    labels: pa.Array
    receptors: Ints  # those that `marked` has
    marked: Floats
    nameless: Floats
    knows_tunnels: bool


def _near_batch(data: ResultData, land: Surroundings, rows: pa.RecordBatch) -> _Batch:
    link, receptor, share = land.shares(locate(decode(rows["geometry"])[0], data.run.network_crs))
    near, link = np.unique(link, return_inverse=True)
    rows = rows.take(near)
    carriers = link_carriers(data, rows)[:, link] * share
    length_km = floats_of(rows["length_km"])[link] * share
    labels, is_nameless = _road_labels(rows)
    receptors, place = np.unique(receptor, return_inverse=True)
    marked = np.zeros((len(KINDS), len(carriers), len(receptors)))
    for total, mark in zip(marked, np.nan_to_num(caveat_marks(data.run, rows)), strict=True):
        if mark.any():
            total += sum_rows_by(place, carriers * mark[link], len(receptors))
    by_road, labels = _merged(ByRoad(receptor, link, carriers, length_km), labels)
    nameless = carriers[:, is_nameless[link]].sum(axis=1)
    return _Batch(by_road, labels, receptors, marked, nameless, "tunnel" in rows.schema.names)


def _road_labels(rows: pa.RecordBatch) -> tuple[pa.Array, Bools]:
    """Name each link's road as corridors are named, and mark the links that stand for their own."""

    def given(column: str) -> pa.Array:
        blank = pa.nulls(len(rows), pa.string())
        if column not in rows.schema.names:
            return blank
        text = pc.utf8_trim_whitespace(rows[column].cast(pa.string()))
        return pc.if_else(pc.equal(text, ""), blank, text)

    name, kind = pc.coalesce(given("name"), given("ref")), given("road_class").fill_null("road")
    own = pc.binary_join_element_wise("Unnamed ", kind, " (", given("link_id"), ")", "")
    return pc.coalesce(name, own), name.is_null().to_numpy(zero_copy_only=False)


def _merged(pairs: ByRoad, labels: pa.Array) -> tuple[ByRoad, pa.Array]:
    """Make one road of the labels that are alike in any letter case, and add up its pairs."""
    road = pc.dictionary_encode(pc.utf8_lower(labels)).indices.to_numpy().astype(np.int64)
    labels = labels.take(np.unique(road, return_index=True)[1])
    count = len(labels) or 1
    keys, pair = np.unique(pairs.receptor * count + road[pairs.road], return_inverse=True)
    sums = sum_rows_by(pair, pairs.carriers, len(keys)), sum_by(pair, pairs.length_km, len(keys))
    return ByRoad(keys // count, keys % count, *sums), labels


def receptor_table(data: ResultData, near: NearReceptors, name: Name) -> dict[str, Any]:
    """Return the columns of all receptors, the one with most near it first."""
    weights, receptors = data.model.weights(name), near.receptors
    amount, count = combine(weights, near.carriers), len(receptors.names)
    roads, road_share = near.main_roads(weights)
    inside = shapely.get_coordinates(shapely.point_on_surface(receptors.shapes))
    lon, lat = to_lonlat(receptors.crs, *inside.T.copy())

    def share(source: str) -> Floats:
        own = data.model.weights(name._replace(source=source))
        return ratio(combine(own, near.carriers), amount)

    columns: dict[str, Any] = {
        "receptor": receptors.names,
        name.unit: amount,
        "main_road": roads,
        "main_road_share": road_share,
        "length_km": sum_by(near.by_road.receptor, near.by_road.length_km, count),
        "near_m": np.full(count, float(near.near_m)),
        "pollutant": [str(name)] * count,
        **{f"{source}_share": share(source) for source in data.model.sources_of(name)},
        **caveat_columns(ratio(weights @ near.marked, amount)),
        "row": np.arange(count),
        "lon": lon,
        "lat": lat,
        "geometry": receptors.shapes,
    }
    order = np.argsort(-amount, kind="stable")
    return {"rank": np.arange(count) + 1} | {
        key: np.asarray(values, getattr(values, "dtype", object))[order]
        for key, values in columns.items()
    }


def receptor_remarks(near: NearReceptors, weights: Floats) -> tuple[list[str], list[str]]:
    """Return the notes and the warnings that belong with the receptors' amounts of one name."""
    count, within = len(near.receptors.names), f"within {near.near_m:g} m"
    notes = [f"A receptor has what the links emit {within} of it. One road can count for many."]
    warnings = list(near.receptors.warnings)
    if alone := count - len(np.unique(near.by_road.receptor)):
        remedy = "Check their CRS, and that east and north are not swapped."
        if alone < count:
            remedy = "They have 0, but the network may lack their streets or end before them."
        warnings.append(
            f"No link lies {within} of {alone:,} of {counted(count, 'receptor')}. {remedy}"
        )
    if nameless := weights @ near.nameless:
        share = percent(nameless / (weights @ near.carriers).sum())
        notes.append(
            f"Links with no name or number give {share} of what is near receptors. Each counts "
            "as a road of its own, so their road's share is understated."
        )
    return notes, warnings
