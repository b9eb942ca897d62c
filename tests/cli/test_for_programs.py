"""What another program, such as the QGIS plugin, reads of the command."""

import json

from support import cli, streets


def test_inspect_prints_nothing_but_json_and_still_writes_its_config(tmp_path):
    roads, config = tmp_path / "roads.gpkg", tmp_path / "roads.toml"
    streets(3, aadt=None, hdv_share=None, DTVw=[12000, 800, 3000], sv=[10, 5, 3]).to_file(roads)
    printed = cli("inspect", roads, "--json", "-o", config, "--column", "hdv_share=sv:percent")
    found = json.loads(printed.stdout)
    flow, heavy = found["fields"]["aadt"], found["fields"]["hdv_share"]
    assert (flow["columns"], flow["unit"], flow["is_given"]) == (["DTVw"], "weekday", False)
    assert (heavy["mapping"], heavy["is_given"]) == ("sv:percent", True)
    assert flow["doubts"] == [found["settings"]["checks"]["aadt"]]
    assert "DTVw are taken as those of a working day" in config.read_text()


def test_progress_comes_as_lines_only_if_it_is_asked_for(tmp_path, monkeypatch):
    streets(3).to_file(roads := tmp_path / "roads.gpkg")
    assert "Progress" not in cli("run", roads, "-o", tmp_path / "quiet", "--no-report").stderr
    monkeypatch.setenv("ROADWEAR_PROGRESS", "lines")
    assert "Progress: 3 of 3\n" in cli("run", roads, "-o", tmp_path / "told", "--no-report").stderr
