"""The resolved method of a run: parts, carriers, and the constant matrix from carriers to names.

A *part* is what one vehicle type emits from one source, in kg of TSP (for fuel and oil, in kg
burnt). Parts that every later multiplier treats alike are added into one *carrier*. Only carriers
are gridded. The user's own emissions follow as the last parts and carriers, in kg as given.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple, Self

import numpy as np

from roadwear.arrays import Floats
from roadwear.emissions.corrections import reference_g_per_km, size_fraction, worn_per_tsp
from roadwear.emissions.factor_set import Factor, FactorSet
from roadwear.emissions.fleet import Fleet, battery_split
from roadwear.emissions.own import Own, own_multipliers
from roadwear.names import (
    ALL_VEHICLES,
    EVERY_SOURCE,
    MASS,
    NUMBER,
    NUMBER_SIZE,
    SIZES,
    SPECIES,
    WORN,
    Name,
    parse_name,
)


class Part(NamedTuple):
    """One source of one vehicle type."""

    source: str
    vehicle: str


@dataclass(frozen=True)
class Model:
    """All that turns traffic into emissions. It is stored with each result."""

    factors: FactorSet
    fleet: Fleet
    parts: tuple[Part, ...]
    carrier_of_part: tuple[int, ...]
    carrier_sources: tuple[str, ...]
    # For each (species, size) that is estimated: one multiplier a carrier, NaN where it is not.
    multipliers: dict[tuple[str, str], Floats]
    own: tuple[Own, ...] = ()

    @property
    def computed_parts(self) -> tuple[Part, ...]:
        """The parts that come from the factor set, which are the first."""
        return self.parts[: len(self.parts) - len(self.own)]

    @property
    def sources(self) -> tuple[str, ...]:
        """The factor set's sources, and those of own emissions."""
        present = {*self.factors.sources, *self.carrier_sources}
        return tuple(source for source in EVERY_SOURCE if source in present)

    def name_of(self, text: str) -> Name:
        """Read an output name, which may be that of an own emission."""
        own = {str(each.name).lower(): each.name for each in self.own}
        return own.get(text.strip().replace(".", "_").lower()) or parse_name(text)

    @property
    def doubts(self) -> list[str]:
        """Warnings about the user's files of factors and of the fleet."""
        return [*(row.reference for row in self.factors.select("doubt")), *self.fleet.doubts]

    def weights(self, name: Name) -> Floats:
        """Return the row of the matrix for a name. Carriers that it does not cover get zero."""
        return np.nan_to_num(self._row(name))

    def sources_of(self, name: Name) -> tuple[str, ...]:
        """Return the sources that a name covers; none if it is not estimated."""
        covered = np.array(self.carrier_sources)[~np.isnan(self._row(name))]
        return tuple(source for source in EVERY_SOURCE if source in covered)

    def carriers(self, parts: Floats) -> Floats:
        """Add up parts (part × anything) into carriers (carrier × anything)."""
        carriers = np.zeros((len(self.carrier_sources), *parts.shape[1:]))
        for carrier, part in zip(self.carrier_of_part, parts, strict=True):
            carriers[carrier] += part
        return carriers

    def _row(self, name: Name) -> Floats:
        row = self.multipliers.get((name.species, name.size), np.nan)
        chosen = [name.source in ("", source) for source in self.carrier_sources]
        return np.where(chosen, row, np.nan)

    def to_record(self) -> dict[str, Any]:
        """Return the model as plain values for JSON, in which NaN is stored as null."""
        matrix = [
            {"species": species, "size": size, "multipliers": row.tolist()}
            for (species, size), row in self.multipliers.items()
        ]
        return {
            "factor_set": self.factors.name,
            "factors": [row._asdict() for row in self.factors.rows],
            "fleet": self.fleet.to_record(),
            "parts": [part._asdict() for part in self.parts],
            "carrier_of_part": self.carrier_of_part,
            "carrier_sources": self.carrier_sources,
            "matrix": matrix,
            "own": [each.name._asdict() | {"unit": each.unit} for each in self.own],
        }

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        """Rebuild a model from `to_record`, without a look at the packaged tables."""
        rows = (
            Factor._make(math.nan if row[key] is None else row[key] for key in Factor._fields)
            for row in record["factors"]
        )
        return cls(
            FactorSet(record["factor_set"], tuple(rows)),
            Fleet.from_record(record["fleet"]),
            tuple(Part(**part) for part in record["parts"]),
            tuple(record["carrier_of_part"]),
            tuple(record["carrier_sources"]),
            {
                (row["species"], row["size"]): np.array(row["multipliers"], float)
                for row in record["matrix"]
            },
            tuple(
                Own(Name(*(each[key] for key in Name._fields)), each["unit"])
                for each in record.get("own", ())
            ),
        )


