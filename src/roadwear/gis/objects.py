"""Objects that a caller gives in place of files, read as if they had been saved first."""

import re
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING

import numpy as np

from roadwear.errors import InputError
from roadwear.files.paths import InMemory
from roadwear.gis.frames import open_frame
from roadwear.gis.source import Source
from roadwear.names import plain
from roadwear.tables.arrow import text_array
from roadwear.tables.notation import decimal_mark, evidence_in
from roadwear.tables.numbers import TWO_WAY
from roadwear.tables.reading import Table, read_table

if TYPE_CHECKING:
    import pandas as pd


def has_geometry(content: object) -> bool:
    """Say whether an object is a GeoDataFrame with an active geometry column."""
    name = getattr(content, "active_geometry_name", None)
    return name is not None and name in getattr(content, "columns", ())


def wrong_kind(given: InMemory, kinds: str) -> InputError:
    """Build the error for an object that is not among the `kinds` that its option takes."""
    return InputError(f"{given.option} takes {kinds}, not {type(given.content).__name__}.")


def open_shapes(given: InMemory) -> Source:
    """Open a GeoDataFrame or a GeoSeries."""
    import geopandas as gpd

    frame = given.content
    if isinstance(frame, gpd.GeoSeries):
        frame = gpd.GeoDataFrame(geometry=frame.array, index=frame.index)
    if not has_geometry(frame):
        raise wrong_kind(given, "a path, a GeoSeries or a GeoDataFrame with geometry")
    frame = _with_index(frame)
    for name, column in frame.select_dtypes("category").items():
        frame[name] = column.astype(object)  # files hold the values, not their codes
    return open_frame(frame, given.name)


def table_of(given: InMemory, what: str) -> Table:
    """Read a DataFrame like a workbook: only its text has a decimal mark, not its numbers."""
    import pandas as pd

    if not isinstance(given.content, pd.DataFrame):
        raise wrong_kind(given, "a path or a DataFrame")
    texts: set[str] = set()

    def as_text(cell: object) -> str:
        if isinstance(cell, str):
            texts.add(cell)
        if not isinstance(cell, float | np.floating | Decimal):
            return str(cell)
        if float(cell).is_integer():  # one blank makes floats of a whole column of ids
            return str(int(cell))
        # A stored 1.234 must not pass for a thousand.
        return f"{cell}0" if re.match(TWO_WAY, str(cell)) else str(cell)

    frame = _with_index(pd.DataFrame(given.content)).astype(object).map(as_text, "ignore")
    table = read_table(replace(given, content=frame), what)
    mark = decimal_mark(evidence_in([text_array(list(texts))]), tuple)
    return replace(table, path=given, decimal=mark)


def _with_index(frame: "pd.DataFrame") -> "pd.DataFrame":
    """Return a copy in which an index that is more than row numbers has become columns."""
    index, taken = frame.index, {plain(str(name)) for name in frame.columns}
    unnamed = [None if index.dtype.kind in "iu" else "index"]
    names = unnamed if list(index.names) == [None] else index.names
    frame = frame.reset_index(drop=True)
    for level, name in reversed(list(enumerate(names))):
        if name is not None and plain(str(name)) not in taken:
            frame.insert(0, name, index.get_level_values(level))
    return frame
