"""Scenarios from file to result. Expected values are worked out from the Guidebook's tables."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from support import KILOMETRE, TOWN, cli, links, run_example, streets, total

import roadwear as rw
from roadwear.gis.source import BATCH_LINKS

# PM10 in g/km at 50 km/h: TSP × size fraction × speed correction.
TYRE, BRAKE = 0.6 * (1.78 - 0.00974 * 50), 0.98 * (2.75 - 0.027 * 50)
CAR = {"tyre": 0.0107 * TYRE, "brake": 0.0142 * BRAKE, "road": 0.0150 * 0.5}
BATTERY_CAR = {"tyre": 0.0116 * TYRE, "brake": 0.0030 * BRAKE, "road": 0.0169 * 0.5}
TRUCK = {"tyre": 0.04494 * TYRE, "brake": 1.956 * 1.395 * 0.0142 * BRAKE, "road": 0.076 * 0.5}
START, END = KILOMETRE.coords[0][0], KILOMETRE.coords[1][0]


def kg(source, cars=9000, battery_cars=0, trucks=1000):
    return 0.365 * (
        cars * CAR[source] + battery_cars * BATTERY_CAR[source] + trucks * TRUCK[source]
    )


def scenario(folder, *measures):
    path = folder / "scenario.toml"
    path.write_text("".join(f"[[measure]]\n{text.replace('; ', chr(10))}\n" for text in measures))
    return path


def zone(folder, start, stop, name="zone.gpkg", crs=4326):
    """Write a zone over a stretch of KILOMETRE, given in km."""
    west, east = (START + km * (END - START) for km in (start, stop))
    frame = gpd.GeoDataFrame(geometry=[shapely.box(west, -0.01, east, 0.01)], crs=4326)
    frame.to_crs(crs).to_file(folder / name)


def town_centre(folder):
    circle = shapely.Point(10.092, 50.096).buffer(0.012)
    gpd.GeoDataFrame(geometry=[circle], crs=4326).to_crs(25832).to_file(folder / "zone.gpkg")


def run(folder, *measures, network=None, **options):
    network = links(KILOMETRE) if network is None else network
    path = scenario(folder, *measures) if measures else None
    return rw.run(
        network, **{"grid": "EPSG:3857:100", "pollutants": "PM10"} | options, scenario=path
    )


@pytest.mark.parametrize(
    ("measures", "traffic"),
    [
        (["kind = 'traffic_growth'; percent = 10"], {"cars": 9900, "trucks": 1100}),
        (["kind = 'traffic_growth'; percent = -20; vehicles = 'light'"], {"cars": 7200}),
        (["kind = 'heavy_ban'"], {"trucks": 0}),
        (["kind = 'heavy_cut'; percent = 30"], {"trucks": 700}),
        (["kind = 'bev_share'; share = 0.4"], {"cars": 5400, "battery_cars": 3600}),
        (
            ["kind = 'bev_share'; share = 0.4", "kind = 'bev_share'; share = 1"],
            {"cars": 0, "battery_cars": 9000},
        ),
        (["kind = 'heavy_cut'; percent = 50"] * 2, {"trucks": 250}),
    ],
)
def test_measures_on_traffic(tmp_path, measures, traffic):
    result = run(tmp_path, *measures)
    for source in CAR:
        assert total(result, f"PM10_{source}") == pytest.approx(kg(source, **traffic), rel=1e-9)
    assert any("No traffic is rerouted" in note for note in result.record["sections"]["Scenario"])


def test_a_reduction_takes_one_source_of_the_chosen_share_of_types(tmp_path):
    result = run(
        tmp_path,
        "kind = 'reduction'; source = 'brake'; percent = 60; vehicles = ['car_ice']; share = 0.5",
        "kind = 'reduction'; source = 'tyre'; percent = 10; vehicles = ['car_bev_medium', 'heavy']",
        "kind = 'bev_share'; share = 0.5",
        pollutants="PM10,Cu_PM10",
    )
    assert total(result, "PM10_brake") == pytest.approx(kg("brake", 4500 * 0.7, 4500))
    assert total(result, "PM10_tyre") == pytest.approx(kg("tyre", 4500, 4050, 900))
    assert total(result, "PM10_road") == pytest.approx(kg("road", 4500, 4500))
    assert total(result, "Cu_PM10_brake") == pytest.approx(kg("brake", 3150, 4500) * 51_112e-6)


@pytest.mark.parametrize("crs", [4326, 3857])
def test_a_link_is_affected_only_inside_the_zone(tmp_path, crs):
    zone(tmp_path, 0.25, 0.65, crs=crs)
    result = run(tmp_path, "kind = 'heavy_ban'; zone = 'zone.gpkg'", output=tmp_path / "out")
    expected = [0.25 * kg("tyre"), 0.4 * kg("tyre", trucks=0), 0.35 * kg("tyre")]
    parts = result.links
    assert (parts.link_id.tolist(), parts.part.tolist()) == ([0, 0, 0], [0, 1, 2])
    assert parts.PM10_tyre.tolist() == pytest.approx(expected, rel=1e-9)
    assert parts.to_crs(3857).length.tolist() == pytest.approx([250, 400, 350])
    cells = result.grid.PM10_tyre.values.ravel()
    assert cells[[1, 4, 8]] == pytest.approx(
        np.array([kg("tyre"), kg("tyre", trucks=0), kg("tyre")]) / 10, rel=1e-6
    )
    assert result.record["scenario"]["measures"][0]["links_changed"] == 1
    assert result.record["scenario"]["links_cut"] == 1
    assert str(tmp_path / "zone.gpkg") in [each["path"] for each in result.record["inputs"]]


def test_overlapping_zones_and_a_stated_length(tmp_path):
    zone(tmp_path, -1, 0.6, "west.gpkg")
    zone(tmp_path, 0.5, 2, "east.geojson")
    result = run(
        tmp_path,
        "kind = 'traffic_growth'; percent = 100; zone = 'west.gpkg'",
        "kind = 'traffic_growth'; percent = 50; zone = 'east.geojson'",
        network=links(KILOMETRE, stated=1.5),
        columns={"length_km": "stated"},
    )
    assert result.links.aadt.tolist() == [20_000, 30_000, 15_000]
    assert result.links.length_km.tolist() == pytest.approx([0.75, 0.15, 0.6])


def test_a_link_of_several_lines_has_nothing_in_its_gap(tmp_path):
    zone(tmp_path, 0.9, 2)
    x = [START + km * (END - START) for km in (0, 0.2, 0.8, 1)]
    line = shapely.MultiLineString([[(x[0], 0), (x[1], 0)], [(x[2], 0), (x[3], 0)]])
    parts = run(tmp_path, "kind = 'heavy_ban'; zone = 'zone.gpkg'", network=links(line)).links
    assert parts.length_km.tolist() == pytest.approx([0.2, 0.1, 0.1])
    assert parts.aadt.tolist() == [10_000, 10_000, 9_000]


def test_limits_by_class_and_list_must_all_hold(tmp_path):
    network = streets(
        4, road_class=["Primary", "primary ", None, "local"], link_id=["01", "1", "2", "3"]
    )
    result = run(
        tmp_path,
        "kind = 'heavy_ban'; road_class = 'primary'; link_id = ['01', 2, 3]",
        "kind = 'traffic_growth'; percent = 50; link_id = 3",
        network=network,
    )
    assert result.links.aadt.tolist() == [9_000, 10_000, 10_000, 15_000]


def test_links_without_ids_are_listed_by_row(tmp_path):
    result = run(tmp_path, "kind = 'heavy_ban'; link_id = [0, 2]", network=streets(3))
    assert result.links.aadt.tolist() == [9_000, 10_000, 9_000]


NOTHING = [
    "kind = 'traffic_growth'; percent = 0",
    "kind = 'heavy_cut'; percent = 0",
    "kind = 'heavy_ban'; vehicles = 'bus'",
    "kind = 'bev_share'; share = 0",
    "kind = 'reduction'; source = 'tyre'; percent = 0",
    "kind = 'reduction'; source = 'brake'; percent = 50; vehicles = 'car_bev'",
]


@pytest.mark.parametrize("limit", ["", "; zone = 'zone.gpkg'"])
def test_a_scenario_that_changes_nothing_gives_the_same_bits(tmp_path, limit):
    town_centre(tmp_path)
    plain = run(tmp_path, network=TOWN, output=tmp_path / "plain")
    same = run(
        tmp_path, *(each + limit for each in NOTHING), network=TOWN, output=tmp_path / "same"
    )
    assert same.record["balance"] == plain.record["balance"]
    assert same.record["vehicle_km"] == plain.record["vehicle_km"]
    assert (same.grid.PM10.values == plain.grid.PM10.values).all()
    columns = plain.links.columns.drop("geometry")
    pd.testing.assert_frame_equal(same.links[columns], plain.links[columns], check_exact=True)
    change = rw.compare(tmp_path / "plain", tmp_path / "same")
    assert (change.totals.change == 0).all() and (change.links.PM10_change == 0).all()
    assert not change.grid.PM10_change.values.any()
    assert sum("changes no link" in text for text in same.record["warnings"]) == len(NOTHING)


def test_batches_with_and_without_cuts_make_one_file(tmp_path):
    # Only the last 100 streets, which are in the second batch, reach into the zone.
    count = BATCH_LINKS + 500
    polygon = shapely.box(10.0175, 50.01 + 0.001 * (count - 100.5), 11, 89)
    gpd.GeoDataFrame(geometry=[polygon], crs=4326).to_file(tmp_path / "zone.gpkg")
    options = {"grid": "emep", "output": tmp_path / "out", "links": "parquet", "report": False}
    measure = "kind = 'bev_share'; share = 1; zone = 'zone.gpkg'"
    parts = run(tmp_path, measure, network=streets(count), **options).links
    assert len(parts) == count + 100
    inside = parts[parts.bev_share == 1]
    whole_km = parts.groupby("link_id").length_km.sum()[inside.link_id]
    assert inside.length_km.tolist() == pytest.approx((whole_km / 4).tolist())
    assert inside.link_id.tolist() == list(range(count - 100, count))


def test_links_away_from_the_zone_keep_their_bits(tmp_path):
    town_centre(tmp_path)
    plain = run(tmp_path, network=TOWN).links.set_index("link_id")
    banned = run(tmp_path, "kind = 'heavy_ban'; zone = 'zone.gpkg'", network=TOWN).links
    polygon = gpd.read_file(tmp_path / "zone.gpkg").geometry[0]
    lines = plain.geometry.to_crs(25832)
    inside = lines.intersection(polygon).length / lines.length
    after = banned.groupby("link_id")[["PM10", "vehicle_km"]].sum()
    assert ((inside > 0) & (inside < 0.999)).sum() > 10
    assert (after.PM10 == plain.PM10)[inside == 0].all()
    expected = plain.vehicle_km * (1 - inside * plain.hdv_share)
    assert after.vehicle_km.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-5)


@pytest.mark.parametrize(
    ("measure", "message"),
    [
        ("kind = 'speed_limit'; limit = 30", "12 % worse.*reduction per source"),
        ("kind = 'heavy_ban'; speed_kmh = 30", "stop-and-go"),
        ("percent = 3", "measure 1: kind is missing"),
        ("kind = 'trafic_growth'", "Did you mean traffic_growth"),
        ("kind = 'traffic_growth'", "percent is missing"),
        ("kind = 'traffic_growth'; percent = nan", "from -100 to 1000"),
        ("kind = 'traffic_growth'; percent = '10%'", "without quotes"),
        ("kind = 'bev_share'; share = 40", "from 0 to 1"),
        ("kind = 'heavy_ban'; percent = 40", "unknown key 'percent'"),
        ("kind = 'heavy_ban'; vehicles = 'car'", "unknown vehicle 'car'"),
        ("kind = 'reduction'; source = 'tire'; percent = 5", "Did you mean tyre"),
        ("kind = 'heavy_ban'; road_class = 'motorwya'", "Did you mean motorway"),
        ("kind = 'heavy_ban'; link_id = [1, 9999]", "lacks 1 link of the list: 9999"),
        ("kind = 'heavy_ban'; link_id = []", "one or more"),
        ("kind = 'heavy_ban'; zone = 'absent.gpkg'", "no such file"),
        (f"kind = 'heavy_ban'; zone = '{TOWN}'", "not a polygon"),
    ],
)
def test_bad_measures_are_refused(tmp_path, measure, message):
    with pytest.raises(rw.InputError, match=message):
        run(tmp_path, measure, network=TOWN)


def test_the_speed_limit_figure_is_true():
    fast, slow = (rw.run(streets(1, hdv_share=0, speed_kmh=speed)) for speed in (50, 30))
    assert round(100 * (total(slow, "PM10") / total(fast, "PM10") - 1)) == 12


def test_what_the_set_or_the_network_lacks_is_named(tmp_path):
    with pytest.raises(rw.InputError, match=r"measure 1.*emep2023"):
        run(tmp_path, "kind = 'bev_share'; share = 0.5", factors="emep2013")
    with pytest.raises(rw.InputError, match="has no road_class"):
        run(tmp_path, "kind = 'heavy_ban'; road_class = 'primary'")


def test_the_command_prints_measures_and_doubts(tmp_path):
    path = scenario(tmp_path, "kind = 'heavy_cut'; percent = 0.5; road_class = 'motorway'")
    done = cli("run", TOWN, "--scenario", path, "-o", tmp_path / "out", "--no-report")
    assert done.exit_code == 0
    assert "is cut by 0.5 %, where road_class is motorway: 21 links changed" in done.stdout
    assert "not as a fraction" in done.stderr


def test_the_electrification_study(tmp_path):
    changes = run_example("electrification", tmp_path).split("Change in %")[1].splitlines()
    rows = {row[0]: row[1:] for row in map(str.split, changes) if row and row[0] in CAR}
    battery_cars, euro_7 = map(float, rows["brake"])
    assert euro_7 < battery_cars < 0
    assert min(map(float, rows["tyre"] + rows["road"])) > 0


def test_an_empty_file_changes_nothing(tmp_path):
    with pytest.warns(rw.RoadwearWarning, match="nothing changes"):
        result = rw.run(TOWN, scenario=scenario(tmp_path))
    assert result.record["balance"] == rw.run(TOWN).record["balance"]


def test_a_measure_may_have_a_name(tmp_path):
    result = run(tmp_path, "name = 'Low-speed freight plan'; kind = 'heavy_ban'")
    assert "1. Low-speed freight plan: Traffic of trucks" in str(result)
