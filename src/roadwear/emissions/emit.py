"""From traffic to parts. All that is not linear happens here."""

import calendar
import math

import numpy as np

from roadwear.arrays import Floats
from roadwear.emissions.corrections import speed_correction, tsp_g_per_km
from roadwear.emissions.factor_set import FactorSet
from roadwear.emissions.model import Model, Part
from roadwear.emissions.own import own_parts
from roadwear.emissions.shares import Shares, type_shares
from roadwear.emissions.situations import remainders, situation_index
from roadwear.emissions.traffic import Traffic
from roadwear.equations import studded_correction
from roadwear.names import CLASSES, STUDS, group_of

# A link's `axles` are those of its trucks. A row of an inventory can also give those of buses.
BUS_AXLES = "bus_axles"


def days_in(year: int | None) -> int:
    """Return the days that a run covers: 365, or the length of the year if one is named."""
    return 365 + (year is not None and calendar.isleap(year))


def emit(
    model: Model, traffic: Traffic, km_per_vehicle: Floats, shares: Shares | None = None
) -> Floats:
    """Return each part's emission (part × link).

    `km_per_vehicle` turns flow into vehicle-km: for a network, length in km × days. `shares` are
    the types' shares of their classes, by default those of `type_shares`.
    """
    factors = model.factors
    shares = type_shares(factors, model.fleet, traffic.conditions) if shares is None else shares
    parts = np.zeros((len(model.parts), len(km_per_vehicle)))
    rates = _Rates(factors, traffic)
    # Types of one class share their flow and, as a rule, their speed curve. Most classes share
    # their speeds as well.
    corrections: dict[object, Floats] = {}
    corrected_km: dict[object, Floats] = {}
    for row, part in zip(parts, model.computed_parts, strict=False):
        source, vehicle = part
        vehicle_class = factors.vehicles[vehicle]
        if vehicle_class not in traffic.classes or vehicle not in shares:
            continue
        curve = tuple(factors.find("speed", source, vehicle).values())
        if (key := (vehicle_class, curve)) not in corrected_km:
            speed_kmh = traffic.speed_of(vehicle_class)
            if (alike := (speed_kmh is traffic.speed_kmh, curve)) not in corrections:
                corrections[alike] = speed_correction(factors, source, vehicle, speed_kmh)
            flow = traffic.flow[:, CLASSES.index(vehicle_class)]
            flow = np.where(flow > 0, flow * corrections[alike], 0)
            corrected_km[key] = flow.sum(axis=0) * km_per_vehicle
        kg_per_km = rates.g_per_km(part) / 1000
        kept = traffic.kept.get(part, 1.0) * traffic.dust.get((source, vehicle_class), 1.0)
        np.multiply(corrected_km[key], shares[vehicle] * kg_per_km * kept, out=row)
    if model.own:
        parts[-len(model.own) :] = own_parts(model.own, traffic.own, traffic.aadt, km_per_vehicle)
    return parts


class _Rates:
    """The g/km of each part under the conditions of one batch, before the speed correction."""

    def __init__(self, factors: FactorSet, traffic: Traffic) -> None:
        self.factors, self.conditions = factors, traffic.conditions
        self.by_situation: dict[object, Floats] = {}

    def g_per_km(self, part: Part) -> Floats | float:
        """Apply the equation of each condition. One that is not given is absent; a blank is NaN."""
        source, vehicle = part
        rate: Floats | float
        if self.factors.rate_parameter(source, vehicle) == "measured":
            rate = self._remainder(part)
        else:
            size = (self._size(vehicle, name) for name in ("axles", "load_factor"))
            rate = tsp_g_per_km(self.factors, source, vehicle, *size)
            rate = rate * self.factors.left_by_euro7(source, vehicle)
        return rate * self._for_studs(part) if self.factors.studs_matter(*part) else rate

    def _for_studs(self, part: Part) -> Floats | float:
        share: Floats = np.nan_to_num(self.conditions.get("studded_share", 0.0))
        if STUDS in self.factors.sources:  # which takes the place of those vehicles' road wear
            return share if part.source == STUDS else 1 - share
        return studded_correction(share, self.factors.value("studded", *part))

    def _remainder(self, part: Part) -> Floats:
        key = (
            group_of(self.factors.vehicles[part.vehicle]),
            *self.factors.find("measured", *part).values(),
            *self.factors.find("site_speed", *part).values(),
        )
        if key not in self.by_situation:
            index = situation_index(self.factors, self.conditions["traffic_situation"])
            self.by_situation[key] = remainders(self.factors, *part)[index]
        return self.by_situation[key]

    def _size(self, vehicle: str, name: str) -> Floats | float:
        default = self.factors.value("default", "", vehicle, name)
        if name == "axles" and self.factors.vehicles[vehicle] != "truck":
            name = BUS_AXLES
        if name not in self.conditions or math.isnan(default):
            return default
        return np.where(np.isnan(self.conditions[name]), default, self.conditions[name])
