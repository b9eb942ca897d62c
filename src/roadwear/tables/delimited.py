"""Text tables, separated by commas, semicolons, tabs or bars."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

import numpy as np

from roadwear.errors import InputError
from roadwear.tables.encoding import read_text
from roadwear.tables.layout import TOP_ROWS, Body, Row, Select, check_size, find_header, read_body
from roadwear.tables.numbers import matches
from roadwear.text import counted

_SEPARATORS = "\t;|,"  # a tie goes to the first: commas also stand inside numbers and names
_SAMPLE_CHARACTERS = 1_000_000
_LONGEST_CELL = 100_000_000  # WKT runs far past the csv module's own limit
_HINT = re.compile(r'"?sep=(.)"?[\r\n]', re.IGNORECASE)
_MARKUP = re.compile(r'\s*(<(!doctype|html|\?xml)|\[?\s*\{\s*"|%PDF)', re.IGNORECASE)


def read_delimited(
    path: Path, what: str, known: Collection[str], select: Select | None = None
) -> tuple[list[str], Body, str]:
    """Return the header of a text table, what is below it, and the separator."""
    text = unicodedata.normalize("NFC", read_text(path, what))
    if _MARKUP.match(text):
        raise InputError(
            f"{path} is a web page, XML, JSON or PDF, not a table. Save the {what} as CSV or xlsx."
        )
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    hint = _HINT.match(text)
    tops = {each: _top(text, each) for each in (hint[1] if hint else _SEPARATORS)}
    separator = max(tops, key=lambda each: _fit(tops[each], known))
    check_size(path, text.count(separator), 1)
    stream = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")
    top, rows = tops[separator], _rows(path, stream, separator)
    if select:
        first = list(islice(rows := select(rows), TOP_ROWS))
        top, rows = [list(cells) for _, cells in first], chain(first, rows)
    position = find_header(top, known).position
    header = top[position] if top else []
    check_size(path, max(text.count("\n"), text.count("\r")), len(header))
    ends_in_mid_line = not text.endswith(("\n", "\r"))
    del text
    rows = islice(rows, position + 1, None)
    body = read_body(path, (row for row in rows if not _is_comment(row[1], header)))
    _refuse_uneven_rows(path, header, body, separator, ends_in_mid_line)
    return header, body, separator


def _top(text: str, separator: str) -> list[list[str]]:
    sample = io.StringIO(text[:_SAMPLE_CHARACTERS], newline="")
    try:
        top = list(islice(csv.reader(sample, delimiter=separator, skipinitialspace=True), TOP_ROWS))
    except (csv.Error, ValueError):  # a hint that names no possible separator
        return []
    return [[], *top[1:]] if _HINT.match(text) else top


def _fit(top: list[list[str]], known: Collection[str]) -> tuple[int, int]:
    """Rate a separator: by the known names that it gives, then by the rows that line up."""
    hits, position = find_header(top, known)
    width = len(top[position]) if top else 0
    return hits, sum(len(row) == width for row in top[position:]) if width > 1 or hits else 0


def _rows(path: Path, lines: Iterable[str], separator: str) -> Iterator[Row]:
    def ended() -> Iterator[str]:
        yield from lines
        yield "\0"  # no text file has one, so it shows whether a quote was still open

    reader = csv.reader(ended(), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == ["\0"] and reader.line_num == line:
                return
            if reader.line_num > line and _has_swallowed_rows(cells, separator):
                break
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise InputError(
        f"{path}: a quotation mark in line {line} is not closed. Close or remove it; "
        "if the file is cut short, save or download it again."
    )


def _has_swallowed_rows(cells: list[str], separator: str) -> bool:
    """Tell a line break inside a cell from a stray quote that runs on into the next rows."""
    if cells[-1].endswith("\0"):
        return True
    broken = (cell for cell in cells if "\n" in cell or "\r" in cell)
    texts = (cell for cell in broken if "LINESTRING" not in cell[:40].upper())
    return any(cell.count(separator) >= max(len(cells) - 1, 2) for cell in texts)


def _is_comment(cells: Sequence[str], header: list[str]) -> bool:
    return len(cells) == 1 < len(header) and cells[0].startswith(("#", "```"))


def _refuse_uneven_rows(
    path: Path, header: list[str], body: Body, separator: str, ends_in_mid_line: bool
) -> None:
    """Refuse rows whose cells may have slipped into other columns."""
    named = max((place for place, name in enumerate(header, 1) if name.strip()), default=0)
    bad = body.widths != len(header)
    if len(body.widths) and named <= body.widths.min() == body.widths.max():
        bad[:] = False  # a separator ends every line, or only the header
        for extra in body.columns[len(header) :]:
            bad |= matches(extra, ".")
    if not bad.any():
        return
    first = int(np.argmax(bad))
    width = int(body.widths[first])
    if width > len(header):
        remedy = f"Put quotes round cells that hold a {separator!r}"
        remedy += ", or write decimal points and no thousands separators" * (separator == ",")
    elif first == len(bad) - 1 and ends_in_mid_line:
        remedy = "The file may be cut short; if the line is only a note, remove it"
    else:
        remedy = f"Give every row all its {separator!r}, and remove notes among or below the rows"
    more = f", as in {counted(int(bad.sum()) - 1, 'more line')}" if bad.sum() > 1 else ""
    raise InputError(
        f"{path}: line {body.lines[first]} has {counted(width, 'cell')} where the header has "
        f"{len(header)}{more}. {remedy}."
    )
