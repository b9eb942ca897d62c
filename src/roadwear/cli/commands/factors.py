"""`roadwear factors`."""

from typing import Any

import click

from roadwear.cli.options import Command
from roadwear.cli.printing import warn


@click.command("factors", cls=Command, settings="roadwear.method.settings:ListingSettings")
@click.argument("name", metavar="[SET|FILE]", required=False)
def command(name: str | None, **options: Any) -> None:
    """List the factor sets and fleets, or describe one.

    With --fleet DE it shows a country's cars over the years.
    """
    from roadwear.method.listing import describe, list_sets

    if name is None and all(value is None for value in options.values()):
        click.echo(list_sets())
    elif name is None and options["fleet"] is None:
        raise click.UsageError(
            "Name the set or the fleet, as in: roadwear factors emep2023 -o FILE.csv, or "
            "roadwear factors --fleet DE"
        )
    else:
        text, warnings = describe(name, options)
        click.echo(text)
        warn(warnings)
