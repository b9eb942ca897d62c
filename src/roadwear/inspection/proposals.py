"""Which column is likely to hold which field, and in what unit. A run never uses this unasked."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Floats, ratio
from roadwear.inspection.columns import Sample
from roadwear.inspection.sums import agree, both_directions, heavy_parts
from roadwear.inspection.units import likely_unit, looks_like_limits
from roadwear.names import plain
from roadwear.network.fields import (
    CLASS_FIELDS,
    FIELDS,
    FLOW_FIELDS,
    NUMERIC_FIELDS,
    PER_HOUR,
    TEXT_FIELDS,
)
from roadwear.tables.numbers import KMH_PER_MPH
from roadwear.text import listing

_VEHICLES = ("heavy", "light", "car", "lcv", "bus", "two_wheeler")
_NOT_FLOW = ("share", "speed", "width", "id", "class", "other")
_HEAVY_FIELDS = ("hdv_aadt", "hdv_share", "aadt_truck")
_FEWEST_HEAVY = 0.01  # a median share under this is less likely than a mistaken unit
_KM_PER_UNIT = {"km": 1, "m": 0.001, f"{KMH_PER_MPH}": KMH_PER_MPH, "0.0003048": 0.0003048}
_UNIT_NAMES = dict(zip(_KM_PER_UNIT, ("km", "metres", "miles", "feet"), strict=True))
DAY_EVENING_NIGHT = {"day": (6, 18), "evening": (18, 22), "night": (22, 6)}


class Proposal(NamedTuple):
    """A column for a field, or a sum of columns."""

    parts: tuple[str, ...]
    unit: str
    reason: str
    rivals: tuple[str, ...] = ()
    doubt: str = ""  # what the user must check
    used: bool = True  # False: only offered, as a comment in the config

    @property
    def column(self) -> str:
        """The column, or the sum as it is written."""
        return "+".join(self.parts)

    @property
    def mapping(self) -> str:
        """The column and unit, as `--column` takes them."""
        return f"{self.column}:{self.unit}" if self.unit else self.column


def _is_flow(sample: Sample) -> bool:
    name = sample.reading
    if name.has(*_NOT_FLOW) or not sample.is_numbers or sample.cell_unit:
        return False
    is_years = sample.quantile(0) >= 1980 and sample.quantile(1) <= 2050 and name.unknown > 0
    return sample.quantile(1) > 1 and sample.quantile(0.9) < 500_000 and not is_years


def _is_flow_of(vehicle: str) -> Callable[[Sample], bool]:
    def fits(sample: Sample) -> bool:
        name = sample.reading
        others = (each for each in _VEHICLES if each != vehicle)
        if not vehicle:
            return name.has("daily", "flow") and not name.has(*others) and _is_flow(sample)
        is_length = name.has("length") and not name.has("daily", "flow")
        return name.has(vehicle) and not name.has(*others) and not is_length and _is_flow(sample)

    return fits


def _is_speed(sample: Sample) -> bool:
    is_named = sample.reading.has("speed") or sample.cell_unit in ("mph", "km/h")
    if not is_named or sample.reading.has("other") or not sample.is_numbers:
        return False
    return 5 <= sample.quantile(0.5) <= 150


def _is_share(sample: Sample, vehicle: str = "heavy") -> bool:
    name = sample.reading
    if not name.has(vehicle) or name.has("other") or not sample.is_numbers:
        return False
    return name.has("share") or sample.cell_unit == "%" or sample.quantile(1) < 1


def _is_text(sample: Sample, idea: str) -> bool:
    return sample.reading.has(idea) and not sample.reading.has("other") and sample.filled > 0


def _is_class(sample: Sample) -> bool:
    is_road_type = plain(sample.name) in ("road_type", "f_system", "type_voie")
    return (_is_text(sample, "class") or is_road_type) and not sample.reading.has(*_VEHICLES)


_FITS: dict[str, Callable[[Sample], bool]] = {
    "aadt": _is_flow_of(""),
    "hdv_aadt": _is_flow_of("heavy"),
    "hdv_share": _is_share,
    "bus_share": lambda sample: _is_share(sample, "bus") and not sample.reading.has("heavy"),
    **{f"aadt_{name}": _is_flow_of(name) for name in ("two_wheeler", "lcv", "bus")},
    "aadt_car": lambda sample: _is_flow_of("car")(sample) or _is_flow_of("light")(sample),
    "aadt_truck": _is_flow_of("heavy"),
    "speed_kmh": lambda sample: _is_speed(sample) and not sample.reading.has("heavy"),
    "hdv_speed_kmh": lambda sample: _is_speed(sample) and sample.reading.has("heavy"),
    "link_id": lambda sample: _is_text(sample, "id") and sample.is_unique,
    "name": lambda sample: _is_text(sample, "name") and not sample.is_numbers,
    "ref": lambda sample: _is_text(sample, "ref") and not sample.reading.unknown,
    "road_class": _is_class,
    "width_m": lambda s: s.reading.has("width") and s.is_numbers and 2 <= s.quantile(0.5) <= 40,
}


def candidates(samples: list[Sample], field: str, period: str = "") -> list[Sample]:
    """Return the columns that could hold a field, the likeliest first."""
    key = f"{field}_{period}" if period else field

    def fits(sample: Sample) -> bool:
        # Beside a total, aadt_truck is no count by class, but the heavy part of that total.
        is_heavy_part = (field, plain(sample.name)) == ("hdv_aadt", "aadt_truck")
        if plain(sample.name) in (key, *FIELDS) and not is_heavy_part:
            return plain(sample.name) == key
        in_period = sample.reading.period == period or field in (*TEXT_FIELDS, "link_id")
        return field in _FITS and in_period and _FITS[field](sample)

    def rank(sample: Sample) -> tuple[object, ...]:
        name = sample.reading
        is_row_number = plain(sample.name) in ("fid", "objectid", "gid")
        worse = name.has("hourly", "limit", "workday") or is_row_number
        strength = name.has("total") + name.has("daily")
        return plain(sample.name) != key, worse, -strength, name.unknown, -name.year, -sample.filled

    return sorted(filter(fits, samples), key=rank)


def propose(
    samples: list[Sample], field: str, period: str = "", in_miles: bool = False
) -> Proposal | None:
    """Return the likeliest column for a field, if any is likely."""
    if not (found := candidates(samples, field, period)):
        return None
    is_exact = plain(found[0].name) in (field, f"{field}_{period}")
    parts, partial = ([found[0]], "") if is_exact else _parts(samples, found, field, period)
    # One part in percent may be small enough to pass for fractions, so the sum is judged.
    best, names = _summed(parts) if parts[1:] else parts[0], tuple(each.name for each in parts)
    rivals = tuple(each.name for each in found if each.name not in names)
    words = " and ".join(map(repr, dict.fromkeys(best.reading.ideas.values())))
    reason = "has the field's name" if is_exact else f"the name has {words or 'no known word'}"
    unit, doubt = "", ""
    if best.is_numbers and field in NUMERIC_FIELDS:
        unit, doubt = likely_unit(best, field, is_exact, in_miles)
    doubt = f"{doubt} {partial}".strip()
    if len(parts) > 1:
        doubt = f"{doubt} Added up as parts of a whole; if one includes another, keep only that."
        reason = f"the names suggest parts of it; {best.described}"
        return Proposal(names, unit, reason, rivals, doubt.strip())
    if field in ("aadt", "speed_kmh", *_HEAVY_FIELDS) and rivals and not is_exact and not doubt:
        doubt = "Other columns could be this field too."
    return Proposal(names, unit, f"{reason}; {best.described}", rivals, doubt)


def _parts(
    samples: list[Sample], found: list[Sample], field: str, period: str
) -> tuple[list[Sample], str]:
    """Return the columns that add up to a field, and any doubt that they are all of it."""
    parts, doubt = found[:1], ""
    if field in _HEAVY_FIELDS:
        buses = {"hdv_aadt": "aadt_bus", "hdv_share": "bus_share"}.get(field)
        parts, doubt = heavy_parts(found, candidates(samples, buses, period) if buses else [])
    if field in FLOW_FIELDS:
        parts = both_directions(parts, samples)
    if len(parts) > 1 and any("+" in each.name for each in parts):
        return parts[:1], "This seems to be only a part. To add the rest, rename columns with +."
    return parts, doubt


def _summed(parts: list[Sample]) -> Sample:
    return replace(parts[0], values=np.nansum([each.values for each in parts], axis=0))


def propose_traffic(samples: list[Sample], period: str, in_miles: bool) -> dict[str, Proposal]:
    """Propose flows and speeds, in one of the ways that a run takes them."""
    fields = ("aadt", "hdv_share", "hdv_aadt", *CLASS_FIELDS, "speed_kmh", "hdv_speed_kmh")
    found = {f: best for f in fields if (best := propose(samples, f, period, in_miles))}
    by_name = {sample.name: sample for sample in samples}
    values = {
        field: np.sum([by_name[name].values for name in proposal.parts], axis=0)
        for field, proposal in found.items()
    }
    classes = [field for field in CLASS_FIELDS if field in found]
    by_class = "aadt_car" in classes or any(plain(found[f].column) == f for f in classes)
    if by_class and "aadt" in found:
        by_class = agree(np.sum([values[field] for field in classes], axis=0), values["aadt"])
    if by_class and "aadt" not in found and len(classes) < len(CLASS_FIELDS):
        doubt = f"No total confirms {listing(classes)}; any other class counts as zero."
        found[classes[0]] = found[classes[0]]._replace(doubt=found[classes[0]].doubt or doubt)
    dropped = ["aadt", "hdv_share", "hdv_aadt"] if by_class else classes
    if not by_class and {"hdv_share", "hdv_aadt"} <= found.keys():
        share = values["hdv_share"] * (1 if found["hdv_share"].unit == "fraction" else 0.01)
        # Counts are not rounded as shares are, but a share holds for any total.
        same = "aadt" in found and agree(share * values["aadt"], values["hdv_aadt"])
        by_count = same or by_name[found["hdv_share"].parts[0]].reading.has("hourly")
        kept, other = ("hdv_aadt", "hdv_share") if by_count else ("hdv_share", "hdv_aadt")
        found[kept] = found[kept]._replace(
            rivals=(*found[kept].rivals, *found[other].parts, *found[other].rivals),
            doubt=found[kept].doubt
            or ("" if same else f"{found[other].column} gives other shares."),
        )
        dropped = [*dropped, other]
    found = {field: proposal for field, proposal in found.items() if field not in dropped}
    if "hdv_aadt" in found and "hdv_share" not in values:
        total = None if period else values.get("aadt")  # an hour may well have few trucks
        found |= _count_or_percent(found.pop("hdv_aadt"), values["hdv_aadt"], total)
    return {field: found[field] for field in fields if field in found}


def _count_or_percent(heavy: Proposal, values: Floats, total: Floats | None) -> dict[str, Proposal]:
    """Small numbers under a name such as `SV` or `PL` may be percentages."""
    if plain(heavy.column).startswith("hdv_aadt") or (values > 100).any():
        return {"hdv_aadt": heavy}
    shares = np.zeros(0) if total is None else ratio(values, total)
    if (shares > 0).any() and np.median(shares[shares > 0]) < _FEWEST_HEAVY:
        doubt = "Taken as percent, as these are too few for vehicles. If not, map hdv_aadt instead."
        return {"hdv_share": heavy._replace(unit="percent", doubt=f"{heavy.doubt} {doubt}".strip())}
    doubt = "Taken as vehicles, though none is above 100. For percent, map hdv_share instead."
    return {"hdv_aadt": heavy._replace(doubt=f"{heavy.doubt} {doubt}".strip())}


def propose_periods(samples: list[Sample]) -> dict[str, tuple[int, int]]:
    """Return the periods that have flows of their own."""

    def has_flow(period: str) -> bool:
        return any(candidates(samples, field, period) for field in ("aadt", "aadt_car"))

    if not (has_flow("day") and has_flow("night")):
        return {}
    return DAY_EVENING_NIGHT if has_flow("evening") else {"day": (6, 22), "night": (22, 6)}


def with_flow_unit(proposal: Proposal, samples: list[Sample]) -> Proposal:
    """Say whether a period's flow is likely to be vehicles an hour."""
    name = next(sample.reading for sample in samples if sample.name == proposal.parts[0])
    if name.has("daily"):
        unit, doubt = "", "Taken as vehicles in the whole period; if they are an hour's, add"
    else:
        unit, doubt = PER_HOUR, "Taken as vehicles an hour; if they are the whole period's, remove"
    return proposal._replace(unit=unit, doubt=f"{doubt} :{PER_HOUR}. {proposal.doubt}".strip())


