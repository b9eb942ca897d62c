"""`roadwear prepare`."""

from typing import Any

import click

from roadwear.cli.network_options import network_options
from roadwear.cli.options import assignments, config_option, overwrite_option, switch
from roadwear.cli.printing import warn


@click.command("prepare")
@click.argument("network", nargs=-1)
@click.option("-o", "--output", metavar="FILE", help="The network to write: .gpkg or .parquet.")
@config_option
@network_options
@click.option("--counts", metavar="FILE", help="Count points: a table or a GIS file.")
@assignments(
    "--count-column", "count_columns", "FIELD=COLUMN[:UNIT]", "A column of the count points."
)
@click.option("--count-crs", metavar="CRS", help="The CRS of their columns x and y.")
@click.option("--count-layer", metavar="NAME", help="Their layer or sheet.")
@click.option("--year", type=int, metavar="YYYY", help="The year of the counts and the mileage.")
@click.option("--match-m", type=float, metavar="M", help="From point to road.  [default: 200]")
@click.option("--carry-km", type=float, metavar="KM", help="A count's reach.  [default: 10]")
@click.option("--classes", metavar="FILE", help="Your own defaults by road class.")
@click.option("--min-counts", type=int, metavar="N", help="To speak for a class.  [default: 5]")
@assignments("--speed-ratio", "speed_ratios", "CLASS=RATIO", "Mean speed over limit; or all=RATIO.")
@click.option("--total-vehicle-km", type=float, metavar="N", help="The area's mileage in a year.")
@switch("--skip-invalid", help="Leave bad rows out, and list them.")
@overwrite_option
def command(network: tuple[str, ...], config: str | None, **options: Any) -> None:
    """Make a network from OpenStreetMap, counts or patchy data.

    NETWORK is an .osm.pbf file, or road lines with OpenStreetMap's tags or with gaps in their
    traffic. Each link records where its values came from. --column also takes the fields highway,
    maxspeed, oneway, lanes and junction.
    """
    from roadwear.prepare.network import execute

    prepared = execute(network or None, config, options, needs_output=True)
    click.echo(prepared.summary)
    warn(prepared.warnings)


# A prepared network holds whole days.
command.params = [option for option in command.params if option.name != "periods"]
