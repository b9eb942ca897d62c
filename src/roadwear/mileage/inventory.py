"""An inventory from end to end: totals from mileage, with no network."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from roadwear.emissions.factor_set import Factor, FactorSet
from roadwear.emissions.factors import sets_that
from roadwear.emissions.layers import has_tier1, is_tier2_only, tier1_of
from roadwear.emissions.model import Model, build_model
from roadwear.emissions.pollutants import asks_for_number, select_names
from roadwear.errors import InputError, issue_warnings
from roadwear.files.outputs import new_file
from roadwear.files.paths import StrPath, files_among, table_beside
from roadwear.method.choosing import Method, choose_method, method_files, uncertainty_of
from roadwear.mileage.activity import Activity, read_activity
from roadwear.mileage.assumptions import assumptions_of, warnings_of
from roadwear.mileage.doubts import doubts
from roadwear.mileage.result import Inventory
from roadwear.mileage.series import check_plot, save_plot
from roadwear.mileage.settings import InventorySettings
from roadwear.mileage.years import fleet_roads, sum_years
from roadwear.names import MASS, SIZES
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
    method = choose_method(settings)
    found = _idle_rows(settings, *method.outline)
    activity = read_activity(settings.activity, _in_tier(settings, method.outline[0]))
    activity, left_out = _chosen(activity, settings)
    model, by_year = _models(settings, method, activity)
    requests = settings.pollutants
    if "pollutants" not in settings.model_fields_set:
        requests = tuple(size for size in SIZES if (MASS, size) in model.multipliers)
    names = select_names(model, requests).names
    years = sum_years(model, activity, by_year)

    intervals = [
        uncertainty_of(settings, year.model, names, year.part_totals)
        for year in (years if settings.uncertainty else ())
    ]
    found += doubts(activity, model.factors) + warnings_of(activity, years)
    found += model.fleet.unused_roads(set(fleet_roads(model.fleet, activity)))
    found += intervals[-1].warnings if intervals else ()
    if settings.nfr and activity.year is None:
        found.append(f"The column Year of {settings.nfr} is blank, as the table has no year.")
    notes = left_out + assumptions_of(settings, activity, years)
    notes += method.timeless_note([each.year for each in years], "only the table's rows vary")
    result = Inventory(names, years, intervals, notes, found)
    _write(result, settings, inputs)
    return result


def _chosen(activity: Activity, settings: InventorySettings) -> tuple[Activity, list[str]]:
    """Keep the rows of `--country` and `--year`, or give those to a table that has none."""
    country, year, rows = settings.country, settings.year, activity
    if country is not None:
        labels = np.full(len(rows.scope), country)
        rows = replace(rows, country=labels) if rows.country is None else rows.of_country(country)
    if year is not None:
        years = np.full(len(rows.scope), year)
        rows = replace(rows, year=years) if rows.year is None else rows.of_year(year)
    others, chosen = len(activity.scope) - len(rows.scope), listing(filter(None, [country, year]))
    return rows, [f"Left out, as not of {chosen}: {counted(others, 'row')}."] * bool(others)


def _models(
    settings: InventorySettings, method: Method, activity: Activity
) -> tuple[Model, dict[int, Model]]:
    """Return the model of the last year, and that of each year if they differ."""

    def model_in(year: int | None) -> Model:
        factors, fleet = method.in_year(year)
        if fleet.country and settings.tier == 1:
            raise InputError(
                f"Tier 1 has one factor for all cars, so --fleet {fleet.country} would change "
                "nothing. Give speeds and use --tier 2, or leave the fleet out."
            )
        has_number = asks_for_number(settings.pollutants)
        return build_model(_in_tier(settings, factors), fleet, has_number, activity.scopes)

    if activity.year is None or not method.is_by_year:
        return model_in(None), {}
    by_year = {year: model_in(year) for year in np.unique(activity.year).tolist()}
    return by_year[max(by_year)], by_year


def _in_tier(settings: InventorySettings, factors: FactorSet) -> FactorSet:
    if settings.tier == 2:
        return factors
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
