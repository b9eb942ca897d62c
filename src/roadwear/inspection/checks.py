"""What is wrong with a network, if it is read as proposed."""

import numpy as np
import pyarrow as pa

from roadwear.arrays import Bools, Floats
from roadwear.emissions.model import Model
from roadwear.errors import InputError
from roadwear.gis.source import Source
from roadwear.inspection.geometry import Shapes
from roadwear.inspection.proposals import Proposal, km_per_unit
from roadwear.network.findings import Remark, bad_rows_error
from roadwear.network.geometry import Reach, reach_of, refuse_degrees_as_metres
from roadwear.network.identifiers import as_ids
from roadwear.network.reading import check_batch, network_of
from roadwear.network.text_numbers import cells_of
from roadwear.settings.network import NetworkSettings
from roadwear.tables.numbers import LENGTHS_KM, to_numbers
from roadwear.text import counted, listing

_EXAMPLES = 5


def check_rows(
    sources: list[Source], choices: NetworkSettings, model: Model
) -> tuple[list[str], list[str]]:
    """Check every row as a run does. Return what would stop the run, and its warnings."""
    rejections, warned, reach = [], dict[Remark, int](), Reach()
    try:
        network = network_of(sources, [], choices.changed(skip_invalid=True))
        for batch in network.batches():
            links, findings, rejected = check_batch(network, batch, model)
            rejections += [each.shortened() for each in rejected]
            reach = reach.union(reach_of(links.track, links.drawn_m)) if links else reach
            for remark, rows in findings.remarks.items():
                warned[remark] = warned.get(remark, 0) + int(rows.sum())
        refuse_degrees_as_metres(network.label, network.crs, reach)
    except InputError as error:
        return [str(error)], []
    faults = str(bad_rows_error(rejections, False)).splitlines()
    faults = [line.removeprefix(f"{network.label}: ") for line in faults]
    warnings = [
        f"{r.text}: {counted(n, 'link')}." for r, n in warned.items() if r.kind == "warning"
    ]
    return faults, network.warnings + warnings


def check_shapes(
    sources: list[Source], shapes: Shapes, proposals: dict[str, Proposal], mark: str | None
) -> list[str]:
    """Describe the links that are drawn twice, and those far from their stated length."""

    def column(field: str) -> list[pa.Array]:
        name = proposals[field].column
        return [cells for source in sources for cells in cells_of(source, name)]

    ids = pa.array(np.arange(len(shapes.twin)))
    if "link_id" in proposals:
        ids = pa.concat_arrays([as_ids(cells, pa.string()) for cells in column("link_id")])

    def first_of(marked: Bools) -> list[int]:
        return [int(row) for row in np.flatnonzero(marked)[:_EXAMPLES]]

    notes = []
    if (repeats := shapes.twin != np.arange(len(ids))).any():
        pairs = [f"{ids[row]} as {ids[int(shapes.twin[row])]}" for row in first_of(repeats)]
        notes.append(
            f"The geometry repeats an earlier link's in {counted(int(repeats.sum()), 'row')}: "
            f"link_id {listing(pairs)}. Each is counted, which is right for one row a direction "
            "and doubles the traffic otherwise."
        )
    if length := proposals.get("length_km"):
        worth = km_per_unit(length.unit)
        parts = (to_numbers(each, mark, LENGTHS_KM, worth).values for each in column("length_km"))
        stated: Floats = np.concatenate(list(parts))
        drawn = shapes.drawn_km
        if (far := (np.abs(stated - drawn) > 0.02) & (np.abs(stated - drawn) > drawn / 2)).any():
            shown = [f"{ids[r]} ({stated[r]:.3g} km, drawn {drawn[r]:.3g})" for r in first_of(far)]
            notes.append(
                f"The length in {length.column} is more than 50 % off the drawn one in "
                f"{counted(int(far.sum()), 'row')}: link_id {listing(shown)}. In all it gives "
                f"{np.nansum(stated):,.1f} km, and the lines {np.nansum(drawn):,.1f} km."
            )
    return notes
