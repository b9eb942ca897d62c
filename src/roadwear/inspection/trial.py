"""What a run would say of a network, if it is read as proposed."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from roadwear.arrays import Floats
from roadwear.emissions.model import Model
from roadwear.errors import InputError
from roadwear.gis.source import Source
from roadwear.inspection.proposals import Proposal
from roadwear.network.checking import JUNCTION_KM, check_batch
from roadwear.network.findings import Remark, bad_rows_error
from roadwear.network.geometry import Reach, reach_of, refuse_degrees_as_metres
from roadwear.network.identifiers import as_ids
from roadwear.network.judging.evidence import Doubt, Evidence
from roadwear.network.judging.verdict import gather, judge
from roadwear.network.reading import network_of
from roadwear.network.text_numbers import cells_of
from roadwear.settings.network import NetworkSettings
from roadwear.tables.numbers import LENGTHS_KM, to_numbers
from roadwear.text import counted, listing

_EXAMPLES = 5


class Trial(NamedTuple):
    """What came of checking every row, and of judging them together."""

    faults: list[str]  # these stop a run
    warnings: list[str]
    doubts: list[Doubt]
    blank_fields: set[str]  # if blank cells are the only fault, the fields that have them


def try_rows(sources: list[Source], choices: NetworkSettings, model: Model) -> Trial:
    """Check and judge the rows as a run does, without repeating the checks of its config."""
    rejections, warned, reach, evidence = [], dict[Remark, int](), Reach(), Evidence()
    try:
        network = network_of(sources, [], choices.changed(skip_invalid=True, checks={}))
        for batch in network.batches():
            links, findings, rejected = checked = check_batch(network, batch, model)
            evidence.add(gather(network, batch, checked))
            rejections += [each.shortened() for each in rejected]
            reach = reach.union(reach_of(links.track, links.drawn_m)) if links else reach
            for remark, rows in findings.remarks.items():
                warned[remark] = warned.get(remark, 0) + int(rows.sum())
        refuse_degrees_as_metres(network.label, network.crs, reach)
    except InputError as error:
        return Trial([str(error)], [], [], set())
    faults = str(bad_rows_error(rejections, False)).splitlines()
    faults = [line.removeprefix(f"{network.label}: ") for line in faults]
    warnings = [
        f"{r.text}: {counted(n, 'link')}." for r, n in warned.items() if r.kind == "warning"
    ]
    is_only_blanks = all(each.fault.reason.startswith("is blank") for each in rejections)
    blank_fields = {each.fault.field for each in rejections if is_only_blanks}
    return Trial(faults, network.warnings + warnings, judge(network, evidence), blank_fields)


def check_lengths(
    sources: list[Source], drawn_km: Floats, proposals: dict[str, Proposal], mark: str | None
) -> list[str]:
    """Describe the links that are far from their stated length."""

    def column(field: str) -> list[pa.Array]:
        name = proposals[field].column
        return [cells for source in sources for cells in cells_of(source, name)]

    length = proposals.get("length_km")
    if not length or any(length.column not in source.schema.names for source in sources):
        return []
    worth = LENGTHS_KM.get(length.unit) or float(length.unit or 1)
    parts = [to_numbers(each, mark, LENGTHS_KM, worth).values for each in column("length_km")]
    stated_km: Floats = np.concatenate(parts)
    far = np.flatnonzero(np.abs(stated_km - drawn_km) > np.maximum(drawn_km / 2, JUNCTION_KM))
    if not len(far):
        return []
    ids = pa.array(np.arange(len(drawn_km)))
    if "link_id" in proposals:
        ids = pa.concat_arrays([as_ids(cells, pa.string()) for cells in column("link_id")])
    shown = (
        f"{ids[row]} ({stated_km[row]:.3g} km, drawn {drawn_km[row]:.3g})"
        for row in far[:_EXAMPLES].tolist()
    )
    return [
        f"The length in {length.column} is more than 50 % off the drawn one in "
        f"{counted(len(far), 'row')}: link_id {listing(shown)}. In all it gives "
        f"{np.nansum(stated_km):,.1f} km, and the lines {np.nansum(drawn_km):,.1f} km."
    ]
