"""Hourly fluxes, as xarray, CDO, GDAL and the CF checker read them."""

import shlex
import tracemalloc

import numpy as np
import pyproj
import pytest
import rasterio
import xarray as xr
from grid_models import TOWN_CENTRE, cdo, emitting, export, hourly_kg, one_hour_a_day, refusal, stub
from support import TOWN, assert_cf_compliant, cli, links, total

import roadwear as rw
from roadwear.export import size

DAY = {"start": "2024-07-01", "end": "2024-07-02", "timezone": "Europe/Berlin"}
DAY_FLAGS = [word for key, value in DAY.items() for word in (f"--{key}", value)]


def test_a_kg_an_hour_in_a_square_km(tmp_path):
    emitting(1, stub(), grid="eea:1000").export("hourly", tmp_path / "h.nc", profile="flat", **DAY)
    with xr.open_dataset(tmp_path / "h.nc") as dataset:
        assert dataset.PM10.attrs["units"] == "kg m-2 s-1"
        np.testing.assert_allclose(dataset.PM10 * 1e9, 0.2778, atol=5e-5)
        assert list(dataset.time_bnds[-1].dt.strftime("%d %H")) == ["01 23", "02 00"]


@pytest.mark.parametrize("grid", ["emep", "eea:1000", "emep50"])
def test_is_cf_compliant(tmp_path, grid):
    result = rw.run(TOWN, grid=grid, pollutants=["PM10", "PM2_5", "BC_PM2_5", "OC_PM10", "PN10"])
    result.export("hourly", tmp_path / "h.nc", **DAY)
    assert_cf_compliant(tmp_path / "h.nc")


@pytest.fixture(scope="module")
def lone_link(tmp_path_factory):
    """24 kg at 08-09 local time, 06-07 UTC, off the middle of a grid of 5 × 4 cells."""
    folder = tmp_path_factory.mktemp("lone")
    result = emitting(1, stub(), extent="9.9,49.8,10.4,50.2", pollutants=["PM10"])
    result.export("hourly", folder / "h.nc", **DAY, **one_hour_a_day(folder, 8))
    return folder / "h.nc"


def test_cdo_finds_the_total_the_place_and_the_hour(lone_link):
    (kg,) = cdo("outputf,%.9g", "-mulc,3600", "-timsum", "-fldint", "-selname,PM10", lone_link)
    assert float(kg) == pytest.approx(24, rel=1e-6)
    words = cdo("outputtab,nohead,date,time,lon,lat,value", "-selname,PM10", lone_link)
    rows = [row[:4] for row in np.reshape(words, (-1, 5)).tolist() if float(row[4])]
    assert rows == [["2024-07-01", "06:00:00", "10.05", "50.05"]]


def test_gdal_finds_the_place_and_the_hour(lone_link):
    with rasterio.open(f"netcdf:{lone_link}:PM10") as raster:
        assert np.argwhere(raster.read()).tolist() == [[6, *raster.index(*TOWN_CENTRE)]]


def test_a_grid_of_several_chunks_keeps_each_cell_in_place(tmp_path):
    starts = [(4_300_050, 3_000_050), (4_360_050, 3_000_050), (4_310_050, 3_110_050)]
    frame = links(*([(x, y), (x + 10, y)] for x, y in starts), crs=pyproj.CRS(3035), aadt=[1, 2, 4])
    result = rw.run(frame, grid="eea:100")
    kg = hourly_kg(result, tmp_path, cells=True, profile="flat", **DAY | {"end": "2024-07-01T02"})
    np.testing.assert_allclose(kg[1] * 8760, result.grid.PM10, rtol=1e-6)


def test_a_year_sums_to_each_cell_and_a_day_is_cut_from_it(tmp_path):
    scenario = tmp_path / "scenario.toml"
    scenario.write_text('[[measure]]\nkind = "reduction"\nsource = "brake"\npercent = 40\n')
    options = {"grid": "eea:500", "year": 2024, "pollutants": ["Cu_PM10"], "scenario": scenario}
    result = rw.run(TOWN, output=tmp_path / "out", report=False, **options)
    year = hourly_kg(result, tmp_path, "Cu_PM10", cells=True, timezone="Europe/Berlin")
    np.testing.assert_allclose(year.sum("time"), result.grid.Cu_PM10, rtol=1e-6)
    day = hourly_kg(result, tmp_path, "Cu_PM10", cells=True, **DAY)
    xr.testing.assert_equal(day, year.sel(time="2024-07-01"))


def test_the_receipt_leaves_out_what_is_outside_the_grid(tmp_path):
    frame = links([(10.05, 50.05), (10.15, 50.05)])
    result = rw.run(frame, extent="10,50,10.1,50.1", year=2023, pollutants=["PM10"])
    receipt = export(result, "hourly", tmp_path / "h.nc", timezone="UTC")
    assert receipt.mass["PM10"] == pytest.approx([total(result, "PM10") / 2] * 2)
    assert "outside the grid" in receipt.text()


def test_memory_does_not_grow_with_the_hours(town, tmp_path):
    def peak(end):
        tracemalloc.start()
        export(town, "hourly", tmp_path / f"{end}.nc", **DAY | {"end": end}, pollutants="PM10_tyre")
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    # The dense field of the longer span alone is 80 MB.
    assert peak("2024-12-20") < peak("2024-07-15") + 5e6


