"""The receptors of a result's page, such as schools: their tables, and their marks on the map."""

import re
from dataclasses import dataclass
from functools import cached_property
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
from roadwear.names import Name, leading_name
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
        """The doubts about their figures."""
        return self._remarks(leading_name(self.data.names))[1]

    @cached_property
    def _labels(self) -> list[str]:
        """Their names. A bare row number would read as a rank."""
        names = enumerate(self.near.receptors.names)
        return [f"Unnamed place (row {row})" if x in ("", str(row)) else x for row, x in names]

    def _remarks(self, name: Name) -> tuple[list[str], list[str]]:
        notes, warnings = receptor_remarks(self.near, self.data.model.weights(name))
        return notes, self.data.without_remainder("The receptors' figures are", name) + warnings

    def values(self, name: Name) -> dict[str, Any]:
        """Return the top rows for one name, as `hotspots` ranks them."""
        most = int(np.clip(_ROWS_OF_ALL_NAMES // len(self.data.names), _FEWEST_ROWS, _MOST_ROWS))
        table = receptor_table(self.data, self.near, name)
        notes, warnings = self._remarks(name)
        rows = records({key: each[:most] for key, each in table.items() if key != "geometry"})
        said = [self._for_readers(text) for text in warnings + notes[1:]]
        return {"rows": rows, "labels": self._labels, "notes": said}

    def _for_readers(self, text: str) -> str:
        """Hide the folders, which are nobody's business, and say "place" for "receptor"."""
        for path in self.near.receptors.files:
            text = text.replace(str(path), path.name)
        return re.sub(r"(?<= )receptor(?=s?'?[.,]?( |$))", "place", text)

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
            "labels": packed_texts([self._labels[row] for row in rows]),
            "values": packed(carriers[:, rows], "<f4"),
            "names": {str(n): {"weights": model.weights(n).tolist()} for n in self.data.names},
        }


def page_receptors(data: ResultData, settings: NeighbourSettings) -> PageReceptors:
    """Read `settings.receptors`, and total what lies near each."""
    return PageReceptors(data, near_receptors(data, settings))
