"""A table of mileage without a network: read it and check it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from roadwear.arrays import Bools, Floats, Ints
from roadwear.emissions.factor_set import FactorSet
from roadwear.emissions.fleet import WORDS_FOR_ALL_ROADS
from roadwear.emissions.link_fields import CONDITIONS, LINK_FIELDS, NUMERIC_FIELDS
from roadwear.emissions.vehicles import vehicle_name
from roadwear.errors import InputError
from roadwear.files.paths import Input
from roadwear.names import BURNT_SOURCES, CLASSES, HEAVY, plain
from roadwear.tables.countries import chosen_country, countries_in
from roadwear.tables.reading import Table, read_table
from roadwear.text import listing

_MILEAGE = ("vehicle_km", "vehicles", "km_per_vehicle")
_BURNT = {source: f"{source}_tonnes" for source in BURNT_SOURCES}
_LABELS = ("country", "year", "road_type")
_OPTIONAL = (*_MILEAGE, "speed_kmh", *_LABELS, *_BURNT.values(), *CONDITIONS)
_LARGEST_AMOUNT = 1e15  # some ten times the km that the world drives in a year


@dataclass(frozen=True)
class Activity:
    """The checked rows of an activity table."""

    table: Table
    scopes: tuple[str, ...]  # the types, classes and groups that rows name
    scope: Ints  # each row's place in `scopes`
    country: NDArray[np.str_] | None
    year: Ints | None
    road_type: NDArray[np.str_]  # blank for all roads
    vehicle_km: Floats  # zero in a row that has only fuel or oil
    speed_kmh: Floats
    conditions: dict[str, NDArray[Any]]
    burnt_kg: dict[str, Floats]  # by source; NaN where a row does not say
    unused: tuple[str, ...]  # columns

    def rows_of(self, *scopes: str) -> Bools:
        """Mark the rows that name one of some vehicles."""
        marked: Bools = np.isin(self.scopes, scopes)[self.scope]
        return marked

    @property
    def group(self) -> Ints:
        """A number for each row's country and year, which rises with the two in that order."""
        group = np.zeros(len(self.scope), np.int64)
        for labels in (self.country, self.year):
            if labels is not None:
                distinct, place = np.unique(labels, return_inverse=True)
                group = group * len(distinct) + place
        return group

    def take(self, rows: Ints | Bools) -> "Activity":
        """Return some rows. `scopes` stays that of the whole table."""
        return replace(
            self,
            table=self.table.take(rows),
            scope=self.scope[rows],
            country=None if self.country is None else self.country[rows],
            year=None if self.year is None else self.year[rows],
            road_type=self.road_type[rows],
            vehicle_km=self.vehicle_km[rows],
            speed_kmh=self.speed_kmh[rows],
            conditions={name: values[rows] for name, values in self.conditions.items()},
            burnt_kg={source: kg[rows] for source, kg in self.burnt_kg.items()},
        )

    def split(self) -> "list[Activity]":
        """Return the rows of each country and year apart, in order."""
        group = self.group
        order = np.argsort(group, kind="stable")
        return list(map(self.take, np.split(order, np.flatnonzero(np.diff(group[order])) + 1)))

    def select(self, country: str | None, year: int | None) -> "Activity":
        """Return the rows of one country and year. None will do where the table has only one.

        A table without such a column stands for whichever is asked for.
        """
        chosen, where = self.of_country(country), str(self.table.path)
        where += "" if chosen.country is None else f" ({chosen.country[0]})"
        return chosen.of_year(year, where)

    def of_country(self, country: str | None) -> "Activity":
        """Return the rows of one country, as `select` does."""
        if self.country is None:
            return self
        label = chosen_country(self.table.path, self.country.tolist(), country)
        return self.take(self.country == label)

    def of_year(self, year: int | None, where: str = "") -> "Activity":
        """Return the rows of one year, as `select` does. `where` names the rows in messages."""
        if self.year is None:
            return self
        years, where = np.unique(self.year).tolist(), where or str(self.table.path)
        if year is None and len(years) > 1:
            raise InputError(f"{where} has the years {listing(years, 70)}. Choose one with --year.")
        if year is not None and year not in years:
            raise InputError(
                f"{where} has no rows for {year}. Add them, or set --year to {listing(years, 70)}."
            )
        return self.take(self.year == (year or years[0]))


def only_year(source: Input) -> int | None:
    """Return the year of an activity table that has one, and no other."""
    table = read_table(source, "activity table", ("vehicle",), optional=_OPTIONAL)
    years = np.unique(_years(table)).tolist() if "year" in table else []
    return years[0] if len(years) == 1 else None


