"""From the time stamps of a table to moments, and to a run of hours."""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from roadwear.arrays import Floats, Ints
from roadwear.errors import InputError
from roadwear.tables.reading import Table
from roadwear.temporal.clock import QUARTER_S, utc_offsets_s, zone_of
from roadwear.text import counted, listing

_PARTS = ("year", "month", "day", "hour")
TIME_FIELDS = ("time", "datetime", "timestamp", "date", *_PARTS)
_HOUR_S, _DAY_S = 3600, 86_400
_MIDNIGHT_AS_24 = re.compile(r"[ T]24:00")
_MIDNIGHT_OF_A_DATE = re.compile(r"[ T]0?0:00(:00)?$")  # workbooks store a day as its start
_ON_THE_HOUR = re.compile(r"^(\d\d?)(?::00)+$")


class Clock(NamedTuple):
    """The zone of the stamps that have no offset, and the flag that sets it."""

    zone: str
    flag: str


class Moments(NamedTuple):
    """The times of some rows, in seconds since 1970."""

    utc_s: Ints
    shown_s: Ints  # as the file's clock has them
    is_stated: bool  # the stamps have their offsets, so no clock was needed


def moments(table: Table, rows: Ints, clock: Clock, are_hours: bool = True) -> Moments:
    """Return the times of some rows. Unless they `are_hours`, 24:00 does not make them ends."""
    shown_s, offset_s = _stamps(table, are_hours)
    shown_s, offset_s = shown_s[rows], offset_s[rows]
    is_stated = not np.isnan(offset_s).any()
    utc_s = shown_s - offset_s.astype(np.int64) if is_stated else _utc(table, rows, shown_s, clock)
    return Moments(utc_s, shown_s, is_stated)


def hourly_order(table: Table, rows: Ints, clock: Clock, scope: str = "") -> tuple[int, Ints]:
    """Return the quarter at which some rows start, and the rows in the order of time.

    Gaps and repeats are refused by date.
    """
    first, hours = hourly_places(table, rows, moments(table, rows, clock), clock, scope)
    return first, rows[np.argsort(hours)]


