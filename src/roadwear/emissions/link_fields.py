"""The fields that a link can have, one row each. Every list of fields is derived from this table.

A *condition* is a field that an equation reads, as `traffic.conditions[name]` in `emit`. Its row is
all that it takes to have it mapped, checked, prepared, stored with the links and read back.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from roadwear.arrays import Bools
from roadwear.emissions.fleet import FLEET_ROAD_CLASS
from roadwear.equations import FEWEST_AXLES, MOST_AXLES
from roadwear.names import CLASSES
from roadwear.tables.numbers import KMH_PER_MPH, LENGTHS_KM, PERCENT, SPEEDS_KMH


class Quantity(NamedTuple):
    """The possible values of a numeric field, and the units that it may come in."""

    lowest: float
    highest: float
    units: Mapping[str, float] = {}  # of a whole column, as in --column

    @property
    def cell_units(self) -> Mapping[str, float]:
        """The units that a single cell may state, as in `60 mph`."""
        if "percent" in self.units:
            return PERCENT
        return SPEEDS_KMH if "mph" in self.units else self.units


class LinkField(NamedTuple):
    """What a field holds, and what becomes of it."""

    quantity: Quantity | None = None  # None: text
    # The traffic that a condition is about. On a link without any, a blank is worth no remark;
    # in an inventory, the rows of other vehicles count as blank.
    condition_of: Literal["light", "heavy", "all"] | None = None
    is_label: bool = False  # it goes into the links file, and no equation reads it
    zero_is_blank: bool = False  # files write an unknown value as 0
    # A cell that cannot be read is blank, and stops no run: OpenStreetMap has lanes such as 2;3.
    is_lenient: bool = False
    words: Mapping[str, float] = {}  # that a cell may hold in place of a number

    def is_about(self, light: Bools, heavy: Bools) -> Bools:
        """Mark the rows where a condition counts, given those with light and with heavy traffic."""
        return {"light": light, "heavy": heavy}.get(self.condition_of or "all", light | heavy)


LONGEST_LINK_KM = 5_000
CLASS_FIELDS = tuple(f"aadt_{name}" for name in CLASSES)
FLOW_FIELDS = ("aadt", "hdv_aadt", *CLASS_FIELDS)
# These give speed_kmh where it is blank, the better one first.
SPEED_STAND_INS = ("travel_time", "limit_kmh")
# Where a link's traffic, heavy share and speed came from.
ORIGIN_FIELDS = ("traffic_source", "hdv_source", "speed_source")
_COUNT = Quantity(0, 1_000_000)
_SHARE = Quantity(0, 1, {"fraction": 1, "percent": 0.01})
_SPEED = Quantity(0, 200, {"mph": KMH_PER_MPH, "kmh": 1, "m_per_s": 3.6})
_YES_OR_NO = {
    **dict.fromkeys(["yes", "y", "true", "t", "ja", "j", "oui", "si", "tunnel"], 1),
    **dict.fromkeys(["building_passage", "avalanche_protector", "covered"], 1),  # OpenStreetMap's
    **dict.fromkeys(["no", "n", "false", "f", "nein", "nee", "nej", "nei", "non"], 0),
}

LINK_FIELDS = {
    "aadt": LinkField(_COUNT),
    "hdv_share": LinkField(_SHARE),
    "hdv_aadt": LinkField(_COUNT),
    **dict.fromkeys(CLASS_FIELDS, LinkField(_COUNT)),
    "speed_kmh": LinkField(_SPEED, zero_is_blank=True),
    "hdv_speed_kmh": LinkField(_SPEED, zero_is_blank=True),
    "load_factor": LinkField(_SHARE, condition_of="heavy"),
    "axles": LinkField(Quantity(FEWEST_AXLES, MOST_AXLES), condition_of="heavy"),
    "bev_share": LinkField(_SHARE, condition_of="light"),
    "studded_share": LinkField(_SHARE, condition_of="light"),
    "width_m": LinkField(
        Quantity(0, 200, {"m": 1, "km": 1000, "ft": 0.3048}), is_label=True, zero_is_blank=True
    ),
    "length_km": LinkField(Quantity(0, LONGEST_LINK_KM, LENGTHS_KM)),
    "name": LinkField(is_label=True),
    "ref": LinkField(is_label=True),  # the road's number
    "road_class": LinkField(is_label=True),
    **dict.fromkeys(ORIGIN_FIELDS, LinkField(is_label=True)),
    "traffic_situation": LinkField(condition_of="all"),
    "travel_time": LinkField(Quantity(0, 86_400, {"s": 1, "min": 60}), zero_is_blank=True),
    "limit_kmh": LinkField(_SPEED, zero_is_blank=True),
    "lanes": LinkField(Quantity(0, 30), is_label=True, zero_is_blank=True, is_lenient=True),
    "tunnel": LinkField(Quantity(0, 1), is_label=True, is_lenient=True, words=_YES_OR_NO),
    "pavement_factor": LinkField(
        Quantity(0, 10), is_label=True, zero_is_blank=True, is_lenient=True
    ),
}

_OWN_RATE = LinkField(Quantity(0, 10**12))


def link_field(field: str) -> LinkField:
    """Return the row of any field. One that the table lacks is an own emission of `--add`."""
    return LinkField() if field == "link_id" else LINK_FIELDS.get(field, _OWN_RATE)


def quantity_of(field: str) -> Quantity:
    """Return the possible values of a numeric field."""
    quantity = link_field(field).quantity
    assert quantity is not None, f"{field} is text"
    return quantity


FIELDS = (*LINK_FIELDS, "link_id")  # an id may be text or a whole number
FILLED_IN = "filled_in"  # the figures of a link that the run supplied
# What else our tables of links hold, and so what no column of the user's may be named there.
OTHER_COLUMNS = (
    *("part", "vehicle_km", FLEET_ROAD_CLASS, "flow_share", "setting", "time_utc", FILLED_IN),
    *("geometry", "geom", "fid", "wkt"),
)
LENIENT_FIELDS = tuple(name for name, row in LINK_FIELDS.items() if row.is_lenient)
NUMERIC_FIELDS = {name: row.quantity for name, row in LINK_FIELDS.items() if row.quantity}
TEXT_FIELDS = tuple(name for name in LINK_FIELDS if name not in NUMERIC_FIELDS)
LABEL_FIELDS = tuple(name for name in TEXT_FIELDS if LINK_FIELDS[name].is_label)
NUMERIC_LABELS = tuple(name for name in NUMERIC_FIELDS if LINK_FIELDS[name].is_label)
# In the order of the links file's columns, where axles comes first.
CONDITIONS = tuple(
    dict.fromkeys(["axles", *(name for name, row in LINK_FIELDS.items() if row.condition_of)])
)
TEXT_CONDITIONS = (*(name for name in CONDITIONS if name in TEXT_FIELDS), FLEET_ROAD_CLASS)
