"""Codes, fallbacks, working days, limits, travel times, and what a run is told to check."""

import csv
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest
from report_files import text_of
from support import KILOMETRE, ROOT, WORLD_GRID, cli, links, streets

import roadwear as rw


def run(network, **options):
    return rw.run(network, grid=WORLD_GRID, **options)


def assumed(result):
    return " ".join(result.record["assumptions"])


@pytest.fixture(scope="module")
def week():
    """All days over Monday to Friday, straight from the DfT's table."""
    sums = defaultdict(float)
    with (ROOT / "src/roadwear/temporal/data/tra0308.csv").open() as file:
        for row in csv.DictReader(file):
            days = [float(value) for value in list(row.values())[2:9]]
            sums[row["vehicle"], "all"] += sum(days) / 7
            sums[row["vehicle"], "work"] += sum(days[:5]) / 5
    return {name: sums[name, "all"] / sums[name, "work"] for name in ("light", "lcv", "heavy")}


@pytest.mark.parametrize(
    ("cells", "codes"),
    [
        ([60, -1, 999], "-1,999"),
        (np.array([60, -9999.9, -9999.9], np.float32), -9999.9),
        (["60", "-1,0", "k.A."], [-1, "K.A."]),
        (["60 mph", "99 mph", "99"], "99"),
    ],
)
def test_codes_are_blank_as_the_file_has_them_before_any_unit(cells, codes):
    result = run(
        streets(3, v=cells),
        columns={"speed_kmh": "v:mph"},
        blanks={"speed_kmh": codes},
        defaults={"speed_kmh": 40},
    )
    assert result.links.speed_kmh.tolist() == pytest.approx([60 * 1.609344, 40, 40])
    assert "counts as blank: 2 links, 66.7 % of vehicle-km" in assumed(result)


def test_a_negative_value_points_to_blank_and_a_code_needs_a_column():
    with pytest.raises(rw.InputError, match=r'blanks=\{"speed_kmh": "CODE"\}'):
        run(streets(1, speed_kmh=-1))
    with pytest.raises(rw.InputError, match="codes for hdv_aadt, which no column supplies"):
        run(streets(1), blanks={"hdv_aadt": -1})


def test_a_fallback_fills_blanks_in_its_own_unit_and_is_checked_only_there():
    roads = streets(3, a=[50, None, 0], b=[-1, 30, None], c=[999, 999, 10], n=["x", " ", None])
    columns = {"speed_kmh": "a | b:mph | c:m_per_s", "name": "n|c"}
    result = run(roads, columns=columns)
    assert result.links.speed_kmh.tolist() == pytest.approx([50, 30 * 1.609344, 36])
    assert result.links.name.tolist() == ["x", "999", "10"]
    assert "from the fallback, as a is blank: 2 links" in assumed(result)
    with pytest.raises(rw.InputError, match=r"speed_kmh \(column a\) is negative"):
        run(roads.assign(a=-5, b=30), columns=columns)


def test_a_sum_with_a_gap_falls_back_and_a_name_may_hold_a_bar():
    roads = streets(2, up=[600, 700], down=[400, None], **{"both|ways": 5000})
    assert run(roads, columns={"aadt": "both|ways"}).links.aadt.tolist() == [5000, 5000]
    assert run(roads, columns={"aadt": "up+down|aadt"}).links.aadt.tolist() == [1000, 10_000]


def test_a_working_day_is_within_what_cities_measure():
    """13 cities have 0.90 to 0.97, and 0.93 in the median."""
    result = run(streets(1), columns={"aadt": "aadt:weekday"})
    assert 0.90 < result.links.aadt[0] / 10_000 < 0.97
    assert "A working day's heavy traffic is multiplied by" in assumed(result)


