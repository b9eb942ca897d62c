"""Open-Meteo's download: lines about the place, and then a table for each length of step."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from roadwear.dust.weather.columns import WATER, Column, column_of, find_columns, header_of
from roadwear.dust.weather.units import name_and_unit
from roadwear.errors import InputError
from roadwear.files.paths import Input
from roadwear.names import plain
from roadwear.tables.layout import TOP_ROWS, Row
from roadwear.tables.numbers import matches
from roadwear.tables.reading import Table
from roadwear.tables.times import to_times
from roadwear.temporal.stamps import TIME_FIELDS

SITE_NAMES = ("latitude", "longitude", "utc_offset_seconds", "timezone")
TICK = (
    "At Open-Meteo, tick the hourly Temperature (2 m), Relative Humidity (2 m), Precipitation, "
    "Wind Speed (10 m) and Shortwave Solar Radiation, for one model"
)
# The first that a file has is used. Names without underscores are those of older downloads.
_VARIABLES = {
    "temperature_c": ("temperature_2m",),
    "rh_percent": ("relative_humidity_2m", "relativehumidity_2m"),
    "wind_ms": ("wind_speed_10m", "windspeed_10m"),
    "rain_mm": ("precipitation", "rain"),
    "radiation_wm2": ("shortwave_radiation", "shortwave_radiation_instant"),
    "cloud": ("cloud_cover", "cloudcover"),
}
_ITS_TEMPERATURE = re.compile(r"temperature_2m\w* ?\(.+\)", re.IGNORECASE)
_TIME_NAMES = {*TIME_FIELDS, "current_weather_time"}
_UNIX_TIME = r"^-?\d{1,10}$"


@dataclass
class Site:
    """What a download says of itself. It stays empty for any other file."""

    path: Input
    cells: dict[str, str] = field(default_factory=dict)
    other_tables: int = 0

    def hourly_rows(self, rows: Iterator[Row]) -> Iterator[Row]:
        """Take note of the place, and keep only the hourly table. Other files pass unchanged."""
        top = list(islice(rows, TOP_ROWS))
        is_site = [{*SITE_NAMES} <= {*map(plain, cells)} for _, cells in top]
        if True not in is_site or _has_time(top[is_site.index(True)][1]):
            return chain(top, rows)
        tables: list[list[Row]] = []
        for row in chain(top[is_site.index(True) :], rows):
            if not tables or _has_time(row[1]):
                tables.append([row])
            elif "".join(row[1]).strip():
                tables[-1].append(row)
        (_, names), *places = tables.pop(0)
        places = [row for row in places if len([*filter(None, row[1])]) > 1]  # the rest are notes
        if len(places) > 1 and "location_id" in map(plain, names):
            raise InputError(
                f"{self.path} holds the weather of {len(places)} places, and a run takes that of "
                "one. Download it for the middle of the network."
            )
        if not places or not tables:
            raise InputError(f"{self.path} has no weather below its first lines. {TICK}.")
        self.cells = dict(zip(map(plain, names), places[0][1], strict=False))
        self.other_tables = len(tables) - 1
        return iter(max(tables, key=lambda table: (_is_hourly(table), len(table))))

    @property
    def place(self) -> tuple[float, float] | None:
        """The longitude and the latitude."""
        return (
            (self._number("longitude", 360), self._number("latitude", 90)) if self.cells else None
        )

    @property
    def offset_s(self) -> int | None:
        """The offset of all stamps: it is that of the day of the download, whatever the season."""
        return int(self._number("utc_offset_seconds", 14 * 3600)) if self.cells else None

    def _number(self, name: str, largest: float) -> float:
        text = self.cells.get(name, "").strip().replace("−", "-")
        # Only the offset has four digits, so only there can a mark part the thousands.
        digits = re.sub(r"[ ,.'](?=\d00$)", "", text) if largest > 1000 else text.replace(",", ".")
        if not re.fullmatch(r"[+-]?\d+(\.\d+)?", digits) or abs(float(digits)) > largest:
            raise InputError(f"{self.path}: its {name} cannot be {text!r}. Download it again.")
        return float(digits)


def _has_time(cells: Sequence[str]) -> bool:
    return not _TIME_NAMES.isdisjoint(map(str.lower, map(str.strip, cells)))


def _is_hourly(table: list[Row]) -> bool:
    stamps = [cells[0].strip() for _, cells in table[1:3] if cells]
    if all(re.match(_UNIX_TIME, stamp) for stamp in stamps):
        return [abs(step) for step in np.diff([int(stamp) for stamp in stamps])] == [3600]
    return [abs(step) for step in np.diff(to_times(stamps)[0].clock.astype(np.int64))] == [3600]


def has_its_headers(table: Table) -> bool:
    """Know a download whose first lines were cut off."""
    return any(map(_ITS_TEMPERATURE.fullmatch, table.cells))


def with_dates(table: Table) -> Table:
    """Write Unix times, which are always UTC, as dates."""
    if "time" not in table or not matches(table.cells[table.header("time")], _UNIX_TIME).all():
        return table
    seconds = np.array(table.text("time")).astype(np.int64).astype("datetime64[s]")
    dates = pa.array([f"{text}Z" for text in seconds.astype(str)])
    return replace(table, cells=table.cells | {table.header("time"): dates})


def download_columns(table: Table, mapped: Mapping[str, str]) -> tuple[list[Column], list[str]]:
    """Return the columns of a download, and warnings. What the user has `mapped` goes first."""
    specs = {
        name: headers[0]
        for name, variables in _VARIABLES.items()
        if (headers := [header for each in variables if (header := header_of(table, each))])
    }
    if "cloud" in mapped:
        specs.pop("radiation_wm2", None)
    specs |= mapped
    water = (
        plain(column_of(table, "rain_mm", specs["rain_mm"]).header) if "rain_mm" in specs else ""
    )
    if water.startswith("precipitation") and "snow_mm" in mapped:
        raise InputError(
            f"{table.path}: Open-Meteo's precipitation includes the snow, which would count "
            "twice. Remove --weather-column snow_mm."
        )
    is_part = water.startswith("rain")
    snow = specs.get("snow_mm", "snowfall")
    if is_part and (header := header_of(table, snow)) and plain(header).startswith("snowfall"):
        specs["snow_mm"] = f"{header}:{name_and_unit(header)[1]}_snow"
    columns = find_columns(table, specs)
    showers = header_of(table, "showers")
    if is_part and showers:
        columns.append(column_of(table, "rain_mm", showers))
    for column in columns:
        if not column.is_stated and plain(column.header) != column.field:
            raise InputError(
                f"{table.path}: {column.header!r} has no unit that {column.field} can have. "
                f"Download the file again, or add {column.mapped_as('UNIT')}."
            )
    lacks = ["showers"] * (not showers) + ["snowfall"] * ("snow_mm" not in specs)
    warning = (
        f"{table.path.name}: the rain is read without {' or '.join(lacks)}, so the road may be "
        "too dry. At Open-Meteo, tick Precipitation, which holds them all."
    )
    return columns, [warning] * bool(is_part and lacks)


def share_of_next_row(column: Column) -> float:
    """Return how much of an hour's value stands in the row of the next hour.

    Sums and means are of the hour before their stamp. The sun of an instant is that of one end.
    """
    if column.field == "radiation_wm2":
        return 0.5 if "_instant" in plain(column.header) else 1.0
    return float(column.field in WATER)
