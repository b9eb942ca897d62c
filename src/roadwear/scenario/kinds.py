"""The kinds of measure: the keys that each takes, and the action that they make."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, InstanceOf, ValidationError, WrapValidator

from roadwear.emissions.assumptions import check_fields
from roadwear.emissions.model import Model, Part
from roadwear.errors import InputError, unknown
from roadwear.files.paths import InMemory
from roadwear.names import CLASSES, HEAVY, STUDS, VEHICLE_GROUPS, plain
from roadwear.scenario.measures import Action, BatteryShare, FlowChange, Reduction, StuddedShare
from roadwear.settings.declaring import Section
from roadwear.text import listing

_CLASS_GROUPS = VEHICLE_GROUPS | {name: (name,) for name in CLASSES}


def _remedy(text: str, if_quoted: str = "") -> WrapValidator:
    """Say what to write, in place of pydantic's word on the one rule that failed."""

    def check(value: object, handler: Any, info: Any) -> Any:
        try:
            return handler(value)
        except ValidationError:
            more = if_quoted if isinstance(value, str) else ""
            raise ValueError(f"{info.field_name} is {value!r}. {text}{more}.") from None

    return WrapValidator(check)


def _between(lowest: int, highest: int) -> tuple[object, ...]:
    remedy = _remedy(f"Write a number from {lowest} to {highest}", ", without quotes")
    return Field(ge=lowest, le=highest), remedy


def _as_words(value: object) -> list[object]:
    values = value if isinstance(value, list | tuple) else [value]
    return [str(each) if type(each) is int else each for each in values]


_LIST = _remedy("List one or more names or whole numbers")
Names = Annotated[list[str], Field(min_length=1), BeforeValidator(_as_words), _LIST]
Text = Annotated[str, Field(min_length=1), _remedy('Write one name in "quotes"')]
Percent = Annotated[float, *_between(0, 100)]
Share = Annotated[float, *_between(0, 1)]


class Outline(Section, strict=True, str_strip_whitespace=True):
    """The keys of a whole scenario."""

    name: Text | None = None
    measure: Any = ()


class Kind(Section, strict=True, str_strip_whitespace=True):
    """The keys that every measure takes."""

    kind: Text
    name: Text | None = None
    zone: Text | InstanceOf[InMemory] | None = None
    zone_layer: Text | None = None
    road_class: Names | None = None
    link_id: Names | None = None

    @abstractmethod
    def action(self, model: Model, where: str) -> tuple[Action, str]:
        """Return what the measure does, and the same in words."""


class _OfVehicles(Kind):
    vehicles: Names | None = None

    def among(self, groups: Mapping[str, Sequence[str]], where: str) -> tuple[str, ...]:
        """Return the members of the groups that are listed, if any are."""
        for word in self.vehicles or ():
            if plain(word) not in groups:
                raise unknown("vehicle", word, groups, where)
        return tuple(dict.fromkeys(v for word in self.vehicles or () for v in groups[plain(word)]))

    def who(self, everyone: str = "all vehicles") -> str:
        return listing(self.vehicles or [everyone])


class _TrafficGrowth(_OfVehicles):
    percent: Annotated[float, *_between(-100, 1000)]

    def action(self, model: Model, where: str) -> tuple[Action, str]:
        growth = FlowChange(self.among(_CLASS_GROUPS, where) or CLASSES, 1 + self.percent / 100)
        return growth, f"Traffic of {self.who()} changes by {self.percent:+g} %"


class _BevShare(Kind):
    share: Share

    def action(self, model: Model, where: str) -> tuple[Action, str]:
        _require_field(model, "bev_share", where)
        return BatteryShare(self.share), f"Battery cars make up {100 * self.share:g} % of cars"


class _StuddedShare(Kind):
    share: Share

    def action(self, model: Model, where: str) -> tuple[Action, str]:
        _require_field(model, "studded_share", where)
        text = f"Studded tyres make up {100 * self.share:g} % of the year's light traffic"
        return StuddedShare(self.share), text


def _require_field(model: Model, field: str, where: str) -> None:
    try:  # with the one field that a set may need, which the network is asked for elsewhere
        check_fields(model, [field, "traffic_situation"])
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


class _HeavyBan(_OfVehicles):
    def action(self, model: Model, where: str) -> tuple[Action, str]:
        return self.cut(100, "is banned", where)

    def cut(self, percent: float, change: str, where: str) -> tuple[Action, str]:
        groups = {name: _CLASS_GROUPS[name] for name in ("heavy", *HEAVY)}
        cut = FlowChange(self.among(groups, where) or HEAVY, 1 - percent / 100)
        return cut, f"Traffic of {self.who('trucks and buses')} {change}"


class _HeavyCut(_HeavyBan):
    percent: Percent

    def action(self, model: Model, where: str) -> tuple[Action, str]:
        return self.cut(self.percent, f"is cut by {self.percent:g} %", where)


class _Reduction(_OfVehicles):
    source: Text
    percent: Percent
    share: Share = 1.0

    def action(self, model: Model, where: str) -> tuple[Action, str]:
        source, class_of = plain(self.source), model.factors.vehicles
        if source not in model.factors.sources:
            raise unknown("source", self.source, model.factors.sources, where)
        groups = {
            name: [vehicle for vehicle in class_of if class_of[vehicle] in classes]
            for name, classes in _CLASS_GROUPS.items()
        }
        for vehicle in class_of:  # car_bev_small also answers to car_bev
            for name in dict.fromkeys(["_".join(vehicle.split("_")[:2]), vehicle]):
                groups.setdefault(name, []).append(vehicle)
        # Studs wear the road, so a harder one holds against them too.
        sources = (source, STUDS) if source == "road" and STUDS in model.sources else (source,)
        listed = self.among(groups, where) if self.vehicles else class_of
        parts = tuple(Part(*each) for each in product(sources, listed) if each in model.parts)
        some = "" if self.share == 1 else f"{100 * self.share:g} % of "
        what = f"{source.capitalize()} emissions{', with those of studs,' * (len(sources) > 1)}"
        text = f"{what} fall by {self.percent:g} % for {some}{self.who()}"
        return Reduction(parts, 1 - self.share * self.percent / 100), text


KINDS: dict[str, type[Kind]] = {
    "traffic_growth": _TrafficGrowth,
    "bev_share": _BevShare,
    "studded_share": _StuddedShare,
    "heavy_ban": _HeavyBan,
    "heavy_cut": _HeavyCut,
    "reduction": _Reduction,
}
