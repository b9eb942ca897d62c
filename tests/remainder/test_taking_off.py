"""What a network takes off a national table. What is left is worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nation import COLUMNS, TABLE, ledger, pm10, roads, run
from support import total

import roadwear as rw
from roadwear.remainder.taking_off import take_off

BY_CLASS = {"two_wheeler": 0, "car": 80e6, "lcv": 20e6, "truck": 6e6, "bus": 2e6}
CARS_ONLY = {"hdv_share": 0}


def table(*rows, **columns):
    return pd.DataFrame(rows, columns=COLUMNS).assign(**columns)


def assert_left(result, rows, millions, **options):
    left = rows.assign(vehicle_km=np.multiply(millions, 1e6))
    assert ledger(result)["remainder"] == pytest.approx(pm10(left, **options), rel=1e-12)


def told(result):
    record = result.record
    return " ".join([*record["sections"]["Remainder"], *record["warnings"], *record["assumptions"]])


def test_links_take_the_tables_classes_and_come_off_the_fastest_rows():
    result = run()
    taken = {"two_wheeler": 0, "car": 10.8e6, "lcv": 2.7e6, "truck": 1.125e6, "bus": 0.375e6}
    assert result.record["remainder"]["taken_off"] == pytest.approx(taken, rel=1e-12)
    assert result.record["vehicle_km_by_class"] == pytest.approx(BY_CLASS, rel=1e-12)
    assert_left(result, TABLE, [40, 29.2, 0, 12, 5.3, 3, 1.875, 1.625])
    fleet = pd.DataFrame({"vehicle": list(BY_CLASS), "share": BY_CLASS.values()})
    alone = run(table=None, proxy=None, proxy_column=None, fleet=fleet)
    assert ledger(result)["links"] == pytest.approx(total(alone, "PM10"), rel=1e-12)
    assert "car: 10,800,000 on the links, 69,200,000 left (86.5 %)." in str(result)
    assert "no link has the road_class urban, rural, motorway" in told(result)


def test_a_road_class_comes_off_its_own_rows_and_then_off_the_fastest():
    # Urban takes 7.2, 1.8, 0.75 and 0.25. It has no trucks, and the other link has no such class.
    result = run(roads(road_class=[" Urban", "primary"]))
    assert_left(result, TABLE, [32.8, 30, 6.4, 10.2, 7.1, 3, 1.875, 1.625])
    assert "road class urban have more vehicle-km than its rows" in told(result)
    assert "by: truck 750,000." in told(result)
    assert "(urban 66.7 %), and 33.3 % off the fastest rows first" in told(result)


def test_links_of_no_road_type_never_take_the_rows_that_a_road_class_needs():
    rows = table(("car", "1", 10e6, 110), ("car", "2", 10e6, 80), ("car", "3", 10e6, 30))
    result = run(roads((8e6, 5e6), road_class=[None, 1.0], **CARS_ONLY), rows)
    assert_left(result, rows, [0, 7, 10])
    assert "more vehicle-km than its rows" not in told(result)


def test_rows_of_one_speed_give_the_same_share_and_links_take_their_types():
    rows = table(("car_ice_large", "", 24e6, 50), ("car_bev_small", "", 6e6, 50))
    result = run(roads(**CARS_ONLY), rows)
    assert_left(result, rows, [12, 3])
    # The links drive at the table's speed, so nothing tells them from the rows that they replace.
    assert result.totals.query("size == 'PM10'").value.sum() == pytest.approx(pm10(rows))


def test_links_take_the_tables_share_of_battery_cars():
    rows = table(("car", "", 30e6, 50), bev_share=0.4)
    entry = ledger(run(roads(**CARS_ONLY), rows))
    assert entry["links"] + entry["remainder"] == pytest.approx(pm10(rows), rel=1e-12)


def test_a_fleet_beats_the_table_in_the_groups_that_it_sets():
    result = run(fleet=pd.DataFrame({"vehicle": ["truck"], "share": [1]}))
    assert_left(result, TABLE, [40, 29.2, 0, 12, 5.3, 3, 1.5, 2])
    assert "The links have the table's mix of classes in light traffic." in told(result)


def test_a_countrys_cars_leave_the_classes_to_the_table():
    result = run(fleet="DE", year=2039)
    assert_left(result, TABLE, [40, 29.2, 0, 12, 5.3, 3, 1.875, 1.625], fleet="DE", year=2039)
    assert "counts as cars" not in told(result)


def test_types_that_differ_from_the_fleets_draw_a_warning():
    rows = table(("car_bev_small", "", 30e6, 50))
    fleet = pd.DataFrame({"vehicle": ["car_ice_large"], "share": [1]})
    result = run(roads(**CARS_ONLY), rows, fleet=fleet)
    assert_left(result, rows, [15])
    assert "another mix of them for car" in told(result)


def test_rows_of_groups_are_divided_by_the_fleet_before_counts_by_class_come_off():
    rows = table(("light", "", 40e6, 50))
    fleet = pd.DataFrame({"vehicle": ["car", "lcv"], "share": [3, 1]})
    network = roads(hdv_share=None).drop(columns="aadt").assign(aadt_lcv=2e6 / 365, aadt_car=0)
    left = table(("car", "", 30e6, 50), ("lcv", "", 6e6, 50))
    assert_left(run(network, rows, fleet=fleet), left, [30, 6])


def test_fuel_shrinks_with_the_mileage_that_burns_it():
    rows = table(
        ("car", "urban", 20e6, 30),
        ("car", "motorway", 20e6, 110),
        ("car_diesel", "motorway", None, None),
        ("two_wheeler", "", None, None),
        fuel_tonnes=[1000, None, 800, 50],
    )
    options = {"factors": "dk2010", "pollutants": "Cd_TSP"}
    result = run(roads(**CARS_ONLY), rows, **options)
    left = rows.assign(vehicle_km=[20e6, 5e6, None, None], fuel_tonnes=[1000, None, 200, 50])
    due = rw.inventory(left, **options).totals.value.sum()
    assert ledger(result, "Cd_TSP")["remainder"] == pytest.approx(due, rel=1e-12)
    assert result.totals.value.sum() == pytest.approx(due + total(result, "Cd_TSP"), rel=1e-12)


@pytest.mark.parametrize("factors", ["emep2023", "de-iir", "dk2010"])
def test_with_nothing_to_take_off_the_totals_are_the_inventorys(factors):
    rows = TABLE.assign(axles=[None] * 5 + [3, 5, 2], load_factor=0.7)
    options = {"factors": factors, "pollutants": "TSP,PM10,metals", "uncertainty": True}
    result, due = run(roads((0, 0)), rows, **options), rw.inventory(rows, **options)
    pd.testing.assert_frame_equal(result.totals, due.totals, rtol=1e-12)
    intervals = pd.DataFrame(result.record["uncertainty"]["rows"])
    pd.testing.assert_frame_equal(intervals, due.uncertainty, rtol=1e-9)
    assert "holds for the remainder only" in told(result)


def test_a_network_may_have_all_of_the_mileage_but_no_more():
    entry = ledger(run(roads((100e6, 8e6), hdv_share=[0, 1])))
    assert entry["remainder"] == pytest.approx(0, abs=1e-9)
    with pytest.raises(rw.InputError, match="truck 7,500,000 against 6,000,000; bus 2,500,000 a"):
        run(roads((10e6, 10e6), hdv_share=[0, 1]))
    with pytest.raises(rw.InputError, match="not in millions"):
        run(table=TABLE.assign(vehicle_km=TABLE.vehicle_km / 1e6))


def test_a_leap_year_takes_366_days_off():
    taken = run(year=2020).record["remainder"]["taken_off"]
    assert sum(taken.values()) == pytest.approx(15e6 * 366 / 365, rel=1e-12)


ROWS = st.tuples(st.floats(0, 1e9), st.sampled_from([30.0, 80.0, np.nan]), st.sampled_from("ab "))


@given(st.lists(ROWS, min_size=1), st.tuples(*[st.floats(0, 1 / 3)] * 3))
def test_exactly_the_networks_mileage_comes_off(rows, shares):
    km, speed, road = map(np.array, zip(*rows, strict=True))
    network = np.array(shares)[:, None] * km.sum()
    left = take_off(km[None], speed, road, "ab", network).vehicle_km[0]
    assert ((left >= 0) & (left <= km)).all()
    assert left.sum() + network.sum() == pytest.approx(km.sum(), rel=1e-12)


def test_a_fleet_by_road_class_divides_links_and_rows_alike():
    shares = [("car_bev_small", "urban", 1), ("car_ice_large", "all", 1)]
    fleet = pd.DataFrame(shares, columns=["vehicle", "road_class", "share"])
    rows = table(("light", "urban", 20e6, 50), ("light", "rural", 20e6, 50))
    result = run(roads(road_class=["urban", "rural"], **CARS_ONLY), rows, fleet=fleet)
    assert_left(result, rows, [10, 15], fleet=fleet)
    assert ledger(result)["gridded"] == pytest.approx(pm10(rows, fleet=fleet), rel=1e-12)
