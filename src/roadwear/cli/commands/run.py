"""`roadwear run`."""

from typing import Any

import click

from roadwear.cli.options import Command, config_option
from roadwear.cli.printing import progress_bar, warn

DEFAULT_OUTPUT = "roadwear-result"


@click.command("run", cls=Command, settings="roadwear.pipeline.settings:RunSettings")
@click.argument("network", nargs=-1)
@config_option
def command(network: tuple[str, ...], config: str | None, **options: Any) -> None:
    """Compute a road network's wear emissions and lay them on a grid.

    NETWORK is one or more files of road lines with the fields aadt (vehicles a day), hdv_share
    (0 to 1) and speed_kmh (the mean speed, not the limit). Without -o, the result goes to
    the folder roadwear-result.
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
