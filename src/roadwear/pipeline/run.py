"""A run from end to end: read, check, emit, grid, write."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from roadwear.engine.cluster import cluster_outcomes, connected
from roadwear.engine.sweep import Sweep
from roadwear.errors import InputError, issue_warnings
from roadwear.files.paths import StrPath, user_path
from roadwear.pipeline.describing import describe_input, make_record
from roadwear.pipeline.plan import make_plan, with_year_of_table
from roadwear.pipeline.result import Result
from roadwear.pipeline.settings import RunSettings, run_settings
from roadwear.pipeline.whole import whole_of, whole_parts
from roadwear.pipeline.writing import FolderWriter
from roadwear.progress import Progress
from roadwear.result.data import ResultData
from roadwear.result.folder import links_reader, new_result_folder, stored_in
from roadwear.settings.loading import merged
from roadwear.settings.python import takes

if TYPE_CHECKING:
    import geopandas as gpd


@takes(RunSettings)
def run(
    network: "StrPath | Sequence[StrPath] | gpd.GeoDataFrame | None" = None,
    *,
    config: StrPath | Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Result:
    """Compute the wear emissions of a road network and lay them on a grid.

    Nothing is written without `output`. Where an option says "object", it takes a DataFrame in
    place of a table, a dict in place of a scenario file, and a `Grid` in place of a grid's name.

    Parameters
    ----------
    network : path, list of paths or GeoDataFrame, optional
        Road lines with the fields aadt (vehicles a day), hdv_share (0 to 1) and speed_kmh (the
        mean speed, not the limit). It may be left out if `config` names it.
    config : path or dict, optional
        A TOML file, or a dict, with any of the options below. Keywords beat it.
    progress : callable, optional
        Called after each batch with the rows done, and the rows in all or None. To cancel the
        run, return False. With `scale_to` it counts through the network twice.

    Returns
    -------
    Result

    Raises
    ------
    InputError
        If the input is at fault. Input that is only unlikely issues a `RoadwearWarning`.
    CancelledError
        If `progress` returned False.

    Examples
    --------
    >>> import geopandas as gpd, shapely, roadwear as rw
    >>> kilometre = shapely.LineString([(500_000, 5_500_000), (500_999.6, 5_500_000)])
    >>> traffic = {"aadt": [10_000], "hdv_share": [0.1], "speed_kmh": [50]}
    >>> roads = gpd.GeoDataFrame(traffic, geometry=[kilometre], crs="EPSG:25832")
    >>> result = rw.run(roads, grid="eea:100", pollutants=["PM10", "Cu_PM10"])
    >>> print(f"{result.links.PM10.sum():.1f} kg a year")
    161.9 kg a year
    """
    if not (progress is None or callable(progress)):
        raise InputError(f"progress is {progress!r}. Give a function of the rows done and in all.")
    if isinstance(config, Mapping):
        options, config = merged(config, options), None
        network = options.get("network") if network is None else network
    data = execute(network, config, options, progress)
    issue_warnings(data.run.warnings)
    return Result(data)


def execute(
    network: Any,
    config: StrPath | None,
    options: Mapping[str, Any],
    progress: Progress | None,
) -> ResultData:
    """Do the work of `run`, leaving the warnings in the result's record."""
    config = None if config is None else user_path(config)
    frame = network if hasattr(network, "columns") else None
    options = {**options, "network": None if frame is not None else network}
    # A frame beats the network that a config names.
    settings = run_settings(config, options if frame is None else {**options, "network": ()})
    settings = with_year_of_table(settings)
    plan = make_plan(settings, frame, config)

    with ExitStack() as stack:
        writer = None
        if settings.output:
            folder = new_result_folder(settings.output, settings.overwrite, plan.inputs)
            draft = stack.enter_context(folder)
            writer = FolderWriter(draft, settings.report, plan.job.link_names or ())
            stack.callback(writer.close)
        client = stack.enter_context(connected(settings.scheduler)) if settings.scheduler else None
        checksums = stack.enter_context(ThreadPoolExecutor(1)).map(describe_input, plan.inputs)

        job, scaling = plan.job, None
        if plan.reported is not None:
            from roadwear.scaling.matrix import scale_model

            first = Sweep(replace(job, grid=None, link_names=None, scenario=None), progress)
            _sweep(first, settings, client, None, plan.single_part_links)
            parts, force = whole_parts(first.sums, plan), settings.force_scale
            model, scaling = scale_model(
                job.model, plan.names, parts, plan.reported, force, bool(plan.remainder)
            )
            job = replace(job, model=model)
        sweep = Sweep(job, progress)
        tables = _sweep(sweep, settings, client, writer, plan.single_part_links)
        whole = whole_of(sweep, plan)
        run = make_record(sweep, whole, settings, plan, config, options, list(checksums), scaling)
        held = tables, sweep.sums.rejections, whole.remainder_shares, whole.road_hours
        result = ResultData.in_memory(run, job.model, whole.cells, *held)
        if writer is None or settings.output is None:
            return result
        writer.finish(replace(result, read_links=links_reader(writer.draft, run)))
    return stored_in(settings.output, result)


def _sweep(
    sweep: Sweep, settings: RunSettings, client: Any, writer: FolderWriter | None, single: bool
) -> list[pa.RecordBatch]:
    """Make one pass. The link tables go to the writer if there is one, and are else returned."""
    job = sweep.job
    writer = writer if job.link_names is not None else None
    if client is not None:
        folder = writer.draft.absolute() / "links.parquet" if writer else None
        with closing(cluster_outcomes(client, job, folder)) as outcomes:  # before the client is
            return list(sweep.tables(outcomes))
    tables = sweep.tables(sweep.on_threads(settings.workers))
    if writer is None:
        return list(tables)
    writer.links(settings.links, tables, job.network.crs, single, sweep.rows or 0)
    return []
