"""Read measured hourly series: traffic counts with speeds, and rain."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from roadwear.arrays import Floats
from roadwear.errors import InputError, unknown
from roadwear.files.paths import Input
from roadwear.names import CLASSES, HEAVY
from roadwear.tables.reading import Table, read_table
from roadwear.temporal.hourly import HOURS_OF_A_YEAR, Hourly, HourlyCounts
from roadwear.temporal.scopes import road_classes_of, scope_text
from roadwear.temporal.stamps import TIME_FIELDS, Clock, hourly_order
from roadwear.text import listing

_FLOWS = {"count": "", "ldv": "light", "hdv": "heavy"} | {name: name for name in CLASSES}
_SPEEDS = {"speed_kmh": "", "hdv_speed_kmh": "heavy"}
FIELDS = (*TIME_FIELDS, "road_class", *_FLOWS, *_SPEEDS, "studded")
_FASTEST_KMH = 250
_MOST_RAIN_MM = 500  # above any hour on record


def read_counts(
    path: Input, columns: Mapping[str, str], clock: Clock
) -> tuple[HourlyCounts, list[str]]:
    """Return a series of counts, and the headers that it did not use."""
    table = read_table(path, "hourly series", list(columns.values()), optional=FIELDS)
    table, unused = _mapped(_with_rows(table), columns)
    if not any(field in table for field in _FLOWS):
        raise InputError(
            f"{path} has no counts. Name a column {listing(_FLOWS)}, or map one with "
            f"--series-column FIELD=COLUMN. Not used so far: {listing(unused)}."
        )
    flows = {_FLOWS[field]: _amounts(table, field) for field in _FLOWS if field in table}
    if "" in flows and ("light" in flows) != ("heavy" in flows):
        known, rest = ("light", "heavy") if "light" in flows else ("heavy", "light")
        flows[rest] = flows[""] - flows[known]
        table.refuse(flows[rest] < 0, "count", f"is below the {known} vehicles", "Count them all.")
    speeds = _speeds(table, flows)
    studded = _amounts(table, "studded") if "studded" in table else None

    counts, roads = HourlyCounts(), np.array(road_classes_of(table))
    for road in dict.fromkeys(roads.tolist()):
        rows = np.flatnonzero(roads == road)
        first, order = hourly_order(table, rows, clock, scope_text((road, "")))
        for by_scope, by_vehicle in ((counts.flows, flows), (counts.speeds_kmh, speeds)):
            for vehicle, values in by_vehicle.items():
                by_scope[road, vehicle] = Hourly(first, values[order])
        if studded is not None:
            if len(rows) < HOURS_OF_A_YEAR:
                raise InputError(
                    f"{path}: counts of studded tyres set a season only if they span a year. "
                    "Leave that column out, and give --studded-season."
                )
            counts.studded[road, ""] = Hourly(first, studded[order])
    return counts, unused


def read_rain(path: Input, clock: Clock) -> tuple[Hourly, list[str]]:
    """Return the rain in mm of each hour, and the headers that it did not use."""
    table = _with_rows(read_table(path, "rain series", ["rain_mm"], optional=TIME_FIELDS))
    rain_mm = _amounts(table, "rain_mm", {"mm": 1.0})
    table.refuse(rain_mm > _MOST_RAIN_MM, "rain_mm", "is impossibly high", "Give mm in the hour.")
    first, order = hourly_order(table, np.arange(len(table)), clock)
    return Hourly(first, rain_mm[order]), table.unused(["rain_mm", *TIME_FIELDS])


def _with_rows(table: Table) -> Table:
    if len(table) == 0:
        raise InputError(f"{table.path} has no rows. Give one row for each hour.")
    return table


def _mapped(table: Table, columns: Mapping[str, str]) -> tuple[Table, list[str]]:
    """Return the table with the names of the fields as headers, and the other headers."""
    for field in columns.keys() - set(FIELDS):
        raise unknown("field", field, FIELDS, where="--series-column")
    mapped = {field: table.header(column) for field, column in columns.items()}
    named = {field: table.header(field) for field in FIELDS if field in table}
    used = {field: name for field, name in named.items() if name not in mapped.values()} | mapped
    cells = {field: table.cells[header] for field, header in used.items()}
    unused = [header for header in table.cells if header not in used.values()]
    return replace(table, cells=cells), unused


def _amounts(table: Table, field: str, units: Mapping[str, float] | None = None) -> Floats:
    values = table.numbers(field, units or {})
    usable = np.isfinite(values) & (values >= 0)
    table.refuse(~usable, field, "is blank or negative", "Fill in every hour; no gap is guessed.")
    return values


def _speeds(table: Table, flows: Mapping[str, Floats]) -> dict[str, Floats]:
    """Return the speeds by vehicle. An hour in which nothing drives needs none."""
    speeds = {}
    for field, vehicle in _SPEEDS.items():
        if field in table:
            is_heavy = vehicle == "heavy"
            both = not is_heavy and "hdv_speed_kmh" not in table
            kinds = [k for k in flows if both or (k in ("heavy", *HEAVY)) == is_heavy]
            kinds = [k for k in kinds if k] or list(flows)
            drives = np.any([flows[kind] > 0 for kind in kinds], axis=0)
            values = table.numbers(field)
            usable = (values > 0) & (values <= _FASTEST_KMH)
            remedy = "Give the mean speed in km/h for each hour with traffic."
            table.refuse(
                drives & ~usable, field, f"is not above 0 and up to {_FASTEST_KMH}", remedy
            )
            # Classes that the series does not count may still drive in its empty hours.
            usual = values[usable].mean() if usable.any() else np.nan
            speeds[vehicle] = np.where(usable, values, usual)
    return {vehicle: values for vehicle, values in speeds.items() if not np.isnan(values).any()}
