"""Inventories of several countries and years."""

import warnings

import pandas as pd
import pytest
from support import cli, run_example

import roadwear as rw
from roadwear.emissions.factors import load_factors
from roadwear.mileage.activity import read_activity

ROWS = [("FR", 2020, 4e9), ("DE", 2021, 2e9), ("de", 2020, 1e9), ("DE", 2021, 1e9)]
CAR_PM10_KG_PER_KM = {"tyre_brake": 0.0184e-3, "road": 0.0075e-3}  # Guidebook 2023, Tier 1
BOTH = sum(CAR_PM10_KG_PER_KM.values())


def mileage(rows=ROWS):
    return pd.DataFrame(rows, columns=["country", "year", "vehicle_km"]).assign(vehicle="car")


def test_countries_stay_apart_in_every_output(tmp_path):
    files = {"output": tmp_path / "totals.csv", "nfr": tmp_path / "nfr.csv"}
    result = rw.inventory(mileage(), tier=1, pollutants="PM10", uncertainty=True, **files)
    expected = {("DE", 2020): 1e9 * BOTH, ("DE", 2021): 3e9 * BOTH, ("FR", 2020): 4e9 * BOTH}
    for frame, column, kg in [
        (result.totals, "value", 1),
        (pd.read_csv(files["output"]), "value", 1),
        (result.uncertainty.query("name == 'PM10'"), "central", 1),
        (pd.read_csv(files["nfr"]).rename(columns=str.lower), "pm10 [kt]", 1e6),
    ]:
        sums = frame.groupby(["country", "year"])[column].sum() * kg
        assert sums.to_dict() == pytest.approx(expected)
    printed = [line.split() for line in str(result).splitlines()]
    assert ["DE", "2021", "3,000,000,000", "77,700"] in printed
    assert ["FR", "2020", "4,000,000,000", "103,600"] in printed
    assert "Uncertainty in DE, 2021:" in str(result) and "Uncertainty in FR, 2020:" in str(result)


def test_a_single_country_moves_no_column(tmp_path):
    table = mileage([("DE", 2020, 1e9), ("", 2021, 2e9)])
    for name, frame in {"with": table, "without": table.drop(columns="country")}.items():
        rw.inventory(frame, tier=1, output=tmp_path / f"{name}.csv", nfr=tmp_path / f"{name}.nfr")
    for suffix in ("csv", "nfr"):
        labelled, bare = (pd.read_csv(tmp_path / f"{n}.{suffix}") for n in ("with", "without"))
        pd.testing.assert_frame_equal(labelled.iloc[:, :-1], bare)
        assert set(labelled.iloc[:, -1]) == {"DE"}


def test_a_blank_among_several_countries_is_refused():
    with pytest.raises(rw.InputError, match=r"country is blank in 1 row: iloc\[4\]"):
        rw.inventory(mileage([*ROWS, ("", 2020, 1)]), tier=1)


@pytest.mark.parametrize(
    "second", [{}, {"road_type": "all"}, {"vehicle": "light"}], ids=["copy", "roads", "vehicles"]
)
def test_rows_count_twice_only_within_a_country(second):
    first = {"country": "GB", "vehicle": "car", "road_type": "urban", "vehicle_km": 5}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        rw.inventory(pd.DataFrame([first, first | second | {"country": "IE"}]), tier=1)
    with pytest.warns(rw.RoadwearWarning, match="counted|added"):
        rw.inventory(pd.DataFrame([first, first | second | {"country": "uk"}]), tier=1)


def test_fuel_of_one_country_leaves_another_its_default():
    rows = pd.DataFrame({"country": ["DK", "SE"], "vehicle": "car", "vehicle_km": 1e9})
    fuel = pd.DataFrame([{"country": "DK", "vehicle": "car", "fuel_tonnes": 1.0}])
    alone, beside = (
        rw.inventory(each.assign(speed_kmh=50), factors="dk2010", pollutants="Zn_TSP").totals.query(
            "country == 'SE' and source == 'fuel'"
        )
        for each in (rows, pd.concat([rows, fuel]))
    )
    assert beside.value.item() == alone.value.item() > 0


def test_the_rows_of_one_country_and_year(tmp_path):
    mileage().assign(speed_kmh=[10, 20, 30, 40]).to_csv(tmp_path / "km.csv", index=False)
    activity = read_activity(tmp_path / "km.csv", load_factors("emep2023"))
    chosen = activity.select("de", 2021)
    assert chosen.speed_kmh.tolist() == [20, 40] and chosen.table.lines.tolist() == [3, 5]
    assert activity.select("FR", None).vehicle_km.tolist() == [4e9]
    for country, year, message in [
        (None, 2020, "has the countries DE, FR. Choose one with --country"),
        ("NL", 2020, "no rows for NL. Set --country to DE, FR"),
        ("DE", None, r"\(DE\) has the years 2020, 2021. Choose one with --year"),
        ("FR", 2021, r"\(FR\) has no rows for 2021. Add them, or set --year to 2020\."),
    ]:
        with pytest.raises(rw.InputError, match=message):
            activity.select(country, year)


def test_plots_by_country_and_by_source():
    figure = pytest.importorskip("matplotlib.figure")
    result = rw.inventory(mileage(), tier=1)

    def lines(**options):
        axes = result.plot(ax=figure.Figure().subplots(), **options)
        assert axes.get_ylabel() == "PM10 (t a year)"
        return {line.get_label(): dict(line.get_xydata().round(6)) for line in axes.lines}

    assert lines() == {"DE": {2020: 25.9, 2021: 77.7}, "FR": {2020: 103.6}}
    assert lines(country="fr") == {
        "All sources": {2020: 103.6},
        "Tyres and brakes": {2020: 73.6},
        "Road surface": {2020: 30},
    }


def test_a_plot_from_the_command_line(tmp_path):
    pytest.importorskip("matplotlib")
    mileage().to_csv(tmp_path / "km.csv", index=False)
    mileage().drop(columns="year").to_csv(tmp_path / "once.csv", index=False)
    flags = ["--tier", "1", "-o", tmp_path / "totals.csv", "--plot", tmp_path / "series.png"]
    done = cli("inventory", tmp_path / "once.csv", *flags)
    assert "no column year" in done.stderr and not (tmp_path / "totals.csv").exists()
    assert cli("inventory", tmp_path / "km.csv", *flags).exit_code == 0
    assert (tmp_path / "series.png").read_bytes().startswith(b"\x89PNG")


def test_the_national_example_grids_its_nfr_rows(tmp_path):
    printed = run_example("national-inventory", tmp_path)
    assert "in the remainder" in printed and "in no total" not in printed
    rows, cells, change = (
        pd.read_csv(tmp_path / f"{name}.csv", na_values="NE")
        for name in ("nfr", "gnfr", "recalculation")
    )
    columns = ["PM2.5 [kt]", "PM10 [kt]", "Pb [t]", "Total 1-4 [t]"]
    expected = rows.query("Year == 2023")[columns].sum().tolist()
    assert cells[columns].sum().tolist() == pytest.approx(expected, rel=1e-9)
    assert len(cells) == 6 * 4  # the districts fill 0.6° by 0.4°
    pm10 = change.query("pollutant == 'PM10'")
    assert pm10.after.tolist() == pytest.approx(rows["PM10 [kt]"].tolist())
