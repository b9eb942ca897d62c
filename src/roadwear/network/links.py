"""A checked batch of links."""

from dataclasses import dataclass, replace
from typing import Self

import pyarrow as pa

from roadwear.arrays import Floats, Ints, ratio, sum_by
from roadwear.emissions.traffic import Traffic
from roadwear.geometry.lengths import Track, link_lengths_m, locate
from roadwear.geometry.lines import decode


@dataclass(frozen=True)
class Links:
    """Links whose every field is known to be usable."""

    labels: dict[str, pa.Array]  # `link_id` and the other columns that no formula reads
    wkb: pa.Array
    track: Track
    drawn_m: Floats
    length_km: Floats  # the drawn length, unless the user mapped a stated one
    traffic: Traffic

    def __len__(self) -> int:
        return len(self.wkb)

    def in_parts(self, link: Ints, wkb: pa.Array) -> Self:
        """Return one row for each geometry in `wkb`, which is a stretch of the link `link`."""
        lines, wkb = decode(wkb)
        track = locate(lines, self.track.crs)
        drawn_m = link_lengths_m(track)
        return replace(
            self,
            labels={name: column.take(link) for name, column in self.labels.items()},
            wkb=wkb,
            track=track,
            drawn_m=drawn_m,
            length_km=self.length_km[link] * _shares(link, drawn_m),
            traffic=self.traffic.take(link),
        )


def _shares(link: Ints, drawn_m: Floats) -> Floats:
    return ratio(drawn_m, sum_by(link, drawn_m, 0)[link], otherwise=1.0)
