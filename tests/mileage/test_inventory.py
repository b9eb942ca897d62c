"""`roadwear inventory`, and the NFR rows."""

import csv
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import KILOMETRE, ROOT, TOWN, WORLD_GRID, cli, links, run_example, shared

import roadwear as rw
from roadwear import inventory
from roadwear.emissions.factors import SETS
from roadwear.names import CLASSES

DENMARK = ROOT / "examples" / "denmark-2007"
KEYS = ["species", "size", "source", "vehicle"]


@pytest.fixture
def table(tmp_path):
    def write(text):
        path = tmp_path / "activity.csv"
        path.write_text(text.replace(" ", "\n") + "\n")
        return path

    return write


def kg(result, query):
    return result.totals.query(query).value.sum(min_count=1)


def records(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_denmark_2007_reproduces_table_es2(tmp_path):
    flags = ["--factors", "dk2010", "--pollutants", "metals", "-o", tmp_path / "dk.csv"]
    done = cli("inventory", DENMARK / "activity.csv", *flags)
    assert done.exit_code == 0 and not done.stderr
    totals = pd.read_csv(tmp_path / "dk.csv", na_values="NE").query("size == 'TSP'")
    ours = totals.groupby(["species", "source"]).value.sum(min_count=1).unstack()
    ours["total"] = ours.sum(axis=1)
    published = pd.read_csv(DENMARK / "published.csv", index_col="species")
    expected = pytest.approx(published.to_numpy(), rel=0.01, abs=0.05, nan_ok=True)
    assert ours.loc[published.index, published.columns].to_numpy() == expected


def test_danish_example(tmp_path):
    assert re.search(r"total +28556.2 +285\d\d", run_example("denmark-2007", tmp_path))


@pytest.mark.parametrize("factors", SETS)
def test_a_network_and_its_traffic_agree(factors):
    random = np.random.default_rng(3)
    counts = {f"aadt_{name}": random.uniform(0, 5000, 12) for name in CLASSES}
    fields = {
        "speed_kmh": random.uniform(15, 130, 12),
        "axles": random.integers(2, 7, 12),
        "load_factor": random.uniform(0, 1, 12),
        "studded_share": random.uniform(0, 1, 12),
        "traffic_situation": random.choice(["aathal", "weststrasse"], 12),
    }
    options = {"factors": factors, "pollutants": "all", "studded_multiplier": 2.5}
    if factors not in ("emep2013", "dk2010"):
        fields["bev_share"], options["fleet"] = random.uniform(0, 1, 12), "norway-2022"
    network = links(*[KILOMETRE] * 12, aadt=None, hdv_share=None, **counts, **fields)
    on_network = rw.run(network, grid=WORLD_GRID, **options).totals.set_index(KEYS).value

    rows = pd.concat(
        pd.DataFrame(fields).assign(vehicle=name, vehicle_km=365 * counts[f"aadt_{name}"])
        for name in CLASSES
    )
    rows["axles"] = rows.axles.where(rows.vehicle == "truck")
    on_rows = inventory(rows, **options).totals.set_index(KEYS).value
    pd.testing.assert_series_equal(on_rows, on_network, rtol=1e-9, atol=0)


def test_light_and_heavy_rows_follow_the_fleet(table):
    path = table("vehicle,vehicle_km,speed_kmh light,3285000,50 heavy,365000,50")
    assert kg(inventory(path), "size == 'PM10'") == pytest.approx(161.905, abs=5e-4)
    on_network = rw.run(links(KILOMETRE), grid=WORLD_GRID, factors="dk2010", pollutants="Zn")
    on_rows = inventory(path, factors="dk2010", pollutants="Zn")
    pd.testing.assert_frame_equal(on_rows.totals, on_network.totals, rtol=1e-9, atol=0)


@pytest.mark.parametrize(
    ("factors", "wear", "road"),
    [
        ("emep2023", [0.0064, 0.0184, 0.0271, 0.059, 0.059], [0.003, 0.0075, 0.0105, 0.038, 0.038]),
        ("emep2013", [0.0064, 0.0138, 0.0216, 0.059, 0.059], [0.003, 0.0075, 0.0075, 0.038, 0.038]),
        ("de-iir", [0.0064, 0.0184, 0.0271, 0.059, 0.059], [0.003, 0.0075, 0.0075, 0.038, 0.0342]),
    ],
)
def test_tier_1(table, factors, wear, road):
    path = table(
        "vehicle,vehicles,km_per_vehicle " + " ".join(f"{name},10,100" for name in CLASSES)
    )
    totals = inventory(path, tier=1, factors=factors).totals
    assert set(totals["size"]) == {"TSP", "PM10", "PM2_5"}
    pm10 = totals.query("size == 'PM10'")
    assert pm10.source.unique().tolist() == ["tyre_brake", "road"]
    assert pm10.value.tolist() == pytest.approx(wear + road)
    carbon = inventory(path, tier=1, factors=factors, pollutants="BC_PM10").totals.value
    assert carbon[:5].tolist() == pytest.approx(np.array(wear) * [0.12, 0.1, 0.1, 0.1, 0.1])
    assert carbon[5:].isna().all()


def test_rows_have_their_own_type_axles_and_load(table):
    rows = "car_bev_small,1000,30,2, truck,1000,30,5,0.8 bus,1000,30,3, bus,1000,30,,"
    result = inventory(table("vehicle,vehicle_km,speed_kmh,axles,load_factor " + rows))
    tyre = result.totals.query("size == 'TSP' and source == 'tyre'").value / 1.39
    truck, buses = 2.5 * (1.41 + 1.38 * 0.8) * 0.0107, (1.5 + 1) * 2.1 * 0.0107
    assert tyre.tolist() == pytest.approx([0.0105, truck, buses])
    assert [note for note in result.assumptions if "Defaults" in note] == [
        "Defaults for bus: load_factor 0.5, axles 2."
    ]


def test_fuel_for_one_road_type_leaves_the_others_their_default(table):
    def zinc(rows):
        path = table("vehicle,road_type,vehicle_km,speed_kmh,fuel_tonnes " + rows)
        return kg(inventory(path, factors="dk2010", pollutants="Zn_TSP"), "source == 'fuel'")

    rural, urban = "car,rural,2e9,80,", "car,urban,1e9,30,"
    given = zinc(urban + "9000")
    assert zinc(f"{rural} {urban} car,Urban,,,9000") == pytest.approx(zinc(rural) + given)
    for everywhere in ("", "total", "national"):
        assert zinc(f"{rural} {urban} car,{everywhere},,,9000") == pytest.approx(given)


def test_years_under_another_header_draw_a_warning(table):
    with pytest.warns(rw.RoadwearWarning, match="Jahr looks like years"):
        inventory(table("Jahr,vehicle,vehicle_km 2020,car,1e9 2021,car,2e9"), tier=1)


def test_tier_1_intervals_do_not_speak_of_speeds(table):
    result = inventory(table("vehicle,vehicle_km car,1e9"), tier=1, uncertainty=True)
    assert "95 % interval" in str(result) and "Left out" not in str(result)


def test_fuel_is_given_or_defaulted_but_never_both(table):
    def zinc(rows):
        path = table("vehicle,vehicle_km,speed_kmh,fuel_tonnes " + rows)
        return kg(inventory(path, factors="dk2010", pollutants="Zn_TSP"), "source == 'fuel'")

    gasoline, diesel = 53.416, 9.807  # kg, NERI 780, Table 3
    assert zinc("car,3.9e10,50,") == pytest.approx(gasoline + diesel, rel=1e-4)
    assert zinc(f"car,1,50,{1_618_669 + 544_820}") == pytest.approx(gasoline + diesel, rel=1e-4)
    assert zinc("car,3.9e10,50, car_diesel,,,1e6") == pytest.approx(gasoline + 18, rel=1e-4)
    assert zinc("car,3.9e10,50,0") == 0


def test_mopeds_have_no_oil_estimate(table):
    path = table("vehicle,vehicle_km,speed_kmh two_wheeler_moped,1000,30")
    assert np.isnan(kg(inventory(path, factors="dk2010", pollutants="Zn"), "source == 'oil'"))


def test_years_and_nfr_rows(table, tmp_path):
    path = table(
        "year,vehicle,vehicle_km,speed_kmh 2021,car,2e9,30 2020,car,1e9,30 2021,car,1e9,30"
    )
    done = cli("inventory", path, "-o", tmp_path / "out.csv", "--nfr", tmp_path / "nfr.csv")
    assert done.exit_code == 0
    assert list(records(tmp_path / "out.csv")[0]) == [*KEYS, "value", "unit", "year"]
    wear, road, later, _ = rows = records(tmp_path / "nfr.csv")
    assert [(row["Year"], row["NFR Code"]) for row in rows] == [
        (year, code) for year in ("2020", "2021") for code in ("1A3bvi", "1A3bvii")
    ]
    tyre_t, brake_t = 10.7 * 1.39, 14.2 * 1.67
    expected = {
        "PM10 [kt]": (0.6 * tyre_t + 0.98 * brake_t) / 1000,
        "BC [kt]": (0.153 * tyre_t + 0.0261 * brake_t) / 1000,
        "Cu [t]": 174e-6 * tyre_t + 51_112e-6 * brake_t,
        "Total 1-4 [t]": 3.9e-6 * tyre_t + (0.74 + 0.42 + 0.62) * 1e-6 * brake_t,
        "Other activity (specified)": 1000,
    }
    assert {key: float(wear[key]) for key in expected} == pytest.approx(expected)
    assert {key: float(later[key]) / 3 for key in expected} == pytest.approx(expected)
    assert float(road["TSP [kt]"]) == pytest.approx(0.015)
    assert (wear["Hg [t]"], road["Cu [t]"], wear["NH3 [kt]"]) == ("NE", "NE", "NA")
    assert "Total 1-4 without IcdP" in wear["Notes"]


def test_nfr_rows_leave_out_fuel_and_oil(tmp_path):
    inventory(DENMARK / "activity.csv", factors="dk2010", nfr=tmp_path / "nfr.csv")
    wear, road = records(tmp_path / "nfr.csv")
    assert float(wear["Zn [t]"]) == pytest.approx(9.4917 + 11.0009, rel=0.01)
    assert float(road["Zn [t]"]) == pytest.approx(0.0865, rel=0.01)
    assert wear["Hg [t]"] == "NE"


def test_nfr_columns_are_those_of_a_real_workbook(table, tmp_path):
    sheet = openpyxl.load_workbook(shared("data/belgium/AnnexI_BEF_2022.xlsx"))["2017"]
    names, units, real = ([cell.value for cell in sheet[row]] for row in (12, 13, 32))
    inventory(table("vehicle,vehicle_km,speed_kmh car,1,50"), nfr=tmp_path / "nfr.csv")
    ours = list(records(tmp_path / "nfr.csv")[0].items())[1:]
    columns = [each for each in zip(names, units, real, strict=True) if any(each)]
    for (label, cell), (name, unit, theirs) in zip(ours, columns, strict=True):
        if name and unit:
            assert label.endswith(f"[{unit}]") and label[:2] == name[:2]
        assert (cell == "NA") == (theirs == "NA")
    assert [cell for _, cell in ours[:3] + ours[-1:]] == real[:3] + real[-1:]


def test_nfr_export_is_the_table_of_the_inventory(tmp_path):
    result = rw.run(TOWN, year=2023, pollutants="PM10", output=tmp_path / "out", report=False)
    assert cli("export", tmp_path / "out", "nfr", "-o", tmp_path / "a.csv").exit_code == 0
    roads = result.links
    rows = pd.concat(
        roads[["speed_kmh"]].assign(vehicle=name, vehicle_km=roads.vehicle_km * share, year=2023)
        for name, share in (("car", 1 - roads.hdv_share), ("truck", roads.hdv_share))
    )
    inventory(rows.fillna({"vehicle_km": 0}), nfr=tmp_path / "b.csv")
    first, second = (
        pd.read_csv(tmp_path / name, keep_default_na=False) for name in ("a.csv", "b.csv")
    )
    for frame in (first, second):
        frame.iloc[:, 5:-1] = frame.iloc[:, 5:-1].map(_rounded)
    pd.testing.assert_frame_equal(first, second)


def _rounded(cell):
    return cell if cell in ("NA", "NE") else type(cell)(f"{float(cell):.9g}")


@pytest.mark.parametrize(
    ("rows", "flags", "message"),
    [
        ("vehicle,vehicle_km car,1", "", "no column speed_kmh.*--tier 1"),
        ("vehicle,km,speed_kmh car,1,50", "", "no column vehicle_km"),
        ("vehicle,vehicle_km,speed_kmh", "", "no rows"),
        ("vehicle,vehicle_km,speed_kmh car,1,50 lorry,1,50", "", "line 3: unknown vehicle 'lorry'"),
        ("vehicle,vehicle_km,speed_kmh car,,50", "", "vehicle_km is blank in 1 row: line 2"),
        ("vehicle,vehicle_km,speed_kmh car,-1,50", "", "negative"),
        ("vehicle,vehicle_km,speed_kmh car,1,0", "", "speed_kmh is blank or out of range"),
        ("vehicle,vehicle_km,speed_kmh,load_factor truck,1,50,50", "", "from 0 to 1"),
        ("vehicle,vehicle_km,speed_kmh,year car,1,50,23", "", "not a year"),
        ("vehicle,vehicle_km,speed_kmh,bev_share car_ice_mini,1,50,0.5", "", "one type of car"),
        ("vehicle,vehicle_km,vehicles,km_per_vehicle car,5,2,2", "--tier 1", "is not vehicles ×"),
        ("vehicle,vehicles,km_per_vehicle car,2,", "--tier 1", "km_per_vehicle is blank"),
        ("vehicle,vehicle_km car,1", "--tier 1 --pollutants Cu", "Use --tier 2"),
        ("vehicle,vehicle_km car,1", "--tier 1 --factors dk2010", "no Tier 1 .* emep2013"),
        (
            "vehicle,vehicle_km,speed_kmh car_bev_small,1,50",
            "--factors emep2013",
            "no battery cars",
        ),
        ("vehicle,vehicle_km,oil_tonnes two_wheeler_moped,,3", "--factors dk2010", "not estimate"),
        ("vehicle,vehicle_km,speed_kmh,traffic_situation car,1,50,x", "--factors ch2004", "aathal"),
    ],
)
def test_bad_input(table, tmp_path, rows, flags, message):
    done = cli("inventory", table(rows), "-o", tmp_path / "out.csv", *flags.split())
    assert done.exit_code == 2 and re.search(message, done.stderr), done.stderr
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("car,urban,5,50 car,urban,5,50", "alike in every column"),
        ("car,urban,5,50 car,All,9,50", "all roads"),
        ("car,urban,5,50 car_bev_small,urban,1,50", "mileage of car is added"),
        ("truck,urban,5,50 heavy,urban,9,50", "mileage of heavy is added"),
        ("car,urban,5,5", "below 10 km/h"),
    ],
)
def test_rows_that_may_count_twice_get_a_warning(table, rows, message):
    with pytest.warns(rw.RoadwearWarning, match=message):
        inventory(table("vehicle,road_type,vehicle_km,speed_kmh " + rows))


