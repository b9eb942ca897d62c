"""Fleets from tables: the packaged ones by name, and a user's own, by year and road class."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from roadwear.emissions.factor_set import FactorSet
from roadwear.emissions.fleet import ALL_ROADS, Fleet, make_fleet, road_class_key
from roadwear.emissions.vehicles import vehicle_name
from roadwear.errors import InputError, unknown
from roadwear.files.paths import InMemory, Input
from roadwear.fleets.countries import countries
from roadwear.fleets.years import YearColumn, beyond, held_warning, read_years, year_weights
from roadwear.names import group_of
from roadwear.tables.reading import Table, read_table
from roadwear.text import listing

FLEETS = {
    "norway-2022": "Norway in 2022, with battery cars by a newspaper; prefer --fleet NO",
    "denmark-2007": "Denmark in 2007, by class (NERI report 780, Table 16)",
}
_NOTES = {
    "norway-2022": [
        "The battery cars of norway-2022 rest on a newspaper's report. For Norway's cars in any "
        "year, use --fleet NO with --year."
    ]
}
_COLUMNS = ("vehicle", "share")
_OPTIONAL = ("year", "road_class")
_ROUNDING = 0.03
_MOST_ROAD_CLASSES = 100
Amounts = dict[str, float]  # of vehicle-km in any unit, by type or class


class _Mix(NamedTuple):
    """The rows that are normalised together."""

    road_class: str
    group: str  # light or heavy
    year: int | None


@dataclass(frozen=True)
class FleetFile:
    """A checked table of shares, which gives the fleet of any year."""

    name: str
    label: str  # in messages
    mixes: dict[_Mix, Amounts]
    year_column: YearColumn
    doubts: Sequence[str]
    notes: Sequence[str]

    @property
    def is_by_year(self) -> bool:
        """Whether its rows name a year."""
        return self.year_column.is_given

    def in_year(self, factors: FactorSet, year: int | None) -> tuple[FactorSet, Fleet]:
        """Return the factors as they are, and the fleet."""
        self.year_column.require(year, self.label)
        name = f"{self.name} ({year})" if self.year_column.years else self.name
        groups: dict[str, dict[str, Amounts]] = {ALL_ROADS: {}}
        held: dict[str, list[str]] = {}
        for road, group in dict.fromkeys(mix[:2] for mix in self.mixes):
            years = [mix.year for mix in self.mixes if mix[:2] == (road, group) and mix.year]
            if years and year:
                amounts = self._between(road, group, year_weights(years, year))
                if side := beyond(years, year):
                    held.setdefault(side, []).append(_words(_Mix(road, group, None)))
            else:
                amounts = self.mixes[_Mix(road, group, None)]
            groups.setdefault(road, {})[group] = amounts

        def fleet_on(road: str) -> Fleet:
            mixes = (groups[ALL_ROADS] | groups[road]).values()
            return make_fleet(factors, name, {key: mix[key] for mix in mixes for key in mix})

        doubts = [held_warning(self.label, side, sorted(what)) for side, what in held.items()]
        if self.year_column.is_of_another(year):
            doubts.append(_not_used(self.label, "year", self.year_column.only, "year"))
        return factors, replace(
            fleet_on(ALL_ROADS),
            doubts=[*doubts, *self.doubts],
            notes=self.notes,
            by_road_class={road: fleet_on(road) for road in groups if road != ALL_ROADS},
        )

    def _between(self, road: str, group: str, weights: dict[int, float]) -> Amounts:
        """Blend shares and not amounts, so that a year with more traffic has no more weight."""
        shares: Amounts = {}
        for year, weight in weights.items():
            amounts = self.mixes[_Mix(road, group, year)]
            for vehicle, amount in amounts.items():
                shares[vehicle] = shares.get(vehicle, 0) + weight * amount / sum(amounts.values())
        return shares


def read_fleet(factors: FactorSet, name: str | InMemory) -> FleetFile:
    """Read a packaged fleet or the user's. A file has a suffix."""
    if isinstance(name, InMemory):
        return _read(factors, name, name.name, name.name)
    if Path(name).suffix:
        return _read(factors, Path(name), Path(name).name, name)
    if name.lower() not in FLEETS:
        if len(name) <= 3:  # a country's code, to which the nearest spelling is no guide
            raise InputError(
                f"There are no cars of a country {name!r}. Give a fleet file of your own, or one "
                f"of: {listing(countries())}."
            )
        raise unknown("fleet", name, [*FLEETS, *countries()])
    name = name.lower()
    file = _read(factors, Path(__file__).parent / "data" / f"{name}.csv", name, f"Fleet {name}")
    return replace(file, notes=_NOTES.get(name, []))


