"""What the page needs of a network of any size, gathered in one pass over its links."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadwear.arrays import Bools, Floats, Ints, ratio
from roadwear.names import Name
from roadwear.report.combinations import combinations
from roadwear.report.streets import StreetSums
from roadwear.result.amounts import link_amounts, link_carriers
from roadwear.result.data import ResultData
from roadwear.result.ranking import KEPT_LINKS, Ranking
from roadwear.tables.arrow import bools_of, floats_of, to_arrow


def depths(quantities: int) -> list[int]:
    """Return how many top links a page holds by its leading name, and by each quantity."""
    return [KEPT_LINKS, *[KEPT_LINKS * 3 // 2 // max(quantities, 3)] * quantities]


def highest(values: Floats, most: int) -> Bools:
    """Mark the `most` highest values. Of equal ones, the first are taken.

    >>> highest(np.array([1.0, 5, 2, 2]), 2)
    array([False,  True,  True, False])
    """
    if len(values) <= most:
        return np.ones(len(values), bool)
    least = np.partition(values, -most)[-most]
    marks: Bools = values > least
    marks[np.flatnonzero(values == least)[: most - marks.sum()]] = True
    return marks


def held_links(scores: Floats, wanted: Bools | bool = False) -> Ints:
    """Return the top links by any of the scores (leading name and quantities × link), in order."""
    marks = [highest(row, most) for row, most in zip(scores, depths(len(scores) - 1), strict=True)]
    # A source that emits or changes on few links does not fill its share with idle ones.
    return np.flatnonzero(marks[0] | (marks & (scores > 0)).any(axis=0) | wanted)


class Gathering:
    """The top links by the leading name and by each quantity, and the totals of all streets.

    The quantities are the names of `basis`, one of `columns` a source, of which all names are made
    in most runs. With no basis they are the carriers.
    """

    def __init__(self, lead: Name, columns: Sequence[Name], wanted: pa.Array | None = None) -> None:
        self.spread, self.sums = Ranking(lead, 0), StreetSums()
        parts = (name for name in columns[::-1] if name.source or not name.size)  # and NOx
        self.basis = list({name.source or name.species: name for name in parts}.values())
        self._dropped = set(map(str, columns))  # the page makes every name from the carriers
        self._wanted = wanted  # the ids of links to hold whatever they emit
        self._kept: list[tuple[pa.RecordBatch, Floats]] = []
        self._least: Floats | float = -np.inf
        self._room = 2 * KEPT_LINKS

    def add_columns(self, table: pa.RecordBatch) -> None:
        """Take in links that have a column for the leading name, and for each of the basis."""
        names = [self.spread.name, *self.basis]
        self.add(table, np.array([floats_of(table[str(name)]) for name in names]))

    def add(self, table: pa.RecordBatch, amounts: Floats) -> None:
        """Take in links, and their amounts of the leading name and then of each quantity."""
        self.spread.add(table, amounts[0])
        self.sums.add(table, amounts[1:])
        length_km = floats_of(table["length_km"])
        scores = ratio(amounts, length_km, 0.0)
        is_high = (scores > self._least).any(axis=0) | self._is_wanted(table)
        chosen = np.flatnonzero(is_high & (length_km > 0))
        table = table.select([key for key in table.schema.names if key not in self._dropped])
        self._kept.append((table.take(to_arrow(chosen)), scores[:, chosen]))
        if sum(len(rows) for rows, _ in self._kept) > self._room:
            self._prune()

    def rows(self) -> pa.RecordBatch:
        """Return the links that are held, highest first by the leading name."""
        rows, scores = self._prune()
        return rows.take(to_arrow(np.argsort(-scores[0], kind="stable")))

    def weights(self, data: ResultData) -> dict[Name, Floats]:
        """Return how the quantities make up each name that they can."""
        weights = {name: data.model.weights(name) for name in data.names}
        basis = [data.model.weights(name) for name in self.basis]
        return combinations(weights, basis) if basis else weights

    def serves(self, data: ResultData, lead: Name) -> bool:
        """Say whether what `add_columns` took in is all that a page with this lead needs."""
        is_all = bool(self.basis) and len(self.weights(data)) == len(data.names)
        return is_all and lead == self.spread.name

    def _is_wanted(self, table: pa.RecordBatch) -> Bools | bool:
        return self._wanted is not None and bools_of(pc.is_in(table["link_id"], self._wanted))

    def _prune(self) -> tuple[pa.RecordBatch, Floats]:
        table = pa.Table.from_batches([rows for rows, _ in self._kept])
        columns = [pa.concat_arrays(column.chunks) for column in table.columns]
        rows = pa.record_batch(columns, table.column_names)
        scores = np.hstack([scores for _, scores in self._kept])
        kept = held_links(scores, self._is_wanted(rows))
        if len(kept) >= KEPT_LINKS:
            tops = zip(scores, depths(len(scores) - 1), strict=True)
            self._least = np.array([[np.partition(row, -most)[-most]] for row, most in tops])
        self._kept = [(rows.take(to_arrow(kept)), scores[:, kept])]
        self._room = 2 * max(len(kept), KEPT_LINKS)
        return self._kept[0]


def gather(data: ResultData, lead: Name, wanted: pa.Array | None = None) -> Gathering:
    """Read a result's links once, as the run would have seen them where that serves all names."""
    gathering = Gathering(lead, data.link_names, wanted)
    if not gathering.serves(data, lead):
        gathering.basis = []
    for table in data.link_tables():
        if gathering.basis:
            gathering.add(table, link_amounts(data, table, [lead, *gathering.basis]))
        else:
            amounts = link_amounts(data, table, [lead]), link_carriers(data, table)
            gathering.add(table, np.vstack(amounts))
    return gathering
