"""CSV files that a spreadsheet opens safely."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

NOT_ESTIMATED = "NE"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[object]], nan: str = ""
) -> None:
    """Write rows in UTF-8, with `nan` for NaN. Text that could pass for a formula stays text."""
    with path.open("w", newline="", encoding="utf-8", errors="backslashreplace") as file:
        write_rows(file, header, rows, nan)


def write_rows(
    file: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]], nan: str = ""
) -> None:
    """Do the work of `write_csv` on an open file."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(as_plain_text, header))
    writer.writerows([_cell(value, nan) for value in row] for row in rows)


def as_plain_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run.

    >>> as_plain_text("=1+1"), as_plain_text("A1"), as_plain_text("-5")
    ("'=1+1", 'A1', '-5')
    """
    is_number = text.removeprefix("-").replace(".", "", 1).isdecimal()
    starts = text.startswith(_FORMULA_STARTS) or text.lstrip().startswith(_FORMULA_STARTS)
    return f"'{text}" if starts and not is_number else text


def _cell(value: object, nan: str) -> object:
    if isinstance(value, float):
        return nan if math.isnan(value) else float(value)
    return as_plain_text(value) if isinstance(value, str) else value