def _read(factors: FactorSet, path: Input, name: str, label: str) -> FleetFile:
    table = read_table(path, "fleet", _COLUMNS, optional=_OPTIONAL, pair=_COLUMNS)
    if not len(table):
        raise InputError(f"{label} has no rows. Give a vehicle and its share in each row.")
    vehicles, year_column = _vehicles(factors, table, label), read_years(table)
    roads, doubts = _road_classes(table, vehicles, year_column, label)
    shares = table.numbers("share")
    remedy = "Give its share of vehicle-km, or 0."
    table.refuse(~((shares >= 0) & (shares < 1e30)), "share", "is blank or negative", remedy)

    group = {each: group_of(factors.vehicles[factors.types_in(each)[0]]) for each in set(vehicles)}
    own = list(map(_Mix, roads, map(group.__getitem__, vehicles), year_column.of_row))
    dated = [mix for mix in dict.fromkeys(own) if mix.year]
    rows: dict[_Mix, dict[str, int]] = {}
    repeated = np.zeros(len(table), bool)
    for row, (mix, vehicle) in enumerate(zip(own, vehicles, strict=True)):
        # A row without a year stands in each year that its road class and group have.
        every_year = [] if mix.year else [each for each in dated if each[:2] == mix[:2]]
        for each in every_year or [mix]:
            if (first := rows.setdefault(each, {}).setdefault(vehicle, row)) != row:
                repeated[[first, row]] = True
    remedy = "Give each vehicle once, or once for each year and road_class."
    table.refuse(repeated, "vehicle", "is repeated", remedy)

    mixes = {mix: {key: float(shares[row]) for key, row in at.items()} for mix, at in rows.items()}
    for mix, amounts in mixes.items():
        if not any(amounts.values()):
            raise InputError(
                f"{label}: all shares of {_words(mix)} are 0. Give one above 0, or leave those "
                "rows out to keep the default."
            )
    doubts += _short_groups(mixes, float(shares.max()), label)
    return FleetFile(
        name, label, mixes, year_column, doubts, table.unused_note(_COLUMNS + _OPTIONAL)
    )


def _vehicles(factors: FactorSet, table: Table, label: str) -> list[str]:
    texts = table.text("vehicle")
    table.refuse(np.array(texts) == "", "vehicle", "is blank", "Name a vehicle.")
    return [
        vehicle_name(factors, text, f"{label}, {table.place(line)}")
        for text, line in zip(texts, table.lines, strict=True)
    ]


def _road_classes(
    table: Table, vehicles: list[str], year_column: YearColumn, label: str
) -> tuple[list[str], list[str]]:
    """Return each row's road class, and a warning if the column sets no rows apart."""
    cells = table.text("road_class") if "road_class" in table else [""] * len(table)
    named = {road_class_key(cell): cell for cell in cells if cell}
    if len(named) > _MOST_ROAD_CLASSES:
        raise InputError(
            f"{label} has {len(named):,} road classes, and the limit is {_MOST_ROAD_CLASSES}. "
            "For a mix of each link's own, give the network counts by class or a bev_share."
        )
    roads = list(map(road_class_key, cells))
    is_one_fleet = len(set(zip(vehicles, year_column.of_row, strict=True))) == len(table)
    if len(named) == 1 and ALL_ROADS not in named and (is_one_fleet or all(cells)):
        doubt = _not_used(label, "road_class", next(iter(named.values())), "road")
        remedy = f"To set that class apart, add rows whose road_class is {ALL_ROADS}."
        return [ALL_ROADS] * len(table), [f"{doubt} {remedy}"]
    return roads, []


def _short_groups(mixes: dict[_Mix, Amounts], largest: float, label: str) -> Iterator[str]:
    """Warn of shares that look like a part of a fleet: 30 % battery cars alone would be all."""
    whole = 1 if largest <= 1 else 100
    sums = {mix: sum(amounts.values()) for mix, amounts in mixes.items()} if largest <= 100 else {}
    short: dict[str, list[_Mix]] = {}
    for mix, total in sums.items():
        other = mix._replace(group="heavy" if mix.group == "light" else "light")
        both = total + sums.get(other, sums.get(other._replace(year=None), 0))
        if total < whole * (1 - _ROUNDING) and not math.isclose(both, whole, rel_tol=_ROUNDING):
            short.setdefault(mix.group, []).append(mix)
    for first, *others in short.values():
        more = f" So do {len(others)} more of its years or road classes." if others else ""
        yield (
            f"{label}: the shares of {_words(first)} sum to {sums[first]:g}, not {whole}, and are "
            f"scaled up to all of it, so any other vehicles must be listed too.{more}"
        )


def _words(mix: _Mix) -> str:
    road = "" if mix.road_class == ALL_ROADS else f" on {mix.road_class}"
    return f"{mix.group} traffic{road}" + (f" in {mix.year}" if mix.year else "")


def _not_used(label: str, column: str, value: str, meaning: str) -> str:
    return f"{label}: {column} is {value}, but is not used. The shares apply to every {meaning}."
