"""The change from one result to another, link by link. Links are matched by `link_id`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from roadwear.arrays import Bools, Floats, Ints, ratio, sum_rows_by
from roadwear.comparison.changes import difference
from roadwear.geometry.crs import moved, same_crs
from roadwear.geometry.lines import as_multi_lines
from roadwear.gis.source import BATCH_LINKS
from roadwear.hotspots.caveats import TOPICS, caveat_marks
from roadwear.names import Name, widest
from roadwear.result.amounts import link_amounts
from roadwear.result.data import ResultData
from roadwear.tables.arrow import bools_of, floats_of, to_arrow
from roadwear.text import counted

_STREET = ["name", "ref"]
_LABELS = (*_STREET, "road_class")
_SAME_LENGTH = 0.01


class _Side(NamedTuple):
    """The links of one result, each with its parts added up."""

    labels: pa.Table  # link_id, the labels and geometry
    is_cut: Bools
    length_km: Floats
    amounts: Floats  # name × link
    caveats: Bools  # which of `caveats.KINDS` hold: kind × link


@dataclass(frozen=True)
class LinkChanges:
    """Every link of either result. A link that one of them lacks emits nothing there."""

    names: tuple[Name, ...]
    before: _Side
    after: _Side
    rows: Ints  # side × link: the row on that side, or -1
    crs: str

    def __len__(self) -> int:
        return len(self.rows[0])

    def table(self, chosen: Ints) -> pa.RecordBatch:
        """Return some of the links, with each name's change, and before and after for sums."""
        old, new = self.rows[:, chosen]
        # The first result lends its shape, unless the link is only there in the second.
        labels = [self.before.labels.take(old[old >= 0]), self.after.labels.take(new[old < 0])]
        order = np.argsort(np.argsort(old < 0, kind="stable"))
        merged = pa.concat_tables(labels).take(order).combine_chunks()
        columns = {name: merged[name].combine_chunks() for name in merged.column_names}
        geometry = columns.pop("geometry")
        columns["status"] = pa.array(np.select([old < 0, new < 0], ["added", "removed"], "both"))
        columns["length_km"] = to_arrow(self.length_km()[chosen])
        before, after = _picked(self.before.amounts, old), _picked(self.after.amounts, new)
        sums = widest(self.names)
        for name, first, second in zip(self.names, before, after, strict=True):
            if name in sums:
                columns |= {f"{name}_before": to_arrow(first), f"{name}_after": to_arrow(second)}
            columns[f"{name}_change"] = to_arrow(difference(first, second))
        return pa.record_batch(columns | {"geometry": geometry})

    def tables(self) -> Iterator[pa.RecordBatch]:
        """Yield all links in batches."""
        for start in range(0, len(self), 5 * BATCH_LINKS):
            yield self.table(np.arange(start, min(start + 5 * BATCH_LINKS, len(self))))

    def length_km(self) -> Floats:
        """Return each link's length: before, or after if it is new."""
        old, new = self.rows
        km: Floats = np.where(old >= 0, self.before.length_km[old], self.after.length_km[new])
        return km

    def amounts(self, name: Name) -> tuple[Floats, Floats]:
        """Return each link's amount of one name before, and its change."""
        index, (old, new) = self.names.index(name), self.rows
        before = _picked(self.before.amounts[index], old)
        return before, difference(before, _picked(self.after.amounts[index], new))

    def caveats(self) -> Bools:
        """Mark the links with defaults or tunnels in either result (kind × link)."""
        old, new = self.rows
        marks: Bools = self.before.caveats[:, old] & (old >= 0)
        marks |= self.after.caveats[:, new] & (new >= 0)
        marks[len(TOPICS) : 2 * len(TOPICS)] &= ~marks[: len(TOPICS)]  # sure beats perhaps
        return marks

    def change_per_km(self, name: Name) -> Floats:
        """Return each link's change of one name."""
        return ratio(self.amounts(name)[1], self.length_km(), 0.0)

    def street_labels(self) -> pa.RecordBatch:
        """Return each link's name, road number and length."""
        old, new = self.rows
        return self._labels(np.where(old >= 0, old, len(self.before.labels) + new))

    def on_other_streets(self) -> tuple[Ints, pa.RecordBatch]:
        """Return the links whose id means another street afterwards, and their labels there.

        Row numbers shift like that. A link that stays in its place has only been renamed.
        """
        links, labels = self._displaced, self.after.labels
        if all(labels[key].null_count == len(labels) for key in _STREET):
            links = links[:0]
        old, new = self.rows[:, links]
        first, second = self._labels(old), self._labels(len(self.before.labels) + new)
        alike = (pc.equal(first[key].fill_null(""), second[key].fill_null("")) for key in _STREET)
        others = np.flatnonzero(~bools_of(pc.and_(*alike)))
        return links[others], second.take(to_arrow(others))

    def _labels(self, rows: Ints) -> pa.RecordBatch:
        """Take rows of the first side, or beyond its end of the second."""
        sides = self.before, self.after
        labels = pa.concat_tables(side.labels.select(_STREET) for side in sides).take(rows)
        columns = {key: labels[key].combine_chunks() for key in _STREET}
        length_km = np.concatenate([side.length_km for side in sides])[rows]
        return pa.record_batch(columns | {"length_km": to_arrow(length_km)})

    @cached_property
    def _displaced(self) -> Ints:
        """The links that have another length or place in the second result."""
        shared = np.flatnonzero((self.rows >= 0).all(axis=0))
        old, new = self.rows[:, shared]
        lengths = self.before.length_km[old], self.after.length_km[new]
        differs = ~np.isclose(*lengths, rtol=_SAME_LENGTH, atol=1e-3)
        whole = np.flatnonzero(~self.before.is_cut[old] & ~self.after.is_cut[new])
        shapes = self.before.labels["geometry"].take(old), self.after.labels["geometry"].take(new)
        redrawn = whole[pc.not_equal(*shapes).to_numpy()[whole]]
        first, second = (shapely.bounds(shapely.from_wkb(each.take(redrawn))) for each in shapes)
        size = np.hypot(*(first[:, 2:] - first[:, :2]).T)
        differs[redrawn] |= np.abs(first - second).max(axis=1) > size / 2
        return np.compress(differs, shared)

    def remarks(self) -> tuple[list[str], list[str]]:
        """Say how well the links match: as notes, and as warnings."""
        removed, added = (int(count) for count in (self.rows < 0).sum(axis=1)[::-1])
        shared = len(self) - removed - added
        notes = [f"Links by link_id: {shared:,} in both, {added:,} added, {removed:,} removed."]
        if shared == 0:
            return notes, ["The results share no link_id, so no link has a before and an after."]
        displaced = len(self._displaced)
        warning = (
            f"For {counted(displaced, 'link')}, the same link_id has another length or "
            "place. If the ids are only row numbers, the change per link is meaningless: give "
            "both networks a link_id. Totals and cells do not depend on it."
        )
        return notes, [warning] * bool(displaced)


