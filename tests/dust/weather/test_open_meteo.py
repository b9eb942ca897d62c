"""Downloads from Open-Meteo. The files are made up, in the layout of its CSV writer."""

import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from roadwear.dust.weather.reading import read_weather
from roadwear.errors import InputError
from roadwear.files.paths import InMemory
from roadwear.temporal.clock import stamp

NAMES = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
SITE = NAMES + "59.9,10.75,23.0,7200,Europe/Oslo,GMT+2\n\n"
DAYS = "\ntime,precipitation_sum (mm)\n2023-03-26,3.10\n2023-03-27,0.00\n"
COLUMNS = {
    "time": [f"2023-03-26T0{hour}:00" for hour in range(4)],  # Oslo skips 02:00
    "temperature_2m (°C)": [1, 2, 3, 4],
    "relative_humidity_2m (%)": 80,
    "precipitation (mm)": [9, 1, 2, 3],
    "wind_speed_10m (km/h)": 18,
    "shortwave_radiation (W/m²)": [0, 10, 30, 50],
}


def hourly(changes=(), without=()):
    kept = {name: cells for name, cells in COLUMNS.items() if not name.startswith(without)}
    return pd.DataFrame(kept | dict(changes)).to_csv(index=False, na_rep="NaN")


def assert_is_the_sample(weather):
    assert stamp(weather.hours.start) == "2023-03-25T22:00Z"
    assert_allclose(weather.temperature_c, [1, 2, 3, 4])
    assert_allclose(weather.wind_ms, 5)
    assert_allclose(weather.precipitation_mm, [1, 2, 3, 0])
    assert_allclose(weather.radiation_wm2[:3], [10, 30, 50])


QUARTERS = "time,rain (mm)\n" + "".join(
    f"{time:%Y-%m-%dT%H:%M},0\n" for time in pd.date_range("2023-03-26", periods=200, freq="15min")
)


@pytest.mark.parametrize(
    "text",
    [
        SITE + hourly(),
        SITE + hourly() + DAYS,
        SITE + hourly({"time": COLUMNS["time"]}, without="time"),  # as the last column
        SITE + "time,rain (mm)\n2023-03-26T01:15,0\n\n" + QUARTERS + "\n" + hourly() + DAYS,
        SITE + hourly({"time": 1_679_781_600 + 3600 * np.arange(4)}) + DAYS,
        SITE + hourly({"rain (mm)": 1, "showers (mm)": 1, "snowfall (cm)": 7}),
        SITE + hourly().replace("wind_speed", "windspeed").replace("e_humidity", "ehumidity"),
        (SITE + hourly() + DAYS).replace(",", ";").replace(".", ","),
    ],
)
def test_layouts(read, text):
    weather = read(text, zone="Europe/Oslo")
    assert_is_the_sample(weather)
    assert (weather.place, weather.clock.zone) == ((10.75, 59.9), "UTC+02:00")


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    text = SITE + hourly({"temperature_2m (°C)": [1, "#NUM!", 3, 4]}) + DAYS
    for row in csv.reader(io.StringIO(text)):
        book.active.append(row)
    book.save(tmp_path / "weather.xlsx")
    assert_is_the_sample(read_weather(tmp_path / "weather.xlsx", {}, "UTC", None))


def test_without_its_first_lines_it_needs_a_clock():
    frame = InMemory(pd.DataFrame(COLUMNS), "weather")
    assert_is_the_sample(read_weather(frame, {}, "Europe/Oslo", "UTC+02:00"))
    with pytest.raises(InputError, match=r"lacks the first lines.*--weather-timezone"):
        read_weather(frame, {}, "Europe/Oslo", None)


def test_the_weather_timezone_is_then_for_the_logs(read):
    weather = read(SITE + hourly(), own_zone="Europe/Oslo")
    assert_is_the_sample(weather)
    assert weather.clock.zone == "Europe/Oslo" and "only for logs" in str(weather.notes)


