"""Each kind of grid, against check values from its definition."""

import re

import netCDF4
import numpy as np
import pyproj
import pytest
import rasterio
from support import links, occupied, shared, streets

import roadwear as rw
from roadwear.geometry.crs import to_lonlat
from roadwear.gridding.definitions import resolve_grid

GRIDDESC = """' '
'LAM' ! a comment
  2, 30.0D0, 60.0D0, -100.0D0, -100.0D0, 40.0D0
' '
'M_32'
'LAM'  544000.0 -992000.0 32.D3 32.D3 38 38 1
' '
"""


def cell_of(lon, lat, grid, **options):
    frame = links([(lon, lat), (lon + 1e-7, lat)], kg=1.0)
    return rw.rasterise(frame, grid, columns="kg", **options).kg


def lonlat_of_centres(grid):
    return to_lonlat(grid.crs, *np.meshgrid(*grid.centres()))


def test_emep():
    field = cell_of(10.05, 50.05, "emep", extent="full")
    assert field.shape == (520, 1200)
    assert field[200, 400].item() == pytest.approx(1)
    assert (field.lon[0], field.lat[0]) == (-29.95, 30.05)


def test_cams():
    field = cell_of(10.05, 50.01, "cams", extent="full")
    assert field.shape == (840, 900)
    assert occupied(field) == pytest.approx({(10.05, 50.025): 1})


@pytest.mark.parametrize(
    ("lon", "lat", "i", "j"), [(10, 60, 51, 63), (0, 50, 54, 37), (16.37, 48.21, 76, 50)]
)
def test_emep50(lon, lat, i, j):
    field = cell_of(lon, lat, "emep50", extent="full")
    assert field.shape == (159, 132)
    assert field[j - 1, i - 1].item() == pytest.approx(1)


def test_eea():
    assert occupied(cell_of(16.37, 48.21, "eea:1000")) == pytest.approx({(4_793_500, 2_808_500): 1})


def test_extent_snaps_outward():
    assert resolve_grid("EPSG:25832:100", "150,-20,310,100").bounds == (100, -100, 400, 100)


def test_grid_file_fixes_the_extent(tmp_path):
    path = tmp_path / "grid.toml"
    path.write_text("crs=4326\nwest=9.95\nsouth=50\ncell_size=[0.1, 0.2]\ncolumns=3\nrows=2")
    field = cell_of(10.1, 50.3, path)
    assert field.values.round(9).tolist() == [[0, 0, 0], [0, 1, 0]]


def test_raster_to_match(tmp_path):
    transform = rasterio.Affine(30, 0, 4_320_965, 0, -20, 3_210_025)
    profile = {"width": 4, "height": 3, "count": 1, "dtype": "uint8", "crs": "EPSG:3035"}
    rasterio.open(tmp_path / "a.tif", "w", transform=transform, **profile).close()
    field = cell_of(10, 52, tmp_path / "a.tif")
    assert field.shape == (3, 4)
    assert occupied(field) == pytest.approx({(4_321_010, 3_209_995): 1})


def test_griddesc(tmp_path):
    (tmp_path / "GRIDDESC").write_text(GRIDDESC)
    lon, lat = lonlat_of_centres(resolve_grid(f"{tmp_path}/GRIDDESC:M_32"))
    assert (lon[0, 0], lat[0, 0]) == pytest.approx((-94.10504, 30.86599), abs=1e-5)
    with pytest.raises(rw.InputError, match="M_32"):
        resolve_grid(f"{tmp_path}/GRIDDESC:M_33")


def test_real_griddesc():
    path = shared("data/cmaq/GRIDDESC")
    assert resolve_grid(f"{path}:12US1").bounds == (-2556000, -1728000, 2952000, 1860000)
    assert lonlat_of_centres(resolve_grid(f"{path}:108NHEMI2"))[1][93, 93] == pytest.approx(90)


@pytest.mark.parametrize("name", ["wrfinput_d01", "wrfinput_d02", "wrfinput_for_testing.nc"])
def test_wrf_centres_match_the_file(name):
    path = shared(f"data/wrf/{name}")
    with netCDF4.Dataset(path) as dataset:
        stored = [np.squeeze(dataset[key][:]).astype(float) for key in ("XLONG", "XLAT")]
    gap_m = pyproj.Geod(ellps="WGS84").inv(*lonlat_of_centres(resolve_grid(path)), *stored)[2]
    assert gap_m.max() < 5


