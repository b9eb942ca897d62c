"""The change from one inventory to another, which a submission must explain."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from roadwear.comparison.annex_figures import MILEAGE, Side, chosen_columns, read_side
from roadwear.comparison.base import Comparison, check_comparison_folder
from roadwear.comparison.matching import BOTH, Row, aligned_sides, changed_rows
from roadwear.comparison.recalculation_text import coverage_notes, spans, table_lines
from roadwear.comparison.settings import CompareSettings
from roadwear.errors import InputError
from roadwear.files.paths import InMemory, Input, files_among, user_path
from roadwear.result.views import view
from roadwear.tables.outputs import check_csv, new_csv
from roadwear.tables.writing import write_csv
from roadwear.text import listing

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Recalculation(Comparison):
    """The comparison of two inventories."""

    before: Side
    after: Side
    rows: list[Row]

    @view
    def totals(self) -> "pd.DataFrame":
        """Before, after and change by year, NFR code and pollutant, in the units of Annex I.

        What is no figure is NaN, with its notation key in `before_key` or `after_key`.
        """
        import pandas as pd

        header, rows = self._table()
        frame = pd.DataFrame(rows, columns=header)
        for side in ("before", "after"):
            frame[f"{side}_key"] = [cell if isinstance(cell, str) else "" for cell in frame[side]]
            frame[side] = pd.to_numeric(frame[side], errors="coerce").astype(float)
        return frame

    def _table(self) -> tuple[tuple[str, ...], list[tuple[Any, ...]]]:
        first = int(self.rows[0].country is None)
        return Row._fields[first:], [row[first:] for row in self.rows]

    def _write(self, path: Path, overwrite: bool) -> None:
        inputs = files_among(self.before.source, self.after.source)
        if _names_a_file(path):
            with new_csv(path, overwrite, inputs) as draft:
                write_csv(draft, *self._table())
        else:
            record = {"before": str(self.before.source), "after": str(self.after.source)}
            with self._folder(path, overwrite, inputs, record) as draft:
                write_csv(draft / "totals.csv", *self._table())

    def __repr__(self) -> str:
        sides = [f"Before: {_described(self.before)}", f"After:  {_described(self.after)}"]
        return "\n".join([*sides, *table_lines(self.rows), *[""] * bool(self.notes), *self.notes])


def compare_inventories(before: object, after: object, settings: CompareSettings) -> Recalculation:
    """Match two inventories, and write the table if the settings name an output."""
    sources = _source(before, "before"), _source(after, "after")
    if (output := settings.output) and _names_a_file(output):
        check_csv(output, settings.overwrite, files_among(*sources))
    elif output:
        check_comparison_folder(output, settings.overwrite)
    columns = chosen_columns(settings.pollutants)
    old, new = map(read_side, sources)
    old, new, assumed = aligned_sides(old, new, settings.country)
    rows = changed_rows(old, new, columns)
    if all(row.pollutant == MILEAGE.label for row in rows):
        asked = listing(settings.pollutants) or "any pollutant of Annex I"
        raise InputError(f"Neither inventory has a figure for {asked}. Check --pollutants.")
    notes = assumed + coverage_notes(rows, "the old inventory", "the new inventory")
    if old.has_mileage != new.has_mileage:
        side = "old" if old.has_mileage else "new"
        notes.append(f"Only the {side} inventory states its mileage in {MILEAGE.unit}.")
    warnings = []
    if not any(row.status == BOTH for row in rows):
        warnings.append(
            f"No figure is in both {_described(old)} and {_described(new)}, so there is no change "
            "to give. Check that they name their countries alike, and share a year."
        )
    notes += dict.fromkeys(old.notes + new.notes)
    recalculation = Recalculation(notes, warnings, old, new, rows)
    if output:
        recalculation._write(output, settings.overwrite)
    return recalculation


def _source(given: object, name: str) -> Input:
    return user_path(given) if isinstance(given, str | os.PathLike) else InMemory(given, name)


def _names_a_file(path: Path) -> bool:
    return path.suffix[1:].isalpha() and not path.is_dir()


def _described(side: Side) -> str:
    countries = listing(filter(None, side.having("country")), 8)
    years = spans(place.year for place in side.cells if place.year)
    about = "; ".join(filter(None, [countries, years]))
    return f"{side.source} ({about})" if about else str(side.source)
