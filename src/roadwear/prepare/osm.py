"""The highways of an OpenStreetMap file."""

from itertools import groupby
from pathlib import Path
from typing import Any

import geopandas as gpd
import shapely

from roadwear.errors import InputError, missing_extra
from roadwear.files.paths import library_path, require_file
from roadwear.geometry.crs import LONLAT
from roadwear.prepare.tags import TAGS, drivable_classes
from roadwear.text import counted

_KEYS = (*TAGS, "name", "ref")
_SORT = "Nodes must come before ways: `osmium sort` puts them so."


def read_osm(path: Path) -> tuple[gpd.GeoDataFrame, list[str]]:
    """Return every way that has a `highway` tag, and any warnings. `link_id` is the way's id."""
    try:
        import osmium
    except ImportError:
        raise missing_extra("Reading OpenStreetMap files", "osm") from None
    # An absolute path, as osmium downloads what looks like an address.
    address = library_path(require_file(path, "network"))
    factory, drivable = osmium.geom.WKBFactory(), drivable_classes()
    rows, shapes, cut = [], [], 0
    try:
        file = osmium.io.File(address, path.suffix.lower()[1:])
        ways = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY).with_locations()
        ways.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        for way in ways.with_filter(osmium.filter.KeyFilter("highway")):
            tags, shape = dict(way.tags), None
            rows.append((way.id, *map(tags.get, _KEYS)))
            if tags["highway"] in drivable:
                try:
                    shape = factory.create_linestring(way)
                except (osmium.InvalidLocationError, RuntimeError):
                    shape = _present_stretches(way)
                    cut += shape is not None
            shapes.append(shape)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path} cannot be read as OpenStreetMap data: {error}. It may be cut short; "
            "download it again."
        ) from None
    if not any(shapes):
        raise InputError(f"{path} has no drivable way with its nodes. {_SORT}")
    frame = gpd.GeoDataFrame(
        rows, columns=["link_id", *_KEYS], geometry=shapely.from_wkb(shapes), crs=LONLAT
    )
    warning = (
        f"{path} lacks some nodes of {counted(cut, 'way')}, as extracts do at their edge. "
        "Only the stretches between nodes that it has are kept."
    )
    return frame, [warning] * (cut > 0)


def _present_stretches(way: Any) -> str | None:
    """Return the runs of nodes that have a place. A gap is never bridged by a straight line."""
    runs = groupby(way.nodes, lambda node: node.location.valid())
    lines = [[(node.lon, node.lat) for node in run] for present, run in runs if present]
    lines = [line for line in lines if len(set(line)) > 1]
    if not lines:
        return None
    shape = shapely.LineString(lines[0]) if len(lines) == 1 else shapely.MultiLineString(lines)
    return str(shape.wkb_hex)
