"""A run from end to end: read, check, emit, grid, write."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

import pyarrow as pa

from roadwear.engine.cluster import cluster_outcomes, connected
from roadwear.engine.sweep import Progress, Sweep
from roadwear.errors import issue_warnings
from roadwear.files.paths import StrPath, user_path
from roadwear.pipeline.describing import describe_input, make_record
from roadwear.pipeline.plan import make_plan
from roadwear.pipeline.result import Result
from roadwear.pipeline.settings import RunOptions, RunSettings, run_settings
from roadwear.pipeline.writing import FolderWriter
from roadwear.result.folder import links_reader, new_result_folder, stored_in
from roadwear.scaling.matrix import scale_model

if TYPE_CHECKING:
    import geopandas as gpd


def run(
    network: "StrPath | Sequence[StrPath] | gpd.GeoDataFrame | None" = None,
    *,
    config: StrPath | None = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Compute the wear emissions of a road network and lay them on a grid.

    `network` is a path, several paths or a GeoDataFrame. Options beat the keys of the TOML file
    `config`. Nothing is written without `output`. Bad input raises `InputError`, and unlikely
    input issues a `RoadwearWarning`.
    """
    result = execute(network, config, options)
    issue_warnings(result.run.warnings)
    return result


def execute(
    network: Any,
    config: StrPath | None,
    options: Mapping[str, Any],
    progress: Progress | None = None,
) -> Result:
    """Do the work of `run`, leaving the warnings in the result's record."""
    config = None if config is None else user_path(config)
    frame = network if hasattr(network, "columns") else None
    options = {**options, "network": None if frame is not None else network}
    # A frame beats the network that a config names.
    settings = run_settings(config, options if frame is None else {**options, "network": ()})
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
            first = Sweep(replace(job, grid=None, link_names=None, scenario=None), progress)
            _sweep(first, settings, client, None, plan.single_part_links)
            model, scaling = scale_model(
                job.model, plan.names, first.sums.parts, plan.reported, settings.force_scale
            )
            job = replace(job, model=model)
        sweep = Sweep(job, progress)
        tables = _sweep(sweep, settings, client, writer, plan.single_part_links)
        run = make_record(sweep, settings, plan, config, options, list(checksums), scaling)
        result = Result.in_memory(run, job.model, sweep.cells(), tables, sweep.sums.rejections)
        if writer is None or settings.output is None:
            return result
        writer.finish(replace(result, read_links=links_reader(writer.draft, run)))
    return Result.of(stored_in(settings.output, result))


def _sweep(
    sweep: Sweep, settings: RunSettings, client: Any, writer: FolderWriter | None, single: bool
) -> list[pa.RecordBatch]:
    """Make one pass. The link tables go to the writer if there is one, and are else returned."""
    job = sweep.job
    writer = writer if job.link_names is not None else None
    if client is not None:
        folder = writer.draft.absolute() / "links.parquet" if writer else None
        return list(sweep.tables(cluster_outcomes(client, job, folder)))
    tables = sweep.tables(sweep.on_threads(settings.workers))
    if writer is None:
        return list(tables)
    writer.links(settings.links, tables, job.network.crs, single, sweep.rows or 0)
    return []
