"""Array types, and the index arithmetic that stands in for loops over links."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """Give each item `count` children; return every child's parent and its rank there.

    >>> expand(np.array([2, 0, 1]))
    (array([0, 0, 2]), array([0, 1, 0]))
    """
    parent = np.repeat(np.arange(len(counts)), counts)
    return parent, np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]


def bounded_slices(counts: Ints, most: int) -> Iterator[slice]:
    """Yield consecutive slices whose counts sum to `most` or less, or that hold one item.

    >>> [(part.start, part.stop) for part in bounded_slices(np.array([2, 2, 9, 1]), 4)]
    [(0, 2), (2, 3), (3, 4)]
    """
    reach = np.cumsum(counts)
    start = 0
    while start < len(counts):
        budget = reach[start] - counts[start] + most
        stop = max(int(np.searchsorted(reach, budget, side="right")), start + 1)
        yield slice(start, stop)
        start = stop


def sum_by(group: Ints, weights: Floats, count: int) -> Floats:
    """Sum the weights of each group from 0 to `count` - 1."""
    return np.bincount(group, weights, count).astype(np.float64, copy=False)


def sum_rows_by(group: Ints, rows: Iterable[Floats], count: int) -> Floats:
    """Apply `sum_by` to each row, and return row × group."""
    return np.array([sum_by(group, row, count) for row in rows])


def window_sums(values: Floats | Bools, before: int, after: int) -> Floats:
    """Add to each value those just before and after it. The window is cut at the ends.

    >>> window_sums(np.array([1.0, 2, 4, 8]), 0, 1)
    array([ 3.,  6., 12.,  8.])
    """
    return np.convolve(values, np.ones(before + 1 + after))[after : after + len(values)]


def ratio(top: Floats, bottom: Floats, otherwise: float = np.nan) -> Floats:
    """Divide, with `otherwise` where the divisor is zero."""
    result = np.full(np.broadcast(top, bottom).shape, otherwise)
    np.divide(top, bottom, out=result, where=bottom != 0)
    return result


def components(count: int, first: Ints, second: Ints) -> Ints:
    """Label each of `count` nodes with the lowest node that the edges connect it to.

    SciPy's `connected_components` takes 0.15 s to import, which every report would pay for 0.2 ms
    of work. It is no faster either: 0.4 s against 0.2 s for a million nodes in chains.

    >>> components(5, np.array([4, 3]), np.array([3, 1]))
    array([0, 1, 2, 1, 1])
    """
    label = np.arange(count)
    while True:
        apart = label[first] != label[second]
        if not apart.any():
            return label
        first, second = first[apart], second[apart]
        ends = np.array([label[first], label[second]])
        np.minimum.at(label, ends.max(axis=0), ends.min(axis=0))
        while not np.array_equal(label, shorter := label[label]):
            label = shorter
