"""NetCDF-3 files that fail cleanly on a full disk."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

from roadwear.files.paths import library_path


@contextmanager
def open_netcdf(path: Path, mode: Literal["w", "r+"]) -> Iterator[Any]:
    """Yield a dataset to write to. A new one is 64-bit-offset NetCDF-3."""
    import netCDF4

    dataset = netCDF4.Dataset(library_path(path), mode, format="NETCDF3_64BIT_OFFSET")
    try:
        yield dataset
        dataset.sync()
        dataset.close()
    except RuntimeError as error:  # how netCDF4 reports a full disk
        raise OSError(str(error)) from error
    finally:
        # After a `close` that fails, netCDF4 closes the file once more later, and crashes.
        if dataset.isopen():
            dataset._close(False)
