"""Past a limit, a run is refused with what to change."""

import sys

import numpy as np
import pytest
import shapely
from support import TOWN, cli, links, streets

import roadwear as rw
from roadwear.gridding import cells


def test_metre_cells_on_a_country():
    country = links([(6, 47.5), (6.001, 47.5)], [(15, 55), (15.001, 55)])
    with pytest.raises(rw.InputError, match=r"limit is 4,000,000,000\. Use larger cells"):
        rw.run(country, grid="eea:1")
    with pytest.raises(rw.InputError, match=r"limit is 4,000,000,000\. Use larger cells"):
        rw.run(country, grid="eea:1", extent="4000000,2700000,4700000,3600000")


def test_crossings_of_one_link():
    along_a_row = links([(500_000, 5_500_000), (560_000, 5_500_000)], crs="EPSG:25832")
    with pytest.raises(rw.InputError, match=r"more than 5,000,000 cells.*split the link"):
        rw.run(along_a_row, grid="EPSG:25832:0.01")


def test_vertices_of_one_link():
    lon = np.linspace(10, 10.1, 1_000_001)
    with pytest.raises(rw.InputError, match=r"more than 1,000,000 vertices.*simplify"):
        rw.run(links(shapely.linestrings(lon, np.full_like(lon, 50))))


def test_occupied_cells(monkeypatch):
    monkeypatch.setattr(cells, "MOST_OCCUPIED_CELLS", 100)
    with pytest.raises(rw.InputError, match=r"occupy more than 100 cells.*`extent`"):
        rw.run(streets(2), grid="eea:10")


def test_occupied_cells_of_one_batch(monkeypatch):
    monkeypatch.setattr(cells, "MOST_CELLS_OF_A_BATCH", 100)
    with pytest.raises(rw.InputError, match=r"more than 100 cells.*limit for one batch"):
        rw.run(streets(2), grid="eea:10")


def test_occupied_cells_fit_the_machine(monkeypatch):
    assert 1e8 < cells.memory_bytes() < np.inf or sys.platform == "win32"
    monkeypatch.setattr(cells, "memory_bytes", lambda: 2 * 200 * 96)
    rw.run(streets(2), grid="eea:10")  # about 160 cells
    with pytest.raises(rw.InputError, match="half of this machine's memory"):
        rw.run(streets(2), grid="eea:10", factors="dk2010")  # more carriers in each


def test_cells_along_one_side():
    with pytest.raises(rw.InputError, match="400,000,000 cells along one side"):
        rw.run(streets(1), grid="eea:0.01", extent="2e6,3e6,6e6,3000000.01")


@pytest.mark.parametrize("extent", [None, "4300000,2970000,4350000,3020000"])
def test_names_times_cells(extent):
    region = links([(10, 50), (10.001, 50)], [(10.7, 50.45), (10.701, 50.45)])
    with pytest.raises(rw.InputError, match=r"limit is 500,000,000,000 values.*`pollutants`"):
        rw.run(region, grid="eea:1", extent=extent, pollutants="all")


def test_running_out_of_memory_is_one_message(monkeypatch, tmp_path):
    monkeypatch.setattr(cells, "sum_cells", lambda *_: np.empty(2**58))
    done = cli("run", TOWN, "-o", tmp_path / "out")
    assert done.exit_code == 1 and "The memory ran out" in done.stderr
    assert not list(tmp_path.iterdir())
