"""Fleet files with a column road_class."""

from io import StringIO

import pandas as pd
import pytest
import xarray as xr
from shapely.affinity import translate
from support import KILOMETRE, WORLD_GRID, cli, links

import roadwear as rw

# The Guidebook's Table 3-8: road wear has no speed correction, so mg/km follow from the shares.
ICE, BEV, LARGE, VAN = 15.0, 16.9, 17.4, 21.0
BY_CLASS = """road_class,vehicle,share
Motorway,car_ice_large,80
Motorway,lcv,20
city street,car_ice_medium,50
city street,car_bev_medium,50"""
FLEET = f"{BY_CLASS}\nall,car,90\nall,lcv,10\n,bus,1"
CLASSES = ["motorway", "City_Street", "track", None]
DUE = [0.8 * LARGE + 0.2 * VAN, (ICE + BEV) / 2, *[0.9 * ICE + 0.1 * VAN] * 2]


def frame(text):
    return pd.read_csv(StringIO(text))


def roads(**fields):
    lines = (translate(KILOMETRE, 0.01 * n) for n in range(4))
    return links(*lines, **{"hdv_share": 0, "road_class": CLASSES} | fields)


def run(fleet=FLEET, fields=None, **options):
    return rw.run(roads(**fields or {}), grid=WORLD_GRID, fleet=frame(fleet), **options)


def mg_per_km(result):
    return (1e6 * result.links.TSP_road / result.links.vehicle_km).tolist()


def test_each_link_takes_the_shares_of_its_class_or_those_for_all_roads():
    result = run()
    assert mg_per_km(result) == pytest.approx(DUE)
    assert result.links.aadt_lcv.tolist() == pytest.approx([2000, 0, 1000, 1000])
    text = " ".join(result.record["assumptions"])
    assert "On motorway, light is 80 % car_ice_large, 20 % lcv_n1_iii" in text
    assert "The fleet for motorway applies: 1 link, 25.0 % of vehicle-km" in text
    assert "its rows for all roads apply: 2 links, 50.0 % of vehicle-km" in text


def test_a_group_that_a_class_leaves_out_is_that_for_all_roads():
    result = run(fields={"hdv_share": 0.1})
    assert result.links.aadt_bus.tolist() == pytest.approx([1000] * 4)


def test_without_rows_for_all_roads_the_default_applies_with_a_warning():
    with pytest.warns(rw.RoadwearWarning, match="default fleet applies.*2 links, 50.0 %"):
        result = run(f"{BY_CLASS}\nferry,car,1")
    assert mg_per_km(result) == pytest.approx([*DUE[:2], ICE, ICE])
    assert "The fleet for ferry applies: 0 links, 0.0 %" in str(result)


def test_counts_by_class_and_a_share_of_battery_cars_keep_the_types_of_the_road():
    counts = {"aadt": None, "hdv_share": None, "aadt_car": 100, "bev_share": [0.5, 0, None, 1]}
    assert mg_per_km(run(fields=counts)) == pytest.approx([(LARGE + BEV) / 2, ICE, ICE, BEV])


def test_a_scenario_sees_the_battery_cars_of_each_road():
    result = run(scenario={"measure": [{"kind": "bev_share", "share": 0.5}]})
    assert result.record["scenario"]["measures"][0]["links_changed"] == 3
    assert mg_per_km(result)[0] == pytest.approx(0.4 * LARGE + 0.4 * BEV + 0.2 * VAN)


def test_road_classes_have_years_of_their_own():
    fleet = "road_class,year,vehicle,share\n1,2020,car,1\n1,2030,lcv,1\n2.0,,car_bev_medium,1"
    result = run(fleet, {"road_class": [1, 2, 1, 2]}, year=2025)
    assert mg_per_km(result) == pytest.approx([(ICE + VAN) / 2, BEV] * 2)


