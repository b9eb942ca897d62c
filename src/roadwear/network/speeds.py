"""The mean speeds of a batch: as given, or else from a travel time or a limit."""

from functools import cache
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadwear.arrays import Bools, Floats
from roadwear.emissions.link_fields import NUMERIC_FIELDS
from roadwear.emissions.traffic import IS_HEAVY, capped_speed_kmh
from roadwear.network.values import FieldReader
from roadwear.tables.arrow import floats_of
from roadwear.tables.numbers import tidy
from roadwear.tables.reading import read_table

ALL = "all"  # the row for the classes that have none of their own
OF_THE_LIMIT = "times the speed limit"


@cache
def speed_ratios() -> dict[str, float]:
    """Return the mean speed over the limit, by road class.

    >>> speed_ratios()["motorway"], speed_ratios()["all"]
    (0.85, 0.8)
    """
    table = read_table(Path(__file__).parent / "data" / "speed_ratios.csv", "speed ratios")
    return dict(zip(table.text("road_class"), table.numbers("speed_ratio").tolist(), strict=True))


def read_speeds(
    reader: FieldReader,
    flow: Floats,
    length_km: Floats,
    road_class: pa.Array | None,
    cap_kmh: float | None,
) -> tuple[Floats, Floats]:
    """Return the speed of all vehicles, and that of the heavy ones. `flow` is class × row."""
    has_light, has_heavy = flow[~IS_HEAVY].sum(axis=0) > 0, flow[IS_HEAVY].sum(axis=0) > 0
    own = reader.filled("hdv_speed_kmh", reader.given("hdv_speed_kmh"), has_heavy)
    follows = has_heavy & np.isnan(own)
    needed, speed = has_light | follows, measured_speeds(reader, length_km)
    if "limit_kmh" in reader.field_map.fields:
        lacking = needed & np.isnan(speed)
        speed = np.where(lacking, _from_limits(reader, road_class, lacking), speed)
    speed = reader.required("speed_kmh", speed, needed)
    limit = "" if cap_kmh is None else f", up to {cap_kmh:g} km/h"
    reader.findings.remark(follows, "default", f"Heavy vehicles drive at the link's speed{limit}")
    heavy_speed = capped_speed_kmh(speed, cap_kmh)
    if "hdv_speed_kmh" in reader.field_map.fields:
        heavy_speed = np.where(np.isnan(own), heavy_speed, own)
    for text, marked in unlikely_speeds(speed, has_light | has_heavy).items():
        reader.findings.remark(marked, "warning", text)
    return speed, heavy_speed


def measured_speeds(reader: FieldReader, length_km: Floats) -> Floats:
    """Return `speed_kmh` or else length ÷ `travel_time`, with NaN where there is neither."""
    speed = reader.given("speed_kmh")
    if "travel_time" not in reader.field_map.fields:
        return speed
    blank = np.isnan(speed)
    seconds = reader.filled("travel_time", reader.given("travel_time", blank), blank)
    timed = blank & (length_km > 0) & (seconds > 0)
    speed = np.where(timed, length_km / seconds * 3600, speed)
    highest = NUMERIC_FIELDS["speed_kmh"].highest
    remedy = "Check its unit. If the lines are not the true lengths, map length_km."
    reader.reject(speed > highest, "travel_time", f"gives more than {highest} km/h", remedy)
    reader.findings.remark(timed, "default", "The speed is the length over the travel time")
    return speed


def _from_limits(reader: FieldReader, road_class: pa.Array | None, needed: Bools) -> Floats:
    limit_kmh = reader.filled("limit_kmh", reader.given("limit_kmh", needed), needed)
    table = speed_ratios()
    ratio = np.full(len(limit_kmh), table[ALL])
    if road_class is not None:
        row = pc.index_in(tidy(road_class), pa.array(table)).fill_null(list(table).index(ALL))
        ratio = floats_of(pa.array(table.values()).take(row))
    for each in dict.fromkeys(table.values()):
        text = f"The speed is {each:g} {OF_THE_LIMIT}"
        reader.findings.remark(needed & (ratio == each) & (limit_kmh > 0), "default", text)
    speed_kmh: Floats = limit_kmh * ratio
    return speed_kmh


def unlikely_speeds(speed_kmh: Floats, moving: Bools) -> dict[str, Bools]:
    """Return each warning about mean speeds, with the rows that it is for."""
    return {
        "The mean speed is above 140 km/h": moving & (speed_kmh > 140),
        "The mean speed is below 10 km/h": moving & (speed_kmh < 10),
    }
