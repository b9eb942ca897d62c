"""Judge a whole network: `gather` evidence from each batch, `add` it up, and `judge` it once.

Each kind of doubt has a file with a `judge`, and with a `note` if it needs evidence of its own.
Every threshold there is a judgement, and has its reason beside it.
"""

import numpy as np

from roadwear.arrays import Floats, sum_by
from roadwear.geometry.lengths import Track
from roadwear.network.checking import Checked
from roadwear.network.judging import (
    doubled,
    nines,
    no_heavy,
    one_hour,
    repeats,
    small_flows,
    speed_units,
    twins,
    zeros,
)
from roadwear.network.judging.evidence import Doubt, Evidence, Exhibit
from roadwear.network.judging.sampling import MOST_SAMPLED_LINKS, share_for
from roadwear.network.judging.written import written_numbers
from roadwear.network.reading import Batch, Network

_NOTED = (small_flows, no_heavy, zeros, nines, speed_units, twins, doubled)
_JUDGED = (no_heavy, zeros, nines, speed_units, repeats, doubled)


def gather(network: Network, batch: Batch, checked: Checked) -> Evidence:
    """Return the evidence in a batch, given what `check_batch` made of it."""
    links, rows = checked.links, batch.rows
    if links is None:
        return Evidence()
    if checked.rejections:
        bad = np.concatenate([each.rows for each in checked.rejections])
        rows = rows.take(np.flatnonzero(~np.isin(network.rows_in_file(batch), bad)))
    field_map, aadt = network.field_maps[batch.source], links.traffic.aadt
    vehicle_km = aadt * links.length_km
    # Where the size is not known beforehand, the samples thin themselves as they grow.
    share = share_for(sum(source.count or 0 for source in network.sources), MOST_SAMPLED_LINKS)
    written = written_numbers(rows, field_map)
    lon, lat = _places(links.track)
    exhibit = Exhibit(links, rows, field_map, written, aadt, vehicle_km, lon, lat, share)
    evidence = Evidence(km=float(links.length_km.sum()), vehicle_km=float(vehicle_km.sum()))
    for kind in _NOTED:
        kind.note(exhibit, evidence)
    return evidence


def _places(track: Track) -> list[Floats]:
    """Return the mean longitude and latitude of the ends of each link's parts."""
    (last,) = (~track.lines.joined).nonzero()
    first = np.concatenate([[0], last[:-1] + 1])
    middles = [(axis.take(first) + axis.take(last)) / 2 for axis in (track.lon, track.lat)]
    if len(last) == track.lines.count:
        return middles
    link = track.lines.link[last]
    return [sum_by(link, each, 0) / np.bincount(link) for each in middles]


def judge(network: Network, evidence: Evidence) -> list[Doubt]:
    """Return the doubts that the evidence of all batches raises."""
    if not evidence.km:
        return []
    # A column that names the hour says more than small flows do.
    doubts = [*one_hour.judge(network, evidence)] or [*small_flows.judge(network, evidence)]
    doubts += [doubt for kind in _JUDGED for doubt in kind.judge(network, evidence)]
    is_own = network.choices.carriageways == "own"
    return [doubt for doubt in doubts if not (is_own and doubt.could_be_own)]
