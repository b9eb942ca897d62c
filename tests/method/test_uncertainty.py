"""Intervals, against the published ranges and against closed forms."""

import math

import numpy as np
import pandas as pd
import pytest
from support import KILOMETRE, WORLD_GRID, cli, links

import roadwear as rw


def one_row(vehicle="car", **options):
    """1,000 km at 30 km/h, so that kg are g/km × the speed correction."""
    rows = pd.DataFrame({"vehicle": [vehicle], "vehicle_km": 1000, "speed_kmh": 30})
    return rw.inventory(rows, uncertainty=True, **options)


def interval(result, name):
    return (
        result.uncertainty.set_index("name").loc[name, ["low", "central", "high"]].to_numpy(float)
    )


@pytest.mark.parametrize(
    ("vehicle", "tier", "name", "correction", "published"),
    [
        ("car", 2, "TSP_tyre", 1.39, [0.0067, 0.0107, 0.0162]),
        ("car_bev_large", 2, "PM10_brake", 1.67 * 0.98, [0.002, 0.0033, 0.004]),
        ("truck", 2, "TSP_tyre", 1.39, [0.0227, 0.04494, 0.0898]),
        ("car", 2, "TSP_road", 1, [0.009, 0.015, 0.0203]),
        ("truck", 1, "PM10_tyre_brake", 1, [0.05, 0.059, 0.095]),
        ("lcv", 1, "PM2_5_road", 1, [0.0024, 0.0057, 0.007]),
    ],
)
def test_one_factor_gives_its_published_range(vehicle, tier, name, correction, published):
    found = interval(one_row(vehicle, tier=tier), name) / correction
    assert found == pytest.approx(published, rel=1e-3)


def test_independent_errors_add_in_quadrature(tmp_path):
    path = tmp_path / "own.csv"
    path.write_text(
        "parameter,source,vehicle,item,value,low,high\n"
        "tsp,tyre,car,,0.01,0.005,0.02\ncontent,tyre,,Zn,900,300,2700\n"
    )
    result = one_row(factors=path, pollutants="Zn_TSP_tyre")
    width = math.exp(math.hypot(math.log(2), math.log(3)))
    central = 0.01 * 1.39 * 900e-6
    expected = [central / width, central, central * width]
    assert interval(result, "Zn_TSP_tyre") == pytest.approx(expected, rel=0.03)

    # The variance of a log-normal of median 1 is exp(s²) × (exp(s²) - 1).
    spread = np.exp((np.log([3, 2]) / 1.96) ** 2)
    variance = spread * (spread - 1)
    drivers = result.intervals[0].entry.drivers
    assert [each.driver for each in drivers] == ["tyre Zn content", "tyre factor"]
    assert [each.share for each in drivers] == pytest.approx(variance / variance.sum(), abs=0.01)


def test_activity_error_and_factors_without_a_range():
    result = one_row(factors="dk2010", pollutants="TSP", activity_error_percent=10)
    low, central, high = interval(result, "TSP_tyre")
    assert [low / central, high / central] == pytest.approx([0.9, 1.1], rel=1e-3)
    assert result.intervals[0].entry.left_out == ["tyre factor"]
    assert any("too narrow" in text for text in result.warnings)
    assert not one_row().warnings


def test_draws_depend_on_the_seed_alone():
    first = interval(one_row(), "PM10")
    assert (interval(one_row(pollutants="Cu,PM10"), "PM10") == first).all()
    other = interval(one_row(seed=7), "PM10")
    assert (other != first).any() and other == pytest.approx(first, rel=0.02)


def test_splitting_links_does_not_shrink_the_interval(tmp_path):
    def rows(count):
        network, folder = links(*[KILOMETRE] * count, aadt=10_000 / count), tmp_path / str(count)
        options = {"uncertainty": True, "activity_error_percent": 20, "report": False}
        rw.run(network, grid=WORLD_GRID, output=folder, **options)
        return pd.read_csv(folder / "uncertainty.csv")

    whole = rows(1)
    pd.testing.assert_frame_equal(rows(200), whole, rtol=1e-9)
    assert (whole.low < 0.85 * whole.central).all() and (whole.high > 1.15 * whole.central).all()


def test_inventory_writes_the_intervals_of_each_year(tmp_path):
    (tmp_path / "in.csv").write_text("year,vehicle,vehicle_km\n2020,car,1000\n2021,car,2000\n")
    done = cli(
        "inventory", tmp_path / "in.csv", "--tier=1", "--uncertainty", "-o", tmp_path / "a.csv"
    )
    assert "95 % interval" in done.stdout and "tyre_brake factor" in done.stdout
    found = pd.read_csv(tmp_path / "a-uncertainty.csv").query("name == 'TSP_road'")
    assert found.columns.tolist() == ["name", "central", "low", "high", "unit", "year"]
    assert found.high.tolist() == pytest.approx([0.0203, 0.0406], rel=1e-3)
