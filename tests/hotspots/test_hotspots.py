import csv
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely
from support import TOWN, cli, links, run_example, streets, total

import roadwear as rw

# An equal-area map, near its centre: metres and hectares are true.
EEA, X, Y = "EPSG:3035", 4_321_000, 3_210_000


def road(x0, y0, x1, y1):
    return [(X + x0, Y + y0), (X + x1, Y + y1)]


def box(*corners):
    return shapely.box(*np.add(corners, [X, Y, X, Y]))


def raster(path, values, size=1000, **profile):
    corner = rasterio.Affine(size, 0, X - 2000, 0, -size, Y + 2000)
    shape = values.shape[::-1]
    with rasterio.open(path, "w", "GTiff", *shape, 1, EEA, corner, "float32", **profile) as file:
        file.write(values, 1)
    return path


def test_links_rank_by_amount_per_km_and_not_by_amount(tmp_path):
    lines = road(0, 0, 9000, 0), road(0, 500, 100, 500), road(0, 900, 0, 900)
    network = links(*lines, crs=EEA, aadt=[5_000, 20_000, 90_000], link_id=["long", "hot", "dot"])
    rw.run(network, output=tmp_path / "result")
    done = cli("hotspots", tmp_path / "result", "-o", tmp_path / "hot.csv")
    table = pd.read_csv(tmp_path / "hot.csv")
    assert table.columns[:3].tolist() == ["rank", "link_id", "kg_per_km"]
    assert table.link_id.tolist() == ["hot", "long"]
    assert table.kg_per_km[0] == pytest.approx(4 * table.kg_per_km[1])
    # Of 47 parts of mass, 2 are on the first 0.1 km, and the next 21.5 on 4.3 km.
    assert f"{100 * 4.4 / 9.1:.1f} % of the road length" in done.stdout
    assert "not concentrations" in done.stdout


def test_drivers_are_those_of_the_links(town):
    found = town.hotspots(top=5)
    motorway = town.links[town.links.ref == "A 99"]
    first = found.corridors.iloc[0]
    assert (first["name"], first.links, first.main_source) == ("A 99", len(motorway), "road")
    assert first.kg == pytest.approx(motorway.PM10.sum())
    assert first.brake_share == pytest.approx(motorway.PM10_brake.sum() / motorway.PM10.sum())
    assert first.length_km == pytest.approx(motorway.length_km.sum() / 2, rel=0.002)
    assert first.hdv_share == pytest.approx(
        np.average(motorway.hdv_share, None, motorway.vehicle_km)
    )
    assert len(found.links) == len(found.corridors) == 5


def test_a_name_without_a_column_ranks_as_one_with():
    grouped = rw.run(TOWN, pollutants="metals").hotspots("Cu_PM10").links
    named = rw.run(TOWN, pollutants="Cu_PM10").links
    expected = (named.Cu_PM10 / named.length_km).nlargest(100)
    assert grouped.kg_per_km.tolist() == pytest.approx(expected.tolist(), rel=1e-12)


def test_flags_and_the_origin_of_traffic():
    network = streets(
        4,
        aadt=[60_000, 60_000, 20_000, 500],
        hdv_share=[0.1, 0.1, 0.9, 0.9],
        road_class=["Residential", "motorway", "primary", "service"],
        traffic_source=["counted", "default", None, None],
    )
    with pytest.warns(rw.RoadwearWarning, match="implausible on 2 listed links"):
        found = rw.run(network).hotspots().links.set_index("link_id").sort_index()
    assert [bool(flag) for flag in found.flag] == [True, False, True, False]
    assert "15,000" in found.flag[0]
    assert found.traffic_source.tolist() == ["counted", "default", "input", "input"]


def test_clusters_join_cells_that_touch_even_by_a_corner():
    cells = {(0, 0): 9000, (1, 0): 8000, (2, 1): 7000, (5, 0): 9500, (3, 1): 100, (4, 0): 200}
    lines = [road(100 * x + 10, 100 * y + 50, 100 * x + 90, 100 * y + 50) for x, y in cells]
    result = rw.run(links(*lines, crs=EEA, aadt=list(cells.values())), grid="eea:100")
    found = result.hotspots(percentile=30).clusters
    assert found.cells.tolist() == [3, 1]
    assert found.kg[0] == pytest.approx(result.links.PM10[:3].sum())
    assert found.geometry[0].equals(box(0, 0, 200, 100) | box(200, 100, 300, 200))
    assert found.area_km2.tolist() == pytest.approx([0.03, 0.01])
    assert result.hotspots(percentile=100).clusters.cells.tolist() == [1]


