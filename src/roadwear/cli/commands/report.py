"""`roadwear report`."""

from typing import Any

import click

from roadwear.cli.options import Command
from roadwear.cli.printing import warn


@click.command("report", cls=Command, settings="roadwear.report.settings:ReportSettings")
@click.argument("folder", metavar="DIR")
def command(folder: str, **options: Any) -> None:
    """Write a result's map and tables as one offline web page."""
    from roadwear.report.result import report
    from roadwear.result.folder import read_folder

    path, warnings = report(read_folder(folder), options)
    click.echo(f"Wrote {path}")
    warn(warnings)
