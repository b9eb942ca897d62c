"""What a factor set needs from the links, and the defaults that a run leant on, in words."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping

import numpy as np

from roadwear.arrays import Bools
from roadwear.emissions.factor_set import EURO7, FactorSet
from roadwear.emissions.factors import SETS, sets_that
from roadwear.emissions.fleet import ALL_ROADS, DEFAULT, Fleet
from roadwear.emissions.model import Model
from roadwear.emissions.situations import situation_index, situations
from roadwear.emissions.traffic import Traffic
from roadwear.emissions.vehicles import NO_ELECTRIC_HEAVY
from roadwear.errors import InputError
from roadwear.names import CLASSES, HEAVY, JOINT_SOURCE, STUDS, VEHICLE_GROUPS
from roadwear.text import listing

SIZE_OF_HEAVY = {"axles": ("truck",), "load_factor": HEAVY}
IDLE_MULTIPLIER = "The studded multiplier has no effect without studded_share"
# Says whether the axles or the load_factor of a class took the default.
Defaulted = Callable[[str, str], bool]


def check_fields(model: Model, fields: Collection[str]) -> None:
    """Refuse link fields that the factor set cannot act on, and ask for those that it needs."""
    factors = model.factors
    if "bev_share" in fields and not factors.select("battery"):
        others = " or ".join(sets_that(lambda other: other.select("battery")))
        raise InputError(
            f"bev_share is given, but {factors.name} has no battery cars. Use --factors {others}."
        )
    if "studded_share" in fields and not (
        STUDS in factors.sources or _studded_multipliers(factors)
    ):
        raise InputError(
            "studded_share is given, but not how much more road a studded tyre wears. "
            f"Set --studded-multiplier; {_studded_range(factors)}. A run may have --weather "
            "instead."
        )
    if (names := situations(factors)) and "traffic_situation" not in fields:
        raise InputError(
            f"{factors.name} needs the field traffic_situation, one of {listing(names)}. "
            "Add that column or, for a network, give --default traffic_situation=NAME. "
            f"`roadwear factors {factors.name if factors.name in SETS else 'FILE'}` describes them."
        )


def traffic_faults(model: Model, traffic: Traffic) -> Iterator[tuple[Bools, str, str, str]]:
    """Yield the links that the factor set cannot compute, with the field, reason and remedy."""
    field = "traffic_situation"
    if field in traffic.conditions and (names := situations(model.factors)):
        bad = (situation_index(model.factors, traffic.conditions[field]) < 0) & (traffic.aadt > 0)
        yield bad, field, "is blank or unknown", f"Use one of {listing(names)}."


def traffic_remarks(model: Model, traffic: Traffic) -> Iterator[tuple[Bools, str, str]]:
    """Yield the links that deserve a word, with "default" or "warning" and the sentence."""
    for text in method_warnings(model, traffic.conditions):
        yield traffic.aadt > 0, "warning", text.removesuffix(".")


def method_warnings(model: Model, fields: Collection[str]) -> list[str]:
    """Return the doubts about its files, and a warning if studs have a multiplier but no share."""
    found = model.doubts
    if "studded_share" not in fields and _studded_multipliers(model.factors):
        found.append(f"{IDLE_MULTIPLIER}.")
    return found


def assumptions(model: Model, fields: Collection[str], classes: Collection[str]) -> list[str]:
    """Describe the defaults behind a run that has these link fields and classes with traffic."""
    by_class = any(field.startswith("aadt_") for field in fields)
    factors = model.factors
    scopes = [name for name in CLASSES if name in classes] if by_class else VEHICLE_GROUPS
    vehicles = [name for name in model.fleet.vehicles if factors.vehicles[name] in classes]
    notes = [fleet_note(model, scopes, vehicles, has_battery_share="bev_share" in fields)]

    def defaulted(item: str, vehicle_class: str) -> bool:
        return item not in fields or vehicle_class not in SIZE_OF_HEAVY[item]

    return notes + method_notes(model, fields, vehicles, defaulted)


def fleet_note(
    model: Model, scopes: Collection[str], vehicles: Collection[str], has_battery_share: bool
) -> str:
    """Say how the classes or groups in `scopes` were divided among the types in `vehicles`."""
    factors, fleet = model.factors, model.fleet

    def mixes_of(fleet: Fleet) -> dict[str, dict[str, float]]:
        mixes = {scope: fleet.mix_of(factors, scope) for scope in scopes}
        return {scope: mix for scope, mix in mixes.items() if not mix.keys().isdisjoint(vehicles)}

    mixes = mixes_of(fleet)
    if fleet.name == DEFAULT and all(len(mix) == 1 for mix in mixes.values()):
        types = ", ".join(vehicle for mix in mixes.values() for vehicle in mix)
        absent = ["vans"] if "light" in scopes else []
        has_cars = "light" in scopes or "car" in scopes
        absent += ["battery cars"] if has_cars and not has_battery_share else []
        without = f"; no {' or '.join(absent)} are assumed" if absent else ""
        but = ", and battery cars as bev_share says" * (has_cars and has_battery_share)
        return f"Fleet: the reference vehicles {types or 'only'}{but}{without}."
    name = f"the mix of {factors.name}" if fleet.name == DEFAULT else fleet.name
    sentences = [f"Fleet: {name}, by vehicle-km."]
    for road, each in fleet.on_each_road.items():
        where = f"On {'other roads' if road == ALL_ROADS else road}, " * bool(fleet.by_road_class)
        if shares := _in_percent(mixes_of(each)):
            sentences.append(f"{(where + shares)[0].upper()}{(where + shares)[1:]}.")
    if fleet.country and {factors.vehicles[each] for each in mixes.get("light", ())} == {"car"}:
        sentences.append("All light traffic counts as cars, vans and two-wheelers too.")
    if has_battery_share:
        ages = ", and each type keeps its ages" if factors.select(EURO7) else ""
        sentences.append(f"Where bev_share is given, it sets the battery cars{ages}.")
    return " ".join(sentences)


def _in_percent(mixes: Mapping[str, Mapping[str, float]]) -> str:
    return "; ".join(
        f"{scope} is " + ", ".join(f"{100 * share:.3g} % {name}" for name, share in mix.items())
        for scope, mix in mixes.items()
    )


def method_notes(
    model: Model, fields: Collection[str], vehicles: Collection[str], defaulted: Defaulted
) -> list[str]:
    """Describe what the set assumes for the vehicle types with traffic, given these fields."""
    factors = model.factors
    notes = []
    battery_cars = {row.vehicle for row in factors.select("battery")}
    has_batteries = "bev_share" in fields or not battery_cars.isdisjoint(vehicles)
    if has_batteries and JOINT_SOURCE not in factors.sources:
        notes.append(f"{NO_ELECTRIC_HEAVY}: only cars have factors for battery drive.")
    scaled = [name for name in vehicles if _is_scaled_from_car(factors, name)]
    for vehicle in scaled:
        defaults = [
            f"{item} {row.value:g}"
            for item, row in factors.find("default", "", vehicle).items()
            if defaulted(item, factors.vehicles[vehicle])
        ]
        notes += [f"Defaults for {vehicle}: {', '.join(defaults)}."] if defaults else []
    unused = [name for name in SIZE_OF_HEAVY if name in fields and not scaled]
    if "traffic_situation" in fields and not situations(factors):
        unused.append("traffic_situation")
    if "pavement_factor" in fields and STUDS not in factors.sources:
        notes.append("pavement_factor has no effect without --weather.")
    if unused:
        notes.append(f"Given, but without effect in {factors.name} here: {listing(unused)}.")
    if "studded_share" in fields and STUDS not in factors.sources:
        times = listing(f"{value:g}" for value in _studded_multipliers(factors))
        notes.append(
            f"Studded tyres wear the road {times} times as fast, on light vehicles only; "
            f"{_studded_range(factors)}."
        )
    notes += [*model.fleet.notes, *(row.reference for row in factors.select("note"))]
    return notes + _gaps(model, vehicles)


def _gaps(model: Model, vehicles: Collection[str]) -> list[str]:
    """Name the vehicles for which a source lacks what it has for others."""
    known = ~np.isnan(np.array(list(model.multipliers.values())))
    carrier = dict(zip(model.parts, model.carrier_of_part, strict=True))
    notes = []
    for source in model.factors.sources:
        fullest = known[:, np.array(model.carrier_sources) == source].any(axis=1)
        own = {part.vehicle: each for part, each in carrier.items() if part.source == source}
        # No heavy vehicle has studs, so nothing of theirs is lacking.
        absent = [name for name in vehicles if name not in own and source != STUDS]
        partial = [
            name for name in vehicles if name in own and (fullest > known[:, own[name]]).any()
        ]
        for names, what in ((absent, source), (partial, f"some sizes or species of {source}")):
            if names:
                notes.append(f"Not estimated, and so in no total: {what} for {listing(names)}.")
    return notes


def _is_scaled_from_car(factors: FactorSet, vehicle: str) -> bool:
    return any(factors.rate_parameter(each, vehicle) == "heavy_scale" for each in factors.sources)


def _studded_multipliers(factors: FactorSet) -> list[float]:
    return [row.value for row in factors.select("studded") if not math.isnan(row.value)]


def _studded_range(factors: FactorSet) -> str:
    for row in factors.select("studded"):
        if not math.isnan(row.low):
            return f"the Guidebook gives {row.low:g} to {row.high:g}"
    return "see docs/method.md"
