"""The occupied cells of a result as tables, for the formats that list cells."""

from collections.abc import Iterator

import numpy as np

from roadwear.arrays import Floats, Ints
from roadwear.gridding.cells import combine
from roadwear.gridding.grid import columns_and_rows
from roadwear.names import Name
from roadwear.result.data import ResultData

_VALUES_AT_ONCE = 1_000_000


def occupied_cells(
    result: ResultData, written: dict[Name, float]
) -> Iterator[tuple[Ints, Ints, dict[Name, Floats]]]:
    """Yield columns, rows and values of the cells that emit, and add the values to `written`."""
    cells = result.cells
    emitting = np.flatnonzero(cells.values.any(axis=0))
    step = _VALUES_AT_ONCE // (len(written) + 10)
    for start in range(0, max(len(emitting), 1), step):
        chosen = emitting[start : start + step]
        carriers = cells.values[:, chosen]
        values = {name: combine(result.model.weights(name), carriers) for name in written}
        for name, amounts in values.items():
            written[name] += float(amounts.sum())
        yield *columns_and_rows(cells.keys[chosen]), values
