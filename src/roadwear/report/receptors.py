"""The receptors of a result's page, such as schools: their tables, and their marks on the map."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from roadwear.geometry.crs import to_lonlat
from roadwear.geometry.mercator import to_mercator
from roadwear.hotspots.links import records
from roadwear.hotspots.receptors import (
    NearReceptors,
    near_receptors,
    receptor_remarks,
    receptor_table,
)
from roadwear.hotspots.settings import NeighbourSettings
from roadwear.names import Name
from roadwear.report.gathering import highest
from roadwear.report.packing import packed, packed_texts
from roadwear.result.data import ResultData

# Each name has a table of its own, so all names together bound the rows of each.
_MOST_ROWS, _FEWEST_ROWS, _ROWS_OF_ALL_NAMES = 200, 10, 6_000
_MOST_MARKS = 20_000


@dataclass(frozen=True, eq=False)
class PageReceptors:
    """What is emitted near each receptor."""

    data: ResultData
    near: NearReceptors

    @property
    def warnings(self) -> list[str]:
        """The doubts about their places, which are the same for every name."""
        return receptor_remarks(self.near, self.data.model.weights(self.data.names[0]))[1]

    def values(self, name: Name) -> dict[str, Any]:
        """Return the top rows for one name, as `hotspots` ranks them."""
        most = int(np.clip(_ROWS_OF_ALL_NAMES // len(self.data.names), _FEWEST_ROWS, _MOST_ROWS))
        table = receptor_table(self.data, self.near, name)
        notes, warnings = receptor_remarks(self.near, self.data.model.weights(name))
        rows = records({key: each[:most] for key, each in table.items() if key != "geometry"})
        count = len(self.near.receptors.names)
        return {"rows": rows, "count": count, "notes": warnings + notes[1:]}

    def layer(self, centre_lon: float) -> dict[str, Any]:
        """Return the marks of the map: of many, those with most near them from any one carrier."""
        receptors, carriers = self.near.receptors, self.near.carriers
        most = _MOST_MARKS if carriers.shape[1] <= _MOST_MARKS else _MOST_MARKS // len(carriers)
        rows = np.flatnonzero(np.any([highest(each, most) for each in carriers], axis=0))
        inside = shapely.get_coordinates(shapely.point_on_surface(receptors.shapes[rows]))
        x, y = to_mercator(*to_lonlat(receptors.crs, *inside.T.copy()), centre_lon)
        model = self.data.model
        return {
            "count": len(rows),
            "among": carriers.shape[1],
            "nearM": self.near.near_m,
            "rows": packed(rows, "<i4"),
            "x": packed(np.round(x), "<i4"),
            "y": packed(np.round(y), "<i4"),
            "labels": packed_texts([receptors.names[row] for row in rows]),
            "values": packed(carriers[:, rows], "<f4"),
            "names": {str(n): {"weights": model.weights(n).tolist()} for n in self.data.names},
        }


def page_receptors(data: ResultData, settings: NeighbourSettings) -> PageReceptors:
    """Read `settings.receptors`, and total what lies near each."""
    return PageReceptors(data, near_receptors(data, settings))
