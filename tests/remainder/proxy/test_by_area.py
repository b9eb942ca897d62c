"""Shares against overlays by shapely, and against arithmetic."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely
from proxies import (
    LAMBERT,
    MOLLWEIDE,
    by_cell,
    by_km,
    frame_of,
    km_box,
    misplaced,
    moved,
    overlaid,
    pixels_of,
    pixels_sized,
    place,
    shares_of,
    write_raster,
)
from pytest import approx
from rasterio.transform import Affine

from roadwear.errors import InputError
from roadwear.gridding.definitions import resolve_grid
from roadwear.gridding.grid import Window
from roadwear.remainder.proxy import pixels, placing, raster, sharing
from roadwear.remainder.proxy.coverage import coverage
from roadwear.remainder.proxy.shapes import rings_of

DATA = Path(__file__).parents[4] / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="needs ../shared/data")


def people(seed, shape):
    random = np.random.default_rng(seed)
    return random.lognormal(3, 1, shape) * (random.random(shape) < 0.7)


def blob(random, x, y, radius):
    """A ragged polygon with a hole and an island."""
    angle = np.linspace(0, 2 * np.pi, 11, endpoint=False) + random.random()
    reach = radius * random.uniform(0.4, 1, 11)
    land = shapely.Polygon(np.c_[x + reach * np.cos(angle), y + reach * np.sin(angle)])
    island = shapely.Point(x + 1.3 * radius, y).buffer(radius / 5, quad_segs=2)
    return land.difference(shapely.Point(x, y).buffer(radius / 4, quad_segs=2)).union(island)


@pytest.mark.parametrize("seed", range(30))
def test_coverage_is_that_of_shapely(seed):
    random = np.random.default_rng(seed)
    shapes = np.array([blob(random, *random.uniform(-6, 6, 2), size) for size in (0.1, 2, 9)])
    if seed % 2:  # edges along the cells' sides, and vertices on their corners
        shapes = shapely.from_wkb(shapely.to_wkb(shapely.set_precision(shapes[1:], 0.5)))
    window = Window(*random.integers(-9, 0, 2).tolist(), *random.integers(1, 15, 2).tolist())
    row, column = np.indices((window.rows, window.columns))
    x, y = column + window.column, row + window.row
    expected = shapely.area(
        shapely.intersection(shapes[:, None, None], shapely.box(x, y, x + 1, y + 1))
    )
    found, covered = np.zeros(expected.shape), coverage(rings_of(shapes, "EPSG:3035"), window)
    at = covered.shape, covered.row - window.row, covered.column - window.column
    np.add.at(found, at, covered.fraction)
    assert found == approx(expected, abs=1e-12)
    assert ((found > 0) == (expected > 1e-12)).all()


@pytest.mark.parametrize(
    ("crs", "size", "grid"),
    [
        (MOLLWEIDE, 100, "eea:1000"),
        (MOLLWEIDE, 1000, "emep"),
        (MOLLWEIDE, 10_000, f"{LAMBERT}:12000"),
        ("EPSG:4326", 1 / 120, "eea:500"),
        ("EPSG:4326", 1 / 120, "emep"),
        ("EPSG:4326", 0.25, "emep"),
        ("EPSG:3035", 1000, f"{LAMBERT}:3000"),
        ("EPSG:3035", 1000, "emep50"),
        ("EPSG:2263", 3000, "EPSG:32618:700"),  # in feet
    ],
)
def test_pixels_are_split_by_area(tmp_path, crs, size, grid):
    x, y = place(*((-74, 40.7) if crs == "EPSG:2263" else (5.47, 50.03)), crs)
    values, transform = people(1, (9, 8)), Affine(size, 0, x, 0, -size, y)
    shares = shares_of(write_raster(tmp_path / "p.tif", values, transform, crs), grid)
    expected = overlaid(pixels_of(values, transform, crs), resolve_grid(grid))
    assert misplaced(shares, *expected) < 2e-5


@pytest.mark.parametrize("seed", range(24))
def test_any_proxy_boundary_and_extent(tmp_path, seed):
    random = np.random.default_rng(seed)
    own, other, third = random.choice([MOLLWEIDE, "EPSG:4326", "EPSG:3035", LAMBERT], 3).tolist()
    lon, lat, size_m = random.uniform(0, 20), random.uniform(40, 65), 10 ** random.uniform(2, 4)

    def unit(crs):
        return size_m / 80_000 if crs == "EPSG:4326" else size_m

    boundary = None
    if seed % 3:
        boundary = frame_of([blob(random, *place(lon, lat, third), 4 * unit(third))], crs=third)
    if seed % 2:
        turned = np.reshape(Affine.rotation(random.choice([0, 30])), (3, 3))[:2, :2]
        steps = turned * [1, random.choice([1, -1])] * unit(own)
        corner = place(lon, lat, own) - steps @ [4, 4]
        values, transform = people(seed, (8, 8)), Affine(*np.c_[steps, corner].ravel())
        proxy = write_raster(tmp_path / "p.tif", values, transform, own)
        frame = pixels_of(values, transform, own)
    else:
        centres = place(lon, lat, own) + random.uniform(-2, 2, (4, 2)) * unit(own)
        shapes = [blob(random, x, y, random.uniform(0.2, 3) * unit(own)) for x, y in centres]
        proxy = frame = frame_of(shapes, random.uniform(1, 9, 4), own)
    grid = resolve_grid(f"{other}:{unit(other) * 10 ** random.uniform(-0.3, 0.7)}")
    if seed % 4 < 2:
        x, y = place(lon, lat, other)
        grid = grid.covering(grid.window_around(x, y, x + 2 * unit(other), y + 9 * unit(other)))
    shares = shares_of(proxy, grid, boundary=boundary)
    assert misplaced(shares, *overlaid(frame, grid, boundary)) < 1e-4


def test_a_large_polygon_is_even_on_the_ground_not_on_the_map():
    shares = by_cell(shares_of(frame_of([shapely.box(0, 40, 1, 70)], crs=4326), "EPSG:4326:10"))
    boxes = gpd.GeoSeries([shapely.box(0, lat, 1, lat + 10) for lat in (40, 50, 60)], crs=4326)
    areas = boxes.to_crs(6933).area
    assert list(shares.values()) == approx(list(areas / areas.sum()), rel=1e-6)


def test_a_fine_grid_under_pixels_has_no_slivers(tmp_path):
    shares = shares_of(write_raster(tmp_path / "p.tif", [[1.0, 0, 3]]), "eea:100")
    assert sorted(shares.cells.values[0]) == approx([0.0025] * 100 + [0.0075] * 100, rel=1e-12)


def test_the_grids_crs_in_other_words_has_no_slivers(tmp_path):
    crs = "+proj=laea +lat_0=52 +lon_0=10 +x_0=4321000 +y_0=3210000 +ellps=GRS80"
    shares = shares_of(write_raster(tmp_path / "p.tif", [[1.0, 0, 3]], crs=crs))
    assert by_km(shares) == {(0, -1): 0.25, (2, -1): 0.75}


def test_what_lies_beyond_the_extent_is_outside():
    extent = km_box(0, 0, 2, 1).bounds
    frame = frame_of(
        [km_box(1.5, 0, 2.5, 1), km_box(-4, 0, 1, 2), km_box(50, 0, 51, 1)], [2, 10, 8]
    )
    shares = shares_of(frame, extent=extent)
    assert by_km(shares) == approx({(0, 0): 1 / 20, (1, 0): 1 / 20}, rel=1e-6)


def test_a_proxy_wholly_beyond_the_grid_is_outside():
    shares = shares_of(frame_of([shapely.box(55, -21, 56, -20)], crs=4326), "emep")
    assert (len(shares.cells.keys), shares.outside) == (0, 1)


def test_a_speck_keeps_its_weight():
    frame = frame_of([km_box(0.5, 0.5, 0.5 + 1e-8, 0.5 + 1e-8), km_box(1, 0, 2, 1)], [1, 3])
    assert by_km(shares_of(frame)) == approx({(0, 0): 0.25, (1, 0): 0.75})


def test_a_polygon_across_the_antimeridian_stays_there():
    frame = frame_of([shapely.box(179.5, -17, 181.5, -16)], crs=4326)
    shares = by_cell(shares_of(frame, "EPSG:4326:1"))
    assert shares == approx({(179, -17): 0.25, (-180, -17): 0.5, (-179, -17): 0.25}, abs=0.004)


def test_pixels_across_the_antimeridian_stay_there(tmp_path):
    x, y = place(180, -16.5, 3460)
    transform = Affine(1000, 0, x - 10_300, 0, -1000, y)
    path = write_raster(tmp_path / "p.tif", np.ones((3, 20)), transform, "EPSG:3460")
    shares = by_cell(shares_of(path, "EPSG:4326:1"))
    assert shares == approx({(179, -17): 0.5, (-180, -17): 0.5})


def test_land_at_a_pole_that_the_map_cannot_show_is_outside():
    frame = frame_of([shapely.box(0, -90, 3, -89), shapely.box(9, 50, 9.1, 50.1)], [1, 3], 4326)
    assert shares_of(frame, f"{LAMBERT}:9000", extent="-9e4,-9e4,9e4,9e4").outside == approx(0.25)


def test_blocks_and_batches_change_nothing(tmp_path, monkeypatch):
    x, y = place(5.47, 50.03, MOLLWEIDE)
    transform, values = Affine(250, 0, x, 0, -250, y), people(2, (60, 70))
    strips = write_raster(tmp_path / "strips.tif", values, transform, MOLLWEIDE, compress="lzw")
    tiling = {"tiled": True, "blockxsize": 16, "blockysize": 16, "compress": "deflate"}
    tiles = write_raster(tmp_path / "tiles.tif", values, transform, MOLLWEIDE, **tiling)
    boundary = frame_of([shapely.Point(x + 9000, y - 7000).buffer(6000, 99)], crs=MOLLWEIDE)
    whole = shares_of(strips, boundary=boundary)
    monkeypatch.setattr(raster, "BLOCK_SIDE", 23)
    monkeypatch.setattr(raster, "_MOST_PIXELS_OF_A_STRIP", 600)
    monkeypatch.setattr(placing, "_MOST_VERTICES_AT_ONCE", 300)
    monkeypatch.setattr(sharing, "_MOST_PIECES_AT_ONCE", 500)
    for path, tolerance_m in ((strips, 1e-3), (tiles, 1e-3), (tiles, 0)):  # 0 projects each corner
        monkeypatch.setattr(pixels, "_TOLERANCE_M", tolerance_m)
        shares = shares_of(path, boundary=boundary)
        assert misplaced(shares, by_cell(whole)) < 1e-10
        assert shares.footprint.values == approx(whole.footprint.values)


@pytest.mark.parametrize("grid", ["eea:0.1", "eea:0.01"])
def test_too_many_cells_are_refused_before_any_is_cut(tmp_path, monkeypatch, grid):
    monkeypatch.setattr(sharing, "coverage", None)
    for proxy in (write_raster(tmp_path / "p.tif", [[1.0]]), frame_of([km_box(0, 0, 9, 9)])):
        with pytest.raises(InputError, match=r"more than 25,000,000 cells of grid eea:0\.\d+, wh"):
            shares_of(proxy, grid)


def test_the_limit_counts_only_cells_within_the_extent():
    extent = km_box(5, 5, 5.01, 5.01).bounds
    shares = shares_of(frame_of([km_box(0, 0, 10, 10)]), "eea:0.1", extent=extent)
    assert shares.cells.values[0] == approx([1e-10] * 10_000, rel=1e-5, abs=0)


def test_the_limit_holds_for_pixels_smaller_than_cells(tmp_path, monkeypatch):
    monkeypatch.setattr(sharing, "MOST_CELLS", 20)
    path = write_raster(tmp_path / "p.tif", np.ones((10, 10)), pixels_sized(0.5))
    with pytest.raises(InputError, match="more than 20 cells"):
        shares_of(path)


@needs_data
def test_belgium_on_emep():
    frame = gpd.read_file(DATA / "belgium" / "boundaries.gpkg")
    frame["people"] = [1.2, 6.7, 3.7, 17.5]
    assert misplaced(shares_of(frame, "emep"), *overlaid(frame, resolve_grid("emep"))) < 1e-5


@needs_data
@pytest.mark.parametrize(
    "name",
    [
        "wrfinput_d02",
        "geo_em_d01_polarstereo.nc",
        "geo_em_d03_mercator.nc",
        "geo_em.d04_lon-lat.nc",
    ],
)
def test_a_raster_over_the_corner_of_a_wrf_domain(tmp_path, name):
    grid = resolve_grid(DATA / "wrf" / name)
    corner = grid.covering(Window(grid.window.column, grid.window.row, 2, 2))
    box = moved(gpd.GeoSeries([shapely.box(*corner.bounds)], crs=grid.crs), MOLLWEIDE)
    west, south, east, north = box.total_bounds
    size = max(east - west, north - south) / 6
    transform, values = Affine(size, 0, west - 3 * size, 0, -size, north), people(3, (9, 9))
    shares = shares_of(write_raster(tmp_path / "p.tif", values, transform, MOLLWEIDE), grid)
    assert 0.1 < shares.outside < 0.95
    assert misplaced(shares, *overlaid(pixels_of(values, transform, MOLLWEIDE), grid)) < 5e-5
