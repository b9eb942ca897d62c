"""The hours of the periods of a day, as in `--period night=22-6`."""

import re
from collections.abc import Mapping
from typing import Any

from roadwear.errors import InputError
from roadwear.names import plain
from roadwear.text import listing

_HOURS = re.compile(r"\s*(\d\d?)(?::00)?\s*[-–]\s*(\d\d?)(?::00)?\s*")


def parse_periods(given: Any) -> Any:
    """Return the start and end hour of periods that cover each hour of the day once.

    >>> parse_periods({"Day": "06:00-22:00", "night": [22, 6]})
    {'day': (6, 22), 'night': (22, 6)}
    """
    if not isinstance(given, Mapping):
        return given
    periods = {plain(name): _start_and_end(name, hours) for name, hours in given.items()}
    if len(periods) < len(given):
        raise InputError(f"The periods {listing(given)} repeat a name. Give each its own.")
    for hour in range(24) if periods else ():
        holders = [name for name, span in periods.items() if (hour - span[0]) % 24 < hours_in(span)]
        if len(holders) != 1:
            raise InputError(
                f"The hour from {hour}:00 is in {' and '.join(holders) or 'no period'}. "
                "Periods must cover each hour of the day once, as 6-22 and 22-6 do."
            )
    return periods


def hours_in(period: tuple[int, int]) -> int:
    """Return the length of a period, which may run past midnight."""
    return (period[1] - period[0]) % 24 or 24


def _start_and_end(name: str, hours: Any) -> tuple[int, int]:
    text = "-".join(map(str, hours)) if isinstance(hours, list | tuple) else str(hours)
    found = _HOURS.fullmatch(text)
    if not found or found[1] == found[2] or max(map(int, found.groups())) > 24:
        raise InputError(
            f"The period {name} is {hours!r}. Give its start and end in whole hours, as in 22-6."
        )
    return int(found[1]) % 24, int(found[2]) or 24
