"""How much of the change between two results is in their remainders, and why."""

import math

from roadwear.comparison.changes import shift
from roadwear.names import Name
from roadwear.result.record import Run
from roadwear.text import figure, signed


def remainder_remarks(before: Run, after: Run, name: Name) -> tuple[list[str], list[str]]:
    """Divide the change of one name between links and remainder: as notes, and as warnings."""
    if before.remainder is None and after.remainder is None:
        return [], []
    old, new = before.balance[str(name)], after.balance[str(name)]
    links, rest = shift(old.links, new.links), shift(old.remainder, new.remainder)
    notes = [
        f"Of the change in {name}, {signed(links.change)} {name.unit} is on the links and "
        f"{signed(rest.change)} in the remainder, which is in the totals and cells only."
    ]
    if before.remainder is None or after.remainder is None:
        side = "first" if before.remainder else "second"
        return notes, [
            f"Only the {side} run has a remainder, so the two cover different traffic. Its links "
            "may also have the mix of vehicles of its table."
        ]
    taken = [sum(each.taken_off.values()) for each in (before.remainder, after.remainder)]
    is_same_table = math.isclose(
        taken[0] + before.remainder.vehicle_km, taken[1] + after.remainder.vehicle_km
    )
    warning = (
        f"The networks differ by {figure(abs(taken[1] - taken[0]))} vehicle-km, and the remainder "
        "makes up for that. To change the country's mileage too, use --scenario."
    )
    return notes, [warning] * (is_same_table and not math.isclose(*taken))
