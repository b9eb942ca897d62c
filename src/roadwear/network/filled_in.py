"""Which of a link's traffic figures the run filled in. The links file keeps it, as words."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadwear.arrays import Bools
from roadwear.emissions.link_fields import FILLED_IN, SPEED_STAND_INS
from roadwear.network.findings import Findings, Remark
from roadwear.network.links import Links
from roadwear.network.reading import Network
from roadwear.network.speeds import OF_THE_LIMIT
from roadwear.tables.arrow import floats_of, text_array, to_arrow

TOPICS = ("flow", "heavy share", "speed")  # as `ORIGIN_FIELDS`
FROM_LIMIT = "speed from limit"
WORDS = (*TOPICS, FROM_LIMIT)
# How the fields of each topic start. The rest is a vehicle class or a period.
_FIELDS = (("aadt",), ("hdv_share", "hdv_aadt"), ("speed_kmh", *SPEED_STAND_INS))
_BITS = 1 << np.arange(len(WORDS))
_CELLS = [
    ", ".join(word for word, bit in zip(WORDS, _BITS, strict=True) if code & bit)
    for code in range(2 ** len(WORDS))
]


def word_of(remark: Remark) -> str | None:
    """Return what a remark says was filled in, if it is one of `WORDS`."""
    if remark.kind != "default":
        return None
    field, equals, value = remark.text.partition(" = ")
    topic = _topic_of(field) if equals else None
    # A flow of 0 adds no traffic: it stands for a class or a direction that has none.
    if topic == "flow" and not float(value):
        return None
    return FROM_LIMIT if remark.text.endswith(OF_THE_LIMIT) else topic


def with_filled_in(network: Network, links: Links, findings: Findings) -> Links:
    """Label the links, if the network can have anything filled in."""
    maps = (each for field_map in network.field_maps for each in field_map.maps)
    has_default = any(_topic_of(field) for each in maps for field in each.defaults)
    if not (has_default or "limit_kmh" in network.fields):
        return links
    code = np.zeros(len(links), np.int64)
    for remark, marked in findings.remarks.items():
        if word := word_of(remark):
            code[marked] |= _BITS[WORDS.index(word)]
    return replace(
        links, labels=links.labels | {FILLED_IN: text_array(_CELLS).take(to_arrow(code))}
    )


def filled_marks(cells: pa.Array) -> Bools:
    """Read the label back, as word × link."""
    code = np.nan_to_num(floats_of(pc.index_in(cells, text_array(_CELLS)))).astype(np.int64)
    return np.asarray((code & _BITS[:, None]) > 0)


def _topic_of(field: str) -> str | None:
    pairs = zip(TOPICS, _FIELDS, strict=True)
    return next((topic for topic, starts in pairs if field.startswith(starts)), None)
