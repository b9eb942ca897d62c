"""Logs of salt and sand."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadwear.dust.weather.logs import read_log
from roadwear.errors import InputError
from roadwear.files.paths import InMemory


@pytest.fixture(scope="module")
def weather(station, read):
    return read(station(48), zone="Europe/London", own_zone="UTC+01:00")


@pytest.fixture
def log(weather, tmp_path):
    def read(*rows, field="salt_g_m2", header="time,salt_g_m2"):
        (tmp_path / "log.csv").write_text("\n".join([header, *rows]))
        spread, notes, warnings = read_log(tmp_path / "log.csv", field, weather)
        return {hour: spread[hour] for hour in np.flatnonzero(spread)}, notes, warnings

    return read


def test_rows_add_up_in_their_hour_on_the_weathers_clock(log):
    rows = ("2023-01-01 05:59,10,,a", "2023-01-01 05:10,5,,b", "2023-01-01 24:00,,200,a")
    header = "time,salt_g_m2,sand_g_m2,lorry"
    spread, notes, warnings = log(*rows, header=header)
    assert (spread, warnings) == ({5: 15}, [])
    assert "15 g/m² in 1 hour" in notes[0] and "not used: sand_g_m2, lorry." in notes[1]
    assert log(*rows, header=header, field="sand_g_m2")[0] == {24: 200}


def test_a_blank_beside_no_sand_is_a_missing_amount(log):
    warnings = log(
        "2023-01-01 05:00,,0", "2023-01-01 06:00,9,0", header="time,salt_g_m2,sand_g_m2"
    )[2]
    assert "blank in 1 row: line 2" in warnings[0]


def test_an_offset_goes_before_the_clock(log):
    assert log("2023-01-01T05:30Z,10")[0] == {6: 10}


@pytest.mark.parametrize(
    ("rows", "spread", "warning"),
    [
        (
            ["2022-12-31 23:59,10", "2023-01-02 23:59,20", "2023-01-03 00:00,30"],
            {47: 20},
            "in 2 rows: line 2, line 4. That is 40 g/m²",
        ),
        (["2021-01-01 06:00,10"], {}, "so no salt is spread"),
        ([], {}, "has no salt"),
        (["2023-01-01 06:00,", "2023-01-01 07:00,9"], {7: 9}, "blank in 1 row: line 2"),
        (["2023-01-01 06:00,0.02"], {6: 0.02}, "unlikely"),
        (["2023-01-01 06:00,300"], {6: 300}, "unlikely"),
        (["2023-01-02,10"], {24: 10}, "only days"),
    ],
)
def test_warnings(log, rows, spread, warning):
    found, _, warnings = log(*rows)
    assert found == spread and [warning in each for each in warnings] == [True]


@pytest.mark.parametrize(
    ("row", "field", "message"),
    [
        ("2023-01-01 06:00,-99", "salt_g_m2", "is negative in 1 row: line 2"),
        ("2023-01-01 06:00,70000", "salt_g_m2", "is above 1,000"),
        (",10", "salt_g_m2", "time is blank"),
        ("2023-01-01 06:00,10", "sand_g_m2", "has no column 'sand_g_m2'"),
    ],
)
def test_logs_that_are_refused(log, row, field, message):
    with pytest.raises(InputError, match=message):
        log(row, field=field)


@given(st.lists(st.tuples(st.integers(-600, 3500), st.integers(1, 40)), min_size=1, max_size=20))
def test_all_salt_is_spread_or_warned_of(weather, rows):
    minutes, grams = np.array(rows).T
    times = pd.Timestamp("2023-01-01") + pd.to_timedelta(minutes, "min")
    frame = InMemory(pd.DataFrame({"salt_g_m2": grams}, times), "salt")
    spread, _, warnings = read_log(frame, "salt_g_m2", weather)
    assert spread.tolist() == [grams[minutes // 60 == hour].sum() for hour in range(48)]
    left = grams.sum() - spread.sum()
    assert (f"That is {left:g} g/m²" in str(warnings)) == (left > 0)
