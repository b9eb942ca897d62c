"""What a run with weather refuses, warns of and tells; and the measure for studded tyres."""

import shlex

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from dusty import run, weather
from numpy.testing import assert_allclose
from support import cli, links, streets, total

import roadwear as rw

YEAR = weather(8760, "2023-01-01")


def warned(result, words):
    return [text for text in result.record["warnings"] if words in text]


def ban(share, **limits):
    return {"measure": [{"kind": "studded_share", "share": share, **limits}]}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rain": weather()[["time", "rain_mm"]]}, "rain would count twice"),
        ({"wet_multiplier": 0.5}, "rain would count twice"),
        ({"studded_multiplier": 2}, "studded multiplier would count it twice"),
        ({"factors": "ch2004"}, "ch2004 has resuspension.*count twice"),
        ({"scale_to": "totals.csv"}, "does not go with .*scale_to"),
        (
            {"remainder": pd.DataFrame(), "proxy": "people.tif", "year": 2023},
            "does not go with .*remainder",
        ),
        ({"timezone": None}, "needs the traffic's local clock"),
        ({"dust_constants": {"albedo": 1.5}}, "albedo is 1.5. Give a number from 0 to 1"),
        ({"dust_constants": {"albido": 0.2}}, "Did you mean albedo"),
        ({"dust_constants": {"wet_above_mm": 0.01}}, "no solution with these constants"),
        ({"dust_constants": {"lanes": 0}}, "lanes is 0. Give a number above 0"),
        ({"series": weather(100).assign(count=5)[["time", "count"]]}, "2023-03-05T04:00Z"),
        ({"weather": weather(start="2023-07-01")}, "studded tyres, but none drive from 2023-07"),
        ({"studded_season": "03-01/03-31"}, "studded_share is 0.2 on link 0.* % in winter"),
        ({"scenario": ban(0.6)}, "0.6 would be 139 % in winter"),
        ({"weather": None}, "timezone.* has no effect on a run without"),
        ({"weather": None, "timezone": None, "salt": "none"}, "salt.* has no effect"),
    ],
)
def test_refusals_name_their_cause(options, message):
    with pytest.raises(rw.InputError, match=message):
        run(streets(1, studded_share=0.2), **options)


def test_where_the_model_fails_is_told_with_the_traffic_that_it_concerns():
    fields = {
        "speed_kmh": [50, 90, 90, 50],
        "studded_share": [0.2, 0.2, 0, 0],
        "tunnel": [0, 0, 0, 1],
    }
    result = run(streets(4, **fields), weather=YEAR)
    assert [text.rpartition(": ")[2] for text in result.record["warnings"]] == [
        "1 link, 25.0 % of vehicle-km."
    ] * 2
    assert warned(result, "above 60 km/h") and warned(result, "Tunnels")
    assert "Washing, sweeping and dust binding are not modelled" in str(result)
    assert "2 lanes where none are given: 4 links" in str(result)
    assert warned(run(streets(1)), "cannot explain the level")
    assert warned(run(streets(1)), "less than a year")


def test_a_series_with_studs_beside_no_share_draws_a_warning():
    series = YEAR[["time"]].assign(ldv=100, hdv=5, studded=10, speed_kmh=90)
    result = run(streets(1), weather=YEAR, series=series)
    assert warned(result, "series counts studded tyres, but no link has a studded_share")
    assert warned(result, "more than 20 km/h from its mean")
    assert not warned(run(streets(1, studded_share=0.1), weather=YEAR, series=series), "studded_sh")


def test_weather_of_another_place_or_clock_draws_a_warning():
    far = links([(10, 60), (10, 60.01)], [(12, 61), (12, 61.01)])
    assert warned(run(far), "spans 15")
    sun = np.maximum(np.cos((np.arange(240) - 21) * np.pi / 12), 0) * 300
    at_night = weather().drop(columns="cloud").assign(radiation_wm2=sun)
    assert len(warned(run(streets(1), weather=at_night), "the sun shines at night")) == 1


