"""Periods of the day, each with its own flows and speeds: `aadt_night`, `speed_kmh_night`."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from roadwear.emissions.link_fields import SPEED_STAND_INS
from roadwear.errors import InputError, unknown
from roadwear.gis.source import GEOMETRY_FIELDS
from roadwear.names import plain
from roadwear.network.fields import (
    CLASS_FIELDS,
    FIELDS,
    FLOW_FIELDS,
    FieldMap,
    assign_fields,
    field_key,
    require_traffic,
    with_limit,
)
from roadwear.settings.network import NetworkSettings
from roadwear.settings.periods import hours_in
from roadwear.text import listing

# A period without its own value of one of these takes the whole day's.
_INHERITED = ("hdv_share", "speed_kmh", "hdv_speed_kmh", *SPEED_STAND_INS)
PERIOD_FIELDS = (*FLOW_FIELDS, *_INHERITED)


def _check_names(periods: Collection[str]) -> None:
    names = [*FIELDS, *(f"{field}_{name}" for name in periods for field in PERIOD_FIELDS)]
    for name in periods:
        clashes = any(names.count(f"{field}_{name}") > 1 for field in PERIOD_FIELDS)
        if clashes or not re.fullmatch("[a-z][a-z0-9_]*", name):
            raise InputError(
                f"{name!r} cannot name a period. Use a word of letters and digits, such as night, "
                "that names no vehicle class and no other period."
            )


def map_periods(label: str, found: Collection[str], choices: NetworkSettings) -> FieldMap:
    """Decide where each field comes from, for the whole day and for each period."""
    whole = assign_periods(label, found, choices)
    for each in whole.periods.values():
        require_traffic(label, found, each)
    _require_like_periods(label, whole.periods)
    return whole


def assign_periods(label: str, found: Collection[str], choices: NetworkSettings) -> FieldMap:
    """Map the fields that are there, for the whole day and for each period."""
    _check_names(choices.periods)
    valid = {
        f"{field}_{name}": (name, field) for name in choices.periods for field in PERIOD_FIELDS
    }
    valid |= {field: ("", field) for field in (*FIELDS, *GEOMETRY_FIELDS)}
    valid |= {field_key(name): ("", name) for name in choices.add}

    def said_of(period: str) -> NetworkSettings:
        def own(said: Mapping[str, Any], flag: str) -> dict[str, Any]:
            for key in (key for key in said if field_key(key) not in valid):
                raise unknown("field", key, valid, where=flag)
            pairs = ((valid[field_key(key)], value) for key, value in said.items())
            return {field: value for (name, field), value in pairs if name == period}

        columns, defaults = own(choices.columns, "--column"), own(choices.defaults, "--default")
        blanks = own(choices.blanks, "--blank")
        add = {} if period else choices.add
        return choices.changed(columns=columns, defaults=defaults, blanks=blanks, add=add)

    daily = said_of("")
    for field in {*map(plain, daily.columns), *map(plain, daily.defaults)} & {*FLOW_FIELDS}:
        raise InputError(
            f"With periods, {field} for the whole day has no use. Give "
            f"{listing(f'{field}_{name}' for name in choices.periods)} instead."
        )
    day = assign_fields(label, found, daily)
    maps = {}
    for name, span in choices.periods.items():
        own = assign_fields(label, found, said_of(name), name, hours_in(span))
        maps[name] = with_limit(found, _inheriting(own, day))
    # A total found by name checks flows found by name; a mapping beats it.
    is_checked = not any(set(FLOW_FIELDS) & said_of(name).columns.keys() for name in maps)
    kept = {
        field: column
        for field, column in day.columns.items()
        if field not in PERIOD_FIELDS or (field == "aadt" and is_checked)
    }
    whole = FieldMap(kept, day.defaults, (), periods=maps, blanks=day.blanks)
    unused = [name for name in day.names if name not in whole.names]
    ignored = (name for each in (day, *maps.values()) for name in each.ignored)
    return replace(whole, ignored=(*ignored, *unused))


def _inheriting(own: FieldMap, day: FieldMap) -> FieldMap:
    lacking = set(_INHERITED) - own.fields
    if not own.fields.isdisjoint(("hdv_aadt", *CLASS_FIELDS)):
        lacking.discard("hdv_share")
    if not own.columns.keys().isdisjoint(SPEED_STAND_INS):  # it says more of this period
        lacking.discard("speed_kmh")
    columns = {field: column for field, column in day.columns.items() if field in lacking}
    defaults = {field: value for field, value in day.defaults.items() if field in _INHERITED}
    return replace(
        own,
        columns=columns | own.columns,
        defaults=defaults | own.defaults,
        shared_defaults=frozenset(defaults.keys() - own.defaults.keys()),
        blanks=day.blanks | own.blanks,
    )


def _require_like_periods(label: str, maps: Mapping[str, FieldMap]) -> None:
    """Refuse a class that only some periods count, as the others would silently have none."""
    for field in CLASS_FIELDS:
        lacking = [f"{field}_{name}" for name, each in maps.items() if field not in each.fields]
        if 0 < len(lacking) < len(maps):
            raise InputError(
                f"{label} has {field} for some periods, but no {listing(lacking)}. Name a column "
                f"with --column, or say that there are none with --default {lacking[0]}=0."
            )
