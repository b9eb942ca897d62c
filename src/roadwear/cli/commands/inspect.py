"""`roadwear inspect`."""

import shlex
from typing import Any

import click

from roadwear.cli.options import Command, config_option


@click.command("inspect", cls=Command, settings="roadwear.pipeline.settings:InspectSettings")
@click.argument("network", nargs=-1)
@config_option
def command(network: tuple[str, ...], config: str | None, **options: Any) -> None:
    """Describe and check a network, and propose a config.

    Columns and units are proposed from names and values. What the flags or a config say stands.
    """
    from roadwear.pipeline.inspect import inspected

    click.echo(inspected(network or None, config, options).text())
    if output := options["output"]:
        click.echo(f"\nRead {output}, then: roadwear run --config {shlex.quote(output)}")
    else:
        click.echo("\nAdd -o FILE.toml to write this as a config.")
