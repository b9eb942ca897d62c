"""Which of a fleet's road classes each link is of."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from roadwear.emissions.fleet import ALL_ROADS, FLEET_ROAD_CLASS, Fleet
from roadwear.emissions.shares import fleet_road_classes
from roadwear.errors import InputError
from roadwear.network.findings import Findings, Remark
from roadwear.tables.arrow import floats_of
from roadwear.text import listing


def fleet_conditions(
    fleet: Fleet, road_class: pa.Array | None, findings: Findings
) -> dict[str, NDArray[Any]]:
    """Return the condition that a fleet by road class needs, and tally the links of each class."""
    if not fleet.by_road_class:
        return {}
    if road_class is None:
        raise InputError(
            f"The fleet {fleet.name} has shares for {listing(fleet.by_road_class, 6)}, but the "
            "network has no road_class. Map one with --column road_class=COLUMN."
        )
    coded = pc.fill_null(road_class, "").dictionary_encode()
    keys = fleet_road_classes(fleet, coded.dictionary.to_pylist())
    keys = keys[floats_of(coded.indices).astype(int)]
    for road in fleet.by_road_class:
        # A class that no link has is tallied too, as its rows would else go unused in silence.
        findings.remarks[Remark(*fleet.road_remark(road, "road_class"))] = keys == road
    findings.remark(keys == ALL_ROADS, *fleet.road_remark(ALL_ROADS, "road_class"))
    return {FLEET_ROAD_CLASS: keys}