def build_model(
    factors: FactorSet, fleet: Fleet, count_particles: bool = False, also: Collection[str] = ()
) -> Model:
    """Resolve a factor set and a fleet, with room for the vehicle types `also`.

    The number of particles in a gram differs from type to type, so counting them takes a brake
    carrier for each. It is left out unless it is asked for.
    """
    splits = (battery_split(factors, each) for each in fleet.on_each_road.values())
    possible = {*fleet.vehicles, *also}.union(*chain.from_iterable(splits))
    parts = tuple(
        Part(source, vehicle)
        for source in factors.sources
        for vehicle in factors.vehicles
        if vehicle in possible and factors.rate_parameter(source, vehicle)
    )
    pairs = [(species, size) for species in (MASS, *SPECIES) for size in (*SIZES, WORN)]
    pairs.append((NUMBER, NUMBER_SIZE))
    columns = [
        np.r_[_multipliers(factors, part), _per_kg(factors, part) if count_particles else np.nan]
        for part in parts
    ]
    kinds = [
        (part.source, np.nan_to_num(column, nan=-1).tobytes())
        for part, column in zip(parts, columns, strict=True)
    ]
    distinct = list(dict.fromkeys(kinds))
    matrix = np.array([columns[kinds.index(kind)] for kind in distinct]).T
    return Model(
        factors,
        fleet,
        parts,
        tuple(map(distinct.index, kinds)),
        tuple(source for source, _ in distinct),
        {pair: row for pair, row in zip(pairs, matrix, strict=True) if not np.isnan(row).all()},
    )


def with_own(model: Model, own: Sequence[Own]) -> Model:
    """Give a model one more part and carrier for each own emission."""
    computed, added = len(model.carrier_sources), own_multipliers(own)
    return replace(
        model,
        parts=(*model.parts, *(Part(each.source, ALL_VEHICLES) for each in own)),
        carrier_of_part=(*model.carrier_of_part, *range(computed, computed + len(own))),
        carrier_sources=(*model.carrier_sources, *(each.source for each in own)),
        multipliers={
            pair: np.r_[
                model.multipliers.get(pair, np.full(computed, np.nan)),
                added.get(pair, np.full(len(own), np.nan)),
            ]
            for pair in model.multipliers | added
        },
        own=tuple(own),
    )


def _multipliers(factors: FactorSet, part: Part) -> Floats:
    """Return content × size fraction for every species and size."""

    def by_species(parameter: str, otherwise: float) -> Floats:
        rows = factors.find(parameter, *part)
        return np.array([rows[item].value if item in rows else otherwise for item in SPECIES])

    # What is burnt gives off its metals, but is no particle mass.
    mass = math.nan if factors.rate_parameter(*part) == "burnt" else 1.0
    contents = np.r_[mass, by_species("content", math.nan) / 1e6 * by_species("airborne", 1)]
    fractions = [size_fraction(factors, *part, size) for size in SIZES]
    return np.outer(contents, [*fractions, worn_per_tsp(factors, *part)]).ravel()


def _per_kg(factors: FactorSet, part: Part) -> float:
    """Return the particles in a kg of TSP, such that a number printed per km comes out as it is."""
    per_km = factors.value("pn10", *part) * 1e9
    if math.isnan(per_km):
        return factors.value("pn10_per_gram", *part) * 1000
    g_per_km = reference_g_per_km(factors, *part)
    return per_km / g_per_km * 1000 if g_per_km else 0.0
