"""Any per-link quantity on any grid."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
import pyarrow as pa

from roadwear.arrays import Floats
from roadwear.engine.ledger import balance, output_grid
from roadwear.errors import InputError, issue_warnings, unknown
from roadwear.files.paths import StrPath
from roadwear.geometry.lengths import link_lengths_m
from roadwear.gis.source import GEOMETRY, Source
from roadwear.gridding.cells import Cells, CellSum
from roadwear.gridding.cf import Field, file_attributes
from roadwear.gridding.cutting import share_out
from roadwear.gridding.definitions import Extent, Grid, resolve_grid
from roadwear.gridding.grid import RegularGrid
from roadwear.network.findings import Fault, Findings, Rejection, bad_rows_error
from roadwear.network.geometry import (
    Reach,
    reach_of,
    read_geometry,
    refuse_degrees_as_metres,
    remark_on_geometry,
)
from roadwear.network.reading import Batch, batches_of
from roadwear.network.sources import open_as_given
from roadwear.network.text_numbers import settled_mark
from roadwear.pipeline.settings import RunSettings
from roadwear.settings.kinds import crs_text
from roadwear.settings.network import NetworkSettings
from roadwear.settings.python import speaks_python
from roadwear.tables.arrow import to_arrow
from roadwear.tables.numbers import is_numeric, to_numbers
from roadwear.text import counted
from roadwear.threads import ordered_map

if TYPE_CHECKING:
    import geopandas as gpd
    import xarray as xr

_AXES = ("x", "y", "lon", "lat")
_RESERVED = (*_AXES, *(f"{axis}_bnds" for axis in _AXES), "bnds", "crs", "cell_area")


class _Shared(NamedTuple):
    """What a batch without faults gave."""

    cells: Cells
    sums: Floats  # on the links, outside the grid, and of the absolute values
    reach: Reach
    remarks: Counter[str]  # the number of lines for each


@speaks_python(lambda: [RunSettings])
def rasterise(
    lines: "StrPath | Sequence[StrPath] | gpd.GeoDataFrame",
    grid: StrPath | Grid = "emep",
    *,
    columns: str | Sequence[str],
    extent: Extent = None,
    crs: Any = None,
    layer: str | None = None,
    decimal_mark: Literal[".", ","] | None = None,
    workers: int | None = None,
) -> "xr.Dataset":
    """Share each line's values among the cells that it crosses, by true ground length.

    Parameters
    ----------
    lines : path, list of paths or GeoDataFrame
        Any lines, such as `Result.links`.
    grid : str, path or Grid, default "emep"
        As in `run`.
    columns : str or list
        The columns to share. They hold amounts per line, not per metre. Numbers stored as text
        are read as in `run`.
    extent : "full" or four floats, optional
        Fix the extent, as west, south, east and north in the grid's CRS.
    crs : str, int or pyproj.CRS, optional
        The lines' CRS, if it is missing or wrong.
    layer : str, optional
        The layer or sheet, if the file has several.
    decimal_mark : "." or ",", optional
        For a file that does not show it.
    workers : int, optional
        Threads.

    Returns
    -------
    xarray.Dataset
        A variable for each column, with the attributes `links`, `gridded` and `outside`. The last
        two add up to the first.

    Examples
    --------
    >>> import geopandas as gpd, shapely, roadwear as rw
    >>> kilometre = shapely.LineString([(500_000, 5_500_000), (500_999.6, 5_500_000)])
    >>> traffic = {"aadt": [10_000], "hdv_share": [0.1], "speed_kmh": [50]}
    >>> roads = gpd.GeoDataFrame(traffic, geometry=[kilometre], crs="EPSG:25832")
    >>> cells = rw.rasterise(roads.assign(nox_kg=50), "EPSG:25832:500", columns="nox_kg")
    >>> print(cells.nox_kg.sum("y").values.round())
    [25. 25.]
    """
    from roadwear.gridding.dataset import to_dataset

    names = [columns] if isinstance(columns, str) else list(dict.fromkeys(map(str, columns)))
    target = resolve_grid(grid, extent)
    if decimal_mark not in (".", ",", None):
        raise InputError(f"decimal_mark is {decimal_mark!r}. Give '.' or ','.")
    if workers is not None and workers < 1:
        raise InputError(f"workers is {workers!r}. Give 1 or more, or leave it out.")
    choices = NetworkSettings().changed(layer=layer, crs=crs_text(crs), decimal_mark=decimal_mark)
    sources, notes, _ = open_as_given(lines, choices)
    notes += [text for source in sources for text in source.warnings]
    _check_names(names, sources)
    marks = [_marks(source, names, decimal_mark, notes) for source in sources]

    total, sums = CellSum(target, len(names)), np.zeros((3, len(names)))
    rejections: list[Rejection] = []
    reach, remarks = Reach(), Counter[str]()
    batches = batches_of(sources, lambda _: [*names, GEOMETRY])
    for outcome in ordered_map(
        lambda b: _share(sources[b.source], marks[b.source], b, target), batches, workers
    ):
        if isinstance(outcome, list):
            rejections += outcome
        else:
            total.add(outcome.cells)
            sums += outcome.sums
            reach, remarks = reach.union(outcome.reach), remarks + outcome.remarks
    if rejections:
        raise bad_rows_error(rejections, can_skip=False)
    refuse_degrees_as_metres(sources[0].label, sources[0].crs, reach)
    notes += [f"{text}: {counted(lines, 'line')}." for text, lines in remarks.items()]

    cells = total.cells()
    target = output_grid(target, cells, sources[0].label)
    weights = dict(zip(names, np.eye(len(names)), strict=True))
    on_links, outside, magnitude = sums
    ledger = balance(weights, on_links, cells, outside, magnitude)
    for name, entry in ledger.items():
        if entry.outside:
            notes.append(f"Of {name}, {entry.outside:.6g} lies outside the grid.")
    issue_warnings(notes)
    fields = {
        name: Field(weights[name], {"long_name": name, **ledger[name].to_json(False)})
        for name in names
    }
    return to_dataset(target, cells, fields, file_attributes("Line values shared by ground length"))


def _check_names(names: list[str], sources: list[Source]) -> None:
    if not names:
        raise InputError("No columns are named. Give at least one, as in columns=['nox_kg'].")
    for name in names:
        if name in _RESERVED:
            raise InputError(f"The name {name!r} belongs to the grid itself. Rename the column.")
        for source in sources:
            if name not in source.schema.names:
                raise unknown("column", name, source.schema.names, where=source.label)


def _marks(
    source: Source, names: list[str], stated: str | None, notes: list[str]
) -> dict[str, str]:
    """Return the decimal mark of each column that stores its numbers as text."""
    texts = (name for name in names if not is_numeric(source.schema.field(name).type))
    return {name: settled_mark(source, name, stated, notes) for name in texts}


def _share(
    source: Source, marks: dict[str, str], batch: Batch, grid: RegularGrid
) -> _Shared | list[Rejection]:
    """Return a batch's cells and sums, or its faults."""
    rows: pa.RecordBatch = batch.rows
    findings = Findings()
    names = rows.schema.names[:-1]
    values = np.array([to_numbers(rows[name], marks.get(name)).values for name in names])
    for name, column in zip(names, values, strict=True):
        fault = Fault(name, name, "is blank or not a finite number", "Fill or drop those rows.")
        findings.reject(~np.isfinite(column), fault)
    track, _ = read_geometry(rows[GEOMETRY], source.crs, findings)
    if findings.faults:
        ids = to_arrow(batch.first_row + np.arange(len(rows)))
        in_file = batch.first_row_in_file + np.arange(len(rows))
        found = findings.rejections(source.label, rows, in_file, ids)
        return [rejection.shortened() for rejection in found]
    length_m = link_lengths_m(track)
    remark_on_geometry(track, length_m, findings)
    cells, outside = share_out(track, length_m, values, grid)
    sums = np.array([values.sum(axis=1), outside, np.abs(values).sum(axis=1)])
    remarks = Counter({remark.text: int(rows.sum()) for remark, rows in findings.remarks.items()})
    return _Shared(cells, sums, reach_of(track, length_m), remarks)
