"""What must hold for any lines, on seeded random ones."""

import numpy as np
import pyarrow as pa
import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from support import links

import roadwear as rw
from roadwear.geometry.lines import decode, decode_with_shapely

X, Y = 4_321_000, 3_210_000
GRIDS = {
    "eea:100": (X - 400, Y - 400, X + 400, Y + 400),
    "EPSG:25832:70": (568_200, 5_761_100, 569_100, 5_762_000),
    "EPSG:4326:0.002": (9.994, 51.996, 10.006, 52.004),
}
# Multiples of 50 m put many vertices on edges and corners.
coordinate = st.one_of(st.integers(-12, 12).map(lambda n: 50.0 * n), st.floats(-600, 600))
paths = st.lists(st.tuples(coordinate, coordinate), min_size=2, max_size=5)


def random_lines(seed, count=25):
    random = np.random.default_rng(seed)
    steps = random.uniform(-150, 150, (count, 5, 2))
    vertices = np.array([X, Y]) + random.uniform(-300, 300, (count, 1, 2)) + steps.cumsum(axis=1)
    return vertices, random.uniform(1, 10, count)


def gridded(vertices, kg, grid):
    frame = links(*map(shapely.LineString, vertices), crs="EPSG:3035", kg=kg)
    return rw.rasterise(frame, grid, columns="kg", extent=GRIDS[grid])


@given(st.lists(paths, min_size=1, max_size=4), st.sampled_from(list(GRIDS)))
def test_mass_is_conserved(lines, grid):
    vertices = [np.array(path) + np.array([X, Y]) for path in [[(1, 1), (9, 9)], *lines]]
    field = gridded(vertices, 1.0, grid).kg
    assert field.min() >= 0
    assert field.sum() + field.attrs["outside"] == pytest.approx(len(vertices), rel=1e-12)


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("seed", range(3))
def test_reversing_reordering_and_splitting_change_nothing(seed, grid):
    vertices, _ = random_lines(seed)

    def pm10(lines):
        frame = links(*map(shapely.LineString, lines), crs="EPSG:3035")
        return rw.run(frame, grid=grid, extent=GRIDS[grid], pollutants="PM10").grid.PM10.values

    expected = pytest.approx(pm10(vertices), rel=1e-8, abs=1e-8)
    assert pm10(vertices[:, ::-1]) == expected
    assert pm10(np.random.default_rng(seed).permutation(vertices)) == expected
    assert pm10([*vertices[:, :3], *vertices[:, 2:]]) == expected


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("seed", range(2))
def test_cells_agree_with_a_shapely_overlay(seed, grid):
    vertices, kg = random_lines(seed, 10)
    dataset = gridded(vertices, kg, grid)
    crs = dataset.crs.attrs["crs_wkt"]
    to_grid = pyproj.Transformer.from_crs(3035, crs, always_xy=True).transform
    to_lonlat = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform
    geod = pyproj.Geod(ellps="WGS84")

    def ground_m(shape):
        return geod.geometry_length(shapely.transform(shape, to_lonlat, interleaved=False))

    y, x = (dataset[f"{name}_bnds"].values for name in dataset.kg.dims)
    boxes = shapely.box(x[:, 0], y[:, :1], x[:, 1], y[:, 1:])
    expected = np.zeros(boxes.shape)
    for line, amount in zip(vertices, kg, strict=True):
        dense = shapely.LineString(line).segmentize(5)
        line = shapely.transform(dense, to_grid, interleaved=False)
        for cell in zip(*np.nonzero(shapely.intersects(boxes, line)), strict=True):
            expected[cell] += amount * ground_m(line.intersection(boxes[cell])) / ground_m(line)
    assert dataset.kg.values == pytest.approx(expected, abs=2e-5 * kg.sum())


@given(st.lists(paths, min_size=1, max_size=5), st.booleans(), st.integers(0, 1))
def test_fast_decoding_equals_shapely(lines, as_multi, skipped):
    shapes = [
        shapely.MultiLineString([path]) if as_multi else shapely.LineString(path)
        for path in [lines[0], *lines]
    ]
    wkb = pa.array(shapely.to_wkb(shapes), pa.binary())[skipped:]
    fast, slow = decode(wkb)[0], decode_with_shapely(wkb)[0]
    for name in ("x", "y", "link", "joined"):
        assert np.array_equal(getattr(fast, name), getattr(slow, name))
