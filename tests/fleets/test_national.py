"""A country's cars in any year, with Euro 7."""

import json

import numpy as np
import pandas as pd
import pytest
from support import KILOMETRE, WORLD_GRID, cli, links, shared, total

import roadwear as rw
from roadwear.fleets.countries import countries, find_country
from roadwear.fleets.turnover import sales_shares, surviving_share

# Worked out apart from this package, from the same sources: the country, --all-bev-by, the year,
# battery cars in % of km, and brake PM10 of cars in mg/km with Euro 7 and without.
CHECK_VALUES = [
    ("DE", 2035, 2030, 20.3, 10.70, 11.33),
    ("DE", 2035, 2040, 70.7, 5.30, 5.98),
    ("DE", 2045, 2040, 47.0, 5.79, 8.45),
    ("DE", 2035, 2050, 95.3, 3.25, 3.43),
    ("NO", 2035, 2030, 64.1, 6.24, 6.30),
    ("FR", 2035, 2040, 69.6, 5.46, 6.09),
]
BRAKING_AT_50 = 2.75 - 0.027 * 50  # the Guidebook's equation 8
ICE_MG, BEV_MG = 14.2 * 0.98, 3.0 * 0.98  # its Tables 3-6 and 3-7


def run(fields=None, **options):
    roads = links(KILOMETRE, **{"hdv_share": 0} | (fields or {}))
    return rw.run(roads, **{"grid": WORLD_GRID, "fleet": "DE", "year": 2040} | options)


def run_mg_per_km(result):
    return 1e6 * total(result, "PM10_brake") / result.record["vehicle_km"] / BRAKING_AT_50


def inventory(rows=None, **options):
    table = {"vehicle": ["car"], "vehicle_km": 1e6, "speed_kmh": 50} | (rows or {})
    return rw.inventory(pd.DataFrame(table), **{"fleet": "DE"} | options)


def inventory_mg_per_km(result):
    """A million km give as many kg as one gives mg."""
    rows = result.totals.query("size == 'PM10' and source == 'brake' and species == 'PM'")
    return (rows.groupby("year").value.sum() / BRAKING_AT_50).to_dict()


def assumed(result):
    return " ".join(result.record["assumptions"])


@pytest.mark.parametrize(("code", "all_bev_by", "year", "bev", "capped", "free"), CHECK_VALUES)
def test_the_check_values_hold(code, all_bev_by, year, bev, capped, free):
    for euro7, due in ((True, capped), (False, free)):
        options = {"fleet": code, "all_bev_by": all_bev_by, "euro7": euro7}
        result = run(year=year, **options)
        assert run_mg_per_km(result) == pytest.approx(due, rel=0.005)
        assert f"{bev:.3g} % car_bev_medium" in assumed(result)
        found = inventory_mg_per_km(inventory({"year": year}, **options))
        assert found == pytest.approx({year: due}, rel=0.005)


def test_each_row_has_its_own_year_in_totals_nfr_rows_and_intervals(tmp_path):
    due = {1990: ICE_MG, 2030: 10.70, 2040: 5.30, 2050: 3.25}
    rows = {"vehicle": "car", "year": [2050, 1990, 2040, 2030]}
    options = {"pollutants": "PM10", "uncertainty": True, "nfr": tmp_path / "nfr.csv"}
    result = inventory(rows, all_bev_by=2035, **options)
    assert inventory_mg_per_km(result) == pytest.approx(due, rel=0.005)
    central = result.uncertainty.query("name == 'PM10_brake'").iloc[:, 1] / BRAKING_AT_50
    assert central.tolist() == pytest.approx(list(due.values()), rel=0.005)
    tyres = result.totals.query("source == 'tyre'").value.to_numpy()
    nfr = pd.read_csv(tmp_path / "nfr.csv").query("`NFR Code` == '1A3bvi'")
    brakes = (1e6 * nfr["PM10 [kt]"] - tyres) / BRAKING_AT_50
    assert brakes.tolist() == pytest.approx(list(due.values()), rel=0.005)
    assert "Cars: modelled for Germany 2050, under Euro 7" in nfr.Notes.iloc[-1]
    assert "speed corrections, the country's modelled cars" in str(result)
    assert sum(note.startswith("Fleet: Germany") for note in result.assumptions) == 2


