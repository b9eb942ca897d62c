"""Tell apart the stretches of a list that bear one name."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from roadwear.arrays import Ints, ratio, sum_by
from roadwear.geometry.lines import Lines
from roadwear.geometry.mercator import stretch_at

_NEAR_M = 500
_SIDES = "east north-east north north-west west south-west south south-east".split()  # noqa: SIM905


@dataclass(frozen=True)
class Places:
    """The middle of each link as x + iy in Mercator, its name or "", and its id."""

    middles: NDArray[np.complex128]
    names: Sequence[str]
    ids: Sequence[str]

    @classmethod
    def of(cls, lines: Lines, names: Sequence[str], ids: Sequence[str]) -> Self:
        """Find the middles of some lines."""
        count = sum_by(lines.link, np.ones(len(lines.x)), lines.count)
        x, y = (ratio(sum_by(lines.link, each, lines.count), count) for each in (lines.x, lines.y))
        return cls(x + 1j * y, names, ids)

    def told_apart(self, names: Sequence[str], members: Sequence[Ints]) -> list[str]:
        """Say where each stretch lies, if another has its name; else ""."""
        middles = np.array([self._middle(links) for links in members])
        places = []
        for name, middle in zip(names, middles, strict=True):
            namesakes = middles[[other == name for other in names]]
            is_alone = len(namesakes) == 1
            places.append("" if is_alone else _side(middle, namesakes) + self._near(middle, name))
        alike = Counter(zip(names, places, strict=True))
        return [
            f"{place}, at link {self.ids[links[0]]}" if alike[name, place] > 1 else place
            for name, place, links in zip(names, places, members, strict=True)
        ]

    def _middle(self, links: Ints) -> Any:
        own = self.middles[links]
        return own[np.abs(own - own.mean()).argmin()]

    def _near(self, middle: Any, name: str) -> str:
        distance_m = np.abs(self.middles - middle) / stretch_at(middle.imag)
        near = np.flatnonzero(distance_m < _NEAR_M)
        others = (self.names[link] for link in near[np.argsort(distance_m[near], kind="stable")])
        return next((f", near {each}" for each in others if each not in ("", name)), "")


def _side(middle: Any, namesakes: NDArray[np.complex128]) -> str:
    offset = middle - namesakes.mean()
    if abs(offset) <= np.abs(namesakes - namesakes.mean()).max() / 3:
        return "middle stretch"
    return f"{_SIDES[round(np.angle(offset) / np.pi * 4) % 8]}ern stretch"