def test_zones_share_links_at_their_borders(tmp_path):
    result = rw.run(links(road(0, 0, 1000, 0), crs=EEA), output=tmp_path / "result")
    holed = box(300, -1000, 800, 1000) - box(400, 500, 500, 600)
    shapes = [box(-200, -100, 300, 100), holed, box(0, 2000, 100, 2100)]
    zones = gpd.GeoDataFrame({"Name": ["=West", "East", "Empty"]}, geometry=shapes, crs=EEA)
    zones.to_crs(4326).to_file(tmp_path / "zones.geojson")
    done = cli(
        "hotspots", result.folder, "--zones", tmp_path / "zones.geojson", "-o", tmp_path / "h.csv"
    )
    table, kg = pd.read_csv(tmp_path / "h-zones.csv"), total(result, "PM10")
    assert table.zone.tolist() == ["'=West", "East", "Empty"]
    assert table.kg.tolist() == pytest.approx([0.3 * kg, 0.5 * kg, 0], rel=1e-3)
    assert table.area_km2.tolist() == pytest.approx([0.1, 0.99, 0.01], rel=1e-3)
    assert table.kg_per_km2[0] == pytest.approx(3 * kg, rel=1e-3)
    outside = done.stdout.partition("In no zone: ")[2].split()[0]
    assert float(outside) == pytest.approx(0.2 * kg, rel=1e-3)


def test_zones_of_an_earlier_list_draw_a_warning(tmp_path):
    result = rw.run(links(road(0, 0, 1000, 0), crs=EEA), output=tmp_path / "result")
    (tmp_path / "h-zones.csv").write_text("zone,kg\n")
    done = cli("hotspots", result.folder, "-o", tmp_path / "h.csv")
    assert "h-zones.csv is from earlier hotspots" in done.stderr
    with pytest.warns(rw.RoadwearWarning, match="from earlier hotspots"):
        result.hotspots().save(tmp_path / "h.csv", overwrite=True)


def test_overlapping_zones_draw_a_warning(tmp_path):
    shapes = [box(-10, -10, 600, 10), box(400, -10, 1010, 10)]
    gpd.GeoDataFrame(geometry=shapes, crs=EEA).to_file(tmp_path / "zones.gpkg")
    result = rw.run(links(road(0, 0, 1000, 0), crs=EEA))
    with pytest.warns(rw.RoadwearWarning, match="overlap"):
        zones = result.hotspots(zones=tmp_path / "zones.gpkg").zones
    assert zones.kg.sum() == pytest.approx(1.2 * total(result, "PM10"))


