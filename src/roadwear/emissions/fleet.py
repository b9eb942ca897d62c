"""How traffic divides into classes, and classes into a factor set's vehicle types."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from roadwear.emissions.factor_set import FactorSet
from roadwear.names import CLASSES, group_of

DEFAULT = "default"


@dataclass(frozen=True)
class Fleet:
    """Shares of vehicle-km."""

    name: str
    class_shares: dict[str, float]  # of light traffic for light classes, of heavy for heavy
    type_shares: dict[str, float]  # of the type's own class
    doubts: Sequence[str] = ()  # about the file that it came from, as are the notes
    notes: Sequence[str] = ()

    def mix_of(self, factors: FactorSet, scope: str) -> dict[str, float]:
        """Return the shares of the types in a class, in `light` or `heavy`, or in one type."""
        if scope in factors.vehicles and scope not in CLASSES:
            return {scope: 1.0}
        mix = {}
        for vehicle in factors.types_in(scope):
            weight = 1 if scope in CLASSES else self.class_shares.get(factors.vehicles[vehicle], 0)
            mix[vehicle] = weight * self.type_shares.get(vehicle, 0.0)
        return {vehicle: share for vehicle, share in mix.items() if share}


def default_fleet(factors: FactorSet) -> Fleet:
    """Return the set's own mix; without one, cars for light traffic and trucks for heavy."""
    types = {row.vehicle: row.value for row in factors.select("vehicle")}
    classes = _normalised(
        {row.vehicle: row.value for row in factors.select("class_share")}, group_of
    )
    stated = set(map(group_of, classes))
    fallback = {name: 1.0 for name in ("car", "truck") if group_of(name) not in stated}
    return Fleet(DEFAULT, fallback | classes, _normalised(types, factors.vehicles.__getitem__))


def make_fleet(factors: FactorSet, name: str, shares: Mapping[str, float]) -> Fleet:
    """Return the fleet for amounts of vehicle-km by type or class.

    A class or group that they leave out keeps the set's default.

    >>> from roadwear.emissions.factors import load_factors
    >>> fleet = make_fleet(load_factors("emep2023"), "", {"car": 6, "car_bev_small": 2, "lcv": 2})
    >>> fleet.class_shares, fleet.type_shares["car_bev_small"]
    ({'truck': 1.0, 'car': 0.8, 'lcv': 0.2}, 0.25)
    """
    default = default_fleet(factors)
    types: dict[str, float] = {}
    classes: dict[str, float] = {}
    for scope, amount in shares.items():
        for vehicle, share in default.mix_of(factors, scope).items() if amount else ():
            types[vehicle] = types.get(vehicle, 0) + amount * share
            vehicle_class = factors.vehicles[vehicle]
            classes[vehicle_class] = classes.get(vehicle_class, 0) + amount * share
    groups = set(map(group_of, classes))
    return Fleet(
        name,
        {
            each: share
            for each, share in default.class_shares.items()
            if group_of(each) not in groups
        }
        | _normalised(classes, group_of),
        {
            vehicle: share
            for vehicle, share in default.type_shares.items()
            if factors.vehicles[vehicle] not in classes
        }
        | _normalised(types, factors.vehicles.__getitem__),
    )


def _normalised(amounts: Mapping[str, float], group: Callable[[str], str]) -> dict[str, float]:
    """Return the amounts above zero as shares of their own group."""
    return {
        name: amount / sum(other for each, other in amounts.items() if group(each) == group(name))
        for name, amount in amounts.items()
        if amount > 0
    }


def battery_split(factors: FactorSet, fleet: Fleet) -> tuple[dict[str, float], dict[str, float]]:
    """Return the mix of battery cars and the mix of other cars, each summing to 1.

    A side that the fleet lacks takes the set's reference vehicle. Both are needed where a link
    gives its own `bev_share`.
    """
    reference = {row.vehicle: row.value for row in factors.select("battery")}
    cars = [vehicle for vehicle, kind in factors.vehicles.items() if kind == "car"]

    def mix(vehicles: list[str], fallback: dict[str, float]) -> dict[str, float]:
        shares = fleet.type_shares if any(map(fleet.type_shares.get, vehicles)) else fallback
        present = {vehicle: shares[vehicle] for vehicle in vehicles if shares.get(vehicle)}
        return {vehicle: share / sum(present.values()) for vehicle, share in present.items()}

    others = [vehicle for vehicle in cars if vehicle not in reference]
    return mix(list(reference), reference), mix(others, default_fleet(factors).type_shares)
