"""A look at each column of a network: what its name suggests and what its values are like."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadwear.arrays import Floats
from roadwear.gis.source import Source
from roadwear.network.column_names import Reading, read_name
from roadwear.network.identifiers import as_ids
from roadwear.network.text_numbers import mark_of
from roadwear.tables.notation import evidence_in
from roadwear.tables.numbers import (
    PERCENT,
    SPEEDS_KMH,
    has_unit,
    is_filled,
    is_numeric,
    tidy,
    to_numbers,
)

SAMPLE_ROWS = 100_000
_UNITS = dict.fromkeys([*PERCENT, *SPEEDS_KMH, "m", "km"], 1.0)


@dataclass(frozen=True)
class Sample:
    """The first rows of one column."""

    name: str
    reading: Reading
    cells: pa.Array
    values: Floats  # as written, whatever their unit; NaN where there is no number
    filled: int
    cell_unit: str = ""  # the unit that most cells state
    bare: int = 0  # numbers that state none

    @cached_property
    def numbers(self) -> Floats:
        """The values that are numbers."""
        return self.values[np.isfinite(self.values)]

    @property
    def is_numbers(self) -> bool:
        """Whether the column holds mostly numbers, and not only zeros."""
        return 2 * len(self.numbers) > self.filled and bool((self.numbers > 0).any())

    def quantile(self, share: float) -> float:
        """Return a quantile of the values above zero."""
        return float(np.quantile(self.numbers[self.numbers > 0], share))

    @property
    def is_unique(self) -> bool:
        """Whether every row has a value of its own."""
        return bool(pc.count_distinct(as_ids(self.cells, pa.string())).as_py() == len(self.cells))

    @property
    def described(self) -> str:
        """The values in a few words."""
        if self.is_numbers:
            low, high = (
                f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
                for value in (self.numbers.min(), self.numbers.max())
            )
            return f"values {low} to {high} {self.cell_unit}".strip()
        examples = [text for text in pc.unique(self.cells[:500]).to_pylist() if text]
        return f"values like {str(examples[0])[:30]!r}" if examples else "no values"


def sample_columns(source: Source, decimal_mark: str | None) -> list[Sample]:
    """Return the first `SAMPLE_ROWS` rows of each column that holds numbers or text."""
    names = [field.name for field in source.schema if not pa.types.is_nested(field.type)]
    batches, rows = [], 0
    for batch in source.read(names) if names else ():
        batches.append(batch)
        if (rows := rows + len(batch)) >= SAMPLE_ROWS:
            break
    return [
        _sample(source, name, pa.concat_arrays([each[name] for each in batches]), decimal_mark)
        for name in (names if rows else ())
    ]


def _sample(source: Source, name: str, cells: pa.Array, mark: str | None) -> Sample:
    if is_numeric(cells.type):
        values = to_numbers(cells).values
        return Sample(name, read_name(name), cells, values, int((~np.isnan(values)).sum()))
    text, own = tidy(cells), evidence_in([cells])
    if own.two_way and not mark:
        # If the file does not show the mark, the checks will say so; until then take thousands.
        mark = mark_of(source, name, own) or ("," if "." in own.two_way else ".")
    values = to_numbers(cells, mark, _UNITS).values
    stated = {unit: int(has_unit(text, [unit]).sum()) for unit in _UNITS if own.numbers}
    unit = max(stated, key=stated.__getitem__) if any(stated.values()) else ""
    bare = int(np.isfinite(values).sum()) - sum(stated.values())
    filled = int(is_filled(text).sum())
    return Sample(name, read_name(name), cells, values, filled, unit, bare)
