"""Scale a model so that a network's totals are those that were reported.

Only the constant matrix changes, so links, cells, totals and exports all follow. The bands between
sizes are scaled, and not the sizes, which keeps PM2.5 ≤ PM10 ≤ TSP for every link and source.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from roadwear.arrays import Bools, Floats
from roadwear.emissions.model import Model
from roadwear.errors import InputError
from roadwear.names import JOINT_SOURCE, MASS, NUMBER, SIZES, SOURCES_OF_CODE, WORN, Name
from roadwear.result.record import Addition, Ratio, Scaling
from roadwear.scaling.remarks import MOST_NAMES_SHOWN, describe, judge
from roadwear.scaling.reported import Reported
from roadwear.text import figure, listing

RISING_SIZES = (*reversed(SIZES), WORN)

Matrix = dict[tuple[str, str], Floats]


def scale_model(
    model: Model,
    names: Iterable[Name],
    part_totals: Floats,
    reported: Reported,
    force: bool,
    has_remainder: bool = False,
) -> tuple[Model, Addition[Scaling]]:
    """Return the model under which `part_totals` give the reported totals, and the ratios."""
    amounts = model.carriers(part_totals)
    matrix = {pair: row.copy() for pair, row in model.multipliers.items()}
    asked = list(dict.fromkeys((name.species, name.size) for name in names))
    what = "Links and remainder are scaled together" if has_remainder else "Scaled"
    rows, notes = [], [f"{what} to {reported.label}, before any scenario."]
    warnings = list(reported.warnings)
    for code, sources in SOURCES_OF_CODE.items():
        member = np.isin(model.carrier_sources, sources)
        computed = _totals(model.multipliers, amounts, member)
        given, apart = _figures(model, reported, code, warnings)
        targets = {pair: value for pair, value in given.items() if computed.get(pair, 0) > 0}
        if given.get((MASS, "PM10"), 0) > 0 and (MASS, "PM10") not in targets:
            raise InputError(
                f"The network emits no PM10 under {code}, so the total of {reported.label} has "
                "nowhere to go. Check the network's traffic."
            )
        # A sum whose sources are given has its target through them.
        figures = {Name(*p): kg for p, kg in given.items() if p not in {n[:2] for n in apart}}
        figures |= apart
        own = {Name(*pair): kg for pair, kg in computed.items()}
        own |= {name: float(model.weights(name) @ amounts) for name in apart}
        wanted = {name: kg for name, kg in figures.items() if own.get(name, 0) > 0}
        _scale_code(model, matrix, amounts, sources, wanted, f"{reported.label}, {code}")
        scaled = _totals(matrix, amounts, member)
        ratios = {pair: scaled[pair] / total for pair, total in computed.items() if total > 0}
        warnings += judge(code, reported, computed, ratios, wanted, force, has_remainder)
        notes += describe(code, asked, own, wanted, figures)
        rows += [
            _row(code, Name(*pair), computed[pair], targets.get(pair), ratios[pair])
            for pair in ratios
            if pair in targets or pair in asked
        ]
        rows += [_row(code, n, own[n], kg, kg / own[n]) for n, kg in wanted.items() if n.source]
    wear = [source for sources in SOURCES_OF_CODE.values() for source in sources]
    if others := [source for source in model.factors.sources if source not in wear]:
        notes.append(f"Not scaled, as neither code covers them: {listing(others)}.")
    entry = Scaling(reported.label, reported.year, rows, reported.vehicle_km)
    return replace(model, multipliers=matrix), Addition(entry, notes + reported.notes, warnings)


def _figures(
    model: Model, reported: Reported, code: str, warnings: list[str]
) -> tuple[dict[tuple[str, str], float], dict[Name, float]]:
    """Return a code's sums that are whole, and the figures of its sources where it has several."""
    sums, sources = dict(reported.totals.get(code, {})), SOURCES_OF_CODE[code]
    if len(sources) == 1:
        return sums, {}
    given = {n: kg for n, kg in reported.by_source.items() if n.source in sources and n[:2] in sums}
    # The sizes of a species are scaled together, so all must have their sources.
    joint = {
        name.species
        for name in reported.by_source
        if name.source == JOINT_SOURCE and name[:2] in sums
    }
    if mixed := [name for name in given if name.species in joint]:
        warnings.append(
            f"{reported.label} has {listing(mixed, MOST_NAMES_SHOWN)}, but other sizes as "
            f"{JOINT_SOURCE}, so only sums are used. Give all sizes of a species by source."
        )
    if blank := [name for name, kg in given.items() if math.isnan(kg) and model.sources_of(name)]:
        warnings.append(
            f"{reported.label} has no figure for {listing(blank, MOST_NAMES_SHOWN)}, so the "
            f"result's sum under {code} is more than the file's."
        )
    whole = {pair: kg for pair, kg in sums.items() if pair not in {name[:2] for name in blank}}
    return whole, {
        n: kg for n, kg in given.items() if n.species not in joint and not math.isnan(kg)
    }


