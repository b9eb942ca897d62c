"""The summary of a recalculation."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby

from roadwear.comparison.annex_figures import MILEAGE, Cell
from roadwear.comparison.matching import ADDED, BOTH, NEITHER, REMOVED, Row
from roadwear.text import aligned, figure, listing, signed, signed_percent

_LEADING = ("PM2.5", "PM10", "TSP", "BC", "Pb", "Cu")
_MOST_COLUMNS = len(_LEADING)
_MOST_YEARS = 40  # of all countries together; past that, each has its last year only


def table_lines(rows: Sequence[Row]) -> list[str]:
    """Lay out the last year that both have in full, and the others in percent."""
    shared = [row for row in rows if row.status in (BOTH, ADDED, REMOVED, NEITHER)]
    places = list(dict.fromkeys(row[:2] for row in shared))
    lines = []
    if len({country for country, _ in places}) == 1:
        lines += ["", *_in_full([row for row in shared if row[:2] == places[-1]])]
    if len(places) > 1:
        lines += ["", *_in_percent(shared)]
    return lines


def coverage_notes(rows: Sequence[Row], before: str, after: str) -> list[str]:
    """Name the countries, years and pollutants that one side alone has."""
    notes = []
    several = len({row.country for row in rows}) > 1
    for status, label in ((REMOVED, before), (ADDED, after)):
        items = [str(row.country) for row in rows if row.status == f"country {status}"]
        lone = (row for row in rows if row.status == f"year {status}")
        for country, own in groupby(lone, lambda row: row.country):
            items.append(f"{country} " * several + spans(row.year or 0 for row in own))
        if items:
            notes.append(f"Only {label} has {'; '.join(dict.fromkeys(items))}.")
        if names := dict.fromkeys(row.pollutant for row in rows if row.status == status):
            notes.append(f"In some or all rows, only {label} has a figure for {listing(names)}.")
    return notes


def spans(years: Iterable[int]) -> str:
    """Write years, with those in a row as one span.

    >>> spans([1990, 1991, 1992, 2000, 2000])
    '1990 to 1992, 2000'
    """
    ordered = enumerate(sorted(set(years)))
    runs = ([year for _, year in run] for _, run in groupby(ordered, lambda p: p[1] - p[0]))
    return listing(f"{run[0]} to {run[-1]}" if len(run) > 1 else run[0] for run in runs)


def _in_full(rows: Sequence[Row]) -> list[str]:
    table = [[listing(filter(None, rows[0][:2])), "", "", "before", "after", "change", ""]]
    for row in rows:
        if row.status != NEITHER or (row.before and row.after and row.before != row.after):
            change = [signed(row.change), _share(row)] if row.status == BOTH else ["", ""]
            table.append([row.nfr, row.pollutant, row.unit, *map(_text, row[4:6]), *change])
    return aligned(table, 3)


def _in_percent(rows: Sequence[Row]) -> list[str]:
    names = list(dict.fromkeys(row.pollutant for row in rows if row.status == BOTH))
    pollutants = [name for name in names if name != MILEAGE.label]
    shown = sorted(pollutants, key=lambda name: name not in _LEADING)[:_MOST_COLUMNS]
    shown += [MILEAGE.label] * (MILEAGE.label in names)
    keys = [key for key in ("country", "year", "nfr") if getattr(rows[0], key)]
    table, listed = [[*keys, *shown]], rows
    last_year = {row.country: row.year for row in rows}
    if len(last_year) > 1 and len({row[:2] for row in rows}) > _MOST_YEARS:
        listed = [row for row in rows if row.year == last_year[row.country]]
    for labels, own in groupby(listed, lambda row: [str(getattr(row, key)) for key in keys]):
        shares = {row.pollutant: _share(row) for row in own}
        table.append([*labels, *(shares[name] for name in shown)])
    lines = aligned(table, len(keys))
    if len(listed) < len(rows) or len(names) > len(shown):
        lines.append("... and more in the table that --output writes")
    if both := [row for row in rows if row.status == BOTH and abs(row.change_percent) > 0]:
        top = max(both, key=lambda row: round(abs(row.change_percent), 6))
        lines.append(f"The largest change is {_share(top)}: {listing(filter(None, top[:4]))}.")
    return lines


def _share(row: Row) -> str:
    if row.status != BOTH:
        return "" if row.status == NEITHER else row.status
    return "from 0" if math.isnan(row.change_percent) else signed_percent(row.change_percent / 100)


def _text(cell: Cell) -> str:
    return figure(cell) if isinstance(cell, float) else cell or "blank"
