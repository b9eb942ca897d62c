"""What the page's map draws, as JSON with packed arrays.

A layer holds a few quantities for each shape, and weights that turn them into any name. So 600
names cost little more than one.
"""

import base64
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from roadwear.arrays import Floats, Ints
from roadwear.geometry.lines import Lines
from roadwear.gis.styles import Scale, amount_scale, change_scale
from roadwear.gridding.cells import Cells, combine
from roadwear.gridding.grid import RegularGrid
from roadwear.names import Name
from roadwear.report.blocks import to_blocks
from roadwear.report.labels import SOURCE_LABELS, label_of

# These bound the page: each vertex, and each value of a block, takes about four bytes of it.
MOST_VERTICES = 500_000
MOST_BLOCKS, MOST_BLOCK_VALUES = 200_000, 800_000
_LONGEST_TEXT = 120
_UNITS_IN_A_METRE = 10
_MOST_PLAIN_BYTES = 60_000
_SAMPLE = 4_000


class Fact(NamedTuple):
    """One line of a link's pop-up: texts, or numbers and their unit."""

    label: str
    values: Sequence[str] | Floats
    unit: str = ""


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
    facts: Sequence[Fact]
    flags: Sequence[str] = ()
    group: Ints | None = None  # the entry of the list beside the map that a link belongs to, or -1


@dataclass(frozen=True)
class MapContent:
    """All that a map shows. With `is_change`, values are differences and have a sign."""

    lead: Name
    grid: RegularGrid
    cells: Cells
    weights: Mapping[Name, Floats]
    centre_lon: float
    roads: MapRoads | None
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
                "sum": label_of(name._replace(source="")),
                "source": SOURCE_LABELS[name.source],
                "label": label_of(name),
                "unit": name.unit,
            }
            for name in names
        ],
        "unitsInAMetre": _UNITS_IN_A_METRE,
        "roads": None,
    }
    notes = ["The grid holds links and remainder; the roads are the links alone."]
    notes *= content.has_remainder
    if (roads := content.roads) is not None:
        payload["roads"] = _road_layer(roads, content.is_change)
        if roads.lines.count < roads.among:
            what = "change in " * content.is_change + label_of(content.lead)
            notes.append(
                f"Only the top {roads.lines.count:,} of {roads.among:,} links, by {what} per km, "
                "are drawn as lines, which appear as you zoom in. The grid is drawn as an image, "
                "and holds the other links too."
            )
    payload["grid"], side = _grid_layer(content)
    if side > 1:
        notes.append(f"The image joins {side} × {side} cells in a block; grid.nc has them all.")
    return payload, notes


def _road_layer(roads: MapRoads, is_change: bool) -> dict[str, Any]:
    lines = _thinned(roads.lines)
    last = np.flatnonzero(~lines.joined)
    xy = np.round(np.array([lines.x, lines.y]) * _UNITS_IN_A_METRE)
    group = np.full(lines.count, -1) if roads.group is None else roads.group

    def scale(per_km: Floats, sample: slice) -> Scale:
        return (change_scale if is_change else amount_scale)(per_km, roads.length_km[sample])

    return _quantities(roads.values / roads.length_km, roads.weights, scale) | {
        "isWhole": lines.count == roads.among,
        "steps": _packed(np.diff(xy, prepend=0), "<i4"),
        "lineEnd": _packed(last + 1, "<i4"),
        "lineLink": _packed(lines.link[last], "<i4"),
        "size": _packed(roads.length_km, "<f4"),
        "group": _packed(group, "<i4"),
        "ids": _texts(roads.ids),
        "titles": _texts(roads.titles),
        "flags": _texts(roads.flags or [""] * lines.count),
        "facts": [
            {"label": label, "unit": unit}
            | (
                {"numbers": _packed(values, "<f4")}
                if isinstance(values, np.ndarray)
                else {"texts": _texts(values)}
            )
            for label, values, unit in roads.facts
        ],
    }


def _grid_layer(content: MapContent) -> tuple[dict[str, Any], int]:
    most = min(MOST_BLOCKS, MOST_BLOCK_VALUES // len(content.cells.values))
    blocks = to_blocks(content.grid, content.cells, most, content.centre_lon)

    def scale(per_km2: Floats, _: slice) -> Scale:
        return change_scale(per_km2) if content.is_change else amount_scale(per_km2, areas=True)

    layer = _quantities(blocks.values / blocks.area_km2, content.weights, scale) | {
        "side": blocks.side,
        "patchSide": blocks.patch_side,
        "corners": _packed(np.round(blocks.corners * _UNITS_IN_A_METRE), "<i4"),
        "places": _packed(np.array([blocks.patch, blocks.column, blocks.row]), "<i4"),
        "size": _packed(blocks.area_km2, "<f4"),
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
    return {"count": values.shape[1], "values": _packed(values[used], "<f4"), "names": names}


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


def _packed(values: NDArray[Any], kind: str) -> dict[str, Any]:
    """Deflate four-byte numbers, with like bytes together as that packs them far better."""
    planes = np.ascontiguousarray(values, kind).view(np.uint8).reshape(-1, 4).T
    # A browser inflates after the page has loaded, too late for a tool that prints it at once.
    deflated = planes.size > _MOST_PLAIN_BYTES
    content = zlib.compress(planes.tobytes(), 1) if deflated else planes.tobytes()
    return {"packed": base64.b64encode(content).decode(), "kind": kind, "deflated": deflated}


def _texts(values: Sequence[str]) -> dict[str, Any]:
    numbers: dict[str, int] = {}
    index = [numbers.setdefault(text, len(numbers)) for text in values]
    words = [text[:_LONGEST_TEXT] + "…" * (len(text) > _LONGEST_TEXT) for text in numbers]
    return {"words": words, "index": _packed(np.array(index), "<i4")}
