"""A 95 % interval for each total, by Monte Carlo over the published ranges.

The draws act on the totals of the parts. So an error is shared by all links, and does not shrink
when links are split. The scatter of filled-in traffic alone is each link's own.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from roadwear.arrays import Floats
from roadwear.emissions.model import Model, Part
from roadwear.method.draws import DRAWS, Draws, Errors, Term
from roadwear.method.ranges import Spread, content_spread, rate_spread
from roadwear.method.traffic_errors import level_errors, scatter_errors
from roadwear.names import ALL_VEHICLES, HEAVY, JOINT_SOURCE, MASS, NUMBER, STUDS, Name, widest
from roadwear.result.origin_sums import Origins, OriginSums
from roadwear.result.record import Addition, Driver, Interval, Uncertainty
from roadwear.text import figure, listing

_ACTIVITY = "activity"
_MOST_TOLD = 5
_NEVER_RANGED = ("size fractions", "speed corrections")
_WORTH_A_WARNING = 0.1  # of a total, when that much of it has no range
ByOrigins = Mapping[Origins, OriginSums]


def estimate_uncertainty(
    model: Model,
    names: Sequence[Name],
    part_totals: Floats,
    activity_error: float = 0,
    seed: int = 0,
    by_origins: ByOrigins | None = None,
) -> Addition[Uncertainty]:
    """Return the intervals as `rows`, and as `drivers` each error's share of a total's variance.

    `activity_error` is the half-width of the 95 % interval of all traffic, as a fraction. The
    errors of the origins in `by_origins` come on top of it.
    """
    draws = Draws(seed)
    activity = ((_ACTIVITY, Spread(1 - activity_error, 1 + activity_error)),) * (activity_error > 0)
    by_origins = by_origins if by_origins and any(map(any, by_origins)) else {}
    rows: list[Interval] = []
    drivers: list[Driver] = []
    left_out: dict[str, None] = {}
    too_narrow, sums = [], widest(names)
    for name in names:
        terms, unranged = _terms(model, name, part_totals, by_origins, activity)
        rows.append(_interval(draws, str(name), terms, name.unit))
        if name in sums:
            drivers += _drivers(draws, name, terms)
            left_out |= dict.fromkeys(unranged)
            if any(amount > _WORTH_A_WARNING * rows[-1].central for amount in unranged.values()):
                too_narrow.append(str(name))

    terms = _mileage_terms(by_origins, activity)
    mileage = _interval(draws, "Traffic", terms, "vehicle-km") if terms else None
    record = Uncertainty(rows, drivers, list(left_out), DRAWS, seed, 100 * activity_error, mileage)
    warning = (
        f"The intervals of {listing(too_narrow, 6)} are too narrow: over "
        f"{100 * _WORTH_A_WARNING:.0f} % of each rests on a factor with no published range."
    )
    # Tier 1 has an interval for each size, and no speeds.
    is_tier1 = JOINT_SOURCE in model.factors.sources
    notes = _notes(record, names)
    modelled = ["the country's modelled cars"] if model.fleet.country else []
    modelled += ["the road-dust model and its weather"] if STUDS in model.sources else []
    if unranged_all := [*(() if is_tier1 else _NEVER_RANGED), *modelled, *left_out]:
        notes.append(f"Left out for want of a range: {listing(unranged_all, 10)}.")
    return Addition(record, notes, [warning] if too_narrow else [])


def _interval(draws: Draws, name: str, terms: Sequence[Term], unit: str) -> Interval:
    low, high = np.quantile(draws.total(terms), [0.025, 0.975]).tolist()
    return Interval(name, sum(term.amount for term in terms), low, high, unit)


def _terms(
    model: Model, name: Name, part_totals: Floats, by_origins: ByOrigins, activity: Errors
) -> tuple[list[Term], dict[str, float]]:
    """Return a total as a sum of terms, and the amounts that rest on a factor with no range."""
    weights = model.weights(name)
    of_part = weights[list(model.carrier_of_part)]
    amounts = of_part * part_totals
    squares = {
        key: float(weights @ sums.carrier_products @ weights) for key, sums in by_origins.items()
    }
    scatter = scatter_errors(squares, float(amounts.sum()))
    terms: dict[Errors, float] = {}
    unranged: dict[str, float] = {}
    for index in np.flatnonzero(amounts).tolist():
        part, amount = model.parts[index], float(amounts[index])
        spreads = _spreads(model, part, name)
        ranged = tuple((each, spread) for each, spread in spreads.items() if spread)
        for levels, share in _shares(model, index, by_origins):
            errors = ranged + activity + levels + scatter
            terms[errors] = terms.get(errors, 0) + amount * share
        for driver in (each for each, spread in spreads.items() if spread is None):
            unranged[driver] = unranged.get(driver, 0) + amount
    return [Term(*pair) for pair in terms.items()], unranged


def _spreads(model: Model, part: Part, name: Name) -> dict[str, Spread | None]:
    """One draw moves the factors of all vehicles, which stem from the same measurements."""
    if part.vehicle == ALL_VEHICLES:
        return {"your own emissions": None}
    spreads = {f"{part.source} factor": rate_spread(model.factors, part, name.size)}
    if name.species not in (MASS, NUMBER):
        content = content_spread(model.factors, part, name.species)
        spreads[f"{part.source} {name.species} content"] = content
    return spreads


def _shares(model: Model, part: int, by_origins: ByOrigins) -> list[tuple[Errors, float]]:
    """Split a part by the origins of its traffic, and give each share their errors."""
    vehicle = model.parts[part].vehicle
    is_heavy = None if vehicle == ALL_VEHICLES else model.factors.vehicles[vehicle] in HEAVY
    whole = sum(sums.parts[part] for sums in by_origins.values())
    return [
        (level_errors(origins, sums, is_heavy), float(sums.parts[part] / whole))
        for origins, sums in by_origins.items()
        if sums.parts[part]
    ] or [((), 1.0)]


def _mileage_terms(by_origins: ByOrigins, activity: Errors) -> list[Term]:
    amounts = {key: float(sums.vehicle_km.sum()) for key, sums in by_origins.items()}
    squares = {key: sums.vehicle_km_squares.item() for key, sums in by_origins.items()}
    shared = activity + scatter_errors(squares, sum(amounts.values()))
    return [
        Term(shared + level_errors(key, sums, None), amounts[key])
        for key, sums in by_origins.items()
    ]


def _drivers(draws: Draws, name: Name, terms: Sequence[Term]) -> list[Driver]:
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
    told = [row for row in record.rows if row.name in sums][:_MOST_TOLD]
    for row in filter(None, [*told, record.vehicle_km]):
        own = [each for each in record.drivers if each.name == row.name][:3]
        ranking = ", ".join(f"{each.driver} {100 * each.share:.0f} %" for each in own)
        notes.append(
            f"{row.name}: {figure(row.central)} {row.unit}, 95 % interval "
            f"{figure(row.low)} to {figure(row.high)}."
            + (f" Share of the variance: {ranking}." if own else "")
        )
    error = record.activity_error_percent
    traffic = f"±{error:g} %" if error else "not included (see --activity-error-percent)"
    if record.vehicle_km:
        traffic = "that of its origins, as measured on main roads" + (
            f", and ±{error:g} % on top"
            if error
            else ". That of counts, given flows and a total mileage is not included "
            "(see --activity-error-percent)"
        )
    notes.append(f"{DRAWS:,} draws, seed {record.seed}. The error of the traffic is {traffic}.")
    return notes
