"""What the page's map draws, as JSON with packed arrays.

A layer holds a few quantities for each shape, and weights that turn them into any name. So 600
names cost little more than one.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from roadwear.arrays import Floats
from roadwear.geometry.lines import Lines
from roadwear.gis.styles import Scale, amount_scale, change_scale
from roadwear.gridding.cells import Cells, combine
from roadwear.gridding.grid import RegularGrid
from roadwear.hotspots.corridors import Corridors
from roadwear.names import Name
from roadwear.report.blocks import to_blocks
from roadwear.report.digits import digits_for
from roadwear.report.gathering import highest
from roadwear.report.labels import SOURCE_LABELS, heading_of, spelt_out
from roadwear.report.packing import packed, packed_json, packed_texts
from roadwear.report.streets import Streets

# These bound the page: each vertex, and each value of a block, takes about four bytes of it.
MOST_VERTICES = 500_000
MOST_BLOCKS, MOST_BLOCK_VALUES = 200_000, 800_000
MOST_STREETS, _MOST_STREET_VALUES = 50_000, 300_000
_UNITS_IN_A_METRE = 10
_SAMPLE = 4_000


class Fact(NamedTuple):
    """One line of a link's pop-up: texts, or numbers and their unit."""

    label: str
    values: Sequence[str] | Floats
    unit: str = ""
    origins: Sequence[str] = ()  # where each value came from, or ""


@dataclass(frozen=True)
class MapRoads:
    """The links to draw, in Mercator."""

    lines: Lines
    among: int  # links in all
    length_km: Floats
    values: Floats  # quantity × link
    weights: Mapping[Name, Floats]
    ids: Sequence[str]
    titles: Sequence[str]
    numbers: Sequence[str]  # of the roads
    facts: Sequence[Fact]
    leaders: Mapping[Name, Name]  # for each name, the one whose corridors it shares
    corridors: Mapping[Name, Corridors]  # by leader
    flags: Sequence[str] = ()
    before: Floats | None = None  # like `values`, where those are changes


class MapStreets(NamedTuple):
    """The streets to search among, and what makes each name of their quantities."""

    streets: Streets
    weights: Mapping[Name, Floats]


@dataclass(frozen=True)
class MapContent:
    """All that a map shows. With `is_change`, values are differences and have a sign."""

    lead: Name
    grid: RegularGrid
    cells: Cells
    weights: Mapping[Name, Floats]
    centre_lon: float
    roads: MapRoads | None = None
    streets: MapStreets | None = None
    digits: dict[str, int] = field(default_factory=dict)  # see `digits_of`
    more: Mapping[str, Any] = field(default_factory=dict)  # data of further scripts, by its key
    is_change: bool = False
    has_remainder: bool = False  # which is in the cells, and on no road


def map_payload(content: MapContent) -> tuple[dict[str, Any], list[str]]:
    """Return the map's data, and sentences on what it leaves out."""
    names = list(content.weights)
    payload = {
        "lead": str(content.lead),
        "isChange": content.is_change,
        "hasRemainder": content.has_remainder,
        "names": [
            {
                "id": str(name),
                "sum": heading_of(name._replace(source="")),
                "source": SOURCE_LABELS[name.source],
                "label": spelt_out(name),
                "heading": heading_of(name),
                "digits": digits_for(name, content.digits),
                "unit": name.unit,
            }
            for name in names
        ],
        "unitsInAMetre": _UNITS_IN_A_METRE,
        "roads": None,
        "streets": content.streets and _street_layer(content.streets, content.lead),
        **content.more,
    }
    notes = ["The grid holds links and remainder; the roads are the links alone."]
    notes *= content.has_remainder
    if (roads := content.roads) is not None:
        payload["roads"] = _road_layer(roads, content.is_change)
        if roads.lines.count < roads.among:
            verb = "change" if content.is_change else "emit"
            notes.append(
                f"Only {roads.lines.count:,} of {roads.among:,} links are drawn as lines, which "
                f"appear as you zoom in: those that {verb} most per km, of "
                f"{spelt_out(content.lead)} or of any one source. The grid holds the others too."
            )
    payload["grid"], side = _grid_layer(content)
    if side > 1:
        notes.append(f"The image joins {side} × {side} cells in a block.")
    return payload, notes


