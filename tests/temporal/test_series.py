"""Measured counts, speeds and rain."""

import numpy as np
import pandas as pd
import pytest
from grid_models import export, hourly_kg, stub, write_table
from support import links, shared, total

import roadwear as rw

YEAR = pd.date_range("2023", "2024", freq="h", inclusive="left")
DAY = {"start": "2023-01-01", "end": "2023-01-02", "timezone": "UTC"}


def brake_correction(speed_kmh):
    """Equation 8 of the Guidebook."""
    return np.select([speed_kmh < 40, speed_kmh <= 95], [1.67, 2.75 - 0.027 * speed_kmh], 0.185)


@pytest.fixture(scope="module")
def cars():
    return rw.run(stub(hdv_share=0), year=2023)


def test_counts_give_the_shape_and_keep_the_total(cars, tmp_path):
    counts = np.random.default_rng(1).integers(0, 900, len(YEAR))
    series = write_table(tmp_path / "s.csv", time=YEAR, count=counts)
    kg = hourly_kg(cars, tmp_path, series=series, timezone="UTC")
    np.testing.assert_allclose(kg, counts / counts.sum() * total(cars, "PM10"), rtol=1e-6)


def test_hourly_speeds_change_the_total_and_say_so(cars, tmp_path):
    speeds = np.where(YEAR.hour < 12, 30, 60)
    series = write_table(tmp_path / "s.csv", time=YEAR, count=100, speed_kmh=speeds)
    kg = hourly_kg(cars, tmp_path, "PM10_brake", series=series, timezone="UTC")
    at_50_kmh = total(cars, "PM10_brake") / 8760
    np.testing.assert_allclose(kg, at_50_kmh * np.where(speeds == 30, 1.67, 1.13) / 1.4, rtol=1e-6)
    morning = DAY | {"end": "2023-01-01T12:00", "pollutants": "PM10_brake", "series": series}
    receipt = export(cars, "hourly", tmp_path / "x.nc", **morning)
    assert receipt.mass["PM10_brake"] == pytest.approx(
        [12 * at_50_kmh * s for s in (1.67 / 1.4, 1)]
    )
    assert "from hourly speeds: +19.29 % in these hours" in receipt.text()
    assert "0.00 % over 2023" in receipt.text()  # the mean of 1.67 and 1.13 is 1.4


def test_a_series_for_one_road_class_leaves_the_others_alone(tmp_path):
    lines = ([(lon, 50.03), (lon + 0.001, 50.03)] for lon in (10.05, 10.15))
    result = rw.run(links(*lines, road_class=["street", "motorway"], speed_kmh=[50, 110]))
    columns = {"time": YEAR, "count": 1 + YEAR.hour, "speed_kmh": 45}
    series = write_table(tmp_path / "s.csv", road_class="street", **columns)
    usual, measured = (
        hourly_kg(result, tmp_path, cells=True, **DAY, **extra)[:, 0]
        for extra in ({}, {"series": series})
    )
    np.testing.assert_array_equal(measured[:, 1], usual[:, 1])
    np.testing.assert_allclose(measured[:, 0] / measured[0, 0], np.arange(1, 25), rtol=1e-6)
    (only,) = export(result, "hourly", tmp_path / "a.nc", series=series, **DAY).warnings
    assert "HEMCO" in only
    everywhere = write_table(tmp_path / "t.csv", **columns)
    receipt = export(result, "hourly", tmp_path / "b.nc", series=everywhere, **DAY)
    assert "more than 20 km/h from its mean" in receipt.warnings[0]


def test_a_short_series_has_the_share_of_the_year_that_the_profile_gives(cars, tmp_path):
    series = write_table(tmp_path / "s.csv", time=YEAR[:24], count=np.arange(24))
    kg = hourly_kg(cars, tmp_path, series=series, **DAY)
    sunday_kg = hourly_kg(cars, tmp_path, **DAY).sum()
    np.testing.assert_allclose(kg, np.arange(24) / 276 * sunday_kg, rtol=1e-6)


def spellings(utc):
    local = utc.tz_convert("Europe/Oslo")
    ends = {"date": utc.strftime("%Y-%m-%d"), "hour": utc.hour + 1}
    return {
        "local": ({"time": local.tz_localize(None)}, None),
        "offsets": ({"time": local}, "Asia/Tokyo"),
        "fixed": ({"time": utc.tz_localize(None) + pd.Timedelta("1h")}, "UTC+01:00"),
        "parts": ({part: getattr(local, part) for part in ("year", "month", "day", "hour")}, None),
        "two columns": (
            {"Date": local.strftime("%d.%m.%Y"), "Time": local.strftime("%H:%M")},
            None,
        ),
        "hours from 1": (ends, "UTC"),
        "to 24:00": ({"time": [f"{d} {h}:00" for d, h in zip(*ends.values(), strict=True)]}, "UTC"),
    }


AUTUMN = pd.date_range("2023-10-28", periods=72, freq="h", tz="UTC")


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("spelling", spellings(AUTUMN))
@pytest.mark.parametrize("first_day", ["2023-03-25", "2023-10-28"])
def test_stamps_across_a_clock_change(cars, tmp_path, first_day, spelling, newest_first):
    utc = pd.date_range(first_day, periods=72, freq="h", tz="UTC")
    stamps, zone = spellings(utc)[spelling]
    rows = pd.DataFrame(stamps | {"count": np.arange(1, 73)})[:: -1 if newest_first else 1]
    span = {"start": utc[0], "end": utc[-1] + pd.Timedelta("1h"), "timezone": "Europe/Oslo"}
    series = write_table(tmp_path / "s.csv", **rows)
    kg = hourly_kg(cars, tmp_path, series=series, series_timezone=zone, **span)
    np.testing.assert_allclose(kg / kg.iloc[0], np.arange(1, 73), rtol=1e-6)


