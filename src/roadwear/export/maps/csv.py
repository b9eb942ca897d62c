"""The occupied cells as CSV, by their centres."""

import pyarrow as pa
import pyarrow.csv

from roadwear.export.maps.occupied import occupied_cells
from roadwear.export.receipt import Receipt, annual_receipt
from roadwear.export.settings import NamesSettings
from roadwear.files.outputs import new_file
from roadwear.geometry.crs import crs_label
from roadwear.gridding.cf import axes
from roadwear.result.data import ResultData


def write(result: ResultData, settings: NamesSettings) -> Receipt:
    """Write one line a cell, with the unit in each header."""
    grid = result.grid_definition
    north, east = axes(grid)
    written = dict.fromkeys(result.select(settings.pollutants), 0.0)
    header = [east.name, north.name, *(f"{name} [{name.unit}/year]" for name in written)]
    options = pyarrow.csv.WriteOptions(include_header=False)
    with (
        new_file(settings.output, settings.overwrite, result.files) as draft,
        draft.open("wb") as file,
    ):
        file.write(f"{','.join(header)}\n".encode())
        for column, row, values in occupied_cells(result, written):
            centres = grid.x_at(column + 0.5), grid.y_at(row + 0.5)
            pyarrow.csv.write_csv(pa.table([*centres, *values.values()], header), file, options)
    receipt = annual_receipt(result, settings.output, written)
    receipt.notes.append(f"Coordinates are cell centres in {crs_label(grid.crs)}.")
    return receipt
