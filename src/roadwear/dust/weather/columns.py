"""Which column of a table holds each field of the weather, and its numbers in the field's unit."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from roadwear.arrays import Floats
from roadwear.dust.weather.units import UNITS, Unit, name_and_unit, unit_named
from roadwear.errors import InputError, unknown
from roadwear.names import plain
from roadwear.tables.numbers import PERCENT, matches
from roadwear.tables.reading import Table
from roadwear.temporal.stamps import TIME_FIELDS
from roadwear.text import listing

FIELDS = (*TIME_FIELDS, *UNITS)
WATER = ("rain_mm", "snow_mm")
_REQUIRED = ("temperature_c", "rh_percent", "wind_ms", "rain_mm")
_NINES = (9999, 9999.9, 99_999, 999_999)
_NO_DATA = (-99, -99.9, -99.99, -999, -999.9, -999.99, *_NINES, *(-code for code in _NINES))
_NO_NUMBER = ("#NUM!",)  # as in Open-Meteo's workbooks
_NO_DATA_BUT_SUN = (999, 999.9)  # which W/m² can be
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_HEIGHT = re.compile(r"(?<![\d.,])\d+[ _]?m(?![a-z/])")  # of the instrument, as in "wind 10 m"
_MULTIPLIER = re.compile(r"\d*\.?\d+(e-?\d+)?")


@dataclass(frozen=True)
class Column:
    """One column of weather."""

    field: str
    header: str
    unit: Unit
    is_stated: bool = False  # the user or the header gave the unit

    def mapped_as(self, *units: str) -> str:
        """Write the flag that gives this column one of some units."""
        others = "".join(f" or :{unit}" for unit in units[1:])
        return f'--weather-column "{self.field}={self.header}:{units[0]}"{others}'


def possible_headers(columns: Mapping[str, str]) -> list[str]:
    """Return the names that help to find the header row."""
    return [*FIELDS, *columns.values(), *(spec.rpartition(":")[0] for spec in columns.values())]


def find_columns(table: Table, mapped: Mapping[str, str]) -> list[Column]:
    """Return the columns of the weather: those that are `mapped`, and those named as a field."""
    found = {field: column_of(table, field, mapped[field]) for field in UNITS if field in mapped}
    taken = [column.header for column in found.values()]
    for twice in {header for header in taken if taken.count(header) > 1}:
        raise InputError(f"--weather-column gives {twice!r} for two fields. Give it for one.")
    for field in UNITS:
        if field not in found and (header := header_of(table, field)) and header not in taken:
            found[field] = column_of(table, field, header)
    if "radiation_wm2" in found:
        keeps_sun = "radiation_wm2" in mapped or "cloud" not in mapped
        found.pop("cloud" if keeps_sun else "radiation_wm2", None)
    return list(found.values())


def missing_fields(columns: list[Column]) -> list[str]:
    """Name what the model needs and no column gives."""
    fields = {column.field for column in columns}
    has_sky = fields & {"radiation_wm2", "cloud"}
    return [f for f in _REQUIRED if f not in fields] + ["radiation_wm2 or cloud"] * (not has_sky)


def header_of(table: Table, name: str) -> str | None:
    """Return the header with a name, which may leave out the unit in brackets."""
    if name in table:
        return table.header(name)
    alike = [header for header in table.cells if plain(name_and_unit(header)[0]) == plain(name)]
    return alike[0] if len(alike) == 1 else None


def column_of(table: Table, field: str, spec: str) -> Column:
    """Read COLUMN[:UNIT]. Without a unit, the header's own holds, or else the field's."""
    name, word = spec, ""
    if not header_of(table, spec) and ":" in spec:
        name, _, word = map(str.strip, spec.rpartition(":"))
    header = header_of(table, name) or table.header(name)
    if _MULTIPLIER.fullmatch(word) and float(word) > 0:
        return Column(field, header, Unit(f"units of {word}", float(word)), True)
    if not word:
        unit = _own_unit(table, field, header) if plain(header) != field else None
    elif not (unit := unit_named(field, word)):
        raise unknown("unit", word, _unit_names(field), where=f"--weather-column {field}")
    return Column(field, header, unit or UNITS[field][0], unit is not None)


def _own_unit(table: Table, field: str, header: str) -> Unit | None:
    """Return the unit that a header states: in brackets, or in its last words."""
    words = plain(_HEIGHT.sub("", header)).strip("_").split("_")
    bracketed = [text for text in _BRACKETS.findall(_HEIGHT.sub("", header)) if text.strip()]
    ends = ["".join(words[start:]) for start in range(1, len(words))]
    for text in bracketed or ends:
        if unit := unit_named(field, text):
            return unit
    if bracketed or (field in WATER and "cm" in ends):
        raise InputError(
            f"{table.path}: the unit of {header!r} is not known. Add --weather-column "
            f'"{field}={header}:UNIT" with one of {listing(_unit_names(field))}, or with a '
            "multiplier such as 0.1."
        )
    return None


def _unit_names(field: str) -> list[str]:
    return [unit.name for unit in UNITS[field]]


def numbers_of(table: Table, column: Column) -> Floats:
    """Return a column in its field's unit, with NaN for blanks and for codes of no data."""
    percent = unit_named(column.field, "percent")
    if percent and matches(table.cells[column.header], "%").any():
        return table.numbers(column.header, PERCENT) * 100 * percent.factor
    values = table.numbers(column.header, {}, _NO_NUMBER)
    codes = _NO_DATA + _NO_DATA_BUT_SUN * (column.field != "radiation_wm2")
    values = np.where(np.isin(values, codes), np.nan, values)
    if column.unit.name == "oktas":
        values[values == 9] = 8  # the code for a sky that fog or snow hides
    return (values - column.unit.zero) * column.unit.factor
