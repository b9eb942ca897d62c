"""Batches of rows as CSV, GeoPackage or Parquet, with or without a WKB column `geometry`."""

from collections.abc import Iterator, Mapping
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq
import shapely

from roadwear.files.paths import library_path
from roadwear.gis.writing import write_attributes, write_geopackage, write_geoparquet
from roadwear.tables.numbers import matches, to_text
from roadwear.tables.writing import as_plain_text, write_csv

# About what a row takes without its rates, and what each rate adds.
BYTES = {".csv": (50, 21), ".gpkg": (55, 9), ".parquet": (1, 8)}
LAYER = "links"
_MAY_BE_A_FORMULA = r"^[\s\pZ]*[=+\-@\t\r]"


def write_rows(
    path: Path, tables: Iterator[pa.RecordBatch], crs: str, units: Mapping[str, str]
) -> list[str]:
    """Write the kind of file that the suffix names, and return notes on how to read it."""
    suffix, first = path.suffix.lower(), next(tables)
    tables, has_lines = chain([first], tables), "geometry" in first.schema.names
    if suffix == ".csv":
        return _write_csv(path, first.schema.names, tables, units)
    metadata = {f"{column}_unit": unit for column, unit in units.items()}
    if suffix == ".gpkg" and has_lines:
        write_geopackage(path, LAYER, tables, crs, "LineString", metadata)
    elif suffix == ".gpkg":
        write_attributes(path, LAYER, tables, metadata)
    elif has_lines:
        write_geoparquet(path, tables, crs, metadata)
    else:
        schema = first.schema.with_metadata(metadata)
        repetitive = [column for column in schema.names if column not in units]
        with pq.ParquetWriter(library_path(path), schema, use_dictionary=repetitive) as writer:
            for table in tables:
                writer.write_batch(table)
    return ["The columns' names do not show the unit; the file's metadata does."]


def _write_csv(
    path: Path, columns: list[str], tables: Iterator[pa.RecordBatch], units: Mapping[str, str]
) -> list[str]:
    titles = {"geometry": "wkt"} | {column: f"{column} [{unit}]" for column, unit in units.items()}
    write_csv(path, [titles.get(column, column) for column in columns], [])
    options, guarded = pyarrow.csv.WriteOptions(include_header=False), set()
    with path.open("ab") as file:
        for table in tables:
            cells = {name: _as_cells(name, table[name]) for name in columns}
            for name in (name for name in columns if table[name].type == pa.string()):
                cells[name] = _without_formulas(table[name])
                guarded |= set() if cells[name].equals(table[name]) else {name}
            pyarrow.csv.write_csv(pa.record_batch(cells), file, options)
    return [
        f"Some {name} starts with =, +, - or @, and got an apostrophe before it so that a "
        "spreadsheet does not run it. GeoPackage and Parquet hold it unchanged."
        for name in sorted(guarded)
    ]


def _as_cells(name: str, column: pa.Array) -> pa.Array:
    if name == "geometry":
        shapes = shapely.from_wkb(column.to_numpy(zero_copy_only=False))
        return pa.array(shapely.to_wkt(shapes, rounding_precision=-1), pa.string())
    if pa.types.is_timestamp(column.type) and column.type.tz == "UTC":
        coded = column.dictionary_encode()  # each hour is spelled once
        return pc.strftime(coded.dictionary, "%Y-%m-%dT%H:%M:%SZ").take(coded.indices)
    return to_text(column) if pa.types.is_nested(column.type) else column


def _without_formulas(text: pa.Array) -> pa.Array:
    coded = text.dictionary_encode()
    words = coded.dictionary
    is_doubtful = matches(words, _MAY_BE_A_FORMULA)
    if not is_doubtful.any():
        return text
    plain = map(as_plain_text, words.take(np.flatnonzero(is_doubtful)).to_pylist())
    words = pc.replace_with_mask(words, pa.array(is_doubtful), pa.array(plain, pa.string()))
    return words.take(coded.indices)
