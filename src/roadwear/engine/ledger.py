"""The check that ends every run: links + remainder = gridded + outside."""

from collections.abc import Mapping

import numpy as np

from roadwear.arrays import Floats
from roadwear.errors import BalanceError, InputError
from roadwear.geometry.crs import crs_label
from roadwear.gridding.cells import Cells
from roadwear.gridding.grid import EVERYWHERE, RegularGrid
from roadwear.result.record import Balance

TOLERANCE = 1e-9


def balance(
    weights: Mapping[str, Floats],
    on_links: Floats,
    cells: Cells,
    outside: Floats,
    magnitude: Floats | None = None,
    remainder: Floats | None = None,
) -> dict[str, Balance]:
    """Return the sums for each name, or raise if they do not agree.

    Values of both signs can cancel, so they are judged against `magnitude`, their absolute sum.
    """
    remainder = np.zeros_like(on_links) if remainder is None else remainder
    magnitude = on_links + remainder if magnitude is None else magnitude
    sums = on_links, cells.values.sum(axis=1), outside, remainder
    ledger = {}
    for name, row in weights.items():
        entry = Balance(*(float(row @ values) for values in sums))
        gap = entry.total - entry.gridded - entry.outside
        if not abs(gap) <= TOLERANCE * np.abs(row) @ magnitude:
            raise BalanceError(
                f"The mass ledger of {name} does not close: {entry}. Nothing was written. "
                "This is a fault in roadwear; please report it with the input."
            )
        ledger[name] = entry
    return ledger


def output_grid(grid: RegularGrid, cells: Cells, label: str) -> RegularGrid:
    """Return the grid with the extent that the output has, or raise if it holds no link."""
    if len(cells.keys):
        return grid if grid.fixed else grid.covering(cells.window())
    west, south, east, north = (f"{side:.10g}" for side in grid.bounds)
    span = "" if grid.window == EVERYWHERE else f" x {west} to {east}, y {south} to {north} in"
    raise InputError(
        f"{label}: no link touches grid {grid.name} ({f'{span} {crs_label(grid.crs)}'.strip()}). "
        "Choose another --grid or --extent, or check the network's CRS and its order of x and y."
    )
