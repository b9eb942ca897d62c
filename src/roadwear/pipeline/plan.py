"""All that a run settles before its first batch, so that a wrong setting fails at once."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from roadwear.emissions.assumptions import check_fields
from roadwear.emissions.emit import days_in
from roadwear.emissions.model import with_own
from roadwear.emissions.own_names import own_emissions
from roadwear.emissions.pollutants import names_of_run
from roadwear.engine.batch import Job
from roadwear.errors import InputError
from roadwear.files.paths import files_among
from roadwear.gridding.definitions import grid_file, resolve_grid
from roadwear.gridding.grid import check_values
from roadwear.method.choosing import origins_to_sum, resolve_model
from roadwear.names import Name
from roadwear.network.carriageways import with_shared_flows
from roadwear.network.reading import open_network
from roadwear.pipeline.settings import RunSettings

if TYPE_CHECKING:
    from roadwear.scaling.reported import Reported


class Plan(NamedTuple):
    """The job of a run, with what goes before and after it."""

    job: Job
    names: tuple[Name, ...]
    inputs: list[Path]
    single_part_links: bool
    reported: "Reported | None"


def make_plan(settings: RunSettings, frame: Any, config: Path | None) -> Plan:
    """Read and check every input but the network's rows. `frame` stands in for its files."""
    model, method_files = resolve_model(settings)
    model = with_own(model, own_emissions(settings.add))
    names, link_names = names_of_run(model, settings.pollutants)
    grid = resolve_grid(settings.grid, settings.extent)
    check_values(grid, len(names))
    network = open_network(settings.network if frame is None else frame, settings.choices())
    check_fields(model, network.fields)
    network = with_shared_flows(network)
    named_files = files_among(config, grid_file(settings.grid), settings.scale_to)
    inputs = [*network.files, *method_files, *named_files]
    single = all(source.geometry_type == "LineString" for source in network.sources)

    scenario = reported = None
    if settings.scenario:
        from roadwear.scenario.loading import load_scenario

        scenario = load_scenario(settings.scenario, model, network)
        inputs += scenario.files
        single = single and not scenario.cuts_links
    if settings.scale_to:
        from roadwear.scaling.reported import read_reported

        reported = read_reported(settings.scale_to, settings.year)
    elif settings.force_scale:
        raise InputError("--force-scale has no totals to scale to. Add --scale-to FILE.")
    on_links = None if settings.links == "none" else link_names
    days = days_in(settings.year)
    origins = origins_to_sum(settings)
    job = Job(network, model, days, settings.skip_invalid, grid, on_links, scenario, origins)
    return Plan(job, names, list(dict.fromkeys(inputs)), single, reported)
