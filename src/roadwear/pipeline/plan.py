"""All that a run settles before its first batch, so that a wrong setting fails at once."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from roadwear.dust.settings import refuse_idle_options
from roadwear.emissions.assumptions import check_fields
from roadwear.emissions.emit import days_in
from roadwear.emissions.model import build_model, with_own
from roadwear.emissions.own_names import own_emissions
from roadwear.emissions.pollutants import asks_for_number, names_of_run
from roadwear.engine.batch import Job
from roadwear.errors import InputError, flag_of
from roadwear.files.paths import files_among
from roadwear.gridding.definitions import grid_file, resolve_grid
from roadwear.gridding.grid import check_values
from roadwear.method.choosing import origins_to_sum, resolve_model
from roadwear.names import Name
from roadwear.network.carriageways import with_shared_flows
from roadwear.network.reading import open_network
from roadwear.pipeline.settings import RunSettings
from roadwear.remainder.settings import check_remainder_options

if TYPE_CHECKING:
    from roadwear.dust.planning import DustPlan
    from roadwear.remainder.national import National
    from roadwear.remainder.planning import RemainderPlan
    from roadwear.scaling.reported import Reported


class Plan(NamedTuple):
    """The job of a run, with what goes before and after it."""

    job: Job
    names: tuple[Name, ...]
    inputs: list[Path]
    single_part_links: bool
    reported: "Reported | None"
    remainder: "RemainderPlan | None"
    dust: "DustPlan | None"


def with_year_of_table(settings: RunSettings) -> RunSettings:
    """Give a run without a year that of its remainder, whose mileage is of that year's days."""
    if settings.remainder is None or settings.year is not None:
        return settings
    from roadwear.mileage.activity import only_year

    return settings.changed(year=only_year(settings.remainder))


def make_plan(settings: RunSettings, frame: Any, config: Path | None) -> Plan:
    """Read and check every input but the network's rows. `frame` stands in for its files."""
    check_remainder_options(settings)
    _check_weather(settings)
    model, method_files = resolve_model(settings)
    if settings.weather is not None:
        from roadwear.dust.factors import with_dust

        factors = with_dust(model.factors, settings.dust_constants, settings.sand is not None)
        model = build_model(factors, model.fleet, asks_for_number(settings.pollutants))
    national = None
    if settings.remainder is not None:
        from roadwear.remainder.national import read_national

        chosen = settings.country, settings.year
        has_number = asks_for_number(settings.pollutants)
        national = read_national(settings.remainder, *chosen, model, has_number)
        model = national.links_model()
    model = with_own(model, own_emissions(settings.add))
    names, link_names = names_of_run(model, settings.pollutants)
    grid = resolve_grid(settings.grid, settings.extent)
    check_values(grid, len(names))
    network = open_network(settings.network if frame is None else frame, settings.choices())
    check_fields(model, network.fields)
    network = with_shared_flows(network)
    named_files = files_among(
        config, grid_file(settings.grid), settings.scale_to, settings.remainder
    )
    inputs = [*network.files, *method_files, *named_files]
    single = all(source.geometry_type == "LineString" for source in network.sources)

    scenario = reported = remainder = dust = None
    if settings.weather is not None:
        from roadwear.dust.planning import plan_dust

        dust = plan_dust(settings, model, network)
        inputs += settings.dust_files
    if settings.scenario:
        from roadwear.scenario.loading import load_scenario

        scenario = load_scenario(
            settings.scenario, model, network, dust.timeline.winter_ratios.tolist() if dust else ()
        )
        inputs += scenario.files
        single = single and not scenario.cuts_links
    if settings.scale_to:
        from roadwear.scaling.reported import read_reported

        country = settings.country or (national.country if national else None)
        reported = read_reported(settings.scale_to, settings.year, country)
    elif settings.force_scale:
        raise InputError("--force-scale has no totals to scale to. Add --scale-to FILE.")
    _check_country(settings, national, reported)
    if national is not None and settings.proxy is not None:
        from roadwear.remainder.planning import RemainderPlan
        from roadwear.remainder.proxy.spreading import spread

        shares = spread(settings.proxy, settings.proxy_column, settings.boundary, grid)
        remainder = RemainderPlan(national, shares)
        inputs += shares.files
    on_links = None if settings.links == "none" else link_names
    days = days_in(settings.year)
    origins = origins_to_sum(settings)
    job = Job(network, model, days, settings.skip_invalid, grid, on_links, scenario, origins)
    job = replace(job, survey=remainder.survey) if remainder else job
    job = replace(job, dust=dust.timeline) if dust else job
    return Plan(job, names, list(dict.fromkeys(inputs)), single, reported, remainder, dust)


def _check_weather(settings: RunSettings) -> None:
    refuse_idle_options(settings)
    reasons = {
        "remainder": "the road-dust model follows links, and the remainder is on none",
        "scale_to": "reported totals would replace the level that the weather gives",
    }
    for key, reason in reasons.items():
        if settings.weather is not None and getattr(settings, key) is not None:
            raise InputError(
                f"--weather does not go with {flag_of(key)}: {reason}. Leave one of them out."
            )


def _check_country(settings: RunSettings, *tables: "National | Reported | None") -> None:
    """Refuse a country that picks nothing."""
    labels = {table.label: table.country for table in tables if table}
    if settings.country and not any(labels.values()):
        cause = f"there is no column country in {' or '.join(labels)}. Leave it out, or add one"
        if not labels:
            cause = "it picks the rows of --remainder or --scale-to. Add one, or leave it out"
        raise InputError(f"--country has no effect here, as {cause}.")
