"""A proxy of polygons, with their weights in a column."""

from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from roadwear.arrays import Bools, Floats
from roadwear.errors import InputError, unknown
from roadwear.files.paths import Input
from roadwear.gis.polygons import read_polygons
from roadwear.network.mappings import column_named
from roadwear.remainder.proxy.shapes import Weighted
from roadwear.remainder.proxy.weights import Reading, is_impossible, is_no_data_code
from roadwear.tables.frames import column_text
from roadwear.tables.notation import decimal_mark, evidence_in, two_readings
from roadwear.tables.numbers import to_numbers
from roadwear.text import counted, listing, one_line, percent

_NOTABLE_OVERLAP = 0.001  # of the weight


def read_weighted(path: Input, wanted: str | None, reading: Reading) -> Weighted:
    """Return the polygons that have some weight."""
    frame = read_polygons(path, "proxy")
    reading.files += frame.attrs["files"]
    reading.warnings += frame.attrs["warnings"]
    column = _column(frame, path, wanted)
    weights = _numbers(frame, column, path)
    is_blank = np.isnan(weights) | is_no_data_code(weights)
    if (bad := is_impossible(weights) & ~is_blank).any():
        raise InputError(
            f"{path}: {column} is negative or infinite in {_rows(bad)}, as in {weights[bad][0]:g}. "
            "A weight is zero or more. If that value means no data, leave those cells blank."
        )
    if is_blank.any():
        reading.warnings.append(
            f"{path}: {column} is blank, or a code for no data, in {_rows(is_blank)}. "
            "Those polygons get none of the remainder."
        )
    reading.notes.append(
        f"In the proxy {path}, {column} is taken as the count of each polygon, not as a density, "
        "and is spread evenly over its area."
    )
    polygons = Weighted(frame.geometry.to_numpy(), weights, frame.crs.to_wkt())
    return polygons.take(~is_blank & (weights > 0))


def overlap_warnings(polygons: Weighted, path: Input) -> list[str]:
    """Warn of polygons that lie on others, as a region does on its districts."""
    points = shapely.point_on_surface(polygons.shapes)
    shape, point = shapely.STRtree(points).query(polygons.shapes)
    shape, point = shape[shape != point], point[shape != point]
    shapely.prepare(under := polygons.shapes[shape])
    lying_on = np.unique(point[shapely.contains(under, points[point])])
    share = float(polygons.weights[lying_on].sum() / polygons.weights.sum())
    if share < _NOTABLE_OVERLAP:
        return []
    return [
        f"{path}: polygons with {percent(share)} of the weight lie on others, and their weights "
        "add up there. If the file has both regions and their parts, keep one level."
    ]


def _column(frame: Any, path: Input, wanted: str | None) -> Any:
    names = [name for name in frame.columns if name != frame.geometry.name]
    if wanted is None:
        raise InputError(
            f"{path}: name the column of the polygons' weights with --proxy-column; "
            f"the file has {listing(names) or 'none'}."
        )
    if (found := column_named(wanted, names)) is None:
        raise unknown("column", wanted, map(str, names), where=str(path))
    return found


def _numbers(frame: Any, column: Any, path: Input) -> Floats:
    if frame[column].dtype.kind in "iufb":
        stored: Floats = frame[column].to_numpy(float, na_value=np.nan)
        return stored

    def text_of(name: Any) -> pa.Array:
        return column_text(frame[name])

    text = text_of(column)
    others = [name for name in frame.columns if frame[name].dtype.kind == "O"]
    others.remove(frame.geometry.name)
    own = evidence_in([text])
    mark = decimal_mark(own, lambda: (evidence_in([text_of(name)]) for name in others))
    if own.two_way and not mark:
        raise InputError(
            f"{path}: in the column {column}, {two_readings(own.two_way)}. "
            "Store the weights as numbers, or write them without a sign between thousands."
        )
    weights, unreadable = to_numbers(text, mark)
    if unreadable.any():
        example = one_line(text[int(unreadable.argmax())].as_py()[:40])
        raise InputError(
            f"{path}: {column} is not a number in {_rows(unreadable)}, as in {example!r}. "
            "Correct those cells, or leave them blank."
        )
    return weights


def _rows(marked: Bools) -> str:
    rows = np.flatnonzero(marked)
    return f"{counted(len(rows), 'row')} (counted from 0: {listing(rows, 5)})"
