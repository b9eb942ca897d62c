"""From the fields of a batch to its checked traffic."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from roadwear.arrays import Bools, Floats
from roadwear.emissions.link_fields import CONDITIONS, LINK_FIELDS
from roadwear.emissions.shares import Shares
from roadwear.emissions.traffic import IS_HEAVY, WHOLE_DAY, Traffic
from roadwear.names import CLASSES
from roadwear.network.columns import PER_HOUR, WEEKDAY
from roadwear.network.fields import CLASS_FIELDS, FLOW_FIELDS, NUMERIC_FIELDS
from roadwear.network.speeds import read_speeds
from roadwear.network.values import FieldReader
from roadwear.network.weekdays import classes_on_all_days, totals_on_all_days
from roadwear.text import listing

_ONE_OF_THE_RIVALS = "Correct one of them, or choose with --column which to use."


def read_traffic(
    reader: FieldReader,
    class_shares: Shares,
    hdv_speed_cap_kmh: float | None,
    length_km: Floats,
    road_class: pa.Array | None,
    flow_factor: Floats | None,
) -> Traffic:
    """Return a batch's traffic. Totals are divided into classes by `class_shares`."""
    fields, periods = reader.field_map.fields, reader.field_map.periods
    if reader.field_map.has_classes:
        classes = tuple(name for name in CLASSES if f"aadt_{name}" in fields)
    else:
        classes = tuple(name for name in CLASSES if name in class_shares)
    readers = [replace(reader, field_map=each) for each in periods.values()] or [reader]
    flows, speeds, heavy_speeds = [], [], []
    for each in readers:
        flow = _flows(each, class_shares)
        speed, heavy_speed = read_speeds(each, flow, length_km, road_class, hdv_speed_cap_kmh)
        flows.append(flow)
        speeds.append(speed)
        heavy_speeds.append(heavy_speed)
    if periods:
        _check_periods(reader, reduce(np.add, flows).sum(axis=0))
    if flow_factor is not None:
        flows = [flow * flow_factor for flow in flows]
    daily = reduce(np.add, flows)
    light, heavy = daily[~IS_HEAVY].sum(axis=0), daily[IS_HEAVY].sum(axis=0)
    is_busway = daily[CLASSES.index("bus")] == heavy
    reader.findings.remark((heavy > light) & ~is_busway, "warning", "The heavy share is above 50 %")
    reader.findings.remark(light + heavy > 300_000, "warning", "aadt is above 300,000")
    has_own_speed = hdv_speed_cap_kmh is not None or "hdv_speed_kmh" in fields
    return Traffic(
        tuple(periods) or WHOLE_DAY,
        classes,
        _stacked(flows),
        _stacked(speeds),
        _stacked(heavy_speeds) if has_own_speed else None,
        {name: _condition(reader, name, light, heavy) for name in CONDITIONS if name in fields},
    )


def _stacked(by_period: Sequence[Floats]) -> Floats:
    return by_period[0][None] if len(by_period) == 1 else np.stack(by_period)


def _flows(reader: FieldReader, class_shares: Shares) -> Floats:
    """Return the flows of one period, as class × row."""
    if reader.field_map.has_classes:
        return _flows_by_class(reader)
    shares = np.vstack(np.broadcast_arrays(*(class_shares.get(name, 0.0) for name in CLASSES)))
    light, heavy = _light_and_heavy(reader)
    flow: Floats = shares * np.where(IS_HEAVY[:, None], heavy, light)
    return flow


def _check_periods(reader: FieldReader, total: Floats) -> None:
    remedy = f"If their flows are vehicles an hour, map each with the unit {PER_HOUR}."
    bad = _disagree(reader.given("aadt"), total, total)
    reader.reject(bad, "aadt", "disagrees with the sum of the periods", remedy)
    flows = [
        column
        for each in reader.field_map.periods.values()
        for field, column in each.columns.items()
        if field in FLOW_FIELDS
    ]
    if unitless := [column.name for column in flows if column.unit in ("", WEEKDAY)]:
        text = f"{listing(unitless, 6)} count vehicles in a whole period, not in an hour"
        if any(column.unit == PER_HOUR for column in flows):
            reader.findings.remark(total > 0, "warning", f"{text} as the other flows do")
        else:
            reader.findings.remark(total > 0, "default", text)


def _flows_by_class(reader: FieldReader) -> Floats:
    flow = np.zeros((len(CLASSES), len(reader.batch)))
    for row, field in zip(flow, CLASS_FIELDS, strict=True):
        if field in reader.field_map.fields:
            row[:] = reader.required(field, reader.given(field))
    check_against_classes(reader, flow)
    return classes_on_all_days(reader, flow)


def check_against_classes(reader: FieldReader, flow: Floats) -> None:
    """Reject the rows whose totals or share contradict their `flow`, which is class × row."""
    total, heavy = flow.sum(axis=0), flow[IS_HEAVY].sum(axis=0)
    rivals = {
        "aadt": _disagree(reader.given("aadt"), total, total),
        "hdv_aadt": _disagree(reader.given("hdv_aadt"), heavy, heavy),
        "hdv_share": _disagree(reader.given("hdv_share") * total, heavy, total),
    }
    for field, bad in rivals.items():
        reader.reject(bad, field, "disagrees with the counts by class", _ONE_OF_THE_RIVALS)


def check_heavy(reader: FieldReader, total: Floats, share: Floats, heavy: Floats) -> None:
    """Reject the rows whose count of heavy vehicles contradicts their share or their total."""
    bad = _disagree(share * total, heavy, total)
    reader.reject(bad, "hdv_share", "disagrees with hdv_aadt", _ONE_OF_THE_RIVALS)
    remedy = "Check that both count vehicles a day, and that aadt includes the heavy ones."
    reader.reject(heavy > total * (1 + 1e-12), "hdv_aadt", "is more than aadt", remedy)


def _light_and_heavy(reader: FieldReader) -> tuple[Floats, Floats]:
    total = reader.required("aadt", reader.given("aadt"))
    share, heavy = reader.given("hdv_share"), reader.given("hdv_aadt")
    columns, defaults = reader.field_map.columns, reader.field_map.defaults
    if "hdv_aadt" in defaults or ("hdv_share" not in defaults and "hdv_share" not in columns):
        heavy = reader.required("hdv_aadt", heavy, np.isnan(share) & (total > 0))
    else:
        share = reader.required("hdv_share", share, np.isnan(heavy) & (total > 0))
    check_heavy(reader, total, share, heavy)
    is_counted = ~np.isnan(heavy)
    heavy = np.where(is_counted, heavy, np.where(total == 0, 0, share * total))
    return totals_on_all_days(reader, total, heavy, is_counted)


def _disagree(first: Floats, second: Floats, whole: Floats) -> Bools:
    """Compare counts of vehicles, allowing for rounded shares of `whole`. Blanks agree."""
    differ: Bools = np.abs(first - second) > 0.005 * whole + 2.5
    return differ


def _condition(reader: FieldReader, field: str, light: Floats, heavy: Floats) -> NDArray[Any]:
    if field not in NUMERIC_FIELDS:
        text = pc.utf8_trim_whitespace(pc.fill_null(reader.text(field), ""))
        return np.asarray(text.to_numpy(zero_copy_only=False))
    matters = LINK_FIELDS[field].is_about(light > 0, heavy > 0)
    values = reader.filled(field, reader.given(field), matters)
    text = f"{field} is blank and follows the method's default"
    reader.findings.remark(np.isnan(values) & matters, "default", text)
    return values
