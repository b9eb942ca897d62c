"""The totals of whole streets, by name and by road number, gathered as links stream by."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadwear.arrays import Bools, Floats, Ints, sum_rows_by
from roadwear.tables.arrow import floats_of, to_arrow

_MERGED_EVERY = 200_000  # links


class Streets(NamedTuple):
    """All links of one name, or of one road number. A link can count for one of each."""

    labels: pa.Array
    is_number: Bools
    is_street: Bools  # a name, or the number of a road that mostly has no name
    length_km: Floats  # with each carriageway counted
    amounts: Floats  # quantity × street

    def take(self, chosen: Ints) -> "Streets":
        """Return some of them."""
        labels = self.labels.take(to_arrow(chosen))
        return Streets._make([labels, *(field[..., chosen] for field in self[1:])])


class _Sums(NamedTuple):
    labels: pa.Array
    values: Floats  # km, km without a name, and the quantities × label


class StreetSums:
    """Adds up links by the columns `name` and `ref`."""

    def __init__(self) -> None:
        self._parts: dict[str, list[_Sums]] = {}

    def add(self, rows: pa.RecordBatch, amounts: Floats) -> None:
        """Take in links and their amounts (quantity × link)."""
        nameless_km = length_km = floats_of(rows["length_km"])
        for column in (each for each in ("name", "ref") if each in rows.schema.names):
            labels = pc.utf8_trim_whitespace(rows[column].cast(pa.string()))
            parts = self._parts.setdefault(column, [])
            parts.append(_Sums(labels, np.vstack([length_km, nameless_km, amounts])))
            nameless_km = np.where(_has_text(labels), 0, length_km)
            waiting = sum(len(part.labels) for part in parts[1:])
            if waiting > max(_MERGED_EVERY, len(parts[0].labels)):
                parts[:] = [_summed(_joined(parts))]

    def streets(self) -> Streets | None:
        """Return the sums, if any link has a name or a number. Letter case does not count."""
        found = []
        for column, parts in self._parts.items():
            labels, values = _summed(_joined(parts))
            if column == "ref":  # a road that bears two numbers counts for both
                numbers = pc.split_pattern(labels, ";")
                owner = floats_of(pc.list_parent_indices(numbers)).astype(np.int64)
                labels, values = pc.utf8_trim_whitespace(numbers.flatten()), values[:, owner]
            found.append(_summed(_Sums(labels, values), pc.utf8_lower(labels)))
        if not any(len(each.labels) for each in found):
            return None
        labels, values = _joined(found)
        is_number = np.repeat([key == "ref" for key in self._parts], [len(e.labels) for e in found])
        is_street = ~is_number | (values[1] > values[0] / 2)
        return Streets(labels, is_number, is_street, values[0], values[2:])


def _has_text(labels: pa.Array) -> Bools:
    return floats_of(pc.binary_length(labels)) > 0


def _joined(parts: list[_Sums]) -> _Sums:
    labels = pa.concat_arrays([part.labels for part in parts])
    return _Sums(labels, np.hstack([part.values for part in parts]))


def _summed(sums: _Sums, keys: pa.Array | None = None) -> _Sums:
    """Add up the entries that share a key, by default their label. Blank ones are dropped."""
    coded = pc.dictionary_encode(sums.labels if keys is None else keys, null_encoding="encode")
    group, count = floats_of(coded.indices).astype(np.int64), len(coded.dictionary)
    # Codes are given in the order of first sight, so the highest so far rises at each new one.
    first = np.flatnonzero(np.diff(np.maximum.accumulate(group), prepend=-1))
    kept = np.flatnonzero(_has_text(coded.dictionary))
    values = sum_rows_by(group, sums.values, count).take(kept, axis=1)
    return _Sums(sums.labels.take(to_arrow(first[kept])), values)
