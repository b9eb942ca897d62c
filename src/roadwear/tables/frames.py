"""A pandas object as columns of text, so that it meets the same checks as a file."""

import unicodedata
from collections.abc import Collection, Mapping
from numbers import Number
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadwear.errors import InputError
from roadwear.files.paths import InMemory
from roadwear.tables.layout import Body, check_size, trimmed
from roadwear.tables.notation import decimal_mark, evidence_in
from roadwear.tables.numbers import TWO_WAY, one_way

if TYPE_CHECKING:
    import pandas as pd


def wrong_kind(given: InMemory, takes: str) -> InputError:
    """Build the error for an object that an option cannot take."""
    kind = type(given.content).__name__
    return InputError(f"{given.option} cannot be this {kind}. Give {takes}.")


def read_frame(
    given: InMemory, what: str, expected: Collection[str], pair: tuple[str, str] | None
) -> tuple[list[str], Body, str]:
    """Return the header, the rows that are not empty, and the decimal mark of cells that are text.

    The rows' lines are their positions, from 0.
    """
    frame = _as_frame(given, what, pair)
    check_size(given, *frame.shape)
    header = [_normal(str(name)) for name in frame.columns]
    columns = [column_text(column) for _, column in frame.items()]
    # As in a workbook, cells stored as numbers have no notation, and say nothing of the others.
    texts = [
        text for text, kind in zip(columns, frame.dtypes, strict=True) if kind.kind not in "iuf"
    ]
    mark = decimal_mark(evidence_in(texts), tuple)
    for name, level in reversed(_index_columns(frame, "date" if "date" in expected else "time")):
        text = column_text(level)
        if name not in header or not text.equals(columns[header.index(name)]):
            header, columns = [name, *header], [text, *columns]
    filled = np.zeros(len(frame), bool)
    for column in columns:
        filled |= pc.binary_length(column).to_numpy() > 0
    lines = np.flatnonzero(filled)
    columns = [column.take(lines) for column in columns]
    return header, Body(columns, lines, np.full(len(lines), len(columns))), mark


def _as_frame(given: InMemory, what: str, pair: tuple[str, str] | None) -> "pd.DataFrame":
    import pandas as pd

    content = given.content
    if pair and isinstance(content, Mapping) and all(map(pd.api.types.is_scalar, content.values())):
        content = pd.Series(dict(content), dtype=object)
    if isinstance(content, pd.Series):
        if pair and content.index.nlevels == 1:
            content = content.rename_axis(pair[0])
        content = content.to_frame(pair[1]) if pair else content.to_frame()
    if not isinstance(content, pd.DataFrame):
        by_key = f", or as a dict or Series with a {pair[1]} for each {pair[0]}" if pair else ""
        raise wrong_kind(given, f"the {what} as a path or a pandas DataFrame{by_key}")
    return content


def _index_columns(frame: "pd.DataFrame", time_name: str) -> list[tuple[str, "pd.Series"]]:
    """Return the levels of the index that have a name or hold times. Others only number rows."""
    import pandas as pd

    levels = map(frame.index.get_level_values, range(frame.index.nlevels))
    return [
        (time_name if level.name is None else _normal(str(level.name)), pd.Series(level))
        for level in levels
        if level.name is not None or isinstance(level, pd.DatetimeIndex | pd.PeriodIndex)
    ]


def column_text(column: "pd.Series") -> pa.Array:
    """Return a column as trimmed text, with "" for every kind of missing value."""
    import pandas as pd

    blank = column.isna().to_numpy()
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = pa.array(column.cat.codes.to_numpy(), mask=blank)
        text = column_text(pd.Series(column.cat.categories)).take(codes)
    elif column.dtype.name == "geometry":
        import shapely

        text = pa.array(shapely.to_wkt(column.to_numpy(), rounding_precision=-1), pa.string())
    elif column.dtype.kind == "M":  # pandas writes the offset, and leaves 00:00 off dates
        text = pa.array(column.astype(str).to_numpy(object), pa.string(), mask=blank)
    elif column.dtype.kind in "iuf":
        text = _number_text(np.asarray(column.fillna(0).to_numpy()), blank)
    elif pd.api.types.infer_dtype(column) == "string":
        text = pa.array(column.to_numpy(object), pa.string(), mask=blank)
    else:
        text = pa.array(list(map(_cell_text, column)), pa.string(), mask=blank)
    text = text.fill_null("")
    if pc.string_is_ascii(text).false_count:
        text = pa.array(list(map(_normal, text.to_pylist())))
    return trimmed(text)


def _number_text(values: np.ndarray, blank: np.ndarray) -> pa.Array:
    """Write the fewest digits that give each number back: 2020.0 is 2020, a float32 0.1 is 0.1."""
    text = pa.array(values, mask=blank).cast(pa.string())
    if values.dtype.kind != "f":
        return text
    # Arrow would write a long id as 1.2e+10.
    largest = 2**63 if values.dtype == np.float64 else 2 / np.finfo(values.dtype).eps
    is_whole = (values == np.trunc(values)) & (abs(values) < largest)
    whole = pa.array(np.where(is_whole, values, 0).astype(np.int64), mask=blank).cast(pa.string())
    return pc.if_else(is_whole, whole, pc.replace_substring_regex(text, f"({TWO_WAY})", r"\10"))


def _cell_text(cell: object) -> str:
    return one_way(str(cell).removesuffix(".0")) if isinstance(cell, Number) else str(cell)


def _normal(text: str) -> str:
    return unicodedata.normalize("NFC", text)
