"""A fleet over the years, for `roadwear factors --fleet`."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from roadwear.emissions.factor_set import FactorSet
from roadwear.emissions.fleet import Fleet
from roadwear.fleets.euro7 import pm10_mg_per_km
from roadwear.fleets.files import FleetFile
from roadwear.fleets.national import YEARS, NationalCars
from roadwear.method.choosing import Method
from roadwear.names import VEHICLE_GROUPS, WEAR_SOURCES
from roadwear.tables.writing import NOT_ESTIMATED
from roadwear.text import aligned

_STEP_YEARS = 5


class FleetTable(NamedTuple):
    """A row for each year and road class: shares of vehicle-km, and the PM10 of the mean car."""

    title: str
    header: list[str]
    rows: list[list[str | float]]
    notes: list[str]
    warnings: list[str]

    def lines(self) -> list[str]:
        """Lay it out for the terminal, with the units in the title."""
        header = [name.removesuffix("_percent").partition("_pm10")[0] for name in self.header]
        labels = sum(isinstance(cell, str) for cell in self.rows[0])
        table = aligned([header, *(list(map(_text, row)) for row in self.rows)], labels)
        return [self.title, "", *(f"  {line}" for line in table)]


def fleet_table(method: Method, every_year: bool) -> FleetTable:
    """Return the fleet in the year that is named, or else in those that it has."""
    by_year = {year: method.in_year(year) for year in _years(method, every_year)}
    factors, last = list(by_year.values())[-1]
    scopes = ["car"] if last.country else list(VEHICLE_GROUPS)
    cells: list[dict[str, str | float]] = []
    for year, (factors, fleet) in by_year.items():
        for road, each in fleet.on_each_road.items():
            row: dict[str, str | float] = {"year": str(year)} if year else {}
            row |= {"road_class": road} if fleet.by_road_class else {}
            mixes = (each.mix_of(factors, scope) for scope in scopes)
            row |= {f"{name}_percent": 100 * mix[name] for mix in mixes for name in mix}
            cells.append(row | _of_mean_car(factors, each))
    in_order = ["year", "road_class", *(f"{name}_percent" for name in factors.vehicles)]
    header = [key for key in in_order if any(key in row for row in cells)]
    header += _of_mean_car(factors, last)
    what = "car-km" if last.country else "light or of heavy vehicle-km"
    title = (
        f"Fleet {last.country or method.settings.fleet}: each type in % of {what}.\n"
        f"Each source is the PM10 of the mean car in mg/km, by {factors.name}, before the speed "
        "correction."
    )
    rows = [[row.get(key, 0.0) for key in header] for row in cells]
    doubts = dict.fromkeys(text for _, fleet in by_year.values() for text in fleet.doubts)
    return FleetTable(title, header, rows, list(last.notes), list(doubts))


def _years(method: Method, every_year: bool) -> Sequence[int | None]:
    if method.settings.year:
        return [method.settings.year]
    if isinstance(method.fleets, NationalCars):
        return YEARS if every_year else YEARS[::_STEP_YEARS]
    given = method.fleets.year_column.years if isinstance(method.fleets, FleetFile) else []
    if not given:
        return [None]
    return range(given[0], given[-1] + 1) if every_year else given


def _of_mean_car(factors: FactorSet, fleet: Fleet) -> dict[str, float]:
    cars = fleet.mix_of(factors, "car").items()
    return {
        f"{source}_pm10_mg_per_km": sum(
            share * pm10_mg_per_km(factors, source, car) for car, share in cars
        )
        for source in WEAR_SOURCES
    }


def _text(cell: str | float) -> str:
    if isinstance(cell, str):
        return cell
    return NOT_ESTIMATED if math.isnan(cell) else f"{cell:.2f}"
