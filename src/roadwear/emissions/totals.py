"""Totals by species, size, source and vehicle class."""

import math
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Floats
from roadwear.emissions.model import Model
from roadwear.names import CLASSES, Name, can_have, sums_of


class Total(NamedTuple):
    """One row of `totals.csv`. The value is NaN where it is not estimated."""

    species: str
    size: str
    source: str
    vehicle: str
    value: float
    unit: str


def known_sum(values: Iterable[float]) -> float:
    """Add up what is estimated; NaN if nothing is."""
    known = [value for value in values if not math.isnan(value)]
    return math.fsum(known) if known else math.nan


def totals_table(
    model: Model,
    names: Iterable[Name],
    part_totals: Floats,
    classes: Collection[str],
    vehicles: Collection[str] | None = None,
) -> list[Total]:
    """Return a row for each source and class, so that rows sum within one species and size.

    `vehicles` are the types that have traffic, where that is known. Own emissions have one row.
    """
    carrier = np.array(model.carrier_of_part)
    groups = {
        (source, vehicle_class): [
            index
            for index, part in enumerate(model.computed_parts)
            if part.source == source
            and model.factors.vehicles[part.vehicle] == vehicle_class
            and (vehicles is None or part.vehicle in vehicles)
        ]
        for source in model.factors.sources
        for vehicle_class in CLASSES
        if vehicle_class in classes
    }
    for index in range(len(model.computed_parts), len(model.parts)):
        groups.setdefault(model.parts[index], []).append(index)
    rows = []
    for name in sums_of(names):
        amounts = (model.multipliers[name.species, name.size][carrier] * part_totals).tolist()
        for (source, vehicle_class), members in groups.items():
            if can_have(name, source):
                value = known_sum(amounts[index] for index in members)
                rows.append(Total(name.species, name.size, source, vehicle_class, value, name.unit))
    return rows
