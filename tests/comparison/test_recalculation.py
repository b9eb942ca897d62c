"""`compare` on inventories and workbooks of Annex I."""

import csv
import json

import openpyxl
import pandas as pd
import pytest
from support import cli, shared, streets

import roadwear as rw

# Tier 1 factors of PM10 for vans, in g/km, in the Guidebooks of 2013 and 2023.
OLD, NEW = {"1A3bvi": 0.0216, "1A3bvii": 0.0075}, {"1A3bvi": 0.0271, "1A3bvii": 0.0105}


def vans(factors="emep2023", nfr=None, output=None, pollutants="PM10", **columns):
    table = pd.DataFrame({"vehicle": ["lcv"] * 2, "vehicle_km": [1e9, 2e9], **columns})
    options = {"factors": factors, "nfr": nfr, "output": output, "pollutants": pollutants}
    return rw.inventory(table, tier=1, **options)


def sheet(path, country="XY", **years):
    """Write a workbook in the layout of Annex I, with PM10, Cu and PCBs in the two rows."""
    book = openpyxl.Workbook()
    book.active.title = "Read me"
    for name, (wear, road) in years.items():
        page = book.create_sheet(name.removeprefix("y"))
        page.append(["COUNTRY:", country])
        page.append([None, None, "PM2.5", "PM10", "TSP", "Cu", "PCBs"])
        page.append(["GNFR", "NFR Code", "kt", "kt", "kt", "t", "kg"])
        page.append(["F_RoadTransport", "1A3bi", 9, 9, 9, 9, 9])
        for code, (pm10, copper, pcbs) in (("1A3bvi", wear), ("1A3bvii", road)):
            page.append(["F_RoadTransport", code, "NR", pm10, "NR", copper, pcbs])
    book.save(path)
    return path


def records(path):
    with path.open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("old_kind", ["object", "totals", "nfr", "frame"])
@pytest.mark.parametrize("new_kind", ["object", "totals", "nfr"])
def test_any_two_forms_give_the_change_of_the_guidebooks(tmp_path, old_kind, new_kind):
    def form(factors, kind):
        files = {"output": tmp_path / f"{factors}.csv", "nfr": tmp_path / f"{factors}-nfr.csv"}
        made = vans(factors, year=[2020, 2021], **files)
        forms = {"object": made, "totals": files["output"], "frame": made.totals}
        return forms.get(kind, files["nfr"])

    change = rw.compare(form("emep2013", old_kind), form("emep2023", new_kind))
    assert isinstance(change, rw.Comparison)
    pm10 = change.totals.query("pollutant == 'PM10'")
    assert len(pm10) == 4 and set(pm10.unit) == {"kt"} and set(pm10.status) == {"both"}
    for row in pm10.itertuples():
        old, new = (each[row.nfr] * (row.year - 2019) for each in (OLD, NEW))
        expected = [old, new, new - old, 100 * (new / old - 1)]
        assert [row.before, row.after, row.change, row.change_percent] == pytest.approx(expected)
    mileage = change.totals.query("pollutant == 'Mileage'")
    both_have_it = {old_kind, new_kind} <= {"object", "nfr"}
    assert mileage.after.tolist() == [1000, 1000, 2000, 2000] * both_have_it
    has_one = len({old_kind in ("object", "nfr"), new_kind != "totals"}) == 2
    assert ("inventory states its mileage" in str(change)) == has_one
    assert "+25.5 %" in str(change) and "+40.0 %" in str(change)


def test_notation_keys_and_lone_years_are_never_zero(tmp_path):
    old = sheet(
        tmp_path / "old.xlsx",
        y2019=[(1, 1, "NA"), (1, 1, "NA")],
        y2020=[(2, "NE", 0.5), (0, None, "NE")],
    )
    new = sheet(
        tmp_path / "new.xlsx",
        y2020=[("IE", 4, 0.75), (3, "no", "NA")],
        y2021=[(5, 5, "NA"), (5, 5, "NA")],
    )
    done = cli("compare", old, new, "-o", tmp_path / "change.csv")
    assert done.exit_code == 0 and not done.stderr
    rows = {
        (row["year"], row["nfr"], row["pollutant"]): list(row.values())[4:]
        for row in records(tmp_path / "change.csv")
    }
    assert len(rows) == 3 * 2 * 3
    assert rows["2019", "1A3bvi", "PM10"] == ["1.0", "", "", "", "kt", "year removed"]
    assert rows["2021", "1A3bvii", "Cu"] == ["", "5.0", "", "", "t", "year added"]
    assert {key[1:]: row for key, row in rows.items() if key[0] == "2020"} == {
        ("1A3bvi", "PM10"): ["2.0", "IE", "", "", "kt", "removed"],
        ("1A3bvi", "Cu"): ["NE", "4.0", "", "", "t", "added"],
        ("1A3bvi", "PCBs"): ["0.5", "0.75", "0.25", "50.0", "kg", "both"],
        ("1A3bvii", "PM10"): ["0.0", "3.0", "3.0", "", "kt", "both"],
        ("1A3bvii", "Cu"): ["", "NO", "", "", "t", "neither"],
        ("1A3bvii", "PCBs"): ["NE", "NA", "", "", "kg", "neither"],
    }
    for words in ("old inventory has 2019.", "new inventory has 2021.", "name no year: Read me"):
        assert words in done.stdout
    frame = rw.compare(old, new, pollutants="cu").totals.query("year == 2020")
    assert frame.before.isna().all() and frame.before_key.tolist() == ["NE", ""]


