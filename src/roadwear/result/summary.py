"""A result in a few lines of text."""

import math
from collections.abc import Callable, Mapping, Sequence

from roadwear.errors import counted, listing
from roadwear.geometry.crs import crs_label
from roadwear.names import Name, sums_of
from roadwear.result.data import ResultData

_MOST_ROWS = 15


def figure(value: float) -> str:
    """Write an amount with five significant digits, or all its whole digits.

    >>> figure(1308.2345), figure(99908.7), figure(0.00012345), figure(3.2e16)
    ('1,308.2', '99,909', '0.00012345', '3.2000e+16')
    """
    if value == 0 or not math.isfinite(value):
        return "NE" if math.isnan(value) else f"{value:g}"
    if not 1e-4 <= abs(value) < 1e13:
        return f"{value:.4e}"
    return f"{value:,.{max(0, 4 - math.floor(math.log10(abs(value))))}f}"


def percent(share: float) -> str:
    """Write a share, without rounding a small one to zero."""
    return "under 0.1 %" if 0 < share < 0.001 else f"{100 * share:.1f} %"


def signed(value: float, write: Callable[[float], str] = figure) -> str:
    """Write a change with its sign.

    >>> signed(-12.5), signed(0.0)
    ('−12.500', '0')
    """
    if math.isnan(value):
        return "NE"
    sign = "" if value == 0 else "+" if value > 0 else "−"
    return sign + write(abs(value))


def signed_percent(share: float) -> str:
    """Write a relative change, without rounding a small one to zero.

    >>> signed_percent(0.031), signed_percent(-0.00004)
    ('+3.1 %', '−0.004 %')
    """
    digits = ".1g" if abs(share) < 0.001 else ",.1f"
    return signed(share, lambda size: f"{100 * size:{digits}} %")


def aligned(rows: list[list[str]], left: int = 1) -> list[str]:
    """Lay out a table: the first `left` columns to the left, and the rest to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if index < left else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def sections(notes_by_heading: Mapping[str, Sequence[str]]) -> list[str]:
    """List notes under their headings. A heading without any is left out."""
    return [
        line
        for heading, notes in notes_by_heading.items()
        if notes
        for line in ("", f"{heading}:", *(f"  - {note}" for note in notes))
    ]


def totals_lines(rows: list[list[str]], more: int, where: str) -> list[str]:
    """Lay out a table of totals, and say `where` the `more` rows are that it leaves out."""
    lines = aligned(rows)
    if more > 0:
        lines.append(f"... and {more} more in {where}")
    if any("NE" in row for row in rows):
        lines.append("NE is not estimated, which is not zero. A total covers the other sources.")
    return lines


def summary_text(data: ResultData) -> str:
    """Return the links, totals, mass outside the grid and assumptions of a result."""
    record, grid = data.record, data.grid_definition
    links = record["links"]
    left_out = f" ({links['rejected']:,} more left out)" if links["rejected"] else ""
    lines = [
        f"{counted(links['used'], 'link')}{left_out}, {figure(record['length_km'])} km, "
        f"{figure(record['vehicle_km'])} vehicle-km in {record['days']} days",
        f"Grid {grid.name}: {grid.window.columns:,} × {grid.window.rows:,} cells in "
        f"{crs_label(grid.crs)}. Factors: {data.model.factors.name}.",
        "",
        *_totals(data),
    ]
    lines += sections(record["sections"] | {"Assumed": record["assumptions"]})
    if data.folder:
        lines += ["", f"In {data.folder}: {listing(record['files'])}"]
    return "\n".join(lines)


def _totals(data: ResultData) -> list[str]:
    balance = data.record["balance"]
    sources = [s for s in data.model.factors.sources if any(n.source == s for n in data.names)]

    def cell(name: Name, key: str = "links") -> str:
        if str(name) in balance:
            return figure(balance[str(name)][key])
        return "" if data.model.sources_of(name) else "NE"

    sums = sums_of(data.names)
    rows = [["kg a year", "total", *sources, "outside the grid"]]
    for name in sums[:_MOST_ROWS]:
        parts = [name._replace(source=source) for source in sources]
        shown = [name] if str(name) in balance else [p for p in parts if str(p) in balance]
        outside = sum(balance[str(each)]["outside"] for each in shown)
        rows.append([name.row_label, cell(name), *map(cell, parts), figure(outside)])
    return totals_lines(rows, len(sums) - _MOST_ROWS, "totals.csv")
