"""The hours of a result with weather. The run fixed them, so an export only picks a span."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from roadwear.arrays import Floats, Ints
from roadwear.dust.ledger import follow_links
from roadwear.dust.timeline import DustTimeline, dust_timeline
from roadwear.errors import InputError, flag_of
from roadwear.export.receipt import Receipt
from roadwear.export.requirements import require_agreement
from roadwear.export.timing import During, Timing
from roadwear.files.paths import InMemory, checksum
from roadwear.gridding.cutting import shares_in_cells
from roadwear.result.amounts import carriers_of
from roadwear.result.data import ResultData
from roadwear.temporal.clock import stamp
from roadwear.temporal.settings import TimeSettings
from roadwear.temporal.timeline import Split


@dataclass
class DustTiming(Timing):
    """Its tally is by the hour, as no factors turn a year's sums into those of road dust."""

    timeline: DustTimeline
    emitted: Floats = field(init=False)  # carrier × hour

    def __post_init__(self) -> None:
        self.emitted = np.zeros((len(self.timeline.carrier_rows), len(self.timeline.hours)))

    def tally(self, split: Split, speed_kmh: Floats, share: Floats | float) -> Split:
        """Count `share` of each link in a split."""
        self.emitted += follow_links(self.timeline, split, share).emitted
        return split

    def cells(self) -> tuple[Ints, During]:
        """Return the occupied cells and their hours."""
        return _cells_by_link(self)

    def mass(self, weights: Floats, hours: range, traffic_alone: bool = True) -> float:
        """Return the kg of the tallied links in some hours, without those in `gaps`."""
        counted = np.isin(self.timeline.hours, hours)
        counted &= ~np.isin(self.timeline.hours, [hour for gap in self.gaps for hour in gap])
        return float(weights @ self.emitted[:, counted].sum(axis=1))

    def explain(self, receipt: Receipt, name: str, weights: Floats) -> None:
        """Say where the hours come from. The run has told the rest."""
        road = self.timeline.road
        receipt.notes.append(
            f"The hours follow the run's road dust, with its weather from "
            f"{stamp(road.hours.start)} to {stamp(road.hours.stop)} and its traffic in "
            f"{road.timezone}."
        )


def dust_timing(result: ResultData, settings: TimeSettings, hours: range) -> DustTiming:
    """Return the timing of some of the weather's hours."""
    run, road = result.run, result.road_hours
    assert road is not None
    given = settings.model_dump(mode="json")
    for key in TimeSettings.model_fields:
        is_given = key in settings.model_fields_set - {"start", "end"}
        if is_given and not _is_the_runs(result, key, getattr(settings, key), given[key]):
            raise InputError(
                f"{flag_of(key)} is not that of the run, whose road dust rests on it. Leave it "
                "out, as the result has its own, or run again with it."
            )
    timeline = dust_timeline(road, result.model, run.periods, run.settings.hdv_speed_cap_kmh)
    return DustTiming(result, settings, replace(timeline, hours=hours), [])


def _is_the_runs(result: ResultData, key: str, value: object, as_stored: object) -> bool:
    stored = result.run.settings.values[key]
    if isinstance(value, Path):
        sums = {each.sha256 for each in result.run.inputs}
        return bool(stored) and value.is_file() and checksum(value) in sums
    return not isinstance(value, InMemory) and as_stored == stored


def _cells_by_link(timing: DustTiming) -> tuple[Ints, During]:
    """Dust does not add up before it is followed through the hours, so each link is kept."""
    result, timeline = timing.result, timing.timeline
    pieces, annual = [], np.zeros(len(timeline.carrier_rows))
    for links in result.link_batches():
        keys, shares = shares_in_cells(links.track, links.drawn_m, result.grid_definition)
        inside = shares.sum(axis=0)
        annual += carriers_of(result, links.traffic, links.length_km) @ inside
        for some, loads in timeline.loads(timing.split(links, inside), timeline.carrier_rows):
            own = shares[:, some]
            if len(touched := np.unique(own.nonzero()[0])):
                pieces.append((keys[touched], csr_array(own[touched]), loads))
    require_agreement(result, annual)
    occupied = np.unique(np.concatenate([keys for keys, _, _ in pieces]))

    @lru_cache(maxsize=1)  # formats ask for one name after another
    def during(hours: range) -> Callable[[Floats], Floats]:
        kg = np.zeros((len(annual), len(hours), len(occupied)))
        for keys, shares, loads in pieces:
            cells = np.searchsorted(occupied, keys)
            emitted = loads.emitted(timeline.from_first(hours))
            in_cells = shares @ emitted.reshape(-1, emitted.shape[-1]).T
            kg[..., cells] += in_cells.reshape(len(cells), *emitted.shape[:2]).T
        return lambda weights: sum(map(np.multiply, weights, kg), np.zeros(kg.shape[1:]))

    return occupied, during
