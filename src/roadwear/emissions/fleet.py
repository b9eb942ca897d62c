"""How traffic divides into classes, and classes into a factor set's vehicle types."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from roadwear.emissions.factor_set import FactorSet
from roadwear.names import CLASSES, VEHICLE_GROUPS, group_of, plain
from roadwear.text import listing, one_line

DEFAULT = "default"
ALL_ROADS = "all"  # the road class of the shares that hold wherever no others do
WORDS_FOR_ALL_ROADS = (ALL_ROADS, "all_roads", "total", "sum")
# The condition that holds each link's key of `Fleet.on_each_road`. It is stored beside the label
# road_class, which is the user's to edit in a result.
FLEET_ROAD_CLASS = "fleet_road_class"


@dataclass(frozen=True)
class Fleet:
    """Shares of vehicle-km."""

    name: str
    class_shares: dict[str, float]  # of light traffic for light classes, of heavy for heavy
    type_shares: dict[str, float]  # of the type's own class
    doubts: Sequence[str] = ()  # about where it came from, as are the notes
    notes: Sequence[str] = ()
    # Of light and heavy, those whose mix of classes a table gave. The others have a default.
    stated_groups: Sequence[str] = field(default=(), compare=False)
    is_from_rows: bool = field(default=False, compare=False)  # and not the default throughout
    # The fleets of some road classes. The shares above are those of all other roads.
    by_road_class: Mapping[str, "Fleet"] = field(default_factory=dict)
    country: str = ""  # the code of the country whose cars it models

    @property
    def on_each_road(self) -> dict[str, "Fleet"]:
        """The fleet of each road class, and last that of `ALL_ROADS`."""
        return {**self.by_road_class, ALL_ROADS: self}

    @property
    def vehicles(self) -> list[str]:
        """The types that have a share of their class on any road."""
        fleets = self.on_each_road.values()
        return list(dict.fromkeys(vehicle for each in fleets for vehicle in each.type_shares))

    def with_classes(self, vehicle_km: Mapping[str, float]) -> "Fleet":
        """Return the fleet with another mix of classes, in the groups for which it states none.

        >>> from roadwear.emissions.factors import load_factors
        >>> fleet = make_fleet(load_factors("emep2023"), "", {"truck": 1})
        >>> fleet.with_classes({"car": 30, "lcv": 10, "bus": 5}).class_shares
        {'truck': 1.0, 'car': 0.75, 'lcv': 0.25}
        >>> cars = make_fleet(load_factors("emep2023"), "", {"car_bev_small": 1})
        >>> cars.with_classes({"car": 30, "lcv": 10}).class_shares["lcv"]
        0.25
        """
        free = {
            name: km for name, km in vehicle_km.items() if group_of(name) not in self.stated_groups
        }
        return replace(
            self,
            class_shares=_laid_over(self.class_shares, free, group_of),
            by_road_class={
                road: fleet.with_classes(vehicle_km) for road, fleet in self.by_road_class.items()
            },
        )

    def mix_of(self, factors: FactorSet, scope: str) -> dict[str, float]:
        """Return the shares of the types in a class, in `light` or `heavy`, or in one type."""
        if scope in factors.vehicles and scope not in CLASSES:
            return {scope: 1.0}
        mix = {}
        for vehicle in factors.types_in(scope):
            weight = 1 if scope in CLASSES else self.class_shares.get(factors.vehicles[vehicle], 0)
            mix[vehicle] = weight * self.type_shares.get(vehicle, 0.0)
        return {vehicle: share for vehicle, share in mix.items() if share}

    def road_remark(self, road: str, column: str) -> tuple[str, str]:
        """Say what holds for a key of `on_each_road`, as a "default" or as a "warning"."""
        if road != ALL_ROADS:
            return "default", one_line(f"The fleet for {road} applies")
        start = f"{column} is blank or not in the fleet's table, so"
        if self.is_from_rows:
            return "default", f"{start} its rows for all roads apply"
        return "warning", f"{start} the default fleet applies, for want of rows for all roads"

    def unused_roads(self, present: Collection[str]) -> list[str]:
        """Warn of the road classes that nothing has, which may be misspelt."""
        unused = listing(one_line(road) for road in self.by_road_class if road not in present)
        warning = f"No road is of the class {unused}, so its rows in {self.name} are unused."
        return [warning] * bool(unused)

    def to_record(self) -> dict[str, Any]:
        """Return what a stored result needs of it. The notes are in run.json.

        Release 0.1.0 stumbles over a later key, and so opens only what it can emit again.
        """
        by_road = {road: fleet.to_record() for road, fleet in self.by_road_class.items()}
        later = {"by_road_class": by_road, "country": self.country}
        first = {key: vars(self)[key] for key in ("name", "class_shares", "type_shares", "doubts")}
        return first | {key: value for key, value in later.items() if value}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Fleet":
        """Rebuild a fleet from `to_record`."""
        stored = record.get("by_road_class", {})
        by_road = {road: cls.from_record(each) for road, each in stored.items()}
        return replace(cls(**record), by_road_class=by_road)


def plain_code(label: object) -> str:
    """Spell a label as it is compared. Spreadsheets write 3 as 3.0.

    >>> plain_code("Trunk road"), plain_code("2020.0")
    ('trunk_road', '2020')
    """
    return re.sub(r"^(\d+)[.,]0+$", r"\1", plain(label))


def road_class_key(label: str | None) -> str:
    """Spell a road class as `Fleet.by_road_class` does. A blank stands for `ALL_ROADS`."""
    key = plain_code(label or "")
    return ALL_ROADS if key in ("", *WORDS_FOR_ALL_ROADS) else key


def default_fleet(factors: FactorSet) -> Fleet:
    """Return the set's own mix; without one, cars for light traffic and trucks for heavy."""
    types = {row.vehicle: row.value for row in factors.select("vehicle")}
    classes = _normalised(
        {row.vehicle: row.value for row in factors.select("class_share")}, group_of
    )
    stated = set(map(group_of, classes))
    fallback = {name: 1.0 for name in ("car", "truck") if group_of(name) not in stated}
    return Fleet(DEFAULT, fallback | classes, _normalised(types, factors.vehicles.__getitem__))


