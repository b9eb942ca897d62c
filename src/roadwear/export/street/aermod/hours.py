"""The two ways in which AERMOD's rates vary: `EMISFACT` cards and a `HOUREMIS` file."""

from dataclasses import dataclass
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadwear.arrays import Floats, ratio
from roadwear.export.street.aermod.clock import MetHours
from roadwear.export.street.text import joined, read_back, scientific, write_rows
from roadwear.temporal.clock import blocks, by_year
from roadwear.temporal.timeline import Split, mean_by_slot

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
    means, hours_in_slot = mean_by_slot(timeline, varying.met.clock.lead_h)
    # In MHRDOW7 the hour runs fastest, then the month, then the weekday.
    order = np.arange(SLOTS).reshape(12, 7, 24).swapaxes(0, 1).ravel()
    means, hours_in_slot = means[..., order], hours_in_slot[order]
    base_kg = base_rate * varying.kg_per_rate
    written_kg = 0.0
    for block in blocks(range(len(base_kg)), _VALUES_AT_ONCE // SLOTS):
        source = np.array(block)
        split = Split._make(values[..., source] for values in varying.split)
        kg = timeline.kg(split, varying.weights, means)
        factors = scientific(ratio(kg, base_kg[source, None], 0.0).ravel())
        days = pa.FixedSizeListArray.from_arrays(factors, 24).cast(pa.list_(pa.string()))
        ids = varying.ids.take(np.repeat(source, SLOTS // 24))
        write_rows(file, joined(" ", "SO EMISFACT", ids, "MHRDOW7", pc.binary_join(days, " ")))
        written_kg += base_kg[source] @ read_back(factors).reshape(-1, SLOTS) @ hours_in_slot
    return float(written_kg)


def write_houremis(file: BinaryIO, varying: Varying) -> float:
    """Write a record for each hour, and within it for each source. Return their kg."""
    timeline, count = varying.met.timing.timeline, len(varying.ids)
    written_kg = 0.0
    for hours in (hours for span in varying.met.spans for _, hours in by_year(span)):
        factors = timeline.factors(hours)
        for block in blocks(range(len(hours)), max(_VALUES_AT_ONCE // count, 1)):
            kg = timeline.kg(varying.split, varying.weights, factors[..., block.start : block.stop])
            rates = scientific((kg.T / varying.kg_per_rate).ravel())
            starts = (varying.met.clock.start_of(hours[index]) for index in block)
            # AERMOD numbers an hour by its end, from 1 to 24.
            dates = pa.array(f"SO HOUREMIS {at:%Y %m %d} {at.hour + 1:02d}" for at in starts)
            hour, source = np.divmod(np.arange(len(rates)), count)
            write_rows(file, joined(" ", dates.take(hour), varying.ids.take(source), rates))
            written_kg += (read_back(rates).reshape(-1, count) @ varying.kg_per_rate).sum()
    return float(written_kg)
