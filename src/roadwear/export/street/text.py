"""Columns of numbers as the text that Fortran and C# read, without a loop over the rows."""

from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadwear.arrays import Floats
from roadwear.export.street.segments import DECIMALS
from roadwear.tables.arrow import floats_of, to_arrow

SMALLEST = 1e-30  # AERMOD refuses an exponent below -30
_TEMPLATE = b"0.000000E+00"
_LONGEST_COMMENT = 200


def scientific(values: Floats) -> pa.Array:
    """Write amounts as `%.6E`. AERMOD refuses an exponent without a decimal point before it.

    >>> scientific(np.array([1e-05, 0.0, 9.9999996, 1234.5, 1e-31])).to_pylist()
    ['1.000000E-05', '0.000000E+00', '1.000000E+01', '1.234500E+03', '0.000000E+00']
    """
    if not (np.isfinite(values) & (values >= 0)).all():
        raise ValueError("An emission is negative or not a number.")
    values = np.where(values < SMALLEST, 0, values)
    exponent = np.floor(np.log10(np.where(values > 0, values, 1))).astype(np.int32)
    digits = np.rint(values * 10.0 ** (6 - exponent)).astype(np.int32)
    carries = digits == 10**7
    digits, exponent = np.where(carries, 10**6, digits), exponent + carries
    text = np.tile(np.frombuffer(_TEMPLATE, np.uint8), (len(values), 1))
    for number, places in ((digits, (7, 6, 5, 4, 3, 2, 0)), (abs(exponent), (11, 10))):
        for place in places:
            number, digit = np.divmod(number, 10)
            text[:, place] = digit + ord("0")
    text[exponent < 0, 9] = ord("-")
    kind = pa.binary(len(_TEMPLATE))
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(text)]).cast(pa.string())


def metres(values: Floats) -> pa.Array:
    """Write lengths to the centimetre.

    >>> metres(np.array([5552000.0, -0.126])).to_pylist()
    ['5552000.00', '-0.13']
    """
    return to_arrow(values).cast(pa.decimal128(15, DECIMALS)).cast(pa.string())


def read_back(text: pa.Array) -> Floats:
    """Return the numbers that a reader will find in some text."""
    return floats_of(text.cast(pa.float64()))


def joined(separator: str, *fields: pa.Array | str) -> pa.Array:
    """Join columns, and words that all rows share, row by row."""
    return pc.binary_join_element_wise(*fields, separator)


def write_rows(file: BinaryIO, rows: pa.Array) -> None:
    """Write each row as a line."""
    _, offsets, data = joined("", rows, "\n").buffers()
    file.write(data[: np.frombuffer(offsets, np.int32)[len(rows)]])


def ascii_line(text: str) -> str:
    r"""Keep a comment that holds a user's words on one short line of plain letters.

    >>> ascii_line("Straße\nfactors.csv")
    'Stra?e factors.csv'
    """
    return " ".join(text.split()).encode("ascii", "replace").decode()[:_LONGEST_COMMENT]
