"""`roadwear inventory`."""

from typing import Any

import click

from roadwear.cli.options import Command
from roadwear.cli.printing import warn


@click.command("inventory", cls=Command, settings="roadwear.mileage.settings:InventorySettings")
@click.argument("activity")
def command(activity: str, **options: Any) -> None:
    """Compute totals from mileage, without a network.

    ACTIVITY is a table with the columns vehicle, vehicle_km (or vehicles and km_per_vehicle) and,
    for Tier 2, speed_kmh. It may also have country, year, road_type, axles and load_factor.
    """
    from roadwear.mileage.inventory import compile_inventory

    result = compile_inventory(activity, options)
    click.echo(result)
    warn(result.warnings)
