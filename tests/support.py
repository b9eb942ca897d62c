"""Small networks and readers that many tests share."""

import os
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely
from click.testing import CliRunner

from roadwear.cli.main import main

ROOT = Path(__file__).parents[1]
TOWN = ROOT / "networks" / "sample-town.geojson"
# Exactly 1 km: along the equator, a degree is 6,378,137 m × π / 180.
KILOMETRE = shapely.LineString([(10, 0), (10 + np.degrees(1000 / 6_378_137), 0)])
WORLD_GRID = "EPSG:4326:0.1"
KILOMETRE_PM10_KG = 161.905  # with the traffic of `links`, by hand from the Guidebook


def shared(name):
    """Return a file of the reference material beside the checkout, or skip the test."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is absent")
    return path


def links(*lines, crs="EPSG:4326", **fields):
    """Return lines with 10,000 vehicles a day, 10 % heavy, at 50 km/h. None drops a field."""
    shapes = [shapely.LineString(line) if isinstance(line, list) else line for line in lines]
    fields = {"aadt": 10_000, "hdv_share": 0.1, "speed_kmh": 50} | fields
    frame = gpd.GeoDataFrame(geometry=shapes, crs=crs)
    return frame.assign(**{name: value for name, value in fields.items() if value is not None})


def streets(count, **fields):
    """Return parallel streets near 10°E, 50°N."""
    rows = 50.01 + 0.001 * np.arange(count)
    return links(*([(10.01, lat), (10.02, lat)] for lat in rows), **fields)


def cli(*words):
    """Run a command in this process. The result has exit_code, stdout and stderr."""
    return CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)


def total(result, name):
    """Return a result's total of one name."""
    return result.record["balance"][name]["links"]


def occupied(field):
    """Return the cells of a DataArray that are not zero, by the (x, y) of their centre."""
    north, east = (field[dimension].values for dimension in field.dims)
    values = field.values
    return {
        (round(east[column], 6), round(north[row], 6)): values[row, column]
        for row, column in zip(*np.nonzero(values), strict=True)
    }


def run_example(name, folder):
    """Run `examples/NAME/study.py` with `folder` as working folder, and return what it prints."""
    done = subprocess.run(
        [sys.executable, ROOT / "examples" / name / "study.py"],
        cwd=folder,
        env=os.environ | {"MPLBACKEND": "Agg"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def assert_cf_compliant(path):
    """Have compliance-checker judge a file under CF 1.8."""
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    CheckSuite.load_all_available_checkers()
    report = path.with_suffix(".cf.txt")
    passed, crashed = ComplianceChecker.run_checker(
        str(path), ["cf:1.8"], 0, "normal", output_filename=str(report)
    )
    assert passed and not crashed, report.read_text()
