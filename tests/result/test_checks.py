"""A result that was edited or damaged gives the right number or a message, in every command."""

import json
import shlex
import shutil
import sqlite3
import warnings
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyarrow.parquet as pq
import pytest
import shapely
from support import cli, links, streets

import roadwear as rw

DAY = "--start 2024-01-01 --end 2024-01-02 --timezone UTC"
READERS_OF_LINKS = [
    "hotspots result -o out.csv",
    "compare whole result",
    "report result -o out.html",
    "export result aermod -o out.inc",
    "export result gral -o out.dat",
    f"export result hourly -o out.nc {DAY}",
    "export result nfr --countries land.geojson -o out.csv",
]


def first(frame, column, value):
    frame.loc[0, column] = value
    return frame


def moved(frame, east=0.0, north=0.0):
    return first(frame, "geometry", frame.translate(east, north)[0])


EDITS = {
    "deleted": (lambda frame: frame[1:], "it has 2 rows, and the run wrote 3"),
    "repeated": (lambda frame: frame.iloc[[0, 1, 1]], "no longer gives the run's totals"),
    "moved east": (lambda frame: moved(frame, east=0.024), "moved or redrawn"),
    "moved north": (lambda frame: moved(frame, north=0.0153), "moved or redrawn"),
    "reprojected": (lambda frame: frame.to_crs(3035), "another CRS|impossible"),
    "no geometry": (lambda frame: first(frame, "geometry", None), "a row has no geometry"),
    "emission": (lambda frame: first(frame, "PM10", 1.0), "PM10 of link 0 does not fit"),
    "flow": (lambda frame: first(frame, "aadt", 1.0), "aadt of link 0 does not fit"),
    "speed": (lambda frame: first(frame, "speed_kmh", None), "PM10 of link 0 does not fit"),
    "no length": (lambda frame: frame.drop(columns="length_km"), "lacks the column length_km"),
    "no cars": (lambda frame: frame.drop(columns="aadt_car"), "aadt_car|does not fit"),
    "text": (lambda frame: frame.assign(aadt="many"), "aadt is of another type"),
}


def as_of_0_1_0(folder):
    record = json.loads(Path(folder, "run.json").read_text())
    del record["links_file"]
    Path(folder, "run.json").write_text(json.dumps(record))


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    streets(3, aadt=[9000, 2000, 1000]).to_file(folder / "roads.gpkg")
    links(shapely.box(9, 49, 11, 51), code="DE").to_file(folder / "land.geojson")
    rw.run(folder / "roads.gpkg", grid="eea:1000", pollutants="PM10", output=folder / "whole")
    return folder


@pytest.fixture
def study(made, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(made, tmp_path / "study"))
    shutil.copytree("whole", "result")


def edit(change):
    frame = change(gpd.read_file("result/links.gpkg", layer="links"))
    frame.to_file("result/links.gpkg", layer="links")


def pasted(message):
    return cli(*shlex.split(message.partition("again: roadwear ")[2]))


@pytest.mark.parametrize("is_old", [False, True], ids=["new", "0.1.0"])
@pytest.mark.parametrize("kind", EDITS)
def test_edited_links_are_refused(study, kind, is_old):
    change, cause = EDITS[kind]
    if is_old:
        as_of_0_1_0("result")
    edit(change)
    with pytest.raises(rw.InputError, match=f"links.gpkg was changed after the run: .*({cause})"):
        rw.open_result("result").hotspots()


def test_a_move_within_a_cell_and_a_swap_of_places_are_noticed(study):
    for change in (
        lambda frame: moved(frame, east=1e-7),
        lambda frame: frame.set_geometry(frame.geometry.array[::-1]),
    ):
        shutil.copy("whole/links.gpkg", "result")
        edit(change)
        assert "moved or redrawn" in cli("hotspots", "result").stderr


