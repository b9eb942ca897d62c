"""Fleets from tables: the packaged ones by name, and a user's own."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from roadwear.arrays import Floats
from roadwear.emissions.factor_set import FactorSet
from roadwear.emissions.fleet import DEFAULT, Fleet, default_fleet, make_fleet
from roadwear.emissions.vehicles import vehicle_name
from roadwear.errors import InputError, unknown
from roadwear.files.paths import InMemory, Input
from roadwear.names import group_of
from roadwear.tables.reading import read_table

FLEETS = {
    "norway-2022": "Norway in 2022 (Statistics Norway); 22 % of car-km on battery, by the press",
    "denmark-2007": "Denmark in 2007, by class (NERI report 780, Table 16)",
}
_COLUMNS = ("vehicle", "share")
_ROUNDING = 0.03


def load_fleet(factors: FactorSet, name: str | InMemory | None) -> Fleet:
    """Return the set's default fleet, a packaged one, or the user's. A file has a suffix."""
    if isinstance(name, InMemory):
        return _read(factors, name, name.name, name.name)
    if name is None or name == DEFAULT:
        return default_fleet(factors)
    if Path(name).suffix:
        return _read(factors, Path(name), Path(name).name, name)
    if (name := name.lower()) not in FLEETS:
        raise unknown("fleet", name, FLEETS)
    return _read(factors, Path(__file__).parent / "data" / f"{name}.csv", name, f"Fleet {name}")


def _read(factors: FactorSet, path: Input, name: str, label: str) -> Fleet:
    table = read_table(path, "fleet", _COLUMNS, pair=_COLUMNS)
    if not len(table):
        raise InputError(f"{label} has no rows. Give a vehicle and its share in each row.")
    doubts = [
        f"{label}: {column} is {value}, but is not used. The shares apply to every {meaning}."
        for column, meaning in (("year", "year"), ("road_class", "road"))
        if (value := table.only_value(column, f"Keep the rows of one {column}."))
    ]
    texts = table.text("vehicle")
    table.refuse(np.array(texts) == "", "vehicle", "is blank", "Name a vehicle.")
    vehicles = [
        vehicle_name(factors, text, f"{label}, {table.place(line)}")
        for text, line in zip(texts, table.lines, strict=True)
    ]
    repeated = np.array([vehicles.count(vehicle) > 1 for vehicle in vehicles])
    table.refuse(repeated, "vehicle", "is repeated", "Give each vehicle once.")
    shares = table.numbers("share")
    remedy = "Give its share of vehicle-km, or 0."
    table.refuse(~((shares >= 0) & (shares < 1e30)), "share", "is blank or negative", remedy)

    groups = np.array([group_of(factors.vehicles[factors.types_in(each)[0]]) for each in vehicles])
    for group in set(groups):
        if not shares[groups == group].any():
            raise InputError(
                f"{label}: all shares of {group} traffic are 0. Give one above 0, or leave those "
                "rows out to keep the default."
            )
    fleet = make_fleet(factors, name, dict(zip(vehicles, shares.tolist(), strict=True)))
    notes = [] if name in FLEETS else table.unused_note(_COLUMNS)
    return replace(fleet, doubts=doubts + _short_groups(groups, shares, label), notes=notes)


def _short_groups(groups: NDArray[np.str_], shares: Floats, label: str) -> list[str]:
    """Warn of shares that look like a part of a fleet: 30 % battery cars alone would be all."""
    whole = 1 if shares.max() <= 1 else 100
    if shares.max() > 100 or math.isclose(shares.sum(), whole, rel_tol=_ROUNDING):
        return []
    sums = {group: shares[groups == group].sum() for group in dict.fromkeys(groups.tolist())}
    return [
        f"{label}: the shares of {group} traffic sum to {total:g}, not {whole}, and are scaled up "
        "to all of it, so any other vehicles must be listed too."
        for group, total in sums.items()
        if total < whole * (1 - _ROUNDING)
    ]
