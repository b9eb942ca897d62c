"""Seeded property tests of the parsers."""

import contextlib
import csv
import datetime
import io
from decimal import Decimal

import numpy as np
import openpyxl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roadwear.errors import InputError
from roadwear.settings.periods import hours_in, parse_periods
from roadwear.tables.numbers import PERCENT, to_numbers
from roadwear.tables.reading import read_table
from roadwear.tables.times import to_times

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=120)
NOTATIONS = [("", "."), (",", "."), ("'", "."), ("", ","), (".", ","), ("\u00a0", ",")]
amounts = st.builds(
    lambda digits, places: Decimal(digits).scaleb(-places),
    st.integers(-(10**7), 10**7) | st.integers(1000, 999_999),
    st.sampled_from([0, 0, 1, 3]),
)


def spelt(amount, thousands, decimal):
    return f"{amount:,f}".translate({ord(","): thousands, ord("."): decimal})


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "table.csv"


@seeded
@given(st.lists(amounts, min_size=1), st.sampled_from(NOTATIONS))
def test_numbers_come_back_when_the_mark_is_known(values, notation):
    cells = pa.array([spelt(value, *notation) for value in values])
    assert to_numbers(cells, notation[1]).values.tolist() == list(map(float, values))


@seeded
@given(
    st.lists(st.tuples(amounts, amounts), min_size=1, max_size=3),
    st.sampled_from(NOTATIONS),
    st.sampled_from(";\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_a_table_is_read_rightly_or_refused_as_ambiguous(path, rows, notation, separator, encoding):
    lines = [("a", "b"), *([spelt(value, *notation) for value in row] for row in rows)]
    path.write_bytes("\n".join(map(separator.join, lines)).encode(encoding))
    try:
        values = read_table(path, "table").numbers("a")
    except InputError as error:
        assert "can be read in two ways" in str(error)
    else:
        assert values.tolist() == [float(row[0]) for row in rows]


@seeded
@given(
    st.lists(st.text("ab ,;\t\"'é1.", max_size=8), min_size=1, max_size=5), st.sampled_from(",;\t|")
)
def test_text_comes_back_as_the_csv_module_wrote_it(path, names, separator):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=separator).writerows([("id", "name"), *enumerate(names)])
    assert read_table(path, "table").text("name") == [name.strip() for name in names]


@seeded
@given(st.lists(st.text("0123456789.,-+e %'\n", max_size=7) | st.text(max_size=4), min_size=1))
def test_each_cell_is_a_number_a_blank_or_unreadable(cells):
    values, unreadable = to_numbers(pa.array(cells), ".", PERCENT, blanks=())
    for cell, value, bad in zip(cells, values, unreadable, strict=True):
        assert not (bad and not np.isnan(value))
        with contextlib.suppress(ValueError):
            expected = float(cell)
            assert value == expected or not set(cell) <= set("0123456789.-+e ")


@seeded
@given(st.binary(max_size=60) | st.text('ab1,;"\n\r\t #sep=', max_size=40).map(str.encode))
def test_any_bytes_give_a_table_or_one_message(path, content):
    path.write_bytes(content)
    with contextlib.suppress(InputError):
        table = read_table(path, "table")
        assert {len(column) for column in table.cells.values()} == {len(table)}


def test_a_damaged_workbook_is_read_rightly_or_refused(tmp_path):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in (["a", "b"], [1, 2], [3, 4]):
        book.active.append(row)
    book.save(stream)
    whole, refused = stream.getvalue(), 0
    for place in np.random.default_rng(1).integers(4, len(whole), 40):
        for content in (whole[:place], whole[:place] + b"\xff" + whole[place + 1 :]):
            (tmp_path / "table.xlsx").write_bytes(content)
            try:
                assert read_table(tmp_path / "table.xlsx", "table").text("b") == ["2", "4"]
            except InputError:
                refused += 1
    assert refused >= 40


@seeded
@given(
    st.lists(
        st.datetimes(datetime.datetime(1970, 1, 1), datetime.datetime(2068, 1, 1)), min_size=1
    ),
    st.sampled_from(["%Y-%m-%dT%H:%M", "%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d.%m.%y %H:%M"]),
)
def test_times_come_back_or_are_marked_as_ambiguous(moments, spelling):
    times, unreadable, two_way = to_times([f"{moment:{spelling}}" for moment in moments])
    assert not unreadable.any()
    assert not (two_way.any() and any(moment.day > 12 for moment in moments))
    assert (times.clock == np.array(moments, "datetime64[m]"))[~two_way].all()


@seeded
@given(st.sets(st.integers(0, 23), min_size=2, max_size=6).map(sorted))
def test_periods_between_any_hours_fill_the_day(starts):
    spans = zip(starts, starts[1:] + starts[:1], strict=True)
    periods = {f"p{start}": f"{start}-{end}" for start, end in spans}
    assert sum(map(hours_in, parse_periods(periods).values())) == 24
    with pytest.raises(InputError, match="no period"):
        parse_periods(dict(list(periods.items())[1:]))
