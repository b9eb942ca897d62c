"""The ranked corridors of a result's page, for each group of names that rank alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from roadwear.arrays import Floats, Ints, ratio, sum_rows_by
from roadwear.geometry.lines import Lines, decode
from roadwear.geometry.mercator import mercator_lines
from roadwear.gridding.cells import combine
from roadwear.hotspots.corridors import Corridors, Layout, corridors_in, layout_of, road_names
from roadwear.hotspots.links import HotLinks, records
from roadwear.names import Name
from roadwear.report.gathering import highest
from roadwear.report.stretches import Places
from roadwear.result.amounts import link_carriers
from roadwear.result.data import ResultData
from roadwear.result.ranking import KEPT_LINKS, Ranking
from roadwear.tables.arrow import floats_of, to_arrow

LISTED = 10
# Pop-ups and the search know so many, as `hotspots` lists by default. A number fits in a byte.
KNOWN = 100


class Listing(NamedTuple):
    """The top corridors. Their amounts of any name follow from `carriers`."""

    corridors: Corridors  # up to `KNOWN`
    rows: list[dict[str, Any]]  # up to `LISTED`, with the columns of `hotspots` and `where`
    carriers: Floats  # carrier × row
    among: int  # the links that they were sought among
    warnings: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class HeldLinks:
    """The links that a page holds, highest first by its leading name."""

    data: ResultData
    rows: pa.RecordBatch

    @cached_property
    def lines(self) -> Lines:
        """Their lines, in Mercator."""
        return mercator_lines(decode(self.rows["geometry"])[0], self.data.run.network_crs)

    @cached_property
    def carriers(self) -> Floats:
        """What they emit (carrier × link)."""
        return link_carriers(self.data, self.rows)

    @cached_property
    def places(self) -> Places:
        """Their middles, names and ids."""
        ids = self.rows["link_id"].cast(pa.string()).to_pylist()
        return Places.of(self.lines, road_names(self.rows), ids)

    @cached_property
    def _layout(self) -> Layout | None:
        return layout_of(self.rows, self.lines, KEPT_LINKS)

    def amounts(self, name: Name) -> Floats:
        """Return what each emits of a name."""
        return combine(self.data.model.weights(name), self.carriers)

    def listing(self, name: Name) -> Listing:
        """List the corridors that reach the network's mean, as `hotspots` does."""
        run, per_km = self.data.run, self.amounts(name) / floats_of(self.rows["length_km"])
        mean_per_km = run.balance[str(name)].links / run.length_km
        taken = highest(per_km, KEPT_LINKS)
        found = corridors_in(self._layout, per_km, mean_per_km, taken)
        among = int(taken[: self._layout.among if self._layout else None].sum())
        return self.described(name, found, among)

    def described(self, name: Name, corridors: Corridors, among: int) -> Listing:
        """Describe the first of some corridors."""
        of_link, length_km = corridors = first_corridors(corridors, KNOWN)
        count, amounts = min(len(length_km), LISTED), self.amounts(name)
        if not count:
            return Listing(corridors, [], self.carriers[:, :0], among)
        links = np.flatnonzero((of_link >= 0) & (of_link < count))
        per_km = ratio(amounts, floats_of(self.rows["length_km"]))
        links = links[np.argsort(-per_km[links], kind="stable")]
        ranking = Ranking(name, len(links))
        ranking.add(self.rows.take(to_arrow(links)), amounts[links])
        listed = Corridors(of_link[links], length_km[:count])
        table = HotLinks(self.data, ranking, listed).corridor_table(count)
        table["where"] = self.places.told_apart(table["name"], members_of(of_link, count))
        carriers = sum_rows_by(listed.of_link, self.carriers[:, links], count)
        return Listing(corridors, records(table), carriers, among)


def first_corridors(corridors: Corridors, count: int) -> Corridors:
    """Return the top ones alone."""
    of_link, length_km = corridors
    return Corridors(np.where(of_link < count, of_link, -1), length_km[:count])


def members_of(of_link: Ints, count: int) -> list[Ints]:
    """Return the links of each of the first corridors."""
    return [np.flatnonzero(of_link == number) for number in range(count)]
