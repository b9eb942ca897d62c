"""What a run's weather and time options come to. A result stores it, and needs no other file."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from roadwear.arrays import Floats
from roadwear.dust.surface import Wetness
from roadwear.files.paths import library_path
from roadwear.tables.arrow import floats_of
from roadwear.temporal.clock import zone_of
from roadwear.temporal.hourly import Hourly, HourlyCounts
from roadwear.temporal.profiles import Profiles
from roadwear.temporal.schedule import Schedule
from roadwear.temporal.scopes import Scope

_TIME, _CARRIER = "time_utc", "carrier_"


@dataclass(frozen=True, eq=False)
class RoadHours:
    """The traffic's clock and the state of the road, in each of some UTC hours."""

    hours: range
    timezone: str
    schedule: Schedule
    wetness: Wetness
    salt_g_m2: Floats
    sand_g_m2: Floats
    emitted: Floats | None = None  # carrier × hour, on all links; known once the run is done


def write_road(path: Path, road: RoadHours) -> None:
    """Write a row for each hour."""
    assert road.emitted is not None
    columns = {
        _TIME: pa.array(np.array(road.hours) * 3600, pa.timestamp("s", "UTC")),
        **road.wetness._asdict(),
        "salt_g_m2": road.salt_g_m2,
        "sand_g_m2": road.sand_g_m2,
        **{f"{_CARRIER}{number}": values for number, values in enumerate(road.emitted)},
    }
    pq.write_table(pa.table(columns), library_path(path), compression="zstd")


def read_road(path: Path, hours: range, timezone: str, schedule: Schedule) -> RoadHours:
    """Read what `write_road` wrote, and raise a ValueError if it is not of these hours."""
    with pq.ParquetFile(library_path(path)) as file:
        table = file.read()
    if not np.array_equal(table[_TIME].to_numpy().astype("datetime64[h]").astype(int), hours):
        raise ValueError("its hours are not those that run.json has")

    def rows(*names: str) -> Floats:
        return np.array([floats_of(table[name].combine_chunks()) for name in names])

    salt, sand = rows("salt_g_m2", "sand_g_m2")
    emitted = rows(*(name for name in table.column_names if name.startswith(_CARRIER)))
    return RoadHours(
        hours, timezone, schedule, Wetness(*rows(*Wetness._fields)), salt, sand, emitted
    )


def schedule_json(road: RoadHours) -> str:
    """Return the profiles, the holidays and the series as they were read."""

    def listed(by_scope: dict[Scope, Any]) -> list[list[Any]]:
        return [[*scope, values] for scope, values in by_scope.items()]

    def plain(value: Any) -> Any:
        return vars(value) if isinstance(value, Hourly) else value.tolist()

    schedule = road.schedule
    content = {
        "studded_season": schedule.studded_season,
        "holidays": schedule.holidays,
        "weeks": list(map(listed, schedule.profiles.weeks)),
        "months": list(map(listed, schedule.profiles.months)),
        "series": {name: listed(by_scope) for name, by_scope in vars(schedule.counts).items()},
    }
    return json.dumps(content, default=plain, separators=(",", ":")) + "\n"


def read_schedule(path: Path, timezone: str) -> Schedule:
    """Read a file of `schedule_json`."""
    content = json.loads(path.read_text("utf-8-sig"))
    weeks, months = (
        [{(road, kind): np.array(shape, float) for road, kind, shape in each} for each in layers]
        for layers in (content["weeks"], content["months"])
    )
    series = {
        name: {
            (road, kind): Hourly(each["first_quarter"], np.array(each["values"], float))
            for road, kind, each in rows
        }
        for name, rows in content["series"].items()
    }
    return Schedule(
        zone_of(timezone),
        Profiles(weeks, months),
        np.array(content["holidays"], np.int64),
        content["studded_season"],
        HourlyCounts(**series),
    )
