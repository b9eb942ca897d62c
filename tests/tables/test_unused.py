"""No column that is given is dropped in silence, and no rows are mixed that a column sets apart."""

from pathlib import Path

import geopandas as gpd
import openpyxl
import pytest
import shapely
from support import KILOMETRE, KILOMETRE_PM10_KG, WORLD_GRID, cli, links, total

import roadwear as rw

RUN = f"run roads.gpkg --grid {WORLD_GRID} --no-report -o out"
HOURLY = "export result hourly -o out.nc --start 2024-01-01 --end 2024-01-01T01 --timezone UTC"
FACTORS = "parameter,source,vehicle,value,year"


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    links(KILOMETRE).to_file("roads.gpkg")
    rw.run("roads.gpkg", grid=WORLD_GRID, output="result", report=False)


def with_table(command, rows):
    Path("t.csv").write_text(rows.replace(" ", "\n"))
    return cli(*command.split(), "t.csv")


def with_owner(header, *rows):
    return " ".join([f"{header},owner", *(f"{row},city" for row in rows)])


@pytest.mark.parametrize(
    ("command", "rows"),
    [
        (f"{RUN} --fleet", with_owner("vehicle,share", "car,1")),
        (f"{RUN} --factors", with_owner("parameter,source,vehicle,value", "tsp,tyre,car,0.01")),
        (f"{RUN} --scale-to", with_owner("species,size,source,value,unit", "PM,PM10,road,50,kg")),
        ("inventory", with_owner("vehicle,vehicle_km,speed_kmh", "car,1,50")),
        (f"{HOURLY} --rain", with_owner("time,rain_mm", "2024-01-01T00:00,1")),
        (f"{HOURLY} --series", with_owner("time,count", "2024-01-01T00:00,1")),
        (f"{HOURLY} --holidays", with_owner("date", "2024-01-01")),
        (f"{HOURLY} --week-profile", with_owner("hour,factor", *(f"{n},1" for n in range(24)))),
        (
            f"{HOURLY} --month-profile",
            with_owner("month,factor", *(f"{n + 1},1" for n in range(12))),
        ),
        ("prepare roads.gpkg -o out.gpkg --classes", with_owner("road_class,aadt", "all,100")),
        (
            "prepare roads.gpkg -o out.gpkg --counts",
            with_owner("longitude,latitude,aadt", "10,0,9"),
        ),
        (
            "verify --nox-ldv 300 --nox-hdv 3000",
            with_owner(
                "time,ldv,hdv,d_nox,d_pm10",
                *(
                    f"2024-01-{1 + n // 4:02}T0{n % 4}:00,{900 + n},{n % 7}0,50,5"
                    for n in range(120)
                ),
            ),
        ),
    ],
    ids=lambda each: each.split()[-1] if "," not in each else "",
)
def test_a_column_that_is_not_used_is_named(command, rows):
    done = with_table(command, rows)
    assert done.exit_code == 0 and "that are not used: owner." in done.stdout, done.stderr


@pytest.mark.parametrize(
    ("command", "rows", "found"),
    [
        (f"{RUN} --fleet", "vehicle,share,Year car,1,2020 lcv,1,2030", "years 2020 to 2030"),
        (f"{RUN} --fleet", "vehicle,share,year car,1,2020 car,1,2030", "years 2020 to 2030"),
        (f"{RUN} --fleet", "vehicle,share,road_class car,1,a lcv,1,b", "has no road_class"),
        (
            f"{RUN} --factors",
            f"{FACTORS} tsp,tyre,car,0.01,1990 tsp,road,car,0.01,2023",
            "years 1990 to 2023",
        ),
    ],
)
def test_rows_that_would_be_mixed_are_refused(command, rows, found):
    done = with_table(command, rows)
    assert done.exit_code == 2 and found in done.stderr


def test_one_value_however_spelt_runs_as_without_it():
    done = with_table(f"{RUN} --fleet", "vehicle,share,year car,1,2020 truck,1,2020.0 bus,0,")
    assert "year is 2020.0, but is not used" in done.stderr
    assert total(rw.open_result("out"), "PM10") == pytest.approx(KILOMETRE_PM10_KG, abs=5e-4)
    rows = "vehicle,vehicle_km,speed_kmh,country car,1,50,DE lcv,1,50,de"
    assert "vehicle-km in DE." in with_table("inventory", rows).stdout


def test_a_factor_of_another_year_draws_a_warning():
    done = with_table(f"{RUN} --year 2023 --factors", f"{FACTORS} tsp,tyre,car,0.01,1990")
    assert "year is 1990, but is not used. Its rows apply to every year" in done.stderr


@pytest.mark.parametrize(
    ("command", "option", "choice"),
    [
        ("export result nfr -o out.csv --countries two.gpkg", "--countries-layer", "land"),
        ("hotspots result --zones two.gpkg", "--zones-layer", "land"),
        ("prepare roads.gpkg -o out.gpkg --counts two.gpkg", "--count-layer", "points"),
        (f"{RUN} --join two.xlsx --join-on aadt", "--join-sheet", "b"),
    ],
)
def test_a_file_of_several_layers_names_the_option_that_chooses(command, option, choice):
    two_layers()
    assert f"Choose one with {option}." in cli(*command.split()).stderr
    assert cli(*command.split(), option, choice).exit_code == 0


def test_a_scenario_names_its_key_and_other_tables_a_way_out():
    two_layers()
    measure = '[[measure]]\nkind = "heavy_ban"\nzone = "two.gpkg"\n'
    words = [*RUN.split(), "--scenario", "plan.toml"]
    Path("plan.toml").write_text(measure)
    assert 'with zone_layer = "NAME" in plan.toml, measure 1' in cli(*words).stderr
    Path("plan.toml").write_text(f'{measure}zone_layer = "land"')
    assert cli(*words).exit_code == 0
    assert cli("inventory", "two.xlsx").stderr.endswith("as a file of its own.\n")


def two_layers():
    for layer, shape in (("land", shapely.box(9, -1, 11, 1)), ("points", shapely.Point(10, 0))):
        frame = gpd.GeoDataFrame({"code": ["DE"], "aadt": [5]}, geometry=[shape], crs=4326)
        frame.to_file("two.gpkg", layer=layer)
    book = openpyxl.Workbook()
    for title in "ab":
        sheet = book.create_sheet(title)
        sheet.append(["aadt", "name"])
        sheet.append([10_000, "High Street"])
    book.save("two.xlsx")
