"""A raster proxy, read block by block and cut to the boundary."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import shapely
from rasterio.enums import MaskFlags

from roadwear.arrays import Floats, Ints, sum_by
from roadwear.errors import InputError, unknown
from roadwear.geometry.crs import crs_label, crs_of, metres_per_unit
from roadwear.gridding.grid import Window
from roadwear.names import plain
from roadwear.remainder.proxy.boundary import Boundary
from roadwear.remainder.proxy.coverage import coverage
from roadwear.remainder.proxy.shapes import Shapes, Weighted, rings_of
from roadwear.remainder.proxy.weights import is_impossible, is_no_data_code
from roadwear.text import listing

MOST_PIXELS = 5_000_000_000
BLOCK_SIDE = 512
_LARGEST_PIXEL_M = 2e7  # half the way around the Earth
_MOST_PIXELS_OF_A_STRIP = 4_000_000
_WHOLE = 1 - 1e-9  # of a pixel; tiles that meet within it add up to 1 but for rounding


class Block(NamedTuple):
    """Some pixels. Those that the boundary cuts have left `weights` for `pieces`."""

    window: Window  # in the raster's own columns and rows
    weights: Floats  # row × column
    pieces: Weighted
    codes: frozenset[float]  # undeclared ones, which were read as no data
    at_ceiling: float  # the weight of pixels that hold the highest value of a small integer type


@dataclass(frozen=True)
class Raster:
    """One band of an open dataset."""

    dataset: Any
    label: str
    band: int  # from 1
    crs: str
    boundary: Boundary | None = None

    @property
    def pixel_m(self) -> float:
        """The longer side of a pixel, roughly."""
        return float(max(self.dataset.res)) * metres_per_unit(self.crs)

    @property
    def outline(self) -> Any:
        """The polygon that the raster fills."""
        return self._box(Window(0, 0, self.dataset.width, self.dataset.height))

    def xy(self, column: Floats | Ints, row: Floats | Ints) -> tuple[Floats, Floats]:
        """Return the coordinates of positions that are counted in pixels."""
        a, b, c, d, e, f = self.dataset.transform[:6]
        return a * column + b * row + c, d * column + e * row + f

    def polygons(self, column: Ints, row: Ints, weights: Floats) -> Weighted:
        """Return pixels as polygons."""
        x, y = self.xy(
            column[:, None] + np.array([0, 1, 1, 0]), row[:, None] + np.array([0, 0, 1, 1])
        )
        shapes = shapely.polygons(np.stack([x, y], axis=-1)) if len(x) else np.zeros(0, object)
        return Weighted(shapes, weights, self.crs)

    def check_place(self) -> None:
        """Refuse coordinates that cannot be of the CRS, as metres that are declared as degrees."""
        reach = np.abs(shapely.bounds(self.outline)) - max(self.dataset.res)
        is_beyond = crs_of(self.crs).is_geographic and (reach > [360, 90, 360, 90]).any()
        if is_beyond or self.pixel_m > _LARGEST_PIXEL_M:
            raise InputError(
                f"{self.label} has coordinates that are impossible in {crs_label(self.crs)}. "
                "Save it with its true CRS."
            )

    def check_size(self) -> None:
        """Refuse a raster of which too much would have to be read."""
        area = self.boundary.area if self.boundary else self.outline
        if (pixels := area.area / abs(self.dataset.transform.determinant)) > MOST_PIXELS:
            remedy = "" if self.boundary else "Give the country as --boundary, or use"
            raise InputError(
                f"{self.label} has {pixels:,.0f} pixels to read; the limit is {MOST_PIXELS:,}. "
                f"{remedy or 'Use'} a coarser raster."
            )

    def blocks(self) -> Iterator[Block]:
        """Yield the blocks that may lie within the boundary."""
        whole = self._needed(Window(0, 0, self.dataset.width, self.dataset.height))
        if whole is None:
            return
        # A strip is unpacked in its full width, so it is read once for all of its blocks.
        is_tiled = self.dataset.block_shapes[self.band - 1][1] < self.dataset.width
        columns = BLOCK_SIDE if is_tiled else whole.columns
        rows = min(max(_MOST_PIXELS_OF_A_STRIP // columns, 1), BLOCK_SIDE)
        for part in _divided(whole, columns, rows):
            if read := self._needed(part):
                stored = self._read(read)
                for window in _divided(read, BLOCK_SIDE * (BLOCK_SIDE // rows), rows):
                    first = window.column - read.column
                    yield self._block(window, stored[:, first : first + window.columns])

    def _needed(self, window: Window) -> Window | None:
        if self.boundary is None:
            return window
        tiles = self.boundary.tiles_at(self._box(window))
        if len(tiles) == 0:
            return None
        xy = np.array(self._in_pixels(*shapely.get_coordinates(tiles).T))
        low, high = np.floor(xy.min(axis=1)), np.ceil(xy.max(axis=1))
        return window.overlap(Window(*map(int, low), *map(int, high - low)))

    def _read(self, window: Window) -> Any:
        """Return values as they are stored, masked where they are declared to be no data."""
        column, row, columns, rows = window
        span = (row, row + rows), (column, column + columns)
        stored = self.dataset.read(self.band, window=span)
        is_masked = np.zeros(stored.shape, bool)
        if (nodata := self.dataset.nodatavals[self.band - 1]) is not None:
            is_masked = stored == nodata
        if MaskFlags.per_dataset in self.dataset.mask_flag_enums[self.band - 1]:
            is_masked |= self.dataset.read_masks(self.band, window=span) == 0
        return np.ma.array(stored, mask=is_masked)

    def _block(self, window: Window, stored: Any) -> Block:
        inside = self._inside(window)
        values = stored.data.astype(np.float64)
        values[stored.mask | (inside == 0)] = np.nan
        is_code = is_no_data_code(values)
        codes = frozenset(np.unique(values[is_code]).tolist())
        values[is_code] = np.nan
        weights = values * self.dataset.scales[self.band - 1] + self.dataset.offsets[self.band - 1]
        if (bad := is_impossible(weights)).any():
            row, column = np.argwhere(bad)[0]
            raise InputError(
                f"{self.label}: the pixel in row {window.row + row} and column "
                f"{window.column + column} holds {weights[row, column]:g}, and a weight cannot be "
                "negative or infinite. If that value means no data, declare it as the raster's "
                "nodata value."
            )
        weights[np.isnan(weights)] = 0
        is_narrow = stored.dtype.kind in "iu" and stored.dtype.itemsize <= 2
        at_ceiling = (
            (weights * inside)[values == np.iinfo(stored.dtype).max].sum() if is_narrow else 0
        )
        row, column = np.nonzero((inside < _WHOLE) & (weights > 0))
        pieces = self.polygons(column + window.column, row + window.row, weights[row, column])
        weights[row, column] = 0
        pieces = self.boundary.pieces_of(pieces) if self.boundary else pieces
        return Block(window, weights, pieces, codes, float(at_ceiling))

    def _inside(self, window: Window) -> Floats:
        """Return the part of each pixel that lies within the boundary."""
        box, shape = self._box(window), (window.rows, window.columns)
        if self.boundary is None:
            return np.ones(shape)
        tiles: Shapes = self.boundary.tiles_at(box)
        rings = rings_of(tiles, self.crs)
        x, y = self._in_pixels(rings.x, rings.y)
        _, column, row, fraction = coverage(replace(rings, x=x, y=y), window)
        pixel = (row - window.row) * window.columns + column - window.column
        return sum_by(pixel, fraction, math.prod(shape)).reshape(shape)

    def _in_pixels(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        a, b, c, d, e, f = (~self.dataset.transform)[:6]
        return a * x + b * y + c, d * x + e * y + f

    def _box(self, window: Window) -> Any:
        column = window.column + window.columns * np.array([0, 1, 1, 0])
        row = window.row + window.rows * np.array([0, 0, 1, 1])
        return shapely.polygons(np.column_stack(self.xy(column, row)))


def band_of(dataset: Any, wanted: str | None, label: str) -> int:
    """Return the band that a description or a number from 1 names, or else the only one."""
    names = [name or str(band) for band, name in enumerate(dataset.descriptions, 1)]
    if wanted is None and len(names) > 1:
        raise InputError(
            f"{label} has {len(names)} bands: {listing(names)}. Choose one with --proxy-column, "
            "by its name or its number."
        )
    named = [band for band, name in enumerate(names, 1) if plain(name) == plain(wanted)]
    numbered = [band for band in dataset.indexes if str(band) == str(wanted or 1).strip()]
    if len(found := named or numbered) != 1:
        raise unknown("band", str(wanted), names, where=f"{label}, --proxy-column")
    if dataset.dtypes[found[0] - 1].startswith("complex"):
        raise InputError(f"{label} holds complex numbers. Give a raster of residents per pixel.")
    return int(found[0])


def _divided(window: Window, columns: int, rows: int) -> Iterator[Window]:
    for row in range(window.row, window.row + window.rows, rows):
        for column in range(window.column, window.column + window.columns, columns):
            yield window.overlap(Window(column, row, columns, rows)) or window
