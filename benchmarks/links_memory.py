"""Measure `roadwear export links` for a week and for a year of hours, on synthetic links.

    python benchmarks/links_memory.py

The largest file takes 2 GB in the folder for temporary files, and is removed.
"""

import tempfile
from pathlib import Path

from measuring import cost_of

LINKS = 3000
ENDS = {"a week": "2023-01-08", "a year": "2024-01-01"}


def roadwear(*words: str | Path) -> tuple[float, float]:
    """Run a command, and return its seconds of CPU and its peak memory in MB."""
    cost = cost_of("-m", "roadwear", *words)
    return cost.cpu_s, 1000 * cost.gigabytes


def main(folder: Path) -> None:
    network, result = folder / "roads.csv", folder / "result"
    lines = (f"LINESTRING (10 {50 + n / 1e4}, 10.01 {50 + n / 1e4})" for n in range(LINKS))
    rows = (f'{500 + 7 * n},{n % 20 / 100},50,"{line}"' for n, line in enumerate(lines))
    network.write_text("\n".join(["aadt,hdv_share,speed_kmh,wkt", *rows]))
    roadwear("run", network, "-o", result, "--crs", "EPSG:4326", "--year", "2023", "--no-report")
    options = ["--unit", "g/km/s", "--pollutants", "PM10", "--timezone", "Europe/Berlin"]
    for suffix in ("parquet", "csv", "gpkg"):
        cells, output = [], folder / f"hours.{suffix}"
        for label, end in ENDS.items():
            span = ["--start", "2023-01-01", "--end", end]
            seconds, peak_mb = roadwear("export", result, "links", "-o", output, *options, *span)
            size_mb = output.stat().st_size / 1e6
            cells.append(f"{label}: {peak_mb:.0f} MB, {seconds:.0f} s, file of {size_mb:,.0f} MB")
            output.unlink()
        print(f"| {suffix} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
