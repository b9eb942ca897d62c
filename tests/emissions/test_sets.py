"""Fleets, species and the national sets on one link, against figures worked by hand."""

import json
import pickle

import numpy as np
import pytest
from support import KILOMETRE, TOWN, WORLD_GRID, cli, links, total

import roadwear as rw
from roadwear.emissions.emit import emit
from roadwear.emissions.factors import SETS
from roadwear.emissions.model import Model
from roadwear.method.choosing import resolve_model
from roadwear.settings.method import MethodSettings

KG = 365  # from 1 g/km and 1,000 vehicles a day on 1 km
# At 30 km/h the speed corrections are constants.
TYRE, BRAKE = 1.39, 1.67
LIGHT = {"aadt": 1000, "hdv_share": 0, "speed_kmh": 30}
HEAVY = LIGHT | {"hdv_share": 1}


def run(fields=LIGHT, **options):
    return rw.run(links(KILOMETRE, **fields), grid=WORLD_GRID, **options)


def only(vehicle_class, **fields):
    return {
        "aadt": None,
        "hdv_share": None,
        "speed_kmh": 30,
        f"aadt_{vehicle_class}": 1000,
    } | fields


def per_km(result, name):
    return total(result, name) / KG


def fleet_file(folder, text):
    path = folder / "fleet.csv"
    path.write_text("vehicle,share\n" + text.replace(" ", "\n"))
    return path


def test_fleet_is_normalised_within_light_and_heavy_traffic(tmp_path):
    fleet = fleet_file(tmp_path, "car_ice_small,50 car_bev_large,30 lcv_n1_i,20 truck,3 bus,1")
    light, heavy = run(fleet=fleet), run(HEAVY, fleet=fleet)
    brake = 0.5 * 0.0118 + 0.3 * 0.0033 + 0.2 * 0.0117
    assert per_km(light, "TSP_brake") == pytest.approx(brake * BRAKE)
    assert per_km(heavy, "TSP_tyre") == pytest.approx((0.75 * 0.04494 + 0.25 * 0.02247) * TYRE)
    assert "no electric van, bus or truck" in " ".join(light.record["assumptions"])
    assert str(fleet) in [entry["path"] for entry in light.record["inputs"]]


def test_fleet_is_normalised_within_each_class_that_is_counted(tmp_path):
    fleet = fleet_file(tmp_path, "car_ice_small,50 car_bev_large,30 lcv_n1_i,20")
    cars = run(only("car"), fleet=fleet)
    assert per_km(cars, "TSP_road") == pytest.approx((5 * 0.0127 + 3 * 0.0194) / 8)
    assert per_km(run(only("two_wheeler"), fleet=fleet), "TSP_road") == pytest.approx(0.006)
    assert per_km(run(HEAVY, fleet=fleet), "TSP_tyre") == pytest.approx(0.04494 * TYRE)


@pytest.mark.parametrize("rows", ["car_bev_medium,30%", "car_bev_medium,30 truck,100"])
def test_a_part_of_a_fleet_draws_a_warning(tmp_path, rows):
    with pytest.warns(rw.RoadwearWarning, match="shares of light traffic sum to"):
        run(fleet=fleet_file(tmp_path, rows))


@pytest.mark.parametrize("rows", ["car,0.8 lcv,0.1 truck,0.1", "car,99.9 bus,100", "car,4e9 bus,7"])
def test_a_whole_fleet_draws_none(tmp_path, rows):
    assert not run(LIGHT | {"hdv_share": 0.1}, fleet=fleet_file(tmp_path, rows)).record["warnings"]


@pytest.mark.parametrize(
    ("word", "ours"), [("Vans", "lcv"), ("HDV", "heavy"), ("lorries", "truck")]
)
def test_a_common_word_for_a_vehicle_points_to_ours(tmp_path, word, ours):
    with pytest.raises(rw.InputError, match=f"Did you mean {ours}"):
        run(fleet=fleet_file(tmp_path, f"{word},1"))


def test_named_fleet():
    road = (22_400 * 0.015 + 7900 * 0.0169 + 5010.2 * 0.0159 + 7461.6 * 0.021) / (35_310.2 + 7461.6)
    assert per_km(run(fleet="norway-2022"), "TSP_road") == pytest.approx(road)


