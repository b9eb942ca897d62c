"""Polygons in memory are read like the same polygons in a file."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal
from support import KILOMETRE

import roadwear as rw
from roadwear.files.paths import InMemory
from roadwear.gis.polygons import read_polygons

BOW_TIE = shapely.Polygon([(0, 0, 5), (2, 2, 5), (2, 0, 5), (0, 2, 5)])
SQUARE = shapely.box(3, 0, 4, 1)
ZONES = gpd.GeoDataFrame(
    {"name": ["West", "East"], "code": [7, 3]}, geometry=[BOW_TIE, SQUARE], crs=4326
)
FORMS = {
    "plain": ZONES,
    "filtered and reversed": ZONES.set_axis([9, 4]),
    "named index": ZONES.set_index("name"),
    "two levels": ZONES.set_index(["name", "code"]),
    "other geometry name": ZONES.rename_geometry("outline"),
    "categories": ZONES.astype({"name": "category"}),
    "series": ZONES.geometry,
    "series by name": ZONES.set_index("name").geometry,
    "series of a dictionary": gpd.GeoSeries({"West": BOW_TIE, "East": SQUARE}, crs=4326),
}


def read(content):
    return read_polygons(InMemory(content, "zones"), "zones")


@pytest.mark.parametrize("form", FORMS)
def test_same_as_the_file_and_left_unchanged(tmp_path, form):
    given, before = FORMS[form], FORMS[form].copy()
    given.to_file(tmp_path / "zones.geojson")
    zones = read(given)
    of_file = read_polygons(tmp_path / "zones.geojson", "zones")
    assert_geodataframe_equal(zones, of_file, check_dtype=False)
    assert shapely.area(zones.geometry.to_numpy()).tolist() == [2, 1]
    assert not any(kind == "category" for kind in zones.dtypes)
    assert zones.attrs["files"] == []
    assert given.equals(before)
    assert given.attrs == {}


def test_an_index_that_is_also_a_column():
    assert read(ZONES.set_index("name", drop=False)).columns.tolist() == list(ZONES)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ZONES.set_crs(None, allow_override=True), "<zones GeoDataFrame> has no CRS.*set_crs"),
        (ZONES[:0], "has no rows"),
        (gpd.GeoSeries([SQUARE, KILOMETRE, None], crs=4326), "not a polygon in 2 rows.*: 1, 2"),
        (ZONES.to_crs(3857).set_crs(4326, allow_override=True), "impossible in EPSG:4326"),
        (ZONES.set_axis(["name", "name", "geometry"], axis=1), "two columns of one name"),
    ],
)
def test_the_checks_of_a_file(content, message):
    with pytest.raises(rw.InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "content", [SQUARE, [SQUARE], pd.DataFrame(ZONES), gpd.GeoDataFrame({"name": ["West"]}), 5]
)
def test_a_wrong_kind(content):
    message = f"zones cannot be this {type(content).__name__}. Give a path, a GeoSeries or a Geo"
    with pytest.raises(rw.InputError, match=message):
        read(content)
