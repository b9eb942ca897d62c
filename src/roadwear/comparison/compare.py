"""`compare`: of two results, or of two inventories."""

import os
from collections.abc import Mapping
from typing import Any

from roadwear.comparison.base import Comparison, check_comparison_folder
from roadwear.comparison.settings import CompareSettings
from roadwear.errors import InputError, issue_warnings
from roadwear.files.packed import format_suffix
from roadwear.files.paths import user_path
from roadwear.result.data import ResultData
from roadwear.result.folder import read_folder
from roadwear.settings.loading import settings_from
from roadwear.settings.network import NetworkSettings
from roadwear.settings.python import takes
from roadwear.tables.reading import TABLE_SUFFIXES


@takes(CompareSettings, NetworkSettings)
def compare(before: object, after: object, **options: Any) -> Comparison:
    """Subtract one result from another, or one inventory. Nothing is written without `output`.

    Parameters
    ----------
    before, after : path, Result, Inventory or DataFrame
        Two result folders, or what `run` returned. They must be on one grid, though their extents
        may differ. Or two inventories, each an `Inventory`, its totals, its NFR rows or a workbook
        of Annex I. Every change is `after` minus `before`.

    Returns
    -------
    Comparison
    """
    comparison = make_comparison(before, after, options)
    issue_warnings(comparison.warnings)
    return comparison


def make_comparison(before: object, after: object, options: Mapping[str, object]) -> Comparison:
    """Do the work of `compare`, leaving the warnings in the comparison."""
    settings = settings_from(CompareSettings, options)
    results = [each for each in (before, after) if not _is_inventory(each)]
    if not results:
        if settings.title is not None:
            raise InputError("--title heads a report, and inventories have none. Remove it.")
        from roadwear.comparison.recalculation import compare_inventories

        return compare_inventories(before, after, settings)
    if len(results) == 1:
        raise InputError(
            f"{_result(results[0]).folder or 'One side'} is a result, and the other is not. To "
            "compare it with an inventory, export it in the format nfr and give that file."
        )
    if settings.country:
        raise InputError("--country picks rows of inventories, and results have none. Remove it.")
    from roadwear.comparison.runs import compare_runs

    if settings.output:  # so that a wrong name fails before the work
        check_comparison_folder(settings.output, settings.overwrite)
    return compare_runs(_result(before), _result(after), settings)


def _is_inventory(given: object) -> bool:
    if not isinstance(given, str | os.PathLike):
        return not isinstance(getattr(given, "_data", None), ResultData)
    path = user_path(given)
    return path.is_file() or (not path.is_dir() and format_suffix(path) in TABLE_SUFFIXES)


def _result(given: Any) -> ResultData:
    """Open a folder, or unwrap a `Result`, which a package above this one defines."""
    return read_folder(given) if isinstance(given, str | os.PathLike) else given._data
