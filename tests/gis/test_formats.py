"""Every format and way of naming fields gives the reference link's figure."""

import zipfile

import pytest
import shapely
from support import KILOMETRE, WORLD_GRID, links, total

import roadwear as rw

REFERENCE = pytest.approx(161.905, abs=5e-4)


def pm10(network, **options):
    return total(rw.run(network, grid=WORLD_GRID, **options), "PM10")


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp", "fgb"])
@pytest.mark.parametrize("crs", [4326, 32632])
def test_vector_files(tmp_path, suffix, crs):
    links(KILOMETRE).to_crs(crs).to_file(tmp_path / f"roads.{suffix}")
    assert pm10(tmp_path / f"roads.{suffix}") == REFERENCE


def test_zipped_shapefile_in_a_subfolder(tmp_path):
    links(KILOMETRE).to_file(tmp_path / "roads.shp")
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        for path in tmp_path.glob("roads.*"):
            archive.write(path, f"data/{path.name}")
    assert pm10(tmp_path / "download.zip") == REFERENCE


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
@pytest.mark.parametrize("line", [KILOMETRE, shapely.MultiLineString([KILOMETRE])])
def test_geoparquet(tmp_path, encoding, line):
    links(line).to_parquet(tmp_path / "roads.parquet", geometry_encoding=encoding)
    assert pm10(tmp_path / "roads.parquet") == REFERENCE


def test_partitioned_folder_supplies_its_key(tmp_path):
    for kind in ("primary", "minor"):
        (tmp_path / f"road_class={kind}").mkdir()
        links(KILOMETRE, aadt=5000).to_parquet(tmp_path / f"road_class={kind}" / "0.parquet")
    result = rw.run(tmp_path, grid=WORLD_GRID)
    assert total(result, "PM10") == REFERENCE
    assert result.links.road_class.tolist() == ["minor", "primary"]
    assert result.links.link_id.tolist() == [0, 1]


def test_mapped_columns_with_units_beat_those_found_by_name():
    frame = links(KILOMETRE, aadt=1, peak=1000, heavy=10, mph=50 / 1.609344)
    columns = {"aadt": "peak:10", "hdv_share": "heavy:percent", "speed_kmh": "mph:mph"}
    assert pm10(frame, columns=columns) == REFERENCE


def test_names_in_any_case_and_heavy_counts():
    frame = links(KILOMETRE, hdv_share=None, hdv_aadt=1000)
    assert pm10(frame.rename(columns={"aadt": "AADT", "speed_kmh": "Speed KMH"})) == REFERENCE


def test_default_fills_speed_zero_and_is_reported():
    frame = links(KILOMETRE, KILOMETRE, aadt=[7500, 2500], speed_kmh=[50, 0])
    result = rw.run(frame, grid=WORLD_GRID, defaults={"speed_kmh": 50})
    assert total(result, "PM10") == REFERENCE
    assert "speed_kmh = 50: 1 link, 25" in repr(result)


def test_zero_traffic_needs_no_share_or_speed():
    fields = {"aadt": [1e4, 0], "hdv_share": [0.1, None], "speed_kmh": [50, None]}
    assert pm10(links(KILOMETRE, KILOMETRE, **fields)) == REFERENCE


def test_stated_length_counts_only_when_mapped():
    frame = links(KILOMETRE, aadt=5000, length_km=2)
    assert 2 * pm10(frame) == REFERENCE
    assert pm10(frame, columns={"length_km": "length_km"}) == REFERENCE


def test_crs_override_warns():
    frame = links(KILOMETRE, crs="EPSG:3857")
    with pytest.warns(rw.RoadwearWarning, match="declares EPSG:3857"):
        assert pm10(frame, crs=4326) == REFERENCE
