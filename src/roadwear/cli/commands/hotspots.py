"""`roadwear hotspots`."""

from typing import Any

import click

from roadwear.cli.options import overwrite_option
from roadwear.cli.printing import warn
from roadwear.files.paths import user_path


@click.command("hotspots")
@click.argument("folder", metavar="DIR")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="A .csv of the ranked links, or a .gpkg with corridors and clusters too.",
)
@click.option("--pollutant", metavar="NAME", help="What to rank by.  [default: PM10]")
@click.option("--top", type=int, metavar="N", help="Rows in each list.  [default: 100]")
@click.option("--percentile", type=float, metavar="P", help="Of cells in clusters.  [default: 95]")
@click.option("--zones", metavar="FILE", help="Polygons of districts to total.")
@click.option("--zones-layer", metavar="NAME", help="Their layer, if the file has several.")
@click.option("--zones-name", metavar="COLUMN", help="The column that names them.")
@click.option("--population", metavar="FILE.tif", help="A raster of residents per cell.")
@click.option("--near-m", type=float, metavar="M", help="How near residents live.  [default: 100]")
@overwrite_option
def command(folder: str, output: str | None, overwrite: bool | None, **options: Any) -> None:
    """Rank a result's links, corridors and districts.

    They rank by what they emit for their size. These are emissions at the road, not concentrations
    in the air.
    """
    from roadwear.hotspots.finding import hotspots
    from roadwear.hotspots.result import output_paths, write_hotspots
    from roadwear.result.folder import read_folder

    data = read_folder(folder)
    if output:  # so that a wrong name fails before the work
        output_paths(user_path(output), bool(options["zones"]), bool(overwrite), data.files)
    found = hotspots(data, options)
    written, stale = (
        write_hotspots(found, user_path(output), bool(overwrite)) if output else ([], [])
    )
    click.echo(found)
    for path in written:
        click.echo(f"Wrote {path}")
    if written and written[0].suffix.lower() == ".csv":
        click.echo("A CSV has the links. For corridors, residents and clusters, name a .gpkg.")
    warn(found.warnings + stale)
