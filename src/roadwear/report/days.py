"""A result with weather day by day, on the traffic's clock."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Self

import numpy as np

from roadwear.arrays import Floats, Ints
from roadwear.dust.surface import is_wet
from roadwear.names import Name
from roadwear.report.packing import packed
from roadwear.result.data import ResultData
from roadwear.temporal.clock import QUARTERS, local_time


@dataclass(frozen=True)
class Days:
    """What all links emit on each day of the weather."""

    data: ResultData
    dates: list[date]
    hours: Ints  # of the weather; the first and the last day may lack some
    wet_hours: Ints
    carriers: Floats  # carrier × day

    @classmethod
    def of(cls, data: ResultData) -> Self:
        """Return the days of a result that has weather."""
        road = data.road_hours
        assert road is not None and road.emitted is not None
        day = local_time(np.array(road.hours) * QUARTERS, road.schedule.zone).day
        days, first, hours = np.unique(day, return_index=True, return_counts=True)
        wet_hours = np.add.reduceat(is_wet(road.wetness.dryness).astype(np.int64), first)
        carriers = np.add.reduceat(road.emitted, first, axis=1)
        return cls(data, days.astype("datetime64[D]").tolist(), hours, wet_hours, carriers)

    def layer(self) -> dict[str, Any]:
        """Return what `days.js` draws."""
        model = self.data.model
        return {
            "first": self.dates[0].isoformat(),
            "count": len(self.dates),
            "values": packed(self.carriers, "<f4"),
            "wet": packed(self.wet_hours / self.hours, "<f4"),
            "sources": model.carrier_sources,
            "names": {str(each): model.weights(each).tolist() for each in self.data.names},
        }

    def values(self, name: Name) -> dict[str, Any]:
        """Return the highest day of a name, and the mean of 24 hours."""
        amounts = self.data.model.weights(name) @ self.carriers
        top = self.dates[amounts.argmax()]
        return {
            "date": f"{top.day} {top:%B %Y}",
            "highest": amounts.max(),
            "mean": 24 * amounts.sum() / self.hours.sum(),
        }

    def rows(self) -> list[dict[str, Any]]:
        """Return the table to download, with the names that the links have."""
        columns: dict[str, list[Any]] = {"date": self.dates, "hours": self.hours.tolist()}
        columns["wet_hours"] = self.wet_hours.tolist()
        for name in self.data.link_names:
            amounts = self.data.model.weights(name) @ self.carriers
            columns[f"{name} [{name.unit}]"] = amounts.tolist()
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
