"""Colour classes, shared by the page, the figure and the GIS styles.

Each scale darkens steadily, so it reads in grey and with any kind of colour blindness.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from roadwear.arrays import Floats
from roadwear.text import short_number

ROAD_COLOURS = ("#ecc873", "#f2a64c", "#ea7c3c", "#d4513e", "#a72c50", "#6e1b5a", "#2e1147")
CELL_COLOURS = ("#eaf2f6", "#cfe3ec", "#abd0e0", "#80b6d1", "#5596bd", "#3372a3", "#1f4d7e")
FALL_COLOURS = ("#a9cde3", "#5a9fcb", "#2468a8", "#0f3a6d")
RISE_COLOURS = ("#f7c98f", "#ec9544", "#c95b14", "#7f3108")
NO_CHANGE_COLOUR = "#c9ccd1"
ROAD_WIDTHS = (1.0, 1.3, 1.7, 2.1, 2.6, 3.1, 3.7)  # pixels
_LADDERS = ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))


def class_breaks(values: Floats, weights: Floats | None = None, most: int = 6) -> list[float]:
    """Return at most `most` round numbers that divide the bulk of the values into classes.

    >>> class_breaks(np.geomspace(3, 900, 200))
    [10.0, 20.0, 50.0, 100.0, 200.0, 500.0]
    """
    weights = (np.ones(len(values)) if weights is None else weights)[values > 0]
    values = values[values > 0]
    if not weights.any():
        return []
    low, high = np.quantile(values, [0.15, 0.995], weights=weights, method="inverted_cdf")
    low = max(low, high / 2000)
    powers = range(int(np.floor(np.log10(low))) - 1, int(np.log10(high)) + 2)
    for ladder in _LADDERS:
        rungs = [float(f"{step}e{power}") for power in powers for step in ladder]
        breaks = [rung for rung in rungs if low < rung <= high]
        if len(breaks) <= most + 1:
            break
    return breaks[-most:] or [max(rung for rung in rungs if rung <= high)]


def spaced(count: int, among: int) -> list[int]:
    """Pick `count` positions of a scale, evenly and with both its ends.

    >>> spaced(3, 7)
    [0, 3, 6]
    """
    return [round(position) for position in np.linspace(0, among - 1, count)]


def class_labels(breaks: Sequence[float]) -> list[str]:
    """Name the classes that breaks divide.

    >>> class_labels([10, 2000])
    ['under 10', '10 to 2,000', '2,000 or more']
    """
    words = [short_number(value) for value in breaks]
    between = [f"{low} to {high}" for low, high in pairwise(words)]
    return [f"under {words[0]}", *between, f"{words[-1]} or more"] if words else ["0"]
