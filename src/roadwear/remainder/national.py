"""The national table of a run: what each of its rows drives and emits, as in an inventory."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from roadwear.arrays import Floats, ratio
from roadwear.emissions.corrections import speed_correction
from roadwear.emissions.fleet import DEFAULT, Fleet, make_fleet, plain_code
from roadwear.emissions.model import Model, build_model
from roadwear.files.paths import Input
from roadwear.mileage.activity import Activity, read_activity
from roadwear.mileage.years import check_rows, emitted, vehicle_km_by_type
from roadwear.names import CLASSES
from roadwear.result.record import RoadTypeWear, Wear
from roadwear.text import listing


@dataclass(frozen=True, eq=False)
class National:
    """The rows of one country and year, and the model that `inventory` has for them."""

    rows: Activity
    model: Model
    whole_table: Activity

    @property
    def country(self) -> str | None:
        """The country that the rows name, if they do."""
        return None if self.rows.country is None else str(self.rows.country[0])

    @property
    def year(self) -> int | None:
        """The year that the rows name, if they do."""
        return None if self.rows.year is None else int(self.rows.year[0])

    @property
    def label(self) -> str:
        """What messages call it."""
        name, chosen = self.rows.table.path.name, listing(filter(None, [self.country, self.year]))
        return f"{name} ({chosen})" if chosen else name

    @cached_property
    def road_types(self) -> tuple[str, ...]:
        """The road types that have mileage, spelt as they are compared with a road class."""
        named = self.road_type[self.rows.vehicle_km > 0]
        return tuple(filter(None, dict.fromkeys(named.tolist())))

    @cached_property
    def road_type(self) -> NDArray[np.str_]:
        """That of each row."""
        texts, place = np.unique(self.rows.road_type, return_inverse=True)
        return np.array(list(map(plain_code, texts)), str)[place]

    @cached_property
    def km_by_type(self) -> dict[str, Floats]:
        """Each row's vehicle-km, by vehicle type."""
        return vehicle_km_by_type(self.model, self.rows)

    @cached_property
    def km_by_class(self) -> Floats:
        """The same as class × row."""
        km = np.zeros((len(CLASSES), len(self.rows.scope)))
        for vehicle, own in self.km_by_type.items():
            km[self._class_of(vehicle)] += own
        return km

    @cached_property
    def own_fleet(self) -> Fleet:
        """The table's mix of classes and types."""
        totals = {vehicle: float(km.sum()) for vehicle, km in self.km_by_type.items()}
        return make_fleet(self.model.factors, f"the mix of {self.label}", totals)

    def links_model(self) -> Model:
        """Return the model in which links have the table's mix, as far as no fleet sets one."""
        fleet = self.model.fleet
        if fleet.name == DEFAULT:
            own = self.own_fleet
            return replace(self.model, fleet=replace(own, notes=fleet.notes, doubts=fleet.doubts))
        totals = dict(zip(CLASSES, self.km_by_class.sum(axis=1).tolist(), strict=True))
        return replace(self.model, fleet=fleet.with_classes(totals))

    def wear_of(self, km_left: Floats) -> list[RoadTypeWear]:
        """Return what the rows of each road type emit, when `km_left` (class × row) is driven."""
        rows, model = self.rows, self.model
        classes = [self._class_of(part.vehicle) for part in model.parts]
        share = self._shares_left(km_left)[classes]
        whole = studless = np.hstack(list(emitted(model, rows))) * share
        if "studded_share" in rows.conditions:
            conditions = rows.conditions | {"studded_share": np.zeros(len(rows.scope))}
            studless = np.hstack(list(emitted(model, replace(rows, conditions=conditions)))) * share
        as_run = np.array([studless, whole - studless])
        corrections = [speed_correction(model.factors, *p, rows.speed_kmh) for p in model.parts]
        uncorrected = ratio(as_run, np.nan_to_num(corrections), 0.0)
        found = []
        for name in dict.fromkeys(rows.road_type.tolist()):
            own = rows.road_type == name
            km = km_left[:, own].sum(axis=0)
            speed_kmh = float(np.nansum(km * rows.speed_kmh[own]) / (km.sum() or 1))
            wear = (Wear(*each[..., own].sum(axis=-1).tolist()) for each in (as_run, uncorrected))
            found.append(RoadTypeWear(name, float(km.sum()), speed_kmh or None, *wear))
        return found

    def _shares_left(self, km_left: Floats) -> Floats:
        """Return class × row. A row of fuel or oil alone shrinks as the mileage that burns it."""
        km, is_alone = self.km_by_class, self.rows.vehicle_km == 0
        shares = ratio(km_left, km, 0.0)
        of_class = ratio(km_left.sum(axis=1), km.sum(axis=1), 1.0)
        for name in np.unique(self.road_type[is_alone]).tolist():
            own = self.road_type == name
            on_road = ratio(km_left[:, own].sum(axis=1), km[:, own].sum(axis=1))
            share = np.where(np.isnan(on_road) | (name == ""), of_class, on_road)
            shares[:, own & is_alone] = share[:, None]
        return shares

    def _class_of(self, vehicle: str) -> int:
        return CLASSES.index(self.model.factors.vehicles[vehicle])


def read_national(
    source: Input, country: str | None, year: int | None, model: Model, count_particles: bool
) -> National:
    """Read a table for the factors and the fleet of `model`, and keep one country and year."""
    activity = read_activity(source, model.factors)
    rows = activity.select(country, year)
    named = [rows.scopes[place] for place in np.unique(rows.scope)]
    model = build_model(model.factors, model.fleet, count_particles, named)
    check_rows(model, rows)
    return National(rows, model, activity)
