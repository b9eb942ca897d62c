"""A user's factor file: rows that override those of a packaged set, or add to them."""

import math
import re
from collections.abc import Iterator
from difflib import get_close_matches

from roadwear.emissions.corrections import reference_g_per_km
from roadwear.emissions.factor_set import RATE_PARAMETERS, Factor, FactorSet, doubt, note
from roadwear.emissions.factors import SETS, load_factors
from roadwear.emissions.layers import overlay
from roadwear.emissions.parameters import PARAMETERS, PER_KM, RANGE_ONLY, in_standard_unit
from roadwear.emissions.vehicles import vehicle_name
from roadwear.errors import InputError, unknown
from roadwear.files.paths import Input
from roadwear.method.coherence import problems
from roadwear.names import (
    CLASSES,
    HEAVY,
    JOINT_SOURCE,
    LIGHT,
    SOURCES,
    VEHICLE_GROUPS,
    WEAR_SOURCES,
    plain,
)
from roadwear.tables.reading import Table, read_table
from roadwear.text import counted, listing

DEFAULT_BASE = "emep2023"
_REQUIRED = ("parameter", "source", "vehicle", "value")
_MOST_ROWS = 5_000
_MOST_G_PER_KM_WITHOUT_UNIT = 1


def read_factors(path: Input) -> tuple[FactorSet, list[Factor]]:
    """Return the set that a file makes of its base, and the file's own rows."""
    table = read_table(path, "factor file", _REQUIRED, optional=Factor._fields)
    remarks = list(map(note, table.unused_note(Factor._fields)))
    if year := table.only_value("year", "Keep the rows of one year."):
        remarks.append(
            doubt(f"{path}: year is {year}, but is not used. Its rows apply to every year.")
        )
    lines = dict(_read_rows(table))
    bases = {row.item.lower(): where for where, row in lines.items() if row.parameter == "base"}
    if len(bases) > 1:
        raise InputError(f"{path} names the bases {listing(bases)}. Keep one.")
    name = next(iter(bases), DEFAULT_BASE)
    if name not in SETS:
        raise unknown("factor set", name, SETS, where=bases[name])
    base = load_factors(name)
    lines = {where: row for where, row in lines.items() if row.parameter != "base"}
    added = [_checked(base, row, at) for at, row in lines.items() if row.parameter == "vehicle"]
    known = FactorSet(name, (*base.rows, *added))

    seen: dict[tuple[str, ...], str] = {}
    rows = []
    for where, given in lines.items():
        row = _checked(known, given, where)
        is_tsp = row.parameter == "rate" and row.item == "TSP"
        subject = ("tsp", row.source, row.vehicle, "") if is_tsp else row[:4]
        if seen.setdefault(subject, where) != where:
            raise InputError(f"{where} repeats {seen[subject]}. Keep one of the two.")
        rows.append(row)
    if not rows:
        raise InputError(f"{path} has no factors. See docs/factors.md for its rows.")
    said = note(f"{path.name} sets {counted(len(rows), 'factor')}; all others are {name}'s.")
    factors = overlay(f"{name} + {path.name}", base.rows, [*rows, said])
    for problem in problems(factors, rows):
        raise InputError(f"{path}: {problem}")
    return FactorSet(factors.name, (*factors.rows, *_knock_on(base, factors), *remarks)), rows


def _knock_on(base: FactorSet, factors: FactorSet) -> Iterator[Factor]:
    """Yield a note where the factor of a car has changed that of heavy vehicles."""
    for row in base.select("heavy_scale"):
        before, after = (reference_g_per_km(each, row.source, row.item) for each in (base, factors))
        if before != after and row in factors.rows:
            yield note(
                f"The {row.source} wear of heavy vehicles is scaled from that of {row.item}, so it "
                "changes too, unless it has a row of its own."
            )


def _read_rows(table: Table) -> Iterator[tuple[str, Factor]]:
    path = table.path
    if len(table) > _MOST_ROWS:
        raise InputError(f"{path} has over {_MOST_ROWS:,} rows. Give only those that you change.")
    # A column `units` that went unread would turn mg/km into g/km.
    absent = [name for name in Factor._fields if name not in table]
    for header in table.cells:
        if plain(header) not in Factor._fields and get_close_matches(plain(header), absent):
            raise unknown("column", header, Factor._fields, where=str(path))

    def column(name: str) -> list[object]:
        if name in ("value", "low", "high"):
            return list(table.numbers(name).tolist()) if name in table else [math.nan] * len(table)
        return list(table.text(name)) if name in table else [""] * len(table)

    for line, *cells in zip(table.lines, *map(column, Factor._fields), strict=True):
        row = Factor._make(cells)
        yield (
            f"{path}, {table.place(line)}",
            row._replace(
                parameter=plain(row.parameter),
                source=plain(row.source),
                unit=row.unit.lower().replace("\N{GREEK SMALL LETTER MU}", "µ"),
                reference=f"{path.name}: {row.reference}" if row.reference else path.name,
            ),
        )


