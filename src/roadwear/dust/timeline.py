"""The timeline of a run with weather: the second provider of link × hour amounts."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from roadwear.arrays import Bools, Floats, Ints, ratio
from roadwear.dust.constants import Constants, constants_in
from roadwear.dust.courses import Group, groups_of, link_rates
from roadwear.dust.factors import DUST_SOURCES, SAND
from roadwear.dust.following import LINKS_AT_ONCE, Loads, Road, fates
from roadwear.dust.hours import RoadHours
from roadwear.emissions.model import Model
from roadwear.emissions.traffic import IS_HEAVY, Traffic
from roadwear.errors import InputError
from roadwear.names import CLASSES, STUDS
from roadwear.tables.arrow import floats_of
from roadwear.temporal.clock import blocks, stamp
from roadwear.temporal.streams import Stream, streams_of
from roadwear.temporal.timeline import Split, Timeline, mean_by_slot

Multipliers = dict[tuple[str, str], Floats]  # as in `Traffic.dust`
_HOURS_AT_ONCE = 240


@dataclass(frozen=True, eq=False, kw_only=True)
class DustTimeline(Timeline):
    """How emissions vary over some of the weather's hours, with the wear that waits on the road.

    `Split.amounts` is what is worn. `Split.road` has the links' rates, and their first loads.
    """

    road: RoadHours

    @cached_property
    def given(self) -> Constants:
        """The constants of the run."""
        return constants_in(self.model.factors.rows)

    @cached_property
    def groups(self) -> list[Group]:
        """The courses of each road group, over all of the weather's hours."""
        return groups_of(replace(self, hours=self.road.hours), self.road, self.given)

    @property
    def winter_ratios(self) -> Floats:
        """The winter's share of studded tyres over the year's, by road group; 0 if none drive."""
        return np.array([group.winter_ratio for group in self.groups])

    @cached_property
    def carrier_rows(self) -> Floats:
        """Carrier × stream: 1 where the stream is of the carrier."""
        return np.eye(len(self.model.carrier_sources))[:, [each.carrier for each in self.streams]]

    def split(self, traffic: Traffic, length_km: Floats, labels: Mapping[str, pa.Array]) -> Split:
        """Split the links of a result, and hold them against what the run found for them."""
        split, _, multipliers = self.settle(traffic, length_km, labels)
        for key, found in multipliers.items():
            differs = ~np.isclose(found, traffic.dust.get(key, np.nan), rtol=1e-7, atol=1e-12)
            if differs.any():
                raise InputError(
                    f"The hours of link {labels['link_id'][np.argmax(differs)]} do not add up to "
                    "its year. Its lanes, pavement_factor or road_class, or the result's "
                    "dust.parquet or schedule.json, was changed after the run. Run again."
                )
        return split

    def settle(
        self, traffic: Traffic, length_km: Floats, labels: Mapping[str, pa.Array]
    ) -> tuple[Split, Floats, Multipliers]:
        """Return the split, what its streams emit in all hours, and what that makes of a year."""
        lanes = label_or(labels, "lanes", self.given.lanes, len(length_km))
        worn = self._worn(traffic, lanes, label_or(labels, "pavement_factor", 1, len(length_km)))
        per_km = super().split(replace(traffic, dust=worn), np.ones(len(length_km)), labels)
        rates = link_rates(self, traffic, per_km.group, lanes, self.given)
        emitted, first_load, mean_hours = np.zeros((3, *per_km.amounts.shape))
        for links, group, road in self._roads(per_km.group, rates):
            emitted[:, links] = group.courses.direct.sum(axis=1, keepdims=True)
            mean_hours[:, links] = group.mean_hours[:, None]
            settling = group.courses.settling
            used = np.flatnonzero(per_km.amounts[:, links].any(axis=1) & settling.any(axis=1))
            distinct, place = np.unique(settling[used], axis=0, return_inverse=True)
            fate = fates(road, distinct)
            emitted[np.ix_(used, links)] += fate.suspended[place.ravel()]
            first_load[np.ix_(used, links)] = fate.first_load[place.ravel()]
        emitted *= per_km.amounts
        in_a_mean_hour = ratio(emitted, mean_hours, 0.0)
        multipliers = {
            key: worn.get(key, 1.0)
            * ratio(in_a_mean_hour[rows].sum(axis=0), per_km.as_run[rows].sum(axis=0), 0.0)
            for key, rows in self._changed_streams(traffic.classes).items()
        }
        scaled = per_km.amounts * length_km, per_km.as_run * length_km
        split = Split(per_km.group, *scaled, np.concatenate([*rates, first_load]))
        return split, emitted * length_km, multipliers

    def loads(self, split: Split, rows: Floats) -> Iterator[tuple[Ints, Loads]]:
        """Yield the links some at a time, with a load for each row of weights by stream."""
        rates, first_load = np.split(split.road, [-len(self.streams)])
        for links, _, road in self._roads(split.group, np.array(np.split(rates, 2))):
            yield links, Loads(road, rows, split.amounts[:, links], first_load[:, links])

    def by_hour(self, split: Split, weights: Floats) -> Callable[[range], Floats]:
        """Return a function that gives link × hour for a name's weights. Ask in order of time."""
        pieces = list(self.loads(split, self.stream_weights(weights)[None]))

        def kg_in(hours: range) -> Floats:
            kg = np.empty((len(split.group), len(hours)))
            for links, loads in pieces:
                kg[links] = loads.emitted(self.from_first(hours))[:, 0].T
            return kg

        return kg_in

    def means(self, split: Split, weights: Floats, slot: Ints, slots: int) -> Floats:
        """Return link × slot: the mean kg in the hours of each slot. Each hour has a `slot`."""
        kg_in = self.by_hour(split, weights)
        pieces = ((hours, kg_in(hours)) for hours in blocks(self.hours, _HOURS_AT_ONCE))
        return mean_by_slot(pieces, self.hours, slot, slots)

    def from_first(self, hours: range) -> range:
        """Count some UTC hours from the weather's first."""
        return range(hours.start - self.road.hours.start, hours.stop - self.road.hours.start)

    def _roads(self, group: Ints, rates: Floats) -> Iterator[tuple[Ints, Group, Road]]:
        for number in np.unique(group).tolist():
            members, own = np.flatnonzero(group == number), self.groups[number]
            for links in np.array_split(members, -(-len(members) // LINKS_AT_ONCE)):
                yield links, own, Road.of(own.courses, *rates[..., links])

    def _worn(self, traffic: Traffic, lanes: Floats, pavement: Floats) -> Multipliers:
        """Return what each link makes of the factors of studs and of sand."""
        given, worn = self.given, {(STUDS, name): pavement for name in traffic.classes}
        sand_g_km_day = 24 * self.road.sand_g_m2.mean() * given.lane_m2_per_km * lanes
        # Sand is put down to the vehicle classes by how much of it they lift.
        lifts = np.where(IS_HEAVY, given.heavy_suspension, given.light_suspension)
        all_lift = np.einsum("c,pcl->l", lifts, traffic.flow)
        per_lift = ratio(sand_g_km_day * given.sand_pm10_share, all_lift, 0.0)
        return worn | {(SAND, name): per_lift * lifts[CLASSES.index(name)] for name in CLASSES}

    def _changed_streams(self, classes: tuple[str, ...]) -> dict[tuple[str, str], list[int]]:
        """Brake wear is as without weather, unless a series has speeds."""
        sources = (*DUST_SOURCES, *["brake"] * bool(self.schedule.counts.speeds_kmh))
        rows: dict[tuple[str, str], list[int]] = {}
        for index, stream in enumerate(self.streams):
            if stream.source in sources and stream.vehicle_class in classes:
                rows.setdefault((stream.source, stream.vehicle_class), []).append(index)
        return rows

    @cached_property
    def _idle(self) -> Bools:
        return np.array([group.mean_hours == 0 for group in self.groups])

    def _no_hours(self, group: int, stream: Stream) -> InputError:
        if not stream.studded:
            error = super()._no_hours(group, stream)
            return InputError(f"{error} The weather must have some of those hours.")
        return InputError(
            f"The network has studded tyres, but none drive from {stamp(self.road.hours.start)} "
            f"to {stamp(self.road.hours.stop)}, so the weather cannot tell what becomes of their "
            "wear. Give a whole year of weather, and check --studded-season or the series."
        )


def dust_timeline(
    road: RoadHours,
    model: Model,
    periods: Mapping[str, tuple[float, float]],
    hdv_speed_cap_kmh: float | None,
) -> DustTimeline:
    """Return the timeline of all of the weather's hours."""
    streams = streams_of(model, CLASSES, len(periods) or 1)
    periods = periods or {"": (0, 24)}
    return DustTimeline(
        road.hours, model, streams, periods, road.schedule, {}, hdv_speed_cap_kmh, road=road
    )


def label_or(labels: Mapping[str, pa.Array], field: str, default: float, count: int) -> Floats:
    """Return the numbers of a label, with a default where it is blank or absent."""
    values = floats_of(labels[field]) if field in labels else np.full(count, np.nan)
    return np.where(np.isnan(values), default, values)