def test_battery_share_overrides_the_fleet_and_keeps_its_segments(tmp_path):
    fleet = fleet_file(tmp_path, "car_ice_large,8 car_bev_small,1 car_bev_large,1")
    network = links(KILOMETRE, KILOMETRE, **LIGHT, bev_share=[0.5, np.nan])
    found = rw.run(network, grid=WORLD_GRID, fleet=fleet).links.TSP_brake / KG / BRAKE
    assert found.tolist() == pytest.approx([0.5 * 0.0176 + 0.5 * 0.003, 0.8 * 0.0176 + 0.2 * 0.003])
    assert per_km(run(LIGHT | {"bev_share": 1}), "TSP_tyre") == pytest.approx(0.0116 * TYRE)


@pytest.mark.parametrize(
    ("rows", "factors", "message"),
    [
        ("car_ice_medum,1", "emep2023", "line 2: unknown vehicle .* Did you mean car_ice_medium"),
        ("car_bev_mini,1", "emep2023", "no Mini plug-in hybrid or battery car"),
        ("car_phev_mini,1", "emep2023", "nearest is car_phev_small"),
        ("bus_electric,1", "emep2023", "no electric van, bus or truck"),
        ("car_bev_small,1", "emep2013", 'no battery cars .*="emep2023" or "de-iir" or "ch2004"'),
        ("car,1 Car,2", "emep2023", "repeated"),
        ("car,-1", "emep2023", "negative"),
        ("car, lcv,1", "emep2023", "blank"),
        ("car,1 truck,0", "emep2023", "all shares of heavy traffic are 0"),
        ("", "emep2023", "no rows"),
    ],
)
def test_bad_fleet(tmp_path, rows, factors, message):
    with pytest.raises(rw.InputError, match=message):
        run(fleet=fleet_file(tmp_path, rows), factors=factors)


def test_species_are_contents_of_each_size():
    result = run(pollutants="Cu,BC_PM2_5,BaP_TSP,BbF_TSP,Sn_PM10")
    tyre, brake = 0.0107 * TYRE, 0.0142 * BRAKE
    expected = {
        "Cu_PM10": tyre * 0.6 * 174e-6 + brake * 0.98 * 51_112e-6,
        "Cu_PM0_1_brake": brake * 0.08 * 51_112e-6,
        "BC_PM2_5": tyre * 0.42 * 0.153 + brake * 0.39 * 0.0261 + 0.015 * 0.27 * 0.0106,
        "BaP_TSP": tyre * 3.9e-6 + brake * 0.74e-6,
        "BbF_TSP_tyre": 0,
    }
    assert {name: per_km(result, name) for name in expected} == pytest.approx(expected)
    assert result.grid.Sn_PM10.attrs["sources"] == "brake"
    assert result.totals.query("species == 'Cu' and source == 'road'").value.isna().all()


def test_particle_number():
    def number(fields):
        return total(run(fields, pollutants="PN10"), "PN10") / (KG * 1000) / BRAKE

    assert number(LIGHT) == pytest.approx(9.5e9)
    assert number(LIGHT | {"bev_share": 0.5}) == pytest.approx((9.5e9 + 2e9) / 2)
    assert number(only("two_wheeler")) == pytest.approx(2.3e9)
    assert number(HEAVY) == pytest.approx(1.956 * 1.395 * 0.0142 * 6.7e11)
    assert 10e9 < number(HEAVY | {"load_factor": 0}) < number(HEAVY | {"load_factor": 1}) < 40e9


def test_only_particle_number_needs_more_than_three_carriers():
    model, _ = resolve_model(MethodSettings(fleet="norway-2022", pollutants=("metals", "BC")))
    assert model.carrier_sources == ("tyre", "brake", "road")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pollutants": "PN10", "factors": "emep2013"}, 'Use factors="emep2023" or "de-iir"'),
        ({"pollutants": "Hg"}, 'emep2023 does not estimate Hg. Use factors="dk2010"'),
        ({"pollutants": "worn"}, 'Use factors="dk2010"'),
        ({"pollutants": "Cu_PM10_road"}, '"dk2010" or "de-iir"'),
        ({"pollutants": "BC_PM10_road", "factors": "de-iir"}, '"emep2023" or "ch2004"'),
        ({"pollutants": "IcdP"}, "No packaged set does"),
        ({"pollutants": "Cuu"}, "Did you mean Cu"),
        ({"pollutants": "Cu_tyre"}, "like Cu_PM10_brake"),
        ({"pollutants": "EC"}, "named BC"),
        ({"factors": "emep2032"}, "Did you mean emep2023"),
        ({"fleet": "norway-22"}, "Did you mean norway-2022"),
        ({"factors": "dk2010", "defaults": {"bev_share": 0.1}}, "no battery cars. Use .*emep2023"),
        ({"factors": "ch2004"}, "needs the field traffic_situation"),
        ({"factors": "ch2004", "defaults": {"traffic_situation": "bern"}}, "one of aathal"),
        ({"defaults": {"studded_share": 0.3}}, "`studded_multiplier`; .* 1.2 to 3.2"),
        ({"studded_multiplier": 0.5}, "studded_multiplier"),
        ({"activity_error_percent": 5}, "Add uncertainty=True"),
    ],
)
def test_what_a_set_lacks_is_refused_with_those_that_have_it(options, message):
    with pytest.raises(rw.InputError, match=message):
        run(**options)