def _checked(factors: FactorSet, row: Factor, where: str) -> Factor:
    """Return a row with its names spelt as the set has them, and in the standard unit."""
    if row.parameter not in PARAMETERS:
        raise unknown("parameter", row.parameter, [*PARAMETERS, "base"], where=where)
    kind = PARAMETERS[row.parameter]
    sources = _sources_of(row.parameter)
    if row.source not in sources:
        if not kind.has_source:
            raise InputError(f"{where}: {row.parameter} has no source. Leave it blank.")
        raise unknown(f"source for {row.parameter}", row.source, sources, where=where)
    if kind.units and row.unit and row.unit not in kind.units:
        raise unknown(f"unit for {row.parameter}", row.unit, kind.units, where=where)
    if not kind.units and row.unit in ("%", "percent", *PER_KM):
        raise InputError(f"{where}: {row.parameter} is a plain number, not in {row.unit}.")
    is_bare_rate = kind.units is PER_KM and not row.unit and row.parameter != "burnt"
    if is_bare_rate and row.value > _MOST_G_PER_KM_WITHOUT_UNIT:
        raise InputError(
            f"{where}: {row.value:g} is a great deal for g/km. State the unit, g/km or mg/km."
        )
    row = row._replace(vehicle=_vehicle(factors, row, where), item=_item(factors, row, where))
    row = in_standard_unit(row)
    _check_numbers(row, where)
    return row


def _sources_of(parameter: str) -> tuple[str, ...]:
    if not PARAMETERS[parameter].has_source:
        return ("",)
    if parameter.startswith("tier1"):
        return (JOINT_SOURCE, "road")
    only = {
        "burnt": ("fuel", "oil"),
        "studded": ("road",),
        "measured": ("resuspension",),
        "site_speed": ("resuspension",),
    }
    is_mass = parameter in (*RATE_PARAMETERS, "rate")
    return only.get(parameter, (*WEAR_SOURCES, "resuspension") if is_mass else SOURCES)


def _vehicle(factors: FactorSet, row: Factor, where: str) -> str:
    name = plain(row.vehicle)
    if row.parameter == "vehicle":
        is_taken = name in (*VEHICLE_GROUPS, *CLASSES, "all") and name not in factors.vehicles
        if is_taken or not re.fullmatch("[a-z][a-z0-9_]{0,39}", name):
            raise InputError(
                f"{where}: {row.vehicle!r} cannot name a vehicle type. Use a new name of up to 40 "
                "letters, digits and underscores."
            )
        return name
    # studded_share is a share of light traffic.
    everyone = "light" if row.parameter == "studded" else ""
    name = everyone if name in ("", "all") else vehicle_name(factors, row.vehicle, where)
    valid = {
        "class_share": list(CLASSES),
        "battery": factors.types_in("car"),
        "studded": ["light", *LIGHT],
        "heavy_scale": ["heavy", *HEAVY, *factors.types_in("heavy")],
    }.get(row.parameter, [name])
    if name not in valid:
        raise unknown(f"vehicle for {row.parameter}", row.vehicle, valid, where=where)
    return name


def _item(factors: FactorSet, row: Factor, where: str) -> str:
    items = PARAMETERS[row.parameter].items
    if row.parameter == "heavy_scale":
        items = tuple(factors.types_in("light"))
    if items is None:
        if not row.item:
            raise InputError(f"{where}: {row.parameter} needs an item. Give it a name.")
        return plain(row.item)
    if items == ("",) and row.item:
        raise InputError(
            f"{where}: {row.parameter} has no item. Leave it blank or, for the g/km of one size "
            "or species, use the parameter rate."
        )
    by_plain = {plain(item): item for item in items}
    if (text := plain(row.item.replace(".", "_"))) not in by_plain:
        raise unknown(f"item for {row.parameter}", row.item, items, where=where)
    if row.parameter == "vehicle" and factors.vehicles.get(plain(row.vehicle), text) != text:
        raise InputError(f"{where}: {row.vehicle} is in another class. Choose a new name.")
    return by_plain[text]


def _check_numbers(row: Factor, where: str) -> None:
    kind = PARAMETERS[row.parameter]
    lowest, highest = kind.lowest, 1 if row.item == "load_factor" else kind.highest
    lowest = 2 if row.item == "axles" else 1 if row[:4:3] == ("size", "TSP") else lowest
    has_range = not (math.isnan(row.low) and math.isnan(row.high))
    is_range_only = row.parameter in RANGE_ONLY and has_range and math.isnan(row.value)
    if not is_range_only and not (math.isfinite(row.value) and lowest <= row.value <= highest):
        found = "blank" if math.isnan(row.value) else f"{row.value:g} {row.unit}".strip()
        span = f"from {lowest:g}" + (f" to {highest:g}" if highest < math.inf else " upward")
        raise InputError(f"{where}: the value is {found}. Give a number {span}.")
    middle = row.low if row.parameter in RANGE_ONLY else row.value
    if has_range and not 0 < row.low <= middle <= row.high < math.inf:
        raise InputError(
            f"{where}: low and high must be above 0 and lie either side of the value. "
            "Give both, or neither."
        )
