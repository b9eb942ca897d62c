"""The plugin, installed from its zip in a real QGIS without a screen, against the library.

`inside.py` does all that needs the desktop in one process. ROADWEAR_QGIS names another QGIS.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from support import ROOT, TOWN, links, total

import roadwear as rw
from roadwear.export.formats import FORMATS

HERE = Path(__file__).parent
QGIS = shutil.which(os.environ.get("ROADWEAR_QGIS", "qgis"))
pytestmark = pytest.mark.skipif(
    not (QGIS and shutil.which("xvfb-run")),
    reason="needs QGIS and Xvfb, which .ci/install-qgis installs on Debian",
)
NO_FIELDS = {"aadt": None, "hdv_share": None, "speed_kmh": None}
# In England, so that speeds are taken as mph.
COUNTS = links(
    *([(-1.5, lat), (-1.49, lat)] for lat in (52.1, 52.2, 52.3, 52.4)),
    **NO_FIELDS,
    AAWT=[12000, 800, 3000, 5000],
    other=[9000, 600, 2000, 4000],
    hgv_pct=[10, 5, 3, 4],
    mean_speed=[47, 33, -1, 28],
)


def metres(*ids, **fields):
    lines = (
        [(570_000, 5_550_000 + 500 * n), (570_000 + 100 * n, 5_550_000 + 500 * n)] for n in ids
    )
    return links(*lines, crs="EPSG:25832", **NO_FIELDS | fields)


def write_inputs(folder):
    subprocess.run(
        [sys.executable, ROOT / "qgis_plugin/build.py", folder / "plugin.zip"], check=True
    )
    shutil.copy(TOWN, folder / "town.geojson")
    COUNTS.to_file(folder / "counts.gpkg")
    layers = folder / "-Straße a=b:c.gpkg"
    metres(*range(1, 9), aadt=1).to_file(layers, layer="larger")
    roads = metres(1, 2, 3, 4, id=[1, 2, 3, 4], aadt=5000)
    roads.set_crs("EPSG:3857", allow_override=True).to_file(layers, layer="roads")
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.01, 0, 10, 0, -0.01, 50.2)}
    with rasterio.open(
        folder / "people.tif", "w", "GTiff", 20, 20, 1, dtype="uint16", **place
    ) as tif:
        tif.write(np.arange(400).reshape(20, 20), 1)
    (folder / "profiles/default/QGIS").mkdir(parents=True)
    for version in (3, 4):
        shutil.copy(HERE / "offline.ini", folder / f"profiles/default/QGIS/QGIS{version}.ini")


def start(folder, *words):
    """Run a program of QGIS with a profile of its own, and with our Python off its PATH."""
    environment = {
        **{"HOME": folder, "TMPDIR": folder, "QGIS_CUSTOM_CONFIG_PATH": folder, "LANG": "C.UTF-8"},
        **{"PATH": f"{Path(QGIS).parent}:/usr/bin:/bin"},
        **{"ROADWEAR_COMMAND": Path(sys.executable).with_name("roadwear")},
        **{"STUDY": folder, "SCRIPTS": HERE},
    }
    # The desktop of 3.22 crashes on Qt's own platform without a screen.
    screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1400x1000x24"]
    words = [*screen, "timeout", "400", *words]
    return subprocess.run(words, env=environment, capture_output=True, text=True)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The folder in which QGIS has worked, once for all of pytest's workers."""
    import fcntl

    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "qgis"
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            folder.mkdir()
            write_inputs(folder)
            done = start(folder, QGIS, "--nologo", "--noversioncheck", "--code", HERE / "inside.py")
            (folder / "log").write_text(done.stdout + done.stderr)
    assert (folder / "seen.json").exists(), (folder / "log").read_text()
    return folder


@pytest.fixture
def seen(study):
    def seen(case):
        found = json.loads((study / "seen.json").read_text())[case]
        assert not (isinstance(found, dict) and "traceback" in found), found["traceback"]
        return found

    return seen


def assert_same_emissions(folder, expected):
    result = rw.open_result(folder)
    pd.testing.assert_frame_equal(result.totals, expected.totals, rtol=1e-12)
    np.testing.assert_allclose(result.links.PM10, expected.links.PM10, rtol=1e-12)


def test_the_dialog_runs_the_sample_town_to_the_commands_numbers(study, seen, town):
    assert seen("town")["picks"] == [
        ["aadt", "vehicles a day"],
        ["hdv_share", "share from 0 to 1"],
        ["speed_kmh", "mean in km/h"],
    ]
    assert seen("town")["outputs"]["WARNINGS"] == ""
    assert_same_emissions(study / "town", town)
    np.testing.assert_array_equal(rw.open_result(study / "town").grid.PM10, town.grid.PM10)


def test_a_run_loads_its_styled_links_and_opens_its_report(study, seen):
    assert seen("town")["layers"] == [["links (town)", "graduatedSymbol"]]
    assert seen("town")["page"] == str(study / "town/report.html")
    assert "<title>-Ö=1" in (study / "town/report.html").read_text()


