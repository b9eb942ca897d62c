"""Profiles and clocks. Expected hours come from the publications and from pandas."""

import numpy as np
import pandas as pd
import pytest
from grid_models import export, hourly_kg, one_hour_a_day, stub, write_table
from support import links, total

import roadwear as rw

TNO_HOURS = np.r_[
    [0.19, 0.09, 0.06, 0.05, 0.09, 0.22, 0.86, 1.84, 1.86, 1.41, 1.24, 1.20],
    [1.32, 1.44, 1.45, 1.59, 2.03, 2.08, 1.51, 1.06, 0.74, 0.62, 0.61, 0.44],
]
TNO_DAYS = np.array([1.02, 1.06, 1.08, 1.10, 1.14, 0.81, 0.79])
TNO_MONTHS = np.array([0.88, 0.92, 0.98, 1.03, 1.05, 1.06, 1.01, 1.02, 1.06, 1.05, 1.01, 0.93])
DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
WEEK = {"start": "2023-01-09", "end": "2023-01-16", "timezone": "UTC"}  # from a Monday


@pytest.fixture(scope="module")
def street():
    return rw.run(stub(), pollutants=["PM10"])


@pytest.mark.parametrize(
    ("zone", "year"),
    [
        ("Europe/Berlin", 2024),
        ("America/St_Johns", 2023),
        ("Asia/Kathmandu", 2023),
        ("Australia/Lord_Howe", 2024),
        ("Pacific/Kiritimati", 2023),
    ],
)
def test_every_hour_of_a_year_follows_the_local_clock(tmp_path, zone, year):
    result = rw.run(stub(), year=year, pollutants=["PM10"])
    kg = hourly_kg(result, tmp_path, timezone=zone, profile="tno")
    minutes = pd.date_range(f"{year}", f"{year + 1}", freq="5min", inclusive="left", tz="UTC")
    local = minutes.tz_convert(zone)
    shape = TNO_HOURS[local.hour] * TNO_DAYS[local.day_of_week] * TNO_MONTHS[local.month - 1]
    expected = shape.reshape(-1, 12).sum(axis=1) / shape.sum() * total(result, "PM10")
    assert list(kg.index) == list(minutes[::12].tz_localize(None))
    np.testing.assert_allclose(kg, expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("vehicle", "monday", "sunday"),
    [
        ("truck", 183.3, 34.1),
        ("bus", 183.3, 34.1),
        ("lcv", 192.5, 35.1),
        ("car", 151.7, 38.0),
        ("two_wheeler", 151.7, 38.0),
    ],
)
def test_default_is_tra0308_with_the_months_of_tno(tmp_path, vehicle, monday, sunday):
    frame = stub(aadt=None, hdv_share=None, **{f"aadt_{vehicle}": 500})
    kg = hourly_kg(rw.run(frame, year=2023), tmp_path, timezone="Europe/London")
    assert kg["2023-01-09 07:00"] / kg["2023-01-15 07:00"] == pytest.approx(monday / sunday)
    assert kg["2023-06-12 06:00"] / kg["2023-01-09 07:00"] == pytest.approx(1.06 / 0.88)


def test_the_clock_change_skips_and_repeats_an_hour(street, tmp_path):
    options = one_hour_a_day(tmp_path, 2) | {"start": "2023-01-01", "end": "2024-01-01"}
    kg = hourly_kg(street, tmp_path, timezone="Europe/Berlin", **options)
    busy = kg[kg > 0]
    assert list(busy["2023-03-25":"2023-03-27"].index.strftime("%d %H")) == ["25 01", "27 00"]
    assert list(busy["2023-10-29":"2023-10-30"].index.strftime("%d %H")) == [
        *("29 00", "29 01", "30 01")
    ]


def test_a_run_without_a_year_keeps_its_daily_mean(street, tmp_path):
    kg = hourly_kg(street, tmp_path, start="2023-01-01", end="2025-01-01", timezone="Asia/Tokyo")
    assert kg["2023"].sum() == pytest.approx(total(street, "PM10"), rel=1e-6)
    assert kg["2024"].sum() == pytest.approx(total(street, "PM10") * 366 / 365, rel=1e-6)
    night = {"start": "2024-01-01T06:00+09:00", "end": "2024-01-01T03:00Z"}
    alone = hourly_kg(street, tmp_path, timezone="Asia/Tokyo", **night)
    pd.testing.assert_series_equal(
        alone, kg["2023-12-31 21:00":"2024-01-01 02:00"], check_exact=True
    )


def test_holidays_run_like_sunday_or_like_their_own_column(street, tmp_path):
    days = write_table(tmp_path / "days.csv", date=["11.01.2023"], name=["A holiday"])
    for holidays in (days, "2023-01-11,2023-05-01", [pd.Timestamp("2023-01-11")]):
        kg = hourly_kg(street, tmp_path, holidays=holidays, **WEEK)
        np.testing.assert_array_equal(kg["2023-01-11"], kg["2023-01-15"])
        assert kg["2023-01-10"].sum() > 1.3 * kg["2023-01-11"].sum()
    week = write_table(tmp_path / "w.csv", hour=range(24), **dict.fromkeys(DAYS, 4), Holiday=1)
    kg = hourly_kg(street, tmp_path, holidays=days, week_profile=week, **WEEK)
    assert kg["2023-01-11"].sum() / kg["2023-01-15"].sum() == pytest.approx(0.25)


