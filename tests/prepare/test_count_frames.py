"""Count points in memory are read like the same points in a file."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import roadwear as rw
from roadwear.files.paths import InMemory
from roadwear.prepare.counts import read_counts
from roadwear.settings.network import NetworkSettings

TABLE = pd.DataFrame(
    {
        "count_id": [5.0, 6.0, 5.0, 7.0],
        "year": [2020, 2020, 2019, 2020],
        "ref": pd.Categorical(["A1", None, "A1", "B2"]),
        "aadt": [1000, 1.234, 900, None],
        "longitude": [10.125, 10.25, 10.125, 10.5],
        "latitude": 50.125,
    }
)
POINTS = gpd.GeoDataFrame(
    TABLE.iloc[:, :4], geometry=gpd.points_from_xy(TABLE.longitude, TABLE.latitude, crs=4326)
)
NO_CRS = POINTS.set_crs(None, allow_override=True)


def read(content, year=2020, **options):
    return read_counts(InMemory(content, "counts"), NetworkSettings(**options), year)


@pytest.mark.parametrize("mark", [None, ","])
@pytest.mark.parametrize("as_index", [False, True])
@pytest.mark.parametrize("frame", [TABLE, POINTS], ids=["table", "points"])
def test_same_as_the_file_and_left_unchanged(tmp_path, frame, as_index, mark):
    path = tmp_path / ("counts.xlsx" if frame is TABLE else "counts.gpkg")
    frame.to_excel(path, index=False) if frame is TABLE else frame.to_file(path)
    frame = frame.set_index("count_id") if as_index else frame.set_axis([8, 3, 3, 1])
    before = frame.copy()
    counts = read(frame, decimal_mark=mark)
    of_file = read_counts(path, NetworkSettings(decimal_mark=mark), 2020)
    pd.testing.assert_frame_equal(counts.points, of_file.points)
    assert counts.points["count_id"].tolist() == ["5", "6", "7"]
    assert counts.points["aadt"].tolist()[:2] == [1000, 1.234]
    assert shapely.get_x(counts.places).tolist() == [10.125, 10.25, 10.5]
    assert (counts.other_years, counts.notes, counts.warnings) == (1, [], of_file.warnings)
    pd.testing.assert_frame_equal(frame, before)


def test_mapped_columns_and_a_named_crs():
    frame = pd.DataFrame({"E": [500_000], "N": [0], "DTV": [70], "note": ["new"]})
    counts = read(frame, None, columns={"x": "E", "y": "N", "aadt": "DTV"}, crs=32632)
    # The false easting of UTM zone 32 is on its central meridian.
    assert shapely.get_coordinates(counts.places)[0] == pytest.approx([9, 0])
    assert counts.notes == ["Columns of <counts DataFrame> that are not used: note."]
    assert shapely.get_y(read(NO_CRS, crs=4326).places).tolist() == [50.125] * 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (NO_CRS, "<counts GeoDataFrame> has no CRS"),
        (POINTS.set_geometry([shapely.box(0, 0, 1, 1)] * 4), "not single points"),
        (POINTS.assign(year=2020), "several rows for one point: count_id 5"),
        (POINTS[:0], "has no count points"),
        (TABLE[:0], "has no count points"),
        (TABLE.drop(columns="latitude"), "neither longitude and latitude nor x and y"),
        (TABLE.drop(columns="count_id").assign(aadt=[1, -1, 1, 1]), ": row 1"),
        (POINTS.geometry, "counts cannot be this GeoSeries. Give a path, a DataFrame"),
        ({"aadt": [1]}, "counts cannot be this dict. Give a path, a DataFrame"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(rw.InputError, match=message):
        read(content)
