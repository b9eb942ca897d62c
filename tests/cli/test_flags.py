"""Flags come from the declared options, and each export format has its own."""

import re
import subprocess
import sys

import pytest
from support import cli

from roadwear.export.formats import FORMATS


def flags_in_help(*words):
    done = cli(*words, "--help")
    assert done.exit_code == 0
    return set(re.findall(r"(?m)^  (?:-\w, )?(--[\w-]+)", done.stdout))


def test_a_formats_help_shows_its_options_only():
    aermod, gral = (flags_in_help("export", "DIR", name) for name in ("aermod", "gral"))
    assert aermod - gral == {"--source-type", "--timing", "--met", "--met-utc-offset-h"}
    assert gral - aermod == {"--source-group"}
    assert {"--start", "--domain"} < aermod and aermod.isdisjoint({"--country", "--add-to"})
    shared = {"--output", "--overwrite", "--config", "--help"}
    assert flags_in_help("export", "DIR", "csv") == {*shared, "--pollutants"}
    assert flags_in_help("export") == shared
    assert flags_in_help("export", "DIR", "gral", "-o", "csv", "--country", "DE") == gral
    assert all(name in cli("export", "--help").stdout for name in FORMATS)


def test_the_help_gives_the_default_that_applies():
    assert re.search(
        r"--top N\s+Rows in each list\.\s+\[default: 100\]", cli("hotspots", "-h").stdout
    )


@pytest.mark.parametrize(
    "command",
    [
        "--pollutants PM10 -o cells.csv DIR csv",
        "DIR --pollutants PM10 csv --output=cells.csv",
        "--source-group 2 -o cells.csv DIR csv --pollutants PM10",
        "--country-column emep -o cells.csv DIR csv --pollutants PM10",  # another format's name
    ],
)
def test_options_stand_anywhere_and_those_of_others_only_warn(town, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    done = cli("export", *(town.folder if word == "DIR" else word for word in command.split()))
    assert done.exit_code == 0 and "TSP" not in (tmp_path / "cells.csv").read_text()
    foreign = re.findall("--source-group|--country-column", command)
    assert re.findall(r"has no use for (\S+)\.", done.stderr) == foreign


def test_a_mistyped_flag_or_key_is_refused(town, tmp_path):
    words = ["export", town.folder, "csv", "-o", tmp_path / "a.csv"]
    assert "--timezone" in cli(*words, "--timezon", "UTC").stderr
    (tmp_path / "a.toml").write_text("[export]\ntimezon = 'UTC'")
    assert "Did you mean timezone" in cli(*words, "--config", tmp_path / "a.toml").stderr
    assert not (tmp_path / "a.csv").exists()


@pytest.mark.parametrize(
    ("words", "unneeded"),
    [
        (["--help"], "pydantic"),
        (["run", "--help"], "numpy"),
        (["export", "x", "csv", "-h"], "rasterio"),
    ],
)
def test_a_command_loads_no_library_that_it_does_not_need(words, unneeded):
    command = [sys.executable, "-X", "importtime", "-m", "roadwear", *words]
    loaded = re.findall(
        r"\| +(\w+)$", subprocess.run(command, capture_output=True, text=True).stderr, re.M
    )
    assert "click" in loaded and unneeded not in loaded


def test_a_blank_output_is_none_and_a_whole_number_may_have_a_point(town, tmp_path):
    for words in (["hotspots", town.folder], ["compare", town.folder, town.folder]):
        done = cli(*words, "-o", "")
        assert done.exit_code == 0 and "Wrote" not in done.stdout
    words = ["export", town.folder, "gral", "-o", tmp_path / "line.dat", "--source-group", "2.0"]
    assert cli(*words).exit_code == 0
