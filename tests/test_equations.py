"""The equations against the publications, and a run against the equations."""

import inspect
import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support import KILOMETRE, WORLD_GRID, links, total

import roadwear as rw
from roadwear import equations
from roadwear.emissions.corrections import speed_correction
from roadwear.emissions.factors import load_factors

CURVE = equations.SpeedCurve(40, 80, 2, -0.025, 3, 1)
AATHAL = {"ldv": 1102, "hdv": 71, "d_nox": 86, "nox_ldv": 290, "nox_hdv": 9088}
# Each function's arguments, and its value by hand.
CASES = {
    "tyre_speed_correction": ({"speed_kmh": 60}, 1.78 - 0.5844),
    "brake_speed_correction": ({"speed_kmh": 60}, 2.75 - 1.62),
    "speed_correction": ({"speed_kmh": 60, "curve": CURVE}, 1.5),
    "tyre_load_correction": ({"load_factor": 1}, 2.79),
    "brake_load_correction": ({"load_factor": 1}, 1.79),
    "load_correction": ({"load_factor": 0.5, "intercept": 2, "slope": 3}, 3.5),
    "heavy_tyre_tsp_g_per_km": ({"axles": 6, "load_factor": 1}, 3 * 2.79 * 0.0107),
    "heavy_brake_tsp_g_per_km": ({"load_factor": 0}, 1.956 * 0.0142),
    "heavy_tsp_g_per_km": ({"car_g_per_km": 0.01, "correction": 2, "scale": 3}, 0.06),
    "studded_correction": ({"studded_share": 0.25, "multiplier": 3.2}, 1.55),
    "dilution_m2_per_hour": (AATHAL, (319_580 + 645_248) / 86),
    "roadside_factor_mg_per_km": ({"d_pm": -2, "dilution": 9000, "vehicles": 600}, -30),
    "drying_correction": ({"dry_hours": 8}, 1 - math.exp(-0.6976)),
    "rain_correction": ({"rain_mm": 0.254}, 1),
}
each_function = pytest.mark.parametrize("name", CASES)


def with_first(name, change):
    """Call a function with its first argument changed."""
    (first, value), *others = CASES[name][0].items()
    return getattr(equations, name)(**{first: change(value)}, **dict(others))


@each_function
def test_numbers_give_a_plain_float(name):
    for kind in (float, np.float64, np.array):
        found = with_first(name, kind)
        assert type(found) is float and found == pytest.approx(CASES[name][1])


@each_function
def test_lists_and_series_keep_their_shape_and_gaps(name):
    expected = pytest.approx([CASES[name][1], math.nan], nan_ok=True)
    assert with_first(name, lambda value: [value, math.nan]).tolist() == expected
    assert (
        with_first(name, lambda value: np.ma.array([value, -9], mask=[0, 1])).tolist() == expected
    )
    series = with_first(name, lambda value: pd.Series([value, pd.NA], ["b", "a"], "Float64"))
    assert series.tolist() == expected and series.index.tolist() == ["b", "a"]
    assert with_first(name, lambda value: []).shape == (0,)
    assert math.isnan(with_first(name, lambda value: math.nan))


@each_function
@pytest.mark.parametrize("bad", [math.inf, [math.nan, -math.inf], "fast"])
def test_what_is_no_number_is_refused(name, bad):
    with pytest.raises(rw.InputError, match=f"^{next(iter(CASES[name][0]))} .* Give "):
        with_first(name, lambda value: bad)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("tyre_speed_correction", [-1], "speed_kmh cannot be -1"),
        ("brake_speed_correction", [[50, 999]], "speed_kmh cannot be 999"),
        ("speed_correction", [50, "tire"], "Give a SpeedCurve"),
        ("tyre_load_correction", [50], "load_factor cannot be 50. Give a fraction from 0 to 1"),
        ("heavy_tyre_tsp_g_per_km", [0.5, 4], "axles cannot be 0.5"),
        ("heavy_tyre_tsp_g_per_km", [[2, 3, 4], [0, 1]], r"axles \(3,\), load_factor \(2,\)"),
        ("heavy_tsp_g_per_km", [0.01, 2, 1, 4], "both, or neither"),
        ("studded_correction", [30, 2], "studded_share cannot be 30"),
        ("studded_correction", [pd.Series([0, 1]), pd.Series([2, 3], [1, 0])], "their index"),
        ("dilution_m2_per_hour", [100, 10, 0, 300, 9000], "d_nox cannot be 0"),
        ("roadside_factor_mg_per_km", [1, 9000, 0], "vehicles cannot be 0"),
        ("mean_speed_correction", [[40, 70], [0, 0]], "at least one above 0"),
        ("mean_speed_correction", [[40, 70], 1], "one mileage for each speed"),
        ("rain_correction", [[0, -999]], "rain_mm cannot be -999"),
        ("rain_correction", [np.zeros((2, 2))], "hours of one place"),
    ],
)
def test_what_is_impossible_is_refused(name, arguments, message):
    with pytest.raises(rw.InputError, match=message):
        getattr(equations, name)(*arguments)


