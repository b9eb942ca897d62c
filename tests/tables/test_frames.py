"""DataFrames as people have them, through the one reader of tables."""

from datetime import date, datetime
from decimal import Decimal

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from roadwear.errors import InputError
from roadwear.files.paths import InMemory
from roadwear.tables.reading import read_table


def read(frame, *expected):
    return read_table(InMemory(frame, "counts"), "counts", expected)


def column(values, dtype=None):
    return read(pd.DataFrame({"a": pd.Series(values, dtype=dtype), "other": "x"}))


@given(st.lists(st.floats(allow_infinity=False)), st.sampled_from([float, object, "category"]))
def test_every_float_comes_back(values, dtype):
    values = [*values, 1.234, 5e-324, 1.7976931348623157e308]
    np.testing.assert_array_equal(column(values, dtype).numbers("a"), values)


@pytest.mark.parametrize(
    "dtype", [float, object, "Float64", "Int64", "category", "int64[pyarrow]", "Sparse[float]"]
)
def test_whole_numbers_are_written_whole_and_gaps_are_blank(dtype):
    assert column([2020.0, None, 1234567890123.0], dtype).text("a") == ["2020", "", "1234567890123"]


def test_long_ids_keep_every_digit():
    assert column([2**62 + 1, None], "Int64").text("a") == ["4611686018427387905", ""]


@pytest.mark.parametrize("dtype", ["float32", "Float32", "float[pyarrow]"])
def test_single_precision_is_read_as_it_prints(dtype):
    values = column([-99.9, 3e10, None], dtype).numbers("a")
    np.testing.assert_array_equal(values, [-99.9, 3e10, np.nan])


@pytest.mark.parametrize("dtype", [object, "string", "category", pd.ArrowDtype(pa.string())])
def test_text_is_trimmed_and_composed(dtype):
    cells = [" 007\N{NO-BREAK SPACE}", None, "e\N{COMBINING ACUTE ACCENT}"]
    assert column(cells, dtype).text("a") == ["007", "", "é"]


def test_a_stored_number_is_never_a_thousand():
    table = column([1.234, Decimal("12.500"), "0,5", pd.NA], object)
    np.testing.assert_array_equal(table.numbers("a"), [1.234, 12.5, 0.5, np.nan])
    assert read(pd.DataFrame({"a": [1.234], "b": ["0,5"]})).numbers("a") == [1.234]


def test_text_is_read_as_in_a_workbook():
    assert column(["1.234", "1.5"]).numbers("a").tolist() == [1.234, 1.5]
    for text in ("1.234", "1,234"):
        with pytest.raises(InputError, match="can be read in two ways"):
            read(pd.DataFrame({"a": [text], "stored": [0.5]})).numbers("a")


@pytest.mark.parametrize("cell", [True, np.inf, [1, 2], 1j, pd.Timedelta(hours=1)])
def test_what_is_no_number_is_refused(cell):
    with pytest.raises(InputError, match="a is not a number"):
        column([cell]).numbers("a")


def test_times_keep_their_offsets_when_the_clocks_go_back():
    hours = pd.date_range("2024-10-27 00:00", periods=2, freq="h", tz="UTC")
    times = read(pd.DataFrame({"a": 1}, hours.tz_convert("Europe/Oslo"))).times("time")
    assert times.clock.tolist() == [datetime(2024, 10, 27, 2)] * 2
    assert times.utc.tolist() == [datetime(2024, 10, 27, 0), datetime(2024, 10, 27, 1)]


def test_each_time_keeps_its_own_offset_or_none():
    cells = [datetime.fromisoformat("2024-01-01T05:00+02:00"), date(2024, 1, 2), pd.NaT]
    times = column(cells, object).times("a")
    assert times.clock.tolist() == [datetime(2024, 1, 1, 5), datetime(2024, 1, 2), None]
    assert times.utc.tolist() == [datetime(2024, 1, 1, 3), None, None]


def test_an_index_is_a_column_if_it_has_a_name():
    frame = pd.DataFrame({"year": 2020, "vehicle": ["car", "bus"], "km": [1, 2]}, index=[7, 3])
    for each in (
        frame,
        frame.set_index(["year", "vehicle"]),
        frame.set_index("year", drop=False),
        frame.set_index(["year", "vehicle"])["km"],
    ):
        cells = {name: cells.to_pylist() for name, cells in read(each).cells.items()}
        assert cells == {"year": ["2020", "2020"], "vehicle": ["car", "bus"], "km": ["1", "2"]}
    with pytest.raises(InputError, match=r"no column 'vehicle'.*An index is a column if"):
        read(pd.DataFrame({"km": {"car": 1}}), "vehicle")
    with pytest.raises(InputError, match="several columns 'km'"):
        read(frame.rename_axis("km"), "km")


@pytest.mark.filterwarnings("error")
def test_a_geometry_is_one_more_unused_column():
    frame = gpd.GeoDataFrame({"a": [1, 2]}, geometry=[shapely.Point(1, 2), None], crs=4326)
    table = read(frame)
    assert (table.numbers("a").tolist(), table.unused(["a"])) == ([1, 2], ["geometry"])


def test_messages_give_the_position_and_empty_rows_are_passed_over():
    frame = pd.DataFrame({"a": [1, None, "many"]}, index=[9, 9, 4])
    with pytest.raises(InputError, match=r"<counts DataFrame>: .* 1 row: iloc\[2\] \('many'\)"):
        read(frame).numbers("a")
    assert len(read(frame)) == 2 and len(read(frame[:0])) == 0


def test_a_row_of_totals_is_refused():
    with pytest.raises(InputError, match=r"iloc\[1\] \('Total'\) is a row of totals"):
        read(pd.DataFrame({"vehicle": ["car", "Total"], "km": [1, 1]}))


@pytest.mark.parametrize("content", [[1], {"a": 1}, np.ones((2, 2)), pa.table({"a": [1]})])
def test_other_objects_are_refused(content):
    with pytest.raises(InputError, match=r"counts cannot be this \w+. Give .* pandas DataFrame\."):
        read(content)
