"""A file of roadside measurements, and the hours of it that can be used."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from roadwear.arrays import Bools, Floats, Ints
from roadwear.errors import InputError
from roadwear.files.paths import InMemory, StrPath
from roadwear.tables.reading import Table, read_table
from roadwear.text import counted

REQUIRED = ("time", "ldv", "hdv", "d_nox", "d_pm10")
MOST_VEHICLES_AN_HOUR = 50_000
LARGEST_DIFFERENCE = 5_000  # µg/m³
# What loggers write for a gap. Other negative differences are noise, and must stay in.
GAP_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999)
# These are gaps in a concentration, but could be counts of vehicles.
HIGH_GAP_CODES = (999, 999.9, 999.99, 9999, 9999.9, 99999)
_GAP_WORDS = ("-", "--", "nd", "n.d.", "none", "missing")


@dataclass(frozen=True)
class Measurements:
    """Hourly traffic, and concentration differences in µg/m³. A gap is NaN."""

    day: Ints  # on the clock of the file
    ldv: Floats
    hdv: Floats
    d_nox: Floats
    d_pm: dict[str, Floats]  # PM10, and if measured PM1 and PM10-PM1
    warnings: list[str]
    notes: Sequence[str] = ()

    def sift(self, size: str, min_nox: float) -> tuple[Bools, dict[str, int]]:
        """Return the usable hours, and how many are dropped for each reason, the first counting."""
        reasons = {
            "gaps": np.isnan(self.ldv + self.hdv + self.d_nox + self.d_pm[size]),
            "no traffic": self.ldv + self.hdv == 0,
            "too little NOx": (self.d_nox < min_nox) | (self.d_nox <= 0),
        }
        usable, dropped = np.ones(len(self.day), bool), {}
        for reason, bad in reasons.items():
            dropped[reason] = int((usable & bad).sum())
            usable &= ~bad
        return usable, dropped


def read_measurements(path: StrPath | InMemory) -> Measurements:
    """Read the columns time, ldv, hdv, d_nox, d_pm10 and, if it is there, d_pm1."""
    table = read_table(path, "measurements", REQUIRED, optional=["d_pm1"])
    if not len(table):
        raise InputError(f"{path} has no rows. Give one row for each hour of measurement.")
    times = table.times("time")
    table.refuse(np.isnat(times.clock), "time", "is blank", "Give the hour, or remove the row.")
    instants = np.where(np.isnat(times.offset), times.clock, times.utc)
    warnings = []
    if repeats := len(instants) - len(np.unique(instants)):
        warnings.append(
            f"{path}: the time repeats an earlier row's in {counted(repeats, 'row')}. All are "
            "used, which is right for the hour at which summer time ends, but not for a copied "
            "row or a second site."
        )
    ldv, hdv = (
        _column(table, name, 0, MOST_VEHICLES_AN_HOUR, "vehicles an hour", GAP_CODES)
        for name in ("ldv", "hdv")
    )

    def difference(name: str) -> Floats:
        gaps = (*GAP_CODES, *HIGH_GAP_CODES)
        return _column(table, name, -LARGEST_DIFFERENCE, LARGEST_DIFFERENCE, "µg/m³", gaps)

    d_pm = {"PM10": difference("d_pm10")}
    if "d_pm1" in table:
        d_pm["PM1"] = difference("d_pm1")
        d_pm["PM10-PM1"] = d_pm["PM10"] - d_pm["PM1"]
    day = times.clock.astype("datetime64[D]").astype(np.int64)
    notes = table.unused_note([*REQUIRED, "d_pm1"])
    return Measurements(day, ldv, hdv, difference("d_nox"), d_pm, warnings, notes)


def _column(
    table: Table, name: str, lowest: float, highest: float, unit: str, gaps: tuple[float, ...]
) -> Floats:
    values = table.numbers(name, units={}, blanks=_GAP_WORDS)
    values = np.where(np.isin(values, gaps), np.nan, values)
    table.refuse(
        (values < lowest) | (values > highest),
        name,
        f"is outside {lowest:,} to {highest:,}",
        f"Give {unit}, and leave a gap blank.",
    )
    return values
