"""A factor set: one table, with a row for each number."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from roadwear.names import ANY_TIER_SOURCES, STUDS, group_of

# The ways to state what a vehicle emits or burns per km. Each chooses a formula.
RATE_PARAMETERS = ("tsp", "wear_rate", "heavy_scale", "measured", "burnt")
EURO7 = "euro7"  # the rows that a country's fleet adds


class Factor(NamedTuple):
    """One number. A blank `vehicle` means all; NaN means that there is no figure."""

    parameter: str
    source: str
    vehicle: str
    item: str
    value: float
    low: float
    high: float
    unit: str
    reference: str


@dataclass(frozen=True)
class FactorSet:
    """A named table of factors."""

    name: str
    rows: tuple[Factor, ...]

    @cached_property
    def vehicles(self) -> dict[str, str]:
        """The class of each vehicle type."""
        return {row.vehicle: row.item for row in self.select("vehicle")}

    @cached_property
    def sources(self) -> tuple[str, ...]:
        """The sources that the set estimates."""
        present = {row.source for row in self.rows if row.parameter in RATE_PARAMETERS}
        return tuple(source for source in ANY_TIER_SOURCES if source in present)

    def select(self, parameter: str) -> list[Factor]:
        """Return all rows of one parameter."""
        return [row for row in self.rows if row.parameter == parameter]

    def has(self, parameter: str, source: str) -> bool:
        """Return whether a source has rows of a parameter, for any vehicle."""
        return any(key[:2] == (parameter, source) for key in self._index)

    def scopes(self, vehicle: str) -> tuple[str, ...]:
        """Return the names that stand for a vehicle type, from the widest to its own."""
        vehicle_class = self.vehicles[vehicle]
        return ("", group_of(vehicle_class), vehicle_class, vehicle)

    def types_in(self, scope: str) -> list[str]:
        """Return the vehicle types that a type, a class, `light`, `heavy` or a blank stands for."""
        return [vehicle for vehicle in self.vehicles if scope in self.scopes(vehicle)]

    def find(self, parameter: str, source: str, vehicle: str) -> dict[str, Factor]:
        """Return the rows that apply to a vehicle type, by item.

        A row for the type beats one for its class, for light or heavy traffic, and for all.
        """
        found: dict[str, Factor] = {}
        for scope in self.scopes(vehicle):
            found |= self._index.get((parameter, source, scope), {})
        return found

    def value(self, parameter: str, source: str, vehicle: str, item: str = "") -> float:
        """Return the number that applies to a vehicle type, or NaN if there is none."""
        row = self.find(parameter, source, vehicle).get(item)
        return math.nan if row is None else row.value

    def left_by_euro7(self, source: str, vehicle: str) -> float:
        """Return the share of a type's wear that the limits for new cars leave."""
        row = self.find(EURO7, source, vehicle).get("")
        return 1.0 if row is None else row.value

    def studs_matter(self, source: str, vehicle: str) -> bool:
        """Return whether the share of studded tyres bears on a source of a vehicle type."""
        if STUDS in self.sources:
            return source in ("road", STUDS) and bool(self.rate_parameter(STUDS, vehicle))
        return not math.isnan(self.value("studded", source, vehicle))

    def rate_parameter(self, source: str, vehicle: str) -> str | None:
        """Return which of the `RATE_PARAMETERS` applies, or None if nothing is estimated."""
        for scope in reversed(self.scopes(vehicle)):
            for parameter in RATE_PARAMETERS:
                if (parameter, source, scope) in self._index:
                    return parameter
        return None

    @cached_property
    def _index(self) -> dict[tuple[str, str, str], dict[str, Factor]]:
        index: dict[tuple[str, str, str], dict[str, Factor]] = {}
        for row in self.rows:
            index.setdefault((row.parameter, row.source, row.vehicle), {})[row.item] = row
        return index


def doubt(text: str) -> Factor:
    """Return a row that holds a warning for each run that uses the set."""
    return note(text)._replace(parameter="doubt")


def note(text: str, source: str = "") -> Factor:
    """Return a row that holds a sentence for the summary of each run that uses the set."""
    return Factor("note", source, "", "", math.nan, math.nan, math.nan, "", text)
