"""The remainder in exports, hotspots and the report."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from grid_models import export, hourly_kg, wrf_domain, write_table
from nation import DISTRICTS, EAST, TABLE, WEST, ledger, pm10, roads, run
from support import ROOT, shared

import roadwear as rw

YEAR = {"year": 2019, "pollutants": "PM10,PM2_5"}
DAY = {"start": "2019-03-05", "end": "2019-03-06", "timezone": "UTC"}
# The eastern district has three quarters of the remainder and no road.
SLOW_CARS = pd.DataFrame({"vehicle": ["car"], "vehicle_km": [1e8], "speed_kmh": [30]})


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nation") / "result"
    run(output=folder, **YEAR)
    return rw.open_result(folder)


def in_the_east(result, folder, **options):
    kg = hourly_kg(result, folder, cells=True, **options)
    return kg.sel(lon=EAST[0], lat=EAST[1], method="nearest").to_numpy()


@pytest.mark.parametrize("format", ["geotiff", "cells", "csv", "emep", "ceip", "gnfr", "nfr"])
def test_annual_exports_hold_it(stored, tmp_path, format):
    suffix = {"geotiff": "tif", "cells": "gpkg", "emep": "nc", "ceip": "txt"}.get(format, "csv")
    options = {"country": "DE"} if format in ("emep", "ceip", "gnfr") else {}
    receipt = export(stored._data, format, tmp_path / f"out.{suffix}", **options)
    entry = ledger(stored, "PM2_5")
    masses = receipt.mass["PM2.5" if format == "gnfr" else "PM2_5"]
    assert masses == pytest.approx([entry["links"] + entry["remainder"]] * 2)


def test_nfr_rows_have_the_tables_mileage(stored, tmp_path):
    stored.export("nfr", tmp_path / "nfr.csv")
    assert pd.read_csv(tmp_path / "nfr.csv")["Other activity (specified)"].tolist() == [108] * 2


@pytest.mark.parametrize(("country", "share_of_cz"), [("de", 0), ("Bohemia", 0.375), (None, 0.375)])
def test_its_country_is_the_tables_or_else_follows_the_area(tmp_path, country, share_of_cz):
    # The border halves the eastern cell, and neither country reaches the cells' northern edge.
    boxes = [shapely.box(9, 50, 10.35, 50.08), shapely.box(10.35, 50, 11, 50.08)]
    borders = DISTRICTS.set_geometry(boxes, crs=DISTRICTS.crs)
    result = run(table=TABLE.assign(country=country), **YEAR)
    entry = ledger(result)
    due = {"CZ": entry["remainder"] * share_of_cz}
    due["DE"] = entry["gridded"] - due["CZ"]
    due = {code: kg for code, kg in due.items() if kg}
    result.export("ceip", tmp_path / "ceip.txt", countries=borders)
    rows = pd.read_csv(tmp_path / "ceip.txt", sep=";", comment="#", header=None)
    found = rows[rows[3] == "PM10"].groupby(0)[7].sum() * 1000
    assert found.to_dict() == pytest.approx(due, rel=1e-6)
    result.export("nfr", tmp_path / "nfr.csv", countries=borders)
    rows = pd.read_csv(tmp_path / "nfr.csv").groupby("Country")
    assert (rows["PM10 [kt]"].sum() * 1e6).to_dict() == pytest.approx(due, rel=1e-6)
    assert rows["Other activity (specified)"].first().sum() == pytest.approx(108)


@pytest.mark.parametrize("extent", [None, (10, 50, 10.2, 50.1), (10.3, 50, 10.4, 50.1)])
def test_a_year_of_hours_gives_the_gridded_mass(tmp_path, extent):
    result = run(extent=extent, **YEAR)
    kg = hourly_kg(result, tmp_path, cells=True, timezone="Europe/Berlin").sum("time")
    assert kg.to_numpy() == pytest.approx(result.grid.PM10.to_numpy(), rel=1e-6, abs=1e-9)


def test_each_road_type_follows_the_profile_of_that_road_class(tmp_path):
    rows = pd.concat([SLOW_CARS.assign(road_type=name) for name in ("Urban", "rural")])
    factors = {"hour": range(24), "factor": np.arange(24) == 7}
    week = pd.DataFrame(factors).astype(int).assign(road_class="urban")
    result = run(roads((0, 0)), rows, **YEAR)
    kg = in_the_east(result, tmp_path, profile="flat", week_profile=week, **DAY)
    a_day = 0.75 * pm10(SLOW_CARS) / 365
    assert kg == pytest.approx(a_day / 24 + a_day * factors["factor"], rel=1e-6)


def test_it_has_no_periods_though_the_links_have(tmp_path):
    network = roads(hdv_share=0).rename(columns={"aadt": "aadt_day"}).assign(aadt_night=0)
    result = run(network, SLOW_CARS, periods={"day": (6, 22), "night": (22, 6)}, **YEAR)
    without = run(roads(hdv_share=0), SLOW_CARS, **YEAR)
    due = in_the_east(without, tmp_path, **DAY)
    assert in_the_east(result, tmp_path, **DAY) == pytest.approx(due, rel=1e-6)
    year = hourly_kg(result, tmp_path, timezone="UTC").sum()
    assert year == pytest.approx(ledger(result)["gridded"], rel=1e-6)


def test_its_studs_keep_to_their_season(tmp_path):
    studs = run(roads((0, 0)), SLOW_CARS.assign(studded_share=0.2), studded_multiplier=30, **YEAR)
    kg = hourly_kg(studs, tmp_path, profile="flat", timezone="UTC")
    assert kg["2019-07-01 12:00"] == pytest.approx(pm10(SLOW_CARS) / 8760, rel=1e-6)
    due = pm10(SLOW_CARS.assign(studded_share=0.2), studded_multiplier=30)
    assert kg.sum() == pytest.approx(due, rel=1e-6)


def test_measured_speeds_replace_its_own(tmp_path):
    time = pd.date_range(DAY["start"], periods=24, freq="h")
    series = write_table(tmp_path / "series.csv", time=time, count=100, speed_kmh=80)
    result = run(roads((0, 0)), SLOW_CARS, **YEAR)
    kg = hourly_kg(result, tmp_path, profile="flat", series=series, **DAY)
    assert kg.sum() == pytest.approx(pm10(SLOW_CARS.assign(speed_kmh=80)) / 365, rel=1e-6)


@pytest.mark.parametrize("format", ["wrfchem", "cmaq"])
def test_chemistry_models_get_it(tmp_path, format):
    wrf_domain(wrf := tmp_path / "wrfinput_d01", lon=10.2, size_m=10_000)
    lambert = "' '\n'LAM'\n2 30 60 10 10 50\n' '\n'G'\n'LAM' -9e3 -9e3 9e3 9e3 6 4 1\n' '\n"
    (tmp_path / "GRIDDESC").write_text(lambert)
    result = run(grid=wrf if format == "wrfchem" else f"{tmp_path / 'GRIDDESC'}:G", **YEAR)
    receipt = export(result._data, format, tmp_path / "out", profile="flat", **DAY)
    entry = ledger(result, "PM2_5")
    due = (entry["links"] + entry["remainder"]) / 365
    assert receipt.mass["PM2_5"] == pytest.approx([due] * 2, rel=1e-5)


@pytest.mark.parametrize("format", ["aermod", "gral", "adms", "uemep", "links"])
def test_formats_of_roads_leave_it_out_and_say_so(stored, tmp_path, format):
    name = {"links": "out.csv", "adms": "out.spt"}.get(format, "out.txt")
    options = {"uemep": DAY, "links": {"unit": "kg/year"}}.get(format, {})
    receipt = export(stored._data, format, tmp_path / name, **options)
    assert any("without the remainder" in text for text in receipt.warnings)
    assert not receipt.mismatches()
    if format != "uemep":
        assert receipt.mass["PM10"][0] == pytest.approx(ledger(stored)["links"], rel=1e-4)


def test_hotspots_leave_it_out_and_say_so(stored):
    found = stored.hotspots(percentile=0.1)
    assert found.clusters.kg.tolist() == pytest.approx([stored.links.PM10[0]])
    assert (found.clusters.peak_lon[0], found.clusters.peak_lat[0]) == pytest.approx(WEST)
    assert [text[:35] for text in found.warnings] == ["Hotspots are without the remainder,"]
    cut = run(extent=(10, 50, 10.2, 50.1)).hotspots()
    assert not any("Clusters lack" in text for text in cut.warnings)


def test_the_report_shows_the_two_apart(stored):
    page = (stored.folder / "report.html").read_text()
    table = page.partition('id="remainder"')[2].partition("</table>")[0]
    buses = pm10(TABLE[TABLE.vehicle == "bus"].assign(vehicle_km=1.625e6))
    for text in ("<td>10.8</td>", "<td>69.2</td>", "<td>93</td>", f"<td>{buses:.0f}</td>"):
        assert text in table


def test_edited_shares_are_noticed(stored, tmp_path):
    stored.save(folder := tmp_path / "copy")
    cells = pd.read_parquet(folder / "cells.parquet")
    cells.assign(remainder_share=cells.remainder_share / 2).to_parquet(folder / "cells.parquet")
    with pytest.raises(rw.InputError, match="shares of the remainder do not add up"):
        rw.open_result(folder).hotspots()


@pytest.mark.parametrize("grid", ["emep", "eea:1000", "wrf"])
def test_france_has_the_tables_mileage_and_loses_nothing(tmp_path, grid):
    """The roads are real. The table and the proxy are synthetic, but of France's size."""
    network = shared("data/france-tmja/tmja-2019.csv")
    if grid == "wrf":
        wrf_domain(grid := tmp_path / "wrfinput_d01", 1, 46.5, 2.5, 45, 15_000, (90, 90))
    table = TABLE.assign(vehicle_km=TABLE.vehicle_km * 5500)
    towns = shapely.buffer(shapely.points([(2.35, 48.85), (4.85, 45.75), (-4.4, 48.4)]), 0.3)
    proxy = gpd.GeoDataFrame({"people": [10, 2, 0.3]}, geometry=towns, crs="EPSG:4326")
    config = ROOT / "examples" / "real-networks" / "france-tmja.toml"
    options = {"remainder": table, "proxy": proxy, "proxy_column": "people", "skip_invalid": True}
    result = rw.run(network, config=config, grid=grid, year=2019, **options)
    left = result.record["remainder"]["vehicle_km_by_class"]
    for name, km in table.groupby("vehicle").vehicle_km.sum().items():
        on_links = result.links[f"aadt_{name}"] @ result.links.length_km * 365
        assert on_links + left[name] == pytest.approx(km, rel=1e-9)
    entry = ledger(result)
    assert entry["outside"] == 0
    due = result.links.PM10.sum() + entry["remainder"]
    assert result.grid.PM10.sum().item() == pytest.approx(due, rel=1e-9)
