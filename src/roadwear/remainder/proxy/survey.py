"""What the blocks of a raster show about it as a whole: what was assumed, and what is doubtful."""

from dataclasses import dataclass, field

import numpy as np

from roadwear.geometry.crs import crs_label
from roadwear.remainder.proxy.raster import Block, Raster
from roadwear.remainder.proxy.shapes import ground_areas_m2, rings_of
from roadwear.remainder.proxy.weights import Reading
from roadwear.text import listing, percent

_NOTABLE_SHARE = 0.01
# A country's outline touches the edges of its raster in a few places, and a map sheet fills them.
_SHEET_RIM = 0.25  # how often the outermost pixels have weight, against all pixels
_SHORTEST_SHEET = 20  # pixels a side; fewer cannot show an outline


@dataclass
class Survey:
    """Adds up blocks into a `Reading`."""

    raster: Raster
    reading: Reading
    codes: set[float] = field(default_factory=set)
    at_ceiling: float = 0.0
    occupied: int = 0
    on_rim: int = 0

    def add(self, block: Block) -> None:
        """Count a block in."""
        cut = float(block.pieces.weights.sum())
        self.reading.cut += cut
        self.reading.total += cut + float(block.weights.sum())
        self.codes |= block.codes
        self.at_ceiling += block.at_ceiling
        self.occupied += int(np.count_nonzero(block.weights))
        for axis, start in enumerate((block.window.row, block.window.column)):
            index = start + np.arange(block.weights.shape[axis])
            is_rim = np.isin(index, (0, self.raster.dataset.shape[axis] - 1))
            self.on_rim += int(np.count_nonzero(block.weights.compress(is_rim, axis)))

    def finish(self) -> None:
        """Write the notes and warnings."""
        label, reading = self.raster.label, self.reading
        reading.notes.append(
            f"Each pixel of the proxy {label} ({crs_label(self.raster.crs)}) is taken to hold a "
            "count, not a density, which is spread evenly over its area."
        )
        if self.codes:
            values = listing((f"{code:.10g}" for code in sorted(self.codes)), 5)
            reading.notes.append(f"In {label}, pixels of {values} are taken to have no data.")
        if self.at_ceiling > _NOTABLE_SHARE * reading.total:
            reading.warnings.append(
                f"{label}: {percent(self.at_ceiling / reading.total)} of the weight is in pixels "
                "with the highest value that the raster can store. If that means no data, declare "
                "it as the raster's nodata value."
            )
        reading.warnings += self._unreached() if self.raster.boundary else self._sheet()

    def _unreached(self) -> list[str]:
        """Warn of a raster that ends within the boundary, as one tile of a larger one may."""
        area, crs = self.raster.boundary, self.raster.crs
        assert area is not None
        missing = 1 - ground_areas_m2(rings_of(area.tiles, crs), crs).sum() / area.ground_m2
        if not missing > _NOTABLE_SHARE:
            return []
        return [
            f"The proxy {self.raster.label} does not reach {percent(missing)} of the area of "
            f"{area.label}, which so gets none of the remainder. If traffic there counts, give a "
            "raster of it all."
        ]

    def _sheet(self) -> list[str]:
        """Warn of a rectangle around a country, which may add little beyond its roads."""
        rows, columns = self.raster.dataset.shape
        as_elsewhere = 2 * (rows + columns) * self.occupied / (rows * columns)
        if min(rows, columns) < _SHORTEST_SHEET or self.on_rim <= _SHEET_RIM * as_elsewhere:
            return []
        return [
            f"The proxy {self.raster.label} has weight all the way to its edges, so it seems to be "
            "a rectangle of a larger map. Residents abroad then get a share of the remainder. "
            "Give the country as --boundary."
        ]
