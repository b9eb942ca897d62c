"""Write a large GeoPackage in a second process.

pyogrio holds Python's lock while it writes and while it builds the spatial index, so no thread
of the same process can compute meanwhile.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain
from pathlib import Path

import pyarrow as pa

from roadwear.files.paths import library_path
from roadwear.gis.writing import write_geopackage

# With fewer rows, starting the process costs more than it saves.
FEWEST_ROWS = 200_000
# The index is written in no order, which thrashes SQLite's default cache of 2 MB. The draft is
# flushed as a whole before it takes its place, so SQLite need not wait for the disk.
_GDAL_OPTIONS = {"OGR_SQLITE_CACHE": "64", "OGR_SQLITE_SYNCHRONOUS": "OFF"}


def is_worthwhile(rows: int) -> bool:
    """Say whether to use a second process. Inside QGIS there is no Python to start."""
    return rows >= FEWEST_ROWS and Path(sys.executable or "").name.lower().startswith("python")


class BackgroundGeoPackage:
    """`write_geopackage` in three steps: `feed`, `wait`, and in any case `close`."""

    def __init__(self, path: Path, layer: str, crs: str, geometry_type: str) -> None:
        self._name = path.name
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            # -P: modules in the user's working folder must not stand in for ours.
            [sys.executable, "-P", "-m", __name__, library_path(path), layer, crs, geometry_type],
            stdin=subprocess.PIPE,
            stderr=self._errors,
            env=os.environ
            | _GDAL_OPTIONS
            | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )

    def feed(self, tables: Iterable[pa.RecordBatch]) -> None:
        """Hand over all batches, of which there must be one. The file is not yet complete."""
        tables = iter(tables)
        first = next(tables)
        assert self._process.stdin is not None
        try:
            with pa.ipc.new_stream(self._process.stdin, first.schema) as stream:
                for table in chain([first], tables):
                    stream.write_batch(table)
            self._process.stdin.close()
        except BrokenPipeError:
            self.wait()  # for the cause
            raise

    def wait(self) -> None:
        """Return when the file is complete, or raise."""
        if status := self._process.wait():
            self._errors.seek(0)
            lines = self._errors.read().decode(errors="replace").splitlines()
            raise OSError(
                lines[-1] if lines else f"writing {self._name} ended with status {status}"
            )

    def close(self) -> None:
        """Stop the process if it still runs, so that its draft can be removed."""
        self._process.kill()
        self._process.wait()
        self._errors.close()
        with suppress(BrokenPipeError):
            if self._process.stdin:
                self._process.stdin.close()


if __name__ == "__main__":
    # pyogrio loads these if it can, while the whole run waits. None marks a module as absent.
    sys.modules.update(pandas=None, geopandas=None)  # type: ignore[call-overload]
    path, layer, crs, geometry_type = sys.argv[1:]
    try:
        write_geopackage(
            Path(path), layer, pa.ipc.open_stream(sys.stdin.buffer), crs, geometry_type
        )
    except OSError as error:
        sys.exit(str(error).splitlines()[0])