def link_changes(before: ResultData, after: ResultData, names: Sequence[Name]) -> LinkChanges:
    """Match the links of two results. Shapes are in the first one's CRS."""
    crs = before.run.network_crs
    old, new = _side(before, names, crs), _side(after, names, crs)
    if old.labels["link_id"].type != new.labels["link_id"].type:
        old, new = (_with_text_ids(side) for side in (old, new))
    match = pc.index_in(old.labels["link_id"], new.labels["link_id"].combine_chunks())
    match = match.fill_null(-1).to_numpy().astype(np.int64)
    added = np.flatnonzero(np.bincount(match[match >= 0], minlength=len(new.labels)) == 0)
    rows = np.array([np.r_[np.arange(len(match)), np.full(len(added), -1)], np.r_[match, added]])
    return LinkChanges(tuple(names), old, new, rows, crs)


def _picked(values: Floats, rows: Ints) -> Floats:
    return np.where(rows >= 0, values[..., rows], 0.0)


def _with_text_ids(side: _Side) -> _Side:
    ids = side.labels["link_id"].cast(pa.string())
    return side._replace(labels=side.labels.set_column(0, "link_id", ids))


def _side(data: ResultData, names: Sequence[Name], crs: str) -> _Side:
    tables, numbers, marks = [], [], []
    for rows in data.link_tables():
        blank = pa.nulls(len(rows), pa.string())
        labels = {key: rows[key] if key in rows.schema.names else blank for key in _LABELS}
        geometry = as_multi_lines(_moved(rows["geometry"], data.run.network_crs, crs))
        tables.append(pa.table({"link_id": rows["link_id"], **labels, "geometry": geometry}))
        numbers.append(np.vstack([floats_of(rows["length_km"]), link_amounts(data, rows, names)]))
        marks.append(caveat_marks(data.run, rows) > 0)
    table = pa.concat_tables(tables).combine_chunks()
    tables.clear()  # each is let go as soon as it is joined, so the two are not held twice at once
    values = np.hstack(numbers)
    numbers.clear()
    link = pc.dictionary_encode(table["link_id"].combine_chunks()).indices.to_numpy()
    _, first, counts = np.unique(link, return_index=True, return_counts=True)
    if len(first) < len(link):
        values = sum_rows_by(link.astype(np.int64), values, 0)
        is_part = np.flatnonzero(counts[link] > 1)
        is_part = is_part[np.argsort(link[is_part], kind="stable")]
        shapes = shapely.from_wkb(table["geometry"].take(is_part))
        lines, part = shapely.get_parts(shapes, return_index=True)
        _, owner = np.unique(link[is_part][part], return_inverse=True)
        joined = shapely.to_wkb(shapely.multilinestrings(lines, indices=owner), byte_order=1)
        table = table.take(first)
        geometry = pc.replace_with_mask(
            table["geometry"].combine_chunks(), counts > 1, pa.array(joined, pa.binary())
        )
        table = table.set_column(table.num_columns - 1, "geometry", geometry)
    return _Side(table, counts > 1, values[0], values[1:], np.hstack(marks)[:, first])


def _moved(wkb: pa.Array, source: str, target: str) -> pa.Array:
    if same_crs(source, target):
        return wkb
    shapes = moved(shapely.from_wkb(wkb), source, target)
    return pa.array(shapely.to_wkb(shapes, byte_order=1), pa.binary())