def test_year_dates_a_table_without_years_and_picks_from_one_with_them():
    alone = inventory(year=2040, all_bev_by=2035)
    picked = inventory({"vehicle": "car", "year": [2030, 2040]}, year=2040, all_bev_by=2035)
    for result in (alone, picked):
        assert inventory_mg_per_km(result) == pytest.approx({2040: 5.30}, rel=0.005)
    assert "Left out, as not of 2040: 1 row." in picked.assumptions
    with pytest.raises(rw.InputError, match="no rows for 2041"):
        inventory({"year": 2040}, year=2041)


def test_every_country_has_a_fleet_in_every_year():
    assert len(countries()) == 30
    for country in countries().values():
        sold = sales_shares(country, np.arange(1950, 2051), 2040)
        np.testing.assert_allclose(sum(sold.values()), 1)
        assert sold["ice"][:60].min() == sold["bev"][-11:].min() == 1
    gap = sales_shares(find_country("BG"), np.array([2020]), 2040)["bev"]
    assert gap == pytest.approx((0.00511 + 0.0172) / 2)


@pytest.mark.parametrize(
    ("text", "code"), [("uk", "GB"), ("Gb", "GB"), ("EL", "GR"), ("no", "NO"), ("Czechia", "CZ")]
)
def test_a_country_is_found_however_it_is_spelt(text, code):
    assert find_country(text).code == code


def test_euro7_scales_sizes_species_and_number_alike_and_nothing_but_the_brakes_of_cars():
    counts = {"aadt": None, "hdv_share": None, "aadt_car": 900, "aadt_lcv": 60, "aadt_truck": 40}
    options = {"pollutants": "TSP,PM2_5,Cu_PM10,PN10", "all_bev_by": 2045}
    capped, free = (run(counts, euro7=on, **options).totals.dropna() for on in (True, False))
    is_capped = (capped.source == "brake") & (capped.vehicle == "car")
    ratio = capped.value / free.value
    assert ratio[is_capped].tolist() == pytest.approx([5.79 / 8.45] * 4, rel=0.005)
    np.testing.assert_allclose(ratio[~is_capped], 1, rtol=1e-12)


def test_the_cap_acts_on_the_users_factor_and_on_types_that_rows_name():
    # A car of 6 mg/km is cut only if it was sold from 2035, and then by half.
    six = pd.DataFrame(
        [["tsp", "brake", "car", 6 / 0.98, "mg/km"]],
        columns=["parameter", "source", "vehicle", "value", "unit"],
    )
    rows = {"vehicle": "car_ice_large", "year": [2034, 2035]}
    result = inventory(rows, factors=six, all_bev_by=2045)
    found = inventory_mg_per_km(result)
    assert found[2034] == pytest.approx(6) and 5.8 < found[2035] < 5.95
    assert "no effect but through Euro 7" in result.assumptions[0]
    # The large battery car has 3.23 mg/km, and its limit is 3 from the start.
    large = inventory_mg_per_km(inventory({"vehicle": "car_bev_large", "year": [2027, 2034]}))
    assert large[2027] == pytest.approx(3.3 * 0.98) and 3 < large[2034] < 3.1


def test_a_share_of_battery_cars_beats_the_countrys_and_the_others_keep_euro7():
    others_mg = (5.79 - 0.470 * BEV_MG) / (1 - 0.470)
    due = pytest.approx(0.2 * BEV_MG + 0.8 * others_mg, rel=0.005)
    own = run({"bev_share": 0.2}, all_bev_by=2045)
    plan = {"measure": [{"kind": "bev_share", "share": 0.2}]}
    assert run_mg_per_km(own) == due and "each type keeps its ages" in assumed(own)
    assert run_mg_per_km(run(all_bev_by=2045, scenario=plan)) == due


def test_a_reduction_on_top_of_euro7_draws_a_warning():
    def warnings(source, **options):
        plan = {"measure": [{"kind": "reduction", "source": source, "percent": 60}]}
        return run({"hdv_share": 0.1}, scenario=plan, **options).record["warnings"]

    with pytest.warns(rw.RoadwearWarning, match="counts twice: remove .* or add euro7=False"):
        warnings("brake")
    assert warnings("tyre") == warnings("brake", euro7=False) == warnings("brake", year=2027) == []


def test_the_summary_says_what_is_assumed():
    text = assumed(run())
    for words in ("Germany 2040", "counts as cars", "all sales in 2040", "not a forecast", "EPA"):
        assert words in text
    assert "not in the EU" not in text and "not in the EU" in assumed(run(fleet="UK"))
    counts = {"aadt": None, "hdv_share": None, "aadt_car": 900, "aadt_lcv": 100}
    assert "counts as cars" not in assumed(run(counts))
    assert "Euro 7" not in assumed(run(year=2020))
    with pytest.warns(rw.RoadwearWarning, match="fits BG poorly.* 32 %"):
        run(fleet="BG")
    with pytest.warns(rw.RoadwearWarning, match="cars of DE stand for those of FR"):
        inventory({"vehicle": "car", "country": ["DE", "FR"]}, year=2030)


