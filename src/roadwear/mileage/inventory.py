"""An inventory from end to end: totals from mileage, with no network."""

from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from roadwear.emissions.assumptions import fleet_note, method_notes, method_warnings
from roadwear.emissions.factor_set import Factor, FactorSet
from roadwear.emissions.factors import sets_that
from roadwear.emissions.layers import has_tier1, is_tier2_only, tier1_of
from roadwear.emissions.model import Model, build_model
from roadwear.emissions.pollutants import asks_for_number, select_names
from roadwear.errors import InputError, issue_warnings
from roadwear.export.clrtap.nfr_table import left_out_note
from roadwear.files.outputs import new_file
from roadwear.files.paths import StrPath, files_among, table_beside
from roadwear.fleets.files import load_fleet
from roadwear.method.choosing import method_files, resolve_factors, uncertainty_of
from roadwear.mileage.activity import Activity, read_activity
from roadwear.mileage.doubts import doubts
from roadwear.mileage.result import Inventory
from roadwear.mileage.series import check_plot, save_plot
from roadwear.mileage.settings import InventorySettings
from roadwear.mileage.years import Year, sum_years
from roadwear.names import CLASSES, MASS, SIZES, VEHICLE_GROUPS
from roadwear.settings.loading import settings_from
from roadwear.settings.python import takes
from roadwear.tables.outputs import check_csv, new_csv
from roadwear.tables.writing import NOT_ESTIMATED, write_csv
from roadwear.text import counted, listing

if TYPE_CHECKING:
    import pandas as pd


@takes(InventorySettings)
def inventory(activity: "StrPath | pd.DataFrame", **options: Any) -> Inventory:
    """Compute wear emissions from mileage, without a network.

    Nothing is written without `output`, `nfr` or `plot`.

    Parameters
    ----------
    activity : path or DataFrame
        The columns vehicle, vehicle_km (or vehicles and km_per_vehicle) and, for Tier 2,
        speed_kmh. It may also have country, year, road_type, axles and load_factor.

    Returns
    -------
    Inventory

    Examples
    --------
    >>> import pandas as pd, roadwear as rw
    >>> mileage = {"vehicle": ["car", "truck"], "vehicle_km": [3285e3, 365e3], "speed_kmh": 50}
    >>> totals = rw.inventory(pd.DataFrame(mileage), pollutants="PM10").totals
    >>> print(f"{totals.value.sum():.1f} kg a year")
    161.9 kg a year
    """
    result = compile_inventory(activity, options)
    issue_warnings(result.warnings)
    return result


def compile_inventory(source: object, options: Mapping[str, Any]) -> Inventory:
    """Do the work of `inventory`, leaving the warnings in the result."""
    settings = settings_from(InventorySettings, {**options, "activity": source})
    inputs = method_files(settings) + files_among(settings.activity)
    for output in filter(None, [settings.output, settings.nfr]):
        check_csv(output, settings.overwrite, inputs)
    if settings.plot:
        check_plot(settings.plot, settings.overwrite, inputs)
    factors, own_rows = resolve_factors(settings)
    found = _idle_rows(settings, factors, own_rows)
    factors = _tier1(factors) if settings.tier == 1 else factors
    fleet = load_fleet(factors, settings.fleet)
    activity = read_activity(settings.activity, factors)
    model = build_model(factors, fleet, asks_for_number(settings.pollutants), activity.scopes)
    requests = settings.pollutants
    if "pollutants" not in settings.model_fields_set:
        requests = tuple(size for size in SIZES if (MASS, size) in model.multipliers)
    names = select_names(model, requests).names
    years = sum_years(model, activity)

    intervals = [
        uncertainty_of(settings, year.model, names, year.part_totals)
        for year in (years if settings.uncertainty else ())
    ]
    found += doubts(activity, factors) + method_warnings(model, activity.conditions)
    found += intervals[-1].warnings if intervals else ()
    if settings.nfr and activity.year is None:
        found.append(f"The column Year of {settings.nfr} is blank, as the table has no year.")
    notes = _assumptions(settings, model, activity, years)
    result = Inventory(names, years, intervals, notes, found)
    _write(result, settings, inputs)
    return result


def _tier1(factors: FactorSet) -> FactorSet:
    if not has_tier1(factors):
        raise InputError(
            f"{factors.name} has no Tier 1 method. Give speeds and use --tier 2, or use --factors "
            f"{' or '.join(sets_that(has_tier1))}."
        )
    return tier1_of(factors)


def _idle_rows(settings: InventorySettings, factors: FactorSet, rows: list[Factor]) -> list[str]:
    """Warn of a user's factors that belong to the other tier."""
    idle = [row for row in rows if row.parameter.startswith("tier1")]
    if settings.tier == 1:
        idle = [row for row in rows if is_tier2_only(factors, row)]
    text = f"{counted(len(idle), 'row')} of {settings.factors}, which the other tier uses."
    return [f"Without effect in Tier {settings.tier}: {text}"] if idle else []


def _assumptions(
    settings: InventorySettings, model: Model, activity: Activity, years: list[Year]
) -> list[str]:
    vehicles = list(dict.fromkeys(vehicle for year in years for vehicle in year.vehicles))
    fields = activity.conditions

    def defaulted(item: str, vehicle_class: str) -> bool:
        moving = activity.vehicle_km > 0
        own = activity.rows_of(vehicle_class, *model.factors.types_in(vehicle_class)) & moving
        mixed = activity.rows_of("heavy") & moving
        if item not in fields or (mixed.any() and (item, vehicle_class) == ("axles", "bus")):
            return True
        return bool(np.isnan(fields[item][own | mixed]).any())

    notes = method_notes(model, fields, vehicles, defaulted)
    types = model.factors.vehicles
    wide = [
        each
        for each in activity.scopes
        if each in (*VEHICLE_GROUPS, *CLASSES) and each not in types
    ]
    if settings.tier == 1:
        notes.append("Tier 1 has one factor for each class, whatever its types, speed or load.")
        wide = [scope for scope in wide if scope in VEHICLE_GROUPS]
    if wide:
        notes.insert(0, fleet_note(model, wide, vehicles, "bev_share" in fields))
    elif settings.fleet:
        notes.insert(0, "The fleet has no effect, as no row names a vehicle that it divides.")
    if activity.unused:
        notes.append(f"Columns that are not used: {listing(activity.unused)}.")
    return notes + (left_out_note(model) if settings.nfr else [])


def _write(result: Inventory, settings: InventorySettings, inputs: list[Path]) -> None:
    tables = []
    if output := settings.output:
        tables.append((output, result.total_rows()))
        intervals = table_beside(output, "uncertainty")
        if result.intervals:
            tables.append((intervals, result.interval_rows()))
        elif intervals.exists():
            result.warnings.append(f"{intervals} is from an earlier inventory, not from this one.")
    if settings.nfr:
        tables.append((settings.nfr, result.nfr_rows()))
    paths = [path for path, _ in tables] + ([settings.plot] if settings.plot else [])
    for place, path in enumerate(paths):
        if path.resolve() in map(Path.resolve, paths[:place]):
            raise InputError(f"{path} is named for two outputs. Choose another name for one.")

    with ExitStack() as stack:
        for path, (header, rows) in tables:
            draft = stack.enter_context(new_csv(path, settings.overwrite, inputs))
            write_csv(draft, header, rows, nan=NOT_ESTIMATED)
        if settings.plot:
            draft = stack.enter_context(new_file(settings.plot, settings.overwrite, inputs))
            save_plot(result.years, result.names, draft)
    result.files.extend(paths)
