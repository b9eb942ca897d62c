"""The total, the place and the hour of one lone link in AERMOD's cards."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from pyproj import Transformer
from street_readers import kg_per_hour, read_aermod, read_gral
from support import KILOMETRE, TOWN, WORLD_GRID, cli, links, run_example, streets

import roadwear as rw
from roadwear.errors import InputError
from roadwear.export.street.aermod import cards as aermod

# 10,000 cars a day on 1 km, at 0.0107 g/km × 1.39 of tyre TSP below 40 km/h (the Guidebook).
KG_PER_DAY = 0.14873
ENDS = np.array(Transformer.from_crs(4326, 32632, always_xy=True).transform(*KILOMETRE.xy)).T
HOUR = timedelta(hours=1)


def lone_link(**options):
    frame = links(KILOMETRE, aadt=None, hdv_share=None, aadt_car=10_000, speed_kmh=30)
    return rw.run(frame, grid=WORLD_GRID, factors="emep2013", **options)


@pytest.fixture(scope="module")
def result():
    return lone_link(year=2023)


def exported(result, folder, name="wear.inc", **options):
    options = {"pollutants": "TSP_tyre", "overwrite": True} | options
    text = result.export("aermod", folder / name, **options)
    return read_aermod(folder / name), text


def printed_kg(text):
    return [float(word.replace(",", "")) for word in text.splitlines()[1].split()[1:]]


def hours_of(sources):
    return {at: kg_per_hour(sources, at) for at in next(iter(sources.values())).hourly}


def week_profile(folder, weekday, hour):
    """Write a week whose traffic all drives in one hour."""
    days = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
    rows = [f"{day},{h},{int((day, h) == (weekday, hour))}" for day in days for h in range(24)]
    (folder / "week.csv").write_text("\n".join(["weekday,hour,factor", *rows]))
    return {"week_profile": folder / "week.csv", "profile": "flat"}


@pytest.mark.parametrize(("kind", "count"), [("LINE", 2), ("RLINE", 1), ("RLINEXT", 1)])
def test_total_and_place(result, tmp_path, kind, count):
    sources, text = exported(result, tmp_path, source_type=kind, width_m=7.333)
    assert [source.kind for source in sources.values()] == [kind] * count
    assert kg_per_hour(sources) * 24 == pytest.approx(KG_PER_DAY, rel=1e-6)
    first, *_, last = [end for source in sources.values() for end in source.ends]
    assert np.array([first, last]) == pytest.approx(ENDS, abs=0.006)
    assert printed_kg(text) == pytest.approx([KG_PER_DAY * 365] * 2, rel=1e-4)
    assert ("ALPHA" in text) == (kind == "RLINEXT")


@pytest.mark.parametrize("kind", ["line", "rline", "rlinext"])
def test_pyaermod_reads_the_same_source(result, tmp_path, kind):
    reader = pytest.importorskip("pyaermod.input_reader")
    exported(result, tmp_path, source_type=kind, width_m=12, release_height_m=2, initial_spread_m=3)
    deck = [
        *("CO STARTING", "CO TITLEONE test", "CO MODELOPT CONC FLAT ALPHA", "CO AVERTIME 1"),
        *("CO POLLUTID OTHER", "CO RUNORNOT RUN", "CO FINISHED", "SO STARTING"),
        (tmp_path / "wear.inc").read_text(),
        *("SO SRCGROUP ALL", "SO FINISHED", "RE STARTING", "RE DISCCART 0 0", "RE FINISHED"),
        *("ME STARTING", "ME SURFFILE a.sfc", "ME PROFFILE a.pfl", "ME FINISHED"),
    ]
    (source,) = reader.parse_aermod_input("\n".join(deck)).sources.sources
    ends = np.array([[source.x_start, source.y_start], [source.x_end, source.y_end]])
    assert ends == pytest.approx(ENDS, abs=0.006)
    if kind == "rlinext":
        assert (source.road_width, source.z_start, source.z_end) == (12, 2, 2)
        assert (source.init_sigma_z, source.dcl) == (3, 0)
    else:
        assert (source.initial_lateral_dimension, source.release_height) == (12, 2)
        assert source.initial_vertical_dimension == 3
    size = np.hypot(*(ends[1] - ends[0])) * (1 if kind == "rlinext" else 12)
    assert source.emission_rate * size * 86.4 == pytest.approx(KG_PER_DAY, rel=1e-6)


def test_release_follows_the_heavy_share(tmp_path):
    result = rw.run(streets(3, hdv_share=[0, 1, 0.5]), grid=WORLD_GRID)
    sources, text = exported(result, tmp_path, source_type="rline")
    release = [(source.height, source.spread) for source in sources.values()]
    assert release == [(1.3, 1.21), (3.4, 3.16), (2.35, 2.19)]
    for assumed in ("Width: 7 m assumed", "height: 1.3 to 3.4 m", "sigma-z: 1.21 to 3.16 m"):
        assert assumed in text


def test_a_leap_year_keeps_the_daily_mean(tmp_path):
    sources, text = exported(lone_link(year=2024), tmp_path)
    assert kg_per_hour(sources) * 24 == pytest.approx(KG_PER_DAY, rel=1e-6)
    assert printed_kg(text) == pytest.approx([KG_PER_DAY * 366] * 2, rel=1e-4)


@pytest.mark.parametrize("timing", ["houremis", "emisfact"])
@pytest.mark.parametrize(
    ("zone", "met_offset_h", "in_january", "in_july"),
    [
        ("Europe/Oslo", None, 8, 7),  # summer's rush is an hour earlier in standard time
        ("Europe/Oslo", 0, 7, 6),
        ("Europe/Dublin", None, 8, 7),
        ("America/Los_Angeles", None, 8, 7),
        ("Australia/Adelaide", None, 7, 8),
        ("Asia/Kolkata", None, 8, 8),
    ],
)
def test_the_hour(result, tmp_path, timing, zone, met_offset_h, in_january, in_july):
    options = week_profile(tmp_path, "tue", 8) | {"met_utc_offset_h": met_offset_h}
    sources, text = exported(result, tmp_path, timing=timing, timezone=zone, **options)
    for tuesday, hour in ((datetime(2023, 1, 17), in_january), (datetime(2023, 7, 11), in_july)):
        kg = [kg_per_hour(sources, tuesday + step * HOUR) for step in range(-24, 144)]
        assert np.flatnonzero(kg).tolist() == [24 + hour]
        assert sum(kg) == pytest.approx(KG_PER_DAY * 365 / 52, rel=2e-6)  # 52 Tuesdays
    assert "from 2023-01-01 hour 1 to 2023-12-31 hour 24" in text
    assert printed_kg(text) == pytest.approx([KG_PER_DAY * 365] * 2, rel=1e-4)


def test_records_count_hours_from_1_to_24_over_new_year(tmp_path):
    span = {"start": "2023-12-31T00:00+01:00", "end": "2024-01-02T00:00+01:00"}
    options = {"timezone": "Europe/Oslo", "profile": "flat", "source_type": "rlinext"}
    sources, text = exported(lone_link(), tmp_path, "my wear.inc", **span, **options)
    records = (tmp_path / "my wear.inc.houremis").read_text().splitlines()
    dates = [record.split()[2:6] for record in records]
    assert len(dates) == 48 and dates[0] == ["2023", "12", "31", "01"]
    assert dates[23:25] == [["2023", "12", "31", "24"], ["2024", "01", "01", "01"]]
    assert list(hours_of(sources).values()) == pytest.approx([KG_PER_DAY / 24] * 48, rel=1e-6)
    assert printed_kg(text) == pytest.approx([2 * KG_PER_DAY] * 2, rel=1e-4)


@pytest.mark.parametrize("zone", ["America/New_York", "Asia/Kolkata", "America/St_Johns"])
def test_the_advice_for_whole_days_works(result, tmp_path, zone):
    result.save(tmp_path / "out")
    command = ["export", tmp_path / "out", "aermod", "-o", tmp_path / "wear.inc", "--overwrite"]
    done = cli(*command, "--timezone", zone, "--start", "2023-03-01", "--end", "2023-03-03")
    advice = done.stderr.split("For whole days give ")[1].split(".")[0].split()
    again = cli(*command, "--timezone", zone, *advice)
    assert again.exit_code == 0 and "whole days" not in again.stderr
    hours = list(hours_of(read_aermod(tmp_path / "wear.inc")))
    assert hours == [datetime(2023, 3, 1) + step * HOUR for step in range(48)]


def test_emisfact_is_the_mean_of_houremis_for_each_source(tmp_path):
    frame = streets(2, hdv_share=[0, 1], aadt=[9_000, 300], width_m=[5, 20])
    result = rw.run(frame, grid=WORLD_GRID, year=2024)
    options = {"timezone": "Europe/London", "pollutants": "PM10", "holidays": "2024-12-25"}
    by_hour, _ = exported(result, tmp_path, timing="houremis", **options)
    by_factor, _ = exported(result, tmp_path, timing="emisfact", **options)
    link_of = pd.read_csv(tmp_path / "wear.inc.sources.csv", index_col=0).link_id
    kg = pd.DataFrame(
        {name: {at: each.kg_per_hour(at) for at in each.hourly} for name, each in by_hour.items()}
    )
    by_link = kg.T.groupby(link_of).sum().T
    assert by_link.sum().tolist() == pytest.approx(result.links.PM10.tolist(), rel=1e-6)
    # Trucks at 07-08 have an index of 183.3 on Monday and 34.1 on Sunday, in TRA0308.
    monday, sunday = by_link[1][datetime(2024, 2, 5, 7)], by_link[1][datetime(2024, 2, 11, 7)]
    assert monday / sunday == pytest.approx(183.3 / 34.1, rel=1e-3)
    means = kg.groupby([kg.index.month, kg.index.day_of_week, kg.index.hour]).transform("mean")
    for name, source in by_factor.items():
        found = [source.kg_per_hour(at) for at in kg.index]
        assert found == pytest.approx(means[name].tolist(), rel=2e-6)


def test_emisfact_fills_every_month_whatever_the_span(tmp_path):
    span = {"start": "2023-03-01", "end": "2023-03-02", "timezone": "UTC"}
    sources, _ = exported(lone_link(), tmp_path, timing="emisfact", profile="flat", **span)
    assert {factor for each in sources.values() for factor in np.round(each.factors, 5)} == {1}


@pytest.mark.parametrize("zone", ["UTC", "UTC+05:30"])
def test_rain_changes_the_mass_and_is_not_scaled_away(result, tmp_path, zone):
    start = datetime(2023, 4, 30)
    rows = [f"{start + step * HOUR:%Y-%m-%d %H:%M},{int(step == 30)}" for step in range(72)]
    (tmp_path / "rain.csv").write_text("\n".join(["time,rain_mm", *rows]))
    span = {"start": "2023-05-01", "end": "2023-05-02"}
    if zone != "UTC":
        span = {"start": "2023-04-30T18:00", "end": "2023-05-01T19:00"}
    options = {"timezone": zone, "profile": "flat", "wet_multiplier": 0.25}
    sources, text = exported(result, tmp_path, rain=tmp_path / "rain.csv", **span, **options)
    expected = np.where(np.arange(24) == 6, 0.25, 1) * KG_PER_DAY / 24
    assert list(hours_of(sources).values()) == pytest.approx(expected, rel=1e-6)
    assert printed_kg(text) == pytest.approx([expected.sum(), KG_PER_DAY], rel=1e-4)
    assert "Change in TSP_tyre from rain" in text


def test_hours_within_a_domain(result, tmp_path):
    (west, _), (east, _) = ENDS
    options = {"crs": 32632, "domain": (west - 50, -50, west + (east - west) / 4, 50)}
    span = {"start": "2023-03-01", "end": "2023-03-02", "timezone": "UTC", "profile": "flat"}
    sources, text = exported(result, tmp_path, **options, **span)
    assert sum(hours_of(sources).values()) == pytest.approx(KG_PER_DAY / 4, rel=1e-5)
    assert printed_kg(text) == pytest.approx([KG_PER_DAY / 4] * 2, rel=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"timing": "emisfact", "timezone": "UTC"}, "run again: roadwear.run"),
        ({"start": "2023-01-01", "end": "2023-01-02"}, "Add `timezone`"),
        ({"start": "2023-01-02", "end": "2023-01-01", "timezone": "UTC"}, "not after the start"),
        ({"start": "2023-01-01", "end": "2023-01-02", "timezone": "UTC", "name": 'a"b'}, "quotes"),
        ({"met_utc_offset_h": 0.1}, "met_utc_offset_h"),
        ({"source_type": "area"}, "rlinext"),
    ],
)
def test_refusals(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        exported(lone_link(), tmp_path, **options)
    assert not list(tmp_path.iterdir())


def test_time_options_without_a_timing_get_a_warning(result, tmp_path):
    result.save(tmp_path / "out")
    done = cli("export", tmp_path / "out", "aermod", "-o", tmp_path / "a.inc", "--timezone", "UTC")
    assert done.exit_code == 0 and "no use for --timezone without --timing" in done.stderr
    assert "counts twice" in done.stderr


@pytest.mark.parametrize("timing", ["houremis", "emisfact"])
def test_the_size_is_told_beforehand(result, tmp_path, monkeypatch, timing):
    told = []
    monkeypatch.setattr(aermod, "announce_size", lambda *words: told.append(words))
    exported(result, tmp_path, timing=timing, timezone="UTC")
    ((path, size_bytes, _),) = told
    assert size_bytes == pytest.approx(path.stat().st_size, rel=0.02)


def test_the_example(tmp_path):
    printed = run_example("street-model", tmp_path)
    sources = read_aermod(tmp_path / "pm10.inc")
    hours = hours_of(sources)
    assert list(hours) == [datetime(2024, 7, 1) + step * HOUR for step in range(168)]
    domain = (577_400, 5_549_200, 578_900, 5_550_700)
    copper = read_gral(tmp_path / "line.dat", domain)
    assert [each.ends for each in copper.values()] == [each.ends for each in sources.values()]

    roads = rw.run(TOWN, pollutants=["PM10", "Cu_PM10"], year=2024).links.to_crs(25832)
    inside = roads.clip_by_rect(*domain).length / roads.length
    assert kg_per_hour(sources) * 8784 == pytest.approx(inside @ roads.PM10, rel=1e-5)
    assert kg_per_hour(copper) * 8784 == pytest.approx(inside @ roads.Cu_PM10, rel=1e-5)
    assert f"{sum(hours.values()):.3f}" in printed
