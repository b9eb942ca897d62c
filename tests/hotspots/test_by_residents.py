"""Corridors ranked by residents, on an equal-area map near its centre, where metres are true."""

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from support import cli, links

import roadwear as rw
from roadwear.hotspots import by_residents

EEA, X, Y = "EPSG:3035", 4_321_000, 3_210_000
BAND_KM2 = 0.2 + np.pi * 0.01  # within 100 m of 1 km of road


def across(y, start=500, stop=1500):
    return [(X + start, Y + y), (X + stop, Y + y)]


def people(path, per_km2):
    """Write cells of 1 km, by rows from south to north."""
    values = np.array(per_km2, float)[::-1]
    corner = rasterio.Affine(1000, 0, X, 0, -1000, Y + 1000 * len(values))
    with rasterio.open(path, "w", "GTiff", *values.shape[::-1], 1, EEA, corner, "float32") as file:
        file.write(values, 1)
    return path


def test_a_quiet_street_among_many_people_comes_first(tmp_path):
    names = ["Bypass", "Avenue", "Lane"]
    network = links(*map(across, (500, 1500, 2500)), crs=EEA, aadt=[9e4, 2e4, 1e3], name=names)
    result = rw.run(network, output=tmp_path / "r")
    raster = people(tmp_path / "p.tif", [[0, 0], [100, 100], [9000, 9000]])
    assert result.hotspots(population=raster).corridors.name.tolist() == ["Bypass"]

    options = ["--population", raster, "--rank-by", "residents", "-o", tmp_path / "h.gpkg"]
    done = cli("hotspots", result.folder, *options, "--top", 2)
    found = gpd.read_file(tmp_path / "h.gpkg", layer="corridors")
    assert (found.name.tolist(), found["rank"].tolist()) == (["Lane", "Avenue"], [1, 2])
    expected = result.links.PM10[[2, 1]] * [9000, 100] * BAND_KM2
    assert found.kg_per_km_x_residents.tolist() == pytest.approx(expected.tolist(), rel=1e-3)
    ranks = gpd.read_file(tmp_path / "h.gpkg", layer="links").corridor_rank
    assert ranks.fillna(0).tolist() == [0, 2]
    assert "Nobody lives near at least 1 of them" in done.stdout and "from Bypass" in done.stdout
    assert len(result.hotspots(population=raster, rank_by="residents").corridors) == 3


def test_a_corridor_beyond_the_raster_is_named_and_ranks_by_those_on_it(tmp_path):
    lines = across(500), across(1500, 1000, 3000), across(9000)
    network = links(*lines, crs=EEA, aadt=[1e3, 2e3, 9e3], name=["In", "Half", "Out"])
    raster = people(tmp_path / "p.tif", [[1000, 1000], [1000, 1000]])
    with pytest.warns(rw.RoadwearWarning, match=r"cover 2 corridors.* Out \(.*, Half \("):
        found = rw.run(network).hotspots(population=raster, rank_by="residents", top=1)
    row = found.corridors.iloc[0]
    assert row["name"] == "Half" and np.isnan(row.residents) and "216 or more" in repr(found)
    assert row.residents_counted == pytest.approx(1000 * (0.2 + np.pi * 0.01 / 2), rel=1e-3)
    with pytest.raises(rw.InputError, match="has nobody within 100 m"):
        rw.run(network[2:]).hotspots(population=raster, rank_by="residents")


def test_a_short_list_is_the_head_of_the_whole_one(tmp_path):
    random = np.random.default_rng(2)
    start = random.uniform(700, 5300, (80, 1, 2)) + np.array([X, Y])
    lines = shapely.linestrings(start + random.uniform(-500, 500, (80, 2, 2)))
    names = [f"Street {number}" for number in range(80)]
    result = rw.run(links(*lines, crs=EEA, aadt=random.uniform(1e3, 9e3, 80), name=names))
    options = {"population": people(tmp_path / "p.tif", random.lognormal(6, 1, (6, 6)))}
    whole = result.hotspots(rank_by="residents", **options).corridors
    assert len(whole) == 80 and (whole.kg_per_km * whole.residents).is_monotonic_decreasing
    short = result.hotspots(rank_by="residents", top=7, **options).corridors
    assert short.name.tolist() == whole.name[:7].tolist()


def test_links_below_the_top_20_000_are_ranked_or_else_told(tmp_path, monkeypatch):
    busy = [
        across(300 + 30 * row, 300 + x, 310 + x) for row in range(70) for x in range(0, 2900, 10)
    ]
    aadt, names = [5000] * len(busy) + [10], [f"Busy {i // 290}" for i in range(len(busy))]
    result = rw.run(links(*busy, across(3500), crs=EEA, aadt=aadt, name=[*names, "Lane"]))
    raster = people(tmp_path / "p.tif", [[0.01] * 4] * 3 + [[9000] * 4])
    options = {"population": raster, "rank_by": "residents", "top": 1}
    assert result.hotspots(**options).corridors.name.tolist() == ["Lane"]
    monkeypatch.setattr(by_residents, "MOST_LINKS", 290)
    with pytest.warns(rw.RoadwearWarning, match="No corridor holds 20,011 links"):
        result.hotspots(**options)


def test_nothing_to_rank(tmp_path):
    options = {"population": people(tmp_path / "p.tif", [[1, 1]]), "rank_by": "residents"}
    assert rw.run(links(across(500), crs=EEA, aadt=0)).hotspots(**options).corridors.empty
    with pytest.raises(rw.InputError, match="No link of the result has a length"):
        rw.run(links(across(500, 9, 9), crs=EEA)).hotspots(**options)
