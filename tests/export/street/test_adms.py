"""The total, the place and the layout of ADMS's three files."""

import numpy as np
import pandas as pd
import pytest
from polyline_readers import adms_kg, adms_lines, read_adms
from pyproj import Transformer
from support import KILOMETRE, KILOMETRE_PM10_KG, WORLD_GRID, cli, links, shared

import roadwear as rw


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("run") / "out"
    frame = links(KILOMETRE, link_id='=A1, "north"!')
    rw.run(frame, grid=WORLD_GRID, pollutants="PM10,PM2_5,Cu", output=path, report=False)
    return path


def export(folder, path, options=""):
    return cli("export", folder, "adms", "-o", path, *options.split())


def test_total_and_place(folder, tmp_path):
    done = export(folder, tmp_path / "roads.spt")
    (road,) = read_adms(tmp_path / "roads.spt").values()
    assert list(road.rates) == ["PM10", "PM2.5"]
    assert adms_kg([road], "PM10") == pytest.approx(KILOMETRE_PM10_KG, rel=1e-5)
    ends = Transformer.from_crs(4326, 32632, always_xy=True).transform(*KILOMETRE.xy)
    assert np.array(road.vertices) == pytest.approx(np.array(ends).T, abs=0.006)
    assert [road.fields[place] for place in (12, 14, 15, 22)] == [0, 7, 0, 0]
    assert "161.9" in done.stdout and "has not been run" in done.stdout
    assert "counts twice" in done.stderr and "does not hold" not in done.stderr
    table = pd.read_csv(tmp_path / "roads.spt.sources.csv")
    assert list(table.source_id) == [road.fields[1]] and table.link_id[0] == '\'=A1, "north"!'


def test_a_leap_year_has_the_same_rate(folder, tmp_path):
    export(folder, tmp_path / "usual.spt")
    rw.run(links(KILOMETRE), grid=WORLD_GRID, year=2024).export("adms", tmp_path / "leap.spt")
    usual, leap = (read_adms(tmp_path / name)["RW0000001"] for name in ("usual.spt", "leap.spt"))
    assert leap.rates == pytest.approx(usual.rates, rel=1e-6)


def test_the_shape_of_the_road(folder, tmp_path):
    export(folder, tmp_path / "roads.spt", "--width-m 14 --release-height-m 6")
    (road,) = read_adms(tmp_path / "roads.spt").values()
    assert (road.fields[12], road.fields[14]) == (6, 14)
    assert adms_kg([road], "PM10") == pytest.approx(KILOMETRE_PM10_KG, rel=1e-5)


def test_a_sum_comes_without_its_parts(folder, tmp_path):
    done = export(folder, tmp_path / "roads.spt", "--pollutants PM2.5,PM10_tyre,Cu_PM2_5,PM2_5")
    (road,) = read_adms(tmp_path / "roads.spt").values()
    assert list(road.rates) == ["PM2.5", "PM10_tyre", "Cu_PM2.5"]
    assert "pollutants named PM10_tyre, Cu_PM2.5." in done.stdout


@pytest.mark.parametrize("name", ["roads", "roads.spt", "roads.eit"])
def test_the_files_share_a_stem(folder, tmp_path, name):
    export(folder, tmp_path / name)
    written = sorted(path.name for path in tmp_path.iterdir())
    assert written == ["roads.eit", "roads.spt", "roads.spt.sources.csv", "roads.vgt"]


def test_a_side_file_of_the_users_is_kept(folder, tmp_path):
    (tmp_path / "roads.eit").write_text("mine")
    done = export(folder, tmp_path / "roads.spt")
    assert done.exit_code == 2 and "roads.eit" in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("suffix", [".spt", ".vgt", ".eit"])
def test_the_headers_are_those_that_adms_exports(folder, tmp_path, suffix):
    theirs = adms_lines(shared(f"data/adms/ADMS_template_v5{suffix}"))
    export(folder, tmp_path / "roads.spt")
    assert adms_lines(tmp_path / f"roads{suffix}")[: len(theirs)] == theirs
