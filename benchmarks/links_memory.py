"""Measure `roadwear export links` for a week and for a year of hours, on synthetic links.

    python benchmarks/links_memory.py

The largest file takes 2 GB in the folder for temporary files, and is removed.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

LINKS = 3000
ENDS = {"a week": "2023-01-08", "a year": "2024-01-01"}


def roadwear(*words: str | Path) -> tuple[float, float]:
    """Run a command, and return its seconds of CPU and its peak memory in MB."""
    command = [sys.executable, "-m", "roadwear", *words]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed.")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return usage.ru_utime + usage.ru_stime, peak / 1e6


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
