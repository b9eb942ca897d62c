"""`roadwear verify`."""

from typing import Any

import click

from roadwear.cli.options import Command
from roadwear.cli.printing import warn


@click.command("verify", cls=Command, settings="roadwear.roadside.settings:VerifySettings")
@click.argument("measurements")
def command(measurements: str, **options: Any) -> None:
    """Derive emission factors from roadside measurements.

    MEASUREMENTS has a row an hour with time, ldv and hdv (light and heavy vehicles an hour), and
    d_nox, d_pm10 and d_pm1 (roadside minus background in µg/m³, with NOx as NO2).
    """
    from roadwear.roadside.verify import execute_verify

    found = execute_verify(measurements, options)
    click.echo(found.text())
    warn(found.warnings)
