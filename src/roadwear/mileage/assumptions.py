"""What an inventory assumed of its vehicles and factors, and its doubts about them, in words."""

from collections.abc import Iterator, Sequence

import numpy as np

from roadwear.emissions.assumptions import fleet_note, method_notes, method_warnings
from roadwear.emissions.factor_set import EURO7
from roadwear.emissions.model import Model
from roadwear.export.clrtap.nfr_table import left_out_note
from roadwear.fleets.countries import find_country
from roadwear.mileage.activity import Activity
from roadwear.mileage.settings import InventorySettings
from roadwear.mileage.years import Year, fleet_roads
from roadwear.names import CLASSES, VEHICLE_GROUPS
from roadwear.text import counted, listing, percent


def assumptions_of(
    settings: InventorySettings, activity: Activity, years: Sequence[Year]
) -> list[str]:
    """Describe the method. Where that follows the years, it is told for the first and the last."""
    vehicles = list(dict.fromkeys(vehicle for year in years for vehicle in year.vehicles))
    in_order = sorted(years, key=lambda each: each.year or 0)
    first, model, fields = in_order[0].model, in_order[-1].model, activity.conditions

    def defaulted(item: str, vehicle_class: str) -> bool:
        moving = activity.vehicle_km > 0
        own = activity.rows_of(vehicle_class, *model.factors.types_in(vehicle_class)) & moving
        mixed = activity.rows_of("heavy") & moving
        if item not in fields or (mixed.any() and (item, vehicle_class) == ("axles", "bus")):
            return True
        return bool(np.isnan(fields[item][own | mixed]).any())

    notes = []
    if wide := _divided_scopes(model, activity, settings.tier):
        has_share = "bev_share" in fields
        notes += [fleet_note(each, wide, vehicles, has_share) for each in (first, model)]
    elif settings.fleet:
        but = " but through Euro 7" if model.factors.select(EURO7) else ""
        notes.append(f"The fleet has no effect{but}, as no row names a vehicle that it divides.")
    notes += [text for kind, text in _road_remarks(model, activity) if kind == "default"]
    for year in (in_order[-1], in_order[0]):
        # A type that is only in other years' fleets is no gap in this one.
        own = {*year.vehicles, *(part.vehicle for part in year.model.parts)}
        notes += method_notes(year.model, fields, [v for v in vehicles if v in own], defaulted)
    if settings.tier == 1:
        notes.append("Tier 1 has one factor for each class, whatever its types, speed or load.")
    if activity.unused:
        notes.append(f"Columns that are not used: {listing(activity.unused)}.")
    return list(dict.fromkeys(notes)) + (left_out_note(model) if settings.nfr else [])


def warnings_of(activity: Activity, years: Sequence[Year]) -> list[str]:
    """Return the doubts about the method of all years, each once."""
    model = years[-1].model
    found = [text for each in years for text in method_warnings(each.model, activity.conditions)]
    found += [text for kind, text in _road_remarks(model, activity) if kind == "warning"]
    labels = dict.fromkeys(each.country for each in years if each.country)
    code = model.fleet.country
    if code and (others := [each for each in labels if find_country(each) != find_country(code)]):
        found.append(
            f"The cars of {code} stand for those of {listing(others, 10)}. To give a country "
            "its own, name it in both --country and --fleet."
        )
    return list(dict.fromkeys(found))


def _divided_scopes(model: Model, activity: Activity, tier: int = 2) -> list[str]:
    """Return the names in the table that the fleet divides. In Tier 1 it divides no class."""
    wide = (*VEHICLE_GROUPS, *(CLASSES if tier == 2 else ()))
    return [each for each in activity.scopes if each in wide and each not in model.factors.vehicles]


def _road_remarks(model: Model, activity: Activity) -> Iterator[tuple[str, str]]:
    """Tally the rows that take each of a fleet's road classes, and those that take none."""
    fleet = model.fleet
    if not fleet.by_road_class:
        return
    roads = fleet_roads(fleet, activity)
    is_divided = activity.rows_of(*_divided_scopes(model, activity))
    for road in fleet.on_each_road:
        rows = is_divided & (roads == road)
        if road in fleet.by_road_class or rows.any():
            kind, text = fleet.road_remark(road, "road_type")
            km = float(activity.vehicle_km[rows].sum())
            share = percent(km / activity.vehicle_km.sum() if km else 0)
            yield kind, f"{text}: {counted(int(rows.sum()), 'row')}, {share} of vehicle-km."