def read_activity(source: Input, factors: FactorSet) -> Activity:
    """Read what a factor set needs from a file or a DataFrame."""
    table = read_table(source, "activity table", ("vehicle",), optional=_OPTIONAL)
    if not len(table):
        raise InputError(f"{table.path} has no rows. Give a vehicle and its vehicle_km on each.")
    scopes, scope = _vehicles(table, factors)
    burnt_kg = {
        source: _amounts(table, column) * 1000
        for source, column in _BURNT.items()
        if column in table and source in factors.sources
    }
    vehicle_km = _mileage(table, burnt_kg)
    needs_speed = bool(factors.select("speed"))
    is_heavy = np.array([_is_heavy(factors, each) for each in scopes])[scope]
    conditions = {name: _condition(table, name, is_heavy) for name in CONDITIONS if name in table}
    is_car_type = [each in factors.types_in("car") and each not in CLASSES for each in scopes]
    if "bev_share" in conditions:
        bad = np.array(is_car_type)[scope] & (conditions["bev_share"] > 0)
        remedy = "Blank it there, or name the class car."
        table.refuse(bad, "bev_share", "is given for one type of car", remedy)
    used = {"vehicle", *_LABELS, *_MILEAGE, *CONDITIONS, *map(_BURNT.get, burnt_kg)}
    used |= {"speed_kmh"} if needs_speed else set()
    return Activity(
        table,
        scopes,
        scope,
        countries_in(table),
        _years(table) if "year" in table else None,
        np.where(np.isin(roads := road_types(table), WORDS_FOR_ALL_ROADS), "", roads),
        vehicle_km,
        _speeds(table, vehicle_km > 0) if needs_speed else np.full(len(table), np.nan),
        conditions,
        burnt_kg,
        tuple(header for header in table.cells if plain(header) not in used),
    )


def road_types(table: Table) -> NDArray[np.str_]:
    """Return each row's road type in plain spelling, or blanks."""
    if "road_type" not in table:
        return np.full(len(table), "")
    texts, inverse = np.unique(table.text("road_type"), return_inverse=True)
    return np.array(list(map(plain, texts)), str)[inverse]


def _vehicles(table: Table, factors: FactorSet) -> tuple[tuple[str, ...], Ints]:
    texts, first, inverse = np.unique(table.text("vehicle"), return_index=True, return_inverse=True)
    table.refuse((texts == "")[inverse], "vehicle", "is blank", "Name a vehicle in every row.")
    names = {
        place: vehicle_name(
            factors, str(texts[place]), f"{table.path}, {table.place(table.lines[row])}"
        )
        for row, place in sorted(zip(first.tolist(), range(len(texts)), strict=True))
    }
    scopes = tuple(dict.fromkeys(names.values()))
    return scopes, np.array([scopes.index(names[place]) for place in range(len(texts))])[inverse]


def _is_heavy(factors: FactorSet, scope: str) -> bool:
    return factors.vehicles[factors.types_in(scope)[0]] in HEAVY


def _amounts(table: Table, column: str) -> Floats:
    if column not in table:
        return np.full(len(table), np.nan)
    values = table.numbers(column, units={})
    table.refuse(values < 0, column, "is negative", "Give 0 or more.")
    table.refuse(values > _LARGEST_AMOUNT, column, "is too large", "Check its unit.")
    return values


def _mileage(table: Table, burnt_kg: dict[str, Floats]) -> Floats:
    has_product = "vehicles" in table and "km_per_vehicle" in table
    if "vehicle_km" not in table and not has_product:
        raise InputError(
            f"{table.path} has no column vehicle_km, nor both vehicles and km_per_vehicle. "
            f"Its columns are {listing(table.cells)}. Add or rename one."
        )
    stated, count, each = (_amounts(table, column) for column in _MILEAGE)
    product = np.where(count == 0, 0, count * each)
    remedy = "Correct it, or blank one of the two."
    differs = np.abs(stated - product) > 0.01 * product
    table.refuse(differs, "vehicle_km", "is not vehicles × km_per_vehicle", remedy)
    vehicle_km = np.where(np.isnan(stated), product, stated)

    blank = np.isnan(vehicle_km)
    for kg in burnt_kg.values():
        blank &= np.isnan(kg) | ~np.isnan(count) | ~np.isnan(each)
    if has_product:
        table.refuse(blank & ~np.isnan(each), "vehicles", "is blank", "Give it, or 0.")
        lacks = blank & (~np.isnan(count) | ("vehicle_km" not in table))
        table.refuse(lacks, "km_per_vehicle", "is blank", "Give it, or 0.")
    table.refuse(blank, "vehicle_km", "is blank", "Give the km that are driven, or 0.")
    return np.nan_to_num(vehicle_km)


def _speeds(table: Table, moving: Bools) -> Floats:
    if "speed_kmh" not in table:
        if not moving.any():
            return np.full(len(table), np.nan)
        raise InputError(
            f"{table.path} has no column speed_kmh, which Tier 2 needs. Its columns are "
            f"{listing(table.cells)}. Add the mean speed of each row, or use --tier 1."
        )
    speed, highest = table.numbers("speed_kmh"), NUMERIC_FIELDS["speed_kmh"].highest
    bad = moving & ~((speed > 0) & (speed <= highest))
    remedy = f"Give the mean speed, above 0 and up to {highest}."
    table.refuse(bad, "speed_kmh", "is blank or out of range", remedy)
    return np.where(moving, speed, np.nan)  # a row without mileage may hold a no-data code


def _years(table: Table) -> Ints:
    year = table.numbers("year", units={})
    is_year = (year >= 1900) & (year <= 2200) & (year == np.round(year))
    table.refuse(~is_year, "year", "is not a year", "Write one like 2023 in every row.")
    return year.astype(np.int64)


def _condition(table: Table, name: str, is_heavy: Bools) -> NDArray[Any]:
    if name not in NUMERIC_FIELDS:
        return np.array(table.text(name), object)
    applies = LINK_FIELDS[name].is_about(light=~is_heavy, heavy=is_heavy)
    lowest, highest, units = NUMERIC_FIELDS[name]
    values = np.where(applies, table.numbers(name), np.nan)
    remedy = f"Give a number from {lowest} to {highest}"
    remedy += ", or a percentage with its % sign." if "percent" in units else "."
    table.refuse((values < lowest) | (values > highest), name, "is out of range", remedy)
    return values
