"""`roadwear compare`."""

import click

from roadwear.cli.options import comma_list, overwrite_option
from roadwear.cli.printing import warn


@click.command("compare")
@click.argument("before", metavar="DIR_A")
@click.argument("after", metavar="DIR_B")
@click.option(
    "-o", "--output", metavar="DIR", help="The folder for tables, grid, links and report."
)
@comma_list("--pollutants", help="Names with commas.  [default: all they share]")
@overwrite_option
def command(
    before: str, after: str, output: str | None, pollutants: str | None, overwrite: bool | None
) -> None:
    """Show what changes from one result to another.

    Every change is DIR_B minus DIR_A.
    """
    from roadwear.comparison.compare import make_comparison

    comparison = make_comparison(before, after, pollutants, output or None, bool(overwrite))
    click.echo(comparison)
    if output:
        click.echo(f"Wrote {output}")
    warn(comparison.warnings)