def make_fleet(factors: FactorSet, name: str, shares: Mapping[str, float]) -> Fleet:
    """Return the fleet for amounts of vehicle-km by type or class.

    A class or group that they leave out keeps the set's default.

    >>> from roadwear.emissions.factors import load_factors
    >>> fleet = make_fleet(load_factors("emep2023"), "", {"car": 6, "car_bev_small": 2, "lcv": 2})
    >>> fleet.class_shares, fleet.type_shares["car_bev_small"]
    ({'truck': 1.0, 'car': 0.8, 'lcv': 0.2}, 0.25)
    """
    default = default_fleet(factors)
    types: dict[str, float] = {}
    classes: dict[str, float] = {}
    for scope, amount in shares.items():
        for vehicle, share in default.mix_of(factors, scope).items() if amount else ():
            types[vehicle] = types.get(vehicle, 0) + amount * share
            vehicle_class = factors.vehicles[vehicle]
            classes[vehicle_class] = classes.get(vehicle_class, 0) + amount * share
    return Fleet(
        name,
        _laid_over(default.class_shares, classes, group_of),
        _laid_over(default.type_shares, types, factors.vehicles.__getitem__),
        stated_groups=_stated_groups(factors, shares),
        is_from_rows=bool(shares),
    )


def _stated_groups(factors: FactorSet, scopes: Collection[str]) -> tuple[str, ...]:
    """Types of one class alone, such as kinds of car, say nothing of the other classes."""
    typed = {factors.vehicles[scope] for scope in scopes if scope in factors.vehicles}
    return tuple(
        group
        for group, classes in VEHICLE_GROUPS.items()
        if any(name in scopes for name in classes) or len(typed.intersection(classes)) > 1
    )


def _laid_over(
    shares: Mapping[str, float], amounts: Mapping[str, float], group: Callable[[str], str]
) -> dict[str, float]:
    """Return shares in which each group that has amounts is divided as those are."""
    new = _normalised(amounts, group)
    groups = set(map(group, new))
    return {name: share for name, share in shares.items() if group(name) not in groups} | new


def _normalised(amounts: Mapping[str, float], group: Callable[[str], str]) -> dict[str, float]:
    """Return the amounts above zero as shares of their own group."""
    return {
        name: amount / sum(other for each, other in amounts.items() if group(each) == group(name))
        for name, amount in amounts.items()
        if amount > 0
    }


def battery_split(factors: FactorSet, fleet: Fleet) -> tuple[dict[str, float], dict[str, float]]:
    """Return the mix of battery cars and the mix of other cars, each summing to 1.

    A side that the fleet lacks takes the set's reference vehicle. Both are needed where a link
    gives its own `bev_share`.
    """
    reference = {row.vehicle: row.value for row in factors.select("battery")}
    cars = [vehicle for vehicle, kind in factors.vehicles.items() if kind == "car"]

    def mix(vehicles: list[str], fallback: dict[str, float]) -> dict[str, float]:
        shares = fleet.type_shares if any(map(fleet.type_shares.get, vehicles)) else fallback
        present = {vehicle: shares[vehicle] for vehicle in vehicles if shares.get(vehicle)}
        return {vehicle: share / sum(present.values()) for vehicle, share in present.items()}

    others = [vehicle for vehicle in cars if vehicle not in reference]
    return mix(list(reference), reference), mix(others, default_fleet(factors).type_shares)
