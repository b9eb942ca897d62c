"""Scaling a network to reported totals."""

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from support import KILOMETRE, TOWN, WORLD_GRID, cli, links, shared, streets, total

import roadwear as rw
from roadwear.scaling.reported import read_reported

SIZES = ["TSP", "PM10", "PM2_5", "PM1", "PM0_1"]
HEADER = "species,size,source,vehicle,value,unit\n"
# The sample town emits about 9,400, 7,200 and 3,800 kg under 1A3bvi, and half that from the road.
TOWN_KT = {"1A3bvi": [0.003, 0.009, 0.0091, "NE", 0.5], "1A3bvii": ["NA", 0.004, None, "NE", "NE"]}


def annex(path, years):
    """Write a workbook laid out like Annex I, with PM2.5, PM10, TSP, Zn and Cu."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for year, rows in years.items():
        sheet = book.create_sheet(str(year))
        sheet.append(["ANNEX 1: National sector emissions"])
        sheet.append(["year:", year])
        sheet.append([None, None, "NOx\n(as NO2)", "PM2.5", "PM10", "TSP", "Zn", "Cu"])
        sheet.append(["GNFR", "NFR Code", "kt", "kt", "kt", "kt", "t", "t"])
        sheet.append(["A_PublicPower", "1A1a", 5, "see note", 7, 8, 9, 1])
        for code, values in rows.items():
            sheet.append(["F_RoadTransport", code, "NA", *values])
    book.save(path)
    return path


def inventory(folder, rows, header=HEADER):
    path = folder / "totals.csv"
    path.write_text(header + rows.replace(" ", "\n") + "\n")
    return path


def of_code(result, name):
    return total(result, f"{name}_tyre") + total(result, f"{name}_brake")


def test_links_grid_and_totals_carry_the_reported_values(tmp_path):
    options = {"pollutants": [*SIZES, "Cu", "Zn"], "year": 2019}
    path = annex(tmp_path / "annex.xlsx", {2019: TOWN_KT})
    plain, result = rw.run(TOWN, **options), rw.run(TOWN, scale_to=path, **options)
    for name, kg in {"PM2_5": 3000, "PM10": 9000, "TSP": 9100, "Cu_TSP": 500}.items():
        assert of_code(result, name) == pytest.approx(kg, rel=1e-12)
    assert result.links.PM10.sum() == pytest.approx(13_000, rel=1e-12)
    assert result.grid.PM10.sum().item() == pytest.approx(13_000, rel=1e-6)
    assert result.totals.query("species == 'PM' and size == 'PM10'").value.sum() == pytest.approx(
        13_000
    )

    # What has no figure follows its parent: the Guidebook's fractions and contents still hold.
    assert total(result, "TSP_road") == pytest.approx(4000 / 0.5)
    assert total(result, "PM2_5_road") == pytest.approx(4000 / 0.5 * 0.27)
    assert of_code(result, "PM1") == pytest.approx(
        of_code(plain, "PM1") * 3000 / of_code(plain, "PM2_5")
    )
    assert total(result, "Zn_PM10_tyre") == pytest.approx(7434e-6 * total(result, "PM10_tyre"))
    assert "PM1_road" not in result.record["balance"]
    assert any("parent PM: Zn" in note for note in result.record["sections"]["Scaling"])
    ratios = {(row["nfr"], row["name"]): row for row in result.record["scaling"]["ratios"]}
    assert ratios["1A3bvii", "PM10"]["ratio"] == pytest.approx(4000 / total(plain, "PM10_road"))

    # One ratio for each size would put brake PM10 above brake TSP here.
    assert 0.98 * 9000 / of_code(plain, "PM10") > 9100 / of_code(plain, "TSP")
    for species in ("", "Cu_"):
        for source in ("tyre", "brake"):
            columns = result.links[[f"{species}{size}_{source}" for size in SIZES]].to_numpy()
            assert (np.diff(columns, axis=1) <= 0).all()


def test_ratios_come_from_before_the_scenario(tmp_path):
    path = annex(tmp_path / "annex.xlsx", {2019: TOWN_KT})
    (tmp_path / "more.toml").write_text("[[measure]]\nkind = 'traffic_growth'\npercent = 20\n")
    result = rw.run(TOWN, scale_to=path, scenario=tmp_path / "more.toml")
    assert total(result, "PM10") == pytest.approx(1.2 * 13_000)


def test_a_ratio_above_two_needs_force(tmp_path):
    road_kg = total(rw.run(TOWN), "PM10_road")
    words = ["run", TOWN, "-o", tmp_path / "out", "--no-report", "--overwrite", "--scale-to"]
    refused = cli(*words, inventory(tmp_path, f"PM,PM10,road,car,{2.01 * road_kg},kg"))
    assert refused.exit_code == 2 and not (tmp_path / "out").exists()
    assert "roadwear prepare" in refused.stderr and "--force-scale" in refused.stderr
    forced = cli(*words, tmp_path / "totals.csv", "--force-scale")
    assert forced.exit_code == 0 and "forced" in forced.stderr
    allowed = cli(*words, inventory(tmp_path, f"PM,PM10,road,car,{1.99 * road_kg},kg"))
    assert allowed.exit_code == 0 and "no figure for PM under 1A3bvi," in allowed.stderr


def test_inventory_rows_are_summed_within_a_code_and_a_year(tmp_path):
    rows = (
        "PM,PM10,tyre_brake,car,100,kg,2019 PM,PM10,tyre_brake,truck,0.05,t,2019 "
        "PM,PM10,road,car,70,KG,2019 PM,PM1,road,car,NE,kg,2019 Pb,TSP,fuel,car,9,kg,2019 "
        "PM,PM10,road,car,80,kg,2020"
    )
    path = inventory(tmp_path, rows, HEADER.replace("\n", ",year\n"))
    expected = {"1A3bvi": {("PM", "PM10"): 150}, "1A3bvii": {("PM", "PM10"): 70}}
    assert read_reported(path, 2019).totals == expected
    with pytest.raises(rw.InputError, match=r"2019, 2020. Choose one with --year"):
        read_reported(path, None)


def test_zero_is_a_number_and_draws_a_warning(tmp_path):
    path = inventory(tmp_path, "PM,PM10,tyre_brake,car,150,kg Cu,TSP,tyre_brake,car,0,kg")
    result = rw.run(streets(1), scale_to=path, pollutants="Cu_PM10")
    assert total(result, "Cu_PM10") == 0
    assert any("has 0 for Cu_TSP" in text for text in result.record["warnings"])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("PM,PM10,road,car,50,kg PM,PM2_5,road,car,60,kg", "PM2_5 .* is more than PM10"),
        ("PM,PM10,road,car,-5,kg", "is negative"),
        ("PM,PM10,road,car,lots,kg", "is not a number"),
        ("PM,PM10,road,car,5,mg", "unit is unknown"),
        ("PM,PM10,asphalt,car,5,kg", "source is unknown"),
        ("PM,PM10,road,car,5,kg PM,PM10,road,car,6,kg", "line 3 is for the same as line 2"),
        ("PM,PM10,road,car,5,kg PM,PM10,road,all,5,kg", "sums other rows"),
        ("PM,PM10,tyre,car,50,kg", "tyre and brake wear together"),
        ("PM,PM10,road,car,NE,kg", "has no figure"),
    ],
)
def test_bad_totals_are_refused(tmp_path, rows, message):
    with pytest.raises(rw.InputError, match=message):
        rw.run(streets(1), scale_to=inventory(tmp_path, rows))


def test_bad_workbooks_and_empty_networks_are_refused(tmp_path):
    path = annex(tmp_path / "annex.xlsx", {2019: TOWN_KT, 2020: {"1A3bvi": TOWN_KT["1A3bvi"]}})
    for year, message in {None: "Choose one", 2018: "no totals for 2018", 2020: "0 rows"}.items():
        with pytest.raises(rw.InputError, match=message):
            read_reported(path, year)
    with pytest.raises(rw.InputError, match="nowhere to go"):
        rw.run(streets(1, aadt=0), scale_to=path, year=2019, force_scale=True)
    with pytest.raises(rw.InputError, match="neither the output"):
        read_reported(inventory(tmp_path, "1,2", "a,b\n"), None)


def test_a_synthetic_network_over_flanders_gives_the_sheets_totals():
    path = shared("data/belgium/AnnexI_BEF_2022.xlsx")
    regions = gpd.read_file(shared("data/belgium/boundaries.gpkg")).set_index("Code3")
    flanders, rng = regions.to_crs(31370).geometry["BEF"], np.random.default_rng(0)
    starts = rng.uniform(flanders.bounds[:2], flanders.bounds[2:], (12_000, 2))
    starts = starts[shapely.contains_xy(flanders, starts)]
    lines = shapely.linestrings(np.stack([starts, starts + rng.normal(0, 1500, starts.shape)], 1))
    aadt = rng.uniform(1, 20, len(lines))
    aadt *= 66e9 / 365 / (aadt @ shapely.length(lines) / 1000)  # about the sheet's mileage
    network = links(*lines, crs=31370, aadt=aadt, speed_kmh=rng.uniform(30, 110, len(lines)))
    result = rw.run(network, scale_to=path, year=2017, pollutants=[*SIZES, "BC", "metals"])

    sheet = openpyxl.load_workbook(path)["2017"]
    names = dict(zip("IJKL", ["PM2_5", "PM10", "TSP", "BC_TSP"], strict=True))
    for column, name in names.items():
        assert of_code(result, name) == pytest.approx(1e6 * sheet[f"{column}32"].value, rel=1e-9)
        road_kg = 1e6 * sheet[f"{column}33"].value
        assert total(result, f"{name}_road") == pytest.approx(road_kg, rel=1e-9)
    for column in "NOQRSTUV":  # the Guidebook has no mercury, which is column P
        gridded = result.grid[f"{sheet[f'{column}12'].value}_TSP"].sum().item()
        assert gridded == pytest.approx(1e3 * sheet[f"{column}32"].value, rel=1e-6)


@pytest.mark.parametrize(
    ("factors", "pollutants"), [("emep2023", "all,PN10"), ("dk2010", "all,worn,Zn_worn")]
)
def test_the_output_of_inventory_is_shared_over_the_network(tmp_path, factors, pollutants):
    (tmp_path / "activity.csv").write_text(
        "vehicle,vehicle_km,speed_kmh\ncar,2.5e8,70\nlcv,4e7,60\ntruck,5e7,80\n"
    )
    method = ["--factors", factors, "--pollutants", pollutants]
    files = ["-o", tmp_path / "totals.csv", "--nfr", tmp_path / "nfr.csv"]
    assert cli("inventory", tmp_path / "activity.csv", *method, *files).exit_code == 0
    code_of = {"tyre": "1A3bvi", "brake": "1A3bvi", "road": "1A3bvii"}

    def by_code(totals):
        keys = [totals.source.map(code_of), "species", "size"]
        return totals.groupby(keys).value.sum(min_count=1).dropna()

    def scaled(path):
        return rw.run(TOWN, factors=factors, pollutants=pollutants, scale_to=path).totals

    reported = by_code(pd.read_csv(tmp_path / "totals.csv", na_values="NE"))
    totals, plain = scaled(tmp_path / "totals.csv"), scaled(None)
    assert len(reported) > 50
    pd.testing.assert_series_equal(by_code(totals), reported, rtol=1e-9, atol=0)
    given, found = (
        each[each.source.isin(code_of)].groupby(["source", "species", "size"]).value.sum()
        for each in (pd.read_csv(tmp_path / "totals.csv", na_values="NE"), totals)
    )
    pd.testing.assert_series_equal(found, given, rtol=1e-9, atol=0)
    is_burnt = plain.source.isin(["fuel", "oil"])
    pd.testing.assert_frame_equal(totals[is_burnt], plain[is_burnt])
    in_annex = [("1A3bvi", "PM", "PM2_5"), ("1A3bvi", "Cu", "TSP"), ("1A3bvii", "PM", "PM10")]
    from_nfr = by_code(scaled(tmp_path / "nfr.csv"))[in_annex]
    assert from_nfr.tolist() == pytest.approx(reported[in_annex].tolist(), rel=1e-9)


def test_particle_number_follows_brake_tsp(tmp_path):
    path = annex(tmp_path / "annex.xlsx", {2019: TOWN_KT})
    plain, result = (rw.run(TOWN, pollutants="TSP,PN10", scale_to=each) for each in (None, path))
    ratio = total(result, "TSP_brake") / total(plain, "TSP_brake")
    assert ratio != pytest.approx(1, abs=0.05)
    assert total(result, "PN10") == pytest.approx(ratio * total(plain, "PN10"))


def test_metals_alone_cannot_pile_up_unremarked(tmp_path):
    def warned(copper_kg):
        rows = f"Cu,TSP,tyre,car,1,kg Cu,TSP,brake,car,{copper_kg},kg"
        with pytest.warns(rw.RoadwearWarning) as caught:
            rw.run(TOWN, scale_to=inventory(tmp_path, rows), pollutants="Cu_TSP")
        return " ".join(str(each.message) for each in caught)

    # The town's brakes emit about 200 kg.
    assert "roadwear.prepare_network" in warned(50_000)
    assert "prepare" not in warned(250) and "counts twice" not in warned(250)


def test_a_sum_that_lacks_a_source_is_not_shared_over_both(tmp_path):
    rows = "PM,PM10,tyre,car,3500,kg PM,PM10,brake,car,4500,kg PM,PM10,road,car,4000,kg"
    for metal in ("Zn", "Sn"):
        rows += f" {metal},TSP,tyre,car,NE,kg {metal},TSP,brake,car,9,kg"
    with pytest.warns(rw.RoadwearWarning, match="no figure for Zn_TSP_tyre, so"):
        result = rw.run(TOWN, scale_to=inventory(tmp_path, rows), pollutants="TSP,Zn,Sn", year=2020)
    assert total(result, "Zn_TSP_tyre") == pytest.approx(7434e-6 * total(result, "TSP_tyre"))
    assert total(result, "Zn_TSP_brake") == pytest.approx(9)
    assert total(result, "Sn_TSP") == pytest.approx(9)  # the Guidebook has none in tyres either
    assert result.record["scaling"]["source"] == "totals.csv"  # which names no year


def test_tyre_and_brake_are_scaled_apart_where_the_file_has_them(tmp_path):
    path = inventory(tmp_path, "PM,PM10,tyre,car,28,kg PM,PM10,brake,car,57.4,kg")
    plain, result = (
        rw.run(streets(1), scale_to=each, pollutants="PM10,Cu_PM10") for each in (None, path)
    )
    assert total(result, "PM10_tyre") == pytest.approx(28)
    assert total(result, "PM10_brake") == pytest.approx(57.4)
    assert total(result, "Cu_PM10") == pytest.approx(28 * 174e-6 + 57.4 * 51_112e-6)
    ratios = {
        row["name"]: row["ratio"] for row in result.record["scaling"]["ratios"] if row["reported"]
    }
    assert ratios["PM10_tyre"] == pytest.approx(28 / total(plain, "PM10_tyre"))
    assert ratios["PM10"] == pytest.approx(85.4 / of_code(plain, "PM10"))


def test_a_species_with_both_kinds_of_rows_is_scaled_by_its_sums(tmp_path):
    rows = "PM,PM10,tyre,car,28,kg PM,PM10,brake,car,57,kg PM,PM2_5,tyre_brake,car,40,kg"
    with pytest.warns(rw.RoadwearWarning, match="so only sums are used"):
        result = rw.run(streets(1), scale_to=inventory(tmp_path, rows))
    assert (of_code(result, "PM10"), of_code(result, "PM2_5")) == pytest.approx((85, 40))


def exported_nfr(result, path):
    assert "are scaled to" in result.export("nfr", path, overwrite=True)
    rows = pd.read_csv(path, keep_default_na=False, dtype=str)
    return rows.Notes.str.contains("scaled to").tolist(), rows[
        "Other activity (specified)"
    ].tolist()


def test_scaled_emissions_never_stand_beside_the_networks_mileage(tmp_path):
    activity = pd.DataFrame({"vehicle": ["car"], "vehicle_km": [4e6], "speed_kmh": [50]})
    rw.inventory(activity, nfr=tmp_path / "national.csv")
    path = tmp_path / "nfr.csv"
    result = rw.run(links(KILOMETRE), grid=WORLD_GRID, scale_to=tmp_path / "national.csv")
    assert exported_nfr(result, path) == ([True, True], ["4.0", "4.0"])

    (tmp_path / "ban.toml").write_text("[[measure]]\nkind = 'heavy_ban'")
    result = rw.run(streets(1), scale_to=tmp_path / "national.csv", scenario=tmp_path / "ban.toml")
    assert exported_nfr(result, path) == ([True, True], ["NE", "NE"])

    road_alone = inventory(tmp_path, "PM,PM10,road,car,50,kg")
    result = rw.run(links(KILOMETRE), grid=WORLD_GRID, scale_to=road_alone)
    scaled, (own, road) = exported_nfr(result, path)
    assert scaled == [False, True] and float(own) == pytest.approx(3.65) and road == "NE"


def test_the_mileage_of_a_real_workbook():
    reported = read_reported(shared("data/belgium/AnnexI_BEF_2022.xlsx"), 2017)
    assert reported.vehicle_km == pytest.approx({"1A3bvi": 66_071.85e6, "1A3bvii": 66_071.85e6})


@pytest.mark.parametrize("gap", [",", ", ", ",\t"])
def test_a_year_above_a_text_table_is_read_however_it_is_spaced(tmp_path, gap):
    path = inventory(tmp_path, "PM,PM10,road,car,5,kg", f"YEAR:{gap}2019\n{HEADER}")
    assert read_reported(path, None).year == 2019