def test_factors_of_the_other_tier_get_a_warning(table, tmp_path):
    (tmp_path / "own.csv").write_text("parameter,source,vehicle,value\ntsp,road,car,0.02\n")
    with pytest.warns(rw.RoadwearWarning, match="Without effect in Tier 1: 1 row"):
        inventory(table("vehicle,vehicle_km car,1"), tier=1, factors=tmp_path / "own.csv")


def test_outputs_replace_nothing_unasked(table, tmp_path):
    path, output, taken = (
        table("vehicle,vehicle_km,speed_kmh car,1,50"),
        tmp_path / "a.csv",
        tmp_path / "b.csv",
    )
    taken.write_text("mine")
    assert cli("inventory", path, "-o", path, "--overwrite").exit_code == 2
    assert cli("inventory", path, "-o", output, "--nfr", output).exit_code == 2
    assert cli("inventory", path, "-o", output, "--nfr", taken).exit_code == 2
    assert sorted(tmp_path.iterdir()) == [path, taken] and taken.read_text() == "mine"


def test_repeated_pollutants_add_up_and_old_intervals_are_named(tmp_path):
    (tmp_path / "km.csv").write_text("vehicle,vehicle_km,speed_kmh\ncar,1000000,50\n")
    command = ["inventory", tmp_path / "km.csv", "-o", tmp_path / "totals.csv", "--overwrite"]
    cli(*command, "--uncertainty")
    done = cli(*command, "--pollutants", "PM10", "--pollutants", "Cu_PM10")
    assert set(pd.read_csv(tmp_path / "totals.csv").species) == {"PM", "Cu"}
    assert "totals-uncertainty.csv is from an earlier inventory" in done.stderr
