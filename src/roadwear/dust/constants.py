"""The constants of the road-dust model: the packaged table, and the user's changes to it."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING

from roadwear.emissions.factor_set import Factor
from roadwear.errors import InputError, unknown
from roadwear.tables.reading import read_table

TABLE = Path(__file__).with_name("data") / "constants.csv"
PARAMETER = "dust"  # of their rows in a run's factor set, which the result stores
ZERO_CELSIUS_K = 273.15
_LIMITS = {"share": (0, 1), "°C": (-50, 50), "h": (0, 1000)}


class Constants(SimpleNamespace):
    """The value of each row of the table, under the row's name."""

    if TYPE_CHECKING:

        def __getattribute__(self, name: str) -> float: ...


def constant_rows(changes: Mapping[str, float]) -> list[Factor]:
    """Return the table as rows of a factor set, with the user's values in place of ours."""
    table = read_table(TABLE, "packaged table")
    columns = table.text("item"), table.numbers("value").tolist(), table.text("unit")
    rows = {
        item: Factor(PARAMETER, "", "", item, value, math.nan, math.nan, unit, reference)
        for item, value, unit, reference in zip(*columns, table.text("reference"), strict=True)
    }
    for item, value in changes.items():
        if item not in rows:
            raise unknown("constant", item, rows, where="--dust-constant")
        lowest, highest = _LIMITS.get(rows[item].unit, (math.ulp(0), math.inf))
        if not lowest <= value <= highest:
            span = f"from {lowest} to {highest}" if highest < math.inf else "above 0"
            raise InputError(f"--dust-constant: {item} is {value:g}. Give a number {span}.")
        rows[item] = rows[item]._replace(value=value, reference="Your own dust constants")
    return list(rows.values())


def constants_in(rows: Iterable[Factor]) -> Constants:
    """Pick the constants from the rows of a factor set."""
    return Constants(**{row.item: row.value for row in rows if row.parameter == PARAMETER})


PACKAGED = constants_in(constant_rows({}))