def test_start_and_end_choose_the_weather():
    result = run(streets(1), weather=YEAR, start="2023-03-01", end="2023-03-11")
    alone = run(streets(1), weather=YEAR.query("'2023-03-01' <= time < '2023-03-11'"))
    assert result.record["dust"] == alone.record["dust"]


def test_a_ban_in_a_zone_cuts_the_link_and_equals_the_edited_network():
    zone = gpd.GeoDataFrame(geometry=[shapely.box(9, 60.01, 11, 61)], crs=4326)
    street = links([(10, 60), (10, 60.04)], studded_share=0.3)
    result = run(street, scenario=ban(0.1, zone=zone), profile="flat")
    parts = links([(10, 60), (10, 60.01)], [(10, 60.01), (10, 60.04)], studded_share=[0.3, 0.1])
    assert_allclose(result.links.PM10, run(parts, profile="flat").links.PM10, rtol=1e-6)
    assert "10 % of the year's light traffic, which is 22 % in winter" in str(result)  # × 365 / 166


def test_the_measure_also_goes_with_the_multiplier_and_needs_one_of_the_two():
    cars = {"network": streets(1, hdv_share=None), "defaults": {"hdv_share": 0}}
    plain, result = rw.run(**cars), rw.run(**cars, scenario=ban(0.25), studded_multiplier=3)
    assert total(result, "PM10_road") == pytest.approx(1.5 * total(plain, "PM10_road"))
    assert "55 % in a winter of 11-01/04-15" in str(result) and not result.record["warnings"]
    with pytest.raises(rw.InputError, match="measure 1: studded_share is given, but not how much"):
        rw.run(streets(1), scenario=ban(0.25))


def test_other_measures_change_the_wear_and_the_lifting():
    fields = {"studded_share": 0.2, "aadt": 9000}
    measures = [{"kind": "heavy_ban"}, {"kind": "reduction", "source": "studs", "percent": 50}]
    result = run(streets(1, studded_share=0.2), scenario={"measure": measures})
    edited = run(streets(1, hdv_share=0, pavement_factor=0.5, **fields))
    assert total(result, "PM10") == pytest.approx(total(edited, "PM10"))


def test_a_harder_road_holds_against_studs_too():
    street = streets(1, studded_share=0.2)
    harder = {"measure": [{"kind": "reduction", "source": "road", "percent": 50}]}
    before, after = run(street), run(street, scenario=harder)
    shares = [total(after, name) / total(before, name) for name in ("PM10_road", "PM10_studs")]
    assert shares == pytest.approx([0.5, 0.5])


def test_the_speeds_of_a_series_decide_whether_studs_are_fast():
    for own_kmh, measured_kmh in ((58, 75), (75, 58)):
        series = weather()[["time"]].assign(count=100, speed_kmh=measured_kmh)
        result = run(streets(1, studded_share=0.2, speed_kmh=own_kmh), series=series)
        assert bool(warned(result, "above 60 km/h")) == (measured_kmh > 60)


def test_a_series_with_more_studs_than_cars_is_named_by_its_hour():
    is_day, is_winter = YEAR.time.dt.hour.between(6, 21), YEAR.time.dt.month < 6
    series = YEAR[["time"]].assign(count=np.where(is_day, 1000, 60), studded=0.5 * is_winter)
    result = run(streets(1, studded_share=0.2), weather=YEAR, series=series)
    assert warned(result, "light ones in 1,208 hours, the first being 2023-01-01T00:00Z")  # 151 × 8


def test_the_winter_share_is_that_of_the_links_own_road_class():
    series = YEAR[["time"]].assign(road_class="ring", count=100, studded=YEAR.time.dt.month < 2)
    options = {"weather": YEAR, "series": series.astype({"studded": float}), "profile": "flat"}
    result = run(streets(1, road_class="street"), scenario=ban(0.1), **options)
    assert "reaches 22.0 % in winter" in str(result) and "22 to 118 % in winter" in str(result)


