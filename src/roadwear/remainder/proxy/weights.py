"""Which numbers are weights, and what was met in reading them."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from roadwear.arrays import Bools, Floats

# What programs and publishers write for no data, often without declaring it.
_NO_DATA_CODES = (-200, -999, -8888, -9999, -99999, -32767, -32768, 2**31 - 1, 2**32 - 1)
_LOWEST_CODE, _HIGHEST_CODE = 1 - 2**31, 1e30  # and all beyond: the ends of number types


@dataclass
class Reading:
    """What there is to tell of a proxy's weights."""

    files: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    total: float = 0.0  # within the boundary
    cut: float = 0.0  # the part of it that comes from pixels or polygons across the boundary


def is_no_data_code(values: Floats) -> Bools:
    """Mark the values that can only mean no data.

    >>> is_no_data_code(np.array([-9999, -1, 3.4e38, 5e9]))
    array([ True, False,  True, False])
    """
    is_extreme = (values <= _LOWEST_CODE) | (values >= _HIGHEST_CODE)
    return np.isin(values, _NO_DATA_CODES) | (is_extreme & np.isfinite(values))


def is_impossible(weights: Floats) -> Bools:
    """Mark the values that are no weights."""
    return (weights < 0) | np.isinf(weights)