def propose_length(samples: list[Sample], drawn_km: Floats, is_chords: bool) -> Proposal | None:
    """Return a stated length, in the unit that brings it closest to the drawn one."""
    found = []
    for sample in (each for each in samples if each.reading.has("length") and each.is_numbers):
        drawn = drawn_km[: len(sample.values)]
        both = (drawn > 0) & (sample.values > 0)
        if both.any() and not sample.reading.has("daily", "flow", "share"):
            km_per_unit = np.median(drawn[both] / sample.values[both])
            misfit, unit = min((abs(np.log(km_per_unit / k)), u) for u, k in _KM_PER_UNIT.items())
            is_computed = "shape" in sample.name.lower()
            found += [(is_computed, misfit, sample.name, unit)] * (misfit < np.log(2)).item()
    if not found:
        return None
    (*_, name, unit), *others = sorted(found)
    reason = f"fits the drawn lengths as {_UNIT_NAMES[unit]}; "
    reason += "a line between the ends is too short" if is_chords else "the drawn ones are used"
    return Proposal((name,), unit, reason, tuple(each[2] for each in others), used=is_chords)


def km_per_unit(unit: str) -> float:
    """Return what a length's unit is worth."""
    return NUMERIC_FIELDS["length_km"].units.get(unit) or float(unit or 1)


def by_values_alone(samples: list[Sample], field: str, taken: Collection[str]) -> list[str]:
    """Return the columns whose names say nothing, but whose values would suit a needed field."""

    def suits(sample: Sample) -> bool:
        typical, highest = sample.quantile(0.5), sample.quantile(1)
        if field == "aadt":
            return typical >= 100 and 500 <= highest <= 300_000 and _is_flow(sample)
        if field == "speed_kmh":
            return typical >= 20 and highest <= 140 and looks_like_limits(sample)
        return typical < 0.4 and highest <= 1

    unnamed = (s for s in samples if s.is_numbers and not s.reading.ideas and s.name not in taken)
    return [sample.name for sample in unnamed if suits(sample)]