@pytest.mark.parametrize(
    ("vehicle", "speed_kmh", "tyre_mg", "brake_mg", "copper_ug"),
    [  # NERI 780, Tables 18, 25 and 26
        ("car", 70, 10.22, 6.45, 677.698),
        ("car", 100, 8.40, 1.39, 145.784),
        ("lcv", 65, 16.23, 11.64, 1223.167),
        ("truck_over_32t", 35, 84.70, 54.69, 412.267),
        ("truck_gasoline", 80, 23.30, 19.32, 145.651),
        ("bus_urban", 50, 62.12, 45.85, 627.831),
        ("two_wheeler_moped", 30, 14.17, 6.18, 649.224),
    ],
)
def test_danish_factors(tmp_path, vehicle, speed_kmh, tyre_mg, brake_mg, copper_ug):
    is_heavy = vehicle.startswith(("truck", "bus"))
    fields = {"aadt": 1000, "hdv_share": int(is_heavy), "speed_kmh": speed_kmh, "axles": 9}
    fleet = fleet_file(tmp_path, f"{vehicle},1")
    result = run(fields, factors="dk2010", fleet=fleet, pollutants="TSP,Cu_TSP")
    found = [1e3 * per_km(result, "TSP_tyre"), 1e3 * per_km(result, "TSP_brake")]
    found.append(1e6 * per_km(result, "Cu_TSP_brake"))
    assert found == pytest.approx([tyre_mg, brake_mg, copper_ug], rel=0.003)


def test_danish_fuel_and_oil_on_a_network_are_those_of_2007():
    result = run(only("car"), factors="dk2010", pollutants="PM10,Pb,Cr")
    share = 365_000 / 3.9e10  # of all cars' km; the kg are from Tables 3 and 7
    assert total(result, "Pb_PM2_5_fuel") == pytest.approx(share * (1.942 + 0.272), rel=1e-3)
    assert total(result, "Cr_TSP_oil") == pytest.approx(share * (44.242 + 5.976), rel=1e-3)
    assert result.grid.PM10.attrs["sources"] == "tyre brake road"
    assert "Pb_PM1_fuel" not in result.grid


def test_danish_default_fleet_is_the_national_mix():
    light = (3.9e10 + 1.27e10) * 0.015 + (2.38e8 + 9.17e8) * 0.006
    light /= 3.9e10 + 1.27e10 + 2.38e8 + 9.17e8
    assert per_km(run(factors="dk2010"), "TSP_road") == pytest.approx(light)


def test_worn_mass():
    result = run(only("car", speed_kmh=40), factors="dk2010", pollutants="TSP,worn,Zn_worn")
    assert per_km(result, "worn_tyre") == pytest.approx(0.155, rel=0.004)  # Table 16
    assert total(result, "worn_tyre") == pytest.approx(12 * total(result, "TSP_tyre"))
    assert per_km(result, "worn_brake") == pytest.approx(0.0075 * BRAKE / 0.35)
    assert total(result, "Zn_worn_tyre") == pytest.approx(8029e-6 * total(result, "worn_tyre"))
    assert result.grid.worn.attrs["sources"] == "tyre brake"
    assert not any("worn" in name for name in run(factors="dk2010", pollutants="all").grid)