def test_a_single_class_holds_on_every_road_until_other_rows_stand_beside_it():
    one = "vehicle,share,road_class\ncar,80,motorway\nlcv,20,"
    with pytest.warns(rw.RoadwearWarning, match="apply to every road"):
        assert mg_per_km(run(one)) == pytest.approx([0.8 * ICE + 0.2 * VAN] * 4)
    assert mg_per_km(run(f"{one}all")) == pytest.approx([ICE, VAN, VAN, VAN])


def test_a_kept_column_does_not_take_the_place_of_the_class_that_was_applied():
    result = run(fields={"fleet_road_class": "mine"}, keep="fleet_road_class")
    assert set(result.links.fleet_road_class_given) == {"mine"}
    assert result.links.fleet_road_class.tolist() == ["motorway", "city_street", "all", "all"]


def test_a_network_without_road_classes_is_refused():
    with pytest.raises(rw.InputError, match="the network has no road_class"):
        run(fields={"road_class": None})


def test_an_inventory_takes_the_road_type():
    rows = {"year": range(2020, 2024), "vehicle": "light", "road_type": CLASSES}
    table = pd.DataFrame(rows).assign(vehicle_km=1e6, speed_kmh=50)
    result = rw.inventory(table, fleet=frame(FLEET), pollutants="TSP")
    road = result.totals.query("source == 'road'").groupby("year").value.sum()
    assert road.tolist() == pytest.approx(DUE)
    assert any("all roads apply: 2 rows, 50.0 %" in note for note in result.assumptions)
    with pytest.warns(rw.RoadwearWarning, match="default fleet applies.*4 rows, 100.0 %"):
        rw.inventory(table.drop(columns="road_type"), fleet=frame(BY_CLASS))


def test_later_commands_emit_stored_links_alike_even_with_edited_labels(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    halves = {"aadt": None, "aadt_day": 7000, "aadt_night": 3000}
    run(fields=halves, periods={"day": "6-22", "night": "22-6"}, output="out", report=False)
    stored = rw.open_result("out").links.assign(road_class="motorway")
    stored.to_file("out/links.gpkg", layer="links")
    result = rw.open_result("out")
    assert set(result.links.road_class) == {"motorway"} and mg_per_km(result) == pytest.approx(DUE)
    assert cli("hotspots", "out").exit_code == 0
    hours = "--start 2023-01-01 --end 2024-01-01 --timezone UTC --pollutants TSP_road"
    assert cli(*f"export out hourly -o year.nc {hours}".split()).exit_code == 0
    with xr.open_dataset("year.nc") as year:
        kg = float((year.TSP_road.astype(float) * year.cell_area * 3600).sum())
    assert kg == pytest.approx(3.65 * sum(DUE), rel=1e-6)

    stored.assign(fleet_road_class="motorway").to_file("out/links.gpkg", layer="links")
    assert "was changed after the run" in cli("hotspots", "out").stderr


def test_a_comparison_names_a_share_that_changed_on_one_class_of_road():
    before, after = (run(text) for text in (FLEET, FLEET.replace("lcv,20", "lcv,80")))
    assert "class lcv on motorway from 0.2 to 0.5" in " ".join(rw.compare(before, after).notes)


@pytest.mark.parametrize("word", ["All roads", "Total"])
def test_the_rows_for_all_roads_have_the_names_that_an_activity_table_has(word):
    assert mg_per_km(run(FLEET.replace("all,", f"{word},"))) == pytest.approx(DUE)


def test_a_class_that_no_road_has_draws_a_warning():
    fleet = FLEET.replace("Motorway", "Motorways")
    with pytest.warns(rw.RoadwearWarning, match="No road is of the class motorways, so"):
        run(fleet)
    table = pd.DataFrame({"vehicle": "light", "road_type": CLASSES, "vehicle_km": 1e6})
    with pytest.warns(rw.RoadwearWarning, match="No road is of the class motorways, so"):
        rw.inventory(table.assign(speed_kmh=50), fleet=frame(fleet))
