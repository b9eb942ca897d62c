"""The work on one batch: check, edit, emit, grid."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from roadwear.arrays import Floats
from roadwear.emissions.assumptions import IDLE_MULTIPLIER
from roadwear.emissions.emit import emit
from roadwear.emissions.model import Model
from roadwear.gridding.cells import Cells, combine
from roadwear.gridding.cutting import share_out
from roadwear.gridding.grid import RegularGrid
from roadwear.names import CLASSES, Name
from roadwear.network.checking import check_batch
from roadwear.network.filled_in import with_filled_in
from roadwear.network.findings import Findings, Rejection, Remark
from roadwear.network.geometry import Reach, reach_of
from roadwear.network.judging.evidence import Evidence
from roadwear.network.judging.verdict import gather
from roadwear.network.links import Links
from roadwear.network.reading import Batch, Network
from roadwear.result.fingerprint import MODULUS, fingerprint
from roadwear.result.origin_sums import Origins, OriginSums, sum_by_origins
from roadwear.tables.arrow import to_arrow

if TYPE_CHECKING:
    from roadwear.dust.batch import DustSums
    from roadwear.dust.timeline import DustTimeline
    from roadwear.scenario.editing import Scenario


@dataclass(frozen=True)
class Job:
    """All that a worker needs. With no grid it only sums, and with no names it makes no table."""

    network: Network
    model: Model
    days: int
    skip_invalid: bool
    grid: RegularGrid | None = None
    link_names: tuple[Name, ...] | None = None
    scenario: "Scenario | None" = None
    origins: tuple[str, ...] = ()  # of traffic; those to keep apart in `Sums.by_origins`
    # Looks at each batch and the days of the year, before any scenario; see `Sums.surveys`.
    survey: Callable[[Links, int], Any] | None = None
    dust: "DustTimeline | None" = None


@dataclass
class Sums:
    """What adds up over batches, the cells apart."""

    parts: Floats
    on_links: Floats  # by carrier, as is `outside`
    outside: Floats
    vehicle_km: Floats = field(default_factory=lambda: np.zeros(len(CLASSES)))
    read: int = 0
    used: int = 0
    length_km: float = 0.0
    reach: Reach = field(default_factory=Reach)
    remarks: dict[Remark, Floats] = field(default_factory=dict)  # links and vehicle-km
    given_vehicle_km: float = 0.0  # before any scenario, like the remarks
    evidence: Evidence = field(default_factory=Evidence)  # likewise
    edits: dict[Remark, Floats] = field(default_factory=dict)  # a scenario's marks on its rows
    by_origins: dict[Origins, OriginSums] = field(default_factory=dict)
    surveys: list[Any] = field(default_factory=list)
    dust: "DustSums | None" = None
    rejections: list[Rejection] = field(default_factory=list)
    # Of the links table, so that a later command can tell whether its file is still the same.
    rows: int = 0
    columns: Sequence[str] = ()
    fingerprint: int = 0

    @classmethod
    def zero(cls, model: Model) -> "Sums":
        """Return the sums of no links."""
        carriers = len(model.carrier_sources)
        return cls(np.zeros(len(model.parts)), np.zeros(carriers), np.zeros(carriers))

    def add(self, other: "Sums") -> None:
        """Add the sums of a later batch."""
        self.parts += other.parts
        self.on_links += other.on_links
        self.outside += other.outside
        self.vehicle_km += other.vehicle_km
        self.read += other.read
        self.used += other.used
        self.length_km += other.length_km
        self.reach = self.reach.union(other.reach)
        for ours, theirs in ((self.remarks, other.remarks), (self.edits, other.edits)):
            for remark, tally in theirs.items():
                ours[remark] = ours.get(remark, 0) + tally
        for origins, sums in other.by_origins.items():
            earlier = self.by_origins.get(origins)
            self.by_origins[origins] = earlier.plus(sums) if earlier else sums
        self.given_vehicle_km += other.given_vehicle_km
        self.evidence.add(other.evidence)
        self.surveys += other.surveys
        if other.dust is not None:
            self.dust = self.dust.plus(other.dust) if self.dust else other.dust
        self.rejections += other.rejections
        self.rows += other.rows
        self.columns = self.columns or other.columns
        self.fingerprint = (self.fingerprint + other.fingerprint) % MODULUS


@dataclass
class Outcome:
    """What one batch gave."""

    sums: Sums
    cells: Cells | None = None
    table: pa.RecordBatch | None = None


def compute_batch(job: Job, batch: Batch) -> Outcome:
    """Take a batch from rows to cells."""
    links, findings, rejections = checked = check_batch(job.network, batch, job.model, job.days)
    sums = Sums.zero(job.model)
    sums.read = len(batch.rows)
    sums.rejections = [each if job.skip_invalid else each.shortened() for each in rejections]
    outcome = Outcome(sums)
    if links is None:
        return outcome

    given_vehicle_km = links.traffic.aadt * links.length_km * job.days
    sums.used, sums.length_km = len(links), float(links.length_km.sum())
    sums.reach = reach_of(links.track, links.drawn_m)
    sums.remarks = findings.tally(given_vehicle_km)
    sums.given_vehicle_km = float(given_vehicle_km.sum())
    sums.evidence = gather(job.network, batch, checked)
    if job.survey is not None:
        sums.surveys.append(job.survey(links, job.days))

    if job.link_names is not None:
        links = with_filled_in(job.network, links, findings)
    if job.scenario is not None:
        marks = Findings()
        links = job.scenario(links, marks)
        sums.edits = marks.tally(links.traffic.aadt * links.length_km * job.days)
        if "studded_share" in job.scenario.fields:
            sums.remarks.pop(Remark("warning", IDLE_MULTIPLIER), None)
    km_per_vehicle = links.length_km * job.days
    if job.dust is not None:
        from roadwear.dust.batch import weathered

        marks = Findings()
        links, sums.dust = weathered(job.dust, links, marks)
        sums.remarks |= marks.tally(links.traffic.aadt * km_per_vehicle)
    parts = emit(job.model, links.traffic, km_per_vehicle)
    carriers = job.model.carriers(parts)
    sums.parts, sums.on_links = parts.sum(axis=1), carriers.sum(axis=1)
    sums.vehicle_km = (links.traffic.flow * km_per_vehicle).sum(axis=(0, 2))
    if job.origins:
        driven = links.traffic.flow.sum(axis=0) * km_per_vehicle
        sums.by_origins = sum_by_origins(links.labels, job.origins, parts, carriers, driven)
    if job.grid is not None:
        outcome.cells, sums.outside = share_out(links.track, links.drawn_m, carriers, job.grid)
    if job.link_names is not None:
        outcome.table = table = _link_table(job, links, carriers)
        sums.rows, sums.columns = len(table), table.schema.names
        sums.fingerprint = fingerprint(links.track.lines, table)
    return outcome


def _link_table(job: Job, links: Links, carriers: Floats) -> pa.RecordBatch:
    numbers = links.traffic.to_columns()
    numbers["length_km"] = links.length_km
    numbers["vehicle_km"] = numbers["aadt"] * links.length_km * job.days
    for name in job.link_names or ():
        numbers[str(name)] = combine(job.model.weights(name), carriers)
    columns = links.labels | {name: to_arrow(values) for name, values in numbers.items()}
    return pa.record_batch(columns | {"geometry": links.wkb})
