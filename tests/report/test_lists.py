"""The ranked lists that a report holds for every name. No browser is needed."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from report_files import choices, download, text_of, visible
from support import KILOMETRE, TOWN, WORLD_GRID, links, shared, streets

import roadwear as rw
from roadwear.report import gathering

COLUMNS = ["kg_per_km", "kg", "length_km", "aadt", "hdv_share"]
CENTRE = gpd.GeoDataFrame(geometry=[shapely.box(10.07, 50.08, 10.1, 50.11)], crs=4326)


def assert_as_hotspots(result, names):
    held = choices(result.folder / "report.html")
    for name in names:
        expected = result.hotspots(name, top=10).corridors
        rows = download(held[name], "corridors")
        assert [row["name"] for row in rows] == expected.name.tolist() != []
        assert [row["defaults"] for row in rows] == expected.defaults.tolist()
        figures = [[float(row[column]) for column in COLUMNS] for row in rows]
        np.testing.assert_allclose(figures, expected[COLUMNS].to_numpy(), 1e-9)


def test_every_list_is_that_of_hotspots(copper_town):
    names = ["PM10", "PM10_road", "PM2_5", "Cu_PM10_brake", "Cu_PM0_1", "Zn_TSP", "Pb_PM1_tyre"]
    assert_as_hotspots(copper_town, names)


def test_so_it_is_where_the_vehicles_differ_in_their_metals(tmp_path):
    result = rw.run(TOWN, factors="dk2010", pollutants="PM10,Cu_TSP,Zn_TSP", output=tmp_path / "r")
    assert_as_hotspots(result, ["PM10", "Cu_TSP", "Cu_TSP_brake", "Zn_TSP_oil"])


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ({"add": {"NOx": "fumes:g/km/s"}}, ["NOx", "PM10"]),
        ({"add": {"PM2_5_exhaust": "fumes:kg/year"}}, ["PM10_exhaust", "PM2_5"]),
        ({"scenario": {"measure": [{"kind": "heavy_ban", "zone": CENTRE}]}}, ["TSP", "PM1_brake"]),
        ({"defaults": {"studded_share": 0.3}, "studded_multiplier": 20}, ["PM10", "PM2_5_road"]),
    ],
)
def test_so_it_is_with_other_methods(tmp_path, options, names):
    network = gpd.read_file(TOWN).assign(fumes=lambda links: links.speed_kmh / 100)
    assert_as_hotspots(rw.run(network, output=tmp_path / "r", **options), names)


def test_so_it_is_on_real_streets_whose_default_traffic_makes_ties(tmp_path):
    pytest.importorskip("osmium")
    rw.prepare_network(shared("data/helsinki/highways.osm.pbf"), output=tmp_path / "n.gpkg")
    result = rw.run(tmp_path / "n.gpkg", pollutants="PM10,Cu_PM10", output=tmp_path / "r")
    assert_as_hotspots(result, ["PM10", "PM10_road", "PM10_tyre", "Cu_PM10", "Cu_PM10_brake"])
    assert "© OpenStreetMap contributors" in text_of(result.folder / "report.html")


def test_both_carriageways_of_a_road_by_hand(tmp_path):
    lines = KILOMETRE, shapely.transform(KILOMETRE, lambda xy: xy + np.array([0, 0.0002]))
    network = links(*lines, name="Dual")
    rw.run(network, grid=WORLD_GRID, pollutants="PM10,Cu_PM10", output=tmp_path / "r")
    held = choices(tmp_path / "r/report.html")
    # Each has 85.105 kg of TSP from brakes, of which 98 % is PM10 and 51,112 ppm copper, and
    # 66.658 kg from tyres, of which 60 % is PM10.
    for name, kg in {"Cu_PM10_brake": 85.105 * 0.98 * 0.051112, "PM10_tyre": 66.658 * 0.6}.items():
        (row,) = download(held[name], "corridors")
        assert float(row["kg_per_km"]) == pytest.approx(2 * kg, rel=1e-4)


@pytest.mark.parametrize("pollutants", ["PM10", "PM10,metals"])
def test_a_large_network_holds_the_top_links_of_every_source(tmp_path, monkeypatch, pollutants):
    """Fast roads lead in PM10, but a slow one in brake wear, as brakes wear most below 40 km/h."""
    monkeypatch.setattr(gathering, "KEPT_LINKS", 6)
    monkeypatch.setattr("roadwear.gis.frames.BATCH_LINKS", 7)
    traffic = {"aadt": [*range(30_000, 30_039), 10_000], "speed_kmh": [120] * 39 + [30]}
    network = streets(40, name=[*(f"Fast {number}" for number in range(39)), "Slow"], **traffic)
    result = rw.run(network, pollutants=pollutants, output=tmp_path / "r")
    held = choices(result.folder / "report.html")
    assert download(held["PM10"], "corridors")[0]["name"] == "Fast 38"
    assert download(held["PM10_brake"], "corridors")[0]["name"] == "Slow"
    assert "Ranked among 7 of the 40 links" in visible(held["PM10_brake"])
    again = result.report(tmp_path / "again.html")
    assert again.read_bytes() == (result.folder / "report.html").read_bytes()


def test_the_leading_list_of_a_large_network_is_that_of_hotspots(tmp_path, monkeypatch):
    """The links that are held for other sources neither join its corridors nor move its steps."""
    for module in ("report.gathering", "report.listing", "hotspots.links", "hotspots.finding"):
        monkeypatch.setattr(f"roadwear.{module}.KEPT_LINKS", 2)
    monkeypatch.setattr("roadwear.hotspots.adjacency._MOST_STEPS", 7)
    # Two carriageways that overlap in part, and then the same road, slow enough to lead in brakes.
    spans = [(10, 10.01, 50), (10.0037, 10.0137, 50.0002), (10.0137, 10.04, 50.0002)]
    traffic = {"aadt": [3e4, 3e4, 1e4], "speed_kmh": [120, 120, 30]}
    network = links(*([(west, y), (east, y)] for west, east, y in spans), name="A", **traffic)
    result = rw.run(network, output=tmp_path / "r")
    assert "are drawn as lines" not in text_of(result.folder / "report.html")
    assert_as_hotspots(result, ["PM10"])


def test_a_default_is_told_from_the_same_value_as_given(tmp_path):
    network = streets(3, aadt=[1.9e4, 2e4, 1], speed_kmh=[None, 30, 50])
    result = rw.run(network, defaults={"speed_kmh": 30}, output=tmp_path / "r")
    rows = download(choices(result.folder / "report.html")["PM10"], "corridors")
    assert [row["defaults"] for row in rows] == ["", "speed"]


def test_rounding_decides_neither_the_order_nor_the_name_of_equal_roads(tmp_path):
    """Three roads of 2, 5 and 8 links, all with the same traffic."""
    lines = [
        [(10 + 0.001 * step, 50 + 0.01 * count), (10 + 0.001 * (step + 1), 50 + 0.01 * count)]
        for count in (2, 5, 8)
        for step in range(count)
    ]
    result = rw.run(links(*lines), output=tmp_path / "r")
    expected = [f"Unnamed road ({first})" for first in (7, 2, 0)]
    for name, markup in choices(result.folder / "report.html").items():
        assert [row["name"] for row in download(markup, "corridors")] == expected
        assert result.hotspots(name).corridors.name.tolist() == expected


def test_a_whole_network_is_not_said_to_be_a_part(copper_town):
    assert "Ranked among" not in text_of(copper_town.folder / "report.html")


def test_stretches_of_one_name_are_told_apart(tmp_path):
    ends = [[(lon, 50), (lon + 0.002, 50)] for lon in (10.0, 10.05)]
    cross = [(10.001, 50), (10.001, 50.002)]
    network = links(*ends, cross, name=["Long Road", "Long Road", "Mill Lane"], aadt=[9e3, 8e3, 1])
    held = choices(rw.run(network, output=tmp_path / "r").folder / "report.html")
    places = [row["where"] for row in download(held["PM10"], "corridors")]
    assert places == ["western stretch, near Mill Lane", "eastern stretch"]


def test_defaults_and_tunnels_are_flagged(tmp_path):
    network = streets(2, name=["Under", "Over"], aadt=[1e4, 1.1e4], speed_kmh=[None, 90])
    network = gpd.pd.concat([network.assign(tunnel=[1, 0]), streets(3, aadt=1)[2:]])
    result = rw.run(network, defaults={"speed_kmh": 30}, output=tmp_path / "r")
    under, over = text_of(result.folder / "report.html").split("2 Over")
    assert "Default, not measured: speed 100 % of it is emitted in a tunnel" in under
    assert "not measured" not in over and "tunnel" not in over
