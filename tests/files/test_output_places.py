"""An output goes wherever the user may write, and stays as private as what it replaces."""

import os
import shutil
import stat
import subprocess
import sys
from pathlib import Path

import pytest
from support import cli, streets

import roadwear as rw
from roadwear.files import swapping

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs modes, groups and mounts")
RUN = f"{sys.executable} -m roadwear run roads.gpkg --no-report"


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    streets(2).to_file("roads.gpkg")


def access(path):
    found = Path(path).stat()
    return stat.S_IMODE(found.st_mode), found.st_gid


def with_own_mounts(script):
    """Run a shell script whose mounts nobody else sees."""
    prefix = ["unshare", "--mount"] + ["--map-root-user"] * bool(os.geteuid())
    trial = [*prefix, "mount", "--bind", ".", "."]
    if not shutil.which("unshare") or subprocess.run(trial, capture_output=True).returncode:
        pytest.skip("this user cannot mount")
    return subprocess.run([*prefix, "sh", "-ec", script], capture_output=True, text=True)


def test_a_folder_keeps_its_mode_and_group():
    group = 4321 if os.geteuid() == 0 else os.getgroups()[-1]
    Path("out").mkdir()
    os.chown("out", -1, group)
    Path("out").chmod(0o2750)
    rw.run("roads.gpkg", output="out")
    Path("out/totals.csv").chmod(0o600)
    Path("out/notes").mkdir(0o700)
    rw.run("roads.gpkg", output="out", overwrite=True)
    assert access("out") == (0o2750, group)
    assert access("out/totals.csv") == (0o600, group)
    assert access("out/notes") == (0o2700, group)


def test_a_file_keeps_its_mode():
    Path("cells.csv").touch(0o600)
    rw.run("roads.gpkg").export("csv", "cells.csv", overwrite=True)
    assert access("cells.csv")[0] == 0o600 and Path("cells.csv").stat().st_size


def test_a_mount_point_is_filled_and_filled_again():
    done = with_own_mounts(
        f"""mkdir volume volume/lost+found plain out out2
        mount --bind volume out
        mount --bind plain out2
        {RUN} -o out2
        {RUN} -o out --uncertainty
        echo mine > out/notes.txt
        {RUN} -o out --overwrite --year 2024"""
    )
    assert done.returncode == 0, done.stderr
    assert len(rw.open_result("plain").links) == 2
    result = rw.open_result("volume")
    assert result.record["days"] == 366
    assert set(os.listdir("volume")) == {*result.record["files"], "notes.txt", "lost+found"}  # noqa: PTH208


def test_a_folder_that_cannot_be_moved_is_refilled_or_left_as_it_was(monkeypatch):
    def unmovable(*_):
        raise OSError(18, "Invalid cross-device link")

    def interrupted(path, target, rename=Path.rename):
        if path.name == "run.json" and path.parent.name == "out" and path.parent.parent != here:
            raise KeyboardInterrupt
        return rename(path, target)

    here = Path.cwd()
    rw.run("roads.gpkg", output="out")
    monkeypatch.setattr(swapping, "_exchange", unmovable)
    rw.run(streets(3), output="out", overwrite=True)
    monkeypatch.setattr(Path, "rename", interrupted)
    with pytest.raises(KeyboardInterrupt):
        rw.run(streets(4), output="out", overwrite=True)
    assert len(rw.open_result("out").links) == 3


def test_a_refill_that_was_killed_is_replaced_by_the_next_run():
    rw.run("roads.gpkg", output="out")
    previous = Path("out/.out.0123abcd.partial/out.previous")
    previous.mkdir(parents=True)
    Path("out/run.json").rename(previous / "run.json")
    assert cli("hotspots", "out").exit_code == 2
    assert len(rw.run(streets(3), output="out", overwrite=True).links) == 3
    assert not previous.parent.exists()


@pytest.mark.parametrize(
    "command",
    [
        "run bad.gpkg -o /proc/out",
        "compare result result --pollutants Cu -o /proc/out",
        "compare result result --pollutants Cu --overwrite -o roads.gpkg",
        "export result ceip -o /proc/out.txt",
        "hotspots result --pollutant Cu -o /proc/out.gpkg",
        "inventory roads.gpkg -o /proc/out.csv",
        "verify roads.gpkg --nox-ldv 300 --nox-hdv 3000 -o /proc/out.csv",
        "prepare bad.gpkg -o /proc/out.gpkg",
        "inspect absent.gpkg -o /proc/out.toml",
    ],
)
def test_an_output_that_cannot_be_written_fails_before_the_work(command):
    """Each command would also fail in its work, with another message."""
    rw.run("roads.gpkg", output="result", report=False)
    streets(2, aadt=-1).to_file("bad.gpkg")
    done = cli(*command.split())
    assert done.exit_code == 2
    assert done.stderr.startswith(f"Error: {command.split()[-1]} "), done.stderr
    assert "cannot be written" in done.stderr or "is a file" in done.stderr


def test_a_colleagues_result_in_a_sticky_folder_is_refused_before_the_work(monkeypatch):
    rw.run("roads.gpkg", output="out", report=False)
    Path("out").chmod(0o3777)
    monkeypatch.setattr(os, "geteuid", lambda: 4321)
    with pytest.raises(rw.InputError, match="it is another user's"):
        rw.run(streets(1, aadt=-1), output="out", overwrite=True)