@pytest.mark.parametrize("command", READERS_OF_LINKS)
def test_every_command_checks_and_its_remedy_works(study, command):
    edit(lambda frame: moved(frame, east=0.024))
    done = cli(*command.split())
    assert done.exit_code == 2 and "was changed after the run" in done.stderr
    assert not list(Path().glob("out.*"))
    assert pasted(done.stderr).exit_code == 0 and cli(*command.split()).exit_code == 0


def test_a_result_that_is_held_notices_an_edit_in_an_open_gis(study):
    result = rw.open_result("result")
    result.hotspots()
    with closing(sqlite3.connect("result/links.gpkg")) as database:
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("DELETE FROM links WHERE link_id = 0")
        database.commit()
        for use in (result.hotspots, result.plot, lambda: result.links, lambda: result.save("new")):
            with pytest.raises(rw.InputError, match="it has 2 rows"):
                use()


@pytest.mark.parametrize("is_old", [False, True], ids=["new", "0.1.0"])
def test_added_columns_labels_and_another_order_are_harmless(study, is_old):
    added = {"note": "ask", "Cu_PM10": 5.0, "part": "north", "kept_by": "city", "ref": 7}
    if is_old:
        as_of_0_1_0("result")
    edit(lambda frame: frame.assign(bev_share=0.5))
    assert cli("hotspots", "result").exit_code == 0
    shutil.copy("whole/links.gpkg", "result")

    def change(frame):
        frame = frame.assign(**added, name=["High Street", "B", "C"]).iloc[::-1, ::-1]
        return frame.set_geometry(shapely.multilinestrings(frame.geometry.to_numpy()[:, None]))

    edit(change)
    for command in READERS_OF_LINKS:
        assert cli(*command.split(), "--overwrite").exit_code == 0, command
    assert not rw.compare("result", "whole").links.PM10_change.any()
    result = rw.open_result("result")
    assert result.hotspots().links.name[0] == "High Street" and "note" in result.links


def test_a_missing_part_of_a_parquet_folder(study):
    rw.run("roads.gpkg", links="parquet", output="result", overwrite=True)
    table = pq.read_table("result/links.parquet")
    Path("result/links.parquet").unlink()
    Path("result/links.parquet").mkdir()
    for number in range(3):
        pq.write_table(table[number : number + 1], f"result/links.parquet/part-{number}.parquet")
    assert cli("hotspots", "result").exit_code == 0
    Path("result/links.parquet/part-0.parquet").unlink()
    assert "it has 2 rows, and the run wrote 3" in cli("hotspots", "result").stderr


@pytest.mark.parametrize("name", ["model.json", "cells.parquet", "links.gpkg"])
@pytest.mark.parametrize("damage", ["{}", "[]", "", "gone", "of another run"])
def test_a_damaged_file_is_named(study, name, damage):
    if damage == "of another run":
        rw.run(streets(3), factors="dk2010", output="other", report=False)
        shutil.copy(f"other/{name}", "result")
    elif damage == "gone":
        Path("result", name).unlink()
    else:
        Path("result", name).write_text(damage)
    done = cli("report", "result", "--overwrite")
    assert done.exit_code == 2 and done.stderr.startswith(f"Error: {Path.cwd()}/result/{name} ")
    assert pasted(done.stderr).exit_code == 0


def test_a_cell_that_was_taken_out(study):
    pd.read_parquet("result/cells.parquet")[1:].to_parquet("result/cells.parquet")
    assert "does not give the PM10" in cli("export", "result", "csv", "-o", "a.csv").stderr


