"""The field pickers, and how each answers to the fields and units of the command."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

PROPOSED = "as proposed"
NO_FIELD = "no field: use the default"


class Pick(NamedTuple):
    """A column of the layer, for a field of the command."""

    field: str
    column: str
    unit: str

    @property
    def flag(self) -> str:
        """The flag that maps it."""
        return f"--column={self.field}={self.column}" + f":{self.unit}" * bool(self.unit)


class Picker(NamedTuple):
    """A parameter for a column. If that can be in several units, another parameter says which."""

    key: str
    title: str
    units: Mapping[str, tuple[str, str]]  # by label, the field and its unit
    default_title: str = ""

    @property
    def unit_key(self) -> str:
        """The name of the parameter for the unit."""
        return f"{self.key}_UNIT"

    @property
    def default_key(self) -> str:
        """The name of the parameter for the default."""
        return f"{self.key}_DEFAULT"

    @property
    def has_units(self) -> bool:
        """Whether the unit is a choice."""
        return len(self.units) > 1

    @property
    def fields(self) -> list[str]:
        """The fields that it can fill, in the order in which a run tries them."""
        return list(dict.fromkeys(field for field, _ in self.units.values()))

    def pick(self, column: str, label: str) -> Pick:
        """Return what a column means in the unit with that label."""
        field, unit = self.units[label]
        return Pick(field, column, unit)

    def lead(self, fields: Mapping[str, Any]) -> str:
        """Name the one of its fields that counts first, among those that `inspect` has mapped."""
        return next((field for field in self.fields if field in fields), "")

    def shown(self, fields: Mapping[str, Any]) -> tuple[str, str]:
        """Return the column and the label for what `inspect` has mapped, if a picker can say it."""
        field = self.lead(fields)
        if field and len(fields[field]["columns"]) == 1:
            unit = fields[field]["unit"] or ("kmh" if field.endswith("_kmh") else "")
            for label, meaning in self.units.items():
                if meaning == (field, unit):
                    return fields[field]["columns"][0], label
        return "", PROPOSED


def reworded(doubt: str) -> str:
    """Reword the remedies for which the pickers need no config."""
    units = r"(remove|use|add) :(weekday|kmh|mph|percent|fraction)( to the mapping)?"
    doubt = re.sub(units, "choose another unit", doubt)
    return doubt.replace("give it under [defaults]", "give it as the default")


def _text(field: str, title: str) -> Picker:
    return Picker(field.upper(), title, {PROPOSED: (field, "")})


_FLOWS = {"vehicles a day": "", "vehicles a working day": "weekday"}
_SPEEDS = {"km/h": "kmh", "mph": "mph", "m/s": "m_per_s"}
PICKERS = (
    Picker("TRAFFIC", "All traffic", {label: ("aadt", unit) for label, unit in _FLOWS.items()}),
    Picker(
        "HEAVY",
        "Trucks and buses",
        {
            "share from 0 to 1": ("hdv_share", "fraction"),
            "share in percent": ("hdv_share", "percent"),
            **{label: ("hdv_aadt", unit) for label, unit in _FLOWS.items()},
        },
        "Default share of trucks and buses, from 0 to 1",
    ),
    Picker(
        "SPEED",
        "Speed",
        {
            **{f"mean in {label}": ("speed_kmh", unit) for label, unit in _SPEEDS.items()},
            "travel time in seconds": ("travel_time", "s"),
            "travel time in minutes": ("travel_time", "min"),
            **{f"limit in {label}": ("limit_kmh", unit) for label, unit in _SPEEDS.items()},
        },
        "Default mean speed in km/h",
    ),
    _text("name", "Street name"),
    _text("ref", "Road number"),
    _text("road_class", "Road class"),
)