def test_a_log_of_one_winter_beside_two_draws_a_warning():
    log = pd.DataFrame({"time": ["2023-01-05 05:00", "2023-03-20 05:00"]}).assign(
        salt_g_m2=10, sand_g_m2=50
    )
    result = run(streets(1), weather=weather(2 * 8760, "2023-01-01"), salt=log, sand=log)
    assert warned(result, "salt only from 2023-01-05T05:00Z to 2023-03-20T05:00Z")
    assert warned(result, "sand only from")
    assert not warned(run(streets(1), weather=YEAR[:2000], salt=log, sand=log), "only from")


def test_other_doubts_about_studs():
    south = run(links([(-68, -54), (-68, -54.01)], studded_share=0.2), pollutants="PM10,BC_PM10")
    assert warned(south, "northern winter") and warned(south, "not estimated for BC_PM10.")
    assert not warned(run(streets(1, studded_share=0.2), scenario=ban(0)), "cannot explain")
    codes = run(streets(2, studded_share=0.2, pavement_factor=[0, 1]))
    assert codes.links.PM10_studs[0] == pytest.approx(codes.links.PM10_studs[1], rel=1e-4)
    assert "pavement_factor = 1: 1 link" in str(codes)
    assert warned(rw.run(streets(1), scenario=ban(0.6), studded_multiplier=2), "would be 132 %")
    with pytest.raises(rw.InputError, match="PM10_studs comes from the road-dust model"):
        rw.run(streets(1), pollutants="PM10_studs")


def test_a_row_that_is_left_out_does_not_move_the_sun():
    network = links([(10, 60), (10, 60.01)], [(0, 0), (0, 0.01)], aadt=[5000, -1])
    assert run(network, skip_invalid=True).record["dust"] == run(network[:1]).record["dust"]


def test_an_export_of_an_extrapolated_year_says_so(tmp_path):
    with pytest.warns(rw.RoadwearWarning, match="annual figures are an extrapolation"):
        run(streets(1), year=2023).export("nfr", tmp_path / "nfr.csv")


def test_the_interval_says_that_it_leaves_the_model_out():
    result = run(streets(1, studded_share=0.2), uncertainty=True, pollutants="PM10")
    assert "the road-dust model and its weather, studs factor" in str(result)
    assert warned(result, "too narrow")


def test_a_pavement_factor_stops_no_plain_run():
    result = rw.run(streets(2, pavement_factor=["rough", "2"]))
    assert "pavement_factor has no effect without" in str(result)


def test_a_config_takes_all_options_from_its_own_folder(tmp_path):
    streets(1, studded_share=0.2).to_file(tmp_path / "roads.gpkg")
    weather().rename(columns={"wind_ms": "FF"}).to_csv(tmp_path / "weather.csv", index=False)
    (tmp_path / "salt.csv").write_text("time,salt_g_m2\n2023-03-02 05:00,12\n")
    (tmp_path / "study.toml").write_text(
        'network = "roads.gpkg"\nweather = "weather.csv"\nsalt = "salt.csv"\ntimezone = "UTC"\n'
        'output = "result"\n[weather_columns]\nwind_ms = "FF"\n[dust_constants]\nalbedo = 0.2\n'
    )
    done = cli("run", "--config", tmp_path / "study.toml", "--dust-constant", "lanes=3")
    assert "12 g/m² in 1 hour" in done.stdout and "albedo = 0.2, lanes = 3" in done.stdout
    export = "export", tmp_path / "result", "csv", "-o", tmp_path / "a.csv", "--pollutants", "Zn"
    again = shlex.split(cli(*export).stderr.partition("Run again: roadwear")[2])
    assert "albedo = 0.2, lanes = 3" in cli(*again).stdout and cli(*export).exit_code == 0
