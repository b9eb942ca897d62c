"""Hundreds of names from a few: which rank alike, and which are sums of others."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from roadwear.arrays import Floats
from roadwear.names import Name

_ROUNDING = 1e-13


def leaders(weights: Mapping[Name, Floats], lead: Name) -> dict[Name, Name]:
    """Return for each name the one that stands for all whose weights are in proportion to its."""
    found: dict[bytes, Name] = {}
    keys = {name: (_unit(row).round(12) + 0.0).tobytes() for name, row in weights.items()}
    for name in (lead, *weights):
        found.setdefault(keys[name], name)
    return {name: found[key] for name, key in keys.items()}


def combinations(weights: Mapping[Name, Floats], basis: Sequence[Floats]) -> dict[Name, Floats]:
    """Return how much of each row of `basis` makes up a name. One that cannot be made is left out.

    >>> tyres, both = Name("PM", "TSP", "tyre"), Name("PM", "TSP")
    >>> combinations({tyres: np.array([3.0, 0]), both: np.ones(2)}, [np.array([2.0, 0])])
    {Name(species='PM', size='TSP', source='tyre'): array([1.5])}
    """
    if len(basis) == 0:
        return {}
    units, sizes = np.array(list(map(_unit, basis))), np.array(list(map(_size, basis)))
    wanted = np.array(list(map(_unit, weights.values())))
    shares = wanted @ np.linalg.pinv(units)
    fits = np.isclose(shares @ units, wanted, 1e-9, _ROUNDING).all(axis=1)
    # So that a change of nothing stays exactly nothing.
    shares[np.abs(shares) < _ROUNDING / 100] = 0
    return {
        name: share * _size(row) / sizes
        for (name, row), share, is_made in zip(weights.items(), shares, fits, strict=True)
        if is_made
    }


def spanning(weights: Mapping[Name, Floats], names: Iterable[Name]) -> list[Name]:
    """Return as few of some names as make up the others, single sources before sums."""
    basis: list[Name] = []
    for name in sorted(names, key=lambda name: not name.source):
        if not combinations({name: weights[name]}, [weights[each] for each in basis]):
            basis.append(name)
    return basis


def _size(row: Floats) -> float:
    return float(np.abs(row).max()) or 1.0


def _unit(row: Floats) -> Floats:
    return row / _size(row)
