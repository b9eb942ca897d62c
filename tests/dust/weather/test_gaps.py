"""Gaps in the weather."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from roadwear.dust.weather.gaps import filled
from roadwear.errors import InputError

NEW_YEAR = 19_358 * 24  # 2023-01-01T00:00Z


@pytest.mark.parametrize("code", [np.nan, -99, -999, -999.9, -9999, 999.9, 9999])
def test_codes_are_gaps_in_any_unit(station, read, code):
    frame = station(4, temperature_c=[273.15, code, code, 279.15])
    weather = read(frame, {"temperature_c": "temperature_c:kelvin"})
    assert_allclose(weather.temperature_c, [0, 2, 4, 6], atol=1e-9)
    assert "filled: 2 hours of temperature_c." in weather.warnings[0]


def test_two_missing_days_are_dry_and_keep_their_nights(station, read):
    frame = station()
    weather = read(frame.drop(range(59, 107)))  # from within a shower, at 11:00
    assert_allclose(weather.radiation_wm2, frame.radiation_wm2)
    assert_allclose(weather.precipitation_mm[58:108], [2, *[0] * 48, 0.4])
    assert "48 hours of rain_mm" in weather.warnings[0] and "dry" in weather.warnings[0]


def test_a_small_gap_is_only_a_note(station, read):
    weather = read(station().drop(30))
    assert "1 hour of wind_ms" in weather.notes[2] and "Gaps" not in str(weather.warnings)


def test_a_longer_gap_is_refused_unless_it_is_cut(station, read):
    frame = station()
    frame.loc[100:148, ["wind_ms", "rh_percent"]] = np.nan
    message = (
        "gap of 49 hours in rh_percent, wind_ms, from 2023-01-05T04:00Z.*--start 2023-01-07T05"
    )
    with pytest.raises(InputError, match=message):
        read(frame)
    assert "Gaps" not in str(read(frame, start=NEW_YEAR + 149))
    assert "10 hours of wind_ms" in read(frame, stop=NEW_YEAR + 110).warnings[0]


def test_ends_hold_the_nearest_value_but_are_dry(station, read):
    edges = [np.nan, 3, 4, np.nan]
    weather = read(station(4, wind_ms=edges, rain_mm=edges))
    assert_allclose([weather.wind_ms, weather.precipitation_mm], [[3, 3, 4, 4], [0, 3, 4, 0]])


def test_empty_rows_at_the_ends_are_left_out(station, read):
    frame = station()
    frame.iloc[[0, *range(180, 240)], 1:] = np.nan
    weather = read(frame)
    assert weather.hours == range(NEW_YEAR + 1, NEW_YEAR + 180)
    assert "61 hours" in weather.warnings[0]


def test_columns_that_are_empty_or_hold_sums_of_six_hours(station, read):
    with pytest.raises(InputError, match="gap of 24 hours in wind_ms"):
        read(station(24, wind_ms=np.nan))
    with pytest.raises(InputError, match="a value in only 40 of 240 hours"):
        read(station(rain_mm=np.where(np.arange(240) % 6, np.nan, 1)))


def test_small_overshoots_are_clipped_and_counted(station, read):
    weather = read(station(3, rh_percent=[99, 103, 101], radiation_wm2=[-4, 0, 7]))
    assert_allclose([weather.rh_percent, weather.radiation_wm2], [[99, 100, 100], [0, 0, 7]])
    assert "rh_percent is clipped to its range in 2 hours." in weather.notes


@given(
    field=st.sampled_from(["wind_ms", "rain_mm", "radiation_wm2"]),
    cells=st.lists(st.none() | st.floats(1, 50), min_size=1, max_size=80).filter(any),
)
def test_filling_keeps_what_is_known_and_stays_within_it(field, cells):
    values = np.array(cells, float)
    result, known = filled(field, values), ~np.isnan(values)
    assert (result[known] == values[known]).all()
    lowest = 0 if field == "rain_mm" else values[known].min()
    assert ((result >= lowest - 1e-9) & (result <= values[known].max() + 1e-9)).all()
