"""`--keep`: the user's own columns come out beside the emissions."""

import datetime

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from support import streets, total

import roadwear as rw

OWN = {
    "Site ID": ["007", None, "=A1"],
    "district": pd.array([2**53 + 1, None, 3], "Int64"),
    "aadt_2019": [1.5, 2.5, None],
    "paved": [True, False, True],
    "surveyed": [datetime.date(2020, 1, day) for day in (1, 2, 3)],
}


@pytest.mark.parametrize("kind", ["gpkg", "parquet"])
def test_columns_come_back_from_the_folder_as_they_were(kind, tmp_path):
    rw.run(streets(3, **OWN), keep=list(OWN), links=kind, output=tmp_path / "result")
    data = rw.open_result(tmp_path / "result")._data
    [rows] = data.link_tables()
    assert rows["Site ID"].to_pylist() == OWN["Site ID"]
    assert rows["district"].to_pylist() == [2**53 + 1, None, 3]
    for name in ("aadt_2019", "paved", "surveyed"):
        assert rows[name].to_pylist() == OWN[name]
    assert set(OWN) <= next(data.link_batches()).labels.keys()


def test_ids_in_a_joined_table_keep_their_zeros(tmp_path):
    (tmp_path / "sites.csv").write_text("link_id,site\n2,0020\n1,0010\n")
    result = rw.run(streets(2, link_id=[1, 2]), join=tmp_path / "sites.csv", keep="SITE")
    assert result.links.site.tolist() == ["0010", "0020"]


@pytest.mark.parametrize("name", ["aadt", "pm10", "fid", "vehicle_km", "kept_tyre_truck", "NAME"])
def test_a_name_of_ours_gets_a_suffix_and_changes_no_number(name, tmp_path):
    frame = streets(2, **{name: 5000.0})
    plain = rw.run(frame, flow_factor=2)
    rw.run(frame, flow_factor=2, keep=name, output=tmp_path / "result")
    result = rw.open_result(tmp_path / "result")
    assert result.links[f"{name}_given"].tolist() == [5000, 5000]
    assert result.links.PM10.sum() == pytest.approx(total(plain, "PM10"))
    assert f"{name} as {name}_given" in " ".join(result.record["assumptions"])


def test_a_label_that_is_carried_anyway_is_not_doubled():
    result = rw.run(streets(2, name="High Street", link_id=[4, 5]), keep="name,link_id")
    assert not [name for name in result.links if name.endswith("_given")]


def test_each_part_of_a_cut_link_has_the_value():
    zone = gpd.GeoDataFrame(geometry=[shapely.box(10, 50, 10.015, 51)], crs=4326)
    scenario = {"measure": [{"kind": "heavy_ban", "zone": zone}]}
    result = rw.run(streets(2, site=["a", "b"]), keep="site", scenario=scenario)
    assert result.links.site.tolist() == ["a", "a", "b", "b"]


def test_files_that_differ_in_a_columns_type_give_text(tmp_path):
    paths = [tmp_path / "a.gpkg", tmp_path / "b.gpkg"]
    streets(1, site=7).to_file(paths[0])
    streets(1, SITE="7b", aadt=900).to_file(paths[1])
    assert rw.run(paths, keep="site").links.site.tolist() == ["7", "7b"]


def test_a_column_that_is_not_there_is_refused_with_the_nearest():
    with pytest.raises(rw.InputError, match=r"unknown column 'sitte'. Did you mean site"):
        rw.run(streets(1, site=1), keep="sitte")


@pytest.mark.filterwarnings("ignore::roadwear.RoadwearWarning")
def test_prepare_carries_the_columns_of_the_links_that_it_keeps(tmp_path):
    frame = streets(3, highway=["primary", "footway", "primary"], nox=[0.1, 0.2, 0.3], aadt=None)
    rw.prepare_network(frame, keep="nox", output=tmp_path / "roads.gpkg")
    assert gpd.read_file(tmp_path / "roads.gpkg").nox.tolist() == [0.1, 0.3]
    with pytest.raises(rw.InputError, match="is for run"):
        rw.prepare_network(frame, add={"NOx": "nox:g/km/s"})
