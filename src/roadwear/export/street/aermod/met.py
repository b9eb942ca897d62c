"""The hours that an AERMET surface file holds. Its weather is not read."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path

from roadwear.errors import InputError
from roadwear.export.time_options import MOST_HOURS
from roadwear.files.paths import InMemory, Input
from roadwear.tables.encoding import read_text
from roadwear.tables.frames import wrong_kind
from roadwear.temporal.clock import hour_of, moment_of, year_hours
from roadwear.text import counted

_DATE_COLUMNS = ["year", "month", "day", "hour"]
_FEWEST_FIELDS = 20  # of a surface record; one of a profile file has 11
_FIRST_YEAR, _LAST_YEAR = 1900, 2147  # AERMOD's dates overflow after that
_FIELD = re.compile(r"[^\s,]+")  # Fortran's free format

Record = tuple[str, Sequence[object]]  # where it stands; its year, month, day and hour


def met_spans(met: Input) -> list[range]:
    """Return the unbroken runs of a met file's hours, counted from 1970 on the file's own clock."""
    spans: list[range] = []
    for place, date in _frame_records(met) if isinstance(met, InMemory) else _file_records(met):
        hour = _hour(f"{met}, {place}", date)
        if spans and hour < spans[-1].stop:
            raise InputError(
                f"{met}, {place}: {met_stamp(hour)} follows {met_stamp(spans[-1][-1])}. "
                "Each hour must come once, and in order. Join the years from the earliest on."
            )
        first = spans.pop().start if spans and hour == spans[-1].stop else hour
        spans.append(range(first, hour + 1))
        if hour - spans[0].start >= MOST_HOURS:
            raise InputError(
                f"{met}, {place}: {met_stamp(hour)} is over {MOST_HOURS:,} hours after the first "
                "record, which is the limit. Run AERMOD on fewer years at a time."
            )
    if not spans:
        raise InputError(f"{met} holds no hour. Give the surface file that AERMOD runs with.")
    return spans


def met_stamp(hour: int) -> str:
    """Write an hour as AERMOD numbers it: by its end, from 1 to 24.

    >>> met_stamp(23)
    '1970-01-01 hour 24'
    """
    return f"{moment_of(hour):%Y-%m-%d} hour {hour % 24 + 1}"


def gap_warnings(met: Input, spans: Sequence[range]) -> list[str]:
    """Warn of the gaps that AERMOD stops at. It lets whole calendar years be left out."""
    gaps = [range(before.stop, after.start) for before, after in pairwise(spans)]
    fatal = [gap for gap in gaps if not (_is_new_year(gap.start) and _is_new_year(gap.stop))]
    if not fatal:
        return []
    return [
        f"{met} lacks {counted(sum(map(len, fatal)), 'hour')}, the first being "
        f"{met_stamp(fatal[0].start)}. AERMOD stops at such a gap (E450), unless MODELOPT has "
        "WARNCHKD or NOCHKD."
    ]


def _is_new_year(hour: int) -> bool:
    return hour == year_hours(moment_of(hour).year).start


def _file_records(path: Path) -> Iterator[Record]:
    """A header, told by its colons, comes first. Where years were joined it may come again."""
    lines = read_text(path, "surface file").splitlines()
    if lines and ":" not in lines[0]:
        raise InputError(
            f"{path} does not begin with the header of an AERMET surface file, which has "
            "VERSION: in it. Give the file of SURFFILE (.sfc), not that of PROFFILE (.pfl)."
        )
    for number, line in enumerate(lines[1:], 2):
        fields = _FIELD.findall(line)
        if len(fields) >= _FEWEST_FIELDS and fields[0].isdecimal():
            year, month, day, _, hour = fields[:5]
            yield f"line {number}", (year, month, day, hour)
        elif fields and ":" not in line:
            raise InputError(
                f"{path}, line {number}: this is no hour of an AERMET surface file, which starts "
                f"with the year and has {_FEWEST_FIELDS} fields or more. Give the whole file, as "
                "AERMET wrote it."
            )


def _frame_records(met: InMemory) -> Iterator[Record]:
    if not set(_DATE_COLUMNS) <= set(getattr(met.content, "columns", ())):
        raise wrong_kind(met, "a path, or a DataFrame with year, month, day and hour (1 to 24)")
    for number, date in enumerate(met.content[_DATE_COLUMNS].itertuples(index=False)):
        yield f"row {number}", date


def _hour(where: str, date: Sequence[object]) -> int:
    try:
        year, month, day, hour = (int(str(each).removesuffix(".0")) for each in date)
        if 0 <= year < 100:  # as AERMOD reads two digits
            year += 1900 if year >= 50 else 2000
        if _FIRST_YEAR <= year <= _LAST_YEAR:
            return hour_of(datetime(year, month, day, hour - 1, tzinfo=UTC))
    except (ValueError, OverflowError):
        pass
    told = ", ".join(f"{name} {each}" for name, each in zip(_DATE_COLUMNS, date, strict=True))
    raise InputError(f"{where}: there is no {told}. Hours run from 1 to 24. Mend the record.")
