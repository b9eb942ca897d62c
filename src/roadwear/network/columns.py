"""The columns of the input that supply a field, and how their values become the field's."""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadwear.arrays import Bools
from roadwear.emissions.link_fields import FLOW_FIELDS, NUMERIC_FIELDS
from roadwear.emissions.own import Own
from roadwear.errors import InputError
from roadwear.network.mappings import read_alternatives
from roadwear.tables.arrow import bools_of
from roadwear.tables.numbers import is_numeric, tidy, to_numbers, without_unit
from roadwear.text import listing

PER_HOUR = "per_hour"
WEEKDAY = "weekday"
_ADDITIVE_FIELDS = (*FLOW_FIELDS, "hdv_share")


class Column(NamedTuple):
    """A column of the input, or a sum of columns, and how its values become the field's unit."""

    name: str
    unit: str = ""
    multiplier: float = 1.0
    # What only a look at the whole column shows; see `settle_numbers`.
    decimal: str | None = None
    cell_unit: str = ""
    lost_marks: bool = False
    addends: tuple["Column", ...] = ()
    fallback: "Column | None" = None  # for the rows where this one is blank

    @property
    def alternatives(self) -> tuple["Column", ...]:
        """Itself and its fallbacks, in the order in which they are tried."""
        return (self, *(self.fallback.alternatives if self.fallback else ()))

    @property
    def parts(self) -> tuple["Column", ...]:
        """The columns of the input that are read."""
        return tuple(part for each in self.alternatives for part in each.addends or (each,))


def mapped_column(label: str, found: Collection[str], field: str, spec: str, hours: int) -> Column:
    """Read a mapping such as `A+B|C:weekday`, for the whole day or for a period of some `hours`."""
    column = None
    for names, unit in reversed(read_alternatives(label, found, field, spec)):
        parts = tuple(Column(name, unit, _multiplier(field, unit, hours)) for name in names)
        if len(parts) > 1 and field not in _ADDITIVE_FIELDS:
            raise InputError(
                f"{field} cannot be a sum, as only counts and hdv_share can. Name one."
            )
        if column and field == "link_id":
            raise InputError("link_id can have no fallback, as it must be unique. Name one column.")
        whole = Column("+".join(names), unit, addends=parts) if len(parts) > 1 else parts[0]
        column = whole._replace(fallback=column)
    assert column is not None
    return column


def own_column(label: str, found: Collection[str], own: Own, spec: str) -> Column:
    """Read the mapping of an own emission, whose unit is converted when the lengths are known."""
    column = None
    for names, unit in reversed(read_alternatives(label, found, str(own.name), spec)):
        if unit != own.unit:
            raise InputError(f"--add {own.name}={spec} needs the same unit after each column.")
        parts = tuple(map(Column, names))
        whole = Column("+".join(names), addends=parts) if len(parts) > 1 else parts[0]
        column = whole._replace(fallback=column)
    assert column is not None
    return column


def _multiplier(field: str, unit: str, hours: int) -> float:
    if not unit and field != "travel_time":  # which comes as often in minutes as in seconds
        return 1.0
    if field not in NUMERIC_FIELDS:
        raise InputError(f"{field} is text and has no unit. Leave out ':{unit}'.")
    if not unit:
        raise InputError(f"{field} needs its unit. Give --column {field}=COLUMN:s or :min.")
    units = NUMERIC_FIELDS[field].units
    if field in FLOW_FIELDS:
        # A working day is converted later, when its light and heavy traffic are known.
        units = {PER_HOUR: hours, WEEKDAY: 1} if hours else {WEEKDAY: 1}
    multiplier = units.get(unit, plain_number(unit))
    if not 0 < multiplier < math.inf:
        valid = listing([*units, "a number above zero to multiply by"])
        raise InputError(f"{unit!r} is no unit for {field}. Use {valid}.")
    return multiplier


def plain_number(value: Any) -> float:
    """Return an option's value as a number, or NaN."""
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        return math.nan


def coded(cells: pa.Array, codes: Collection[str], decimal: str | None = None) -> Bools:
    """Mark the cells that hold one of the codes for no data, as a number or as text.

    >>> coded(pa.array(["-1,0", "99 mph", "K.A.", "9"]), ["-1", "99", "k.a."]).tolist()
    [True, True, True, False]
    """
    marks = np.zeros(len(cells), bool)
    if not is_numeric(cells.type):
        marks = bools_of(pc.is_in(tidy(cells), tidy(pa.array(list(codes), pa.string()))))
        cells = without_unit(tidy(cells))
    values = to_numbers(cells, decimal).values
    for number in map(plain_number, codes):
        marks |= np.isclose(values, number, rtol=1e-7, atol=0)  # as 32-bit floats have it too
    return marks