@pytest.mark.parametrize("command", [run, rw.prepare_network])
@pytest.mark.parametrize(
    "columns",
    [
        {"aadt": "work:weekday", "hdv_share": "share"},
        {"aadt": "work:weekday", "hdv_aadt": "work_heavy:weekday"},
        {"aadt": "work:weekday", "hdv_aadt": "all_heavy"},
        {"aadt": "all", "hdv_aadt": "work_heavy:weekday"},
        {"aadt": "none|work:weekday", "hdv_aadt": "all_heavy|work_heavy:weekday"},
        {"aadt_car": "work_light:weekday", "aadt_truck": "work_heavy:weekday"},
    ],
)
def test_light_and_heavy_are_converted_apart_however_they_come(week, columns, command):
    light, heavy = 8000 * week["light"], 2000 * week["heavy"]
    given = {"work": 10_000, "share": 0.2, "work_heavy": 2000, "work_light": 8000, "none": np.nan}
    roads = streets(1, aadt=None, hdv_share=None, all=light + heavy, all_heavy=heavy, **given)
    result = command(roads, columns=columns)
    [link] = (result.links if command is run else result.network).itertuples()
    assert (link.aadt, link.aadt * link.hdv_share) == pytest.approx((light + heavy, heavy))


def test_only_the_rows_from_a_working_day_are_converted(week):
    roads = streets(2, aadt=[12_000, 0], AWDT=[12_700, 8500], hdv_share=0)
    result = run(roads, columns={"aadt": "aadt|AWDT:weekday"}, blanks={"aadt": 0})
    assert result.links.aadt.tolist() == pytest.approx([12_000, 8500 * week["light"]])


def test_a_limit_is_multiplied_by_the_ratio_of_its_class():
    classes = ["Motorway", "residential", None]
    result = run(streets(3, speed_kmh=None, limit_kmh=[120, 30, 50], road_class=classes))
    assert result.links.speed_kmh.tolist() == pytest.approx([120 * 0.85, 30 * 0.8, 50 * 0.8])
    assert "0.8 times the speed limit: 2 links" in assumed(result)


def test_speed_comes_before_time_before_limit_before_the_default():
    given = {"speed_kmh": [70, 0, 0, 0], "t": [9, 1.5, 0, None], "max": [-1, 30, 30, None]}
    roads = links(*[KILOMETRE] * 4, **given)
    options = {"columns": {"travel_time": "t:min", "limit_kmh": "max:mph"}}
    options["defaults"] = {"speed_kmh": 11}
    expected = pytest.approx([70, 40, 0.8 * 30 * 1.609344, 11])
    assert run(roads, **options).links.speed_kmh.tolist() == expected
    roads["max"] = roads["max"].abs()
    assert rw.prepare_network(roads, **options).network.speed_kmh.tolist() == expected


def test_a_travel_time_needs_its_unit_and_goes_with_the_stated_length():
    roads = links(KILOMETRE, speed_kmh=None, t=2, miles=1)
    with pytest.raises(rw.InputError, match="travel_time needs its unit"):
        run(roads, columns={"travel_time": "t"})
    with pytest.raises(rw.InputError, match="gives more than 200 km/h"):
        run(roads, columns={"travel_time": "t:s"})
    result = run(roads, columns={"travel_time": "t:min", "length_km": "miles:mi"})
    assert result.links.speed_kmh[0] == pytest.approx(30 * 1.609344)


def test_periods_have_their_own_times_and_share_a_limit():
    roads = links(KILOMETRE, aadt=None, speed_kmh=None, aadt_day=9000, aadt_night=1000, t=120)
    periods = {"day": "6-22", "night": "22-6"}
    result = run(roads.assign(limit_kmh=50), periods=periods, columns={"travel_time_day": "t:s"})
    assert result.links.loc[0, ["speed_kmh_day", "speed_kmh_night"]].tolist() == pytest.approx(
        [30, 40]
    )


def test_lanes_and_tunnel_are_carried(tmp_path):
    roads = streets(4, lanes=["2", "2;3", "0", None], Tunnel=["yes", "no", "culvert", "1"])
    run(roads, output=tmp_path / "out")
    result = rw.open_result(tmp_path / "out")
    np.testing.assert_equal(result.links.lanes.to_numpy(), [2, np.nan, np.nan, np.nan])
    np.testing.assert_equal(result.links.tunnel.to_numpy(), [1, 0, np.nan, 1])
    assert "lanes is not understood, and is left blank: 1 link" in assumed(result)


