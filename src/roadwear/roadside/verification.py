"""Measured emission factors beside those of Tier 2."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Bools
from roadwear.emissions.emit import emit
from roadwear.emissions.model import Model
from roadwear.emissions.situations import situations
from roadwear.emissions.traffic import IS_HEAVY, WHOLE_DAY, Traffic
from roadwear.equations import dilution_m2_per_hour
from roadwear.errors import InputError
from roadwear.names import CLASSES, MASS, WEAR_SOURCES, Name
from roadwear.roadside.measurements import Measurements
from roadwear.roadside.tracer import Estimate, factors_of
from roadwear.text import aligned, counted, listing

MEASURED_SIZES = ("PM10", "PM1", "PM10-PM1")
# With fewer days than this, a jackknife over days says too little, and the hours are put in as many
# runs instead.
FEWEST_DAYS = 5


class Row(NamedTuple):
    """One measured factor. The first five fields are the columns of the output file."""

    size: str
    vehicle: str
    mg_per_km: float
    low: float
    high: float
    tier2_mg_per_km: float
    hours: int


@dataclass
class Verification:
    """The factors, and what the reader should know about them."""

    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def text(self) -> str:
        """Return the table and the notes."""
        lines = [["mg/km", "vehicle", "measured", "95 % interval", "Tier 2 wear", "hours"]]
        for size, vehicle, value, low, high, tier2, hours in self.rows:
            interval = "NE" if math.isnan(low) else f"{low:.1f} to {high:.1f}"
            lines.append([size, vehicle, _shown(value), interval, _shown(tier2), f"{hours:,}"])
        return "\n".join([*aligned(lines, left=2), "", *self.notes])


def _shown(value: float) -> str:
    return "NE" if math.isnan(value) else f"{value:.1f}"


def tier2_mg_per_km(model: Model, speed_kmh: float, hdv_speed_kmh: float) -> dict[str, list[float]]:
    """Return the wear of one light and one heavy vehicle, for each measured size.

    Road wear has no PM1 fraction, so all of its PM10 counts as coarser than PM1.
    """
    if situations(model.factors):
        raise InputError(
            f"{model.factors.name} is itself made from roadside measurements. "
            "To compare with its Tier 2 wear, use --factors emep2023."
        )
    if model.fleet.by_road_class:
        raise InputError(
            f"The fleet {model.fleet.name} has several road classes, and a site is on one road. "
            "Give a fleet with that road's rows alone."
        )
    shares = np.array([model.fleet.class_shares.get(name, 0.0) for name in CLASSES])
    flow = shares[:, None] * np.column_stack([~IS_HEAVY, IS_HEAVY])
    speeds = np.array([[speed_kmh, hdv_speed_kmh]], float)
    kg = model.carriers(emit(model, Traffic(WHOLE_DAY, CLASSES, flow[None], speeds), np.ones(2)))
    pm10, pm1 = (
        1e6 * sum(model.weights(Name(MASS, size, source)) for source in WEAR_SOURCES) @ kg
        for size in ("PM10", "PM1")
    )
    if not model.sources_of(Name(MASS, "PM1")):
        pm1 = np.full(2, np.nan)
    return dict(zip(MEASURED_SIZES, np.array([pm10, pm1, pm10 - pm1]).tolist(), strict=True))


def compare_with_tier2(
    data: Measurements,
    nox_mg_per_km: tuple[float, float],
    min_nox: float,
    tier2: Mapping[str, list[float]],
    label: str,
) -> Verification:
    """Estimate the factors of every size that was measured."""
    found = Verification(warnings=list(data.warnings))
    doubts: dict[str, list[str]] = {}
    for size in MEASURED_SIZES:
        usable = np.zeros(len(data.day), bool)
        if size in data.d_pm:
            usable, dropped = data.sift(size, min_nox)
            reasons = listing(f"{count:,} for {reason}" for reason, count in dropped.items())
            tally = f"{usable.sum():,} of {counted(len(usable), 'hour')} used; dropped {reasons}"
            found.notes.append(f"{size}: {tally} (under {min_nox:g} µg/m³).")
            if size == "PM10" and not usable.any():
                remedy = "Give d_nox as roadside minus background in µg/m³, or lower --min-nox"
                if not dropped["too little NOx"]:
                    remedy = "Give hours that have traffic, d_nox and d_pm10"
                raise InputError(f"{label}: {tally}. {remedy}.")
        rows, remarks = _rows_of(data, size, usable, nox_mg_per_km, tier2[size])
        found.rows += rows
        for remark in remarks:
            doubts.setdefault(remark, []).append(size)
    found.warnings += [f"{listing(sizes)}: {remark}" for remark, sizes in doubts.items()]
    return found


def _rows_of(
    data: Measurements, size: str, usable: Bools, nox: tuple[float, float], tier2: list[float]
) -> tuple[list[Row], list[str]]:
    """Return the rows of one size, and the doubts about them."""
    estimates, doubts = [Estimate()] * 3, ["not estimated, as no usable hour has d_pm1."]
    if usable.any():
        ldv, hdv, d_pm = data.ldv[usable], data.hdv[usable], data.d_pm[size][usable]
        dilution = np.asarray(dilution_m2_per_hour(ldv, hdv, data.d_nox[usable], *nox))
        days, block = np.unique(data.day[usable], return_inverse=True)
        has_few_days = len(days) < FEWEST_DAYS
        if has_few_days:
            block = np.arange(len(ldv)) * min(FEWEST_DAYS, len(ldv)) // len(ldv)
        estimates = factors_of(d_pm, ldv, hdv, dilution, block)
        doubts = _doubts(estimates, has_few_days)
    counts = [np.nansum(each[usable] if usable.any() else each) for each in (data.ldv, data.hdv)]
    mixed = float(np.average(tier2, weights=counts))
    rows = zip(("all", "ldv", "hdv"), estimates, (mixed, *tier2), strict=True)
    return [Row(size, who, *each, wear, int(usable.sum())) for who, each, wear in rows], doubts


def _doubts(estimates: list[Estimate], has_few_days: bool) -> list[str]:
    every, light, heavy = estimates
    doubts = []
    if math.isnan(every.low):
        doubts.append("one hour gives no interval.")
    elif has_few_days:
        doubts.append(f"with under {FEWEST_DAYS} days, the intervals may be too narrow.")
    if every.mg_per_km < 0:
        doubts.append("the factor is negative. Check the sign and the columns of the differences.")
    cannot = "the data cannot separate light from heavy vehicles"
    if math.isnan(light.mg_per_km):
        doubts.append(
            f"{cannot}, as the hours are too few or their heavy share hardly varies. "
            "Use the factor for all vehicles, or add nights and weekends."
        )
    elif min(light.low, heavy.low) < -1e-6:
        doubts.append(
            f"{cannot} with any confidence, as the interval of one reaches below zero. "
            "Use the factor for all vehicles, or measure for longer."
        )
    return doubts
