"""Receptors, on networks drawn in metres where the map's scale is 1. Lengths are hand-worked."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from pyproj import Geod
from shapely import Point, box
from support import cli, links, total

import roadwear as rw
from roadwear.geometry import nearness
from roadwear.hotspots.receptors import near_receptors
from roadwear.hotspots.settings import NeighbourSettings
from roadwear.result.folder import read_folder

LOCAL = "+proj=tmerc +lat_0=60 +lon_0=10 +k=1 +ellps=WGS84"
MAIN = [(-1000, 0), (1000, 0)]


def places(*shapes, crs=LOCAL, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=crs)


def near(result, receptors, **options):
    return result.hotspots(receptors=receptors, **options).receptors.set_index("row").sort_index()


@pytest.fixture(scope="module")
def street(tmp_path_factory):
    folder = tmp_path_factory.mktemp("street") / "result"
    return rw.run(links(MAIN, crs=LOCAL, name="Main"), output=folder)


# Each shape, and the metres of the street that lie within 100 m of it.
CHORDS = [
    (Point(0, 60), 160),
    (Point(17, 0), 200),
    (Point(1000, -80), 60),
    (Point(0, 99.99), 2 * np.sqrt(100**2 - 99.99**2)),
    (Point(0, 100.01), 0),
    (shapely.MultiPoint([(0, 60), (100, 60), (600, 80)]), 80 + 100 + 80 + 120),
    (box(0, 60, 30, 90), 80 + 30 + 80),
    (box(-400, -300, 400, 300), 100 + 800 + 100),
    (box(-3000, -3000, 3000, 3000), 2000),
    (box(-700, -700, 700, 700) - box(-300, -300, 300, 300), 2 * (100 + 400 + 100)),
    (box(0, 80, 10, 90) | box(50, 80, 60, 90), 60 + 60 + 60),
    # A corner points at the street, and the sides at 45° are nearer than it beyond 70.7 m.
    (shapely.Polygon([(0, 20), (300, 320), (-300, 320)]), 2 * (100 * np.sqrt(2) - 20)),
]


@pytest.mark.parametrize("crs", [LOCAL, "EPSG:4326", "EPSG:3857"])
def test_links_are_cut_at_the_distance_on_the_ground(street, crs):
    shapes, metres = zip(*CHORDS, strict=True)
    found = near(street, places(*shapely.segmentize(shapes, 20)).to_crs(crs))
    assert (1000 * found.length_km).tolist() == pytest.approx(metres, abs=0.002)
    kg_per_m = total(street, "PM10") / 2000
    assert (found.kg / kg_per_m).tolist() == pytest.approx(metres, abs=0.002)
    assert found.main_road.tolist() == ["Main" * bool(each) for each in metres]


def test_the_cut_is_the_same_in_small_portions(street, monkeypatch):
    monkeypatch.setattr(nearness, "_MOST_PAIRS_AT_ONCE", 3)
    shapes, metres = zip(*CHORDS, strict=True)
    assert (1000 * near(street, places(*shapes)).length_km).tolist() == pytest.approx(
        metres, abs=0.002
    )


def test_crooked_roads_and_outlines_agree_with_a_fine_buffer():
    random = np.random.default_rng(1)
    roads = shapely.linestrings(np.sort(random.uniform(0, 900, (30, 4, 2)), axis=1))
    blobs = shapely.buffer(shapely.linestrings(random.uniform(0, 900, (8, 3, 2))), 45, quad_segs=2)
    found = near(rw.run(links(*roads, crs=LOCAL)), places(*blobs), near_m=30)
    lands = shapely.buffer(blobs, 30, quad_segs=256)
    metres = shapely.length(shapely.intersection(lands[:, None], roads)).sum(axis=1)
    assert (1000 * found.length_km).tolist() == pytest.approx(metres.tolist(), rel=1e-3)


@pytest.mark.parametrize(("lon", "lat"), [(180, -17), (20, 85)])
def test_a_long_reach_across_the_antimeridian_and_near_the_pole(lon, lat):
    """A meridian 6 km from the receptor has 2 × 8 km within 10 km."""
    east, north, _ = Geod(ellps="WGS84").fwd(lon, lat, 90, 6000)
    result = rw.run(links([(lon, lat - 0.2), (lon, lat + 0.2)]), grid="EPSG:4326:1")
    found = near(result, places(Point(east, north), crs=4326), near_m=10_000)
    assert found.length_km[0] == pytest.approx(16, rel=1e-5)


def test_a_stated_length_is_shared_as_the_line_is_drawn():
    network = links(MAIN, [(0, 50), (0, 50)], [(0, 900), (0, 900)], crs=LOCAL, length_km=[4, 1, 3])
    result = rw.run(network, columns={"length_km": "length_km"})
    found = near(result, places(Point(0, 60), box(-500, 400, 500, 1400)))
    assert found.length_km.tolist() == pytest.approx([0.32 + 1, 3])


def test_the_main_road_adds_up_its_links_and_follows_the_pollutant(tmp_path):
    lines = [(-200, 60), (0, 60)], [(0, 60), (200, 60)], [(-200, -80), (200, -80)]
    fields = {"name": ["Fast", "FAST ", None], "ref": [None, None, "B 1"]}
    network = links(*lines, crs=LOCAL, speed_kmh=[110, 110, 30], aadt=[1e4, 1e4, 5e3], **fields)
    result = rw.run(network, pollutants=["PM10", "Cu_PM10"], output=tmp_path / "r")
    school = places(Point(0, 0))
    carried = near_receptors(read_folder(result.folder), NeighbourSettings(receptors=school))
    model = read_folder(result.folder).model
    for name, road in (("PM10", "Fast"), ("Cu_PM10", "B 1")):
        kg = result.links[name]
        parts = {"Fast": 80 / 200 * (kg[0] + kg[1]), "B 1": 120 / 400 * kg[2]}
        row = near(result, school, pollutant=name).iloc[0]
        assert (row.main_road, row.kg) == (road, pytest.approx(sum(parts.values())))
        assert row.main_road_share == pytest.approx(parts[road] / sum(parts.values()))
        assert model.weights(model.name_of(name)) @ carried.carriers == pytest.approx([row.kg])


def test_the_quietest_links_of_a_large_network_count():
    """One road in 21,000 pieces and three batches, with the least traffic at its end."""
    x = 10.0 * np.arange(21_001)
    ends = np.column_stack([x[:-1], x[1:]])
    lines = shapely.linestrings(np.stack([0 * ends, ends], axis=2))
    aadt = np.where(x[1:] > 209_000, 100, 1000)
    result = rw.run(links(*lines, crs=LOCAL, aadt=aadt, name="Long"), pollutants="PM10")
    found = near(result, places(Point(60, 100_000), Point(60, 209_500)))
    assert found.kg.tolist() == pytest.approx(16 * result.links.PM10[0] * np.array([1, 0.1]))
    assert found.main_road_share.tolist() == [1, 1]


def test_tunnels_and_defaults_count_and_are_told():
    lines = [(-200, 60), (200, 60)], [(-200, -80), (200, -80)]
    origins = ["counted", "rough default"]
    network = links(*lines, crs=LOCAL, tunnel=["yes", "no"], traffic_source=origins)
    found = rw.run(network).hotspots(receptors=places(Point(0, 0)))
    row = found.receptors.iloc[0]
    assert (row.tunnel_share, row.default_share) == pytest.approx((160 / 280, 120 / 280))
    assert (row.defaults, row.main_road) == ("flow 43 %", "Unnamed road (0)")
    for words in ("Tunnels are part of 1 of the 1 receptors", "no name or number give 100.0 %"):
        assert words in repr(found)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Name,Latitude,Longitude\n=Far,61,10\nNear,60,10\n", []),
        ("id;school;lon;lat\n1;=Far;10,0;61,0\n2;Near;10,0;60,0\n", ["--receptors-name", "school"]),
        ("name,x,y\n=Far,0,5000\nNear,0,0\n", ["--receptors-crs", LOCAL]),
        ("name,WKT\n=Far,POINT (10 61)\nNear,POINT (10 60)\n", ["--receptors-crs", "EPSG:4326"]),
    ],
)
def test_tables_of_points(street, tmp_path, text, words):
    (tmp_path / "s.csv").write_text(text)
    options = ["--receptors", tmp_path / "s.csv", "-o", tmp_path / "h.csv", "--top", 1, *words]
    done = cli("hotspots", street.folder, *options)
    table = pd.read_csv(tmp_path / "h-receptors.csv")
    assert (table.receptor.tolist(), table.row.tolist()) == (["Near", "'=Far"], [1, 0])
    assert table.kg.tolist() == pytest.approx([total(street, "PM10") / 10, 0])
    assert (table.lon[0], table.lat[0]) == pytest.approx((10, 60))
    assert table.tunnel_share.isna().all()
    assert "within 100 m of 1 of 2 receptors" in done.stderr and "not concentrations" in done.stdout


def test_a_data_frame_with_swapped_degrees_draws_a_warning(street):
    with pytest.warns(rw.RoadwearWarning, match="east and north are not swapped"):
        found = near(street, pd.DataFrame({"lon": [60.0], "lat": [10.0]}))
    assert found.kg.tolist() == [0]


@pytest.mark.parametrize(
    ("first", "kind"), [(Point(0, 60), "Point"), (box(0, 60, 9, 69), "MultiPolygon")]
)
def test_the_layer_has_one_type(street, tmp_path, first, kind):
    places(first, box(0, 80, 9, 89)).to_file(tmp_path / "s.gpkg", layer="schools")
    places(Point(0, 0)).to_file(tmp_path / "s.gpkg", layer="homes")
    words = ["hotspots", street.folder, "--receptors", tmp_path / "s.gpkg", "-o"]
    assert "Choose one with --receptors-layer" in cli(*words, tmp_path / "h.gpkg").stderr
    words[2:2] = ["--receptors-layer", "schools"]
    assert "would replace the input" in cli(*words, tmp_path / "s.gpkg", "--overwrite").stderr
    cli(*words, tmp_path / "h.gpkg")
    assert pyogrio.read_info(tmp_path / "h.gpkg", layer="receptors")["geometry_type"] == kind
    layer = gpd.read_file(tmp_path / "h.gpkg", layer="receptors")
    assert layer.length_km[1] == pytest.approx(0.129) and layer.geometry[1].within(
        box(0, 80, 9, 89)
    )


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        ("name,x,y\nA,1,2\n", [], "--receptors-crs"),
        ("name,WKT\nA,POINT (1 2)\n", [], "--receptors-crs"),
        ("name,street\nA,B\n", [], "has no coordinates"),
        ("name,lon,lat\n", [], "has no rows"),
        ("name,lon,lat\nA,10,60\nB,10,\n", [], "lat is blank in 1 row: line 3"),
        ("name,lon,lat\nA,500000,6600000\n", [], "beyond 360°"),
        ("name,lon,lat\nA,10,60\n", ["--receptors-name", "nam"], "name"),
        ('WKT\n"SRID=4326;LINESTRING (1 2, 3 4)"\n', [], "not a point or polygon"),
        ("lon,lat\n" + "10,60\n" * 101, ["--near-m", 10_000], "the limit within 10000 m is 100"),
    ],
)
def test_bad_receptors(street, tmp_path, text, words, message):
    (tmp_path / "s.csv").write_text(text)
    done = cli("hotspots", street.folder, "--receptors", tmp_path / "s.csv", *words)
    assert done.exit_code == 2 and message in done.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"receptors_name": "name"}, "Add receptors="),
        ({"near_m": 50}, "Add population=.* or receptors="),
        ({"rank_by": "residents"}, "Add population="),
    ],
)
def test_options_need_their_files(street, options, message):
    with pytest.raises(rw.InputError, match=message):
        street.hotspots(**options)
