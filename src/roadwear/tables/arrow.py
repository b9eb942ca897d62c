"""Numbers between NumPy and Arrow, by their buffers.

Arrow's own ways (`pa.array`, `to_numpy`, `filter` by a NumPy mask) each import pandas. That takes
0.2 s, a quarter of a small run from GeoParquet, which otherwise needs pandas only for a GeoPackage
of links.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from roadwear.arrays import Bools, Floats


def to_arrow(values: NDArray[Any]) -> pa.Array:
    """Return an array as an Arrow column, with nulls for NaN. Objects are taken for text."""
    if values.dtype.kind not in "if":
        return pa.array(values, pa.string())
    blank = np.isnan(values)
    valid = pa.py_buffer(np.packbits(~blank, bitorder="little")) if blank.any() else None
    buffers = [valid, pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def floats_of(column: pa.Array) -> Floats:
    """Return a numeric column as a new float array, with NaN for nulls.

    >>> floats_of(pa.array([1, None, 3])[1:])
    array([nan,  3.])
    """
    if len(column) == 0:
        return np.zeros(0)
    valid, data = column.buffers()
    rows = slice(column.offset, column.offset + len(column))
    kind = "f" if pa.types.is_floating(column.type) else str(column.type)[0]
    stored = np.frombuffer(data, f"{kind}{column.type.byte_width}", rows.stop)
    values = stored[rows].astype(np.float64)
    if column.null_count:
        values[np.unpackbits(np.frombuffer(valid, np.uint8), bitorder="little")[rows] == 0] = np.nan
    return values


def bools_of(column: pa.Array) -> Bools:
    """Return a boolean column as a new array, with False for nulls.

    >>> bools_of(pa.array([True, None, True])[1:])
    array([False,  True])
    """
    marks = np.ones(len(column), bool)
    for bits in column.buffers() if len(column) else ():
        if bits is not None:
            unpacked = np.unpackbits(np.frombuffer(bits, np.uint8), bitorder="little")
            marks &= unpacked[column.offset : column.offset + len(column)].view(bool)
    return marks


def text_array(texts: Sequence[str]) -> pa.Array:
    """Return texts as an Arrow column.

    >>> text_array(["é", "", "b"]).to_pylist()
    ['é', '', 'b']
    """
    joined = "".join(texts)
    sizes = map(len, texts if joined.isascii() else map(str.encode, texts))
    offsets = np.r_[0, np.cumsum(np.fromiter(sizes, np.int64, len(texts)))].astype(np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(joined.encode())]
    return pa.Array.from_buffers(pa.string(), len(texts), buffers)


def rows_of(column: pa.Array, wanted: Bools) -> pa.Array:
    """Return the marked cells of a column."""
    return column if wanted.all() else column.take(to_arrow(np.flatnonzero(wanted)))
