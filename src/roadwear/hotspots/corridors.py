"""Merge links into corridors: stretches of one road, with both of its carriageways."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from roadwear.arrays import Bools, Floats, Ints, components, ratio, sum_by
from roadwear.geometry.lines import Lines
from roadwear.hotspots.adjacency import (
    Pairs,
    Steps,
    end_to_end,
    even_steps,
    side_by_side,
    uncrowded,
)
from roadwear.tables.arrow import floats_of, to_arrow

# A corridor ends where the road falls below this share of the corridor's peak.
SHARE_OF_PEAK = 0.4
# Links of one name or number are one road across a wide median or a roundabout.
NAMED_REACH_M = 50.0
# Without a name only nearness speaks for it, so the bounds are tighter.
UNNAMED_SIDEWAYS_M, UNNAMED_GAP_M, UNNAMED_TURN_DEGREES = 30.0, 5.0, 45.0
_SAME = 1 - 1e-9  # beyond this share, a difference is rounding


class Corridors(NamedTuple):
    """Corridors, numbered from 0 in falling order of amount per km."""

    of_link: Ints  # -1 for a link that is in none
    length_km: Floats  # along the road: carriageways side by side count once


class Layout(NamedTuple):
    """How links lie to one another. It takes most of the time, and serves every pollutant."""

    length_km: Floats
    is_named: Bools
    steps: Steps
    beside: Pairs  # of steps
    ends: tuple[Ints, Pairs, Floats, Floats]  # see `end_to_end`
    among: int  # the first links, which are all unless hundreds lie on top of one another


def texts(rows: pa.RecordBatch, column: str) -> list[str]:
    """Return a text column with "" for blanks, and all blanks if there is no such column."""
    if column not in rows.schema.names:
        return [""] * len(rows)
    return [(text or "").strip() for text in rows[column].to_pylist()]


def road_names(rows: pa.RecordBatch) -> list[str]:
    """Return each link's name, or else its road number, or else ""."""
    return [name or ref for name, ref in zip(texts(rows, "name"), texts(rows, "ref"), strict=True)]


def name_of(rows: pa.RecordBatch, members: Ints, per_km: Floats) -> str:
    """Name a corridor as most of its length is named, or else by the id of its top link."""
    links = rows.take(to_arrow(members))
    named_km: dict[str, float] = defaultdict(float)
    for name, length_km in zip(road_names(links), floats_of(links["length_km"]), strict=True):
        named_km[name] += length_km
    if name := max(named_km, key=named_km.__getitem__):
        return name
    # Links with the same traffic differ only by rounding, which must not choose among them.
    tops = links.take(to_arrow(np.flatnonzero(per_km[members] >= per_km[members].max() * _SAME)))
    link_id, kind = min(zip(tops["link_id"].to_pylist(), texts(tops, "road_class"), strict=True))
    return f"Unnamed {kind or 'road'} ({link_id})"


def find_corridors(
    rows: pa.RecordBatch, lines: Lines, per_km: Floats, least_per_km: float
) -> Corridors:
    """Group ranked links, whose `lines` are in Mercator.

    Only corridors whose peak reaches `least_per_km` are hot enough to count.
    """
    return corridors_in(layout_of(rows, lines) if per_km.any() else None, per_km, least_per_km)


def layout_of(rows: pa.RecordBatch, lines: Lines, ruling: int | None = None) -> Layout | None:
    """Find how links lie to one another, if any is drawn with a length.

    The first `ruling` links are measured as if there were no others.
    """
    steps = even_steps(lines, min(ruling or lines.count, lines.count))
    if len(steps.link) == 0:
        return None
    used, (road, is_named) = uncrowded(steps), _roads(rows)
    among = len(rows) if len(used.link) == len(steps.link) else int(used.link[-1]) + 1
    beside, ends = side_by_side(used, road, NAMED_REACH_M), end_to_end(used, road, NAMED_REACH_M)
    return Layout(floats_of(rows["length_km"]), is_named, used, beside, ends, among)


