"""Workbooks: opened within limits, and one sheet read as text."""

import datetime
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from decimal import Decimal
from itertools import chain, islice
from pathlib import Path
from typing import Any, BinaryIO

from roadwear.errors import InputError, SeveralLayersError, unknown
from roadwear.files.packed import ZIP_DAMAGE, first_bytes, format_suffix, unpacked
from roadwear.files.paths import require_file
from roadwear.tables.arrow import text_array
from roadwear.tables.layout import TOP_ROWS, Body, Row, Select, check_size, find_header, read_body
from roadwear.tables.notation import decimal_mark, evidence_in
from roadwear.tables.numbers import one_way
from roadwear.tables.sheets import Book
from roadwear.text import listing

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
MOST_WORKBOOK_BYTES = 500_000_000  # unpacked
_ZIP, _BINARY = b"PK\3\4", b"\xd0\xcf\x11\xe0"  # how a workbook starts
_MOST_SHEET_ROWS = 1_048_576  # Excel's own limit
_NEVER_CALCULATED = re.compile(rb"(</f>|<f [^<>]*/>)(<v ?/>|<v></v>)?</c>")
_LITERALS = re.compile(r'"[^"]*"|\\.')
# What a damaged file makes zipfile raise, and then the XML parser or openpyxl.
_DAMAGE = (*ZIP_DAMAGE, SyntaxError, LookupError, TypeError, AttributeError, ArithmeticError)


def is_workbook(path: Path) -> bool:
    """Say whether a file is one. Portals also hand out plain text under the name .xls."""
    return first_bytes(path, 4) in (_ZIP, _BINARY) or format_suffix(path) in (".xlsx", ".xlsm")


@contextmanager
def open_workbook(path: Path, what: str, formulas: bool = False) -> Iterator[Any]:
    """Yield a read-only workbook like openpyxl's, with the values that its formulas last had."""
    plain = unpacked(require_file(path, what), MOST_WORKBOOK_BYTES)
    with plain.open("rb") as file, warnings.catch_warnings(action="ignore"):
        with _one_message(path, what):
            book = _load(path, plain, file, formulas)
        yield book


def _load(path: Path, plain: Path, file: BinaryIO, formulas: bool) -> Any:
    if first_bytes(plain, 4) == _BINARY:
        from roadwear.tables.xls import load_xls

        _check_bytes(path, plain.stat().st_size)
        return load_xls(plain)
    with zipfile.ZipFile(plain) as archive:
        _check_bytes(path, sum(member.file_size for member in archive.infolist()))
        if "content.xml" in archive.namelist():
            from roadwear.tables.ods import load_ods

            return load_ods(path, archive)
    import openpyxl

    return openpyxl.load_workbook(file, True, data_only=not formulas, keep_links=False)


def _check_bytes(path: Path, size: int) -> None:
    if size > MOST_WORKBOOK_BYTES:
        raise InputError(
            f"{path} unpacks to more than {MOST_WORKBOOK_BYTES:,} bytes, the limit for a "
            "workbook. Save the sheet as CSV."
        )


