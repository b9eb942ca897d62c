"""Flows and speeds by period."""

import pytest
from support import KILOMETRE, WORLD_GRID, cli, links, total

import roadwear as rw

PERIODS = {"day": "6-22", "night": "22-6"}
# Guidebook 2023, medium ICE car: 0.0142 g/km of brake TSP, times 1.67 below 40 km/h and 0.185
# above 95 km/h. One km with 8,000 cars at 30 km/h and 2,000 at 100 km/h, for 365 days:
BRAKE_KG = pytest.approx(0.0142 * (8000 * 1.67 + 2000 * 0.185) * 365 / 1000)
SPEEDS = {"speed_kmh_day": 30, "speed_kmh_night": 100}


def run(fields, **options):
    frame = links(KILOMETRE, **{"aadt": None, "hdv_share": 0, "speed_kmh": None} | fields)
    return rw.run(frame, grid=WORLD_GRID, **{"periods": PERIODS} | options)


@pytest.mark.parametrize(
    ("fields", "options"),
    [
        ({"aadt_day": 8000, "AADT Night": 2000, "aadt": 10_000, **SPEEDS}, {}),
        ({"aadt_car_day": 8000, "aadt_car_night": 2000, **SPEEDS}, {}),
        (
            {"d": 500, "n": 250, "aadt": 1, **SPEEDS},
            {"columns": {"aadt_day": "d:per_hour", "aadt_night": "n:per_hour"}},
        ),
        (
            {"aadt": 10_000, "speed_kmh": 30, "speed_kmh_night": 100},
            {"columns": {"aadt_day": "aadt:0.8", "aadt_night": "aadt:0.2"}},
        ),
        (
            {"aadt_day": 8000, "hdv_aadt_day": 0, "hdv_aadt_night": 0, "hdv_share": 0.5},
            {"defaults": {"aadt_night": 2000, "speed_kmh": 30, "speed_kmh_night": 100}},
        ),
    ],
)
def test_emissions_are_summed_per_period(fields, options):
    result = run(fields, **options)
    assert total(result, "TSP_brake") == BRAKE_KG
    link = result.links.iloc[0]
    assert (link.aadt, link.speed_kmh, link.aadt_car_night) == pytest.approx((10_000, 44, 2000))


def test_a_period_without_traffic_needs_no_speed():
    result = run({"aadt_day": 8000, "aadt_night": 0, "speed_kmh_day": 30, "speed_kmh_night": 0})
    assert total(result, "TSP_brake") == pytest.approx(0.0142 * 8000 * 1.67 * 0.365)


def test_periods_from_flags_are_recorded(tmp_path):
    links(KILOMETRE, aadt_day=8000, aadt_night=2000).to_file(tmp_path / "roads.gpkg")
    flags = ["--period", "day=6-22", "--period", "night=22-6", "--grid", WORLD_GRID, "--no-report"]
    done = cli("run", tmp_path / "roads.gpkg", "-o", tmp_path / "out", *flags)
    assert "count vehicles in a whole period, not in an hour" in done.stdout
    assert rw.open_result(tmp_path / "out").record["periods"] == {"day": [6, 22], "night": [22, 6]}


FLOWS = {"aadt_day": 500, "aadt_night": 250, **SPEEDS}


@pytest.mark.parametrize(
    ("fields", "options", "cause"),
    [
        (FLOWS | {"aadt": 10_000}, {}, "aadt disagrees with the sum of the periods"),
        (FLOWS | {"aadt_night": None}, {}, "has no field aadt_night"),
        (FLOWS | {"speed_kmh_night": 0}, {}, "speed_kmh_night is blank or 0"),
        (FLOWS | {"aadt_bus_day": 5}, {}, "no aadt_bus_night"),
        (FLOWS, {"columns": {"aadt": "aadt_day"}}, "aadt for the whole day has no use"),
        (FLOWS, {"columns": {"aadt_nihgt": "aadt_night"}}, "Did you mean aadt_night"),
        (FLOWS, {"columns": {"speed_kmh_day": "speed_kmh_day:per_hour"}}, "is no unit"),
        (FLOWS, {"periods": {"day": "6-22", "night": "23-6"}}, "22:00 is in no period"),
        (FLOWS, {"periods": {"day": "6-22", "night": [21, 6]}}, "21:00 is in day and night"),
        (FLOWS, {"periods": {"day": "6:30-22", "night": "22-6:30"}}, "whole hours"),
        (FLOWS, {"periods": {"car": "0-24"}}, "cannot name a period"),
        (FLOWS, {"periods": {}, "columns": {"aadt_day": "aadt_day"}}, "`periods`"),
    ],
)
def test_refusals(fields, options, cause):
    with pytest.raises(rw.InputError, match=cause):
        run(fields, **options)


def test_a_period_default_beats_the_column_of_the_whole_day():
    fields = {"aadt_day": 8000, "aadt_night": 2000, "speed_kmh": 30}
    assert total(run(fields, defaults={"speed_kmh_night": 100}), "TSP_brake") == BRAKE_KG


def test_flows_of_a_whole_period_among_hourly_ones_draw_a_warning():
    fields = {"d": 500, "n": 250, "hdv_aadt_day": 50, "hdv_aadt_night": 25, **SPEEDS}
    with pytest.warns(rw.RoadwearWarning, match="hdv_aadt_night count vehicles in a whole period"):
        run(fields, columns={"aadt_day": "d:per_hour", "aadt_night": "n:per_hour"})
