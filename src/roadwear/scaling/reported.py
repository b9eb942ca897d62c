"""Reported totals by NFR code: the output of `inventory`, or a sheet of Annex I."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from roadwear.arrays import Floats
from roadwear.emissions.totals import known_sum
from roadwear.errors import InputError
from roadwear.files.paths import InMemory, StrPath, require_file
from roadwear.names import (
    ANY_TIER_SOURCES,
    JOINT_SOURCE,
    MASS,
    METALS,
    NUMBER,
    NUMBER_SIZE,
    SIZES,
    SOURCES_OF_CODE,
    SPECIES,
    WORN,
    Name,
)
from roadwear.tables.countries import chosen_country, countries_in
from roadwear.tables.encoding import read_text
from roadwear.tables.frames import wrong_kind
from roadwear.tables.numbers import to_numbers
from roadwear.tables.reading import Table, read_table
from roadwear.tables.workbook import is_workbook, open_workbook
from roadwear.text import listing

NOTATION_KEYS = ("NA", "NE", "NO", "IE", "NR", "C")
KG_PER_UNIT = {"kt": 1e6, "Gg": 1e6, "t": 1e3, "Mg": 1e3, "kg": 1.0, "g": 1e-3}
# Annex I's columns, in small letters and digits alone. It gives species no size: they are of TSP.
_ANNEX_NAMES = {
    "pm25": (MASS, "PM2_5"),
    "pm10": (MASS, "PM10"),
    "tsp": (MASS, "TSP"),
    **{species.lower(): (species, "TSP") for species in ("BC", *METALS)},
    "benzoapyrene": ("BaP", "TSP"),
    "benzobfluoranthene": ("BbF", "TSP"),
    "benzokfluoranthene": ("BkF", "TSP"),
    "indeno123cdpyrene": ("IcdP", "TSP"),
}
_INVENTORY_COLUMNS = ("species", "size", "source", "value", "unit")
_LABEL_COLUMNS = ("vehicle", "year", "country")
_CODE_COLUMNS = ("NFR Code", "NFR")
_ACTIVITY_COLUMNS = ("Other activity (specified)", "Other Activity Units")
_MILLION_KM = re.compile(r"(mileage)?(106|million|mio)(vehicle|veh|v)?km")  # as in "10^6 km"
_WHAT = "reported totals"

Totals = dict[str, dict[tuple[str, str], float]]


@dataclass(frozen=True)
class Reported:
    """For each code, kg (or particles) by species and size. What is no number is absent."""

    label: str
    year: int | None
    totals: Totals
    by_source: dict[Name, float]  # where the file has sources; NaN for rows without any figure
    vehicle_km: dict[str, float]  # by code, where the file states it
    notes: list[str]
    country: str | None = None  # where the file has such a column


def read_reported(
    path: StrPath | InMemory, year: int | None, country: str | None = None
) -> Reported:
    """Read the totals of one country and year. Either may be left out where the file has one."""
    path = _totals_in(path) if isinstance(path, InMemory) else require_file(path, _WHAT)
    sheet = stated = None
    if isinstance(path, Path) and (sheets := _sheets_by_year(path)):
        stated = _chosen_year(path, list(sheets), year)
        sheet = sheets[stated]
    table = read_table(path, _WHAT, sheet=sheet, optional=(*_INVENTORY_COLUMNS, *_CODE_COLUMNS))
    code_column = next((name for name in _CODE_COLUMNS if name in table), None)
    if code_column is None and "species" not in table:
        raise InputError(
            f"{path} is neither the output of `roadwear inventory` (it has no column species) nor "
            "a sheet of Annex I (it has no column NFR Code). Give one of those."
        )
    if (countries := countries_in(table)) is None:
        country = None
    else:
        country = chosen_country(path, countries.tolist(), country)
        table = table.take(countries == country)
    if "year" in table and any(table.text("year")):
        years = table.numbers("year")
        table.refuse(~(years % 1 == 0), "year", "is not a year", "Write the year in each row.")
        where = f"{path} ({country})" if country else path
        stated = _chosen_year(where, sorted(set(map(int, years))), stated or year)
        table = table.take(years == stated)
    if code_column:
        by_source, notes = dict[Name, float](), list[str]()
        totals, vehicle_km = _annex(table, code_column, sheet)
    else:
        totals, by_source = _inventory(table)
        vehicle_km, notes = {}, table.unused_note([*_INVENTORY_COLUMNS, *_LABEL_COLUMNS])
    chosen = listing(filter(None, [country, stated]))
    label = f"{path.name} ({chosen})" if chosen else path.name
    if not any(totals.values()):
        raise InputError(
            f"{label} has no figure for {' or '.join(SOURCES_OF_CODE)}, which are tyre, brake and "
            "road wear. Choose another file or --year."
        )
    return Reported(label, stated, totals, by_source, vehicle_km, notes, country)


def _totals_in(given: InMemory) -> InMemory:
    """Return a frame as it is, or the frame of totals that an inventory or a result holds."""
    import pandas as pd

    content = given.content
    frame = content if isinstance(content, pd.DataFrame) else getattr(content, "totals", None)
    if not isinstance(frame, pd.DataFrame):
        raise wrong_kind(given, "a path, a pandas DataFrame of totals, an Inventory or a Result")
    return replace(given, content=frame)


def _sheets_by_year(path: Path) -> dict[int, str | None]:
    """Return the sheets that are named for a year, or that state one above their table."""
    if not is_workbook(path):
        top = read_text(path, _WHAT)[:5000]
        stated = re.search(r'(?i)(?:^|[\r\n])\W*year:"?\s*[,;\t]\s*"?(\d{4})\b', top)
        return {int(stated[1]): None} if stated else {}
    sheets: dict[int, str | None] = {}
    with open_workbook(path, _WHAT) as book:
        for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
            year = sheet.title.strip()
            if not re.fullmatch(r"\d{4}", year):
                rows = sheet.iter_rows(max_row=9, max_col=2, values_only=True)
                cells = pairwise(str(cell).strip().lower() for row in rows for cell in row)
                year = dict(cells).get("year:", "")
            if re.fullmatch(r"\d{4}", year) and (
                sheets.setdefault(int(year), sheet.title) != sheet.title
            ):
                raise InputError(
                    f"{path}: the sheets {sheets[int(year)]} and {sheet.title} are both for "
                    f"{year}. Remove one."
                )
    return sheets


def _chosen_year(path: object, years: list[int], wanted: int | None) -> int:
    if wanted is None and len(years) > 1:
        raise InputError(f"{path} has the years {listing(years)}. Choose one with --year.")
    if wanted is not None and wanted not in years:
        raise InputError(f"{path} has no totals for {wanted}. Set --year to {listing(years)}.")
    return years[0] if wanted is None else wanted


def _amounts(table: Table, column: str) -> Floats:
    values = table.numbers(column, units={}, blanks=_keys_in(table.text(column)))
    table.refuse(values < 0, column, "is negative", "Correct it, or write NE.")
    return values


def _worth(unit: str, species: str) -> float:
    """Return a unit in kg or particles, or NaN. Only Mg depends on its case: mg is another."""
    units = {"particles": 1.0} if species == NUMBER else KG_PER_UNIT
    any_case = {name.lower(): worth for name, worth in units.items() if name != "Mg"}
    return units.get(unit, any_case.get(unit.lower(), np.nan))


def _keys_in(cells: list[str]) -> list[str]:
    """Return the cells that hold notation keys, of which there may be several: "NA, NO"."""
    keys = set(NOTATION_KEYS)
    return [cell for cell in set(cells) if keys.issuperset(re.split(r"[,;/\s]+", cell.upper()))]


def _known(table: Table, column: str, valid: dict[str, str]) -> list[str]:
    """Return a column in the spelling of the naming scheme."""
    words = [valid.get(cell.lower().replace(".", "_"), "") for cell in table.text(column)]
    remedy = f"Write one of {listing(valid.values(), 60)}."
    table.refuse(np.array([not word for word in words], bool), column, "is unknown", remedy)
    return words


def _inventory(table: Table) -> tuple[Totals, dict[Name, float]]:
    species, sizes, sources = (
        _known(table, column, {word.lower(): word for word in valid})
        for column, valid in (
            ("species", (MASS, NUMBER, *SPECIES)),
            ("size", (*SIZES, WORN, NUMBER_SIZE)),
            ("source", ANY_TIER_SOURCES),
        )
    )
    worth = np.array(list(map(_worth, table.text("unit"), species)))
    values = _amounts(table, "value")
    remedy = f"Write {listing(KG_PER_UNIT)}, or particles for PN."
    table.refuse(np.isnan(worth) & ~np.isnan(values), "unit", "is unknown", remedy)
    _refuse_repeated_rows(table)

    totals: Totals = {code: defaultdict(float) for code in SOURCES_OF_CODE}
    amounts: dict[Name, list[float]] = defaultdict(list)
    covered: dict[tuple[str, str], set[str]] = defaultdict(set)
    pairs = zip(species, sizes, strict=True)
    for pair, source, value in zip(pairs, sources, values * worth, strict=True):
        covered[pair].add(source)
        amounts[Name(*pair, source)].append(float(value))
        for code, members in SOURCES_OF_CODE.items():
            if source.partition("_")[0] in members and not np.isnan(value):
                totals[code][pair] += float(value)
    for (kind, size), found in covered.items():
        own = sorted(found & {"tyre", "brake", JOINT_SOURCE})
        if own not in ([], [JOINT_SOURCE], ["brake", "tyre"]):
            raise InputError(
                f"{table.path}: {kind} in {size} has the sources {listing(own)}, but 1A3bvi is "
                "tyre and brake wear together. Give rows for both, or for tyre_brake alone."
            )
    by_source = {name: known_sum(each) for name, each in amounts.items()}
    return {code: dict(each) for code, each in totals.items()}, by_source


def _refuse_repeated_rows(table: Table) -> None:
    """Refuse rows that would count twice: copies, and sums among the vehicles."""
    if "vehicle" in table:
        is_sum = np.isin(np.char.lower(np.array(table.text("vehicle"), str)), ("all", "total"))
        if not is_sum.all():
            table.refuse(is_sum, "vehicle", "sums other rows", "Remove it, or the others.")
    columns = [table.text(name) for name in table.cells if name != table.header("value")]
    first_line: dict[tuple[str, ...], int] = {}
    for line, row in zip(table.lines, zip(*columns, strict=True), strict=True):
        if first_line.setdefault(row, line) != line:
            raise InputError(
                f"{table.path}: {table.place(line)} is for the same as "
                f"{table.place(first_line[row])}. Remove one, or add the two up."
            )


def _annex(table: Table, code_column: str, sheet: str | None) -> tuple[Totals, dict[str, float]]:
    """Read the two rows, and their mileage.

    Annex I names its pollutants in one header row, and units in the next.
    """
    named = read_table(table.path, _WHAT, sheet=sheet, optional=["PM2.5", "PM10", "TSP", *METALS])
    codes = np.array([_squeezed(cell) for cell in table.text(code_column)], str)
    lines = {code: table.lines[codes == code.lower()] for code in SOURCES_OF_CODE}
    for code, found in lines.items():
        if len(found) != 1:
            raise InputError(
                f"{table.path} has {len(found)} rows for {code}. It needs one, in which a "
                "notation key such as NE may stand for a figure."
            )
    rows = named.take(np.isin(named.lines, list(lines.values())))
    totals: Totals = {code: {} for code in SOURCES_OF_CODE}
    for header in named.cells:
        name, _, unit = header.rstrip("]").partition("[")
        pair = _ANNEX_NAMES.get(_squeezed(re.sub(r" \(column \d+\)$", "", name)))
        if pair is None:
            continue
        rows.header(re.sub(r" \(column \d+\)$", "", header))  # refuses a column given twice
        values = _amounts(rows, header)
        unit = unit.strip() or named.text(header)[0]
        if np.isnan(_worth(unit, pair[0])) and not np.isnan(values).all():
            raise InputError(
                f"{table.path}: the unit of {header} is {unit!r}. "
                f"Write one of {listing(KG_PER_UNIT)} below the name."
            )
        for code, line in lines.items():
            if not np.isnan(value := values[rows.lines == line[0]][0]):
                totals[code][pair] = float(value) * _worth(unit, pair[0])
    by_line = _mileage(rows)
    return totals, {code: by_line[line[0]] for code, line in lines.items() if line[0] in by_line}


def _mileage(rows: Table) -> dict[int, float]:
    """Return the vehicle-km by line. The activity is free text, so another kind is no fault."""
    if not all(name in rows for name in _ACTIVITY_COLUMNS):
        return {}
    amount, unit = _ACTIVITY_COLUMNS
    values = to_numbers(rows.cells[rows.header(amount)], rows.decimal_mark(amount)).values
    found = zip(rows.lines.tolist(), values.tolist(), rows.text(unit), strict=True)
    return {
        line: value * 1e6
        for line, value, text in found
        if value > 0 and _MILLION_KM.fullmatch(_squeezed(text))
    }


def _squeezed(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", text.lower())
