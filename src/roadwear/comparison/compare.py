"""The change from one result to another."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from roadwear.comparison.changes import (
    CellChanges,
    Change,
    Shift,
    cell_changes,
    shared_names,
    shift,
    total_changes,
)
from roadwear.comparison.link_changes import LinkChanges, link_changes
from roadwear.comparison.method_changes import method_remarks
from roadwear.comparison.page import write_comparison_page
from roadwear.comparison.settings import CompareSettings
from roadwear.errors import InputError, issue_warnings
from roadwear.files.checks import check_folder, is_someone_elses
from roadwear.files.outputs import is_one_of, new_folder
from roadwear.files.paths import StrPath, user_path
from roadwear.gis.styles import add_style, change_scale
from roadwear.gis.writing import write_geopackage
from roadwear.gridding.cf import Field, file_attributes
from roadwear.gridding.netcdf import write_netcdf
from roadwear.names import GROUPS, Name, widest
from roadwear.result.amounts import leading_name
from roadwear.result.data import ResultData, as_frame
from roadwear.result.folder import LINKS_LAYER, read_folder
from roadwear.result.views import edit_warnings, view
from roadwear.settings.loading import settings_from
from roadwear.settings.network import NetworkSettings
from roadwear.settings.python import speaks_python, takes
from roadwear.tables.writing import NOT_ESTIMATED, write_csv
from roadwear.terminal import Printable
from roadwear.text import aligned, figure, signed, signed_percent
from roadwear.version import __version__

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd
    import xarray as xr

RECORD = "compare.json"
FORMAT_VERSION = 1
_FILES = ("totals.csv", "grid.nc", "links.gpkg", "report.html", RECORD)
_PRINTED_ROWS = 20


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Printable):
    """After minus before: per link (`links`), per cell (`grid`) and in all (`totals`).

    `compare` returns one. Print it for a summary.

    Attributes
    ----------
    notes, warnings : list of str
        How the two runs differ in method, and what makes the change hard to read.
    """

    before: ResultData
    after: ResultData
    names: tuple[Name, ...]
    _cells: CellChanges
    _links: LinkChanges | None
    notes: list[str]
    warnings: list[str]

    @view
    def totals(self) -> "pd.DataFrame":
        """Before, after and change by species, size, source and vehicle; NaN if not estimated."""
        import pandas as pd

        return pd.DataFrame(self._total_rows, columns=Change._fields)

    @view
    def grid(self) -> "xr.Dataset":
        """One variable `NAME_change` a name, in kg a year per cell."""
        from roadwear.gridding.dataset import to_dataset

        return to_dataset(self._cells.grid, self._cells.cells, *self._netcdf_content())

    @view
    def links(self) -> "gpd.GeoDataFrame":
        """Each link of either result, with its `NAME_change` in kg a year."""
        if self._links is None:
            raise InputError("A run had --links none, so there is no change per link.")
        return as_frame(self._links.tables(), self._links.crs)

    @speaks_python(lambda: [CompareSettings])
    def save(self, path: StrPath, *, overwrite: bool = False) -> None:
        """Write the comparison's folder. It appears whole or not at all.

        Parameters
        ----------
        path : path
            The folder to write.
        overwrite : bool, default False
            Replace a comparison that is there. Other files in the folder stay.
        """
        issue_warnings(edit_warnings(self))
        self._write(user_path(path), overwrite)

    def _write(self, path: Path, overwrite: bool) -> None:
        _check_folder(path, overwrite)
        inputs = [*self.before.files, *self.after.files]
        with new_folder(path, overwrite, _is_ours, inputs, RECORD) as draft:
            write_csv(draft / "totals.csv", Change._fields, self._total_rows, nan=NOT_ESTIMATED)
            grid, cells = self._cells.grid, self._cells.cells
            write_netcdf(draft / "grid.nc", grid, cells, *self._netcdf_content())
            if self._links is not None:
                _write_links(draft / "links.gpkg", self._links)
            text = json.dumps(self._record(), indent=1, allow_nan=False)
            (draft / RECORD).write_text(text + "\n", "utf-8")
            results = self.before, self.after
            changes = self._sums(), self._total_rows, self._cells, self._links
            write_comparison_page(
                draft / "report.html", results, self.notes, self.warnings, *changes
            )

    def __repr__(self) -> str:
        rows = [["kg a year", "before", "after", "change", ""]]
        sums, outer = self._sums(), widest(self.names)
        for name in self.names[:_PRINTED_ROWS]:
            before, after, change = sums[name]
            label = name.row_label if name in outer else f"  {name.source}"
            share = signed_percent(change / before) if before else ""
            rows.append([label, figure(before), figure(after), signed(change), share])
        rest = len(self.names) - _PRINTED_ROWS
        more = [f"... and {rest} more in totals.csv"] * (rest > 0)
        return "\n".join([*aligned(rows), *more, "", *self.notes])

    @cached_property
    def _total_rows(self) -> list[Change]:
        return total_changes(self.before, self.after, self.names)

    def _sums(self) -> dict[Name, Shift]:
        old, new = self.before.run.balance, self.after.run.balance
        return {name: shift(old[str(name)].links, new[str(name)].links) for name in self.names}

    def _record(self) -> dict[str, Any]:
        sides = {
            side: {"run_id": run.run_id, "created": run.created, "settings": run.settings.values}
            for side, run in (("before", self.before.run), ("after", self.after.run))
        }
        return {
            "format_version": FORMAT_VERSION,
            "roadwear_version": __version__,
            **sides,
            "notes": self.notes,
            "warnings": self.warnings,
            "totals": {str(name): each._asdict() for name, each in self._sums().items()},
        }

    def _netcdf_content(self) -> tuple[dict[str, Field], dict[str, Any]]:
        fields = {}
        for name in self.names:
            attributes = self.after.fields([name])[str(name)].attributes
            attributes["long_name"] = f"change in {attributes['long_name']}"
            fields[f"{name}_change"] = Field(self._cells.weights[name], attributes)
        return fields, file_attributes("Change in wear emissions, after minus before")


class HoldsResult(Protocol):
    """A `Result`, which is defined by a package that imports this one."""

    _data: ResultData


@takes(CompareSettings, NetworkSettings)
def compare(
    before: StrPath | HoldsResult, after: StrPath | HoldsResult, **options: Any
) -> Comparison:
    """Subtract one result from another. Nothing is written without `output`.

    Parameters
    ----------
    before, after : path or Result
        Result folders, or what `run` returned. They must be on one grid, though their extents
        may differ. Every change is `after` minus `before`.

    Returns
    -------
    Comparison
    """
    comparison = make_comparison(before, after, options)
    issue_warnings(comparison.warnings)
    return comparison


def make_comparison(
    before: StrPath | HoldsResult, after: StrPath | HoldsResult, options: Mapping[str, object]
) -> Comparison:
    """Do the work of `compare`, leaving the warnings in the comparison."""
    settings = settings_from(CompareSettings, options)
    if settings.output:  # so that a wrong name fails before the work
        _check_folder(settings.output, settings.overwrite)
    old, new = (
        read_folder(x) if isinstance(x, str | os.PathLike) else x._data for x in (before, after)
    )
    requests = settings.pollutants
    names = shared_names(old, new, requests)
    cells = cell_changes(old, new, names)
    notes, warned = method_remarks(old, new, names)
    warned += dict.fromkeys(edit_warnings(old) + edit_warnings(new))
    links = None
    if old.read_links is None or new.read_links is None:
        notes.append("A run had --links none, so there is no change per link.")
    else:
        # As in a run, the hundreds of names in a group do not become columns.
        on_links = old.link_names
        if named := [word for word in requests if word.lower() not in GROUPS]:
            on_links = old.select(named)
        lead = leading_name(names)
        links = link_changes(old, new, [n for n in names if n in on_links or n[:2] == lead[:2]])
        link_notes, link_warnings = links.remarks()
        notes, warned = notes + link_notes, warned + link_warnings
    comparison = Comparison(old, new, names, cells, links, notes, warned + cells.warnings)
    if settings.output:
        comparison._write(settings.output, settings.overwrite)
    return comparison


def _check_folder(path: Path, overwrite: bool) -> None:
    if is_someone_elses(path, has_record=(path / RECORD).is_file()):
        raise InputError(
            f"{path} holds files but is not a comparison, so it is never replaced. "
            "Choose another output folder."
        )
    check_folder(path, overwrite)


def _is_ours(path: Path) -> bool:
    return is_one_of(path, _FILES)


def _write_links(path: Path, links: LinkChanges) -> None:
    write_geopackage(path, LINKS_LAYER, links.tables(), links.crs, "MultiLineString")
    name = leading_name(links.names)
    scale = change_scale(links.change_per_km(name), links.length_km())
    expression = f'coalesce("{name}_change" / "length_km", 0)'
    add_style(path, LINKS_LAYER, expression, scale, f"{name.unit} of {name} per km a year")
