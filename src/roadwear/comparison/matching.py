"""The figures of two inventories side by side, by country, year, NFR code and pollutant."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from roadwear.comparison.annex_figures import MILEAGE, Cell, Place, Side
from roadwear.comparison.changes import shift
from roadwear.errors import InputError
from roadwear.export.clrtap.nfr_table import Column
from roadwear.names import SOURCES_OF_CODE
from roadwear.tables.countries import chosen_country, country_key
from roadwear.text import listing

BOTH, ADDED, REMOVED, NEITHER = "both", "added", "removed", "neither"


class Row(NamedTuple):
    """One row of the table. The change is NaN unless both sides have a figure."""

    country: str | None
    year: int | None
    nfr: str
    pollutant: str
    before: Cell
    after: Cell
    change: float
    change_percent: float
    unit: str
    status: str


def aligned_sides(old: Side, new: Side, country: str | None) -> tuple[Side, Side, list[str]]:
    """Give both sides the same labels for their countries and years, and say what that assumes."""
    labels = [label for side in (old, new) for label in side.having("country") if label]
    by_key = {country_key(label): label for label in labels}
    spelling = {None: None, **{label: by_key[country_key(label)] for label in labels}}
    old, new = (side.relabelled("country", spelling) for side in (old, new))
    if country is not None:
        if not labels:
            raise InputError("Neither inventory names a country. Remove --country.")
        old, new = (_of_country(side, country) for side in (old, new))
    notes = []
    for field, remedy in (
        ("country", "Choose one with --country."),
        ("year", "Write its year in a column year."),
    ):
        sides = [old, new]
        for place, (side, other) in enumerate([(old, new), (new, old)]):
            theirs = other.having(field)
            if side.having(field) != [None] or theirs == [None]:
                continue
            if len(theirs) > 1:
                raise InputError(
                    f"{side.source} names no {field}, and {other.source} has "
                    f"{listing(theirs, 8)}. {remedy}"
                )
            sides[place] = side.relabelled(field, {None: theirs[0]})
            notes.append(f"{side.source.name} names no {field}, and is taken to be of {theirs[0]}.")
        old, new = sides
    return old, new, notes


def changed_rows(old: Side, new: Side, columns: Sequence[Column]) -> list[Row]:
    """Return a row for each place and code, and each column in which there is something to tell."""
    telling = _telling(old, new)
    columns = [each for each in columns if each in telling]
    columns += [MILEAGE] * (old.has_mileage and new.has_mileage)
    rows = []
    for place in sorted({*old.cells, *new.cells}, key=lambda each: (each[0] or "", each[1] or 0)):
        absence = _absence(place, old, ADDED) or _absence(place, new, REMOVED)
        cells = old.cells.get(place, {}), new.cells.get(place, {})
        for code in SOURCES_OF_CODE:
            for column in columns:
                before, after = (each.get((code, column), "") for each in cells)
                change, percent, status = _change(before, after)
                labels, status = (*place, code, column.label), absence or status
                rows.append(
                    Row._make([*labels, before, after, change, percent, column.unit, status])
                )
    return rows


def _of_country(side: Side, country: str) -> Side:
    labels = [each for each in side.having("country") if each]
    if not labels:
        return side
    label = chosen_country(side.source, labels, country)
    cells = {place: own for place, own in side.cells.items() if place.country == label}
    return replace(side, cells=cells)


def _telling(old: Side, new: Side) -> set[Column]:
    """Return the columns that have a figure somewhere, or a notation key that has changed."""
    return {
        key[1]
        for side, other in ((old, new), (new, old))
        for place, own in side.cells.items()
        for key, cell in own.items()
        if isinstance(cell, float) or cell != other.cells.get(place, {}).get(key, cell)
    }


def _absence(place: Place, side: Side, status: str) -> str:
    """Say so if a side lacks the whole country or year."""
    if place in side.cells:
        return ""
    return f"{'year' if place.country in side.having('country') else 'country'} {status}"


def _change(before: Cell, after: Cell) -> tuple[float, float, str]:
    if isinstance(before, str):
        return math.nan, math.nan, NEITHER if isinstance(after, str) else ADDED
    if isinstance(after, str):
        return math.nan, math.nan, REMOVED
    change = shift(before, after).change
    return change, 100 * change / before if before else math.nan if change else 0.0, BOTH
