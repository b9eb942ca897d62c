"""Flag flows that are too high to believe. No figure is changed."""

from collections import Counter
from pathlib import Path

import numpy as np
import pyarrow as pa

from roadwear.hotspots.corridors import texts
from roadwear.names import plain
from roadwear.tables.arrow import floats_of
from roadwear.tables.packaged import packaged_numbers
from roadwear.text import counted

# A busy road with mostly heavy traffic usually has its two columns swapped.
MOST_HDV_SHARE, BUSY_AADT = 0.6, 5_000


def flow_limits() -> dict[str, float]:
    """Return the most vehicles a day that pass without a flag, by OpenStreetMap's road class."""
    path = Path(__file__).parent / "data" / "flow_limits.csv"
    return packaged_numbers(path, "road_class", "most_aadt")


def unclassed_notes(rows: pa.RecordBatch) -> list[str]:
    """Say how many links have no class with a limit, as the lack of a flag means little there."""
    kinds = Counter(texts(rows, "road_class"))
    count = sum(links for kind, links in kinds.items() if plain(kind) not in flow_limits())
    note = (
        f"With no OpenStreetMap road_class to judge by, the flow on {count:,} of the top "
        f"{counted(len(rows), 'link')} is flagged only above "
        f"{max(flow_limits().values()):,.0f} vehicles a day."
    )
    return [note] * bool(count)


def flow_flags(rows: pa.RecordBatch) -> list[str]:
    """Return for each link what is implausible about its traffic, or ""."""
    limits, kinds = flow_limits(), texts(rows, "road_class")
    highest = max(limits.values())
    limit_of = {kind: limits.get(plain(kind), highest) for kind in set(kinds)}
    aadt, hdv_share = floats_of(rows["aadt"]), floats_of(rows["hdv_share"])
    flags = [""] * len(rows)
    for row in np.flatnonzero((hdv_share > MOST_HDV_SHARE) & (aadt > BUSY_AADT)):
        flags[row] = f"over {100 * MOST_HDV_SHARE:.0f} % heavy vehicles on a busy road"
    for row in np.flatnonzero(aadt > np.array([limit_of[kind] for kind in kinds])):
        where = f"in road class {kinds[row]}" if plain(kinds[row]) in limits else "on one link"
        flags[row] = f"over {limit_of[kinds[row]]:,.0f} vehicles a day {where}"
    return flags
