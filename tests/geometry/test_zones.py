"""Links are shared among polygons by ground length, whole and once."""

import pickle

import numpy as np
import pyarrow as pa
import pytest
import shapely
from pyproj import Geod, Transformer

from roadwear.geometry.lengths import locate
from roadwear.geometry.lines import decode
from roadwear.geometry.zones import Zones, cut_at_borders, stretch_wkb, zone_shares

UTM = "EPSG:32632"
X, Y = 500_000, 5_500_000  # on the central meridian, where the map's scale is all but constant


def track_of(*lines, crs=UTM):
    shapes = [shapely.LineString(line) if isinstance(line, list) else line for line in lines]
    return locate(decode(pa.array(shapely.to_wkb(shapes), pa.binary()))[0], crs)


def shares(track, *polygons, crs=UTM):
    found = zone_shares(track, Zones(np.array(polygons), crs))
    table = np.zeros((track.lines.count, len(polygons)))
    table[found.link, found.zone] = found.share
    return table


def moved(wkt):
    return shapely.transform(shapely.from_wkt(wkt), lambda xy: xy + np.array([X, Y]))


WEST, EAST = shapely.box(X - 100, Y, X, Y + 100), shapely.box(X, Y, X + 100, Y + 100)


@pytest.mark.parametrize(
    ("wkt", "expected"),
    [
        ("LINESTRING (-30 50, 70 50)", [0.3, 0.7]),
        ("LINESTRING (-50 50, 150 50)", [0.25, 0.5]),
        ("LINESTRING (0 10, 0 90)", [0, 1]),  # along the shared border
        ("LINESTRING (0 -100, 0 300)", [0, 0.25]),
        ("LINESTRING (-100 0, 100 0)", [0.5, 0.5]),  # a south edge is inside
        ("LINESTRING (-100 100, 100 100)", [0, 0]),  # a north edge is not
        ("LINESTRING (-20 50, 40 50, -20 50)", [1 / 3, 2 / 3]),  # back over itself
        ("LINESTRING (-20 50, 0 50)", [1, 0]),  # ends on the border
        ("LINESTRING (-20 50, 0 50, 0 50, 60 50)", [0.25, 0.75]),
        ("LINESTRING (-50 -50, 50 50)", [0, 0.5]),  # through a corner
        ("LINESTRING (20 50, 20 50)", [0, 1]),  # no length
        ("MULTILINESTRING ((-90 50, -80 50), (60 50, 90 50))", [0.25, 0.75]),
        ("MULTILINESTRING ((-90 50, -90 50), (60 50, 90 50))", [0, 1]),
        ("MULTILINESTRING ((-90 50, -90 50), (60 50, 60 50))", [1, 0]),
        ("LINESTRING (500 500, 600 600)", [0, 0]),
    ],
)
def test_shares_of_two_neighbours(wkt, expected):
    assert shares(track_of(moved(wkt)), WEST, EAST)[0] == pytest.approx(expected, abs=1e-9)


def test_random_lines_agree_with_shapely():
    rng = np.random.default_rng(1)
    lines = shapely.linestrings(
        rng.uniform(-300, 300, (300, 1, 2))
        + np.array([X, Y])
        + np.cumsum(rng.uniform(-90, 90, (300, 5, 2)), axis=1)
    )
    centre = shapely.Point(X, Y)
    polygons = [centre.buffer(250).difference(centre.buffer(80)), WEST, EAST]  # they overlap
    expected = shapely.length(shapely.intersection(lines[:, None], polygons))
    expected /= shapely.length(lines)[:, None]
    assert (expected % 1 > 0).sum() > 100
    assert shares(track_of(*lines), *polygons) == pytest.approx(expected, abs=1e-7)


def test_sharing_is_by_ground_length_and_not_by_degrees():
    track = track_of([(10, 40), (10, 70)], crs="EPSG:4326")
    geod = Geod(ellps="WGS84")
    expected = geod.inv(10, 40, 10, 55)[2] / geod.inv(10, 40, 10, 70)[2]
    found = shares(track, shapely.box(0, 0, 20, 55), crs="EPSG:4326")
    assert found[0, 0] == pytest.approx(expected, rel=1e-9)


def test_a_border_is_straight_in_its_own_crs():
    # A line of constant northing peaks in latitude at the central meridian.
    edge_lat = Transformer.from_crs(UTM, 4326, always_xy=True).transform(X + 25_000, Y)[1]
    track = track_of([(X - 50_000, Y), (X + 50_000, Y)])
    found = shares(track, shapely.box(0, edge_lat, 20, 60), crs="EPSG:4326")
    assert found[0, 0] == pytest.approx(0.5, abs=1e-4)


@pytest.mark.parametrize("polygon", [shapely.box(180, -1, 190, 1), shapely.box(-180, -1, -170, 1)])
def test_across_the_antimeridian(polygon):
    track = track_of([(179.99, 0), (-179.97, 0)], crs="EPSG:4326")
    assert shares(track, polygon, crs="EPSG:4326")[0, 0] == pytest.approx(0.75, rel=1e-9)


def test_stretches_keep_the_vertices_and_zones_can_be_pickled():
    track = track_of(moved("LINESTRING (-30 50, -10 60, 10 60, 30 70)"))
    zones = pickle.loads(pickle.dumps(Zones(np.array([EAST]), UTM)))
    found = shapely.from_wkb(stretch_wkb(track, cut_at_borders(track, [zones])).to_pylist())
    expected = ["LINESTRING (-30 50, -10 60, 0 60)", "LINESTRING (0 60, 10 60, 30 70)"]
    assert shapely.equals_exact(found, list(map(moved, expected)), 1e-9).all()


def test_links_that_the_zones_crs_cannot_show_lie_outside():
    track = track_of([(9.999, 50), (10.001, 50)], [(-170, -50), (-170.01, -50)], crs="EPSG:4326")
    found = shares(track, shapely.box(0, -1e4, 1e4, 1e4), crs="+proj=ortho +lon_0=10 +lat_0=50")
    assert found[:, 0] == pytest.approx([0.5, 0])
