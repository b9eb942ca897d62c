"""Polylines keep the mass and the place of their links, within the limits of ADMS and uEMEP."""

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from polyline_readers import adms_kg, read_adms, read_uemep, uemep_kg
from support import TOWN, WORLD_GRID, links

import roadwear as rw

ORIGIN = np.array([500_000, 5_550_000])
HOUR = {"start": "2023-01-10", "end": "2023-01-10T01:00", "timezone": "UTC", "profile": "flat"}
both_formats = pytest.mark.parametrize("format", ["adms", "uemep"])


def local(*shapes, crs="EPSG:25832", origin=ORIGIN, **fields):
    """Run shapes that are given in metres from an origin."""
    frame = links(*shapely.transform(shapes, lambda xy: xy + origin), crs=crs, **fields)
    return rw.run(frame, grid=WORLD_GRID)


def exported(format, result, folder, **options):
    """Return a table of the sources: each one's link, its line, and its PM10 a year as read."""
    path = folder / "roads.spt"
    result.export(format, path, overwrite=True, **options, **HOUR if format == "uemep" else {})
    if format == "adms":
        roads = read_adms(path)
        kg = [adms_kg([road], "PM10") for road in roads.values()]
    else:
        roads, _ = read_uemep(path)
        kg = [uemep_kg([road], "PM10")[0] * 8760 for road in roads.values()]
    table = pd.read_csv(folder / "roads.spt.sources.csv")
    assert list(table.source_id) == list(roads)
    lines = [road.line for road in roads.values()]
    assert shapely.equals_exact(lines, shapely.from_wkt(table.wkt), 0.01).all()
    return table.assign(kg=kg, line=lines)


def assert_each_link_keeps_its_mass(result, table):
    expected = dict(result.links.set_index("link_id").PM10)
    assert dict(table.groupby("link_id").kg.sum()) == pytest.approx(expected, rel=1e-6)


@both_formats
def test_the_links_of_a_town(tmp_path, format):
    result = rw.run(TOWN, grid=WORLD_GRID)
    table = exported(format, result, tmp_path)
    assert_each_link_keeps_its_mass(result, table)
    written = table.groupby("link_id").line.agg(lambda lines: shapely.MultiLineString(list(lines)))
    roads = result.links.to_crs("EPSG:32632").set_index("link_id").geometry[written.index]
    assert shapely.hausdorff_distance(written.values, roads.values, 0.2).max() < 1.3


def test_adms_lines_are_cut_at_fifty_vertices(tmp_path):
    zigzag = shapely.LineString([(8 * step, 6 * (step % 2)) for step in range(121)])
    table = exported("adms", local(zigzag), tmp_path)
    assert list(shapely.get_num_points(table.line)) == [50, 50, 23]
    assert list(table.kg / table.kg.sum()) == pytest.approx([49 / 120, 49 / 120, 22 / 120])
    assert shapely.line_merge(shapely.MultiLineString(list(table.line))).length == 1200


@pytest.mark.parametrize("length_m", [399, 401, 501, 20_000])
def test_uemep_lines_are_short(tmp_path, length_m):
    table = exported("uemep", local(shapely.LineString([(0, 0), (0, length_m)])), tmp_path)
    lengths_m = shapely.length(table.line)
    assert 100 < lengths_m.min() <= lengths_m.max() <= 500 and lengths_m.sum() == length_m
    assert list(table.kg / lengths_m) == pytest.approx(
        [table.kg.sum() / length_m] * len(table), 0.01
    )


@both_formats
def test_nothing_bridges_a_gap(tmp_path, format):
    parts = shapely.MultiLineString([[(0, 0), (30, 0)], [(200, 0), (200, 90)]])
    table = exported(format, local(parts), tmp_path)
    assert list(shapely.length(table.line)) == [30, 90]
    assert table.kg[1] / table.kg[0] == pytest.approx(3, rel=1e-5)
    # Out of the domain, and back in further north.
    result = local(shapely.LineString([(10, 10), (150, 10), (150, 50), (10, 50)]))
    table = exported(format, result, tmp_path, domain=(*ORIGIN, *ORIGIN + 100))
    assert list(shapely.length(table.line)) == pytest.approx([90, 90], abs=0.05)
    assert table.kg.sum() == pytest.approx(result.links.PM10[0] * 180 / 320, rel=1e-5)


@both_formats
def test_close_vertices_go_and_the_bend_stays(tmp_path, format):
    circle = shapely.Point(0, 0).buffer(20, quad_segs=300).exterior  # a vertex each 0.1 m
    result = local(shapely.LineString(circle))
    table = exported(format, result, tmp_path, tolerance_m=0)
    assert_each_link_keeps_its_mass(result, table)
    assert shapely.length(table.line).sum() == pytest.approx(circle.length, rel=0.02)


@both_formats
def test_stated_lengths_and_tunnels(tmp_path, format):
    lines = [[(500_000, y), (500_300, y)] for y in (5_550_000, 5_550_050, 5_550_100)]
    frame = links(*lines, crs="EPSG:25832", stated=[0.3, 0.9, 0.3], tunnel=[0, 0, 1])
    result = rw.run(frame, grid=WORLD_GRID, columns={"length_km": "stated"})
    assert_each_link_keeps_its_mass(result, exported(format, result, tmp_path))
    table = exported(format, result, tmp_path, conserve="rate", omit_tunnels=True)
    assert list(table.kg) == pytest.approx([result.links.PM10[0]] * 2, rel=0.001)


STEPS = st.tuples(*[st.sampled_from([-700, -3, -1.2, -0.3, 0, 0.04, 0.6, 2.1, 90])] * 2)
# Single precision has steps of 0.03 m, 0.5 m, 1 m and 2 m in these.
PLACES = [
    ("EPSG:27700", (400_000, 300_000)),
    ("EPSG:25832", (500_000, 5_550_000)),
    ("EPSG:32733", (500_000, 9_000_000)),
    ("EPSG:4647", (32_500_000, 5_550_000)),
]


@settings(max_examples=15, derandomize=True, deadline=None)
@given(
    walks=st.lists(st.lists(STEPS.filter(any), min_size=1, max_size=9), min_size=1, max_size=4),
    place=st.sampled_from(PLACES),
    tolerance_m=st.sampled_from([0, 1]),
)
def test_any_link_keeps_its_mass(tmp_path_factory, walks, place, tolerance_m):
    shapes = [shapely.LineString(np.cumsum([(0, 0), *walk], axis=0)) for walk in walks]
    result = local(*shapes, crs=place[0], origin=place[1])
    for format in ("adms", "uemep"):
        table = exported(format, result, tmp_path_factory.mktemp("any"), tolerance_m=tolerance_m)
        assert_each_link_keeps_its_mass(result, table)
    assert shapely.length(table.line).max() <= 505
