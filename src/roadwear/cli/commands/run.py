"""`roadwear run`."""

from typing import Any

import click

from roadwear.cli.method_options import method_options
from roadwear.cli.network_options import network_options
from roadwear.cli.options import comma_list, config_option, one_file, overwrite_option, switch
from roadwear.cli.printing import progress_bar, warn

DEFAULT_OUTPUT = "roadwear-result"


@click.command("run")
@click.argument("network", nargs=-1)
@click.option(
    "-o", "--output", metavar="DIR", help=f"The result folder.  [default: {DEFAULT_OUTPUT}]"
)
@click.option("--grid", metavar="GRID", help="See `roadwear grids`.  [default: emep]")
@click.option("--extent", metavar="full|W,S,E,N", help="Fix the extent, in the grid's CRS.")
@config_option
@method_options
@comma_list("--pollutants", help="Names with commas.  [default: the five sizes]")
@click.option("--year", type=int, metavar="YYYY", help="The year; a leap year has 366 days.")
@network_options
@click.option("--hdv-speed-cap-kmh", type=float, metavar="V", help="Top speed of heavy vehicles.")
@switch("--skip-invalid", help="Leave bad rows out, and list them in rejected.csv.")
@one_file("--scale-to", metavar="FILE", help="Share reported totals over the network.")
@switch("--force-scale", help="Scale even where PM10 would more than double.")
@one_file("--scenario", metavar="FILE.toml", help="Measures to apply to the traffic.")
@click.option("--links", type=click.Choice(["gpkg", "parquet", "none"]), help="[default: gpkg]")
@click.option("--report/--no-report", default=None, help="Write report.html.  [default: report]")
@overwrite_option
@click.option("--workers", type=int, metavar="N", help="Threads.  [default: one a core, up to 8]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
def command(network: tuple[str, ...], config: str | None, **options: Any) -> None:
    """Compute a road network's wear emissions and lay them on a grid.

    NETWORK is one or more files of road lines with the fields aadt (vehicles a day), hdv_share
    (0 to 1) and speed_kmh (the mean speed, not the limit).
    """
    from roadwear.pipeline.run import execute
    from roadwear.result.summary import summary_text
    from roadwear.settings.loading import read_config

    if options["output"] is None and "output" not in read_config(config):
        options["output"] = DEFAULT_OUTPUT
    with progress_bar("links") as progress:
        result = execute(network or None, config, options, progress)
    click.echo(summary_text(result))
    warn(result.run.warnings)
