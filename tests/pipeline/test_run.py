"""A run from end to end, and its folder."""

import json
import pickle

import geopandas as gpd
import pandas as pd
import pytest
import shapely
import xarray as xr
from support import KILOMETRE, TOWN, WORLD_GRID, cli, links, run_example, shared, streets, total

import roadwear as rw
from roadwear.engine import batch

STOCKHOLM = "--column aadt=ADTtot --column hdv_share=andel_lb --column speed_kmh=IPA_Hastig"


def test_all_files_of_a_result_agree(town):
    kg = json.loads((town.folder / "run.json").read_text())["balance"]["PM10"]["links"]
    totals = pd.read_csv(town.folder / "totals.csv", na_values="NE")
    assert list(totals) == ["species", "size", "source", "vehicle", "value", "unit"]
    assert totals.query("size == 'PM10'").value.sum() == pytest.approx(kg, rel=1e-9)
    assert gpd.read_file(town.folder / "links.gpkg", layer="links").PM10.sum() == pytest.approx(kg)
    with xr.open_dataset(town.folder / "grid.nc") as grid:
        assert grid.PM10.sum() == pytest.approx(kg, rel=1e-6)


@pytest.mark.parametrize("kind", ["gpkg", "parquet"])
def test_saved_result_opens_as_it_was(tmp_path, monkeypatch, kind):
    monkeypatch.chdir(tmp_path)
    parts = shapely.MultiLineString([[(10, 50), (10.1, 50)], [(10, 50.2), (10.3, 50.2)]])
    result = rw.run(links([(10, 50), (10, 50.1)], parts, name=["Åsgatan", None]), links=kind)
    assert list(tmp_path.iterdir()) == []
    result.save("out")
    opened = rw.open_result("out")
    xr.testing.assert_equal(opened.grid, result.grid)
    pd.testing.assert_frame_equal(opened.totals, result.totals)
    pd.testing.assert_frame_equal(*(r.links.drop(columns="geometry") for r in (opened, result)))
    assert opened.links.geom_equals(result.links.geometry).all()


def test_existing_result_needs_overwrite(tmp_path):
    rw.run(streets(1), output=tmp_path / "out")
    with pytest.raises(rw.InputError, match="overwrite=True"):
        rw.run(streets(2), output=tmp_path / "out")
    assert len(rw.open_result(tmp_path / "out").links) == 1
    (tmp_path / "out" / "notes.txt").write_text("mine")
    rw.run(streets(2), output=tmp_path / "out", overwrite=True)
    assert len(rw.open_result(tmp_path / "out").links) == 2
    assert (tmp_path / "out" / "notes.txt").read_text() == "mine"


def test_other_folders_are_never_replaced(tmp_path):
    (tmp_path / "thesis.tex").write_text("years of work")
    with pytest.raises(rw.InputError, match="not a roadwear result"):
        rw.run(streets(1), output=tmp_path, overwrite=True)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]


def test_ledger_stops_a_run_that_loses_mass(tmp_path, monkeypatch):
    share_out = batch.share_out
    monkeypatch.setattr(
        batch, "share_out", lambda t, m, values, g: share_out(t, m, values * (1 - 1e-8), g)
    )
    with pytest.raises(rw.BalanceError):
        rw.run(streets(3), output=tmp_path / "out")
    assert list(tmp_path.iterdir()) == []


def test_flags_beat_the_config_whose_paths_are_relative_to_it(tmp_path):
    streets(1, speed_kmh=None).to_file(tmp_path / "roads.gpkg")
    (tmp_path / "run.toml").write_text(
        'network = "roads.gpkg"\noutput = "out"\ngrid = "cams"\n[defaults]\nspeed_kmh = 30'
    )
    assert cli("run", "--config", tmp_path / "run.toml", "--default", "speed_kmh=70").exit_code == 0
    result = rw.open_result(tmp_path / "out")
    assert (result.grid.attrs["grid"], result.links.speed_kmh.item()) == ("cams", 70)


def test_summary(tmp_path):
    printed = cli("run", TOWN, "-o", tmp_path / "out").stdout
    for words in ("823 links", "vehicle-km", "outside the grid", "no vans", "axles 4", "grid.nc"):
        assert words in printed


def test_listings():
    assert "car_bev_medium" in cli("factors", "emep2023").stdout
    assert "1200 × 520" in cli("grids").stdout


def test_stockholm(tmp_path):
    flags = f"{STOCKHOLM} --default speed_kmh=50 --grid EPSG:3006:100".split()
    done = cli("run", shared("data/stockholm/roaddata.gpkg"), *flags, "-o", tmp_path / "out")
    assert done.exit_code == 0
    result = rw.open_result(tmp_path / "out")
    assert result.links.length_km.sum() == pytest.approx(7.594, abs=5e-4)
    assert result.grid.PM10.sum() == pytest.approx(1308.2, abs=0.05)


@pytest.mark.parametrize("grid", ["emep", "eea:1000"])
def test_rennes(grid):
    result = rw.run(
        shared("data/rennes/trafic.geojson"),
        grid=grid,
        columns={"aadt": "tmja_total", "hdv_aadt": "tmja_pl"},
        defaults={"speed_kmh": 90},
    )
    assert result.links.length_km.sum() == pytest.approx(314.86, abs=5e-3)
    assert result.grid.PM10.sum() == pytest.approx(99_909, abs=0.5)


def test_first_run_example(tmp_path, town):
    assert f"{total(town, 'PM10'):,.0f} kg of PM10" in run_example("first-run", tmp_path)
    assert (tmp_path / "town.tif").is_file()


@pytest.mark.parametrize("kind", ["in memory", "written", "opened"])
def test_a_result_can_pass_between_processes(tmp_path, kind):
    output = None if kind == "in memory" else tmp_path / "out"
    result = rw.run(links(KILOMETRE), grid=WORLD_GRID, output=output, report=False)
    result = rw.open_result(output) if kind == "opened" else result
    for _ in range(2):  # before and after its tables were read
        copy = pickle.loads(pickle.dumps(result))
        for table in (copy.links, copy.grid, result.links, result.grid):
            assert float(table.PM10.sum()) == pytest.approx(161.905, abs=5e-4)
