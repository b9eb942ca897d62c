"""Logs of the salt and the sand that were spread."""

import numpy as np

from roadwear.arrays import Bools, Floats, sum_by
from roadwear.dust.weather.reading import Weather
from roadwear.files.paths import Input
from roadwear.tables.numbers import matches
from roadwear.tables.reading import Table, read_table
from roadwear.temporal.clock import stamp
from roadwear.temporal.hourly import HOURS_OF_A_YEAR
from roadwear.temporal.stamps import TIME_FIELDS, moments
from roadwear.text import counted, listing, short_number

# In one row, in g/m²: what is unusual, and what is refused.
_LIMITS_G_M2 = {"salt_g_m2": (100, 1000), "sand_g_m2": (1000, 10_000)}
_SLACK_H, _FROST_WITHIN = 14 * 24, 0.75  # a log should span that share of the frosty hours
_LEAST_G_M2 = 1  # a log that never reaches it is more likely in kg/m²


def read_log(
    given: Input, field: str, weather: Weather, is_of_both: bool = False
) -> tuple[Floats, list[str], list[str]]:
    """Return the g/m² of `field` spread in each of the weather's hours, notes and warnings.

    `is_of_both` says that the run takes its salt and its sand from this log.
    """
    what, hours = field.partition("_")[0], weather.hours
    table = read_table(given, f"{what} log", [field], optional=[*TIME_FIELDS, *_LIMITS_G_M2])
    notes = table.unused_note([*(_LIMITS_G_M2 if is_of_both else [field]), *TIME_FIELDS])
    amount_g_m2, warnings = _amounts(table, field)
    if not amount_g_m2.any():
        return np.zeros(len(hours)), notes, [f"{given.name} has no {what}, so none is spread."]

    # Only in a row for every hour does 24:00 show that all times are ends of hours.
    times = moments(table, np.arange(len(table)), weather.clock, len(table) >= len(hours))
    place = times.utc_s // 3600 - hours.start
    inside = (place >= 0) & (place < len(hours))
    spread = sum_by(place[inside], amount_g_m2[inside], len(hours))
    if (outside := ~inside & (amount_g_m2 > 0)).any():
        warnings.append(
            f"{given.name} has {what} outside the weather's hours, {stamp(hours.start)} to "
            f"{stamp(hours.stop)}, in {_rows(table, outside)}. That is "
            f"{short_number(amount_g_m2[outside].sum())} g/m², which is left out"
            + ("." if spread.any() else f", so no {what} is spread.")
        )
    warnings += _short_of_the_weather(given.name, what, spread, weather)
    if not (times.shown_s % 86_400).any():
        warnings.append(f"{given.name} gives only days, so all {what} is spread at midnight.")
    clock = "with their offsets" if times.is_stated else f"in {weather.clock.zone}"
    note = (
        f"{what.capitalize()}: {short_number(spread.sum())} g/m² in "
        f"{counted(int((spread > 0).sum()), 'hour')}, from {given.name}, "
        f"whose times are read {clock}."
    )
    return spread, [note, *notes], warnings


def _short_of_the_weather(name: str, what: str, spread: Floats, weather: Weather) -> list[str]:
    """Warn of a log that seems to end early or start late: of salt by frost, else by a year."""
    if not spread.any():
        return []
    first, last = np.flatnonzero(spread)[[0, -1]].tolist()
    is_frost = weather.temperature_c < 0
    within = is_frost[max(first - _SLACK_H, 0) : last + _SLACK_H].sum()
    lacks_frost = what == "salt" and within < _FROST_WITHIN * is_frost.sum()
    lacks_year = max(first, len(spread) - last) > HOURS_OF_A_YEAR
    return [
        f"{name} has {what} only from {stamp(weather.hours[first])} to "
        f"{stamp(weather.hours[last])}, so none is spread in the rest of the weather's "
        f"{'frost' if lacks_frost else 'years'}. Give the log of every winter, or cut the weather "
        "with --start and --end."
    ] * bool(lacks_frost or lacks_year)


def _amounts(table: Table, field: str) -> tuple[Floats, list[str]]:
    """Return the g/m² of each row, with 0 for a blank, and warnings."""
    amount_g_m2, (unusual, most) = table.numbers(field, {}), _LIMITS_G_M2[field]
    remedy = "Give the grams spread on each square metre of road."
    table.refuse(amount_g_m2 < 0, field, "is negative", remedy)
    table.refuse(amount_g_m2 > most, field, f"is above {most:,}", remedy)
    unexplained = np.isnan(amount_g_m2)
    # A blank needs no word in a row that is there for the other material.
    for other in (each for each in _LIMITS_G_M2 if each != field and each in table):
        unexplained &= ~matches(table.cells[table.header(other)], "[1-9]")
    warnings = []
    if unexplained.any():
        warnings.append(
            f"{table.path.name}: {field} is blank in {_rows(table, unexplained)}. That is taken "
            "as none; give the amount, or 0."
        )
    amount_g_m2 = np.nan_to_num(amount_g_m2)
    if amount_g_m2.any() and not _LEAST_G_M2 <= amount_g_m2.max() <= unusual:
        warnings.append(
            f"{table.path.name}: the highest {field} is {short_number(amount_g_m2.max())}, which "
            f"is unlikely. {remedy}"
        )
    return amount_g_m2, warnings


def _rows(table: Table, marked: Bools) -> str:
    lines = [table.place(line) for line in table.lines[marked]]
    return f"{counted(len(lines), 'row')}: {listing(lines, 5)}"
