"""The traffic of a batch of links: period × class × link."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from roadwear.arrays import Floats, Ints, ratio
from roadwear.emissions.fleet import FLEET_ROAD_CLASS
from roadwear.emissions.link_fields import CONDITIONS as CONDITIONS
from roadwear.emissions.own import COLUMN_START
from roadwear.names import CLASSES, HEAVY

WHOLE_DAY = ("",)
IS_HEAVY = np.array([name in HEAVY for name in CLASSES])
_KEPT, _DUST = "kept_", "dust_"


@dataclass(frozen=True)
class Traffic:
    """Flows, speeds and conditions. `to_columns` and `from_columns` carry it through a table."""

    periods: tuple[str, ...]
    classes: tuple[str, ...]  # those that can have traffic
    flow: Floats  # period × all five classes × link; vehicles a day that pass in that period
    speed_kmh: Floats  # period × link; NaN where nothing needs it
    hdv_speed_kmh: Floats | None = None  # None: as the other traffic
    conditions: dict[str, NDArray[Any]] = field(default_factory=dict)  # NaN: the default
    # The share of wear that a scenario leaves, by (source, vehicle type).
    kept: dict[tuple[str, str], Floats] = field(default_factory=dict)
    own: dict[str, Floats] = field(default_factory=dict)  # rates, by `Own.column`
    # What the road-dust model multiplies a year's wear by, by (source, vehicle class).
    dust: dict[tuple[str, str], Floats] = field(default_factory=dict)

    @property
    def aadt(self) -> Floats:
        """Vehicles a day."""
        total: Floats = self.flow.sum(axis=(0, 1))
        return total

    @property
    def hdv_share(self) -> Floats:
        """The share of trucks and buses; NaN where nothing drives."""
        return ratio(self.flow[:, IS_HEAVY].sum(axis=(0, 1)), self.aadt)

    def speed_of(self, vehicle_class: str) -> Floats:
        """Return the speeds (period × link) of one class."""
        own = self.hdv_speed_kmh if vehicle_class in HEAVY else None
        return self.speed_kmh if own is None else own

    def take(self, link: Ints) -> Self:
        """Return the traffic of some links, which may repeat."""
        return replace(
            self,
            flow=self.flow[..., link],
            speed_kmh=self.speed_kmh[:, link],
            hdv_speed_kmh=None if self.hdv_speed_kmh is None else self.hdv_speed_kmh[:, link],
            conditions={name: values[link] for name, values in self.conditions.items()},
            kept={key: values[link] for key, values in self.kept.items()},
            own={column: values[link] for column, values in self.own.items()},
            dust={key: values[link] for key, values in self.dust.items()},
        )

    def to_columns(self) -> dict[str, NDArray[Any]]:
        """Return the fields as used. With periods, `speed_kmh` is the mean over all vehicles."""
        columns = {"aadt": self.aadt, "hdv_share": self.hdv_share}
        if self.periods != WHOLE_DAY:
            flow = self.flow.sum(axis=1) * ~np.isnan(self.speed_kmh)
            columns["speed_kmh"] = ratio(np.nansum(flow * self.speed_kmh, 0), flow.sum(axis=0))
        for index, period in enumerate(self.periods):
            columns[_column("speed_kmh", period)] = self.speed_kmh[index]
            if self.hdv_speed_kmh is not None:
                columns[_column("hdv_speed_kmh", period)] = self.hdv_speed_kmh[index]
            for name in self.classes:
                columns[_column(f"aadt_{name}", period)] = self.flow[index, CLASSES.index(name)]
        multipliers = {
            f"{start}{source}_{vehicle}": values
            for start, by_part in ((_KEPT, self.kept), (_DUST, self.dust))
            for (source, vehicle), values in by_part.items()
        }
        return columns | self.conditions | multipliers | self.own

    @classmethod
    def from_columns(cls, columns: Mapping[str, NDArray[Any]], periods: Sequence[str]) -> Self:
        """Rebuild traffic from the columns of a links table."""
        classes = tuple(name for name in CLASSES if _column(f"aadt_{name}", periods[0]) in columns)

        def by_period(name: str) -> Floats:
            return np.array([columns[_column(name, period)] for period in periods], float)

        speed_kmh = by_period("speed_kmh")
        flow = np.zeros((len(periods), len(CLASSES), speed_kmh.shape[1]))
        for name in classes:
            flow[:, CLASSES.index(name)] = by_period(f"aadt_{name}")
        has_own_speed = _column("hdv_speed_kmh", periods[0]) in columns

        def multipliers(start: str) -> dict[tuple[str, str], Floats]:
            named = (name for name in columns if name.startswith(start))
            return {name.removeprefix(start).partition("_")[::2]: columns[name] for name in named}

        return cls(
            tuple(periods),
            classes,
            flow,
            speed_kmh,
            by_period("hdv_speed_kmh") if has_own_speed else None,
            {name: columns[name] for name in (*CONDITIONS, FLEET_ROAD_CLASS) if name in columns},
            multipliers(_KEPT),
            {name: columns[name] for name in columns if name.startswith(COLUMN_START)},
            multipliers(_DUST),
        )


def capped_speed_kmh(speed_kmh: Floats, hdv_speed_cap_kmh: float | None) -> Floats:
    """Return the speed of heavy vehicles in traffic that moves at some speed.

    >>> capped_speed_kmh(np.array([50.0, 120.0]), 80)
    array([50., 80.])
    """
    return speed_kmh if hdv_speed_cap_kmh is None else np.minimum(speed_kmh, hdv_speed_cap_kmh)


def _column(name: str, period: str) -> str:
    return f"{name}_{period}" if period else name