def test_countries_are_matched_by_name():
    old = vans("emep2013", country=["UK", "FR"], year=2020)
    new = vans(country=["DE", "gb"], year=2020)
    change = rw.compare(old, new, pollutants="PM10")
    rows = change.totals.query("nfr == '1A3bvi' and pollutant == 'PM10'").set_index("country")
    assert rows.status.to_dict() == {"DE": "country added", "FR": "country removed", "gb": "both"}
    assert rows.change["gb"] == pytest.approx(2 * NEW["1A3bvi"] - OLD["1A3bvi"])
    with pytest.warns(rw.RoadwearWarning, match="No figure is in both"):
        rw.compare(vans(country="DE"), vans(country="FR"))


def test_an_inventory_without_labels_takes_the_only_ones_of_the_other():
    bare, several = vans(), vans(country=["DE", "FR"], year=2020)
    with pytest.raises(rw.InputError, match=r"names no country, .* has DE, FR. Choose one with"):
        rw.compare(bare, several)
    with pytest.raises(rw.InputError, match=r"names no year, .* has 2020, 2021"):
        rw.compare(vans(year=[2020, 2021]), bare)
    change = rw.compare(bare, several, country="fr")
    assert change.totals.change_percent.dropna().tolist() == pytest.approx([-100 / 3] * 9)
    assert "taken to be of FR" in change.notes[0] and "taken to be of 2020" in change.notes[1]


def test_totals_give_wear_only_and_no_sum_of_some_pahs(tmp_path):
    table = pd.DataFrame({"vehicle": ["car"], "vehicle_km": 1e9, "speed_kmh": 50})
    danish = rw.inventory(table, factors="dk2010", pollutants="Zn")
    change = rw.compare(danish.totals, danish, pollutants="Zn")
    assert change.totals.change.tolist() == [0, 0]
    assert "fuel, oil, Zn_PM10" in change.notes[-1]
    one = rw.inventory(table, pollutants="BaP")
    status = (
        rw.compare(one.totals, one).totals.query("nfr == '1A3bvi'").set_index("pollutant").status
    )
    assert (status["benzo(a) pyrene"], status["Total 1-4"]) == ("both", "added")


def test_a_result_is_compared_through_its_nfr_rows(town, tmp_path):
    vans(nfr=tmp_path / "nfr.csv", year=2020)
    done = cli("compare", town.folder, tmp_path / "nfr.csv")
    assert done.exit_code == 2 and "export it in the format nfr" in done.stderr
    cli("export", town.folder, "nfr", "-o", tmp_path / "town.csv")
    done = cli("compare", tmp_path / "town.csv", tmp_path / "nfr.csv", "-o", tmp_path / "change")
    rows = pd.read_csv(tmp_path / "change" / "totals.csv").query("pollutant == 'PM10'")
    kg = town.totals.query("size == 'PM10'").value.sum()
    assert rows.before.astype(float).sum() * 1e6 == pytest.approx(kg)
    notes = json.loads((tmp_path / "change" / "compare.json").read_text())["notes"]
    assert "town.csv names no year, and is taken to be of 2020." in notes


def test_the_exhaust_in_a_runs_totals_is_left_out():
    roads, add = streets(1, g=0.05), {"PM10_exhaust": "g:g/vehicle-km", "NOx": "g:g/vehicle-km"}
    with pytest.warns(rw.RoadwearWarning):
        change = rw.compare(rw.run(roads).totals, rw.run(roads, add=add).totals)
    assert change.totals.change.tolist() == [0] * 6 and "own emissions" in change.notes[-2]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("a.csv absent.csv", "absent.csv: no such file"),
        ("a.csv km.csv", "is neither the output of"),
        ("a.csv a.csv -o a.csv --overwrite", "would replace the input"),
        ("a.csv a.csv -o change.xlsx", "written as CSV"),
        ("a.csv a.csv --pollutants Cu_PM10", "Unknown pollutant of Annex I 'Cu_PM10'"),
        ("a.csv a.csv --pollutants Hg", "Neither inventory has a figure for Hg"),
        ("a.csv a.csv --country DE", "Neither inventory names a country"),
        (". . --country DE", "results have none"),
    ],
)
def test_refusals(tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    vans(nfr="a.csv", year=2020)
    (tmp_path / "km.csv").write_text("vehicle,vehicle_km\ncar,1\n")
    done = cli("compare", *words.split())
    assert done.exit_code == 2 and message in done.stderr, done.stderr


def test_a_real_workbook_against_its_own_cells():
    path = shared("data/belgium/AnnexI_BEF_2022.xlsx")
    book = openpyxl.load_workbook(path, read_only=True)
    rows = rw.compare(path, vans(year=[2017, 2030])).totals.set_index(["year", "nfr", "pollutant"])
    for year, code, pollutant, cell in [
        (2017, "1A3bvi", "Cu", "S32"),
        (2017, "1A3bvii", "Mileage", "AK33"),
        (2025, "1A3bvii", "PM2.5", "I33"),
        (2030, "1A3bvi", "PM10", "J32"),
    ]:
        assert rows.before[year, code, pollutant] == pytest.approx(book[str(year)][cell].value)
    assert rows.before_key[2017, "1A3bvii", "Cu"] == "NE" and set(rows.country) == {"BEF"}
    assert rows.status[2030, "1A3bvi", "BC"] == "added"
