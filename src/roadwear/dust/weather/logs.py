"""Logs of the salt and the sand that were spread."""

import numpy as np

from roadwear.arrays import Floats, sum_by
from roadwear.dust.weather.reading import Weather
from roadwear.files.paths import Input
from roadwear.tables.reading import read_table
from roadwear.temporal.clock import stamp
from roadwear.temporal.stamps import TIME_FIELDS, moments
from roadwear.text import counted, listing, short_number

# In one row, in g/m²: what is unusual, and what is refused.
_LIMITS_G_M2 = {"salt_g_m2": (100, 1000), "sand_g_m2": (1000, 10_000)}
_LEAST_G_M2 = 1  # a log that never reaches it is more likely in kg/m²


def read_log(given: Input, field: str, weather: Weather) -> tuple[Floats, list[str], list[str]]:
    """Return the g/m² of `field` spread in each of the weather's hours, notes and warnings."""
    what, hours = field.partition("_")[0], weather.hours
    table = read_table(given, f"{what} log", [field], optional=[*TIME_FIELDS, *_LIMITS_G_M2])
    notes = table.unused_note([field, *TIME_FIELDS])
    amount_g_m2, (unusual, most) = table.numbers(field, {}), _LIMITS_G_M2[field]
    remedy = "Give the grams spread on each square metre of road."
    table.refuse(amount_g_m2 < 0, field, "is negative", remedy)
    table.refuse(amount_g_m2 > most, field, f"is above {most:,}", remedy)
    # A blank is no amount only in a row that is there for something else.
    others = [table.text(header) for header in table.unused([field, *TIME_FIELDS])]
    is_other = np.array([any(cells) for cells in zip(*others, strict=True)] or False)
    is_blank = np.isnan(amount_g_m2)
    table.refuse(is_blank & ~is_other, field, "is blank", "Give the amount, or 0 for none.")
    rows = np.flatnonzero(amount_g_m2 > 0)
    if len(rows) == 0:
        return np.zeros(len(hours)), notes, [f"{given.name} has no {what}, so none is spread."]

    # Only in a row for every hour does 24:00 show that all times are ends of hours.
    times = moments(table, rows, weather.clock, are_hours=len(table) >= len(hours))
    amount_g_m2, place = amount_g_m2[rows], times.utc_s // 3600 - hours.start
    inside = (place >= 0) & (place < len(hours))
    spread = sum_by(place[inside], amount_g_m2[inside], len(hours))
    clock = (
        "with their offsets" if times.is_stated else f"in {weather.clock.zone}, the weather's clock"
    )
    note = (
        f"{what.capitalize()}: {short_number(spread.sum())} g/m² in "
        f"{counted(int((spread > 0).sum()), 'hour')}, from {given.name}, "
        f"whose times are read {clock}."
    )
    warnings = []
    if not inside.all():
        lines = [table.place(line) for line in table.lines[rows[~inside]]]
        warnings.append(
            f"{given.name} has {counted(len(lines), 'row')} of {what} outside the weather's hours, "
            f"{stamp(hours.start)} to {stamp(hours.stop)}: {listing(lines, 5)}. Their "
            f"{short_number(amount_g_m2[~inside].sum())} g/m² are left out"
            + ("." if inside.any() else f", so no {what} is spread.")
        )
    if not _LEAST_G_M2 <= amount_g_m2.max() <= unusual:
        warnings.append(
            f"{given.name}: the most {what} in a row is {short_number(amount_g_m2.max())} g/m², "
            f"which is unlikely. {remedy}"
        )
    if not (times.shown_s % 86_400).any():
        warnings.append(f"{given.name} gives only days, so all {what} is spread at midnight.")
    return spread, [note, *notes], warnings