@pytest.mark.parametrize(
    ("without", "changes", "field", "first"),
    [
        ("temp", {"temperature_2m (°F)": 41}, "temperature_c", 5),
        ("wind", {"wind_speed_10m (mp/h)": 10}, "wind_ms", 4.4704),
        ("wind", {"wind_speed_10m (kn)": 9}, "wind_ms", 4.63),
        ("wind", {"wind_speed_10m (m/s)": 9}, "wind_ms", 9),
        ("prec", {"precipitation (inch)": ["0.000", "1.250"] * 2}, "precipitation_mm", 31.75),
        ("prec", {"rain (mm)": 1, "showers (mm)": 2, "snowfall (cm)": 2.8}, "precipitation_mm", 7),
        ("prec", {"rain (inch)": 0.1, "snowfall (inch)": 0.7}, "precipitation_mm", 5.08),
        ("short", {"shortwave_radiation_instant (W/m²)": [0, 10, 0, 0]}, "radiation_wm2", 5),
        ("short", {"cloud_cover (%)": [1, 50, 50, 50]}, "cloud", 0.01),
    ],
)
def test_units_and_other_variables(read, without, changes, field, first):
    assert getattr(read(SITE + hourly(changes, without)), field)[0] == pytest.approx(first)


def test_rain_alone_draws_a_warning(read):
    weather = read(SITE + hourly({"rain (mm)": 1}, "prec"))
    assert "without showers or snowfall" in weather.warnings[0]


def test_one_of_several_models_can_be_mapped(read):
    text = SITE + hourly().replace("precipitation", "precipitation_era5")
    with pytest.raises(InputError, match=r"has no rain_mm.*one model.*precipitation_era5"):
        read(text)
    assert_is_the_sample(read(text, {"rain_mm": "precipitation_era5"}))


def test_days_that_are_not_yet_in_the_archive_are_left_out(read):
    rest = "".join(f"2023-03-26T{hour:02}:00{',NaN' * 5}\n" for hour in range(4, 24))
    weather = read(SITE + hourly() + rest)
    assert_is_the_sample(weather)
    assert "20 hours" in weather.warnings[0]


def test_a_cut_takes_its_last_rain_from_the_next_row(read):
    stop = read(SITE + hourly()).hours.stop - 1
    weather = read(SITE + hourly(), stop=stop)
    assert weather.precipitation_mm.tolist() == [1, 2, 3] and "Gaps" not in str(weather)


def test_sun_at_night_is_refused(station, read):
    text = station().rename(columns={"temperature_c": "temperature_2m (°C)"}).to_csv(index=False)
    assert read(SITE.replace("7200", "3600") + text).place
    with pytest.raises(InputError, match="sun shines at night"):
        read(SITE.replace("7200", "-28800") + text)


PLACES = f"location_id,{NAMES}0,59.9,10.7,23.0,0,GMT,GMT\n1,60.4,5.3,9.0,0,GMT,GMT\n\n"


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        (PLACES + "location_id,time,rain (mm)\n0,2023-01-01T00:00,0\n", {}, "of 2 places"),
        (SITE, {}, "no weather below"),
        (SITE + DAYS + "2023-03-28,0.00\n", {}, "a row every day"),
        (SITE + hourly(without="wind"), {}, "has no wind_ms. At Open-Meteo, tick"),
        (SITE + hourly({"snowfall (cm)": 7}), {"snow_mm": "snowfall"}, "count twice"),
        (SITE + hourly().replace(" (km/h)", ""), {}, "has no unit"),
        (SITE + hourly()[:-8], {}, "cut short"),
        (SITE.replace("59.9", "599") + hourly(), {}, "latitude cannot be '599'"),
    ],
)
def test_downloads_that_are_refused(read, text, columns, message):
    with pytest.raises(InputError, match=message):
        read(text, columns)
