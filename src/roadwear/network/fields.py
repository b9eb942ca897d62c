"""Which column or default supplies each field. The fields are in `emissions.link_fields`."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from roadwear.emissions.link_fields import CLASS_FIELDS as CLASS_FIELDS
from roadwear.emissions.link_fields import FIELDS as FIELDS
from roadwear.emissions.link_fields import LABEL_FIELDS as LABEL_FIELDS
from roadwear.emissions.link_fields import LONGEST_LINK_KM as LONGEST_LINK_KM
from roadwear.emissions.link_fields import NUMERIC_FIELDS as NUMERIC_FIELDS
from roadwear.emissions.link_fields import ORIGIN_FIELDS as ORIGIN_FIELDS
from roadwear.emissions.link_fields import TEXT_FIELDS as TEXT_FIELDS
from roadwear.errors import InputError, unknown
from roadwear.gis.source import GEOMETRY_FIELDS
from roadwear.names import plain
from roadwear.network.mappings import read_mapping
from roadwear.settings.network import NetworkSettings
from roadwear.text import listing

FLOW_FIELDS = ("aadt", "hdv_aadt", *CLASS_FIELDS)
_ADDITIVE_FIELDS = (*FLOW_FIELDS, "hdv_share")
PER_HOUR = "per_hour"
# Each pair says one thing in two ways.
_RIVALS = ((("hdv_share",), ("hdv_aadt",)), (("aadt", "hdv_share", "hdv_aadt"), CLASS_FIELDS))


class Column(NamedTuple):
    """A column of the input, or a sum of columns, and how its values become the field's unit."""

    name: str
    unit: str = ""
    multiplier: float = 1.0
    # What only a look at the whole column shows; see `settle_numbers`.
    decimal: str | None = None
    cell_unit: str = ""
    lost_marks: bool = False
    addends: tuple["Column", ...] = ()

    @property
    def parts(self) -> tuple["Column", ...]:
        """The columns of the input that are read."""
        return self.addends or (self,)


@dataclass(frozen=True)
class FieldMap:
    """The column and the default of each field that has one."""

    columns: dict[str, Column]
    defaults: dict[str, Any]
    ignored: tuple[str, ...]  # columns that bear a field's name and are not used
    period: str = ""  # the one that this map is for; blank for the whole day
    periods: dict[str, "FieldMap"] = field(default_factory=dict)

    @property
    def fields(self) -> frozenset[str]:
        """The fields that have values."""
        own = frozenset({*self.columns, *self.defaults})
        return own.union(*(each.fields for each in self.periods.values()))

    @property
    def names(self) -> list[str]:
        """The columns that are used."""
        maps = (self, *self.periods.values())
        columns = (column for each in maps for column in each.columns.values())
        return list(dict.fromkeys(part.name for column in columns for part in column.parts))

    def key(self, field: str) -> str:
        """Return the name by which the user knows a field."""
        return f"{field}_{self.period}" if self.period else field

    @property
    def has_classes(self) -> bool:
        """Whether traffic is counted by class."""
        return not self.fields.isdisjoint(CLASS_FIELDS)


def map_fields(label: str, found: Collection[str], choices: NetworkSettings) -> FieldMap:
    """Decide where each field comes from, given the columns `found` in the file `label`."""
    field_map = assign_fields(label, found, choices)
    require_traffic(label, found, field_map)
    return field_map


def assign_fields(
    label: str, found: Collection[str], choices: NetworkSettings, period: str = "", hours: int = 0
) -> FieldMap:
    """Map the fields that are there, for the whole day or for a period of some `hours`."""
    suffix = f"_{period}" if period else ""
    mapped = {
        _field(name, "--column"): _column(label, found, _field(name, "--column"), spec, hours)
        for name, spec in choices.columns.items()
        if plain(name) not in GEOMETRY_FIELDS
    }
    defaults = {
        _field(name, "--default"): _default(_field(name, "--default"), value)
        for name, value in choices.defaults.items()
    }
    beaten = {*mapped, "length_km"}
    for sides in _RIVALS:
        for side, other in (sides, sides[::-1]):
            # Mapping only a share does not displace counts by class: it cannot stand without them.
            decisive = {"aadt"} if other == CLASS_FIELDS else set(side)
            beaten.update(other if decisive & mapped.keys() else ())
    taken = {part.name for column in mapped.values() for part in column.parts}
    columns, ignored = dict(mapped), []
    for name in found:
        field = plain(name).removesuffix(suffix) if plain(name).endswith(suffix) else ""
        if field not in FIELDS:
            continue
        if field in beaten or (name in taken and field in NUMERIC_FIELDS):
            ignored += [] if name in taken else [name]
        elif field in columns:
            raise InputError(
                f"{label}: both {columns[field].name!r} and {name!r} could be "
                f"{plain(name)}. Choose one with --column {plain(name)}=COLUMN."
            )
        else:
            columns[field] = Column(name)
    return FieldMap(columns, defaults, tuple(ignored), period)


