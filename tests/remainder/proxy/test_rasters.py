"""Rasters as they are published, and as they go wrong."""

import zipfile

import numpy as np
import pytest
import rasterio
import shapely
from proxies import (
    KM_PIXELS,
    MOLLWEIDE,
    NORTH,
    WEST,
    by_cell,
    by_km,
    frame_of,
    km_box,
    shares_of,
    write_raster,
)
from pytest import approx
from rasterio.transform import Affine

from roadwear.errors import InputError
from roadwear.files.paths import InMemory
from roadwear.remainder.proxy import raster

ONE_AND_THREE = {(0, -1): 0.25, (2, -1): 0.75}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "people.tif"


@pytest.mark.parametrize(
    ("kind", "gap", "nodata"),
    [
        ("float32", -200, -200),
        ("float32", np.nan, None),
        ("float32", np.nan, np.nan),
        ("float32", -1.1, -1.1),
        ("float32", -3.4e38, -3.4e38),
        ("uint8", 255, 255),
        ("int16", -1, -1),
    ],
)
def test_no_data_has_no_weight(path, kind, gap, nodata):
    shares = shares_of(write_raster(path, np.array([[1, gap, 3]], kind), nodata=nodata))
    assert by_km(shares) == ONE_AND_THREE
    assert shares.files == [path] and not shares.warnings
    assert "count, not a density" in shares.notes[0]
    assert "all the proxy's weight of 4.0000" in shares.notes[1]


@pytest.mark.parametrize(
    ("kind", "code"),
    [("float32", -99999), ("float64", -200), ("float32", 3.4e38), ("int32", 2**31 - 1)],
)
def test_an_undeclared_code_is_no_data_and_is_told(path, kind, code):
    shares = shares_of(write_raster(path, np.array([[1, code, 3]], kind)))
    assert by_km(shares) == ONE_AND_THREE
    assert "are taken to have no data" in shares.notes[1]


def test_the_top_of_a_small_type_is_doubted(path):
    shares = shares_of(write_raster(path, np.array([[45, 255]], "uint8")))
    assert "85.0 % of the weight is in pixels with the highest value" in shares.warnings[0]


def test_scale_and_offset_apply_to_data_only(path):
    write_raster(path, np.array([[0, -9999, 4]], "int16"), nodata=-9999)
    with rasterio.open(path, "r+") as dataset:
        dataset.scales, dataset.offsets = [0.5], [1]
    assert by_km(shares_of(path)) == ONE_AND_THREE


@pytest.mark.parametrize("is_internal", [True, False])
def test_a_mask_is_no_data(path, is_internal):
    write_raster(path, [[1.0, 50, 3]])
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=is_internal), rasterio.open(path, "r+") as dataset:
        dataset.write_mask(np.array([[True, False, True]]))
    shares = shares_of(path)
    assert by_km(shares) == ONE_AND_THREE
    assert len(shares.files) == (1 if is_internal else 2)


def test_a_band_is_chosen_by_name_or_number(path):
    write_raster(path, [[[1.0, 1, 1]], [[1, 0, 3]]])
    with rasterio.open(path, "r+") as dataset:
        dataset.descriptions = ["Jobs", "All residents"]
    assert by_km(shares_of(path, column="all_residents")) == ONE_AND_THREE
    assert by_km(shares_of(path, column="2")) == ONE_AND_THREE
    with pytest.raises(
        InputError, match=r"2 bands: Jobs, All residents\. Choose one with --proxy-c"
    ):
        shares_of(path)
    with pytest.raises(InputError, match="unknown band 'people'"):
        shares_of(path, column="people")


def test_south_up(path):
    write_raster(path, [[1.0], [3]], Affine(1000, 0, WEST, 0, 1000, NORTH))
    assert by_km(shares_of(path)) == {(0, 0): 0.25, (0, 1): 0.75}


def test_an_open_dataset_stays_open(path):
    with rasterio.open(write_raster(path, [[1.0, 0, 3]])) as dataset:
        shares = shares_of(InMemory(dataset, "proxy"))
        assert not dataset.closed
    assert by_km(shares) == ONE_AND_THREE and shares.files == []
    with pytest.raises(InputError, match="a rasterio dataset that is open"):
        shares_of(InMemory(dataset, "proxy"))


def test_a_cut_pixel_keeps_its_inner_share_and_puts_it_inside(path):
    write_raster(path, [[10.0, 20, -5]])  # what lies outside is not looked at
    shares = shares_of(path, "eea:500", boundary=frame_of([km_box(0, -1, 1.5, 0)]))
    west = WEST // 500
    by_column = {(x - west, y % 2): share for (x, y), share in by_cell(shares).items()}
    assert by_column == approx({(x, y): (0.125, 0.125, 0.25)[x] for x in range(3) for y in (0, 1)})
    assert "weight of 20.000 within" in shares.notes[1] and "50.0 % of the total" in shares.notes[1]
    assert not shares.warnings


def test_overlapping_polygons_of_a_boundary_count_once(path):
    boundary = frame_of([km_box(0, -1, 0.75, 0), km_box(0.25, -1, 3, 0)])
    shares = shares_of(write_raster(path, [[1.0, 0, 3, 9]]), boundary=boundary)
    assert by_km(shares) == approx(ONE_AND_THREE)


