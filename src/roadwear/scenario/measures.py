"""What each kind of measure does to the traffic of the rows that it covers."""

from dataclasses import dataclass, replace

import numpy as np

from roadwear.arrays import Bools, Floats
from roadwear.emissions.model import Model, Part
from roadwear.emissions.shares import type_shares
from roadwear.emissions.traffic import Traffic
from roadwear.names import CLASSES, LIGHT


@dataclass(frozen=True)
class FlowChange:
    """More or fewer vehicles of some classes: growth, a cut or a ban."""

    classes: tuple[str, ...]
    multiplier: float

    def apply(self, model: Model, traffic: Traffic, rows: Bools) -> tuple[Traffic, Bools]:
        """Return the new traffic, and the rows that changed."""
        chosen = np.isin(CLASSES, self.classes)[:, None] & rows
        flow = np.where(chosen, traffic.flow * self.multiplier, traffic.flow)
        return replace(traffic, flow=flow), (flow != traffic.flow).any(axis=(0, 1))


@dataclass(frozen=True)
class BatteryShare:
    """A new share of battery cars among cars."""

    share: float

    def apply(self, model: Model, traffic: Traffic, rows: Bools) -> tuple[Traffic, Bools]:
        """Return the new traffic, and the rows that changed."""
        own = traffic.conditions.get("bev_share", np.full(len(rows), np.nan))
        battery_cars = [row.vehicle for row in model.factors.select("battery")]
        shares = type_shares(model.factors, model.fleet, traffic.conditions)
        before = sum(shares.get(vehicle, 0.0) for vehicle in battery_cars)
        differs = np.abs(before - self.share) > 1e-12
        changed = rows & differs & _has(traffic, "car")
        conditions = traffic.conditions | {"bev_share": np.where(changed, self.share, own)}
        return replace(traffic, conditions=conditions), changed


@dataclass(frozen=True)
class StuddedShare:
    """A new share of studded tyres in the whole year's light traffic."""

    share: float

    def apply(self, model: Model, traffic: Traffic, rows: Bools) -> tuple[Traffic, Bools]:
        """Return the new traffic, and the rows that changed."""
        own = traffic.conditions.get("studded_share", np.full(len(rows), np.nan))
        has_light = np.any([_has(traffic, name) for name in LIGHT], axis=0)
        changed = rows & has_light & (np.nan_to_num(own) != self.share)
        conditions = traffic.conditions | {"studded_share": np.where(changed, self.share, own)}
        return replace(traffic, conditions=conditions), changed


@dataclass(frozen=True)
class Reduction:
    """Less wear from some sources of some vehicle types."""

    parts: tuple[Part, ...]
    kept: float

    def is_on_top_of_euro7(self, model: Model) -> bool:
        """Return whether the limits for new cars act on the same wear."""
        return any(model.factors.left_by_euro7(*part) < 1 for part in self.parts)

    def apply(self, model: Model, traffic: Traffic, rows: Bools) -> tuple[Traffic, Bools]:
        """Return the new traffic, and the rows that changed."""
        shares = type_shares(model.factors, model.fleet, traffic.conditions)
        kept, changed = dict(traffic.kept), np.zeros(len(rows), bool)
        for source, vehicle in self.parts:
            is_driven = _has(traffic, model.factors.vehicles[vehicle])
            acts = rows & is_driven & (np.asarray(shares.get(vehicle, 0.0)) > 0) & (self.kept < 1)
            before: Floats | float = kept.get((source, vehicle), 1.0)
            kept[source, vehicle] = before * np.where(acts, self.kept, 1.0)
            changed |= acts
        return replace(traffic, kept=kept), changed


Action = FlowChange | BatteryShare | StuddedShare | Reduction
FIELD_SET_BY = {BatteryShare: "bev_share", StuddedShare: "studded_share"}


def _has(traffic: Traffic, vehicle_class: str) -> Bools:
    return np.asarray(traffic.flow[:, CLASSES.index(vehicle_class)].sum(axis=0) > 0)
