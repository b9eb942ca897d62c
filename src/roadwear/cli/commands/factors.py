"""`roadwear factors`."""

import click

from roadwear.cli.options import overwrite_option


@click.command("factors")
@click.argument("name", metavar="[SET|FILE]", required=False)
@click.option("-o", "--output", metavar="FILE.csv", help="Write every row, with its source.")
@overwrite_option
def command(name: str | None, output: str | None, overwrite: bool | None) -> None:
    """List the factor sets and fleets, or describe one set."""
    from roadwear.method.listing import describe_set, list_sets

    if name is None and output:
        raise click.UsageError(
            "Name the set to write, as in: roadwear factors emep2023 -o FILE.csv"
        )
    click.echo(list_sets() if name is None else describe_set(name, output, bool(overwrite)))
