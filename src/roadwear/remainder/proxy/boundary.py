"""The area that a proxy is cut to, as small tiles in the proxy's own CRS."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from roadwear.arrays import Floats, sum_by
from roadwear.errors import InputError
from roadwear.files.paths import Input
from roadwear.geometry.crs import crs_label, crs_of, metres_per_unit, moved, same_crs
from roadwear.geometry.lengths import SEAM_JUMP_M
from roadwear.gis.polygons import read_polygons
from roadwear.remainder.proxy.shapes import (
    Shapes,
    Weighted,
    ground_areas_m2,
    halves,
    polygons_in,
    rings_of,
    with_short_edges,
)

# An overlay takes time by the vertex, and a coast has a million.
_MOST_VERTICES_OF_A_TILE = 128
_MOST_HALVINGS = 40
_TURNS = np.array([[-360.0, 0], [360.0, 0]])


@dataclass(frozen=True, eq=False)
class Boundary:
    """All polygons of a file, merged."""

    label: str
    area: Any  # one shape, in the proxy's CRS
    ground_m2: float  # of the whole, also where the proxy's map does not reach
    files: list[Path]
    warnings: list[str]

    @cached_property
    def tiles(self) -> Shapes:
        """Polygons of few vertices that together make up the area."""
        done, shapes = [], polygons_in(np.array([self.area]))[0]
        for _ in range(_MOST_HALVINGS):
            is_simple = shapely.get_num_coordinates(shapes) <= _MOST_VERTICES_OF_A_TILE
            done.append(shapes[is_simple])
            shapes = halves(shapes[~is_simple])[0]
        return np.concatenate([*done, shapes])

    @cached_property
    def _tree(self) -> Any:
        return shapely.STRtree(self.tiles)

    def tiles_at(self, shape: Any) -> Shapes:
        """Return the tiles that a shape touches."""
        tiles: Shapes = self.tiles[np.sort(self._tree.query(shape, "intersects"))]
        return tiles

    def within(self, shape: Any) -> "Boundary":
        """Return the part of the area that lies in a shape."""
        if shapely.covers(shape, shapely.envelope(self.area)):
            return self
        parts, _ = polygons_in(np.array([shapely.intersection(self.area, shape)]))
        return replace(self, area=shapely.MultiPolygon(list(parts)))

    def pieces_of(self, polygons: Weighted) -> Weighted:
        """Return what lies inside of each polygon, with that much of its weight."""
        shape, tile = self._tree.query(polygons.shapes)
        overlay = shapely.intersection(polygons.shapes[shape], self.tiles[tile])
        pieces, pair = polygons_in(overlay)
        return polygons.shared_with(pieces, shape[pair])

    def cut(self, polygons: Weighted) -> tuple[Weighted, Weighted]:
        """Return the polygons that lie wholly inside, and the inner pieces of the others."""
        shapely.prepare(self.area)
        is_inside = shapely.covers(self.area, polygons.shapes)
        others = polygons.take(~is_inside)
        meeting = others.take(shapely.intersects(self.area, others.shapes))
        return polygons.take(is_inside), self.pieces_of(meeting)


def read_boundary(path: Input, crs: str, bounds: Floats) -> Boundary:
    """Read a boundary for a proxy that has this CRS and lies within these bounds."""
    frame = read_polygons(path, "boundary")
    own_crs = frame.crs.to_wkt()
    parts, _ = polygons_in(np.array([shapely.union_all(frame.geometry.to_numpy())]))
    ground_m2 = float(np.nansum(ground_areas_m2(rings_of(parts, own_crs), own_crs)))
    if not same_crs(own_crs, crs):
        parts = _moved(parts, own_crs, crs, path)
    if crs_of(crs).is_geographic:  # one of the two may count longitudes from 0 to 360
        turns = [shapely.transform(parts, lambda xy, by=by: xy + by) for by in _TURNS]
        turned = np.concatenate(turns)
        west, _, east, _ = shapely.bounds(turned).T
        parts = np.r_[parts, turned[(east > bounds[0]) & (west < bounds[2])]]
    area = shapely.MultiPolygon(list(parts))
    if not area.is_valid:
        area = shapely.make_valid(area, method="structure", keep_collapsed=False)
    return Boundary(str(path), area, ground_m2, frame.attrs["files"], frame.attrs["warnings"])


def _moved(parts: Shapes, source: str, target: str, path: Input) -> Shapes:
    """Move polygons to another map. Those that it lacks, such as far islands, hold no proxy."""
    parts = moved(with_short_edges(parts, source), source, target)
    xy, part = shapely.get_coordinates(shapely.get_exterior_ring(parts), return_index=True)
    is_on_map = sum_by(part, np.isfinite(xy).all(axis=1).astype(float), len(parts)) > 0
    with np.errstate(invalid="ignore"):
        is_short = np.abs(np.diff(xy, axis=0)).max(axis=1) * metres_per_unit(target) < SEAM_JUMP_M
    if (~is_short & (part[1:] == part[:-1]) & is_on_map[part[1:]]).any():
        raise InputError(
            f"{path} lies across the edge of the proxy's map, {crs_label(target)}. Keep only the "
            "polygons of the country, and save them in that CRS."
        )
    placed: Shapes = parts[is_on_map]
    return placed
