"""The result folder: its files, and how they are written and opened."""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from roadwear.emissions.model import Model
from roadwear.emissions.totals import Total
from roadwear.errors import InputError, listing
from roadwear.files import is_one_of, is_someone_elses, new_folder
from roadwear.gridding.cells import Cells
from roadwear.gridding.grid import cell_keys, columns_and_rows
from roadwear.gridding.netcdf import write_netcdf
from roadwear.network.findings import Rejection
from roadwear.paths import StrPath, library_path, user_path
from roadwear.result.data import LinkReader, ResultData
from roadwear.result.vectors import read_vectors
from roadwear.tables.arrow import floats_of, to_arrow
from roadwear.tables.writing import NOT_ESTIMATED, write_csv

FORMAT_VERSION = 1
LINKS_LAYER = "links"
ALWAYS_WRITTEN = ("grid.nc", "totals.csv", "run.json", "model.json", "cells.parquet")
_SOMETIMES_WRITTEN = (
    "links.gpkg",
    "links.parquet",
    "rejected.csv",
    "uncertainty.csv",
    "report.html",
)
_ALWAYS_RECORDED = ("run_id", "settings", "files", "inputs", "links", "balance", "grid")
INTERVAL_COLUMNS = ("name", "central", "low", "high", "unit")
_CELLS_IN_A_ROW_GROUP = 500_000


def new_result_folder(
    path: Path, overwrite: bool, inputs: Iterable[StrPath]
) -> AbstractContextManager[Path]:
    """Return a draft folder to fill, if `path` is free or holds a result that may be replaced."""
    if is_someone_elses(path, has_record=_stored_record(path) is not None):
        raise InputError(
            f"{path} holds files but is not a roadwear result, so it is never replaced. "
            "Choose another output folder."
        )
    return new_folder(path, overwrite, is_result_file, inputs, "run.json")


def is_result_file(path: Path) -> bool:
    """Say whether an entry of a result folder is one that a run writes, or belongs to one."""
    own = (*ALWAYS_WRITTEN, *_SOMETIMES_WRITTEN)
    return is_one_of(path, own)


def _write_rejected(path: Path, rejections: Sequence[Rejection]) -> None:
    """Write one line for each fault of each row that was left out."""
    files = list(dict.fromkeys(rejection.file for rejection in rejections))
    lines = [
        (file, row, link_id, fault.field, value, f"{fault.field} {fault.reason}")
        for file, fault, rows, link_ids, values in rejections
        for row, link_id, value in zip(rows.tolist(), link_ids, values, strict=True)
    ]
    lines.sort(key=lambda line: (files.index(line[0]), line[1]))
    write_csv(path, ("file", "row", "link_id", "field", "value", "reason"), lines)


def write_core(folder: Path, data: ResultData) -> None:
    """Write all files but the links and the report."""
    grid, workers = data.grid_definition, data.record["settings"]["workers"]
    write_netcdf(folder / "grid.nc", grid, data.cells, data.fields(), data.attributes(), workers)
    _write_cells(folder / "cells.parquet", data.cells)
    write_csv(folder / "totals.csv", Total._fields, data.total_rows(), nan=NOT_ESTIMATED)
    if "rejected.csv" in data.record["files"]:
        _write_rejected(folder / "rejected.csv", data.rejections)
    if "uncertainty" in data.record:
        rows = [
            [row[key] for key in INTERVAL_COLUMNS] for row in data.record["uncertainty"]["rows"]
        ]
        write_csv(folder / "uncertainty.csv", INTERVAL_COLUMNS, rows, nan=NOT_ESTIMATED)
    _write_json(folder / "model.json", data.model.to_record())
    _write_json(folder / "run.json", data.record)


def read_folder(folder: StrPath) -> ResultData:
    """Open a result. Its cells and links are read when they are first needed."""
    folder = user_path(folder)
    record = _stored_record(folder)
    if record is None:
        raise InputError(
            f"{folder} is not a roadwear result: it has no readable run.json. "
            "Give the folder that `roadwear run` wrote."
        )
    if not isinstance(record["format_version"], int):
        raise _damaged(folder / "run.json", "format_version is not a whole number")
    if record["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{folder} has format version {record['format_version']}, from roadwear "
            f"{record['roadwear_version']}; this release reads up to {FORMAT_VERSION}. "
            "Upgrade roadwear."
        )
    if missing := [key for key in _ALWAYS_RECORDED if key not in record]:
        raise _damaged(folder / "run.json", f"it lacks {listing(missing)}")
    folder = folder.resolve()
    with _reading(folder / "model.json", record) as path:
        model = Model.from_record(json.loads(path.read_text("utf-8")))
    load_cells = partial(_read_cells, folder, record)
    return ResultData(record, model, load_cells, links_reader(folder, record), folder)


def stored_in(folder: Path, data: ResultData) -> ResultData:
    """Return a result that was just written to `folder`, without reading it back."""
    folder = folder.resolve()
    return replace(data, read_links=links_reader(folder, data.record), folder=folder)


def links_reader(folder: Path, record: dict[str, Any]) -> LinkReader | None:
    """Return the reader of a folder's links file, if it has one."""
    return None if record["settings"]["links"] == "none" else partial(_read_links, folder, record)


def _read_links(
    folder: Path, record: dict[str, Any], columns: Sequence[str] | None
) -> Iterator[pa.RecordBatch]:
    with _reading(folder / f"links.{record['settings']['links']}", record) as path:
        yield from read_vectors(path, LINKS_LAYER, columns)


@contextmanager
def _reading(path: Path, record: dict[str, Any]) -> Iterator[Path]:
    stored = _stored_record(path.parent)
    if stored is not None and stored["run_id"] != record["run_id"]:
        raise InputError(f"{path.parent} was replaced by another run. Open the result again.")
    try:
        path.stat()
        yield path
    except (OSError, RuntimeError, pa.ArrowException, json.JSONDecodeError) as error:
        raise _damaged(path, str(error).splitlines()[0]) from None


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(
        f"{path} is missing or damaged ({cause}). Copy the whole result folder, or run again."
    )


def _stored_record(folder: Path) -> dict[str, Any] | None:
    try:
        record = json.loads((folder / "run.json").read_text("utf-8-sig"))
    except (OSError, ValueError):
        return None
    is_ours = isinstance(record, dict) and {"format_version", "roadwear_version"} <= record.keys()
    return record if is_ours else None


def _write_cells(path: Path, cells: Cells) -> None:
    column, row = columns_and_rows(cells.keys)
    columns = {"column": column.astype(np.int32), "row": row.astype(np.int32)}
    carriers = {f"carrier_{index}": values for index, values in enumerate(cells.values)}
    table = pa.table({name: to_arrow(values) for name, values in (columns | carriers).items()})
    pq.write_table(table, library_path(path), _CELLS_IN_A_ROW_GROUP, use_dictionary=False)


def _read_cells(folder: Path, record: dict[str, Any]) -> Cells:
    with (
        _reading(folder / "cells.parquet", record) as path,
        pq.ParquetFile(library_path(path)) as file,
    ):
        column, row, *carriers = (floats_of(each.combine_chunks()) for each in file.read().columns)
    return Cells(cell_keys(column.astype(np.int64), row.astype(np.int64)), np.array(carriers))


def _write_json(path: Path, content: Any) -> None:
    text = json.dumps(_without_nan(content), indent=1, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", "utf-8", errors="backslashreplace")


def _without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
