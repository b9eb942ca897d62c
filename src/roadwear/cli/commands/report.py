"""`roadwear report`."""

import click

from roadwear.cli.options import overwrite_option
from roadwear.files.paths import user_path


@click.command("report")
@click.argument("folder", metavar="DIR")
@click.option("-o", "--output", metavar="FILE.html", help="[default: DIR/report.html]")
@click.option("--pollutant", metavar="NAME", help="What the page leads with.  [default: PM10]")
@overwrite_option
def command(folder: str, output: str | None, pollutant: str | None, overwrite: bool | None) -> None:
    """Write a result's map and tables as one offline web page."""
    from roadwear.report.result import REPORT, report
    from roadwear.result.folder import read_folder

    path = user_path(output) if output else user_path(folder) / REPORT
    report(read_folder(folder), path, pollutant, bool(overwrite))
    click.echo(f"Wrote {path}")
