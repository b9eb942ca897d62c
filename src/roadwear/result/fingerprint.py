"""A number that changes if any link is moved, dropped or repeated, whatever their order."""

import numpy as np
from numpy.typing import NDArray

from roadwear.arrays import Floats
from roadwear.geometry.lines import Lines

MODULUS = 2**64
# Odd multipliers that spread each bit over all higher ones (the first is 2⁶⁴ / the golden ratio).
_SPREAD = np.array([0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB], np.uint64)


def fingerprint(lines: Lines, vehicle_km: Floats) -> int:
    """Tie each vertex to its link's traffic. The fingerprints of batches add up, by `MODULUS`.

    It is made of coordinates and not of WKB, as a GIS may save a line as a multi-line.
    """
    # Adding zero turns -0 into 0, as SQLite does.
    total = np.zeros(len(lines.x), np.uint64)
    for values, spread in zip(
        (lines.x, lines.y, (vehicle_km + 0)[lines.link]), _SPREAD, strict=True
    ):
        total = _mixed(total ^ np.ascontiguousarray(values).view(np.uint64), spread)
    return int(total.sum())


def _mixed(bits: NDArray[np.uint64], spread: np.uint64) -> NDArray[np.uint64]:
    bits *= spread
    bits ^= bits >> np.uint64(32)
    return bits
