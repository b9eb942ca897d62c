"""The arguments of an equation: checked as arrays, and answered in the form that they came in."""

import sys
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from roadwear.arrays import Floats
from roadwear.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Values = Floats | float  # or a Series, for a Series


class Range(NamedTuple):
    """The values that an argument may have, and the same for a message."""

    lowest: float
    highest: float
    in_words: str


def checked(**arguments: tuple[ArrayLike, Range]) -> list[Floats]:
    """Return arguments as arrays, once each is within its range and they fit each other."""
    arrays = [_numbers(name, *each) for name, each in arguments.items()]
    if sum(array.ndim > 0 for array in arrays) < 2:
        return arrays
    try:
        np.broadcast(*arrays)
    except ValueError:
        pairs = zip(arguments, arrays, strict=True)
        shapes = ", ".join(f"{name} {array.shape}" for name, array in pairs if array.ndim)
        raise InputError(f"The shapes differ: {shapes}. Give each the same length.") from None
    # Pairing by position would mix up the rows of two Series that pandas pairs by label.
    indexes = {name: _index_of(given) for name, (given, _) in arguments.items()}
    labelled = [(name, index) for name, index in indexes.items() if index is not None]
    for name, index in labelled[1:]:
        if not index.equals(labelled[0][1]):
            raise InputError(f"{labelled[0][0]} and {name} differ in their index. Align them.")
    return arrays


def _numbers(name: str, given: ArrayLike, valid: Range) -> Floats:
    try:
        if np.asarray(given).dtype.kind in "mM":  # times and durations would turn into ticks
            raise TypeError
        values = np.asarray(given, float)
    except (TypeError, ValueError):
        raise InputError(f"{name} is not made of numbers. Give {valid.in_words}.") from None
    if hasattr(given, "filled"):  # a masked array, as netCDF4 gives
        values = np.where(getattr(given, "mask", False), np.nan, values)
    ends = [float(values)] if values.ndim == 0 else []
    if values.ndim and values.size:  # these pass over NaN, and are quicker than comparing all
        ends = [np.fmin.reduce(values, None), np.fmax.reduce(values, None)]
    for end in ends:
        if end < valid.lowest or end > valid.highest:
            raise InputError(f"{name} cannot be {end:.15g}. Give {valid.in_words}.")
    return values


def like(result: Values, *given: ArrayLike | None) -> Values:
    """Return a result as the caller gave the arguments: as a float, a Series or an array."""
    shape = getattr(result, "shape", ())
    if not shape:
        return float(result)
    for index in map(_index_of, given):
        if index is not None and index.shape == shape:
            series: Values = sys.modules["pandas"].Series(result, index)
            return series
    return result


def _index_of(given: object) -> "pd.Index | None":
    """Return the index of a Series. pandas is slow to import, and without it there is none."""
    pandas = sys.modules.get("pandas")
    return getattr(given, "index", None) if pandas and isinstance(given, pandas.Series) else None