def test_layouts_of_a_week_agree(street, tmp_path):
    factors = np.arange(1.0, 169).reshape(7, 24)
    wide = write_table(
        tmp_path / "a.csv", hour=range(1, 25), **dict(zip(DAYS, factors, strict=True))
    )
    rows = {"weekday": np.repeat([day[:3] for day in DAYS], 24), "factor": factors.ravel()}
    rows["hour"] = [f"{hour:02}:00" for hour in range(24)] * 7
    long = write_table(tmp_path / "b.csv", **{key: each[::-1] for key, each in rows.items()})
    for path in (wide, long):
        kg = hourly_kg(street, tmp_path, week_profile=path, **WEEK)
        np.testing.assert_allclose(kg / kg.iloc[0], factors.ravel(), rtol=1e-6)


def test_own_months(tmp_path):
    result = rw.run(stub(), year=2023)
    months = write_table(tmp_path / "m.csv", month=range(1, 13), factor=[3] + [1] * 11, remarks="a")
    kg = hourly_kg(result, tmp_path, month_profile=months, profile="flat", timezone="UTC")
    assert kg["2023-01"].sum() == pytest.approx(total(result, "PM10") * 93 / (93 + 334))


def test_profiles_by_road_class_and_vehicle(tmp_path):
    lines = ([(lon, 50.03), (lon + 0.001, 50.03)] for lon in (10.05, 10.15, 10.25, 10.35))
    roads = {"road_class": ["Trunk Road", "Trunk Road", "lane", None], "hdv_share": [0, 1, 1, 0]}
    scopes = [("", "", 3), ("", "hdv", 5), ("trunk_road", "all", 7), ("trunk road", "truck", 9)]
    rows = [
        {"road_class": road, "vehicle": vehicle, "hour": hour, "factor": int(hour == busy)}
        for road, vehicle, busy in [*scopes, ("ferry", "", 1)]
        for hour in range(24)
    ]
    week = write_table(tmp_path / "week.csv", **pd.DataFrame(rows))
    result = rw.run(links(*lines, **roads), year=2023)
    kg = hourly_kg(result, tmp_path, cells=True, week_profile=week, timezone="UTC")
    assert list(kg[:24].argmax("time").values.ravel()) == [7, 9, 5, 3]
    np.testing.assert_allclose(kg.sum("time"), result.grid.PM10, rtol=1e-6)
    receipt = export(result, "hourly", tmp_path / "x.nc", week_profile=week, **WEEK)
    assert receipt.warnings[:-1] == ["No link has the road_class ferry, so its rows are unused."]


@pytest.fixture(scope="module")
def with_periods():
    flows = {"aadt_day": 9000, "aadt_night": 1000, "speed_kmh_day": 30, "speed_kmh_night": 100}
    frame = stub(aadt=None, speed_kmh=None, hdv_share=0, **flows)
    return rw.run(frame, periods={"day": "6-22", "night": "22-6"}, year=2023)


@pytest.mark.parametrize("zone", ["Europe/Paris", "America/Lima"])
def test_periods_keep_their_traffic_and_their_speed(with_periods, tmp_path, zone):
    kg = hourly_kg(with_periods, tmp_path, "PM10_brake", timezone=zone)
    hour = kg.index.tz_localize("UTC").tz_convert(zone).hour
    is_day = (hour >= 6) & (hour < 22)
    assert kg[is_day].sum() / kg[~is_day].sum() == pytest.approx(9000 * 1.67 / (1000 * 0.185))
    assert kg.sum() == pytest.approx(total(with_periods, "PM10_brake"), rel=1e-6)


def test_traffic_with_no_hour_is_refused(with_periods, tmp_path):
    with pytest.raises(rw.InputError, match="for car in the period night"):
        hourly_kg(with_periods, tmp_path, timezone="UTC", **one_hour_a_day(tmp_path, 8))
    assert not (tmp_path / "hourly.nc").exists()


def test_the_wear_from_studs_falls_in_their_season(tmp_path):
    options = {"year": 2023, "studded_multiplier": 3}
    result = rw.run(stub(hdv_share=0, studded_share=0.2), **options)
    flat = {"profile": "flat", "timezone": "UTC"}
    kg = hourly_kg(result, tmp_path, "PM10_road", studded_season="12-01/02-11", **flat)
    # A fifth of the year's traffic in 73 days: all cars then have studs.
    assert kg["2023-02-11 23:00"] / kg["2023-02-12 00:00"] == pytest.approx(3)
    assert kg["2023-12-01 00:00"] / kg["2023-11-30 23:00"] == pytest.approx(3)
    assert kg.sum() == pytest.approx(total(result, "PM10_road"), rel=1e-6)
    receipt = export(result, "hourly", tmp_path / "x.nc", studded_season="01-01/01-31", **WEEK)
    assert "can hold 0.08 at most" in receipt.warnings[0]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"hour": range(23), "factor": 1}, "no factor at monday hour 23"),
        ({"hour": [*range(24), 5], "factor": 1}, "more than one factor at monday hour 5"),
        ({"hour": range(24), "factor": 0}, "all factors are zero"),
        ({"hour": range(24), "factor": -1}, "factor is blank or negative"),
        ({"hour": range(24), "monday": 1}, "no factor at tuesday hour 0"),
        ({"hour": range(24), "factor": 1, "weekday": 0}, "weekday is unknown"),
        ({"hour": range(24), "factor": 1, "vehicle": "tram"}, "vehicle is unknown"),
        ({"hour": range(24), "factor": 1, "roadclass": "lane"}, "no use for the column 'roadc"),
        ({"hour": range(25), "factor": 1}, "hour is not an hour"),
        ({"hour": [], "factor": []}, "has no rows"),
    ],
)
def test_faulty_weeks_are_refused(street, tmp_path, columns, message):
    with pytest.raises(rw.InputError, match=message):
        hourly_kg(street, tmp_path, week_profile=write_table(tmp_path / "w.csv", **columns), **WEEK)
