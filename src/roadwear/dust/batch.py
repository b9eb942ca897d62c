"""The road-dust step of a run, for one batch of links."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Floats, Ints
from roadwear.dust.ledger import Ledger, follow_links
from roadwear.dust.timeline import DustTimeline, label_or
from roadwear.emissions.traffic import IS_HEAVY, Traffic
from roadwear.errors import InputError
from roadwear.network.findings import Findings
from roadwear.network.links import Links
from roadwear.temporal.timeline import FAR_FROM_THE_SERIES, is_far_from_series, series_speeds_kmh
from roadwear.text import one_line


class DustSums(NamedTuple):
    """What adds up over batches."""

    ledger: Ledger
    emitted: Floats  # by carrier, as the links' own figures have it
    most_studded: Floats  # the highest share in each road group; NaN if that has no link

    def plus(self, other: "DustSums") -> "DustSums":
        """Return the sums of both sets of links."""
        return DustSums(
            self.ledger.plus(other.ledger),
            self.emitted + other.emitted,
            np.fmax(self.most_studded, other.most_studded),
        )


def weathered(timeline: DustTimeline, links: Links, findings: Findings) -> tuple[Links, DustSums]:
    """Return the links with what the weather makes of their wear, and mark the doubtful ones."""
    traffic = links.traffic
    group = timeline.groups_of(links.labels.get("road_class"), len(links))
    studded = _studded_shares(timeline, links, group)
    split, emitted, multipliers = timeline.settle(traffic, links.length_km, links.labels)
    _remark(timeline, links, group, studded, findings)
    most_studded = np.full(len(timeline.groups), np.nan)
    np.fmax.at(most_studded, group, studded)
    by_carrier = np.einsum("cs,s->c", timeline.carrier_rows, emitted.sum(axis=1))
    sums = DustSums(follow_links(timeline, split), by_carrier, most_studded)
    return replace(links, traffic=replace(traffic, dust=multipliers)), sums


def _studded_shares(timeline: DustTimeline, links: Links, group: Ints) -> Floats:
    """Return the shares that matter, unless one is more than a winter can hold."""
    traffic: Traffic = links.traffic
    share = np.nan_to_num(traffic.conditions.get("studded_share", 0.0))
    share = np.where(traffic.flow[:, ~IS_HEAVY].any(axis=(0, 1)), share, 0.0)
    winter_ratio = timeline.winter_ratios[group]
    if (share * winter_ratio)[worst := np.argmax(share * winter_ratio)] > 1 + 1e-9:
        times = winter_ratio[worst]
        raise InputError(
            f"studded_share is {share[worst]:g} on link "
            f"{one_line(str(links.labels['link_id'][worst]))}. It is a share of the whole year's "
            f"light traffic, and would be {100 * share[worst] * times:.0f} % in winter. If it is "
            f"the winter's share, divide it by {times:.3g}; else check --studded-season "
            "or the series."
        )
    return share


def _remark(
    timeline: DustTimeline, links: Links, group: Ints, studded: Floats, findings: Findings
) -> None:
    given, count, drives = timeline.given, len(links), links.traffic.aadt > 0
    no_lanes = np.isnan(label_or(links.labels, "lanes", np.nan, count))
    findings.remark(
        no_lanes & drives, "default", f"Road dust takes {given.lanes:g} lanes where none are given"
    )
    measured_kmh = series_speeds_kmh(timeline)[group]
    speed_kmh = np.where(np.isnan(measured_kmh), links.traffic.speed_kmh, measured_kmh)
    is_fast = (speed_kmh > given.stud_tested_kmh).any(axis=0)
    if "pavement_factor" in links.labels:
        is_blank = np.isnan(label_or(links.labels, "pavement_factor", np.nan, count))
        findings.remark(is_blank & (studded > 0), "default", "pavement_factor = 1")
    warnings = {
        f"Studded tyres drive above {given.stud_tested_kmh:g} km/h, where the road-dust model came "
        "out about twice too high, with false winter peaks": is_fast & (studded > 0),
        "Tunnels get the rain, snow and sun of an open road": (
            label_or(links.labels, "tunnel", 0, count) > 0
        ),
        FAR_FROM_THE_SERIES: is_far_from_series(timeline, group, links.traffic.speed_kmh),
    }
    for text, marked in warnings.items():
        findings.remark(marked & drives, "warning", text)
