"""Time a run with a year of weather, beside the same run without it.

    python benchmarks/dust_speed.py [--links 100000]

The streets and the weather are synthetic, and no two streets have the same traffic. The targets are
for 100,000 links, and are held against CPU time.
"""

import argparse
import runpy
import sys
from pathlib import Path

from measuring import cost_of

HERE = Path(__file__).parent
TARGET_LINKS, MOST_SECONDS, MOST_GIGABYTES = 100_000, 90, 1


def write_inputs(folder: Path, count: int) -> None:
    """Write streets of 150 m in a square of 30 km, the weather, and a log of sanding."""
    import geopandas as gpd
    import numpy as np
    import shapely

    random = np.random.default_rng(0)
    start, angle = random.uniform(0, 30_000, (count, 2)), random.uniform(0, 2 * np.pi, count)
    ends = np.stack([start, start + 150 * np.c_[np.cos(angle), np.sin(angle)]], axis=1)
    traffic = {
        "aadt": random.lognormal(8, 1, count),
        "hdv_share": random.uniform(0.01, 0.15, count),
        "speed_kmh": random.uniform(20, 60, count),
        "lanes": random.integers(1, 5, count),
        "studs": random.uniform(0.05, 0.3, count),
    }
    lines = shapely.linestrings(ends + np.array([570_000, 6_590_000]))
    gpd.GeoDataFrame(traffic, geometry=lines, crs=3006).to_parquet(folder / "streets.parquet")
    example = runpy.run_path(str(HERE.parent / "examples" / "studded-ban" / "weather.py"))
    example["synthetic_weather"]().to_csv(folder / "weather.csv", index=False)
    (folder / "sand.csv").write_text("time,sand_g_m2\n2023-01-10 05:00,100\n2023-02-10 05:00,100\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--links", type=int, default=TARGET_LINKS)
    parser.add_argument("--folder", type=Path, default=HERE / "work" / "dust")
    parser.add_argument("--write", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    folder = options.folder
    if options.write:
        return write_inputs(folder, options.links)
    folder.mkdir(parents=True, exist_ok=True)
    cost_of(__file__, "--write", "--links", options.links, "--folder", folder)
    result = folder / "result"
    run = "run", folder / "streets.parquet", "--grid", "eea:1000", "-o", result, "--overwrite"
    weather = *run, "--weather", folder / "weather.csv", "--timezone", "UTC+01:00"
    studs = *weather, "--column", "studded_share=studs"
    export = "export", result, "hourly", "-o", folder / "hours.nc", "--pollutants", "PM10"
    cases = {
        "without weather": run,
        "weather, studs and sand": (*studs, "--sand", folder / "sand.csv"),
        "weather and studs": studs,
        "that year, exported as `hourly`": (*export, "--overwrite"),
    }
    print("| case | CPU s | times the first | wall s | GB |\n" + "| --- " * 5 + "|")
    first_s, missed = None, False
    for name, words in cases.items():
        _, wall_s, cpu_s, gigabytes = cost_of("-m", "roadwear", *words)
        first_s = first_s or cpu_s
        has_target = words[0] == "run" and options.links == TARGET_LINKS
        is_missed = has_target and (cpu_s > MOST_SECONDS or gigabytes > MOST_GIGABYTES)
        missed |= is_missed
        print(
            f"| {name} | {cpu_s:.1f} | {cpu_s / first_s:.0f} | {wall_s:.1f} | {gigabytes:.2f}"
            f"{' (MISSED)' * is_missed} |",
            flush=True,
        )
    sys.exit(missed)


if __name__ == "__main__":
    main()
