"""Where wear goes: worn = direct + suspended + washed off + the change of load."""

from typing import NamedTuple

import numpy as np

from roadwear.arrays import Floats
from roadwear.dust.timeline import DustTimeline
from roadwear.errors import BalanceError
from roadwear.temporal.timeline import Split, mixed

TOLERANCE = 1e-9


class Ledger(NamedTuple):
    """Sums over links, in the kg of each carrier."""

    worn: Floats
    direct: Floats  # carrier × hour, as is `suspended`
    suspended: Floats
    washed: Floats
    first_load: Floats
    last_load: Floats

    @property
    def emitted(self) -> Floats:
        """Carrier × hour."""
        return self.direct + self.suspended

    @property
    def load_change(self) -> Floats:
        """What came less what went. The loads can be too large to give it by their difference."""
        return np.asarray(self.worn - self.emitted.sum(axis=1) - self.washed)

    def plus(self, other: "Ledger") -> "Ledger":
        """Return the sums of both sets of links."""
        return Ledger._make(map(np.add, self, other))


def follow_links(timeline: DustTimeline, split: Split, share: Floats | float = 1.0) -> Ledger:
    """Go forward through the timeline's hours, and count `share` of each link.

    The first load is that of the weather's first hour, so only all of its hours give a closed sum.
    """
    split = split._replace(amounts=split.amounts * share)
    hours, of_carrier = timeline.from_first(timeline.hours), timeline.carrier_rows
    direct, settling, suspended = np.zeros((3, len(of_carrier), len(hours)))
    settles = np.zeros(len(timeline.streams), bool)
    for number in np.unique(split.group).tolist():
        courses = timeline.groups[number].courses
        amounts = split.amounts[:, split.group == number].sum(axis=1)
        for total, course in ((direct, courses.direct), (settling, courses.settling)):
            total += mixed((of_carrier * amounts).T, course[:, hours.start : hours.stop]).T
        settles |= (amounts != 0) & courses.settling.any(axis=1)

    gone, first, last = np.zeros((3, len(of_carrier)))
    dusty = np.flatnonzero(of_carrier[:, settles].any(axis=1))
    for _, loads in timeline.loads(split, of_carrier[dusty]) if len(dusty) else ():
        lifted, left = loads.totals(hours).T
        suspended[dusty] += lifted
        gone[dusty] += left.sum(axis=1)
        first[dusty] += loads.first.sum(axis=1)
        last[dusty] += loads.last.sum(axis=1)
    washed = gone - suspended.sum(axis=1)
    return Ledger((direct + settling).sum(axis=1), direct, suspended, washed, first, last)


def require_closed(ledger: Ledger, emitted: Floats) -> None:
    """Check that all that was worn has left, and that the pass backwards found as much `emitted`.

    The hours repeat, so the last load must be the first.
    """
    forward, first = ledger.emitted.sum(axis=1), ledger.first_load
    gaps = np.abs([ledger.load_change, forward - emitted, ledger.last_load - first])
    if not (gaps <= TOLERANCE * np.array([ledger.worn, ledger.worn, ledger.worn + first])).all():
        raise BalanceError(
            f"The dust ledger does not close: of {ledger.worn.sum():.12g} kg, "
            f"{gaps.max():.3g} kg are unaccounted for. Nothing was written. "
            "This is a fault in roadwear; please report it with the input."
        )
