"""Numbers with no more digits than are known."""

import math

from roadwear.names import Name
from roadwear.result.record import Run
from roadwear.text import percent, short_number

MOST_DIGITS = 3
# Beyond this half-width of an interval, as a share of its total, a third digit is noise.
_WIDE = 0.1


def digits_of(*runs: Run) -> dict[str, int]:
    """Return the significant digits of the names whose interval allows fewer than usual."""
    found = [run.uncertainty for run in runs if run.uncertainty]
    rows = [row for each in found for row in each.rows]
    rows += [each.vehicle_km._replace(name="vehicle-km") for each in found if each.vehicle_km]
    return {row.name: 2 for row in rows if row.high - row.low > 2 * _WIDE * row.central}


def digits_for(name: Name | str, digits: dict[str, int]) -> int:
    """Return the significant digits of one name, given `digits_of`."""
    return digits.get(str(name), MOST_DIGITS)


def rounded(value: float, digits: int = MOST_DIGITS) -> str:
    """Write an amount, or NE if it is not estimated.

    >>> rounded(1782.5, 2), rounded(6.1749), rounded(2.6e9)
    ('1,800', '6.17', '2,600,000,000')
    """
    if math.isnan(value):
        return "NE"
    value = float(f"{value:.{digits}g}")
    return f"{value:,.0f}" if 1e9 <= value < 1e12 else short_number(value)


def whole_percent(share: float) -> str:
    """Write a share without decimals, unless that would make it none or all.

    >>> [whole_percent(share).split()[0] for share in (0.356, 0.004, 0.997, 1)]
    ['36', '0.4', '99.7', '100']
    """
    is_near_an_end = 0 < share < 0.01 or 0.99 < share < 0.9995
    return (percent(share) if is_near_an_end else f"{100 * share:.0f} %").replace(" ", "\u00a0")
