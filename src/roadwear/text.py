"""Words, numbers and tables as messages and summaries write them."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence


def listing(items: Iterable[object], most: int = 40) -> str:
    """Join items with commas, and cut a long list short.

    >>> listing("abcd", most=2)
    'a, b and 2 more'
    """
    words = [str(item) for item in items]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def counted(count: int, noun: str) -> str:
    """Put a number before a noun.

    >>> counted(1, "link"), counted(1200, "link")
    ('1 link', '1,200 links')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def one_line(text: str) -> str:
    r"""Keep a file's own text from starting a new line, or from steering the terminal.

    >>> one_line("High\nStreet")
    'High Street'
    """
    return "".join(letter if letter.isprintable() else " " for letter in text)


def short_number(value: float) -> str:
    """Write three significant digits at most.

    >>> short_number(1234.5), short_number(0.05), short_number(2.5e13), short_number(3e-7)
    ('1,230', '0.05', '2.5e13', '3e-7')
    """
    if value and not 1e-4 <= abs(value) < 1e9:
        digits, power = f"{value:.2e}".split("e")
        return f"{float(digits):g}e{int(power)}"
    return f"{float(f'{value:.3g}'):,.6f}".rstrip("0").rstrip(".")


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
