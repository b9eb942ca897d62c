"""The total, the place and the hour of links in uEMEP's two files, and its traps."""

import tracemalloc
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from polyline_readers import read_uemep, uemep_kg
from pyproj import Transformer
from support import KILOMETRE, KILOMETRE_PM10_KG, WORLD_GRID, cli, links, streets

import roadwear as rw
from roadwear.errors import InputError

DAY = {"start": "2023-01-10", "end": "2023-01-11", "timezone": "UTC", "profile": "flat"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("run") / "out"
    frame = links(KILOMETRE, link_id="A1", lanes=3, width_m=10.5)
    rw.run(frame, grid=WORLD_GRID, year=2023, output=path, report=False)
    return path


def export(folder, path, options=""):
    return cli("export", folder, "uemep", "-o", path, *options.split())


def test_a_year_has_the_total_and_the_place(folder, tmp_path):
    done = export(folder, tmp_path / "links.txt", "--timezone Europe/Oslo")
    roads, start = read_uemep(tmp_path / "links.txt")
    kg = uemep_kg(roads.values(), "PM10")
    assert start == datetime(2023, 1, 1) and len(kg) == 8760
    assert kg.sum() == pytest.approx(KILOMETRE_PM10_KG, rel=1e-5)
    assert "161.9" in done.stdout and "does not hold" not in done.stderr
    first, *_, last = roads.values()
    ends = Transformer.from_crs(4326, 32632, always_xy=True).transform(*KILOMETRE.xy)
    assert [first.vertices[0], last.vertices[-1]] == pytest.approx(np.array(ends).T, abs=0.04)
    given = [first.fields[key] for key in ("adt", "hdv", "speed", "width", "lanes")]
    assert given == [10_000, 10, 50, 10.5, 3]
    table = pd.read_csv(tmp_path / "links.txt.sources.csv")
    assert list(table.source_id) == list(roads) and set(table.link_id) == {"A1"}


def test_the_hours_are_in_utc(folder, tmp_path):
    # In TNO's profile, 07-08 has 1.84 and 02-03 has 0.06. Vienna is an hour ahead.
    span = "--start 2023-01-10T01:00 --end 2023-01-10T07:00 --timezone Europe/Vienna"
    export(folder, tmp_path / "links.txt", f"{span} --profile tno")
    roads, start = read_uemep(tmp_path / "links.txt")
    kg = uemep_kg(roads.values(), "PM10")
    assert start == datetime(2023, 1, 10, 1) and len(kg) == 6
    assert kg[5] / kg[0] == pytest.approx(1.84 / 0.06, rel=1e-5)


def test_rows_of_zeros_get_a_warning(folder, tmp_path):
    done = export(folder, tmp_path / "links.txt", "--timezone UTC --end 2023-01-02")
    roads, _ = read_uemep(tmp_path / "links.txt")
    assert not any(uemep_kg(roads.values(), row).any() for row in ("exhaust", "NOx"))
    assert "exhaust PM is zero" in done.stderr and "NOx is zero" in done.stderr


def test_a_quiet_link_is_not_dropped(tmp_path):
    result = rw.run(links(KILOMETRE, aadt=4), grid=WORLD_GRID)
    text = result.export("uemep", tmp_path / "links.txt", **DAY)
    roads, _ = read_uemep(tmp_path / "links.txt")
    expected_kg = KILOMETRE_PM10_KG * 4 / 10_000 / 365
    assert uemep_kg(roads.values(), "PM10").sum() == pytest.approx(expected_kg, rel=1e-5)
    assert "raised to 10 vehicles a day on 1 link" in text and "Lanes: 2 assumed on 1 link" in text


def test_what_uemep_could_not_read_is_refused(folder, tmp_path):
    done = export(folder, tmp_path / "not_latlon.txt", "--timezone UTC")
    assert done.exit_code == 2 and "as degrees" in done.stderr
    with pytest.raises(InputError, match="lacks: PM2_5"):
        result = rw.run(links(KILOMETRE), grid=WORLD_GRID, pollutants="PM10")
        result.export("uemep", tmp_path / "links.txt", **DAY)
    assert not list(tmp_path.iterdir())


def test_memory_does_not_grow_with_links_times_hours(tmp_path):
    def peak_bytes(count):
        result = rw.run(streets(count), grid=WORLD_GRID, year=2023)
        tracemalloc.start()
        result.export("uemep", tmp_path / "links.txt", timezone="UTC", overwrite=True)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    few = peak_bytes(25)
    assert peak_bytes(100) < 1.2 * few
