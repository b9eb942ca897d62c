"""The report as a file, the figure and the notebook's summary. No browser is needed."""

import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from report_files import text_of
from support import TOWN, cli, links, streets, total

import roadwear as rw
from roadwear.geometry.lines import Lines
from roadwear.gridding.cells import Cells
from roadwear.pipeline.writing import FolderWriter
from roadwear.report import layers
from roadwear.report.blocks import to_blocks
from roadwear.text import figure, short_number


def test_the_tables_hold_the_results_figures(town):
    text = text_of(town.folder / "report.html")
    row = [f"{total(town, name):.0f}" for name in ("PM1", "PM1_tyre", "PM1_brake")]
    assert " ".join(["PM1", *row, "NE"]) in text
    trucks = town.totals.query("size == 'PM10' and vehicle == 'truck'").value
    assert " ".join(["Trucks", *map(short_number, [trucks.sum(), *trucks])]) in text
    for words in ("not concentrations", "Where the mass is", "Guidebook 2023", "no vans"):
        assert words in text
    assert str(TOWN.parent) not in (town.folder / "report.html").read_text("utf-8")


def test_intervals_and_warnings_are_shown(tmp_path):
    network = streets(2, aadt=[10_000, -1])
    result = rw.run(network, uncertainty=True, skip_invalid=True, output=tmp_path / "r")
    row = next(row for row in result.record["uncertainty"]["rows"] if row["name"] == "PM10")
    text = text_of(result.folder / "report.html")
    # 116 kg give or take 27: the third digit would say nothing.
    assert [round(row[key]) for key in ("central", "low", "high")] == [116, 90, 144]
    assert "PM10 120 90 to 140" in text and "120 kg of PM10" in text and "116" not in text
    assert "2 rows read, 1 used, 1 left out" in text and "Left out as invalid" in text


def test_the_command_writes_the_page_that_the_run_would_have(town, tmp_path):
    folder = shutil.copytree(town.folder, tmp_path / "copy")
    assert "--overwrite" in cli("report", folder).stderr
    assert cli("report", folder, "--overwrite").exit_code == 0
    assert (folder / "report.html").read_bytes() == (town.folder / "report.html").read_bytes()
    assert cli("report", folder, "-o", folder / "run.json", "--overwrite").exit_code == 2
    assert "End the name in .html" in cli("report", folder, "-o", tmp_path / "a.pdf").stderr
    assert cli("report", folder, "-o", tmp_path / "b.html", "--pollutant", "PM2.5_brake").stdout
    assert "PM2.5 from brakes in kg per km" in text_of(tmp_path / "b.html")


def test_the_page_does_not_vouch_for_flows_it_could_not_judge(town, tmp_path):
    result = rw.run(streets(2, aadt=120_000, hdv_share=0.0004), output=tmp_path / "r")
    text = text_of(result.folder / "report.html")
    assert "2 of the top 2 links is flagged only above 250,000" in text
    assert "under 0.1 % heavy" in text
    assert "flagged only" not in text_of(town.folder / "report.html")


def test_no_report_and_a_later_one(tmp_path):
    result = rw.run(streets(1), report=False, output=tmp_path / "r")
    assert not (result.folder / "report.html").exists()
    assert cli("report", result.folder).exit_code == 0
    assert "Unnamed road (link 0)" in text_of(result.folder / "report.html")


def test_links_are_read_only_if_they_did_not_stream_by(town, tmp_path):
    def refuse(with_added):
        raise AssertionError("the links were read again")

    streamed, unseen = (FolderWriter(tmp_path / name, True, town.link_names) for name in "ab")
    streamed.draft.mkdir(), unseen.draft.mkdir()
    streamed.links("parquet", town.link_tables(), "EPSG:4326", True)
    streamed.finish(replace(town._data, read_links=refuse))
    unseen.finish(town._data)
    assert text_of(streamed.draft / "report.html") == text_of(unseen.draft / "report.html")
    assert "1 A 99" in text_of(unseen.draft / "report.html")


def test_the_page_imports_no_heavy_library(town, tmp_path):
    town.links[["aadt", "hdv_share", "speed_kmh", "name", "geometry"]].to_parquet(
        tmp_path / "n.parquet"
    )
    code = (
        "import sys, roadwear; roadwear.run('n.parquet', links='parquet', output='r');"
        "print([name for name in ('pandas', 'scipy', 'matplotlib') if name in sys.modules])"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.strip() == "[]", done.stderr
    assert (tmp_path / "r/report.html").exists()


def test_blocks_keep_all_mass(town):
    cells = Cells(town.cells.keys, town.cells.values)
    blocks = to_blocks(town.grid_definition, cells, 50, 10.0)
    assert blocks.side == 10 and len(blocks.patch) <= 50
    assert blocks.values.sum(axis=1) == pytest.approx(cells.values.sum(axis=1))
    assert blocks.area_km2 == pytest.approx(1)


def test_thinning_bounds_the_vertices_and_keeps_every_end(monkeypatch):
    monkeypatch.setattr(layers, "MOST_VERTICES", 100)
    x = np.arange(3000.0)
    thinned = layers._thinned(Lines(x, np.sin(x / 99), x.astype(int) // 1000, x % 1000 != 999, 3))
    assert 50 < len(thinned.x) <= 100
    assert {0, 999, 1000, 1999, 2000, 2999} <= set(thinned.x)


@pytest.fixture
def pyplot():
    pytest.importorskip("matplotlib").use("Agg")
    from matplotlib import pyplot

    yield pyplot
    pyplot.close("all")


def test_plot_of_links_and_of_the_grid(town, pyplot):
    axes = town.plot("PM2.5_tyre")
    assert len(axes.collections[0].get_paths()) == 823
    assert axes.figure.axes[1].get_ylabel() == "PM2.5 from tyres (kg per km a year)"
    assert "50.1°N" in [label.get_text() for label in axes.get_yticklabels()]
    _, own = pyplot.subplots()
    assert town.plot(layer="grid", ax=own) is own
    assert len(own.collections[0].get_paths()) == np.count_nonzero(town.grid.PM10)
    with pytest.raises(rw.InputError, match="Valid: links, grid"):
        town.plot(layer="roads")


def test_the_plots_scale_bar_is_true_in_the_north(pyplot):
    result = rw.run(links([(20, 70), (20.1, 70)]))
    axes = result.plot()
    bar = axes.artists[0]
    assert bar.txt_label.get_text() == "1 km"
    drawn = np.ptp(axes.collections[0].get_segments()[0][:, 0])
    bars = drawn / bar.size_bar.get_children()[0].get_width()
    assert bars == pytest.approx(result.links.length_km[0], rel=0.005)


def test_plot_without_matplotlib_names_the_extra(town, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(rw.InputError, match="extra 'plot'"):
        town.plot()


def test_notebook_summary_is_escaped():
    result = rw.run(streets(1, traffic_source="<b>guess</b>"))
    summary = result._repr_html_()
    assert figure(total(result, "PM10")) in summary
    assert "&lt;b&gt;guess" in summary and "<b>" not in summary
