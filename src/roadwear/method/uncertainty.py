"""A 95 % interval for each total, by Monte Carlo over the published ranges.

The draws act on the totals of the parts. So an error is shared by all links, and does not shrink
when links are split.
"""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Floats
from roadwear.emissions.model import Model
from roadwear.method.ranges import Spread, content_spread, rate_spread
from roadwear.names import JOINT_SOURCE, MASS, NUMBER, Name, widest
from roadwear.result.record import Addition, Driver, Interval, Uncertainty
from roadwear.text import figure, listing

DRAWS = 10_000
_ACTIVITY = "activity"
_Z_95 = NormalDist().inv_cdf(0.975)
_MOST_TOLD = 5
_NEVER_RANGED = ("size fractions", "speed corrections")
_WORTH_A_WARNING = 0.1  # of a total, when that much of it has no range


class _Term(NamedTuple):
    """An amount, and the errors that multiply it: a driver and a spread each."""

    errors: tuple[tuple[str, Spread], ...]
    amount: float


@dataclass
class _Draws:
    """Latin hypercube draws. Each driver has its own stream, whatever else is asked for."""

    seed: int
    quantiles: Floats = field(init=False)
    made: dict[tuple[str, Spread], Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        levels = (np.arange(DRAWS) + 0.5) / DRAWS
        self.quantiles = np.array(list(map(NormalDist().inv_cdf, levels.tolist()))) / _Z_95

    def of(self, driver: str, spread: Spread) -> Floats:
        """Return multipliers with median 1 and the spread as their 95 % interval.

        Each side is log-normal, so none is negative and a lopsided range is met at both ends.
        """
        if (driver, spread) not in self.made:
            generator = np.random.default_rng([self.seed, zlib.crc32(driver.encode())])
            steps = generator.permutation(self.quantiles)
            self.made[driver, spread] = np.where(steps < 0, spread.low, spread.high) ** abs(steps)
        return self.made[driver, spread]

    def total(self, terms: Sequence[_Term], only: str | None = None) -> Floats:
        """Return the draws of a sum, with all its errors or with those of one driver."""
        total = np.zeros(DRAWS)
        for errors, amount in terms:
            value: Floats | float = amount
            for driver, spread in errors:
                value = value * self.of(driver, spread) if only in (None, driver) else value
            total += value
        return total


def estimate_uncertainty(
    model: Model,
    names: Sequence[Name],
    part_totals: Floats,
    activity_error: float = 0,
    seed: int = 0,
) -> Addition[Uncertainty]:
    """Return the intervals as `rows`, and as `drivers` each error's share of a total's variance.

    `activity_error` is the half-width of the 95 % interval of all traffic, as a fraction.
    """
    draws = _Draws(seed)
    activity = [(_ACTIVITY, Spread(1 - activity_error, 1 + activity_error))] * (activity_error > 0)
    rows: list[Interval] = []
    drivers: list[Driver] = []
    left_out: dict[str, None] = {}
    too_narrow, sums = [], widest(names)
    for name in names:
        terms, unranged = _terms(model, name, part_totals, activity)
        central = sum(term.amount for term in terms)
        low, high = np.quantile(draws.total(terms), [0.025, 0.975]).tolist()
        rows.append(Interval(str(name), central, low, high, name.unit))
        if name in sums:
            drivers += _drivers(draws, name, terms)
            left_out |= dict.fromkeys(unranged)
            if any(amount > _WORTH_A_WARNING * central for amount in unranged.values()):
                too_narrow.append(str(name))

    record = Uncertainty(rows, drivers, list(left_out), DRAWS, seed, 100 * activity_error)
    warning = (
        f"The intervals of {listing(too_narrow, 6)} are too narrow: over "
        f"{100 * _WORTH_A_WARNING:.0f} % of each rests on a factor with no published range."
    )
    # Tier 1 has an interval for each size, and no speeds.
    is_tier1 = JOINT_SOURCE in model.factors.sources
    notes = _notes(record, names)
    if unranged_all := [*(() if is_tier1 else _NEVER_RANGED), *left_out]:
        notes.append(f"Left out for want of a range: {listing(unranged_all, 10)}.")
    return Addition(record, notes, [warning] if too_narrow else [])


def _terms(
    model: Model, name: Name, part_totals: Floats, activity: list[tuple[str, Spread]]
) -> tuple[list[_Term], dict[str, float]]:
    """Return a total as a sum of terms, and the amounts that rest on a factor with no range."""
    amounts = model.weights(name)[list(model.carrier_of_part)] * part_totals
    terms: dict[tuple[tuple[str, Spread], ...], float] = {}
    unranged: dict[str, float] = {}
    for index in np.flatnonzero(amounts):
        part, amount = model.parts[index], float(amounts[index])
        # One draw moves the factors of all vehicles, which stem from the same measurements.
        spreads = {f"{part.source} factor": rate_spread(model.factors, part, name.size)}
        if name.species not in (MASS, NUMBER):
            content = content_spread(model.factors, part, name.species)
            spreads[f"{part.source} {name.species} content"] = content
        errors = (*((each, spread) for each, spread in spreads.items() if spread), *activity)
        terms[errors] = terms.get(errors, 0) + amount
        for driver in (each for each, spread in spreads.items() if spread is None):
            unranged[driver] = unranged.get(driver, 0) + amount
    return [_Term(*pair) for pair in terms.items()], unranged


def _drivers(draws: _Draws, name: Name, terms: Sequence[_Term]) -> list[Driver]:
    """Rank the errors by the variance that each causes alone."""
    variance = {
        driver: float(draws.total(terms, driver).var())
        for driver in dict.fromkeys(driver for term in terms for driver, _ in term.errors)
    }
    whole = sum(variance.values())
    ranked = sorted(variance, key=variance.__getitem__, reverse=True) if whole else []
    return [Driver(str(name), each, variance[each] / whole) for each in ranked]


def _notes(record: Uncertainty, names: Sequence[Name]) -> list[str]:
    sums = list(map(str, widest(names)))
    notes = []
    for row in [row for row in record.rows if row.name in sums][:_MOST_TOLD]:
        own = [each for each in record.drivers if each.name == row.name][:3]
        ranking = ", ".join(f"{each.driver} {100 * each.share:.0f} %" for each in own)
        notes.append(
            f"{row.name}: {figure(row.central)} {row.unit}, 95 % interval "
            f"{figure(row.low)} to {figure(row.high)}."
            + (f" Share of the variance: {ranking}." if own else "")
        )
    error = record.activity_error_percent
    traffic = f"±{error:g} %" if error else "not included (see --activity-error-percent)"
    notes.append(f"{DRAWS:,} draws, seed {record.seed}. The error of the traffic is {traffic}.")
    return notes
