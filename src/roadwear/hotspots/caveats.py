"""Which links rest on defaults, and which lie in tunnels. No figure is changed."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadwear.arrays import Bools, Floats
from roadwear.emissions.link_fields import FLOW_FIELDS, ORIGIN_FIELDS, SPEED_STAND_INS
from roadwear.result.data import ResultData
from roadwear.result.record import RemarkTally, Run
from roadwear.tables.arrow import bools_of, floats_of
from roadwear.text import percent

TOPICS = ("flow", "heavy share", "speed")  # as `ORIGIN_FIELDS`
# What can be said of a link. The rows of `Caveats.marks` are in this order.
KINDS = (*TOPICS, *(f"perhaps {topic}" for topic in TOPICS), "tunnel")
# How the fields of each topic start. The rest is a vehicle class or a period.
_FIELDS = (("aadt",), ("hdv_share", "hdv_aadt"), ("speed_kmh", *SPEED_STAND_INS))
_COLUMNS = ("aadt", "hdv_share", "speed_kmh")  # that every table of links has


class _Filled(NamedTuple):
    """A `--default` that the run used. It recorded on how many links, but not on which."""

    topic: int
    column: str  # in which the value tells those links; blank if any link may be one
    value: float
    is_sure: bool = False

    def rows(self, rows: pa.RecordBatch) -> Bools:
        """Mark the rows that may have got it."""
        has_traffic = floats_of(rows["aadt"]) > 0
        if not self.column:
            return has_traffic
        return has_traffic & np.isclose(floats_of(rows[self.column]), self.value, 1e-5, 0)


@dataclass(frozen=True)
class Caveats:
    """Tells what can be said of any rows of one result's links."""

    filled: tuple[_Filled, ...]

    @classmethod
    def of(cls, data: ResultData, may_read: bool = True) -> Self:
        """Look up the run's own defaults. Where one filled only some links, these are read.

        Without `may_read`, each link that has the value of such a default has it perhaps.
        """
        filled = []
        for remark in data.run.remarks:
            key, equals, value = remark.text.partition(" = ")
            for topic, starts in enumerate(_FIELDS):
                is_used = remark.kind == "default" and equals and key.startswith(starts)
                # A flow of 0 adds no traffic: it stands for a class or a direction that has none.
                if is_used and (topic or float(value)):
                    given = _Filled(topic, key, float(value))
                    filled.append(_traced(data, remark, given, may_read))
        return cls(tuple(filled))

    def marks(self, rows: pa.RecordBatch) -> Floats:
        """Return how much of each link is of each of `KINDS`, from 0 to 1 (kind × link).

        Tunnels are NaN if the network does not tell them.
        """
        sure, possible = np.zeros((2, len(TOPICS), len(rows)), bool)
        for topic, field in enumerate(ORIGIN_FIELDS):
            if field in rows.schema.names:
                origins = rows[field].cast(pa.string())
                sure[topic] = bools_of(pc.match_substring(origins, "default", ignore_case=True))
        for each in self.filled:
            (sure if each.is_sure else possible)[each.topic] |= each.rows(rows)
        tunnel = np.full(len(rows), np.nan)
        if "tunnel" in rows.schema.names:
            tunnel = np.nan_to_num(floats_of(rows["tunnel"]))
        return np.vstack([sure, possible & ~sure, tunnel])


def _traced(data: ResultData, remark: RemarkTally, filled: _Filled, may_read: bool) -> _Filled:
    """Find the links that got a default by their values, as far as the run's count bears it out."""
    run = data.run
    has_all_traffic = not run.scenario and math.isclose(remark.vehicle_km, run.link_vehicle_km)
    if remark.links == run.links.used or has_all_traffic:
        return filled._replace(column="", is_sure=True)
    if not may_read and filled.column in _COLUMNS and _keeps_values(run, filled.column):
        return filled
    alike = 0
    # The report of a run with --links none has only the top links, and cannot count.
    if may_read and data.read_links is not None and _keeps_values(run, filled.column):
        tables = (rows for rows in data.link_tables() if filled.column in rows.schema.names)
        alike = sum(int(filled.rows(rows).sum()) for rows in tables)
    if alike < remark.links:
        return filled._replace(column="")
    return filled._replace(is_sure=alike == remark.links)


def _keeps_values(run: Run, field: str) -> bool:
    """Say whether the links table has a field's values as they were filled in."""
    given = run.settings.values
    is_scaled = given.get("flow_factor") not in (None, 1) or given.get("carriageways") == "total"
    return not (run.scenario or run.periods or (is_scaled and field in FLOW_FIELDS))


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
