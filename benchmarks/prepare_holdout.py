"""How well `prepare` predicts counts that it was not shown, beside a nearest-line join.

    python benchmarks/prepare_holdout.py LINES.gpkg dft_aadf.csv

LINES are OpenStreetMap's major roads in EPSG:27700, and the table is the Department for
Transport's annual average daily flows by count point.
"""

import argparse
import tempfile
import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roadwear.prepare.network import prepare_network

YEAR = 2018
NEAR_M = 200
CUT_M = 100
COLUMNS = {"count_id": "count_point_id", "ref": "road_name", "aadt": "all_motor_vehicles"}


def cross_section(point, lines):
    """Return the line that a point stands on, and all lines of that road that a cut there meets.

    The line is the nearest with the point's number, or failing that the nearest. This shares no
    code with `prepare`, and is the same for every method.
    """
    distance = lines.distance(point.geometry)
    near = distance[distance <= NEAR_M]
    if near.empty:
        return None
    own = near[lines.ref[near.index] == point.road_name]
    link = (near if own.empty else own).idxmin()
    line = lines.geometry[link]
    along = np.clip(line.project(point.geometry), 0.5, line.length - 0.5)
    before, after = (np.array(line.interpolate(along + step).coords[0]) for step in (-0.4, 0.4))
    across = (after - before)[::-1] * [-1, 1] * CUT_M / np.hypot(*(after - before))
    cut = shapely.LineString([before - across, before + across])
    met = lines.index[(lines.ref == lines.ref[link]) & lines.intersects(cut)]
    return link, met.union([link])


def nearest_join(lines, points):
    """Give each line the count of the point that is nearest to it."""
    joined = gpd.sjoin_nearest(lines[["geometry"]], points[["all_motor_vehicles", "geometry"]])
    return joined["all_motor_vehicles"].groupby(level=0).mean()


def predictions(lines, points, seed, sections):
    """Hold back a fifth of the major-road points, and return each method's flows at them."""
    major = points.index[points.road_type == "Major"]
    held = np.random.default_rng(seed).choice(major, round(len(major) / 5), replace=False)
    shown = points.drop(held)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder) / "counts.csv"
        shown.drop(columns="geometry").to_csv(path, index=False)
        prepared = prepare_network(lines, counts=path, count_columns=COLUMNS).network
    assert len(prepared) == len(lines)
    all_points, major_points = (
        nearest_join(lines, each) for each in (shown, shown[shown.road_type == "Major"])
    )
    rows = []
    for point in (point for point in held if sections[point]):
        link, met = sections[point]
        flows = {
            "prepare": prepared.aadt[met].sum(),
            "join": all_points[met].sum(),
            "join, major points only": major_points[met].sum(),
            "the same, one line of a dual road": major_points[link],
        }
        counted, origin = points.all_motor_vehicles[point], prepared.traffic_source[link]
        rows += [(seed, method, origin, counted, flow) for method, flow in flows.items()]
    return pd.DataFrame(rows, columns=["seed", "method", "origin", "counted", "predicted"])


def scores(rows):
    """Return the errors of some predictions, in per cent."""
    ratio = rows.predicted / rows.counted
    shares = {
        "median error": (ratio - 1).abs().median(),
        "within 25 %": ((ratio - 1).abs() <= 0.25).mean(),
        "within a factor of 2": ratio.between(0.5, 2).mean(),
        "error of the sum": rows.predicted.sum() / rows.counted.sum() - 1,
    }
    return 100 * pd.Series(shares)


def hold_out(lines_path, counts_path, splits):
    """Return the predictions of the splits with the seeds 0, 1, 2 and so on."""
    # `traffic_flow` was made from these very counts.
    lines = gpd.read_file(lines_path).drop(columns="traffic_flow", errors="ignore")
    table = pd.read_csv(counts_path).query(f"year == {YEAR}")
    places = gpd.points_from_xy(table.easting, table.northing, crs="EPSG:27700")
    points = gpd.GeoDataFrame(table, geometry=places)
    major = points[points.road_type == "Major"]
    sections = {point.Index: cross_section(point, lines) for point in major.itertuples()}
    return pd.concat(predictions(lines, points, seed, sections) for seed in range(splits))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("lines")
    parser.add_argument("counts")
    parser.add_argument("--splits", type=int, default=20)
    arguments = parser.parse_args()
    rows = hold_out(arguments.lines, arguments.counts, arguments.splits)
    by_split = rows.groupby(["method", "seed"], sort=False).apply(scores)
    spread = by_split.groupby("method", sort=False).agg(["mean", "min", "max"])
    print(spread.round().astype(int).to_string())
    errors = by_split["median error"].unstack("method")
    print("\nSplits in which prepare has the smaller median error:")
    print(errors.gt(errors["prepare"], axis=0).sum().drop("prepare").to_string())
    own = rows[rows.method == "prepare"].groupby("origin")
    print("\nprepare by origin, all splits together:")
    print(own.apply(scores).round().assign(predictions=own.size()).to_string())


if __name__ == "__main__":
    main()
