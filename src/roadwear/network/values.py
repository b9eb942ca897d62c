"""One field of one batch: read, brought to its unit, checked for range and filled."""

import shlex
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadwear.arrays import Bools, Floats
from roadwear.emissions.link_fields import link_field, quantity_of
from roadwear.network.columns import WEEKDAY, Column, coded
from roadwear.network.fields import FieldMap
from roadwear.network.findings import Fault, Findings
from roadwear.tables.arrow import floats_of, text_array, to_arrow
from roadwear.tables.numbers import has_unit, is_numeric, tidy, to_numbers, to_text

_CORRECT = "Correct the values."


@dataclass(frozen=True)
class FieldReader:
    """Reads fields from a batch, and marks in `findings` what is wrong with them."""

    batch: pa.RecordBatch
    field_map: FieldMap
    findings: Findings

    def given(self, field: str, needed: Bools | None = None) -> Floats:
        """Return a numeric field as the file has it, with NaN for blank and rejected cells.

        What is wrong with a cell counts only in the rows where it is `needed`, by default all.
        """
        if field not in self.field_map.columns:
            return np.full(len(self.batch), np.nan)
        return self._first_filled(field, self.field_map.columns[field], needed)

    def is_weekday(self, field: str) -> Bools:
        """Mark the rows where a flow is that of a working day."""
        marks, is_open = np.zeros(len(self.batch), bool), np.ones(len(self.batch), bool)
        column = self.field_map.columns.get(field)
        if column and any(each.unit == WEEKDAY for each in column.alternatives):
            for each in column.alternatives:
                is_filled = ~np.isnan(self._apart()._one(field, each))
                marks |= is_open & is_filled & (each.unit == WEEKDAY)
                is_open &= ~is_filled
        return marks

    def _apart(self) -> "FieldReader":
        return replace(self, findings=Findings())

    def _first_filled(self, field: str, column: Column, needed: Bools | None) -> Floats:
        reader = self if needed is None else self._apart()
        values = reader._one(field, column)
        if column.fallback:
            blank = np.isnan(values)
            values = np.where(blank, reader._first_filled(field, column.fallback, blank), values)
            text = f"{self.field_map.key(field)} is from the fallback, as {column.name} is blank"
            reader.findings.remark(blank & ~np.isnan(values), "default", text)
        if needed is not None:
            self.findings.adopt(reader.findings, needed)
        return values

    def _one(self, field: str, column: Column) -> Floats:
        """Return the values of a column or a sum, without those of its fallback."""
        if link_field(field).is_lenient:
            values = self._lenient(field, column)
        else:
            values = (
                self._added_up(field, column) if column.addends else self._checked(field, column)
            )
        if column.unit == "percent" and 0 < np.fmax.reduce(values, initial=0) < 0.01:
            text = f"{column.name} is mapped as percent, but looks like fractions: all are under 1"
            self.findings.remark(values > 0, "warning", text)
        return np.where(values == 0, np.nan, values) if link_field(field).zero_is_blank else values

    def cells(self, field: str, column: Column) -> pa.Array:
        """Return a column's cells, with nulls for the field's codes for no data."""
        cells = self.batch[column.name]
        if not (codes := self.field_map.blanks.get(field)):
            return cells
        is_code = coded(cells, codes, column.decimal)
        text = f"In {column.name}, {' or '.join(codes)} counts as blank"
        self.findings.remark(is_code, "default", text)
        return cells.take(pa.array(np.arange(len(cells)), mask=is_code))

    def _lenient(self, field: str, column: Column) -> Floats:
        lowest, highest, _ = quantity_of(field)
        cells, words = self.cells(field, column), link_field(field).words
        values, unreadable = to_numbers(cells, column.decimal, None, column.multiplier)
        if words and not is_numeric(cells.type):
            word = pc.index_in(tidy(cells), text_array(list(words)))
            said = floats_of(to_arrow(np.array([*words.values()], float)).take(word))
            values, unreadable = np.fmax(values, said), unreadable & np.isnan(said)
        odd = unreadable | (values < lowest) | (values > highest)
        self.findings.remark(odd, "default", f"{field} is not understood, and is left blank")
        return np.where(odd, np.nan, values)

    def _checked(self, field: str, column: Column) -> Floats:
        lowest, highest, units = quantity = quantity_of(field)
        cells, cell_units = self.cells(field, column), quantity.cell_units
        values, unreadable = to_numbers(cells, column.decimal, cell_units, column.multiplier)
        if column.cell_unit and not column.unit:
            values = self._only_with_unit(field, column, values)
        if column.lost_marks:
            self._remark_on_whole_percentages(field, column)
        too_low, too_high = values < lowest, values > highest
        if (unreadable | too_low | too_high).any():
            mapping = shlex.quote(f"{self.field_map.key(field)}={column.name}:percent")
            is_percent = column.unit == "percent" or column.cell_unit == "%"
            blank = f"If it is a code for no data, add --blank {self.field_map.key(field)}=CODE."
            remedy = f"{_CORRECT} {blank}"
            if "percent" in units and not column.unit and not is_percent:
                remedy = f"If these are percentages, use --column {mapping}."
            limit = "100 %" if is_percent else f"{highest:,}"
            for bad, reason, cure in (
                (unreadable, "is not a number", f"Write numbers, or leave cells blank. {blank}"),
                (np.isinf(values), "is infinite", _CORRECT),
                (values < 0, "is negative", f"{_CORRECT} {blank}"),
                (too_low, f"is below {lowest}", _CORRECT),
                (too_high, f"is above {limit}", remedy),
            ):
                self.reject(bad, field, reason, cure, column)
            values = np.where(too_low | too_high, np.nan, values)
        return values

    def _added_up(self, field: str, column: Column) -> Floats:
        """Return the sum of some columns, which is at fault where only some of them are blank."""
        parts = np.array([self._checked(field, addend) for addend in column.addends])
        is_gap, key = np.isnan(parts).all(axis=0), self.field_map.key(field)
        remedy = f"Fill the cells, or count them as none with --default {key}=0."
        for addend, part in zip(column.addends, parts, strict=True):
            # Any other default is meant for the sum, and would drop the parts that are there.
            if self.field_map.defaults.get(field) == 0:
                part[:] = self.filled(field, part, ~is_gap)
            blank = np.isnan(part) & ~is_gap
            if column.fallback is None:
                self.reject(blank, field, "is blank beside other parts", remedy, addend)
        values, highest = parts.sum(axis=0), quantity_of(field).highest
        too_high = values > highest * (1 + 1e-12)
        limit = "100 %" if field == "hdv_share" else f"{highest:,}"
        self.reject(too_high, field, f"is above {limit}", "Check that no part includes another.")
        return np.where(too_high, np.nan, np.minimum(values, highest))

    def _only_with_unit(self, field: str, column: Column, values: Floats) -> Floats:
        """Reject a bare `60` among cells like `60 mph`: it could be in either unit."""
        units, cell_units = quantity_of(field).units, quantity_of(field).cell_units
        bare = ~has_unit(tidy(self.batch[column.name]), cell_units) & (values > 0)
        first, *others = units
        mapping = shlex.quote(f"{self.field_map.key(field)}={column.name}:{first}")
        remedy = f"Give the unit of such cells with --column {' or :'.join([mapping, *others])}."
        reason = f"has no unit, while other cells have {column.cell_unit},"
        self.reject(bare, field, reason, remedy, column)
        return np.where(bare, np.nan, values)

    def _remark_on_whole_percentages(self, field: str, column: Column) -> None:
        written = to_numbers(self.batch[column.name], column.decimal).values
        text = (
            f"{self.field_map.key(field)} may be ten times too high: the values above 100 in "
            f"{column.name} have no decimals, as if they had lost the mark, and neither have these"
        )
        self.findings.remark((written > 0) & (written == np.floor(written)), "warning", text)

    def filled(self, field: str, values: Floats, needed: Bools | bool = True) -> Floats:
        """Put the field's default, if it has one, into the blank cells that need a value."""
        if field not in self.field_map.defaults:
            return values
        default = self.field_map.defaults[field]
        blank = np.isnan(values) & needed
        key = field if field in self.field_map.shared_defaults else self.field_map.key(field)
        self.findings.remark(blank, "default", f"{key} = {default:g}")
        return np.where(blank, default, values)

    def required(self, field: str, values: Floats, needed: Bools | bool = True) -> Floats:
        """Fill like `filled`, and reject the rows that still lack a value."""
        values = self.filled(field, values, needed)
        reason = "is blank or 0" if field.endswith("speed_kmh") else "is blank"
        remedy = f"Fill the cells, or give --default {self.field_map.key(field)}=VALUE."
        self.reject(np.isnan(values) & needed, field, reason, remedy)
        return values

    def text(self, field: str) -> pa.Array:
        """Return a text field, with its default in the blank cells."""
        values = pa.nulls(len(self.batch), pa.string())
        if field in self.field_map.columns:
            columns = self.field_map.columns[field].alternatives
            values, *fallbacks = (to_text(self.cells(field, each)) for each in columns)
            for fallback in fallbacks:
                values = pc.if_else(pa.array(is_blank(values)), fallback, values)
        if field not in self.field_map.defaults:
            return values
        default = self.field_map.defaults[field]
        blank = is_blank(values)
        self.findings.remark(blank, "default", f"{field} = {default}")
        return pc.if_else(pa.array(blank), default, values)

    def reject(
        self,
        bad: Bools,
        field: str,
        reason: str,
        remedy: str = _CORRECT,
        part: Column | None = None,
    ) -> None:
        """Mark rows whose field is at fault; of a sum, `part` names the column that is."""
        column = part or self.field_map.columns.get(field)
        fault = Fault(self.field_map.key(field), column.name if column else "", reason, remedy)
        self.findings.reject(bad, fault)


def is_blank(text: pa.Array) -> Bools:
    """Mark the cells that are missing or hold only spaces."""
    empty = pc.equal(pc.utf8_trim_whitespace(text), "")
    return np.asarray(pc.fill_null(empty, True).to_numpy(zero_copy_only=False))
