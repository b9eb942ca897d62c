"""Two carriageways that each seem to bear the flow of the whole road."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Floats, sum_by
from roadwear.emissions.link_fields import ORIGIN_FIELDS
from roadwear.geometry.lengths import locate
from roadwear.geometry.lines import decode
from roadwear.network.abreast import MOST_ON_A_CARRIAGEWAY, flow_groups, gaps_m
from roadwear.network.carriageways import bound_pairs
from roadwear.network.judging.evidence import Doubt, Evidence, Exhibit
from roadwear.network.judging.sampling import Sample, lots_of, share_for
from roadwear.network.judging.small_flows import busiest_flow
from roadwear.network.judging.written import flow_columns
from roadwear.network.reading import Network
from roadwear.tables.arrow import rows_of
from roadwear.text import counted, short_number

LEAST_FLOW = 8_000  # few roads with less are divided, while streets with less often share a default
LEAST_SHARE = 0.02  # of vehicle-km; less would be an error of under 1 %
# A few blocks have one flow on both sides by chance, or as a default. A file's habit shows on more.
LEAST_KM = 3
LEAST_SHARE_OF_FEW_KM = 0.15
PAIRED_SHARE = 1 / 3  # of the km with one flow; if fewer are in pairs, it is a class's default
MOST_SEARCHED_KM = 10_000  # which takes about 0.1 s
SHARE_REMEDY = (
    "If each bears the road's two-way flow, add --carriageways total. If each bears its own, say "
    "so with --carriageways own."
)

_TILES_IN_A_DEGREE = 9.87  # few pairs lie across the edge of so large a tile
_ON_ONE_LINE_M = 0.5  # such twins are a matter for `repeats`


class _Doubled(NamedTuple):
    """The links in pairs, among some share of all."""

    aadt: Floats
    km: Floats
    share: float

    @property
    def vehicle_km(self) -> float:
        return float((self.aadt * self.km).sum() / self.share)


def note(exhibit: Exhibit, evidence: Evidence) -> None:
    """Sample the busy links by their place and flow, which two carriageways have in common."""
    links, rows = exhibit.links, np.flatnonzero(exhibit.aadt >= LEAST_FLOW)
    aadt = exhibit.aadt[rows]
    column, row = (np.floor(axis[rows] * _TILES_IN_A_DEGREE) for axis in (exhibit.lon, exhibit.lat))
    lots = lots_of(flow_groups(aadt) + math.pi * column + math.e * row)
    chosen = np.flatnonzero(lots <= exhibit.sampled_share)
    numbers = lots[chosen], aadt[chosen], links.length_km[rows[chosen]]
    evidence.samples["busy"] = Sample.of(links, rows[chosen], exhibit.sampled_share, *numbers)


def judge(network: Network, evidence: Evidence) -> Iterator[Doubt]:
    """Doubt the flows if many busy links lie beside another with the same flow."""
    if not may_be_totals(network):
        return
    found = [_side_by_side(network, evidence)]
    if busiest_flow(evidence) >= MOST_ON_A_CARRIAGEWAY:
        rows = bound_pairs(network)
        found.append(_Doubled(rows.aadt, rows.km, 1.0))
    aadt, km, share = most = max(found, key=lambda each: each.vehicle_km)
    vehicle_km = most.vehicle_km
    least_share = LEAST_SHARE if km.sum() / share >= LEAST_KM else LEAST_SHARE_OF_FEW_KM
    if vehicle_km > least_share * evidence.vehicle_km:
        about = "about " * (share < 1)
        text = (
            "Both carriageways of a road seem to bear its full flow, of up to "
            f"{short_number(aadt.max())} vehicles a day: {about}"
            f"{counted(round(len(km) / share), 'link')}, with {about}"
            f"{evidence.part_of_traffic(vehicle_km)}. {SHARE_REMEDY}"
        )
        yield Doubt("carriageways", text, "aadt", could_be_own=True)


def is_prepared(network: Network) -> bool:
    """Say whether a network is from `prepare`, which shares a road's flow among its lines."""
    return network.fields.issuperset(ORIGIN_FIELDS)


def may_be_totals(network: Network) -> bool:
    """Say whether it is still open that two lines each bear their road's whole flow."""
    is_counted = bool(flow_columns(network.field_maps[0]))
    return is_counted and network.choices.carriageways is None and not is_prepared(network)


def _side_by_side(network: Network, evidence: Evidence) -> _Doubled:
    sample = evidence.samples["busy"]
    (lots, aadt, km), wkb, _ = sample.joined()
    _, group = np.unique(flow_groups(aadt), return_inverse=True)
    _, company = np.unique(group if sample.share == 1 else lots, return_inverse=True)
    searched = np.bincount(company)[company] > 1
    share = sample.share * share_for(km[searched].sum(), MOST_SEARCHED_KM)
    searched &= lots <= share
    if not searched.any():
        return _Doubled(aadt[:0], km[:0], share)
    track = locate(decode(rows_of(wkb, searched))[0], network.crs)
    paired = searched.copy()
    paired[searched] = gaps_m(track, aadt[searched]) > _ON_ONE_LINE_M
    paired_km, all_km = (sum_by(group, km * rows, 0) for rows in (paired, lots <= share))
    paired &= (paired_km >= PAIRED_SHARE * all_km)[group]
    return _Doubled(aadt[paired], km[paired], share)