def test_a_mistyped_source_gets_no_correction_of_one():
    with pytest.raises(rw.InputError, match="Did you mean tyre"):
        speed_correction(load_factors("emep2023"), "tire", "car_ice_medium", np.array([50.0]))


def test_the_joints_of_the_speed_curves_are_as_printed():
    tyre = equations.tyre_speed_correction([0, 39.9, 40, 90, 90.1])
    brake = equations.brake_speed_correction([0, 39.9, 40, 95, 95.1])
    assert tyre == pytest.approx([1.39, 1.39, 1.3904, 0.9034, 0.902])
    assert brake == pytest.approx([1.67, 1.67, 1.67, 0.185, 0.185])


def test_danish_wear_rates_before_the_correction_are_those_of_table_16():
    vans = 206 / equations.mean_speed_correction([40, 65, 80], [4.45e9, 6.35e9, 1.91e9])
    buses = 765 / equations.mean_speed_correction([30, 50, 70], [3.02e8, 2.43e8, 4.74e7])
    assert (vans, buses) == pytest.approx((170, 577), abs=0.6)


def test_a_gap_in_the_rain_is_unknown_until_it_no_longer_matters():
    left = equations.rain_correction([0, math.nan, *[0] * 48, math.nan, 0, 1, 0])
    assert np.flatnonzero(np.isnan(left)).tolist() == [*range(1, 49), 50, 51]
    assert left[[0, 49, 52, 53]] == pytest.approx([1, 1, 0, 1 - math.exp(-0.0872)])


def test_a_run_is_the_product_of_the_equations():
    fields = {"hdv_share": 1, "speed_kmh": 72, "axles": 5, "load_factor": 0.8}
    result = rw.run(links(KILOMETRE, **fields), grid=WORLD_GRID, pollutants="TSP")
    tyre = equations.heavy_tyre_tsp_g_per_km(5, 0.8) * equations.tyre_speed_correction(72)
    brake = equations.heavy_brake_tsp_g_per_km(0.8) * equations.brake_speed_correction(72)
    assert total(result, "TSP_tyre") == pytest.approx(3650 * tyre, rel=1e-9)
    assert total(result, "TSP_brake") == pytest.approx(3650 * brake, rel=1e-9)


def test_a_run_gives_the_equations_the_users_constants(tmp_path):
    path = tmp_path / "own.csv"
    path.write_text(
        "parameter,source,vehicle,item,value\nspeed,tyre,,below,2\nload,tyre,heavy,slope,3\n"
    )
    network = links(KILOMETRE, hdv_share=1, speed_kmh=30)
    result = rw.run(network, grid=WORLD_GRID, pollutants="TSP", factors=path)
    assert total(result, "TSP_tyre") == pytest.approx(3650 * 2 * 2 * (1.41 + 1.5) * 0.0107)


@pytest.mark.parametrize("name", sorted(set(equations.__all__) - {"SpeedCurve"}))
def test_every_function_is_documented(name):
    function = getattr(equations, name)
    text = inspect.getdoc(function)
    assert all(
        f"{each}\n---" in text for each in ("Parameters", "Returns", "References", "Examples")
    )
    listed = [line.partition(" : ")[0] for line in text.splitlines() if " : " in line]
    assert ", ".join(listed) == ", ".join(inspect.signature(function).parameters)


def test_the_equations_need_no_library_but_numpy():
    code = "import sys; from roadwear import equations as e; e.tyre_speed_correction([60]); "
    code += "print({'pandas', 'pyarrow', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