def test_a_country_leaves_the_mix_of_classes_to_others():
    fleet = inventory(year=2040).model.fleet.with_classes({"car": 3, "lcv": 1})
    assert fleet.class_shares == {"car": 0.75, "lcv": 0.25, "truck": 1}


def test_a_far_year_without_a_fleet_by_year_is_said_to_change_only_the_days():
    assert "the year 2041 changes only the number of days" in assumed(run(fleet=None, year=2041))
    assert "every year, so" not in assumed(run(fleet=None, year=2024)) + assumed(run(year=2041))
    assert "use --fleet NO" in assumed(run(fleet="norway-2022", year=None))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"year": None}, "needs a year from 1990 to 2050"),
        ({"year": 1989}, "from 1990 to 2050, and not of 1989"),
        ({"year": 2051}, "and not of 2051"),
        ({"all_bev_by": 2024}, "all_bev_by is 2024"),
        ({"factors": "emep2013"}, "needs factors for battery and plug-in cars"),
        ({"fleet": "MT"}, "no cars of a country 'MT'.* AT, BE"),
        ({"fleet": None, "all_bev_by": 2035}, "all_bev_by.* has no effect here"),
        ({"fleet": "norway-2022", "euro7": False}, "euro7=False has no effect here"),
    ],
)
def test_what_cannot_be_computed_is_refused(options, message):
    for command in (run, inventory):
        with pytest.raises(rw.InputError, match=message):
            command(**{"year": 2040} | options)


def test_tier_1_cannot_tell_cars_apart():
    with pytest.raises(rw.InputError, match="Tier 1 has one factor for all cars"):
        inventory(year=2040, tier=1)


def test_a_stored_result_holds_all_that_later_commands_need(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    links(KILOMETRE, hdv_share=0).to_file("roads.gpkg")
    (tmp_path / "study.toml").write_text('fleet = "de"\nyear = 2040\nall_bev_by = 2035')
    start = f"run roads.gpkg --grid {WORLD_GRID} --no-report --config study.toml -o".split()
    assert cli(*start, "capped").exit_code == cli(*start, "free", "--no-euro7").exit_code == 0
    monkeypatch.setattr("roadwear.fleets.countries.DATA", tmp_path)
    assert json.loads((tmp_path / "capped/model.json").read_text())["fleet"]["country"] == "DE"
    kg = rw.open_result("capped").links.PM10_brake.sum()  # which emits the links again
    assert kg / 3.66 / BRAKING_AT_50 == pytest.approx(5.30, rel=0.005)
    assert "Factors that differ: euro7 brake car_ice" in cli("compare", "capped", "free").stdout
    assert "--no-euro7" in cli("hotspots", "free", "--pollutant", "Cu_PM10").stderr


def test_factors_shows_a_country_over_the_years(tmp_path):
    words = ["factors", "--fleet", "de", "--all-bev-by", 2035]
    rows = {line.split()[0]: line.split() for line in cli(*words).stdout.splitlines() if line}
    assert rows["1990"][5] == f"{ICE_MG:.2f}" and rows["2040"][5] == "5.30"
    cli(*words, "--no-euro7", "-o", tmp_path / "de.csv")
    table = pd.read_csv(tmp_path / "de.csv", index_col="year")
    found = table.loc[2040, ["car_bev_medium_percent", "brake_pm10_mg_per_km"]]
    assert len(table) == 61 and found.tolist() == pytest.approx([70.7, 5.98], rel=0.005)


def test_turnover_gives_the_battery_cars_that_were_registered_in_2024():
    stock = pd.read_csv(shared("data/fleets/electric_shares.csv")).query("year == 2024")
    found = stock.set_index("country").bev_stock_share.dropna()
    ages = np.arange(40)

    def modelled(country):
        cars = surviving_share(country, ages)
        return cars @ sales_shares(country, 2024 - ages, 2040)["bev"] / cars.sum()

    due = pd.Series({name: modelled(find_country(name)) for name in found.index})
    assert len(found) == 17
    assert (due - found).abs().mean() == pytest.approx(0.013, abs=5e-4)
    assert (due / found).median() == pytest.approx(1.17, abs=5e-3)
    assert due[["Germany", "Norway"]].tolist() == pytest.approx([0.044, 0.302], abs=5e-4)
