"""Columns that each hold only a part of a field: one direction, or some of the heavy vehicles."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from roadwear.arrays import Floats
from roadwear.inspection.columns import Sample
from roadwear.network.column_names import words_in

_DIRECTIONS = [
    *("nb sb", "eb wb", "ab ba", "r1 r2", "fwd bwd", "forward backward", "pdir ndir"),
    *(f"{word}_1 {word}_2" for word in ("ri", "richtung", "dir", "direction", "sens")),
]
_OPPOSITES = [pair for each in _DIRECTIONS for pair in permutations(each.split())]


def heavy_parts(found: Sequence[Sample], buses: Sequence[Sample]) -> tuple[list[Sample], str]:
    """Return the columns that make up the heavy traffic, and any doubt about them.

    `found` are the columns of heavy vehicles and `buses` those of buses, the likeliest first.
    """
    parts = _trucks(found)
    names = [each.reading for each in parts]
    doubts = []
    if len(parts) == 1 and names[0].has("medium", "articulated"):
        doubts.append("This seems to be only a part of the heavy traffic; add the rest, as in A+B.")
    # In the United States, single-unit trucks include the buses.
    if buses and any(name.has("goods") for name in names) and not names[0].has("medium"):
        parts.append(buses[0])
    elif buses:
        doubts.append(f"Heavy vehicles include buses; if these lack them, add +{buses[0].name}.")
    return parts, " ".join(doubts)


def _trucks(found: Sequence[Sample]) -> list[Sample]:
    medium = next((each for each in found if each.reading.has("medium")), None)
    others = [each for each in found if not each.reading.has("medium")]
    if medium is None or not others:
        return [min(found, key=lambda each: each.reading.has("articulated"))]
    for whole, other in permutations(others, 2):
        if agree(medium.values + other.values, whole.values, rounding=0):
            return [whole]
    return [others[0]] if others[0].reading.has("total") else [medium, others[0]]


def both_directions(parts: Sequence[Sample], samples: Sequence[Sample]) -> list[Sample]:
    """Put after each column the one that is named alike, but for the opposite direction."""

    def key(sample: Sample) -> str:
        return f"_{'_'.join(words_in(sample.name))}_"

    by_key = {key(sample): sample for sample in samples}
    both = []
    for part in parts:
        names = [key(part).replace(f"_{one}_", f"_{other}_") for one, other in _OPPOSITES]
        both += [part, *(by_key[name] for name in names if name != key(part) and name in by_key)]
    return both


def agree(first: Floats, second: Floats, rounding: float = 3) -> bool:
    """Say whether two counts of vehicles are the same, but for rounding, in nearly all rows."""
    both = np.isfinite(first + second)
    close = np.abs(first - second)[both] <= 0.01 * second[both] + rounding
    return bool(both.any() and close.mean() > 0.95)