def test_a_local_hour_in_india_is_shared_by_two_utc_hours(cars, tmp_path):
    series = write_table(tmp_path / "s.csv", time=YEAR[:48], count=(np.arange(48) == 12) * 1)
    kg = hourly_kg(cars, tmp_path, series=series, **DAY | {"timezone": "Asia/Kolkata"})
    assert list(np.flatnonzero(kg)) == [6, 7]
    assert kg.iloc[6] == kg.iloc[7]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"time": YEAR[:30].delete(7)}, r"gap after 2023-01-01 06:00 \(line 8\)"),
        ({"time": YEAR[:30].insert(7, YEAR[7])}, "repeats 2023-01-01 07:00"),
        ({"time": pd.date_range("2023", periods=99, freq="15min")}, "not hourly"),
        ({"time": YEAR[:20]}, "covers 2022-12-31T23:00Z to 2023-01-01T19:00Z, but"),
        ({"time": YEAR}, "2023-03-26 02:00, which clocks in Europe/Oslo skip.*series_timezone="),
        ({"time": YEAR[7000:7300]}, "gap after 2023-10-29 02:00.*series_timezone="),
        ({"time": YEAR[:30], "count": [5] * 29 + [None]}, "count is blank.*line 31"),
        ({"time": YEAR[:30], "count": -99}, "count is blank or negative"),
        ({"time": YEAR[:30], "count": 0}, "gives it no hour"),
        ({"time": YEAR[:30], "hdv": 6}, "count is below the heavy vehicles"),
        ({"time": YEAR[:30], "speed_kmh": 0}, "speed_kmh is not above 0"),
        ({"time": YEAR[:30], "studded": 1}, "only if they span a year"),
        ({"when": YEAR[:30]}, "has no times"),
    ],
)
def test_faulty_series_are_refused(cars, tmp_path, columns, message):
    series = write_table(tmp_path / "s.csv", **{"count": 5} | columns)
    with pytest.raises(rw.InputError, match=message):
        hourly_kg(cars, tmp_path, series=series, **DAY | {"timezone": "Europe/Oslo"})


def test_a_real_street_from_july_to_june(tmp_path):
    path = shared("data/hourly-street/traffic.txt")
    street = pd.read_csv(path, sep="\t")
    light, studded = street["N(li)"], street["N(st,li)"]
    frame = stub(aadt=light.mean() * 24, hdv_share=0, studded_share=studded.sum() / light.sum())
    result = rw.run(frame, factors="emep2013", studded_multiplier=3)
    options = {
        "series": path,
        "series_columns": {"ldv": "N(li)", "speed_kmh": "V_veh(li) (km/hr)", "studded": "N(st,li)"},
        "series_timezone": "UTC+1",
        "timezone": "Europe/Stockholm",
        "start": "2010-07-01T00:00+01:00",
        "end": "2011-07-01T00:00+01:00",
    }
    km = result.links.length_km.sum()
    brake_g = light * km * 0.0075 * brake_correction(street["V_veh(li) (km/hr)"])
    road_g = (light + 2 * studded) * km * 0.0150
    for name, expected_g in (("TSP_brake", brake_g), ("TSP_road", road_g)):
        kg = hourly_kg(result, tmp_path, name, **options)
        np.testing.assert_allclose(kg, expected_g / 1000, rtol=1e-6)


@pytest.fixture
def shower(tmp_path):
    rain_mm = np.zeros(72)
    rain_mm[[1, 3]] = 0.254, 0.3
    rain = write_table(tmp_path / "rain.csv", time=YEAR[:72], rain_mm=rain_mm)
    return DAY | {"end": "2023-01-04", "profile": "flat", "rain": rain}


def test_resuspension_dries_out(tmp_path, shower):
    from roadwear.emissions.factors import load_factors

    situation = load_factors("ch2004").select("measured")[0].item
    result = rw.run(stub(traffic_situation=situation), factors="ch2004", pollutants=["PM10"])
    kg = hourly_kg(result, tmp_path, "PM10_resuspension", **shower)
    left = kg.to_numpy() / (total(result, "PM10_resuspension") / 8760)
    assert left[[0, 1, 2, 3, 11, 50, 51]] == pytest.approx(
        [1, 1, 1, 0, 0.5022, 0.9834, 1], abs=1e-4
    )
    assert hourly_kg(result, tmp_path, "PM10_tyre", **shower).nunique() == 1


def test_wet_roads_multiply_direct_wear(cars, tmp_path, shower):
    for given, tyre, road in ((0.5, 0.5, 0.5), ("road=4", 1, 4), ({"tyre": 0}, 0, 1)):
        for name, multiplier in (("PM10_tyre", tyre), ("PM10_road", road)):
            kg = hourly_kg(cars, tmp_path, name, wet_multiplier=given, **shower)
            assert list(kg[:5] / kg.iloc[0]) == pytest.approx([1, 1, 1, multiplier, 1])
    text = export(cars, "hourly", tmp_path / "a.nc", wet_multiplier=0.28, **shower).text()
    assert "Change in PM10 from rain: -1.00 % in these hours" in text
    assert "changes nothing" in export(cars, "hourly", tmp_path / "b.nc", **shower).warnings[0]