def corridors_in(
    layout: Layout | None, per_km: Floats, least_per_km: float, taken: Bools | None = None
) -> Corridors:
    """Do the work of `find_corridors` that depends on the amounts, for the links `taken`."""
    count = len(per_km)
    if layout is None or not per_km.any():
        return Corridors(np.full(count, -1), np.zeros(0))
    length_km, is_named, steps, (step, beside, distance_m), _, _ = layout
    taken = (np.bincount(steps.link, minlength=count) > 0) & (True if taken is None else taken)
    link, other = steps.link[step], steps.link[beside]
    twins = (distance_m <= UNNAMED_SIDEWAYS_M) & _are_alike(per_km[link], per_km[other])
    keep = (is_named[link] | twins) & taken[link] & taken[other]
    step, link, other = step[keep], link[keep], other[keep]
    across = per_km * taken + sum_by(link, per_km[other] * steps.share[step], count)

    before, after = _following(layout, taken, across)
    pairs = np.sort(np.r_[link, before] * count + np.r_[other, after])
    first, second = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], count)
    group = _around_peaks(across, first, second, least_per_km * _SAME)

    abreast = 1 + np.bincount(step[group[link] == group[other]], minlength=len(steps.link))
    along_km = length_km * sum_by(steps.link, steps.share / abreast, count)
    member = np.flatnonzero(group >= 0)
    _, corridor = np.unique(group[member], return_inverse=True)
    corridor_km = sum_by(corridor, along_km[member], 0)
    amount = sum_by(corridor, (per_km * length_km)[member], 0)
    # Default traffic makes corridors equal but for rounding. Of those the longer comes first.
    peak = ratio(amount, corridor_km)
    order = np.argsort(-peak, kind="stable")
    tier = np.cumsum(np.r_[0, peak[order][1:] < peak[order][:-1] * _SAME])[: len(order)]
    order = order[np.lexsort((-corridor_km[order].round(9), tier))]
    group[member] = np.argsort(order)[corridor]
    return Corridors(group, corridor_km[order])


def _roads(rows: pa.RecordBatch) -> tuple[Ints, Bools]:
    """Number the roads by name, and by road number. Links with neither go by their class.

    Either makes one road: a motorway keeps its number over a bridge that has a name of its own.
    """
    numbers: dict[tuple[str, str], int] = {}
    names, kinds = road_names(rows), texts(rows, "road_class")
    refs = [ref or name for ref, name in zip(texts(rows, "ref"), names, strict=True)]
    road = [
        [
            numbers.setdefault((label.casefold(), "" if label else kind), len(numbers))
            for label, kind in zip(labels, kinds, strict=True)
        ]
        for labels in (names, refs)
    ]
    return np.array(road), np.array(list(map(bool, names)))


def _are_alike(first: Floats, second: Floats) -> Bools:
    alike: Bools = np.minimum(first, second) >= SHARE_OF_PEAK * np.maximum(first, second)
    return alike


def _following(layout: Layout, taken: Bools, across: Floats) -> tuple[Ints, Ints]:
    """Pair the links that follow one another. A nameless road goes straight on at a junction."""
    link, (first, second, gap_m), turn, swerve = layout.ends
    are_taken = taken[link[first]] & taken[link[second]]
    alike = are_taken & _are_alike(across[link[first]], across[link[second]])
    meets = alike & (gap_m <= UNNAMED_GAP_M)
    # Judged among ends that truly coincide, or very short links would make every bend a junction.
    branches = np.bincount(first[meets & (gap_m < 0.1)], minlength=len(link))
    is_bend = (branches[first] <= 1) & (branches[second] <= 1)
    keep = are_taken & layout.is_named[link[first]]
    keep |= meets & (is_bend | (turn <= UNNAMED_TURN_DEGREES))
    keep |= alike & (np.maximum(turn, swerve) <= UNNAMED_TURN_DEGREES)  # over a roundabout
    return link[first[keep]], link[second[keep]]


def _around_peaks(value: Floats, first: Ints, second: Ints, least: float) -> Ints:
    """Take from each connected road the stretch around its peak, and go on with the rest."""
    group = np.full(len(value), -1)
    node = np.arange(len(value))
    while len(node):
        whole = components(len(node), first, second)
        peak = np.zeros(len(node))
        np.maximum.at(peak, whole, value)
        peak = peak[whole]
        is_hot = (peak >= least) & (peak > 0)
        is_high = value >= SHARE_OF_PEAK * peak
        joins = is_high[first] & is_high[second]
        stretch = components(len(node), first[joins], second[joins])
        taken = is_hot & np.isin(stretch, stretch[value >= peak * _SAME])
        group[node[taken]] = node[stretch[taken]]
        left = is_hot & ~taken
        number, joins = np.cumsum(left) - 1, left[first] & left[second]
        first, second = number[first[joins]], number[second[joins]]
        node, value = node[left], value[left]
    return group
