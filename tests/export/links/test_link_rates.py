"""`export links`: the mass worked back from each unit and kind of file, as a model would."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pyogrio
import pytest
import shapely
from grid_models import export
from support import KILOMETRE, KILOMETRE_PM10_KG, TOWN, WORLD_GRID, cli, links, streets

import roadwear as rw
from roadwear.errors import InputError
from roadwear.export.links import rows, table

each_kind = pytest.mark.parametrize("suffix", [".csv", ".gpkg", ".parquet"])
SIZES = ["TSP", "PM10", "PM2_5", "PM1", "PM0_1"]
DAY = {"start": "2023-03-07", "end": "2023-03-08", "timezone": "UTC", "unit": "g/km/h"}
# The kg that 1 of a unit makes on 1 km in 365 days, with 10,000 vehicles a day.
KG_OF_ONE = {"g/km/s": 31_536, "g/km/h": 8.76, "kg/km/year": 1, "kg/year": 1, "g/vehicle-km": 3650}
# 0.001 and 0.05 g/km/s make 31.536 and 1,576.8 kg, on top of 161.905 and 81.98 kg of wear.
WHOLE_ROAD_KG = {"PM10": 193.44, "PM2_5": 113.52, "NOx": 1576.8}


def run(frame, **options):
    return rw.run(frame, **{"grid": WORLD_GRID, "year": 2023} | options)


@pytest.fixture(scope="module")
def result():
    return run(links(KILOMETRE))


def read(path):
    """Return the table, and the unit that the file states for each column that has one."""
    if path.suffix == ".csv":
        frame = pd.read_csv(path)
        units = dict(title[:-1].split(" [") for title in frame if title.endswith("]"))
        return frame.rename(columns=lambda title: title.split(" [")[0]), units
    if path.suffix == ".gpkg":
        frame, stated = gpd.read_file(path), pyogrio.read_info(path)["layer_metadata"]
    else:
        stated = {
            key.decode(): text.decode() for key, text in pq.read_schema(path).metadata.items()
        }
        frame = (gpd if "geo" in stated else pd).read_parquet(path)
    return frame, {key[:-5]: unit for key, unit in stated.items() if key.endswith("_unit")}


def exported(result, path, **options):
    receipt = export(result, "links", path, overwrite=True, **options)
    return read(path)[0], receipt


@each_kind
@pytest.mark.parametrize("unit", KG_OF_ONE)
def test_the_year(result, tmp_path, unit, suffix):
    frame, receipt = exported(result, tmp_path / f"a{suffix}", unit=unit)
    assert frame.PM10.item() * KG_OF_ONE[unit] == pytest.approx(KILOMETRE_PM10_KG, rel=1e-5)
    assert frame.length_km.item() == pytest.approx(1)
    assert read(receipt.path)[1] == dict.fromkeys(SIZES, unit)
    line = shapely.from_wkt(frame.wkt[0]) if suffix == ".csv" else frame.geometry[0]
    assert line.equals_exact(KILOMETRE, 1e-12) and (suffix == ".csv" or frame.crs == "EPSG:4326")
    assert receipt.mass["PM10"] == pytest.approx([KILOMETRE_PM10_KG] * 2, rel=1e-5)
    assert not receipt.warnings


@pytest.mark.parametrize(
    ("unit", "expected"),
    [("g/km/h", 2), ("kg/km/year", 2 * 8.784), ("kg/year", 6 * 8.784), ("g/vehicle-km", 48e-4)],
)
def test_three_km_in_a_leap_year(tmp_path, unit, expected):
    road = shapely.LineString([(10, 0), (10 + 3 * (KILOMETRE.bounds[2] - 10), 0)])
    frame, _ = exported(run(links(road), year=2024), tmp_path / "a.csv", unit=unit)
    g_per_km_h = KILOMETRE_PM10_KG / 8.76
    assert frame.PM10.item() == pytest.approx(expected / 2 * g_per_km_h, rel=1e-5)


@each_kind
def test_the_hour(tmp_path, suffix, monkeypatch):
    monkeypatch.setattr(rows, "_VALUES_AT_ONCE", 300)  # two links at a time
    result = run(links(*[KILOMETRE] * 3, aadt=[10_000, 0, 5_000], link_id=["a", "b", "c"]))
    days = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
    week = [(day, hour, int((day, hour) == ("tue", 8))) for day in days for hour in range(24)]
    options = DAY | {"timezone": "Europe/Oslo", "profile": "flat"}
    options["week_profile"] = pd.DataFrame(week, columns=["weekday", "hour", "factor"])
    frame, receipt = exported(result, tmp_path / f"a{suffix}", **options)
    assert list(frame) == ["time_utc", "link_id", "length_km", *SIZES]
    assert frame.link_id.tolist() == [*"a" * 24, *"b" * 24, *"c" * 24]
    rush = frame[frame.PM10 > 0]
    assert pd.to_datetime(rush.time_utc).tolist() == [pd.Timestamp("2023-03-07T07:00Z")] * 2
    kg = KILOMETRE_PM10_KG / 52  # on each of 52 Tuesdays
    assert rush.PM10.tolist() == pytest.approx([1000 * kg, 500 * kg], rel=1e-5)
    assert receipt.mass["PM10"] == pytest.approx([1.5 * kg] * 2, rel=1e-5)
    assert read(receipt.path)[1]["PM10"] == "g/km/h" and not receipt.warnings


@pytest.fixture(scope="module")
def whole_road():
    add = {"PM10_exhaust": "pm:g/km/s", "NOx": "nox:g/km/s"}
    return run(links(KILOMETRE, pm=0.001, nox=0.05), add=add, pollutants="PM10,PM2_5")


@each_kind
@pytest.mark.parametrize(
    ("unit", "start"),
    [*((unit, None) for unit in KG_OF_ONE), ("g/km/s", "2023-01-01"), ("g/km/h", "2023-01-01")],
)
def test_wear_and_exhaust_over_a_year(whole_road, tmp_path, suffix, unit, start):
    hours = {"start": start, "timezone": "Europe/London"} if start else {}
    frame, receipt = exported(whole_road, tmp_path / f"a{suffix}", unit=unit, **hours)
    kg = frame[list(WHOLE_ROAD_KG)].mean() * KG_OF_ONE[unit]
    assert kg.to_dict() == pytest.approx(WHOLE_ROAD_KG, abs=0.005)
    assert len(frame) == (8760 if start else 1) and not receipt.warnings
    assert {name: pair[0] for name, pair in receipt.mass.items()} == pytest.approx(kg.to_dict())


@each_kind
@pytest.mark.parametrize("span", [{"unit": "kg/year"}, DAY])
def test_kept_columns(tmp_path, suffix, span):
    own = {"Own": ["A1", None], "time_utc": [7, 8], "lit": [True, False], "road_class": ["a", "b"]}
    run(streets(2, **own, other=1), keep=list(own), output=tmp_path / "out", report=False)
    frame, _ = exported(rw.open_result(tmp_path / "out"), tmp_path / f"a{suffix}", **span)
    rows = frame.drop_duplicates("link_id")[["Own", "time_utc_given", "lit", "road_class"]]
    assert rows.fillna("").values.tolist() == [["A1", 7, True, "a"], ["", 8, False, "b"]]
    assert "other" not in frame


def test_each_link_of_the_town_keeps_its_mass_and_spans_join(tmp_path):
    result, path = rw.run(TOWN, year=2023), tmp_path / "a.parquet"
    frame, _ = exported(result, path, unit="g/km/s")
    kg = frame.PM10 * frame.length_km * 31_536
    assert kg.tolist() == pytest.approx(result.links.PM10.tolist(), rel=1e-12)
    noon = "2023-03-07T12:00"
    whole, *halves = (
        exported(result, path, **DAY | span)[0] for span in ({}, {"end": noon}, {"start": noon})
    )
    joined = pd.concat(halves).sort_values(["link_id", "time_utc"], ignore_index=True)
    assert joined.equals(whole.sort_values(["link_id", "time_utc"], ignore_index=True))


def test_rain_changes_the_mass_and_the_receipt_says_so(result, tmp_path):
    rain = pd.DataFrame({"time": pd.date_range("2023-03-07", periods=24, freq="h"), "rain_mm": 1})
    options = DAY | {"profile": "flat", "rain": rain, "wet_multiplier": 0.5}
    _, receipt = exported(result, tmp_path / "a.csv", **options)
    day_kg = KILOMETRE_PM10_KG / 365
    assert receipt.mass["PM10"] == pytest.approx([day_kg / 2, day_kg], rel=1e-5)
    assert "from rain: -50.00 %" in receipt.text() and not receipt.warnings


@pytest.mark.parametrize(
    ("unit", "own_unit", "of_one"),
    [("g/km/s", "particles/km/s", 365 * 86_400), ("kg/year", "particles/year", 1)],
)
def test_particles_are_counted_and_not_weighed(tmp_path, unit, own_unit, of_one):
    result = run(links(KILOMETRE), pollutants="PM10,PN10")
    frame, receipt = exported(result, tmp_path / "a.csv", unit=unit)
    assert read(receipt.path)[1] == {"PM10": unit, "PN10": own_unit}
    assert frame.PN10.item() * of_one == pytest.approx(result.links.PN10.item())
    assert f"PN10 in {own_unit}" in receipt.text() and not receipt.warnings


@pytest.mark.parametrize(
    ("of_run", "asked", "columns"),
    [
        ("PM10,metals", None, ["PM10"]),
        ("PM10,metals", "Cu_PM10,PM10,PM10_tyre", ["Cu_PM10", "PM10", "PM10_tyre"]),
        ("PM10_road", None, ["PM10_road"]),
    ],
)
def test_names(tmp_path, of_run, asked, columns):
    result = run(links(KILOMETRE), pollutants=of_run)
    frame, receipt = exported(result, tmp_path / "a.csv", unit="kg/year", pollutants=asked)
    assert list(frame) == ["link_id", "length_km", *columns, "wkt"] and not receipt.warnings


@pytest.mark.parametrize("span", [{"unit": "g/km/h"}, DAY | {"profile": "flat"}])
@pytest.mark.parametrize(("conserve", "times"), [(None, 1.9), ("rate", 1)])
def test_a_stated_length_that_is_not_the_drawn_one(tmp_path, span, conserve, times):
    result = run(links(KILOMETRE, km=1.9), columns={"length_km": "km"})
    frame, receipt = exported(result, tmp_path / "a.csv", conserve=conserve, **span)
    assert frame.length_km[0] == pytest.approx(1)
    assert frame.PM10[0] == pytest.approx(times * KILOMETRE_PM10_KG / 8.76, rel=1e-5)
    written, in_result = receipt.mass["PM10"]
    assert written / in_result == pytest.approx(times / 1.9)
    assert ["1.9 times" in text for text in receipt.warnings] == [True] * (conserve is None)


@each_kind
@pytest.mark.parametrize("span", [{"unit": "g/km/h"}, DAY | {"profile": "flat"}])
def test_tunnels_get_no_row(tmp_path, span, suffix):
    path = tmp_path / f"a{suffix}"
    result = run(links(*[KILOMETRE] * 3, tunnel=[1, 0, 0.25], link_id=["a", "b", "c"]))
    frame, receipt = exported(result, path, omit_tunnels=True, **span)
    shares = frame.groupby("link_id").PM10.mean() * 8.76 / KILOMETRE_PM10_KG
    assert shares.to_dict() == pytest.approx({"b": 1, "c": 0.75}, rel=1e-5)
    written, in_result = receipt.mass["PM10"]
    assert written / in_result == pytest.approx(1.75 / 3) and not receipt.warnings
    assert exported(run(links(KILOMETRE, tunnel=1)), path, omit_tunnels=True, **span)[0].empty


def test_a_link_that_a_scenario_cuts_has_a_row_for_each_part(tmp_path):
    zone = gpd.GeoDataFrame(geometry=[shapely.box(9, -1, KILOMETRE.centroid.x, 1)], crs=4326)
    halved = {"kind": "traffic_growth", "percent": -50, "zone": zone}
    result = run(links(KILOMETRE), scenario={"measure": [halved]})
    frame, _ = exported(result, tmp_path / "a.csv", unit="kg/km/year")
    assert frame.link_id.nunique() == 1 and frame.part.nunique() == 2
    assert sorted(frame.PM10 / KILOMETRE_PM10_KG) == pytest.approx([0.5, 1], rel=1e-5)


def test_a_rate_that_has_no_value_is_blank_and_not_zero(tmp_path):
    result = run(links(KILOMETRE, KILOMETRE, aadt=[10_000, 0]))
    frame, receipt = exported(result, tmp_path / "a.csv", unit="g/vehicle-km")
    assert frame.PM10.isna().tolist() == [False, True] and frame.aadt.tolist() == [10_000, 0]
    assert ["blank on 1 link with no traffic" in text for text in receipt.warnings] == [True]


def test_mass_that_a_unit_cannot_hold_is_not_lost_in_silence(tmp_path):
    result = run(streets(2, aadt=[10_000, 0], nox=100), add={"NOx": "nox:kg/year"})
    _, receipt = exported(result, tmp_path / "a.csv", unit="g/vehicle-km")
    assert "NOx is 100.00, not 200.00" in receipt.warnings[0]
    assert "--unit kg/year has one on every link" in receipt.warnings[1]


def test_a_link_drawn_as_a_point_keeps_its_stated_length(tmp_path):
    result = run(links(KILOMETRE, [(10, 0), (10, 0)], km=[1, 2]), columns={"length_km": "km"})
    frame, _ = exported(result, tmp_path / "a.csv", unit="kg/km/year")
    assert frame.length_km.tolist() == pytest.approx([1, 2])
    assert frame.PM10.tolist() == pytest.approx([KILOMETRE_PM10_KG] * 2, rel=1e-5)


def test_ids_stay_text_in_a_spreadsheet(tmp_path):
    ids = ["=1+1", '7, "Åsen"', "-5", " @a"]
    result = run(streets(4, link_id=ids))
    frame, receipt = exported(result, tmp_path / "a.csv", unit="kg/year")
    assert [text.replace(" @", "@") for text in frame.link_id] == ["'=1+1", *ids[1:3], "'@a"]
    assert "Some link_id starts with" in receipt.text()
    assert exported(result, tmp_path / "a.gpkg", unit="kg/year")[0].link_id[0] == "=1+1"


def test_a_link_of_several_lines_in_a_geopackage(tmp_path):
    both = shapely.MultiLineString([KILOMETRE, [(11, 0), (11, 0.01)]])
    frame, receipt = exported(run(links(KILOMETRE, both)), tmp_path / "a.gpkg", unit="kg/km/year")
    assert np.allclose(frame.PM10, KILOMETRE_PM10_KG, rtol=1e-5) and frame.geometry[1].equals(both)
    assert read(receipt.path)[1]["PM10"] == "kg/km/year"


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.csv", {}, "Give the unit that your model reads"),
        ("a.csv", {"unit": "g/m/s"}, "Did you mean g/km/s"),
        ("a.xlsx", {"unit": "g/km/s"}, "End the name in .csv or .gpkg or .parquet"),
        ("a.csv", DAY | {"unit": "kg/year"}, "is a year's sum"),
        ("a.csv", DAY | {"unit": "g/vehicle-km"}, "By the hour, give --unit g/km/s"),
        ("a.csv", DAY | {"end": "2023-03-09"}, "make 48 rows; the limit is 47"),
        ("a.csv", {"unit": "g/km/s", "pollutants": "Cu_PM10"}, "The result has no Cu_PM10"),
    ],
)
def test_refusals(result, tmp_path, monkeypatch, name, options, message):
    monkeypatch.setattr(table, "MOST_ROWS", 47)
    with pytest.raises(InputError, match=message):
        export(result, "links", tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_from_the_command_line(tmp_path):
    run(links(KILOMETRE), output=tmp_path / "out", report=False)
    words = ["export", tmp_path / "out", "links", "--unit", "g/km/s", "--overwrite", "-o"]
    done = cli(*words, tmp_path / "a.csv", "--profile", "tno")
    assert done.exit_code == 0 and "161.9" in done.stdout
    assert "no use for --profile without --start or --end" in done.stderr
    assert "would replace the input" in cli(*words, tmp_path / "out" / "links.gpkg").stderr
