"""Days that differ from the rest: public holidays, and the season of studded tyres."""

from datetime import UTC, date

import numpy as np

from roadwear.arrays import Bools, Ints
from roadwear.files.paths import Input
from roadwear.tables.reading import read_table
from roadwear.temporal.clock import QUARTERS, LocalTime, local_time
from roadwear.temporal.settings import season_limits


def read_holidays(holidays: Input | tuple[date, ...]) -> tuple[Ints, list[str]]:
    """Return days counted from 1970, from dates or a table with the column `date`, and notes."""
    if not isinstance(holidays, Input):
        return np.array(holidays, "datetime64[D]").astype(np.int64), []
    table = read_table(holidays, "list of holidays", ["date"])
    days = table.times("date").clock.astype("datetime64[D]")
    table.refuse(np.isnat(days), "date", "is blank", "Write dates like 2024-12-25.")
    return days.astype(np.int64), table.unused_note(["date"])


def in_season(local: LocalTime, season: str) -> Bools:
    """Mark the quarters of a season, which may span New Year."""
    first, last = season_limits(season)
    day = 100 * (local.month + 1) + local.day_of_month
    return (day >= first) & (day <= last) if first <= last else (day >= first) | (day <= last)


def season_share(season: str) -> float:
    """Return the share of a common year that a season has.

    >>> round(season_share("11-01/04-15") * 365)
    166
    """
    return float(in_season(local_time(np.arange(365) * 24 * QUARTERS, UTC), season).mean())
