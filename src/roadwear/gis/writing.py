"""Tables with a WKB column `geometry`, streamed to and from GeoPackage and GeoParquet."""

import json
import shutil
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, suppress
from itertools import chain
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from roadwear.files.paths import library_path
from roadwear.geometry.crs import crs_of
from roadwear.geometry.lines import as_multi_lines, has_multi_lines
from roadwear.gis.source import BATCH_LINKS

_BATCHES_IN_A_ROW_GROUP = 5


def write_geopackage(
    path: Path,
    layer: str,
    tables: Iterable[pa.RecordBatch],
    crs: str,
    geometry_type: str,
    metadata: Mapping[str, str] | None = None,
) -> None:
    """Write a layer, beside any that the file has. `tables` must hold at least one batch.

    A layer holds one type. For MultiLineString, single lines are wrapped. A LineString layer that
    meets a multi-line, as the input's declared type was false, is written again as MultiLineString.
    """
    tables = map(_with_typed_columns, tables)
    if geometry_type != "LineString":
        return _write_layer(path, layer, tables, crs, geometry_type, metadata)
    misfits: list[pa.RecordBatch] = []

    def single_lines() -> Iterator[pa.RecordBatch]:
        for table in tables:
            if has_multi_lines(table["geometry"]):
                misfits.append(table)
                yield table[:0]
                return
            yield table

    _write_layer(path, layer, single_lines(), crs, geometry_type, metadata)
    if misfits:
        schema = misfits[0].schema
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            written = read_vectors(Path(shutil.copy(path, folder)), layer)
            earlier = (table.select(schema.names).cast(schema) for table in written)
            again = chain(earlier, misfits, tables)
            _write_layer(path, layer, again, crs, "MultiLineString", metadata)


def write_attributes(
    path: Path, layer: str, tables: Iterable[pa.RecordBatch], metadata: Mapping[str, str]
) -> None:
    """Write a GeoPackage layer that has no geometry. `tables` must hold at least one batch."""
    _write_layer(path, layer, map(_with_typed_columns, tables), None, None, metadata)


def _write_layer(
    path: Path,
    layer: str,
    tables: Iterator[pa.RecordBatch],
    crs: str | None,
    geometry_type: str | None,
    metadata: Mapping[str, str] | None,
) -> None:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    first = next(tables)
    failures: list[BaseException] = []

    def batches() -> Iterator[pa.RecordBatch]:
        # GDAL would swallow an error raised in here and report its own.
        try:
            for table in chain([first], tables):
                if geometry_type == "MultiLineString":
                    index = table.schema.get_field_index("geometry")
                    table = table.set_column(index, "geometry", as_multi_lines(table["geometry"]))
                yield table
        except GeneratorExit:
            raise
        except BaseException as failure:
            failures.append(failure)

    try:
        pyogrio.write_arrow(
            pa.RecordBatchReader.from_batches(first.schema, batches()),
            library_path(path),
            layer=layer,
            driver="GPKG",
            geometry_name="geometry" if geometry_type else None,
            geometry_type=geometry_type,
            crs=crs_of(crs).to_wkt() if crs else None,
            layer_metadata=metadata,
            dataset_options={"VERSION": "1.3"},  # older GDAL and QGIS warn about 1.4
        )
    except (DataLayerError, DataSourceError) as error:
        failures.append(OSError(f"{path.name} could not be written: {error}"))
    if failures:
        raise failures[0]
    if geometry_type:
        _require_index(path, layer)


def _require_index(path: Path, layer: str) -> None:
    """GDAL builds the spatial index last, and leaves it out in silence if the disk is full."""
    query = "SELECT 1 FROM gpkg_extensions WHERE table_name = ? AND extension_name = ?"
    with suppress(sqlite3.DatabaseError), closing(sqlite3.connect(path)) as database:
        if database.execute(query, (layer, "gpkg_rtree_index")).fetchone():
            return
    raise OSError(f"{path.name} got no spatial index")


def _with_typed_columns(table: pa.RecordBatch) -> pa.RecordBatch:
    """Make text of columns that are all blank and so have no type, which GDAL refuses."""
    for index, field in enumerate(table.schema):
        if pa.types.is_null(field.type):
            table = table.set_column(index, field.name, table[index].cast(pa.string()))
    return table


def write_geoparquet(
    path: Path,
    tables: Iterable[pa.RecordBatch],
    crs: str,
    metadata: Mapping[str, str] | None = None,
) -> None:
    """Write GeoParquet. `tables` must hold at least one batch."""
    tables = iter(tables)
    group = [next(tables)]
    column = {"encoding": "WKB", "geometry_types": [], "crs": crs_of(crs).to_json_dict()}
    geo = {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": column}}
    schema = group[0].schema.with_metadata({"geo": json.dumps(geo), **(metadata or {})})
    repetitive = [field.name for field in schema if field.type == pa.string()]
    with pq.ParquetWriter(library_path(path), schema, use_dictionary=repetitive) as writer:
        for table in tables:
            if len(group) == _BATCHES_IN_A_ROW_GROUP:
                writer.write_table(pa.Table.from_batches(group))
                group = []
            group.append(table)
        writer.write_table(pa.Table.from_batches(group))


def read_vectors(path: Path, layer: str) -> Iterator[pa.RecordBatch]:
    """Yield batches of a file, or a folder of Parquet files, that this module wrote."""
    if path.suffix == ".parquet":
        for part in sorted(path.glob("*.parquet")) if path.is_dir() else [path]:
            with pq.ParquetFile(library_path(part)) as file:
                for group in range(file.num_row_groups):
                    yield from file.iter_batches(BATCH_LINKS, [group])
        return
    import pyogrio

    address = library_path(path)
    with pyogrio.open_arrow(address, layer, batch_size=BATCH_LINKS, use_pyarrow=True) as opened:
        meta, batches = opened
        for batch in batches:
            names = ["geometry" if n == meta["geometry_name"] else n for n in batch.schema.names]
            yield pa.record_batch([getattr(c, "storage", c) for c in batch.columns], names)