def _road_layer(roads: MapRoads, is_change: bool) -> dict[str, Any]:
    lines = _thinned(roads.lines)
    last = np.flatnonzero(~lines.joined)
    xy = np.round(np.array([lines.x, lines.y]) * _UNITS_IN_A_METRE)
    found = roads.corridors.values()
    view_of = {leader: number for number, leader in enumerate(roads.corridors)}

    def scale(per_km: Floats, sample: slice) -> Scale:
        return (change_scale if is_change else amount_scale)(per_km, roads.length_km[sample])

    return _quantities(roads.values / roads.length_km, roads.weights, scale) | {
        "isWhole": lines.count == roads.among,
        "steps": packed(np.diff(xy, prepend=0), "<i4"),
        "lineEnd": packed(last + 1, "<i4"),
        "lineLink": packed(lines.link[last], "<i4"),
        "size": packed(roads.length_km, "<f4"),
        "before": None if roads.before is None else packed(roads.before / roads.length_km, "<f4"),
        "viewOf": {str(name): view_of[leader] for name, leader in roads.leaders.items()},
        "corridorOf": packed(np.array([each.of_link for each in found]), "i1"),
        "corridorKm": packed_json([each.length_km.tolist() for each in found]),
        "ids": packed_texts(roads.ids),
        "titles": packed_texts(roads.titles),
        "numbers": packed_texts(roads.numbers),
        "flags": packed_texts(roads.flags or [""] * lines.count),
        "facts": [
            {"label": label, "unit": unit, "origins": packed_texts(origins) if origins else None}
            | (
                {"numbers": packed(values, "<f4")}
                if isinstance(values, np.ndarray)
                else {"texts": packed_texts(values)}
            )
            for label, values, unit, origins in roads.facts
        ],
    }


def _street_layer(found: MapStreets, lead: Name) -> dict[str, Any]:
    streets, weights = found
    most = min(MOST_STREETS, _MOST_STREET_VALUES // len(streets.amounts))
    sizes = np.abs(combine(weights[lead], streets.amounts))
    held = streets.take(np.flatnonzero(highest(sizes, most)))
    return {
        "count": len(held.labels),
        "among": len(streets.labels),
        "labels": packed_texts(held.labels.to_pylist()),
        "isNumber": packed(held.is_number, "i1"),
        "isStreet": packed(held.is_street, "i1"),
        "size": packed(held.length_km, "<f4"),
        "values": packed(held.amounts, "<f4"),
        "names": {str(name): {"weights": row.tolist()} for name, row in weights.items()},
    }


def _grid_layer(content: MapContent) -> tuple[dict[str, Any], int]:
    most = min(MOST_BLOCKS, MOST_BLOCK_VALUES // len(content.cells.values))
    blocks = to_blocks(content.grid, content.cells, most, content.centre_lon)

    def scale(per_km2: Floats, _: slice) -> Scale:
        return change_scale(per_km2) if content.is_change else amount_scale(per_km2, areas=True)

    layer = _quantities(blocks.values / blocks.area_km2, content.weights, scale) | {
        "side": blocks.side,
        "patchSide": blocks.patch_side,
        "corners": packed(np.round(blocks.corners * _UNITS_IN_A_METRE), "<i4"),
        "places": packed(np.array([blocks.patch, blocks.column, blocks.row]), "<i4"),
        "size": packed(blocks.area_km2, "<f4"),
    }
    return layer, blocks.side


def _quantities(
    values: Floats, weights: Mapping[Name, Floats], scale: Callable[[Floats, slice], Scale]
) -> dict[str, Any]:
    used = np.flatnonzero(np.any(list(weights.values()), axis=0))
    sample = slice(None, None, values.shape[1] // _SAMPLE + 1)
    names = {}
    for name, row in weights.items():
        few = combine(row, values[:, sample])
        # A sample can miss the handful of shapes that a local measure changes.
        is_telling = np.count_nonzero(few) > _SAMPLE // 10
        found = scale(few, sample) if is_telling else scale(combine(row, values), slice(None))
        names[str(name)] = {
            "weights": row[used].tolist(),
            "breaks": found.breaks,
            "colours": found.colours,
            "widths": found.widths,
        }
    return {"count": values.shape[1], "values": packed(values[used], "<f4"), "names": names}


def _thinned(lines: Lines) -> Lines:
    """Keep one vertex in each square of a lattice, which grows until few enough are left."""
    spacing = 2.0
    while len(lines.x) > MOST_VERTICES:
        is_inner = lines.joined & np.r_[False, lines.joined[:-1]]
        if not is_inner.any():
            break
        stays = [np.diff(np.floor(each / spacing), prepend=0) == 0 for each in (lines.x, lines.y)]
        keep = ~(is_inner & stays[0] & stays[1])
        if spacing > 1e8:
            keep = ~is_inner
        x, y, link, joined = (each[keep] for each in (lines.x, lines.y, lines.link, lines.joined))
        lines, spacing = replace(lines, x=x, y=y, link=link, joined=joined), 2 * spacing
    return lines
