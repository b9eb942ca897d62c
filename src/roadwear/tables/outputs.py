"""New CSV files, under names that do not promise another format."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from pathlib import Path

from roadwear.errors import InputError
from roadwear.files import new_file
from roadwear.paths import StrPath

_OTHER_FORMATS = (".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".json", ".nc", ".gpkg", ".tsv")


def new_csv(
    path: StrPath, overwrite: bool, inputs: Iterable[StrPath]
) -> AbstractContextManager[Path]:
    """Return `new_file` for a table that is written as CSV."""
    if Path(path).suffix.lower() in _OTHER_FORMATS:
        raise InputError(f"{path}: the table is written as CSV. Give a name that ends in .csv.")
    return new_file(path, overwrite, inputs)