def hourly_places(
    table: Table, rows: Ints, times: Moments, clock: Clock, scope: str = "", gaps: bool = False
) -> tuple[int, Ints]:
    """Return the quarter at which some rows start, and how many hours after it each one is.

    Repeats are refused by date, and so are `gaps` unless they are allowed.
    """
    utc_s, shown_s, is_stated = times
    order = np.argsort(utc_s, kind="stable")
    step_s = np.diff(utc_s[order])
    is_gap = (step_s > _HOUR_S) & (not gaps)
    for bad, fault, remedy in (
        (step_s == 0, "repeats", "Keep one row for each hour."),
        (step_s % _HOUR_S != 0, "is not hourly at", "Give one row for each hour."),
        (is_gap, "has a gap after", "Fill in the missing hours; no gap is guessed."),
    ):
        if bad.any():
            before, lines = order[:-1][bad], table.lines[rows]
            places = [f"{_text(shown_s[i])} ({table.place(lines[i])})" for i in before[:5]]
            more = f", {counted(len(before), 'place')} in all" if len(before) > 5 else ""
            near = shown_s[before[0]] + np.array([-_DAY_S, _DAY_S])
            at_change = not is_stated and np.ptp(utc_offsets_s(near, zone_of(clock.zone)))
            raise InputError(
                f"{table.path}: the series{scope} {fault} {listing(places)}{more}. {remedy}"
                + (f" {clock_hint(clock)}" if at_change else "")
            )
    if utc_s[0] % QUARTER_S:
        raise InputError(
            f"{table.path}: {_text(shown_s[0])} is not the start of an hour. Round it."
        )
    return int(utc_s.min() // QUARTER_S), (utc_s - utc_s.min()) // _HOUR_S


def _stamps(table: Table, are_hours: bool) -> tuple[Ints, Floats]:
    """Return what the clock shows at the start of each row's hour, and the offset if stated."""
    offset_s = np.full(len(table), np.nan)
    if all(part in table for part in _PARTS):
        return _midnights_s(table) + hours_of_day(table) * _HOUR_S, offset_s
    if "date" in table and "time" in table and all(len(t) < 16 for t in table.text("time")):
        dates = (_MIDNIGHT_OF_A_DATE.sub("", text) for text in table.text("date"))
        joined = map(" ".join, zip(dates, table.text("time"), strict=True))
        table = replace(table, cells=table.cells | {table.header("time"): pa.array(list(joined))})
    column = next((name for name in ("time", "datetime", "timestamp", "date") if name in table), "")
    if not column:
        raise InputError(
            f"{table.path} has no times. Give a column time, as 2024-01-31 14:00, or the columns "
            f"date and hour, or {listing(_PARTS)}."
        )
    times = table.times(column)
    table.refuse(np.isnat(times.clock), column, "is blank", "Give each row its time.")
    shown_s, bare = times.clock.astype(np.int64), np.isnat(times.offset)
    if not bare.all():
        table.refuse(bare, column, "has no offset", "Other rows have one; give all or none one.")
        offset_s = times.offset.astype(np.int64).astype(np.float64)
    if "hour" in table and not (shown_s % _DAY_S).any():
        return shown_s + hours_of_day(table) * _HOUR_S, offset_s
    names_ends = are_hours and any(_MIDNIGHT_AS_24.search(text) for text in table.text(column))
    return shown_s - _HOUR_S * names_ends, offset_s


def hours_of_day(table: Table) -> Ints:
    """Read the column `hour` as 0 to 23. Hours 1 to 24 can only be named by their end."""
    words = [_ON_THE_HOUR.sub(r"\1", text) for text in table.text("hour")]
    hour = replace(table, cells=table.cells | {table.header("hour"): pa.array(words)}).numbers(
        "hour"
    )
    hour = hour - (24 in hour and 0 not in hour)
    table.refuse(~np.isin(hour, range(24)), "hour", "is not an hour", "Write 0 to 23.")
    return hour.astype(np.int64)


def _midnights_s(table: Table) -> Ints:
    parts = []
    for part, low, high in (("year", 1900, 2200), ("month", 1, 12), ("day", 1, 31)):
        values = table.numbers(part)
        bad = ~np.isin(values, range(low, high + 1))
        table.refuse(bad, part, "is impossible", f"Write {low} to {high}.")
        parts.append(values.astype(np.int64) - 1)
    month = ((parts[0] - 1969) * 12 + parts[1]).astype("datetime64[M]")
    day = month.astype("datetime64[D]") + parts[2]
    table.refuse(day.astype(month.dtype) != month, "day", "is not in its month", "Correct it.")
    seconds: Ints = day.astype(np.int64) * _DAY_S
    return seconds


def _utc(table: Table, rows: Ints, shown_s: Ints, clock: Clock) -> Ints:
    """Read a local clock. Of two rows with a time that it shows twice, the upper is the earlier."""
    zone = zone_of(clock.zone)
    candidates = np.array([shown_s - utc_offsets_s(shown_s + s, zone) for s in (-_DAY_S, _DAY_S)])
    fits = np.array([each + utc_offsets_s(each, zone) == shown_s for each in candidates])
    if (skipped := np.flatnonzero(~fits.any(axis=0))).size:
        raise InputError(
            f"{table.path}: {table.place(table.lines[rows[skipped[0]]])} has "
            f"{_text(shown_s[skipped[0]])}, which clocks in {clock.zone} skip. {clock_hint(clock)}"
        )
    is_again = np.ones(len(rows), bool)
    is_again[np.unique(shown_s, return_index=True)[1]] = False
    if shown_s[0] > shown_s[-1]:  # the newest row is on top
        is_again = ~is_again & np.isin(shown_s, shown_s[is_again])
    utc_s: Ints = np.where((is_again & fits[1]) | ~fits[0], candidates[1], candidates[0])
    return utc_s


def clock_hint(clock: Clock) -> str:
    """Give the remedy for stamps that do not follow a zone's changes."""
    return (
        f"If the file's clock has no daylight saving, give its offset, such as {clock.flag} UTC "
        f"or {clock.flag} UTC+01:00."
    )


def _text(seconds: int) -> str:
    return f"{datetime(1970, 1, 1) + timedelta(seconds=int(seconds)):%Y-%m-%d %H:%M}"
