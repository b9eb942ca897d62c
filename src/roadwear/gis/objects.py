"""Objects that a caller gives in place of files, read as if they had been saved first."""

from typing import TYPE_CHECKING

from roadwear.files.paths import InMemory
from roadwear.gis.frames import open_frame
from roadwear.gis.source import Source
from roadwear.names import plain
from roadwear.tables.frames import wrong_kind

if TYPE_CHECKING:
    import pandas as pd


def has_geometry(content: object) -> bool:
    """Say whether an object is a GeoDataFrame with an active geometry column."""
    name = getattr(content, "active_geometry_name", None)
    return name is not None and name in getattr(content, "columns", ())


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
