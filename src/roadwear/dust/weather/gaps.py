"""Gaps in the weather: long ones are refused, and short ones filled and counted."""

import numpy as np

from roadwear.arrays import Bools, Floats, Ints
from roadwear.dust.weather.columns import WATER, Column
from roadwear.errors import InputError
from roadwear.files.paths import Input
from roadwear.temporal.clock import stamp
from roadwear.text import counted, listing

LONGEST_GAP_HOURS = 48
_BRIEF_HOURS = 2  # over so few, a straight line also suits rain and sun
_DOUBTFUL_SHARE = 0.01


def gaps_in(missing: Bools) -> tuple[Ints, Ints]:
    """Return where each gap starts, and its length.

    >>> gaps_in(np.array([True, False, True, True]))
    (array([0, 2]), array([1, 2]))
    """
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False))
    return edges[::2], edges[1::2] - edges[::2]


def refuse_long_gaps(path: Input, series: dict[Column, Floats], first_hour: int) -> None:
    """Refuse gaps that cannot be filled. The message names all columns that share the first."""
    long: dict[tuple[int, int], list[Column]] = {}
    for column, values in series.items():
        missing = np.isnan(values)
        starts, lengths = gaps_in(missing)
        for start, length in zip(starts.tolist(), lengths.tolist(), strict=True):
            if length > LONGEST_GAP_HOURS or length == len(values):
                long.setdefault((start, length), []).append(column)
        if column.field in WATER and len(starts) >= 10 and missing.mean() >= 0.5:
            raise InputError(
                f"{path}: {column.header} has a value in only {(~missing).sum():,} of "
                f"{counted(len(values), 'hour')}. If a blank means dry, write 0. If the values "
                "are sums over several hours, give those of each hour."
            )
    if not long:
        return
    (start, length), columns = min(long.items(), key=lambda each: each[0])
    hours, stop = len(series[columns[0]]), start + length
    cuts = [f"--end {stamp(first_hour + start)}"] * (start > 0)
    cuts += [f"--start {stamp(first_hour + stop)}"] * (stop < hours)
    remedy = "Fill it from another station"
    remedy += f", or leave it out with {' or '.join(cuts)}." if cuts else "."
    remedy += " If a blank means dry, write 0." * all(each.field in WATER for each in columns)
    more = f" It is the first of {len(long):,} such gaps." * (len(long) > 1)
    raise InputError(
        f"{path} has a gap of {counted(length, 'hour')} in "
        f"{listing(column.header for column in columns)}, from {stamp(first_hour + start)}.{more} "
        f"Only gaps of up to {LONGEST_GAP_HOURS} hours beside known values are filled. {remedy}"
    )


def filled(field: str, values: Floats) -> Floats:
    """Fill gaps by a straight line, and at the ends with the nearest value.

    Except in brief gaps between known hours, a line would make rain for days and sun at night.
    There precipitation is 0, and radiation lies between that of the same hour on other days.

    >>> filled("rain_mm", np.array([2, np.nan, 4, np.nan, np.nan, np.nan, 4])).tolist()
    [2.0, 3.0, 4.0, 0.0, 0.0, 0.0, 4.0]
    """
    result, wide = _linear(values), _in_wide_gap(np.isnan(values))
    if field in WATER:
        result[wide] = 0
    elif field == "radiation_wm2":
        for hour in (slice(start, None, 24) for start in range(24)):
            if not np.isnan(values[hour]).all():
                result[hour] = np.where(wide[hour], _linear(values[hour]), result[hour])
    return result


def gap_report(name: str, series: dict[Column, Floats]) -> tuple[list[str], list[str]]:
    """Count the filled hours by field: in a note, or in a warning if much rests on them."""
    counts, longest, is_doubtful, is_dry = [], 0, False, False
    for column, values in series.items():
        if (missing := np.isnan(values)).any():
            length = int(gaps_in(missing)[1].max())
            counts.append(f"{counted(int(missing.sum()), 'hour')} of {column.field}")
            longest = max(longest, length)
            is_dry |= column.field in WATER and length > _BRIEF_HOURS
            is_doubtful |= bool(missing.mean() > _DOUBTFUL_SHARE)
    if not counts:
        return [], []
    text = (
        f"Gaps in {name} were filled: {listing(counts)}. The longest is {counted(longest, 'hour')}."
    )
    text += f" Gaps of over {_BRIEF_HOURS} hours in precipitation are taken to be dry." * is_dry
    return ([], [text]) if is_doubtful or is_dry else ([text], [])


def _linear(values: Floats) -> Floats:
    known = np.flatnonzero(~np.isnan(values))
    line: Floats = np.interp(np.arange(len(values)), known, values[known])
    return line


def _in_wide_gap(missing: Bools) -> Bools:
    starts, lengths = gaps_in(missing)
    is_wide = (lengths > _BRIEF_HOURS) | (starts == 0) | (starts + lengths == len(missing))
    wide = missing.copy()
    wide[missing] = np.repeat(is_wide, lengths)
    return wide
