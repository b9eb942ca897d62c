"""`roadwear inventory`."""

from typing import Any

import click

from roadwear.cli.method_options import method_options
from roadwear.cli.options import comma_list, overwrite_option
from roadwear.cli.printing import warn


@click.command("inventory")
@click.argument("activity")
@click.option("-o", "--output", metavar="FILE.csv", help="The totals by source and vehicle class.")
@click.option("--nfr", metavar="FILE.csv", help="The rows 1A3bvi and 1A3bvii of Annex I.")
@click.option("--tier", type=click.Choice([1, 2]), help="Tier 1 needs no speed.  [default: 2]")
@comma_list("--pollutants", help="Names with commas.  [default: the sizes]")
@method_options
@overwrite_option
def command(activity: str, **options: Any) -> None:
    """Compute totals from mileage, without a network.

    ACTIVITY is a table with the columns vehicle, vehicle_km (or vehicles and km_per_vehicle) and,
    for Tier 2, speed_kmh. It may also have year, road_type, axles and load_factor.
    """
    from roadwear.mileage.inventory import compile_inventory

    result = compile_inventory(activity, options)
    click.echo(result)
    warn(result.warnings)
