"""Whatever stops a command, its output is the old one whole or the new one whole."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
import xarray as xr
from support import ROOT, cli, streets

import roadwear as rw

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and resource limits")
MISHAPS = ROOT / "tests" / "mishaps.py"
OPTIONS = ["--grid", "eea:100", "--pollutants", "PM10", "--overwrite"]


@pytest.fixture
def study(tmp_path, monkeypatch):
    """A folder with a result of two links, and a network of three that is to replace it."""
    monkeypatch.chdir(tmp_path)
    for count in (2, 3):
        streets(count).to_file(f"{count}.gpkg")
        assert cli("run", f"{count}.gpkg", "-o", f"whole-{count}", *OPTIONS).exit_code == 0
    (tmp_path / "whole-2" / "notes.txt").write_text("the user's own")
    return tmp_path


def after_each(mishap, old, *words):
    """Run a command with the mishap at every step, and yield what each try left."""
    command = [sys.executable, MISHAPS, mishap, old, *words]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    tries = [json.loads(line) for line in done.stdout.splitlines()]
    assert len(tries) > 2 and tries[-1]["status"] == 0 and tries[0]["status"] != 0, tries[-1]
    for attempt in tries:
        beside = [path.name for path in Path(attempt["output"]).parent.iterdir()]
        if mishap == "full":
            assert len(beside) == 1, "a draft was left behind"
        if mishap == "full" and attempt["status"]:
            assert attempt["status"] == 1, attempt
            assert "was not written" in attempt["errors"], attempt
            assert "Traceback" not in attempt["errors"], attempt
        yield Path(attempt["output"]), attempt["status"]


def links_in_whole_result(folder):
    result = rw.open_result(folder)
    count = result.record["links"]["used"]
    whole = rw.open_result(f"whole-{count}")
    assert all((folder / name).exists() for name in result.record["files"])
    assert (folder / "totals.csv").read_text() == (whole.folder / "totals.csv").read_text()
    assert result.links.equals(whole.links)
    with xr.open_dataset(folder / "grid.nc") as grid:
        assert float(grid.PM10.sum()) == pytest.approx(result.links.PM10.sum(), rel=1e-6)
    return count


@pytest.mark.parametrize("mishap", ["kill", "interrupt", "full"])
def test_a_stopped_run_leaves_one_whole_result(study, mishap):
    seen = set()
    for output, status in after_each(mishap, "whole-2", "run", study / "3.gpkg", *OPTIONS):
        count = links_in_whole_result(output)
        assert (output / "notes.txt").read_text() == "the user's own"
        assert count == 3 or status != 0
        seen.add(count)
    assert seen == {2, 3}


@pytest.mark.parametrize("mishap", ["kill", "full"])
@pytest.mark.parametrize("name", ["csv.csv", "geotiff.tif", "cells.gpkg"])
def test_a_stopped_export_leaves_one_whole_file(study, mishap, name):
    format = Path(name).stem
    Path(name).write_text("old")
    tries = list(after_each(mishap, name, "export", study / "whole-3", format, "--overwrite"))
    whole_size = tries[-1][0].stat().st_size
    for output, status in tries:
        is_old = output.read_bytes() == b"old" and status != 0
        assert is_old or output.stat().st_size == whole_size


def test_two_runs_to_one_folder_do_not_mix(study):
    def start(count):
        command = [sys.executable, "-m", "roadwear", "run", f"{count}.gpkg", "-o", "out", *OPTIONS]
        return subprocess.Popen(command, stdout=subprocess.DEVNULL)

    assert [process.wait() for process in [start(2), start(3), start(2)]] == [0, 0, 0]
    assert links_in_whole_result(study / "out") in (2, 3)


def test_the_draft_of_a_killed_run_goes_with_the_next_run(study):
    abandoned = study / ".out.0123abcd.partial"
    shutil.copytree("whole-2", abandoned / "out")
    assert cli("run", "3.gpkg", "-o", "out", *OPTIONS).exit_code == 0
    assert not list(study.glob(".out*"))


def test_a_geopackage_short_of_room_for_its_index_is_an_error(tmp_path):
    script = """if True:
        import resource
        from pathlib import Path
        import pyarrow as pa, shapely
        from roadwear.gis.writing import write_geopackage

        lines = shapely.linestrings([[(x, 0), (x, 1)] for x in range(5000)])
        table = pa.record_batch({"geometry": pa.array(shapely.to_wkb(lines))})
        write_geopackage(Path("whole.gpkg"), "links", [table], "EPSG:3035", "LineString")
        resource.setrlimit(resource.RLIMIT_FSIZE, (Path("whole.gpkg").stat().st_size - 50_000,) * 2)
        write_geopackage(Path("short.gpkg"), "links", [table], "EPSG:3035", "LineString")
    """
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert b"OSError: short.gpkg" in done.stderr


def open_for_editing(path):
    """Edit a GeoPackage as QGIS does, which keeps the change in a log beside the file."""
    database = sqlite3.connect(path)
    database.execute("PRAGMA journal_mode = WAL")
    database.execute("UPDATE gpkg_contents SET description = 'old'")
    database.commit()
    return closing(database)


def descriptions(path):
    with closing(sqlite3.connect(path)) as database:
        return {text for (text,) in database.execute("SELECT description FROM gpkg_contents")}


def test_the_log_of_an_open_geopackage_does_not_reach_the_new_one(study):
    with open_for_editing("whole-2/links.gpkg"):
        assert cli("run", "3.gpkg", "-o", "whole-2", *OPTIONS).exit_code == 0
        assert "old" not in descriptions("whole-2/links.gpkg")
    assert cli("export", "whole-3", "cells", "-o", "cells.gpkg").exit_code == 0
    with open_for_editing("cells.gpkg"):
        assert cli("export", "whole-3", "cells", "-o", "cells.gpkg", "--overwrite").exit_code == 0
        assert "old" not in descriptions("cells.gpkg")


def test_kept_files_take_no_new_room(study):
    before = Path("whole-2/notes.txt").stat().st_ino
    assert cli("run", "3.gpkg", "-o", "whole-2", *OPTIONS).exit_code == 0
    assert Path("whole-2/notes.txt").stat().st_ino == before
