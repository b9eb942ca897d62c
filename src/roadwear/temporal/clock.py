"""UTC hours, and what a local clock shows in them.

An hour is a whole number, counted in UTC from 1970, and a span is a `range` of hours. Local time
is followed in quarters of an hour, as a zone may be 30 or 45 minutes off the UTC hour.
"""

import difflib
import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from roadwear.arrays import Floats, Ints
from roadwear.errors import InputError

QUARTERS = 4  # in an hour
QUARTER_S = 900
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_HOUR = timedelta(hours=1)
_OFFSET = re.compile(r"(?:UTC|GMT)?([+-])(0?\d|1[0-4])(?::?(00|15|30|45))?", re.IGNORECASE)


class LocalTime(NamedTuple):
    """What a clock and a calendar show at the start of each quarter of an hour."""

    day: Ints  # counted from 1970-01-01
    month: Ints  # 0 is January
    day_of_month: Ints  # from 1
    weekday: Ints  # 0 is Monday
    hour: Floats  # since midnight, with its fraction


@lru_cache(maxsize=16)
def zone_of(name: str) -> tzinfo:
    """Return the zone that an IANA name or a fixed offset stands for.

    >>> zone_of("europe/oslo").key, zone_of("UTC+05:30").utcoffset(None).seconds
    ('Europe/Oslo', 19800)
    """
    if match := _OFFSET.fullmatch(name.strip()):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    zones = {zone.lower(): zone for zone in available_timezones() - {"localtime"}}
    wanted = name.strip().lower().replace(" ", "_")
    if wanted in zones:
        return ZoneInfo(zones[wanted])
    near = [zone for zone in zones if zone.endswith(f"/{wanted}")]
    near = near or difflib.get_close_matches(wanted, zones, n=1)
    hint = f" Did you mean {zones[near[0]]}?" if near else ""
    raise InputError(
        f"Unknown time zone {name!r}.{hint} Give a name such as Europe/Oslo, or a fixed offset "
        "such as UTC+01:00."
    )


def standard_offset_h(zone: str, year: int) -> float:
    """Return how far a zone is ahead of UTC without summer time.

    >>> standard_offset_h("Europe/Dublin", 2024), standard_offset_h("Asia/Kolkata", 2024)
    (0.0, 5.5)
    """
    # The zone database calls Irish summer time standard, so take the smaller of two offsets.
    offsets = (datetime(year, month, 1, tzinfo=zone_of(zone)).utcoffset() for month in (1, 7))
    return min(offset or timedelta() for offset in offsets) / _HOUR


def hour_of(moment: datetime) -> int:
    """Return the hour that holds a moment, which must have a zone."""
    return (moment - _EPOCH) // _HOUR


def moment_of(hour: float) -> datetime:
    """Return the start of an hour, in UTC."""
    return _EPOCH + hour * _HOUR


def stamp(hour: float) -> str:
    """Write the start of an hour as `--start` takes it.

    >>> stamp(year_hours(2024).stop - 1)
    '2024-12-31T23:00Z'
    """
    return f"{moment_of(hour):%Y-%m-%dT%H:%MZ}"


def year_hours(year: int) -> range:
    """Return the hours of a UTC calendar year."""
    return range(*(hour_of(datetime(each, 1, 1, tzinfo=UTC)) for each in (year, year + 1)))


def by_year(hours: range) -> Iterator[tuple[int, range]]:
    """Yield each UTC year that a span touches, with the part of the span that lies in it."""
    for year in range(moment_of(hours.start).year, moment_of(hours.stop - 1).year + 1):
        whole = year_hours(year)
        yield year, range(max(hours.start, whole.start), min(hours.stop, whole.stop))


def blocks(hours: range, size: int) -> Iterator[range]:
    """Cut a span into pieces of at most `size` hours."""
    return (hours[start : start + size] for start in range(0, len(hours), size))


def quarters_of(hours: range) -> Ints:
    """Return the quarters of a span, counted from 1970 like the hours."""
    return np.arange(hours.start * QUARTERS, hours.stop * QUARTERS)


def local_time(quarters: Ints, zone: tzinfo) -> LocalTime:
    """Read a zone's clock at each quarter."""
    seconds = quarters * QUARTER_S
    day, second = np.divmod(seconds + utc_offsets_s(seconds, zone), 86_400)
    months = day.astype("datetime64[D]").astype("datetime64[M]")
    first_day = months.astype("datetime64[D]").astype(np.int64)
    weekday = (day + _EPOCH.weekday()) % 7
    return LocalTime(day, months.astype(np.int64) % 12, day - first_day + 1, weekday, second / 3600)


def utc_offsets_s(seconds: Ints, zone: tzinfo) -> Ints:
    """Return how far a zone is ahead of UTC at some moments, in seconds since 1970."""
    moments = ((_EPOCH + timedelta(seconds=each)).astimezone(zone) for each in seconds.tolist())
    return np.array([(each.utcoffset() or timedelta()).total_seconds() for each in moments], int)
