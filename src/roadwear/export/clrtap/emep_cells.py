"""What the tables with a row for each country and cell of the EMEP grid have in common."""

from collections.abc import Mapping
from typing import Any

from roadwear.arrays import Floats
from roadwear.errors import InputError
from roadwear.export.clrtap.countries import country_of_run
from roadwear.export.clrtap.settings import CountrySettings
from roadwear.export.receipt import Receipt
from roadwear.export.requirements import emep_grid_need, links_need
from roadwear.gridding.cells import Cells
from roadwear.gridding.definitions import resolve_grid
from roadwear.gridding.grid import RegularGrid, Window, columns_and_rows
from roadwear.result.data import ResultData
from roadwear.text import figure


def needs_of(result: ResultData, settings: CountrySettings) -> dict[str, Any]:
    """Return what `require_run` takes if the result lacks the grid, or links to split."""
    needs = links_need(result) if settings.countries else {}
    if not _is_on_emep_grid(result.grid_definition):
        needs |= emep_grid_need(result, "the EMEP grid of 0.1°")
    return needs


def require_country(result: ResultData, settings: CountrySettings) -> None:
    """Refuse to write rows that belong to no country."""
    if not (settings.country or settings.countries or country_of_run(result)):
        raise InputError("Each line needs a country. Add --country CODE, or --countries FILE.")


def centres(grid: RegularGrid, cells: Cells) -> tuple[Floats, Floats]:
    """Return the longitudes and latitudes."""
    column, row = columns_and_rows(cells.keys)
    return grid.x_at(column + 0.5).round(2), grid.y_at(row + 0.5).round(2)


def tell_left_out(receipt: Receipt, weights: Mapping[str, Floats], stateless: Cells | None) -> None:
    """Warn of the roads in no polygon, and take them off what the file should hold."""
    if stateless is not None:
        lost = {name: float(row @ stateless.values.sum(axis=1)) for name, row in weights.items()}
        receipt.due = {name: whole - lost[name] for name, (_, whole) in receipt.mass.items()}
        name = "PM10" if "PM10" in lost else next(iter(lost))
        kg = figure(lost[name])
        receipt.warnings.append(f"Left out: {kg} kg of {name} from roads that lie in no polygon.")


def _is_on_emep_grid(grid: RegularGrid) -> bool:
    """CEIP's reader checks no range, and wraps a cell beyond the grid round to the other side."""
    emep = resolve_grid("emep")
    offset = grid.offset_in(emep)
    if offset is None:
        return False
    column, row, columns, rows = grid.window
    window = Window(column + offset[0], row + offset[1], columns, rows)
    return window.overlap(emep.window) == window
