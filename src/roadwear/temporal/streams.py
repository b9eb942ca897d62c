"""Split links' emissions into streams, each of which follows one course through the hours.

A link's emission in an hour is the sum over streams of an amount × a factor. Amounts do not
depend on the hour and factors do not depend on the link, so no link × hour table is ever needed.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Floats, ratio
from roadwear.emissions.corrections import speed_correction
from roadwear.emissions.emit import emit
from roadwear.emissions.model import Model
from roadwear.emissions.traffic import Traffic
from roadwear.names import ALL_VEHICLES, CLASSES

# In place of a period: own emissions of links without traffic, which follow cars all day.
NO_TRAFFIC = -1
_PROBE_KMH = np.arange(0.0, 250.0)


class Stream(NamedTuple):
    """What one vehicle class adds to one carrier in one period of the day."""

    carrier: int
    source: str
    vehicle_class: str
    vehicle: str  # a type whose speed curve all of the stream's parts share
    parts: tuple[int, ...]
    period: int
    studded: bool  # only what studs change

    @property
    def is_own(self) -> bool:
        """Whether it is an own emission, which follows the count of vehicles and nothing else."""
        return self.vehicle == ALL_VEHICLES


def streams_of(model: Model, classes: Collection[str], periods: int) -> tuple[Stream, ...]:
    """Return the streams of the vehicle classes that have traffic."""
    alike: dict[tuple[int, str, str, bytes], list[int]] = {}
    for index, (source, vehicle) in enumerate(model.computed_parts):
        vehicle_class = model.factors.vehicles[vehicle]
        curve = speed_correction(model.factors, source, vehicle, _PROBE_KMH).tobytes()
        if vehicle_class in classes:
            key = (model.carrier_of_part[index], source, vehicle_class, curve)
            alike.setdefault(key, []).append(index)
    own = (
        Stream(model.carrier_of_part[index], source, kind, vehicle, (index,), period, False)
        for index, (source, vehicle) in enumerate(model.parts)
        if vehicle == ALL_VEHICLES
        for kind, period in (*product(classes, range(periods)), ("car", NO_TRAFFIC))
    )
    computed = (
        Stream(carrier, source, kind, model.parts[parts[0]].vehicle, tuple(parts), period, studded)
        for (carrier, source, kind, _), parts in alike.items()
        for period in range(periods)
        for studded in (False, True)
        if not studded or any(model.factors.studs_matter(*model.parts[part]) for part in parts)
    )
    return (*computed, *own)


def stream_amounts(
    model: Model, streams: Sequence[Stream], traffic: Traffic, km_per_vehicle: Floats
) -> Floats:
    """Return stream × link. The streams of a carrier add up to what `emit` gives for it."""
    amounts = np.zeros((len(streams), len(km_per_vehicle)))
    no_studs = traffic.conditions | {"studded_share": np.zeros(len(km_per_vehicle))}
    for period in range(len(traffic.periods)):
        only = np.arange(len(traffic.periods))[:, None, None] == period
        alone = replace(traffic, flow=traffic.flow * only)
        parts = emit(model, alone, km_per_vehicle)
        studless = parts
        if "studded_share" in traffic.conditions:
            studless = emit(model, replace(alone, conditions=no_studs), km_per_vehicle)
        for row, stream in zip(amounts, streams, strict=True):
            if stream.period == period:
                whole, base = (each[list(stream.parts)].sum(axis=0) for each in (parts, studless))
                row[:] = whole - base if stream.studded else base
    if own := [index for index, stream in enumerate(streams) if stream.is_own]:
        amounts[own] = _by_traffic(model, [streams[each] for each in own], traffic, km_per_vehicle)
    return amounts


def _by_traffic(
    model: Model, streams: Sequence[Stream], traffic: Traffic, km_per_vehicle: Floats
) -> Floats:
    """Share own emissions among classes and periods as the link's vehicles are."""
    parts, shares = emit(model, traffic, km_per_vehicle), ratio(traffic.flow, traffic.aadt, 0.0)

    def share_of(stream: Stream) -> Floats:
        if stream.period == NO_TRAFFIC:
            return np.where(traffic.aadt == 0, 1.0, 0.0)
        return np.asarray(shares[stream.period, CLASSES.index(stream.vehicle_class)])

    return np.array([parts[stream.parts[0]] * share_of(stream) for stream in streams])