@pytest.mark.parametrize(
    ("vehicle_class", "pm10_mg", "pm2_5_mg", "zinc_ug"),
    [
        ("car", 7.5, 4.05, 1.29),
        ("lcv", 7.5, 4.05, 1.29),
        ("truck", 38, 20.5, 6.54),
        ("bus", 34.2, 20.5, 1.29),
        ("two_wheeler", 3, 1.62, 0.516),
    ],
)
def test_german_road_abrasion(vehicle_class, pm10_mg, pm2_5_mg, zinc_ug):
    result = run(only(vehicle_class), factors="de-iir", pollutants="PM10,PM2_5,Zn")
    assert 1e3 * per_km(result, "PM10_road") == pytest.approx(pm10_mg)
    assert 1e3 * per_km(result, "PM2_5_road") == pytest.approx(pm2_5_mg)
    assert 1e6 * per_km(result, "Zn_TSP_road") == pytest.approx(zinc_ug)
    assert total(result, "PM10_brake") == total(run(only(vehicle_class)), "PM10_brake")
    assert "those of emep2023" in " ".join(result.record["assumptions"])


@pytest.mark.parametrize(
    ("situation", "hdv_share", "speed_kmh", "measured_mg"),
    [  # Gehrig et al., Tables 1 and 6
        ("Aathal", 0, 50, 33),
        ("Birrhald", 0, 120, 47),
        ("birrhard", 0, 120, 47),
        ("humlikon", 1, 75, 144),
        ("schimmelstrasse", 1, 20, 819),
        ("weststrasse", 0, 35, 39),
    ],
)
def test_swiss_total_is_the_measurement_at_the_sites_speed(
    situation, hdv_share, speed_kmh, measured_mg
):
    fields = LIGHT | {"hdv_share": hdv_share, "speed_kmh": speed_kmh}
    result = run(fields | {"traffic_situation": situation}, factors="ch2004")
    assert 1e3 * (per_km(result, "PM10") - per_km(result, "PM1")) == pytest.approx(measured_mg)
    assert total(result, "TSP_resuspension") == total(result, "PM10_resuspension")
    assert "PM2_5_resuspension" not in result.grid


def test_swiss_remainder_is_fixed_and_not_negative():
    def remainder(situation, **fields):
        result = run(LIGHT | fields | {"traffic_situation": situation}, factors="ch2004")
        return per_km(result, "PM10_resuspension")

    tier2 = 0.0107 * TYRE * 0.54 + 0.0142 * BRAKE * 0.88 + 0.0075
    assert remainder("schimmelstrasse", speed_kmh=90, bev_share=1) == pytest.approx(0.092 - tier2)
    assert remainder("rosengartenstrasse") == 0


def test_studs_wear_the_road_under_light_traffic():
    fields = {"aadt": 2000, "hdv_share": 0.5, "speed_kmh": 30, "studded_share": 0.25}
    result = run(fields, studded_multiplier=3)
    assert per_km(result, "TSP_road") == pytest.approx(0.015 * (0.75 + 0.25 * 3) + 0.076)
    assert per_km(result, "TSP_tyre") == pytest.approx((0.0107 + 0.04494) * TYRE)
    assert "1.2 to 3.2" in " ".join(result.record["assumptions"])
    assert "no effect" in " ".join(run(studded_multiplier=3).record["warnings"])


@pytest.mark.parametrize("name", SETS)
def test_stored_model_needs_no_packaged_table(name, tmp_path, monkeypatch):
    defaults = {"studded_share": 0.2, "traffic_situation": "humlikon"}
    options = {"factors": name, "studded_multiplier": 2, "fleet": "denmark-2007", "report": False}
    result = rw.run(TOWN, output=tmp_path / "out", defaults=defaults, **options)
    monkeypatch.setattr("roadwear.emissions.factors.load_factors", None)
    monkeypatch.setattr("roadwear.emissions.factors.DATA", None)
    model = Model.from_record(json.loads((tmp_path / "out/model.json").read_text("utf-8")))
    model = pickle.loads(pickle.dumps(model))
    again = sum(
        emit(model, each.traffic, each.length_km * 365).sum(1) for each in result.link_batches()
    )
    assert again == pytest.approx(result.record["part_totals"], rel=1e-12)


def test_factors_command():
    assert all(name in cli("factors").stdout for name in [*SETS, "norway-2022"])
    shown = cli("factors", "emep2023").stdout
    assert "car_bev_medium" in shown and "0.04494" in shown and "1.2 to 3.2" in shown
    assert "at traffic lights" in cli("factors", "ch2004").stdout
    assert cli("factors", "dk2001").exit_code == 2
