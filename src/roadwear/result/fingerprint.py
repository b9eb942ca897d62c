"""A number that changes if any link is moved, dropped or repeated, whatever their order."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from roadwear.arrays import expand
from roadwear.geometry.lines import Lines, buffers_of
from roadwear.tables.arrow import floats_of

MODULUS = 2**64
# Odd multipliers that spread each bit over all higher ones (the first is 2⁶⁴ / the golden ratio).
_SPREAD = np.array([0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB], np.uint64)


def fingerprint(lines: Lines, rows: pa.RecordBatch) -> int:
    """Tie each vertex to its link's id and traffic. Those of batches add up, by `MODULUS`.

    It is made of coordinates and not of WKB, as a GIS may save a line as a multi-line.
    """
    vehicle_km = floats_of(rows["vehicle_km"]) + 0  # which turns -0 into 0, as SQLite does
    of_link = _mixed(
        _mixed(_id_bits(rows["link_id"]), _SPREAD[0]) ^ vehicle_km.view(np.uint64), _SPREAD[1]
    )
    total = of_link[lines.link]
    for values, spread in zip((lines.x, lines.y), _SPREAD[1:], strict=True):
        total ^= np.ascontiguousarray(values).view(np.uint64)
        _mixed(total, spread)
    return int(total.sum())


def _id_bits(ids: pa.Array) -> NDArray[np.uint64]:
    if pa.types.is_integer(ids.type):
        return floats_of(ids).view(np.uint64)
    offsets, letters = buffers_of(ids)
    _, place = expand(np.diff(offsets))
    mixed = _mixed((256 * place + letters).astype(np.uint64), _SPREAD[2])
    sums: NDArray[np.uint64] = np.diff(np.r_[np.uint64(0), np.cumsum(mixed)][offsets])
    return sums


def _mixed(bits: NDArray[np.uint64], spread: np.uint64) -> NDArray[np.uint64]:
    bits *= spread
    bits ^= bits >> np.uint64(32)
    return bits
