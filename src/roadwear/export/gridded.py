"""A result's cells hour by hour: its links are gridded once more, stream by stream."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Floats, Ints
from roadwear.export.receipt import Receipt, outside_note
from roadwear.export.remainder_hours import remainder_amounts
from roadwear.export.requirements import require_agreement
from roadwear.export.timing import During, Timing
from roadwear.gridding.areas import cell_areas_m2
from roadwear.gridding.cells import Cells, CellSum, sum_cells
from roadwear.gridding.cutting import share_out
from roadwear.gridding.grid import RegularGrid, columns_and_rows
from roadwear.network.links import Links
from roadwear.temporal.clock import stamp
from roadwear.temporal.timeline import mixed
from roadwear.text import figure, percent

HOUR_S = 3600


class _Group(NamedTuple):
    number: int
    cell: Ints | slice  # where its cells stand among all that are occupied
    amounts: Floats  # stream × cell


class _Remainder(NamedTuple):
    """Each of its cells has the same course, so it needs no stream × cell."""

    amounts: Floats  # group × stream
    shares: Floats  # of each occupied cell


@dataclass(frozen=True)
class Gridded:
    """The occupied cells of a grid. Its size does not depend on the number of hours."""

    timing: Timing
    grid: RegularGrid
    column: Ints  # of each occupied cell, counted from the window's corner
    row: Ints
    # Gives `kg` for some hours. Ask for them in order of time; any thread may then use the answer.
    during: During

    def kg(self, weights: Floats, hours: range) -> Floats:
        """Return hour × occupied cell for weights by carrier."""
        return self.during(hours)(weights)

    @cached_property
    def areas_m2(self) -> Floats:
        """The area on the ground of each occupied cell."""
        window = self.grid.window
        return cell_areas_m2(self.grid, window.column + self.column, window.row + self.row)

    def dense(self, values: Floats) -> "np.ndarray[tuple[int, ...], np.dtype[np.float32]]":
        """Lay values (hour × occupied cell) on the whole grid, with row 0 in the south."""
        field = np.zeros((len(values), *self.grid.shape), np.float32)
        field[:, self.row, self.column] = values
        return field


def grid_by_hour(timing: Timing) -> Gridded:
    """Grid all streams, and any remainder. The tally of `timing` then holds what is on the grid."""
    grid = timing.result.grid_definition
    keys, during = timing.cells() or _cells_by_stream(timing)
    column, row = columns_and_rows(keys)
    return Gridded(timing, grid, column - grid.window.column, row - grid.window.row, during)


def _cells_by_stream(timing: Timing) -> tuple[Ints, During]:
    result, streams = timing.result, timing.timeline.streams
    grid = result.grid_definition
    # Where hourly speeds apply, the amounts as run are gridded too, to say what those change.
    layers = 2 if timing.timeline.schedule.counts.speeds_kmh else 1
    sums: dict[int, CellSum] = {}
    totals = np.zeros_like(timing.totals)
    for links in result.link_batches():
        split = timing.split(links)
        values = np.concatenate([split.amounts, split.as_run][:layers])
        for number, chosen, members in grouped(links, split.group):
            cells, _ = share_out(members.track, members.drawn_m, values[:, chosen], grid)
            totals[:, number] += cells.values.sum(axis=1).reshape(layers, -1)
            own = Cells(cells.keys, cells.values[: len(streams)])
            sums.setdefault(number, CellSum(grid, len(streams))).add(own)
    timing.totals = totals
    by_group = {number: total.cells() for number, total in sorted(sums.items())}
    keys = np.unique(np.concatenate([cells.keys for cells in by_group.values()]))
    remainder = None
    if result.run.remainder and result.remainder_shares is not None:
        spread = np.r_[np.zeros(len(keys)), result.remainder_shares]
        both = sum_cells(np.r_[keys, result.cells.keys], spread[None])
        keys, (shares,) = both.keys, both.values
        remainder = _Remainder(remainder_amounts(timing, result.run.remainder), shares)
    carriers = np.zeros(len(result.model.carrier_sources))
    of_stream = [stream.carrier for stream in timing.timeline.streams]
    np.add.at(carriers, of_stream, timing.totals[1].sum(axis=0))
    require_agreement(result, carriers * 24 * result.run.days)

    groups = [
        _Group(
            number,
            slice(None) if len(cells.keys) == len(keys) else np.searchsorted(keys, cells.keys),
            cells.values,
        )
        for number, cells in by_group.items()
    ]

    def kg_in(hours: range, weights: Floats) -> Floats:
        timeline = timing.timeline
        factors = timeline.factors(hours) * timeline.stream_weights(weights)[:, None]
        kg = np.zeros((len(hours), len(keys)))
        for number, cell, amounts in groups:
            kg[:, cell] += mixed(amounts, factors[number, : len(amounts)])
        if remainder is not None:
            amounts, shares = remainder
            kg += mixed(amounts.reshape(-1, 1), factors.reshape(amounts.size, -1)) * shares
        return kg

    return keys, lambda hours: partial(kg_in, hours)


def grouped(links: Links, group: Ints) -> Iterator[tuple[int, Ints, Links]]:
    """Yield each group's number, the places of its links in the batch, and those links."""
    for number in np.unique(group).tolist():
        chosen = np.flatnonzero(group == number)
        own = links if len(chosen) == len(links) else links.in_parts(chosen, links.wkb.take(chosen))
        yield number, chosen, own


def hourly_receipt(
    receipt: Receipt,
    timing: Timing,
    weights: Mapping[str, Floats],
    written: Mapping[str, float],
    spans: list[range] | None = None,
) -> Receipt:
    """Fill in the receipt of an export by the hour, for names with their weights by carrier."""
    result, hours = timing.result, timing.timeline.hours
    spans = spans or [hours]
    for name, row in weights.items():
        receipt.mass[name] = (written[name], sum(timing.mass(row, span) for span in spans))
        receipt.due[name] = sum(timing.mass(row, span, traffic_alone=False) for span in spans)
    name = "PM10" if "PM10" in weights else next(iter(weights))
    annual = float(weights[name] @ result.cells.values.sum(axis=1))
    share = percent(receipt.mass[name][1] / annual) if annual else "none"
    receipt.notes.append(
        f"The {sum(map(len, spans)):,} h from {stamp(hours.start)} to {stamp(hours.stop)} have "
        f"{share} of the result's {name} ({figure(annual)} in {result.run.days} days)."
    )
    receipt.notes += outside_note(result)
    if result.run.remainder:
        receipt.notes.append(
            "The remainder is timed as links would be whose road_class is its rows' road_type."
        )
    timing.explain(receipt, name, weights[name])
    return receipt
