"""Each reader gives the same for an object as for a file of the same data."""

import io
from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from rasterio.transform import Affine
from support import streets

import roadwear as rw
from roadwear.files.paths import InMemory
from roadwear.hotspots.residents import residents_near
from roadwear.method.own_factors import read_factor_file
from roadwear.prepare.road_classes import user_classes
from roadwear.roadside.measurements import read_measurements
from roadwear.scaling.reported import read_reported
from roadwear.temporal.profiles import read_months, read_week
from roadwear.temporal.seasons import read_holidays
from roadwear.temporal.series import read_counts, read_rain
from roadwear.temporal.stamps import Clock

CLOCK = Clock("Europe/Oslo", "--timezone")
HOURS = pd.date_range("2024-10-26", periods=49, freq="h", tz="Europe/Oslo")  # the clocks go back
WAVE = np.arange(49) / 7 + 1
FACTORS = "parameter,source,vehicle,value,unit,low\ntsp,tyre,car,12.345,mg/km,\n"
ACTIVITY = pd.DataFrame(
    {"vehicle": ["car", "truck"], "vehicle_km": [1e9, 1e8], "speed_kmh": 50, "year": 2020}
)


def counts(source):
    found = read_counts(source, {}, CLOCK)[0].flows["", ""]
    return found.first_quarter, found.values


READERS = {
    "factors": (
        lambda source: [
            row._replace(reference="") for row in read_factor_file(source).in_year(None)[1]
        ],
        pd.read_csv(io.StringIO(FACTORS)).set_index("parameter"),
    ),
    "classes": (
        lambda source: user_classes(source, {}, {}),
        pd.DataFrame(
            {"road_class": [1, 2], "aadt": [None, 500], "speed_ratio": [1.125, 0.8]}
        ).set_index("road_class"),
    ),
    "measurements": (
        lambda source: astuple(read_measurements(source)),
        pd.DataFrame(
            {"ldv": 900, "hdv": 100, "d_nox": WAVE, "d_pm10": np.float32(-99.9)},
            HOURS.rename("time"),
        ),
    ),
    "series": (counts, pd.DataFrame({"count": WAVE}, HOURS.rename("time"))),
    "local series": (counts, pd.DataFrame({"count": WAVE}, HOURS.tz_localize(None).rename("time"))),
    "date and time": (
        counts,
        pd.DataFrame(
            {"date": pd.to_datetime(HOURS.date), "time": HOURS.time, "count": WAVE}
        ).set_index("date"),
    ),
    "rain": (
        lambda source: read_rain(source, CLOCK)[0].values,
        pd.Series(WAVE, HOURS.rename("time"), name="rain_mm"),
    ),
    "week": (read_week, pd.DataFrame({"factor": WAVE[:24]}).rename_axis("hour")),
    "months": (
        read_months,
        pd.Series(WAVE[:12], pd.Index(np.arange(1.0, 13), name="month"), name="factor"),
    ),
    "holidays": (read_holidays, pd.DataFrame(index=pd.DatetimeIndex(["2024-12-25"], name="date"))),
}


@pytest.mark.parametrize("name", READERS)
def test_a_frame_is_read_like_its_file_and_left_as_it_was(tmp_path, name):
    reader, frame = READERS[name]
    before = frame.copy()
    frame.to_csv(tmp_path / "table.csv")
    np.testing.assert_equal(reader(InMemory(frame, name)), reader(tmp_path / "table.csv"))
    assert frame.equals(before) and frame.index.names == before.index.names
    with pytest.raises(rw.InputError, match=f"{name} cannot be this list"):
        reader(InMemory([1], name))


def test_an_index_of_times_needs_no_name():
    days, _ = read_holidays(InMemory(pd.DataFrame(index=pd.to_datetime(["1970-01-03"])), "days"))
    assert days.tolist() == [2]
    first, _ = counts(InMemory(pd.DataFrame({"count": WAVE}, HOURS), "series"))
    assert first * 900 == HOURS[0].timestamp()


def test_faults_are_found_by_position():
    with pytest.raises(rw.InputError, match=r"gap after 2024-10-26 02:00 \(iloc\[2\]\)"):
        counts(InMemory(pd.DataFrame({"count": WAVE}, HOURS).drop(HOURS[3]), "series"))
    factors = pd.read_csv(io.StringIO(FACTORS.replace("tyre", "tire")))
    with pytest.raises(rw.InputError, match=r"<factors DataFrame>, iloc\[0\]: unknown source"):
        read_factor_file(InMemory(factors, "factors"))


def reported(content, year=None):
    return read_reported(InMemory(content, "scale_to"), year)


def test_an_inventory_is_read_like_its_files(tmp_path):
    files = {"output": tmp_path / "totals.csv", "nfr": tmp_path / "nfr.csv"}
    inventory = rw.inventory(ACTIVITY, pollutants="PM10,Cu_PM10", **files)
    assert inventory.totals.value.isna().any()
    nfr = pd.read_csv(files["nfr"], engine="pyarrow")  # which keeps the last digit
    for content, key in (
        (inventory, "output"),
        (inventory.totals, "output"),
        (inventory.totals.set_index(["species", "size", "year"]), "output"),
        (nfr, "nfr"),
        (nfr.set_index("NFR Code"), "nfr"),
    ):
        expected = read_reported(files[key], None)
        np.testing.assert_equal(astuple(reported(content))[1:], astuple(expected)[1:])
    with pytest.raises(rw.InputError, match="has no totals for 2021"):
        reported(inventory, 2021)
    with pytest.raises(rw.InputError, match=r"iloc\[1\] is for the same as iloc\[0\]"):
        reported(inventory.totals.iloc[[0, 0]])


def test_a_result_is_read_like_its_totals(tmp_path):
    result = rw.run(streets(2), output=tmp_path / "out", report=False)
    assert reported(result).totals == read_reported(tmp_path / "out/totals.csv", None).totals
    with pytest.raises(rw.InputError, match=r"scale_to cannot be this dict.*an Inventory"):
        reported({"PM10": 5})


def test_an_open_raster_is_read_like_its_file_and_left_open(tmp_path):
    path, place = tmp_path / "people.tif", Affine(100, 0, 499_000, 0, -100, 5_501_000)
    with rasterio.open(path, "w", "GTiff", 30, 20, 1, "EPSG:32632", place, "float32") as file:
        file.write(np.ones((1, 20, 30)))
    road = [shapely.LineString([(500_000, 5_500_000), (501_000, 5_500_000)])]

    def near(source):
        return residents_near(source, road, "EPSG:32632", 100)

    with rasterio.open(path) as raster:
        assert near(InMemory(raster, "population")) == near(path)
        assert not raster.closed
    assert near(path) == pytest.approx(20 + np.pi, rel=1e-3)  # hectares, with one resident each
    for content in (raster, np.ones((2, 2))):
        with pytest.raises(rw.InputError, match=r"population cannot be this.*still open"):
            near(InMemory(content, "population"))
