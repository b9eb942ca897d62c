"""`roadwear hotspots`."""

from typing import Any

import click

from roadwear.cli.options import Command
from roadwear.cli.printing import warn


@click.command("hotspots", cls=Command, settings="roadwear.hotspots.settings:HotspotSettings")
@click.argument("folder", metavar="DIR")
def command(folder: str, **options: Any) -> None:
    """Rank a result's links, corridors, districts and receptors.

    They rank by what they emit for their size, and receptors, such as schools, by what is emitted
    near them. These are emissions at the road, not concentrations in the air.
    """
    from roadwear.hotspots.finding import hotspots
    from roadwear.result.folder import read_folder

    found, written = hotspots(read_folder(folder), options)
    click.echo(found)
    for path in written:
        click.echo(f"Wrote {path}")
    if written and written[0].suffix.lower() == ".csv":
        click.echo("A CSV has the links. For corridors, residents and clusters, name a .gpkg.")
    warn(found.warnings)