@contextmanager
def _one_message(path: Path, what: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE:
        kind = suffix[1:] if (suffix := format_suffix(path)) in (".xls", ".ods") else "xlsx"
        raise InputError(
            f"{path} is not a whole {kind} workbook: it is cut short, locked or of another type. "
            f"Save the {what} again, as xlsx or CSV."
        ) from None


def read_sheet(
    path: Path, what: str, known: Collection[str], name: str | None, select: Select | None = None
) -> tuple[list[str], Body, str]:
    """Return the header of a sheet, what is below it, and the decimal mark of its text cells."""
    with _opened(path, what) as (book, formulas):
        sheet, texts = _choose_sheet(path, book, known, name), set[str]()
        rows = _rows(path, sheet, formulas and formulas[sheet.title], texts)
        header, body = below_header(path, select(rows) if select else rows, known)
    return header, body, _decimal_mark(texts)


def rows_of_sheets(path: Path, what: str, names: Iterable[str]) -> Iterator[tuple[list[Row], str]]:
    """Yield all rows of some small sheets, with their decimal mark. The file is opened once."""
    with _opened(path, what) as (book, formulas):
        for name in names:
            sheet, texts = _choose_sheet(path, book, (), name), set[str]()
            rows = list(_rows(path, sheet, formulas and formulas[name], texts))
            yield rows, _decimal_mark(texts)


def below_header(path: Path, rows: Iterable[Row], known: Collection[str]) -> tuple[list[str], Body]:
    """Return the header that has most of the `known` names, and what is below it."""
    rest = iter(rows)
    top = list(islice(rest, TOP_ROWS))
    position = find_header([cells for _, cells in top], known).position
    body = read_body(path, chain(top[position + 1 :], rest))
    return list(top[position][1]) if top else [], body


@contextmanager
def _opened(path: Path, what: str) -> Iterator[tuple[Any, Any]]:
    """Yield a workbook, and one with its formulas if some may never have been calculated."""
    with ExitStack() as stack:
        book, formulas = stack.enter_context(open_workbook(path, what)), None
        stack.enter_context(_one_message(path, what))
        if not isinstance(book, Book) and _may_lack_values(path):
            formulas = stack.enter_context(open_workbook(path, what, formulas=True))
        yield book, formulas


def _decimal_mark(texts: set[str]) -> str:
    """Cells stored as numbers have no notation, so they say nothing about the others."""
    return decimal_mark(evidence_in([text_array(list(texts))]), tuple)


def sheet_names(path: Path, what: str) -> list[str]:
    """Return the names of the visible sheets."""
    with open_workbook(path, what) as book:
        return [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]


def _choose_sheet(path: Path, book: Any, known: Collection[str], name: str | None) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if name is not None:
        if name not in sheets:
            raise unknown("sheet", name, sheets, where=str(path))
        return sheets[name]
    tops = {title: _top(path, s) for title, s in sheets.items() if s.sheet_state == "visible"}
    hits = {title: find_header(top, known).known for title, top in tops.items() if any(top)}
    tables = [title for title in hits if sum(len(row) > 1 for row in tops[title]) > 1]
    fitting = [title for title in hits if 2 * hits[title] > max(hits.values())]
    fitting = fitting or tables or list(hits)
    if len(fitting) > 1:
        raise SeveralLayersError(f"{path} has a table on each of the sheets {listing(fitting)}.")
    return sheets[fitting[0]] if fitting else book.worksheets[0]


def _may_lack_values(path: Path) -> bool:
    """Say whether there may be formulas that no spreadsheet has calculated, as scripts write."""
    with zipfile.ZipFile(unpacked(path, MOST_WORKBOOK_BYTES)) as archive:
        sheets = (name for name in archive.namelist() if "worksheets/" in name)
        return any(_NEVER_CALCULATED.search(archive.read(name)) for name in sheets)


def _top(path: Path, sheet: Any) -> list[list[str]]:
    return [list(cells) for _, cells in islice(_rows(path, sheet, None, set()), TOP_ROWS)]


def _rows(path: Path, sheet: Any, written: Any, texts: set[str]) -> Iterator[Row]:
    """Yield rows as text, and gather in `texts` the cells that are stored as text."""
    for each in filter(None, (sheet, written)):
        each.reset_dimensions()  # the stated size is often wrong
    formulas = written.iter_rows(values_only=True) if written else iter(())
    cells_seen = 0
    for line, row in enumerate(sheet.iter_rows(), 1):
        cells_seen += len(row) if line <= _MOST_SHEET_ROWS else 10**12
        check_size(path, cells_seen, 1)
        cells = ["" if cell.value is None else _as_text(cell, texts) for cell in row]
        for place, formula in enumerate(next(formulas, ())):
            if formula is not None and row[place].value is None and row[place].data_type == "n":
                cells[place] = f"{formula} (never calculated)"
        while cells and not cells[-1]:
            cells.pop()
        yield line, cells


def _as_text(cell: Any, texts: set[str]) -> str:
    value = cell.value
    if isinstance(value, str):
        texts.add(value)
        return unicodedata.normalize("NFC", value)
    if isinstance(value, datetime.datetime):  # stored in days, so a little off the second
        return f"{value + datetime.timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    shown = _LITERALS.sub("", cell.number_format or "")
    if "%" in shown:
        return one_way(f"{Decimal(repr(value)).scaleb(2):f}") + "%"
    if float(value).is_integer() and abs(value) < 1e18:
        return str(int(value)).zfill(len(shown) if set(shown) == {"0"} else 0)
    return one_way(repr(value))