def test_hotspots_are_the_commands_with_areas_below_lines(study, seen, town):
    names = ("receptors", "corridors", "links", "clusters", "zones")
    assert seen("hotspots") == [[f"{name} (hot)", "graduatedSymbol"] for name in names]
    halves = [shapely.box(10, 50, 10.09, 50.2), shapely.box(10.09, 50, 10.2, 50.2)]
    expected = town.hotspots(
        zones=gpd.GeoDataFrame({"name": ["west", "east"]}, geometry=halves, crs=4326),
        receptors=gpd.GeoDataFrame({"n": ["A"]}, geometry=[shapely.Point(10.09, 50.1)], crs=4326),
        **{"population": study / "people.tif", "rank_by": "residents", "top": 5, "near_m": 250},
    )
    for layer in ("corridors", "zones", "receptors"):
        found = gpd.read_file(study / "hot.gpkg", layer=layer)
        assert list(found.kg) == pytest.approx(list(getattr(expected, layer).kg), rel=1e-9)
    assert {"west", "east"} <= {*gpd.read_file(study / "hot.gpkg", layer="zones").stack()}


def test_proposed_units_codes_and_doubts_pass_through_the_pickers(study, seen):
    doubts = seen("doubts")
    assert doubts["picks"] == [
        ["AAWT", "vehicles a working day"],
        ["hgv_pct", "share in percent"],
        ["mean_speed", "mean in mph"],
    ]
    columns = {
        "aadt": "AAWT:weekday",
        "hdv_share": "hgv_pct:percent",
        "speed_kmh": "mean_speed:mph",
    }
    gaps = {"blanks": {"speed_kmh": "-1"}, "defaults": {"speed_kmh": 53.1}}  # the median, 33 mph
    assert_same_emissions(study / "proposed", rw.run(COUNTS, columns=columns, **gaps))
    recorded = "\n".join(rw.open_result(study / "proposed").record["warnings"])
    for told in (doubts["notes"], doubts["warnings"], recorded, doubts["bar"]):
        assert "AAWT are taken as those of a working day" in told
    assert doubts["bar"].endswith(doubts["warnings"])


def test_a_doubt_that_is_ticked_as_right_is_not_repeated(seen):
    assert "taken as mph" in seen("doubts")["notes"]
    assert "taken as mph" not in seen("doubts")["warnings"]


def test_another_field_does_not_inherit_the_unit_of_the_proposed_one(seen):
    assert seen("doubts")["other_picks"][0] == ["other", "as proposed"]
    assert "the unit of “other” is not known" in seen("doubts")["other_notes"]


def test_a_model_runs_with_a_picked_field_and_a_default_and_exports(study, seen):
    seen("model")
    roads = COUNTS.assign(aadt=COUNTS.other, hdv_share=COUNTS.hgv_pct / 100, speed_kmh=40)
    assert_same_emissions(study / "picked", expected := rw.run(roads))
    record = rw.open_result(study / "picked").record
    assert "working day" not in str(record["warnings"])
    assert any("40" in each and "100.0 %" in each for each in record["assumptions"])
    rates = gpd.read_file(study / "rates.gpkg", layer="links")
    assert rates.PM10.sum() == pytest.approx(total(expected, "PM10")) and "TSP" not in rates


def test_the_layer_is_run_as_qgis_shows_it_whatever_its_names(study, seen):
    for way in ("id <> 1", "selected features, 2 in all", "not saved"):
        assert way in seen("as_shown")
    shown = metres(2, 4, aadt=[7000, 5000], hdv_share=[0.2, 0.4], limit=[20, 40])
    folder = study / "-Größe a=b:c|d"
    assert_same_emissions(folder, rw.run(shown, columns={"limit_kmh": "limit:mph"}))


def test_a_cancelled_run_leaves_no_file_and_no_process(study, seen):
    assert seen("cancelled")["drafts"] and "Cancelled." in seen("cancelled")["message"]
    assert not seen("cancelled")["processes"] and not list(study.glob("*cancelled*"))


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("existing", "town exists. Choose another output, or tick"),
        ("loaded", "The layer links (town) is read from"),
        ("crs", "The layer nowhere has no CRS"),
        ("field", "has no field flow"),
        ("unit", "no field is picked"),
        ("raster", "set only in QGIS"),
        ("command", 'roadwear-env/bin/pip" install .'),
    ],
)
def test_what_would_go_wrong_is_refused(study, seen, case, message):
    assert message in seen("refusals")[case]
    assert "Traceback" not in seen("refusals")[case]
    assert not (study / "refused").exists()


def test_every_format_is_offered(seen):
    assert sorted(seen("formats")) == sorted(FORMATS)


def test_qgis_process_proposes_and_warns_without_a_dialog(study, tmp_path):
    values = f"INPUT={study / 'counts.gpkg'}", f"OUTPUT={tmp_path / 'counts.toml'}"
    # Debian's script of that name hands the program a flag that it refuses.
    program = max(Path(QGIS).parent.glob("qgis_process*"))
    done = start(study, program, "run", "roadwear:inspect", "--", *values)
    assert "Warning: The flows in AAWT" in done.stdout, done.stdout + done.stderr
    assert 'aadt = "AAWT:weekday"' in (tmp_path / "counts.toml").read_text()
