"""New CSV files, under names that do not promise another format."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from pathlib import Path

from roadwear.errors import InputError
from roadwear.files.checks import check_file
from roadwear.files.outputs import new_file
from roadwear.files.paths import StrPath

_OTHER_FORMATS = (".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".json", ".nc", ".gpkg", ".tsv")


def new_csv(
    path: StrPath, overwrite: bool, inputs: Iterable[StrPath]
) -> AbstractContextManager[Path]:
    """Return `new_file` for a table that is written as CSV."""
    _check_name(Path(path))
    return new_file(path, overwrite, inputs)


def check_csv(path: Path, overwrite: bool, inputs: Iterable[StrPath]) -> None:
    """Make the checks of `new_csv`, for a command whose work comes before its writing."""
    _check_name(path)
    check_file(path, overwrite, inputs)


def _check_name(path: Path) -> None:
    if path.suffix.lower() in _OTHER_FORMATS:
        raise InputError(f"{path}: the table is written as CSV. Give a name that ends in .csv.")
