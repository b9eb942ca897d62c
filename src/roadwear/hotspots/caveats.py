"""Which links rest on defaults, and which lie in tunnels. No figure is changed."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadwear.arrays import Bools, Floats
from roadwear.emissions.link_fields import FILLED_IN, ORIGIN_FIELDS
from roadwear.network.filled_in import TOPICS as TOPICS
from roadwear.network.filled_in import WORDS, filled_marks, word_of
from roadwear.network.findings import Remark
from roadwear.result.record import Run
from roadwear.tables.arrow import bools_of, floats_of
from roadwear.text import percent

# What can be said of a link. The rows of `caveat_marks` are in this order.
KINDS = (*TOPICS, *(f"perhaps {topic}" for topic in TOPICS), "tunnel")


def caveat_marks(run: Run, rows: pa.RecordBatch) -> Floats:
    """Return how much of each link is of each of `KINDS`, from 0 to 1 (kind × link).

    Tunnels are NaN if the network does not tell them.
    """
    sure, possible = (each[: len(TOPICS)] for each in filled_in(run, rows))
    for topic, field in enumerate(ORIGIN_FIELDS):
        if field in rows.schema.names:
            origins = rows[field].cast(pa.string())
            sure[topic] |= bools_of(pc.match_substring(origins, "default", ignore_case=True))
    tunnel = np.full(len(rows), np.nan)
    if "tunnel" in rows.schema.names:
        tunnel = np.nan_to_num(floats_of(rows["tunnel"]))
    return np.vstack([sure, possible & ~sure, tunnel])


def filled_in(run: Run, rows: pa.RecordBatch) -> tuple[Bools, Bools]:
    """Return what the run filled in, and what it may have, as word × link.

    Release 0.1.0 stored how many links got a default, but not which.
    """
    sure, possible = np.zeros((2, len(WORDS), len(rows)), bool)
    if FILLED_IN in rows.schema.names:
        return filled_marks(rows[FILLED_IN]), possible
    for kind, text, links, _ in run.remarks:
        if word := word_of(Remark(kind, text)):
            (sure if links == run.links.used else possible)[WORDS.index(word)] = True
    return sure, possible


def caveat_columns(shares: Floats) -> dict[str, Any]:
    """Return the columns for rows, given the share of their mass that is of each of `KINDS`."""
    shares = shares.round(12)  # sums in another order must not turn all into 0.9999999999999999
    defaults = np.nan_to_num(shares[:-1])
    is_part = (defaults > 0) & (defaults < 1)
    percents = np.where(is_part, np.clip(100 * defaults, 1, 99), 100 * defaults).round().astype(int)
    mixtures, mixture = np.unique(percents, axis=1, return_inverse=True)
    words = [
        ", ".join(
            kind if part == 100 else f"{kind} {part} %"
            for kind, part in zip(KINDS, parts, strict=False)
            if part
        )
        for parts in mixtures.T.tolist()
    ]
    return {
        "defaults": [words[index] for index in mixture.ravel()],
        "default_share": shares[KINDS.index("flow")] + shares[KINDS.index("perhaps flow")],
        "tunnel_share": shares[-1],
    }


def caveat_notes(table: dict[str, Any], what: str, unit: str) -> list[str]:
    """Say how many rows of a table rest on defaults or lie in tunnels. `what` names the rows."""
    notes, count = [], len(table["defaults"])

    def weighed(column: str) -> str:
        return percent(np.nansum(table[column] * table[unit]) / (table[unit].sum() or 1))

    touched = {topic: sum(topic in text for text in table["defaults"]) for topic in TOPICS}
    if any(touched.values()):
        parts = ", ".join(f"{topic} in {rows:,}" for topic, rows in touched.items() if rows)
        flows = f" Default flows give up to {weighed('default_share')} of their emission."
        notes.append(
            f"Defaults among the {count:,} {what}: {parts}.{flows * bool(touched['flow'])}"
        )
    if tunnels := int((table["tunnel_share"] > 0).sum()):
        notes.append(
            f"Tunnels are part of {tunnels:,} of the {count:,} {what}, with "
            f"{weighed('tunnel_share')} of the emission of all. They count as open roads."
        )
    return notes
