"""`roadwear factors`."""

from typing import Any

import click

from roadwear.cli.options import Command


@click.command("factors", cls=Command, settings="roadwear.method.settings:ListingSettings")
@click.argument("name", metavar="[SET|FILE]", required=False)
def command(name: str | None, **options: Any) -> None:
    """List the factor sets and fleets, or describe one set."""
    from roadwear.method.listing import describe_set, list_sets

    if name is None and options["output"]:
        raise click.UsageError(
            "Name the set to write, as in: roadwear factors emep2023 -o FILE.csv"
        )
    click.echo(list_sets() if name is None else describe_set(name, options))
