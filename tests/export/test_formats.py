"""What holds for every format: the check of its mass, its options, and a full disk."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import rasterio
from grid_models import export, refusal, stub, wrf_domain, write_table
from support import ROOT, cli, streets

import roadwear as rw
from roadwear.export import gridded
from roadwear.export.clrtap import ceip, gnfr, nfr_table
from roadwear.export.ctm import cmaq
from roadwear.export.ctm.wrfchem import files as wrfchem
from roadwear.export.formats import FORMATS
from roadwear.export.links import rows as link_rows
from roadwear.export.maps import occupied
from roadwear.export.street import adms, gral, uemep
from roadwear.export.street.aermod import cards as aermod
from roadwear.gridding.cells import Cells

GRIDDESC = "' '\n'LCC'\n2 45 55 10 10 50\n' '\n'TOWN'\n'LCC' -10000 -10000 1000 1000 20 20 1\n' '\n"
HOURS = {"start": "2024-03-01", "end": "2024-03-01T02:00", "timezone": "UTC"}
NEEDS = {
    "ceip": {"country": "DE"},
    "gnfr": {"country": "DE"},
    "hourly": HOURS | {"pollutants": "PM10_road"},
    "wrfchem": HOURS,
    "cmaq": HOURS,
    "uemep": HOURS,
    "links": HOURS | {"unit": "g/km/s"},
}
MISMATCH = "does not hold the mass that it should"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """A result for each format, with resuspension, which some formats leave out."""
    folder = tmp_path_factory.mktemp("formats")
    wrf_domain(folder / "wrfinput_d01", shape=(20, 20))
    (folder / "GRIDDESC").write_text(GRIDDESC)
    grids = {"emep": "emep", "wrfchem": folder / "wrfinput_d01", "cmaq": f"{folder}/GRIDDESC:TOWN"}
    network = streets(9, traffic_situation="aathal")
    options = {"year": 2024, "report": False, "factors": "ch2004", "pollutants": "PM10,PM2_5"}
    runs = {
        name: rw.run(network, grid=grid, output=folder / name, **options)
        for name, grid in grids.items()
    }
    return {format: runs.get(format, runs["emep"]) for format in FORMATS}


def suffix(format):
    return ".gpkg" if format == "cells" else ".csv"


def flags(options):
    return [word for key, value in options.items() for word in (f"--{key}", value)]


def doubled(function):
    return lambda *arguments: 2 * function(*arguments)


@pytest.mark.parametrize(
    ("format", "module", "name"),
    [
        ("geotiff", Cells, "dense"),
        ("cells", occupied, "combine"),
        ("csv", occupied, "combine"),
        ("hourly", gridded, "mixed"),
        ("emep", Cells, "dense"),
        ("ceip", ceip, "combine"),
        ("gnfr", gnfr, "combine"),
        ("nfr", nfr_table, "_cell"),
        ("wrfchem", wrfchem, "ug_per_m2_s"),
        ("cmaq", cmaq.Gridded, "dense"),
        ("links", link_rows, "ratio"),
        ("aermod", aermod, "scientific"),
        ("gral", gral, "scientific"),
        ("adms", adms, "scientific"),
        ("uemep", uemep, "scientific"),
    ],
)
def test_a_wrong_value_in_the_file_shows_in_the_receipt(
    results, tmp_path, monkeypatch, format, module, name
):
    def written(file):
        output = tmp_path / f"{file}{suffix(format)}"
        receipt = export(results[format], format, output, **NEEDS.get(format, {}))
        return next(iter(receipt.mass.values()))[0], MISMATCH in " ".join(receipt.warnings)

    right_kg, is_flagged = written("right")
    assert right_kg > 0 and not is_flagged
    sound = getattr(module, name)
    wrong = (lambda rates: sound(2 * rates)) if name == "scientific" else doubled(sound)
    monkeypatch.setattr(module, name, wrong)
    assert written("wrong") == (pytest.approx(2 * right_kg), True)


@pytest.mark.parametrize(
    ("format", "words", "warning"),
    [
        *((name, ["--source-group", "2"], "--source-group.") for name in FORMATS if name != "gral"),
        ("gral", ["--timing", "annual", "--source-type", "rline"], "--timing, --source-type."),
        ("gral", ["--profile", "tno"], "--profile without --start and --end."),
        ("aermod", ["--met-utc-offset-h", "1"], "--met-utc-offset-h without --timing"),
        ("aermod", ["--timing", "annual", "--profile", "tno"], "--profile without --timing"),
        ("adms", ["--timezone", "UTC"], "--timezone."),
        ("uemep", ["--pollutants", "PM10"], "--pollutants."),
        ("nfr", ["--pollutants", "PM10"], "--pollutants."),
        ("emep", ["--country-column", "a"], "--country-column without --countries."),
        ("csv", ["--series-column", "ldv=a"], "--series-column."),
        ("hourly", ["--studded-season", "10-01/03-31"], "--studded-season where no link"),
    ],
)
def test_a_flag_without_effect_gets_a_warning(results, tmp_path, format, words, warning):
    words = [*words, *flags(NEEDS.get(format, {})), "-o", tmp_path / f"a{suffix(format)}"]
    done = cli("export", results[format].folder, format, *words)
    assert done.exit_code == 0 and f"The format {format} has no use for {warning}" in done.stderr
    assert done.stderr.count("no use for") == 1


def test_what_is_left_out_is_named(results, tmp_path):
    words = ["export", results["hourly"].folder, "hourly", "--timezone", "UTC"]
    assert "-o PATH" in refusal(*words)
    assert "Add --end" in refusal(*words, "-o", tmp_path / "a.nc", "--start", "2025-03-01")


def test_a_series_of_a_local_year_is_told_the_span_that_works(results, tmp_path):
    times = pd.date_range("2024-01-01", "2024-12-31 23:00", freq="h", tz="Europe/Oslo")
    series = write_table(tmp_path / "counts.csv", time=times, count=100)
    words = ["export", results["gral"].folder, "gral", "-o", tmp_path / "line.dat"]
    words += ["--timezone", "Europe/Oslo", "--series", series]
    span = "--start 2024-01-01T00:00Z --end 2024-12-31T23:00Z"
    assert span in refusal(*words) and cli(*words, *span.split()).exit_code == 0


def test_the_config_is_never_replaced(results, tmp_path):
    config = tmp_path / "study.toml"
    config.write_text("[export]\noverwrite = true\n")
    words = ["export", results["csv"].folder, "csv", "-o", config, "--config", config]
    assert "would replace the input" in refusal(*words)


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork and resource limits")
@pytest.mark.parametrize("format", sorted(FORMATS.keys() - {"csv", "cells"}))  # see nothing_lost
def test_a_full_disk_gives_one_message_and_keeps_the_old_output(results, tmp_path, format):
    old = tmp_path / "old.csv"
    if format in ("wrfchem", "cmaq"):
        old.mkdir()
    (old / "notes" if old.is_dir() else old).write_text("old")
    options = flags(HOURS if format == "aermod" else NEEDS.get(format, {}))
    words = ["export", results[format].folder, format, *options, "--overwrite"]
    command = [sys.executable, ROOT / "tests" / "mishaps.py", "full", old, *words]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, check=True)
    *failed, last = map(json.loads, done.stdout.splitlines())
    assert failed and last["status"] == 0 and MISMATCH not in last["errors"], last
    for attempt in failed:
        errors, output = attempt["errors"], Path(attempt["output"])
        assert attempt["status"] == errors.count("\n") == errors.count("not written") == 1, attempt
        left = [path for path in output.parent.rglob("*") if path != output or path.is_file()]
        assert [path.read_text() for path in left] == ["old"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs resource limits")
def test_side_files_are_replaced_together(results, tmp_path):
    def files():
        return {path.name: path.read_bytes() for path in tmp_path.iterdir()}

    result, output = results["aermod"], tmp_path / "a.inc"
    result.export("aermod", output, **HOURS)
    before = files()
    assert sorted(before) == ["a.inc", "a.inc.houremis", "a.inc.sources.csv"]
    # The cards and the table fit, and the year's hours do not.
    limited = (
        "import resource; from roadwear.cli.main import main; "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)); main()"
    )
    words = ["--timing", "houremis", "--timezone", "UTC", "--width-m", "3", "--overwrite"]
    command = [sys.executable, "-Bc", limited, "export", result.folder, "aermod", "-o", output]
    done = subprocess.run([*command, *words], capture_output=True, text=True)
    assert "was not written" in done.stderr and files() == before
    result.export("aermod", output, overwrite=True)
    assert sorted(files()) == ["a.inc", "a.inc.sources.csv"]


def test_geotiff_keeps_a_crs_that_needs_a_side_file_and_drops_a_stale_one(tmp_path):
    rotated = "+proj=ob_tran +o_proj=longlat +o_lat_p=40 +o_lon_p=0 +lon_0=10 +R=6370000 +type=crs"
    for grid, word in [(f"{rotated}:0.01", "ob_tran")] * 2 + [("eea:1000", "3035")]:
        rw.run(stub(), grid=grid).export("geotiff", tmp_path / "a.tif", overwrite=True)
        with rasterio.open(tmp_path / "a.tif") as raster:
            assert word in raster.crs.to_wkt()


@pytest.mark.parametrize("format", ["aermod", "gral", "adms", "uemep"])
def test_line_sources_refuse_links_that_were_edited(tmp_path, format):
    for name, aadt in (("a", 100), ("b", 200)):
        rw.run(stub(aadt=aadt), output=tmp_path / name, report=False)
    (tmp_path / "b" / "links.gpkg").replace(tmp_path / "a" / "links.gpkg")
    words = ["export", tmp_path / "a", format, "-o", tmp_path / "out", *flags(HOURS)]
    assert "changed after the run" in refusal(*words)