@pytest.mark.parametrize("size", [1000, 50])
def test_residents_do_not_depend_on_the_cell_size(tmp_path, size):
    """5,000 people a km², beside 1 km of road: a strip and two half discs."""
    values = np.full((4000 // size, 4000 // size), 5000 * (size / 1000) ** 2)
    lines = road(-300, 20, 200, 20), road(200, 20, 700, 20), road(0, 1950, 500, 1950)
    result = rw.run(links(*lines, crs=EEA, aadt=[10_000, 10_000, 50_000]), pollutants="PM10")
    with pytest.warns(rw.RoadwearWarning, match="does not wholly cover 1 corridor"):
        edge = result.hotspots(population=raster(tmp_path / "people.tif", values, size))
    assert np.isnan(edge.corridors.residents[0])
    inner = rw.run(links(*lines[:2], crs=EEA)).hotspots(population=tmp_path / "people.tif")
    assert inner.corridors.residents[0] == pytest.approx(5000 * (0.2 + np.pi * 0.01), rel=1e-3)


def test_no_data_is_nobody_but_only_if_declared(tmp_path):
    values = np.array([[4000.0] * 4] * 2 + [[-200.0] * 4] * 2)
    result = rw.run(links(road(-500, 0, 500, 0), crs=EEA))
    found = result.hotspots(population=raster(tmp_path / "a.tif", values, nodata=-200), near_m=50)
    assert found.corridors.residents[0] == pytest.approx(2000 * (0.1 + np.pi * 0.0025), rel=1e-3)
    with pytest.raises(rw.InputError, match="nodata"):
        result.hotspots(population=raster(tmp_path / "b.tif", values))
    with pytest.raises(rw.InputError, match="nodata"):
        result.hotspots(population=raster(tmp_path / "c.tif", np.where(values < 0, 3e38, values)))


def styles(path):
    with closing(sqlite3.connect(path)) as database:
        query = "SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault"
        return {name: ElementTree.fromstring(qml) for name, qml in database.execute(query)}


def test_geopackages_have_their_layers_and_styles(town, tmp_path):
    assert cli("hotspots", town.folder, "-o", tmp_path / "hot.gpkg", "--top", 7).exit_code == 0
    for layer, style in styles(tmp_path / "hot.gpkg").items():
        frame = gpd.read_file(tmp_path / "hot.gpkg", layer=layer)
        assert len(frame) == 7 and style.find("renderer-v2").get("attr") in frame
    assert list(styles(tmp_path / "hot.gpkg")) == ["links", "corridors", "clusters"]

    style = styles(town.folder / "links.gpkg")["links"]
    assert '"PM10" / "length_km"' in style.find("renderer-v2").get("attr")
    limits = [(float(r.get("lower")), float(r.get("upper"))) for r in style.iter("range")]
    per_km = town.links.PM10 / town.links.length_km
    counts = [per_km.between(*pair, inclusive="right").sum() for pair in limits]
    assert sum(counts) == len(per_km) and min(counts) > 0
    assert len(list(style.iter("symbol"))) == len(limits) >= 5


def test_exported_cells_are_styled_by_amount_per_km2(town, tmp_path):
    town.export("cells", tmp_path / "cells.gpkg", pollutants="PM2_5")
    style = styles(tmp_path / "cells.gpkg")["cells"]
    with closing(sqlite3.connect(tmp_path / "cells.gpkg")) as database:
        query = f"SELECT {style.find('renderer-v2').get('attr')} FROM cells"
        per_km2 = pd.read_sql(query, database).iloc[:, 0]
    assert per_km2.sum() / 100 == pytest.approx(total(town, "PM2_5"))  # cells of a hectare
    limits = [(float(r.get("lower")), float(r.get("upper"))) for r in style.iter("range")]
    assert len(limits) >= 5 and all(per_km2.between(*pair).any() for pair in limits)


def test_a_disk_that_fills_at_the_style_fails_the_write(town, tmp_path, monkeypatch):
    def full(path, connect=sqlite3.connect):
        database = connect(path)
        database.execute("PRAGMA max_page_count = 1")  # the file may not grow
        return database

    monkeypatch.setattr(sqlite3, "connect", full)
    done = cli("export", town.folder, "cells", "-o", tmp_path / "cells.gpkg")
    assert done.exit_code == 1 and "was not written" in done.stderr and "full" in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_zones_numbered_with_a_blank_keep_whole_numbers(tmp_path):
    shapes = [box(-10, -10, 500, 10), box(500, -900, 1010, 900)]
    gpd.GeoDataFrame({"id": [7, None]}, geometry=shapes, crs=EEA).to_file(tmp_path / "z.gpkg")
    result = rw.run(links(road(0, 0, 1000, 0), crs=EEA))
    found = result.hotspots(zones=tmp_path / "z.gpkg", zones_name="id")
    assert found.zones.zone.tolist() == ["7", ""]


def test_the_summary_says_what_the_lists_cannot_show(tmp_path):
    lines = road(0, 50, 100, 50), road(0, 950, 100, 950), road(0, 550, 100, 550)
    network = links(*lines, crs=EEA, aadt=[10, 120_000, -1], road_class=["primary", "A", "A"])
    extent = (X, Y, X + 100, Y + 100)
    with pytest.warns(rw.RoadwearWarning):
        rw.run(network, grid="eea:100", extent=extent, skip_invalid=True, output=tmp_path / "r")
    done = cli("hotspots", tmp_path / "r", "-o", tmp_path / "a.csv", "--percentile", 80)
    assert "left out 1 row" in done.stderr and "outside the grid's extent" in done.stderr
    for words in ("1 of the top 2 links is flagged only", "top 20 %", "on 0.01 km²", ".gpkg"):
        assert words in done.stdout


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    names = ["=cmd|' /C calc'!A0", "+A1", "-A1", "@SUM(1)", 'Rue "A",\nÉté']
    rw.run(streets(5, name=names)).hotspots().save(tmp_path / "hot.csv")
    with (tmp_path / "hot.csv").open(encoding="utf-8", newline="") as file:
        read = {row["name"] for row in csv.DictReader(file)}
    assert read == {f"'{name}" for name in names[:4]} | {names[4]}


def test_a_network_without_traffic_has_no_corridors(tmp_path):
    found = rw.run(streets(2, aadt=0)).hotspots()
    found.save(tmp_path / "hot.gpkg")
    assert "No link emits" in repr(found)
    assert pyogrio.read_info(tmp_path / "hot.gpkg", layer="corridors")["features"] == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["-o", "hot.xlsx"], ".csv or .gpkg"),
        (["-o", "taken.csv"], "--overwrite"),
        (["--top", "0"], "top is 0"),
        (["--percentile", "101"], "percentile is 101"),
        (["--pollutant", "Cu_PM10"], "Run again"),
        (["--zones", TOWN], "not a polygon"),
        (["--zones-name", "name"], "Add --zones"),
        (["--population", TOWN], "not a GeoTIFF"),
    ],
)
def test_bad_options(town, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "taken.csv").write_text("mine")
    done = cli("hotspots", town.folder, *words)
    assert done.exit_code == 2 and message in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_results_own_files_are_safe(town):
    done = cli("hotspots", town.folder, "-o", town.folder / "links.gpkg", "--overwrite")
    assert done.exit_code == 2 and "would replace the input" in done.stderr


def test_it_needs_links_and_one_pollutant():
    with pytest.raises(rw.InputError, match='links="none"'):
        rw.run(streets(1), links="none").hotspots()
    with pytest.raises(rw.InputError, match="several names"):
        rw.run(streets(1), pollutants="Cu").hotspots("Cu")


def test_example(tmp_path):
    printed = run_example("hotspots", tmp_path)
    assert "Most PM10 per km: A 99." in printed
    assert "Most copper per km: Ring Road" in printed
    assert len(gpd.read_file(tmp_path / "hotspots.gpkg", layer="zones")) == 3
    receptors = gpd.read_file(tmp_path / "hotspots.gpkg", layer="receptors")
    assert len(receptors) == 4 and receptors.kg.all() and "First by residents" in printed