def test_the_size_is_announced(town, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(size, "LARGE_BYTES", 1e6)
    town.export("hourly", tmp_path / "h.nc", **DAY | {"end": "2024-07-08"})
    announced_mb = float(caplog.messages[0].split()[2])
    assert announced_mb == pytest.approx((tmp_path / "h.nc").stat().st_size / 1e6, rel=0.2)


def test_settings_come_from_the_config(town, tmp_path):
    one_hour_a_day(tmp_path, 8)
    (tmp_path / "study.toml").write_text(
        '[export]\ntimezone = "Asia/Tokyo"\nweek_profile = "week.csv"\nholidays = [2024-07-01]\n'
        "start = 2024-07-01\nend = 2024-07-02T09:00:00+09:00\n"
    )
    kg = hourly_kg(town, tmp_path, config=tmp_path / "study.toml")
    assert list(kg.index.hour[kg > 0]) == [23]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (DAY_FLAGS[:4], "Add --timezone"),
        (DAY_FLAGS[4:], "--year YYYY"),
        ([*DAY_FLAGS, "--end", "2024-06-30"], "--start 2024-07-01T00:00Z --end 2024-07-02T00:00Z"),
        ([*DAY_FLAGS, "--end", "2124-01-01"], "the limit is 100,000"),
        ([*DAY_FLAGS, "--start", "01/07/2024"], "Write a time such as"),
        ([*DAY_FLAGS, "--start", "2024-07-01T00:00+05:30"], "such as 2024-06-30T18:00Z"),
        ([*DAY_FLAGS, "--timezone", "Berlin"], "Did you mean Europe/Berlin?"),
        ([*DAY_FLAGS, "--pollutants", "Cu_PM10"], "Run again: roadwear run"),
        ([*DAY_FLAGS, "--wet-multiplier", "2"], "without --rain"),
        ([*DAY_FLAGS, "--wet-multiplier", "-1"], "Give a number from 0"),
        ([*DAY_FLAGS, "--studded-season", "31-10/15-04"], "MM-DD/MM-DD"),
        ([*DAY_FLAGS, "--profile", "uk"], "'default', 'tno' or 'flat'"),
    ],
)
def test_refusals(town, tmp_path, words, message):
    assert message in refusal("export", town.folder, "hourly", "-o", tmp_path / "h.nc", *words)
    assert not any(tmp_path.iterdir())


def test_a_profile_is_never_replaced(town, tmp_path):
    options = one_hour_a_day(tmp_path, 8)
    with pytest.raises(rw.InputError, match="would replace the input"):
        town.export("hourly", options["week_profile"], overwrite=True, **DAY, **options)


def test_links_that_are_missing_or_edited_are_refused(tmp_path):
    with pytest.raises(rw.InputError, match='links="parquet"'):
        rw.run(stub(), links="none").export("hourly", tmp_path / "h.nc", **DAY)
    for name, aadt in (("a", 100), ("b", 200)):
        rw.run(stub(aadt=aadt), output=tmp_path / name, report=False)
    (tmp_path / "b" / "links.gpkg").replace(tmp_path / "a" / "links.gpkg")
    words = ["export", tmp_path / "a", "hourly", "-o", tmp_path / "h.nc", *DAY_FLAGS]
    assert "changed after the run" in refusal(*words)


def test_an_option_of_another_format_gets_a_warning(town, tmp_path):
    done = cli("export", town.folder, "csv", "-o", tmp_path / "a.csv", "--start", "2024-01-01")
    assert "The format csv has no use for --start." in done.stderr


@pytest.mark.parametrize("options", [{"extent": "11,50,11.2,50.2"}, {}])
def test_a_grid_without_traffic_is_all_zero(tmp_path, options):
    frame = links([(10.01, 50.05), (10.02, 50.05)], [(11.05, 50.05), (11.06, 50.05)], aadt=[9, 0])
    result = rw.run(frame if options else frame[1:], **options)
    assert list(hourly_kg(result, tmp_path, **DAY)) == [0] * 24


@pytest.mark.parametrize(
    "options", [[], ["--extent", "9,49,11,51"], ["--grid", "EPSG:4326:0.01"]], ids=str
)
def test_a_cropped_lon_lat_grid_draws_a_warning_whose_remedy_works(tmp_path, options):
    stub().to_file(tmp_path / "roads.gpkg")
    folder = tmp_path / "out"
    cli("run", tmp_path / "roads.gpkg", "-o", folder, "--pollutants", "PM10_tyre", *options)
    words = ["export", folder, "hourly", "-o", tmp_path / "h.nc", "--overwrite", *DAY_FLAGS]
    (warning,) = cli(*words).stderr.splitlines()
    assert "HEMCO" in warning
    assert cli(*shlex.split(warning.partition("Run again: roadwear")[2])).exit_code == 0
    done = cli(*words)
    assert done.exit_code == 0 and not done.stderr


def test_a_projected_grid_draws_no_such_warning(town, tmp_path):
    assert (
        "HEMCO"
        not in cli("export", town.folder, "hourly", "-o", tmp_path / "h.nc", *DAY_FLAGS).output
    )