@pytest.mark.parametrize("grid", ["emep", "eea:1000", "EPSG:3857:1000", "EPSG:32636:1000"])
def test_cell_area_is_the_area_on_the_ground(grid):
    dataset = rw.run(streets(1), grid=grid).grid
    y, x = (dataset[f"{name}_bnds"].values[0] for name in dataset.PM10.dims)
    along, flat = np.linspace(0, 1, 50, endpoint=False), np.zeros(50)
    east = x[0] + np.diff(x) * np.r_[along, flat + 1, 1 - along, flat]
    north = y[0] + np.diff(y) * np.r_[flat, along, flat + 1, 1 - along]
    to_degrees = pyproj.Transformer.from_crs(dataset.crs.attrs["crs_wkt"], 4326, always_xy=True)
    area, _ = pyproj.Geod(ellps="WGS84").polygon_area_perimeter(*to_degrees.transform(east, north))
    assert dataset.cell_area[0, 0].item() == pytest.approx(area, rel=1e-6)


@pytest.mark.parametrize(
    ("grid", "extent", "message"),
    [
        ("emepp", None, "Did you mean emep"),
        ("eea:0", None, "above zero"),
        ("EPSG:4326:100", None, "counts in degrees"),
        ("EPSG:999999:100", None, "not a coordinate system"),
        ("eea:100", "full", "has no edges"),
        ("emep", "11,50,10,51", "west below east"),
    ],
)
def test_bad_grids(grid, extent, message):
    with pytest.raises(rw.InputError, match=message):
        resolve_grid(grid, extent)


def griddesc(folder, projection, corner="0 0", cells="30000 30000 199 199"):
    (folder / "GRIDDESC").write_text(f"' '\n'P'\n{projection}\n' '\n'G'\n'P' {corner} {cells} 1\n")
    return folder / "GRIDDESC"


@pytest.mark.parametrize("sign", [1, -1])
def test_a_polar_griddesc_is_measured_from_the_pole(tmp_path, sign):
    # Snyder (1987), equations 21-5 to 21-11, on the models' sphere and true at 76°.
    radius_m = 6_370_000 * (1 + np.sin(np.radians(76))) * np.tan(np.radians(45 - 64.18 / 2))
    turn = np.radians(-51.72 + 68)
    x, y = radius_m * np.sin(turn), -sign * radius_m * np.cos(turn)
    south = -4_526_051 if sign > 0 else 0
    path = griddesc(tmp_path, f"6 {sign} {76 * sign} -68 -68 {76 * sign}", f"-2985000 {south}")
    cell = np.argwhere(cell_of(-51.72, 64.18 * sign, path).values).tolist()
    assert cell == [[(y - south) // 30_000, (x + 2_985_000) // 30_000]]
    assert sign < 0 or cell[0][0] + 1 == 59  # the row, from 1, in which the I/O API has Nuuk


@pytest.mark.parametrize(
    ("projection", "mended", "place"),
    [
        ("2 30 60 -100 -90 40", "2 30 60 -100 -100 40", (-90, 40)),
        ("7 0 0 10 10 5", "7 0 0 10 10 0", (10, 5)),
        ("5 32 0 0 500000 1000", "5 32 0 0 0 0", (9, 1000 / 0.9996 / 110_574.3)),
    ],
)
def test_an_offset_that_tools_disagree_on_is_refused_with_a_way_out(
    tmp_path, projection, mended, place
):
    with pytest.raises(rw.InputError, match="could be in two places") as caught:
        resolve_grid(griddesc(tmp_path, projection, corner="-15000 -15000"))
    corner = " ".join(re.findall(r"ORIG to (-?[\d]+\.\d+)", str(caught.value)))
    lon, lat = lonlat_of_centres(resolve_grid(griddesc(tmp_path, mended, corner)))
    assert (lon[0, 0], lat[0, 0]) == pytest.approx(place, abs=1e-6)


def test_a_polar_result_of_0_1_0_is_not_exported_to_the_wrong_cells(tmp_path):
    path = griddesc(tmp_path, "6 1 76 -68 -68 76", "-2985000 -4526051")
    rw.run(links([(-51.72, 64.18), (-51.719, 64.18)]), grid=path, output=tmp_path / "out")
    hour = {"start": "2024-01-01", "end": "2024-01-01T01", "timezone": "UTC"}
    rw.open_result(tmp_path / "out").export("cmaq", tmp_path / "right", **hour)
    record = tmp_path / "out" / "run.json"
    record.write_text(record.read_text().replace("+y_0=0.0", "+y_0=1541042.5"))
    with pytest.raises(rw.InputError, match=r"from the pole\. Run again"):
        rw.open_result(tmp_path / "out").export("cmaq", tmp_path / "wrong", **hour)
    with pytest.warns(rw.RoadwearWarning, match="from the pole"):
        rw.open_result(tmp_path / "out").export("csv", tmp_path / "cells.csv")
    with pytest.raises(rw.InputError, match="from the pole"):
        rw.compare(tmp_path / "out", rw.run(links([(-51.72, 64.18), (-51.7, 64.18)]), grid=path))
