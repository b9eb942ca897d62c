"""`roadwear compare`."""

from typing import Any

import click

from roadwear.cli.options import Command
from roadwear.cli.printing import warn


@click.command("compare", cls=Command, settings="roadwear.comparison.settings:CompareSettings")
@click.argument("before", metavar="DIR_A")
@click.argument("after", metavar="DIR_B")
def command(before: str, after: str, **options: Any) -> None:
    """Show what changes from one result to another.

    Every change is DIR_B minus DIR_A.
    """
    from roadwear.comparison.compare import make_comparison

    comparison = make_comparison(before, after, options)
    click.echo(comparison)
    if output := options["output"]:
        click.echo(f"Wrote {output}")
    warn(comparison.warnings)