def test_running_again_replaces_this_result_and_no_other(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    streets(1).to_file("roads.gpkg")
    Path("study.toml").write_text('output = "first"\nlinks = "none"\nreport = false')
    cli("run", "roads.gpkg", "--config", "study.toml")
    Path("first").rename("renamed")
    other = rw.run(streets(2), output="first").record["run_id"]
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    streets(5).to_file("roads.gpkg")
    assert pasted(cli("hotspots", "../renamed").stderr).exit_code == 0
    assert len(rw.open_result("../renamed").links) == 1
    assert rw.open_result("../first").record["run_id"] == other


def test_a_result_without_a_folder_replaces_nothing():
    with pytest.raises(rw.InputError, match=r'run\(NETWORK, .*output="NEW_FOLDER"') as caught:
        rw.run(streets(1), links="none", overwrite=True).hotspots()
    assert "overwrite" not in str(caught.value)


def add_100(table):
    table["PM10"] += 100


@pytest.mark.parametrize(
    "change",
    [
        lambda result: add_100(result.links),
        lambda result: first(result.links, "aadt", 5),
        lambda result: moved(result.links, east=1),
        lambda result: add_100(result.grid),
        lambda result: result.grid.PM10.values.fill(0),
        lambda result: first(result.totals, "value", 0),
    ],
)
def test_changes_in_a_notebook_draw_a_warning(tmp_path, change):
    result = rw.run(streets(2), report=False)
    change(result)
    for use in (
        lambda: result.export("csv", tmp_path / "a.csv"),
        lambda: result.save(tmp_path / "a"),
        result.hotspots,
        lambda: rw.compare(result, result),
    ):
        with pytest.warns(rw.RoadwearWarning, match=r"Your changes to \.\w+ are not used"):
            use()


def test_changes_to_a_comparison_draw_a_warning(tmp_path):
    comparison = rw.compare(rw.run(streets(1)), rw.run(streets(2)))
    comparison.links["PM10_change"] = 0.0
    with pytest.warns(rw.RoadwearWarning, match=r"Your changes to \.links"):
        comparison.save(tmp_path / "change")


def test_reading_sorting_and_adding_in_a_notebook_draw_none(tmp_path):
    result = rw.run(streets(3, aadt=[1, 3, 2]))
    result.links["per_km"] = result.links.PM10 / result.links.length_km
    with warnings.catch_warnings(action="ignore"):  # pandas is retiring inplace
        result.links.sort_values("per_km", inplace=True, ignore_index=True)
    result.grid["twice"] = 2 * result.grid.PM10.load()
    assert len(result.totals)
    with warnings.catch_warnings(action="error", category=rw.RoadwearWarning):
        result.export("csv", tmp_path / "a.csv")


def test_the_command_spells_each_kind_of_option(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    streets(1, aadt=None, aadt_day=9, aadt_night=1).to_file("my roads.gpkg")
    options = {"periods": {"day": "6-22", "night": [22, 6]}, "pollutants": ["TSP", "PM10"]}
    rw.run("my roads.gpkg", **options, report=False, links="none", output="out")
    assert cli("hotspots", "out").stderr.endswith(
        "Run again: roadwear run 'my roads.gpkg' --period day=6-22 --period night=22-6 "
        f"--pollutants TSP,PM10 --no-report --links parquet --output {Path.cwd()}/out --overwrite\n"
    )


def test_running_again_on_other_input_replaces_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    streets(1).to_file("roads.geojson")
    cli("run", "roads.geojson", "-o", "out", "--links", "none", "--no-report")
    streets(1, aadt=20_000).to_file("roads.geojson")
    assert pasted(cli("hotspots", "out").stderr).exit_code == 0
    assert rw.open_result("out").record["settings"]["links"] == "none"
    assert rw.open_result("out-2").links.aadt.tolist() == [20_000]


@pytest.mark.parametrize("ids", [[1, 2, 3], ["ab", "ba", "ö"]])
def test_ids_that_were_swapped_are_noticed(study, ids):
    rw.run(streets(3, link_id=ids), output="result", overwrite=True, report=False)
    edit(lambda frame: frame.assign(link_id=[ids[1], ids[0], ids[2]]))
    assert "got another link_id" in cli("compare", "result", "result").stderr