def _field(name: str, flag: str) -> str:
    if plain(name) not in FIELDS:
        if plain(name).rpartition("_")[0] in ("aadt", "speed_kmh", "hdv_share", "hdv_aadt"):
            error = unknown("field", name, FIELDS, where=flag)
            raise InputError(f"{error} If it is for a period, give the hours with --period.")
        raise unknown("field", name, FIELDS, where=flag)
    return plain(name)


def _column(label: str, found: Collection[str], field: str, spec: str, hours: int) -> Column:
    names, unit = read_mapping(label, found, field, spec)
    parts = tuple(Column(name, unit, _multiplier(field, unit, hours)) for name in names)
    if len(parts) == 1:
        return parts[0]
    if field not in _ADDITIVE_FIELDS:
        raise InputError(f"{field} cannot be a sum, as only counts and hdv_share can. Name one.")
    return Column("+".join(names), unit, addends=parts)


def _multiplier(field: str, unit: str, hours: int) -> float:
    if not unit:
        return 1.0
    if field not in NUMERIC_FIELDS:
        raise InputError(f"{field} is text and has no unit. Leave out ':{unit}'.")
    units = NUMERIC_FIELDS[field].units
    if hours and field in FLOW_FIELDS:
        units = {PER_HOUR: hours}
    multiplier = units.get(unit, _number(unit))
    if not 0 < multiplier < math.inf:
        valid = listing([*units, "a number above zero to multiply by"])
        raise InputError(f"{unit!r} is no unit for {field}. Use {valid}.")
    return multiplier


def _default(field: str, value: Any) -> Any:
    if field == "link_id":
        raise InputError("link_id can have no default, as it must be unique. Leave it out.")
    if field in TEXT_FIELDS:
        return str(value)
    lowest, highest, _ = NUMERIC_FIELDS[field]
    number = _number(value)
    is_speed = field.endswith("speed_kmh")
    if not lowest <= number <= highest or (is_speed and number == 0):
        span = f"above 0 and up to {highest:,}" if is_speed else f"from {lowest} to {highest:,}"
        raise InputError(f"The default for {field} is {value!r}. Give a plain number {span}.")
    return number


def _number(value: Any) -> float:
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        return math.nan


def require_traffic(label: str, found: Collection[str], field_map: FieldMap) -> None:
    """Refuse a map that lacks a field which a run needs, or has a default of no use."""
    fields = field_map.fields
    if "length_km" in field_map.defaults and "length_km" not in field_map.columns:
        raise InputError("A default for length_km needs a column: add --column length_km=COLUMN.")
    if {"hdv_share", "hdv_aadt"} <= field_map.defaults.keys():
        raise InputError("hdv_share and hdv_aadt both have a default. Give only one.")
    totals = ("aadt", "hdv_share", "hdv_aadt")
    if field_map.has_classes and not field_map.defaults.keys().isdisjoint(totals):
        raise InputError(
            f"{label} has counts by class, so a default for {' or '.join(totals)} has no use. "
            "Give defaults for the classes, or use the total with --column aadt=COLUMN."
        )
    needs: list[tuple[str, ...]] = [("speed_kmh",)]
    needs = needs if field_map.has_classes else [("aadt",), ("hdv_share", "hdv_aadt"), *needs]
    if missing := [[*map(field_map.key, each)] for each in needs if fields.isdisjoint(each)]:
        first = missing[0][0]
        raise InputError(
            f"{label} has no field {listing(' or '.join(options) for options in missing)}. "
            f"Its columns are: {listing(found, 60) or 'none'}. Name a column with "
            f"--column {first}=COLUMN, or give one value with --default {first}=VALUE. "
            "`roadwear inspect` proposes columns."
        )