@pytest.mark.parametrize("cells", [["1,234", "x"], [-1e300, np.inf], [True, False], [[1], [2]]])
@pytest.mark.parametrize("suffix", ["parquet", "csv"])
def test_a_file_runs_as_before_whatever_the_new_names_hold(cells, suffix, tmp_path):
    names = ("lanes", "LANES", "tunnel", "limit_kmh", "travel_time", "from_node", "to_node")
    plain = streets(2, speed_kmh=[50, None])
    odd = plain.assign(**dict.fromkeys(names, pd.Series(cells)))
    paths = [tmp_path / f"{name}.{suffix}" for name in ("plain", "odd")]
    for frame, path in zip((plain, odd), paths, strict=True):
        frame.to_csv(path, index=False) if suffix == "csv" else frame.to_parquet(path)
    result = run(paths, crs="EPSG:4326", defaults={"speed_kmh": 30})
    assert result.links.speed_kmh.tolist() == [50, 30, 50, 30]
    assert len(rw.prepare_network(paths, crs="EPSG:4326", defaults={"speed_kmh": 30}).network) == 4


def test_the_flow_factor_multiplies_every_flow():
    roads = streets(1, aadt=None, hdv_share=None, aadt_car=900, aadt_truck=100)
    result = run(roads, flow_factor=12.5)
    assert result.links.loc[0, ["aadt", "hdv_share"]].tolist() == pytest.approx([12_500, 0.1])
    assert "Every flow is multiplied by 12.5: 1 link, 100.0 %" in assumed(result)


def test_a_check_reaches_the_summary_the_record_and_the_report_until_it_is_deleted(tmp_path):
    streets(2, aadt=[30_000, 10_000], speed_kmh=[50, None]).to_file(tmp_path / "roads.gpkg")
    config = (
        'network = "roads.gpkg"\noutput = "out"\noverwrite = true\n[defaults]\nspeed_kmh = 30\n'
    )
    checks = '[checks]\nspeed_kmh = "Taken as <b>km/h."\ncrs = "Guessed."\n'
    for text, is_told in ((config + checks, True), (config, False)):
        (tmp_path / "study.toml").write_text(text)
        places = [
            cli("run", "--config", tmp_path / "study.toml").output,
            (tmp_path / "out" / "run.json").read_text(),
        ]
        page = text_of(tmp_path / "out" / "report.html")
        assert ("(1 link, 75.0 % of the distance driven). Taken as <b>km/h." in page) == is_told
        assert ("Nobody has yet confirmed the coordinate system (2 links" in page) == is_told
        for place in places:
            assert ("(1 link, 75.0 % of vehicle-km). Taken as <b>km/h." in place) == is_told
            assert ("crs is still under [checks] (2 links" in place) == is_told


def test_a_default_that_all_periods_share_is_told_once():
    roads = streets(1, aadt=None, hdv_share=None, aadt_day=9000, aadt_night=1000)
    result = run(roads, periods={"day": "6-22", "night": "22-6"}, defaults={"hdv_share": 0.05})
    assert assumed(result).count("= 0.05") == 1


def test_prepare_takes_nothing_from_a_models_format():
    given = {"link": ["a"], "length": 700, "freespeed": 13.9, "vol_car": 900, "modes": "rail"}
    roads = streets(1, aadt=None, hdv_share=None, road_class="primary", **given)
    prepared = rw.prepare_network(roads, columns={"aadt": "vol_car"}).network
    assert prepared.hdv_source.tolist() == ["rough default"]


def test_a_check_on_carriageways_has_the_share_of_those_that_are_halved():
    lines = [[(lon, 50), (lon, 50.01)] for lon in (10, 10.0003, 10.1)]
    roads = links(*lines, aadt=[90_000, 90_000, 30_000])
    result = run(roads, carriageways="total", checks={"carriageways": "Guessed."})
    assert "(2 links, 75.0 % of vehicle-km). Guessed." in " ".join(result.record["warnings"])


def test_a_busway_has_no_unlikely_share_of_heavy_traffic():
    classes = {"aadt_car": [20_000, 0, 10], "aadt_truck": [900, 0, 900], "aadt_bus": [0, 900, 0]}
    [warning] = run(streets(3, aadt=None, hdv_share=None, **classes)).record["warnings"]
    assert warning.startswith("The heavy share is above 50 %: 1 link,")
