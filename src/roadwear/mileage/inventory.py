"""An inventory from end to end: totals from mileage, with no network."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from roadwear.emissions.assumptions import fleet_note, method_notes, method_warnings
from roadwear.emissions.factor_set import Factor, FactorSet
from roadwear.emissions.factors import sets_that
from roadwear.emissions.layers import has_tier1, is_tier2_only, tier1_of
from roadwear.emissions.model import Model, build_model
from roadwear.emissions.pollutants import asks_for_number, select_names
from roadwear.emissions.totals import Total, totals_table
from roadwear.errors import InputError, issue_warnings
from roadwear.export.clrtap.nfr_table import HEADER, left_out_note, nfr_rows
from roadwear.files.paths import StrPath, files_among, table_beside
from roadwear.fleets.files import load_fleet
from roadwear.method.choosing import method_files, resolve_factors, uncertainty_of
from roadwear.mileage.activity import Activity, doubts, read_activity
from roadwear.mileage.settings import InventorySettings
from roadwear.mileage.years import Year, sum_years
from roadwear.names import CLASSES, MASS, SIZES, VEHICLE_GROUPS, Name, sums_of
from roadwear.result.folder import INTERVAL_COLUMNS
from roadwear.result.record import Addition, Uncertainty
from roadwear.settings.loading import settings_from
from roadwear.settings.python import takes
from roadwear.tables.outputs import check_csv, new_csv
from roadwear.tables.writing import NOT_ESTIMATED, write_csv
from roadwear.terminal import Printable
from roadwear.text import counted, figure, listing, sections, totals_lines

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 50
Rows = tuple[list[str], list[list[Any]]]


@dataclass(frozen=True, eq=False, repr=False)
class Inventory(Printable):
    """The totals of an activity table, as `inventory` returns them. Print it for a summary.

    Attributes
    ----------
    totals, uncertainty : DataFrame
        See below.
    assumptions, warnings : list of str
        What was assumed, and what deserves a second look.
    files : list of Path
        What was written.
    """

    model: Model
    names: tuple[Name, ...]
    years: list[Year]
    intervals: list[Addition[Uncertainty]]  # one for each year, if they were asked for
    assumptions: list[str]
    warnings: list[str]
    files: list[Path] = field(default_factory=list)

    @cached_property
    def totals(self) -> "pd.DataFrame":
        """Totals by species, size, source, vehicle class and any year; NaN where not estimated."""
        return _frame(self.total_rows())

    @cached_property
    def uncertainty(self) -> "pd.DataFrame | None":
        """The 95 % interval of each name and year, with `uncertainty=True`."""
        return _frame(self.interval_rows()) if self.intervals else None

    def total_rows(self) -> Rows:
        """Return the header and the rows of the table of totals."""
        vehicles = self.model.factors.vehicles
        tables = [
            totals_table(self.model, self.names, sums, {vehicles[name] for name in types}, types)
            for _, sums, _, types in self.years
        ]
        return self._with_years(Total._fields, tables)

    def interval_rows(self) -> Rows:
        """Return the header and the rows of the table of intervals."""
        tables = [each.entry.rows for each in self.intervals]
        return self._with_years(INTERVAL_COLUMNS, tables)

    def _with_years(self, header: tuple[str, ...], tables: list[Any]) -> Rows:
        if self.years[0].year is None:
            return list(header), [list(row) for row in tables[0]]
        pairs = zip(self.years, tables, strict=True)
        return [*header, "year"], [[*row, each.year] for each, rows in pairs for row in rows]

    def __repr__(self) -> str:
        last = self.years[-1]
        when = f" in {last.year}" if last.year else ""
        when += f", the last of {len(self.years)} years" if len(self.years) > 1 else ""
        lines = [f"{figure(last.vehicle_km)} vehicle-km{when}. Factors: {self.model.factors.name}."]
        lines += ["", *self._table(last)]
        intervals = self.intervals[-1].notes if self.intervals else ()
        lines += sections({"Uncertainty": intervals, "Assumed": self.assumptions})
        written = f"Wrote {listing(self.files)}" if self.files else "No output was named."
        return "\n".join([*lines, "", written])

    def _table(self, year: Year) -> list[str]:
        model, sources = self.model, self.model.factors.sources
        carriers = model.carriers(year.part_totals)

        def cell(name: Name) -> str:
            amount = float(model.weights(name) @ carriers)
            return figure(amount) if model.sources_of(name) else NOT_ESTIMATED

        sums = sums_of(self.names)
        rows = [["kg a year", "total", *sources]]
        for name in sums[:_MOST_ROWS]:
            cells = (cell(name._replace(source=each)) for each in ("", *sources))
            rows.append([name.row_label, *cells])
        return totals_lines(rows, len(sums) - _MOST_ROWS, "the file of totals")


@takes(InventorySettings)
def inventory(activity: "StrPath | pd.DataFrame", **options: Any) -> Inventory:
    """Compute wear emissions from mileage, without a network.

    Nothing is written without `output` or `nfr`.

    Parameters
    ----------
    activity : path or DataFrame
        The columns vehicle, vehicle_km (or vehicles and km_per_vehicle) and, for Tier 2,
        speed_kmh. It may also have year, road_type, axles and load_factor.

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
        uncertainty_of(settings, model, names, year.part_totals)
        for year in (years if settings.uncertainty else ())
    ]
    found += doubts(activity, factors) + method_warnings(model, activity.conditions)
    found += intervals[-1].warnings if intervals else ()
    if settings.nfr and activity.year is None:
        found.append(f"The column Year of {settings.nfr} is blank, as the table has no year.")
    notes = _assumptions(settings, model, activity, years)
    result = Inventory(model, names, years, intervals, notes, found)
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
    paths = [path for path, _ in tables] + ([settings.nfr] if settings.nfr else [])
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError(f"{settings.nfr} is named for two outputs. Choose another --nfr.")

    with ExitStack() as stack:
        drafts = [stack.enter_context(new_csv(path, settings.overwrite, inputs)) for path in paths]
        for draft, (_, (header, rows)) in zip(drafts, tables, strict=False):
            write_csv(draft, header, rows, nan=NOT_ESTIMATED)
        if settings.nfr:
            by_year = (nfr_rows(result.model, sums, km, year) for year, sums, km, _ in result.years)
            write_csv(drafts[-1], HEADER, (row for rows in by_year for row in rows))
    result.files.extend(paths)


def _frame(table: Rows) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(table[1], columns=table[0])
