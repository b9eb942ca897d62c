"""What a link's pop-up says of its traffic, and of where each figure came from."""

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from roadwear.arrays import Floats
from roadwear.emissions.link_fields import ORIGIN_FIELDS
from roadwear.hotspots.caveats import TOPICS, caveat_marks, filled_in
from roadwear.hotspots.corridors import texts
from roadwear.network.filled_in import FROM_LIMIT, WORDS
from roadwear.report.layers import Fact
from roadwear.report.listing import HeldLinks
from roadwear.tables.arrow import floats_of


def link_facts(held: HeldLinks) -> list[Fact]:
    """Return the lines of the pop-ups."""
    rows, marks = held.rows, caveat_marks(held.data.run, held.rows)
    by_limit = filled_in(held.data.run, rows)[0][WORDS.index(FROM_LIMIT)]
    unstated: tuple[ArrayLike, ...] = "", "", np.where(by_limit, "from limit", "")
    flow, heavy, speed = (
        _origins(rows, field, marks[topic], marks[len(TOPICS) + topic], given)
        for topic, (field, given) in enumerate(zip(ORIGIN_FIELDS, unstated, strict=True))
    )
    facts = [
        Fact("Traffic", floats_of(rows["aadt"]), "vehicles a day", flow),
        Fact("Heavy share", 100 * floats_of(rows["hdv_share"]), "%", heavy),
        Fact("Speed", floats_of(rows["speed_kmh"]), "km/h", speed),
        Fact("Road class", road_classes(rows)),
        Fact("In a tunnel", np.where(marks[-1] > 0, "yes", "").tolist()),
    ]
    if "part" in rows.schema.names:
        facts.append(Fact("Part of the link", list(map(str, rows["part"].to_pylist()))))
    return facts


def road_classes(rows: pa.RecordBatch) -> list[str]:
    """Return the classes, with OpenStreetMap's `living_street` as two words."""
    return [text.replace("_", " ") for text in texts(rows, "road_class")]


def _origins(
    rows: pa.RecordBatch, field: str, is_default: Floats, may_be: Floats, otherwise: ArrayLike
) -> list[str]:
    stated = np.array(texts(rows, field), object)
    origins = np.where(stated == "", otherwise, stated)
    origins[may_be > 0] = "perhaps a default"
    says_so = np.isin(stated, [text for text in set(stated) if "default" in text.lower()])
    origins[(is_default > 0) & ~says_so] = "default"
    return list(origins)