def _totals(matrix: Matrix, amounts: Floats, member: Bools) -> dict[tuple[str, str], float]:
    return {pair: float(np.nansum((row * amounts)[member])) for pair, row in matrix.items()}


def _scale_code(
    model: Model,
    matrix: Matrix,
    amounts: Floats,
    sources: tuple[str, ...],
    targets: Mapping[Name, float],
    where: str,
) -> None:
    """Scale the carriers of one code in place: all by PM, then each species by its own totals.

    A target without a source is for the whole code.
    """
    members = {
        source: np.isin(model.carrier_sources, source or sources) for source in ("", *sources)
    }

    def total(name: Name, of: Matrix = matrix) -> float:
        return float(np.nansum((of[name[:2]] * amounts)[members[name.source]]))

    def scale(species: str, followers: Iterable[str]) -> None:
        for source, member in members.items():
            computed = _bands(matrix, species)[:, member] @ amounts[member]
            names = [Name(species, size, source) for size in RISING_SIZES]
            wanted = np.array([targets.get(name, math.nan) for name in names])
            ratios = band_ratios(computed, wanted, species, f"{where}, {source}".removesuffix(", "))
            for each in followers:
                _scale_bands(matrix, each, member, ratios)

    by_mass = list(dict.fromkeys(species for species, _ in matrix if species != NUMBER))
    scale(MASS, by_mass)
    for species in {name.species for name in targets} - {MASS, NUMBER}:
        scale(species, [species])

    for pair in (pair for pair in matrix if pair[0] == NUMBER):
        # Particle number has no size of its own, and follows the TSP of its source.
        for source in sources:
            tsp = Name(MASS, "TSP", source)
            before = total(tsp, model.multipliers)
            matrix[pair][members[source]] *= total(tsp) / before if before else 1.0
        for name in (name for name in targets if name[:2] == pair and total(name)):
            matrix[pair][members[name.source]] *= targets[name] / total(name)

    for name, target in targets.items():
        if not math.isclose(total(name), target, rel_tol=1e-8):
            raise InputError(
                f"{where}: {name} cannot be scaled to {figure(target)}, as the sizes that "
                "are reported and those that the factor set estimates do not fit. Blank it."
            )


def band_ratios(computed: Floats, wanted: Floats, species: str, where: str) -> Floats:
    """Return a ratio for each band of `RISING_SIZES`, from the totals up to some of those sizes.

    A size that is not reported (NaN) shares the ratio of the band that it lies in. Above the
    largest that is, the bands take that size's own ratio.

    >>> nan = math.nan
    >>> band_ratios(np.ones(6), np.array([nan, nan, 6, 10, nan, nan]), "PM", "")
    array([2. , 2. , 2. , 4. , 2.5, 2.5])
    """
    ratios, start, below = np.ones(len(computed)), 0, 0.0
    for index in np.flatnonzero(~np.isnan(wanted)).tolist():
        name, finer = (Name(species, RISING_SIZES[each]) for each in (index, start - 1))
        rise, band = wanted[index] - below, computed[start : index + 1].sum()
        if rise < -1e-9 * below:
            raise InputError(
                f"{where}: {finer} ({figure(below)} kg) is more than {name} "
                f"({figure(wanted[index])} kg), which includes it. Correct or blank one of them."
            )
        ratios[start : index + 1] = max(rise, 0) / band if band > 0 else 1.0
        start, below = index + 1, wanted[index]
    if start and (total := computed[:start].sum()) > 0:
        ratios[start:] = below / total
    return ratios


def _bands(matrix: Matrix, species: str) -> Floats:
    """Return what lies between each size and the next finer one (size × carrier)."""
    blank = np.full(len(next(iter(matrix.values()))), np.nan)
    rows = np.array([matrix.get((species, size), blank) for size in RISING_SIZES])
    return np.diff(np.nan_to_num(np.fmax.accumulate(rows)), axis=0, prepend=0)


def _scale_bands(matrix: Matrix, species: str, member: Bools, ratios: Floats) -> None:
    if (ratios == 1).all():
        return
    rows = np.cumsum(_bands(matrix, species) * ratios[:, None], axis=0)
    for size, row in zip(RISING_SIZES, rows, strict=True):
        if (old := matrix.get((species, size))) is not None:
            matrix[species, size] = np.where(member & ~np.isnan(old), row, old)


def _row(code: str, name: Name, computed: float, target: float | None, ratio: float) -> Ratio:
    return Ratio(code, str(name), computed, target, ratio, name.unit)
