"""The two ways in which AERMOD's rates vary: `EMISFACT` cards and a `HOUREMIS` file."""

from dataclasses import dataclass
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadwear.arrays import Floats, Ints, ratio
from roadwear.export.street.aermod.clock import MetHours
from roadwear.export.street.text import joined, read_back, scientific, write_rows
from roadwear.temporal.clock import blocks
from roadwear.temporal.timeline import Split

SLOTS = 12 * 7 * 24
EMISFACT_BYTES = SLOTS * 13 + SLOTS // 24 * 30  # for each source
HOUREMIS_BYTES = 49  # for each source and hour
_VALUES_AT_ONCE = 200_000


@dataclass(frozen=True)
class Varying:
    """The emissions of sources through the hours of the met file."""

    ids: pa.Array
    kg_per_rate: Floats  # what each source emits in an hour at a rate of 1
    split: Split
    weights: Floats
    met: MetHours


def write_emisfact(file: BinaryIO, varying: Varying, base_rate: Floats) -> float:
    """Write each source's factors by month, weekday and hour. Return the kg in the span."""
    timeline = varying.met.timing.timeline
    slot = _slots(np.array(timeline.hours) + varying.met.clock.lead_h)
    hours_in_slot = np.bincount(slot, minlength=SLOTS)
    base_kg = base_rate * varying.kg_per_rate
    written_kg = 0.0
    for block in blocks(range(len(base_kg)), _VALUES_AT_ONCE // SLOTS):
        source = np.array(block)
        kg = timeline.means(varying.split.take(source), varying.weights, slot, SLOTS)
        factors = scientific(ratio(kg, base_kg[source, None], 0.0).ravel())
        days = pa.FixedSizeListArray.from_arrays(factors, 24).cast(pa.list_(pa.string()))
        ids = varying.ids.take(np.repeat(source, SLOTS // 24))
        write_rows(file, joined(" ", "SO EMISFACT", ids, "MHRDOW7", pc.binary_join(days, " ")))
        written_kg += base_kg[source] @ read_back(factors).reshape(-1, SLOTS) @ hours_in_slot
    return float(written_kg)


def _slots(hours: Ints) -> Ints:
    """In MHRDOW7 the hour runs fastest, then the month, then the weekday from Monday."""
    day, hour = np.divmod(hours, 24)
    month = day.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) % 12
    return np.asarray(((day + 3) % 7 * 12 + month) * 24 + hour)  # 1970 began on a Thursday


def write_houremis(file: BinaryIO, varying: Varying) -> float:
    """Write a record for each hour, and within it for each source. Return their kg."""
    kg_in = varying.met.timing.timeline.by_hour(varying.split, varying.weights)
    written_kg, count = 0.0, len(varying.ids)
    for span in varying.met.spans:
        for hours in blocks(span, max(_VALUES_AT_ONCE // count, 1)):
            rates = scientific((kg_in(hours).T / varying.kg_per_rate).ravel())
            starts = map(varying.met.clock.start_of, hours)
            # AERMOD numbers an hour by its end, from 1 to 24.
            dates = pa.array(f"SO HOUREMIS {at:%Y %m %d} {at.hour + 1:02d}" for at in starts)
            hour, source = np.divmod(np.arange(len(rates)), count)
            write_rows(file, joined(" ", dates.take(hour), varying.ids.take(source), rates))
            written_kg += (read_back(rates).reshape(-1, count) @ varying.kg_per_rate).sum()
    return float(written_kg)
