"""What a finished pass emits in all. Here the remainder joins the links, as more cells."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from roadwear.arrays import Floats
from roadwear.engine.batch import Sums
from roadwear.engine.sweep import Sweep
from roadwear.gridding.cells import Cells
from roadwear.names import CLASSES
from roadwear.pipeline.plan import Plan
from roadwear.result.record import Addition, Remainder

if TYPE_CHECKING:
    from roadwear.dust.hours import RoadHours


class Whole(NamedTuple):
    """The links and any remainder together."""

    parts: Floats
    vehicle_km: Floats  # by class
    cells: Cells
    outside: Floats  # by carrier
    remainder: Addition[Remainder] | None = None
    remainder_carriers: Floats | None = None
    remainder_shares: Floats | None = None  # of each of `cells`
    road_hours: "RoadHours | None" = None


def whole_of(sweep: Sweep, plan: Plan) -> Whole:
    """Add the remainder, if the run has one, to the sums and cells of a pass."""
    job, sums = sweep.job, sweep.sums
    if plan.remainder is None:
        whole = Whole(sums.parts, sums.vehicle_km, sweep.cells(), sums.outside)
        if job.dust and sums.dust:
            return whole._replace(
                road_hours=replace(job.dust.road, emitted=sums.dust.ledger.emitted)
            )
        return whole
    assert job.grid is not None
    rest = plan.remainder.left_by(sums.surveys, sums.parts, job)
    parts = np.array(rest.entry.part_totals)
    vehicle_km = np.array([rest.entry.vehicle_km_by_class[name] for name in CLASSES])
    carriers = job.model.carriers(parts)
    cells, shares = plan.remainder.added_to(sweep.cells(), carriers, job.grid)
    outside = sums.outside + carriers * rest.entry.share_outside
    totals = sums.parts + parts, sums.vehicle_km + vehicle_km
    return Whole(*totals, cells, outside, rest, carriers, shares)


def whole_parts(sums: Sums, plan: Plan) -> Floats:
    """Return `Whole.parts` for a pass that has no grid."""
    if plan.remainder is None:
        return sums.parts
    rest = plan.remainder.left_by(sums.surveys, sums.parts, plan.job)
    return sums.parts + np.array(rest.entry.part_totals, np.float64)
