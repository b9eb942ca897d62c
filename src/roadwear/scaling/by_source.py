"""Totals by species, size and source, as `inventory` and `run` write them."""

from collections import defaultdict

import numpy as np

from roadwear.arrays import Bools
from roadwear.emissions.totals import known_sum
from roadwear.errors import InputError
from roadwear.names import (
    ANY_TIER_SOURCES,
    EXHAUST,
    JOINT_SOURCE,
    MASS,
    NUMBER,
    NUMBER_SIZE,
    OWN,
    SIZES,
    SOURCES_OF_CODE,
    SPECIES,
    WORN,
    Name,
    code_of,
)
from roadwear.scaling.figures import (
    KG_PER_UNIT,
    Figures,
    Keys,
    Totals,
    amounts_in,
    keys_of,
    worth_of,
)
from roadwear.tables.reading import Table
from roadwear.tables.writing import NOT_ESTIMATED
from roadwear.text import listing

TOTALS_COLUMNS = ("species", "size", "source", "value", "unit")


def read_by_source(table: Table) -> Figures:
    """Add up the rows of one country and year. A run's own emissions are no wear, and stay out."""
    table = table.take(~own_rows(table))
    species, sizes, sources = (
        _known(table, column, {word.lower(): word for word in valid})
        for column, valid in (
            ("species", (MASS, NUMBER, *SPECIES)),
            ("size", (*SIZES, WORN, NUMBER_SIZE)),
            ("source", ANY_TIER_SOURCES),
        )
    )
    worth = np.array(list(map(worth_of, table.text("unit"), species)))
    values = amounts_in(table, "value")
    remedy = f"Write {listing(KG_PER_UNIT)}, or particles for PN."
    table.refuse(np.isnan(worth) & ~np.isnan(values), "unit", "is unknown", remedy)
    _refuse_repeated_rows(table)

    totals: Totals = {code: defaultdict(float) for code in SOURCES_OF_CODE}
    keys: Keys = {code: {} for code in SOURCES_OF_CODE}
    amounts: dict[Name, list[float]] = defaultdict(list)
    covered: dict[tuple[str, str], set[str]] = defaultdict(set)
    pairs, stated = zip(species, sizes, strict=True), keys_of(table, "value")
    for pair, source, value, key in zip(pairs, sources, values * worth, stated, strict=True):
        covered[pair].add(source)
        amounts[Name(*pair, source)].append(float(value))
        if (code := code_of(source)) is None:
            continue
        if not np.isnan(value):
            totals[code][pair] += float(value)
        else:  # a DataFrame of totals has NaN for NE
            keys[code].setdefault(pair, key or NOT_ESTIMATED)
    for (kind, size), found in covered.items():
        own = sorted(found & {"tyre", "brake", JOINT_SOURCE})
        if own not in ([], [JOINT_SOURCE], ["brake", "tyre"]):
            raise InputError(
                f"{table.path}: {kind} in {size} has the sources {listing(own)}, but 1A3bvi is "
                "tyre and brake wear together. Give rows for both, or for tyre_brake alone."
            )
    by_source = {name: known_sum(each) for name, each in amounts.items()}
    return Figures({code: dict(each) for code, each in totals.items()}, keys, by_source, {})


def own_rows(table: Table) -> Bools:
    """Mark the rows that a run has from `--add`."""
    return np.isin([cell.lower() for cell in table.text("source")], (EXHAUST, OWN))


def _refuse_repeated_rows(table: Table) -> None:
    """Refuse rows that would count twice: copies, and sums among the vehicles."""
    if "vehicle" in table:
        is_sum = np.isin(np.char.lower(np.array(table.text("vehicle"), str)), ("all", "total"))
        if not is_sum.all():
            table.refuse(is_sum, "vehicle", "sums other rows", "Remove it, or the others.")
    columns = [table.text(name) for name in table.cells if name != table.header("value")]
    first_line: dict[tuple[str, ...], int] = {}
    for line, row in zip(table.lines, zip(*columns, strict=True), strict=True):
        if first_line.setdefault(row, line) != line:
            raise InputError(
                f"{table.path}: {table.place(line)} is for the same as "
                f"{table.place(first_line[row])}. Remove one, or add the two up."
            )


def _known(table: Table, column: str, valid: dict[str, str]) -> list[str]:
    """Return a column in the spelling of the naming scheme."""
    words = [valid.get(cell.lower().replace(".", "_"), "") for cell in table.text(column)]
    remedy = f"Write one of {listing(valid.values(), 60)}."
    table.refuse(np.array([not word for word in words], bool), column, "is unknown", remedy)
    return words
