"""Any vector file as a GeoDataFrame, opened as safely as a network."""

from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa

from roadwear.errors import InputError
from roadwear.files.outputs import require_file
from roadwear.files.paths import StrPath
from roadwear.geometry.crs import crs_of
from roadwear.gis.source import GEOMETRY, Source
from roadwear.network.sources import open_path, open_sources

if TYPE_CHECKING:
    import geopandas as gpd


def read_features(path: StrPath, what: str, layer: str | None = None) -> "gpd.GeoDataFrame":
    """Read all columns and shapes of a file, which must have a CRS. `what` names it in messages.

    A shape that cannot be decoded is None. `attrs` holds the `files` that were read.
    """
    path = Path(path) if Path(path).is_dir() else require_file(path, what)
    sources = open_path(path, layer)
    if not all(source.crs for source in sources):
        raise InputError(f"{path} has no CRS. Save the {what} with one, as a GeoPackage.")
    if len(sources) > 1:
        sources, _ = open_sources(path, layer, None)
    frame = frame_of(sources)
    if len(frame) == 0:
        raise InputError(f"{path} has no rows. Check the file and the layer of the {what}.")
    frame.attrs = {"files": [each for s in sources for each in s.files]}
    return frame


def frame_of(sources: list[Source]) -> "gpd.GeoDataFrame":
    """Read sources that share a CRS into one frame, numbered from 0."""
    import geopandas as gpd
    import pandas as pd
    import shapely

    frames = []
    for source in sources:
        for rows in source.read([*source.schema.names, GEOMETRY]):
            shapes = shapely.from_wkb(rows[GEOMETRY].to_numpy(False), on_invalid="ignore")
            attributes = pa.Table.from_batches([rows]).drop_columns(GEOMETRY).to_pandas()
            frames.append(attributes.reindex(range(len(rows))).assign(geometry=shapes))
    whole = pd.concat(frames, ignore_index=True) if frames else {"geometry": []}
    return gpd.GeoDataFrame(whole, geometry="geometry", crs=crs_of(sources[0].crs))
