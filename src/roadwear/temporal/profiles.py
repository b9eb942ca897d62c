"""Relative traffic by month and by hour of the week, in local time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from roadwear.arrays import Bools, Floats, Ints
from roadwear.errors import InputError
from roadwear.files.paths import Input
from roadwear.names import plain
from roadwear.tables.reading import Table, read_table
from roadwear.temporal.scopes import Scope, narrowest, scope_text, scoped_rows
from roadwear.temporal.stamps import hours_of_day
from roadwear.text import listing

DATA = Path(__file__).parent / "data"
PROFILES = {
    "default": "hours of the week from the UK's table TRA0308 for 2024, months from TNO",
    "tno": "hours, weekdays and months from TNO, the same for all vehicles",
    "flat": "the same traffic in every hour",
}
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday", "holiday")
SUNDAY, HOLIDAY = 6, 7
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_ALL = ("", "")
_MEANT_TO_COUNT = re.compile("road|class|veh|type|day|month|hour|speed|factor")


@dataclass(frozen=True)
class Profiles:
    """Shapes by scope, the user's own before the packaged ones. Only their ratios matter."""

    weeks: Sequence[dict[Scope, Floats]]  # day (`DAYS`) × hour
    months: Sequence[dict[Scope, Floats]]
    notes: Sequence[str] = ()  # about the user's files

    @property
    def road_classes(self) -> set[str]:
        """The road classes that have a shape of their own."""
        return {road for layer in (*self.weeks, *self.months) for road, _ in layer if road}

    def shape(self, road_class: str, vehicle_class: str) -> Floats:
        """Return relative traffic by month × day × hour."""

        def first(layers: Sequence[dict[Scope, Floats]]) -> Floats:
            found = (narrowest(layer, road_class, vehicle_class) for layer in layers)
            return next(shape for shape in found if shape is not None)

        return first(self.months)[:, None, None] * first(self.weeks)


def load_profiles(name: str, week: Input | None = None, months: Input | None = None) -> Profiles:
    """Return one of the `PROFILES`, under the user's own files if there are any.

    >>> trucks_in_january = load_profiles("default").shape("", "truck")[0]
    >>> float((trucks_in_january[0, 7] / trucks_in_january[SUNDAY, 7] * 34.1).round(1))
    183.3
    """
    tno = read_table(DATA / "tno.csv", "profile")
    by_hour, by_weekday, by_month = (
        tno.numbers("factor")[np.array(tno.text("cycle")) == cycle]
        for cycle in ("hour", "weekday", "month")
    )
    if name == "default":
        weeks, _ = read_week(DATA / "tra0308.csv")
    elif name == "tno":
        weeks = {_ALL: np.outer(np.r_[by_weekday, by_weekday[SUNDAY]], by_hour)}
    else:
        weeks, by_month = {_ALL: np.ones((len(DAYS), 24))}, np.ones(12)
    own_weeks, week_notes = read_week(week) if week else ({}, [])
    own_months, month_notes = read_months(months) if months else ({}, [])
    return Profiles([own_weeks, weeks], [own_months, {_ALL: by_month}], week_notes + month_notes)


def read_week(path: Input) -> tuple[dict[Scope, Floats], list[str]]:
    """Read `hour` with a column for each day, or with `factor` and perhaps `weekday`."""
    table = _read(path, "week profile", "hour")
    hour = hours_of_day(table)
    columns = {header: at for header in table.cells if (at := _position(header, DAYS)) is not None}
    if columns:
        notes = _other_columns(table, ("hour", *columns))
        factor = np.array([_factors(table, header) for header in columns])
        day = np.array([[each] for each in columns.values()])
    else:
        factor = _factors(table, "factor")[None]
        notes = _other_columns(table, ("hour", "weekday", "factor"))
        day = _named(table, "weekday", DAYS)[None] if "weekday" in table else np.c_[:HOLIDAY]
    slot, factor = np.broadcast_arrays(day * 24 + hour, factor)
    labels = [f"{name} hour {each}" for name in DAYS for each in range(24)]
    weeks = {}
    for scope, rows in scoped_rows(table):
        slots, factors = slot[:, rows].ravel(), factor[:, rows].ravel()
        needed = labels if slots.max() >= HOLIDAY * 24 else labels[: HOLIDAY * 24]
        week = _filled(path, scope, slots, factors, needed).reshape(-1, 24)
        weeks[scope] = week if len(week) == len(DAYS) else np.r_[week, week[[SUNDAY]]]
    return weeks, notes


def read_months(path: Input) -> tuple[dict[Scope, Floats], list[str]]:
    """Read `month` and `factor`, which is the month's mean daily traffic on any scale."""
    table = _read(path, "month profile", "month", "factor")
    notes = _other_columns(table, ("month", "factor"))
    month, factor = _named(table, "month", _MONTHS), _factors(table, "factor")
    return {
        scope: _filled(path, scope, month[rows], factor[rows], _MONTHS)
        for scope, rows in scoped_rows(table)
    }, notes


def _read(path: Input, what: str, *columns: str) -> Table:
    table = read_table(path, what, columns, optional=("factor", "vehicle", *DAYS))
    if len(table) == 0:
        raise InputError(f"{path} has no rows. Fill in the {what}.")
    return table


def _other_columns(table: Table, columns: Sequence[str]) -> list[str]:
    """Name them. A misspelt `vehicle` or `road_class` would apply to all, and so is refused."""
    known = [*map(plain, columns), "vehicle", "road_class"]
    others = [header for header in table.cells if plain(header) not in known]
    if others := [header for header in others if _MEANT_TO_COUNT.search(plain(header))]:
        raise InputError(
            f"{table.path}: this profile has no use for the column {listing(map(repr, others))}. "
            f"Remove or rename it; the columns are {listing(known)}."
        )
    return table.unused_note(known)


def _factors(table: Table, column: str) -> Floats:
    values = table.numbers(column)
    usable = np.isfinite(values) & (values >= 0)
    table.refuse(~usable, column, "is blank or negative", "Write a number from 0 up.")
    return values


def _position(word: str, names: Sequence[str]) -> int | None:
    """Find a day or a month by its English name, whole or in three letters."""
    return next((i for i, name in enumerate(names) if plain(word) in (name, name[:3])), None)


def _named(table: Table, column: str, names: Sequence[str]) -> Ints:
    found = [_position(word, names) for word in table.text(column)]
    # Months are numbered in one way everywhere, and weekdays are not.
    if names is _MONTHS and all(each is None for each in found):
        found = [int(each) - 1 if each in range(1, 13) else None for each in table.numbers(column)]
    bad: Bools = np.array([each is None for each in found])
    numbers = "1 to 12, or " if names is _MONTHS else ""
    table.refuse(bad, column, "is unknown", f"Write {numbers}{listing(names)}.")
    return np.array(found, np.int64)


def _filled(path: Input, scope: Scope, slot: Ints, factor: Floats, labels: Sequence[str]) -> Floats:
    """Return the factors in the order of `labels`, each of which must be given once."""
    count = np.bincount(slot, minlength=len(labels))
    for bad, fault, remedy in (
        (count > 1, "more than one factor", "Keep one for each."),
        (count == 0, "no factor", "Add what is missing."),
    ):
        if bad.any():
            names = listing(np.array(labels)[bad], 5)
            raise InputError(f"{path}: there is {fault}{scope_text(scope)} at {names}. {remedy}")
    if not factor.any():
        raise InputError(f"{path}: all factors{scope_text(scope)} are zero. Give traffic a time.")
    return factor[np.argsort(slot)]
