"""The page's tables as CSV files that lie inside it."""

import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from urllib.parse import quote

from roadwear.tables.writing import write_rows


def csv_address(rows: Iterable[Mapping[str, Any]], nan: str = "") -> str:
    """Return a `data:` address of a table. Its mark of UTF-8 lets a spreadsheet read any name."""
    rows, file = list(rows), io.StringIO()
    header: Sequence[str] = list(dict.fromkeys(key for row in rows for key in row))
    write_rows(file, header, ([row.get(key, "") for key in header] for row in rows), nan)
    text = quote(f"\ufeff{file.getvalue()}", safe=",", errors="backslashreplace")
    return f"data:text/csv;charset=utf-8,{text}"