@pytest.mark.parametrize("is_tiled", [True, False])
def test_only_the_boundarys_window_is_read(path, monkeypatch, is_tiled):
    write_raster(path, np.ones((1500, 1500), "uint8"), tiled=is_tiled, compress="deflate")
    read, windows = raster.Raster._read, []
    monkeypatch.setattr(raster.Raster, "_read", lambda s, w: windows.append(w) or read(s, w))
    islands = frame_of([km_box(10, -12, 12, -10), km_box(1400, -1402, 1402, -1400)])
    assert len(shares_of(path, boundary=islands).cells.keys) == 8
    assert sum(window.columns * window.rows for window in windows) < 20


def test_a_raster_that_ends_within_the_boundary_is_doubted(path):
    shares = shares_of(write_raster(path, [[1.0]]), boundary=frame_of([km_box(0, -2, 2, 0)]))
    assert "does not reach 75.0 % of the area" in shares.warnings[0]


def test_a_rectangle_of_a_larger_map_is_doubted(path):
    (warning,) = shares_of(write_raster(path, np.ones((90, 90)))).warnings
    assert "seems to be a rectangle of a larger map" in warning
    assert not shares_of(path, boundary=frame_of([km_box(0, -90, 90, 0)])).warnings
    country = np.hypot(*np.indices((90, 90)) - 44.5) < 44.7
    assert country[0].any() and not shares_of(write_raster(path, country * 1.0)).warnings


def test_a_global_raster_with_pixels_off_the_earth(path):
    transform = Affine(100_000, 0, -18_100_000, 0, -100_000, 9_100_000)
    values = np.zeros((182, 362))
    values[0, 0], values[31, 185], values[91, 0] = 1, 2, 1  # in space, in Europe, across the rim
    write_raster(path, values, transform, MOLLWEIDE)
    assert shares_of(path, "emep").outside == approx(0.5)
    europe = frame_of([shapely.box(-10, 35, 30, 70)], crs=4326)
    assert shares_of(path, "emep", boundary=europe).outside == 0


def test_longitudes_from_0_to_360(path):
    values = np.zeros((1, 360))
    values[0, [0, 100, 359]] = 1, 50, 3
    write_raster(path, values, Affine(1, 0, 0, 0, -1, 51), "EPSG:4326")
    boundary = frame_of([shapely.box(-1, 50, 1, 51)], crs=4326)
    shares = shares_of(path, "EPSG:4326:1", boundary=boundary)
    assert by_cell(shares) == approx({(0, 50): 0.25, (-1, 50): 0.75})
    assert not shares.warnings


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([[0.0, np.nan]], {}, "is empty: every value is zero or no data"),
        ([[5.0, -1]], {}, "row 0 and column 1 holds -1, .* declare it"),
        ([[np.inf]], {}, "holds inf"),
        ([[1j]], {}, "complex numbers"),
        ([[1.0]], {"crs": None}, "no CRS or position"),
        ([[1.0]], {"crs": "EPSG:4326"}, "impossible in EPSG:4326"),
        ([[1.0]], {"transform": Affine(9, 0, 3e7, 0, -9, 3e7)}, "no place on the Earth"),
        ([[1.0]], {"crs": 'LOCAL_CS["site"]'}, "no place on the Earth"),
    ],
)
def test_bad_rasters_are_refused(path, values, options, message):
    with pytest.raises(InputError, match=message):
        shares_of(write_raster(path, values, **options))


@pytest.mark.parametrize("box", [km_box(1, -1, 2, 0), km_box(70, 0, 80, 9)])
def test_no_weight_within_the_boundary(path, box):
    with pytest.raises(InputError, match="has no weight within the boundary"):
        shares_of(write_raster(path, [[1.0, 0]]), boundary=frame_of([box]))


def test_too_many_pixels_are_refused_unless_a_boundary_leaves_few(path, monkeypatch):
    monkeypatch.setattr(raster, "MOST_PIXELS", 50)
    write_raster(path, np.ones((10, 10)))
    with pytest.raises(InputError, match=r"100 pixels to read; the limit is 50\. Give the country"):
        shares_of(path)
    assert len(shares_of(path, boundary=frame_of([km_box(0, -2, 2, 0)])).cells.keys) == 4


def test_a_download_that_is_packed_or_cut_short(path):
    write_raster(path, np.random.default_rng(0).random((99, 99)), KM_PIXELS, compress="deflate")
    with zipfile.ZipFile(path.with_suffix(".zip"), "w") as packed:
        packed.write(path, path.name)
    with pytest.raises(InputError, match=r"holds a GeoTIFF\. Unpack it"):
        shares_of(path.with_suffix(".zip"))
    path.write_bytes(path.read_bytes()[:30_000])
    with pytest.raises(InputError, match="not a GeoTIFF that can be read"):
        shares_of(path)


@pytest.mark.parametrize("name", ["other.vrt", "other.tif", "people.tif.msk", "people.tif.MSK"])
def test_a_file_that_points_elsewhere_is_not_opened(path, name):
    write_raster(path, [[1.0]])
    pointer = path.with_name(name)
    pointer.write_text(
        '<VRTDataset rasterXSize="1" rasterYSize="1"><SRS>EPSG:3035</SRS>'
        f"<GeoTransform>{WEST},1000,0,{NORTH},0,-1000</GeoTransform>"
        '<VRTRasterBand dataType="Byte" band="1"><SimpleSource>'
        f"<SourceFilename>{path}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )
    with pytest.raises(InputError, match=r"is not a (Geo)?TIFF"):
        shares_of(pointer if name.startswith("other") else path)
