"""`roadwear compare`."""

from typing import Any

import click

from roadwear.cli.options import Command
from roadwear.cli.printing import warn


@click.command("compare", cls=Command, settings="roadwear.comparison.settings:CompareSettings")
@click.argument("before", metavar="OLD")
@click.argument("after", metavar="NEW")
def command(before: str, after: str, **options: Any) -> None:
    """Show what changes from one result or inventory to another.

    OLD and NEW are two result folders, or two inventories: totals or NFR rows as CSV, or workbooks
    of Annex I. Every change is NEW minus OLD.
    """
    from roadwear.comparison.compare import make_comparison

    comparison = make_comparison(before, after, options)
    click.echo(comparison)
    if output := options["output"]:
        click.echo(f"Wrote {output}")
    warn(comparison.warnings)
