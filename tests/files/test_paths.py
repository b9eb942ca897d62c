"""Every command takes the paths that people have."""

import os
import shutil
import sys
import zipfile
from pathlib import Path

import pytest
import shapely
from support import KILOMETRE, KILOMETRE_PM10_KG, WORLD_GRID, cli, links, total

import roadwear as rw

DAY = "--start 2024-01-01 --end 2024-01-02 --timezone UTC"
# With @ for the folder. Later commands read what earlier ones wrote.
COMMANDS = [
    "inspect @/roads.gpkg -o @/roads.toml",
    f"run --config @/roads.toml --grid {WORLD_GRID} -o @/a",
    "export @/a geotiff -o @/a.tif",
    "run @/roads.geojson --grid @/a.tif --links parquet --fleet @/fleet.csv -o @/b",
    "run @/b/links.parquet --grid @/a/grid.nc --scenario @/plan.toml -o @/c",
    "export @/b cells -o @/cells.gpkg",
    "export @/a nfr --countries @/zone.geojson -o @/nfr.csv",
    f"export @/b hourly -o @/hours.nc {DAY}",
    f"export @/a aermod -o @/cards.inc {DAY}",
    "hotspots @/a --zones @/zone.geojson --population @/people.tif -o @/hot.gpkg",
    "report @/b -o @/page.html",
    "compare @/a @/b -o @/change",
    "prepare @/roads.gpkg -o @/prepared.gpkg",
    "inventory @/activity.csv -o @/totals.csv",
    "factors emep2023 -o @/factors.csv",
]
LATIN_1 = pytest.param(
    os.fsdecode(b"Z\xfcrich") if sys.platform == "linux" else "",
    marks=pytest.mark.skipif(sys.platform != "linux", reason="names are always Unicode"),
    id="Latin-1",
)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    for suffix in ("gpkg", "geojson", "shp"):
        links(KILOMETRE).to_file(folder / f"roads.{suffix}")
    links(shapely.box(9, -1, 11, 1), code="DE").to_file(folder / "zone.geojson")
    people = rw.run(links(KILOMETRE), grid=WORLD_GRID, extent="9,-1,11,1", pollutants="PM10_tyre")
    people.export("geotiff", folder / "people.tif")
    (folder / "fleet.csv").write_text("vehicle,share\ncar,1\n")
    (folder / "activity.csv").write_text("vehicle,vehicle_km,speed_kmh\ncar,1000,50\n")
    measure = 'kind = "traffic_growth"\npercent = 100\nzone = "zone.geojson"'
    (folder / "plan.toml").write_text(f"[[measure]]\n{measure}\n")
    return folder


def run_all(written, folder):
    for command in COMMANDS:
        done = cli(*(word.replace("@", written) for word in command.split()))
        assert done.exit_code == 0, ascii((command, done.stderr))
    for name, times in (("a", 1), ("b", 1), ("c", 2)):
        kg = rw.open_result(folder / name).links.PM10.sum()
        assert kg == pytest.approx(times * KILOMETRE_PM10_KG, abs=1e-3)


@pytest.mark.parametrize("name", ["new!study;2", LATIN_1])
def test_a_folder_that_libraries_stumble_over(inputs, tmp_path, name):
    folder = shutil.copytree(inputs, tmp_path / name)
    run_all(str(folder), folder)


@pytest.mark.parametrize("name", ["new!roads", "a;b", LATIN_1])
def test_a_file_that_libraries_stumble_over(inputs, tmp_path, name):
    with zipfile.ZipFile(tmp_path / f"{name}.zip", "w") as archive:
        for path in inputs.glob("roads.*"):
            shutil.copy(path, tmp_path / f"{name}{path.suffix}")
            archive.write(path, path.name)
    for suffix in ("gpkg", "geojson", "shp", "zip"):
        path, output = tmp_path / f"{name}.{suffix}", tmp_path / f"{name} {suffix}"
        result = rw.run(path, grid=WORLD_GRID, output=output, columns={"hdv_share": "hdv_share"})
        assert total(result, "PM10") == pytest.approx(KILOMETRE_PM10_KG, abs=5e-4)
    (written,) = result.hotspots().save(tmp_path / f"{name}-hot.gpkg")
    assert written.read_bytes().startswith(b"SQLite")


def test_without_links_the_message_names_the_cause(inputs, tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr(Path, "symlink_to", refuse)
    with pytest.raises(rw.InputError, match=r"cannot have '!'.* Rename the file or the folder"):
        rw.run(shutil.copy(inputs / "roads.gpkg", tmp_path / "a!.gpkg"))


def test_the_home_folder(inputs, tmp_path, monkeypatch):
    home = shutil.copytree(inputs, tmp_path / "home")
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.chdir(tmp_path)
    run_all("~", home)
    rw.open_result("~/a").save("~/copy")
    rw.open_result("~/copy").hotspots().save("~/hot.csv")
    rw.compare("~/a", "~/copy").save("~/same")
    assert rw.rasterise("~/roads.gpkg", "~/a.tif", columns="aadt").aadt.sum() == 10_000
    with pytest.raises(rw.InputError, match=r"home.activity\.csv has no column 'time'"):
        rw.verify("~/activity.csv", nox_ldv=300, nox_hdv=3000)
    assert all((home / name).exists() for name in ("copy", "hot.csv", "same", "factors.csv"))
    assert list(tmp_path.iterdir()) == [home]
