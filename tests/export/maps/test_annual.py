"""The year's grid, as other programs read it."""

import geopandas as gpd
import pandas as pd
import pyproj
import pytest
import rasterio
from support import assert_cf_compliant, cli, links, total

import roadwear as rw

GRIDS = ["emep", "emep50", "cams", "eea:1000", "EPSG:25832:1000", "EPSG:3857:1000"]
LAYOUTS = {
    "scattered": [(10.053, 50.033), (11.253, 50.033), (10.053, 51.233)],
    "one row": [(10.053, 50.033), (10.253, 50.033)],
    "one column": [(10.053, 50.033), (10.053, 50.233)],
    "one cell": [(10.053, 50.033)],
}


def stubs(points):
    lines = ([(lon, lat), (lon + 1e-6, lat)] for lon, lat in points)
    return links(*lines, aadt=[1000, 2000, 4000][: len(points)])


# The checker misreads its own rule for Mercator, and asks for an attribute a letter.
@pytest.mark.parametrize("grid", [grid for grid in GRIDS if "3857" not in grid])
def test_grid_file_is_cf_compliant(tmp_path, grid):
    rw.run(stubs(LAYOUTS["scattered"]), grid=grid, output=tmp_path / "out", report=False)
    assert_cf_compliant(tmp_path / "out" / "grid.nc")


@pytest.mark.parametrize(
    ("grid", "layout"),
    [*((grid, "scattered") for grid in GRIDS), *(("emep", name) for name in list(LAYOUTS)[1:])],
)
def test_rasterio_finds_each_value_at_its_place(tmp_path, grid, layout):
    points = LAYOUTS[layout]
    result = rw.run(stubs(points), grid=grid, output=tmp_path / "out", report=False)
    result.export("geotiff", tmp_path / "a.tif", pollutants="PM10")
    for address in (f"netcdf:{tmp_path}/out/grid.nc:PM10", tmp_path / "a.tif"):
        with rasterio.open(address) as raster:
            to_grid = pyproj.Transformer.from_crs(4326, raster.crs, always_xy=True)
            found = [values[0] for values in raster.sample(to_grid.itransform(points))]
        assert found == pytest.approx(result.links.PM10.tolist(), rel=1e-6)


def test_geotiff_is_north_up_with_named_bands(tmp_path, town):
    done = cli("export", town.folder, "geotiff", "-o", tmp_path / "a.tif", "--pollutants", "PM2.5")
    assert "written" in done.stdout
    with rasterio.open(tmp_path / "a.tif") as raster:
        assert raster.transform.e == -100
        assert raster.descriptions == ("PM2_5", "PM2_5_tyre", "PM2_5_brake", "PM2_5_road")
        assert raster.read(1).sum() == pytest.approx(total(town, "PM2_5"), rel=1e-6)


def test_cells_and_csv(tmp_path):
    result = rw.run(stubs(LAYOUTS["scattered"]))
    result.export("cells", tmp_path / "a.gpkg")
    result.export("csv", tmp_path / "a.csv")
    cells, table = (
        gpd.read_file(tmp_path / "a.gpkg", layer="cells"),
        pd.read_csv(tmp_path / "a.csv"),
    )
    assert cells.contains(result.links.geometry).all()
    assert table.lon.tolist() == [10.05, 11.25, 10.05]
    for values in (cells.PM10, table["PM10 [kg/year]"]):
        assert values.tolist() == pytest.approx(result.links.PM10.tolist())


def test_missing_pollutant_gives_the_command_to_run(tmp_path, town):
    done = cli("export", town.folder, "csv", "-o", tmp_path / "a.csv", "--pollutants", "Cu_PM10")
    assert done.exit_code == 2
    assert "roadwear run" in done.stderr and "PM0_1,Cu_PM10" in done.stderr
