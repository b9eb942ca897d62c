"""`roadwear verify`."""

from typing import Any

import click

from roadwear.cli.options import overwrite_option
from roadwear.cli.printing import warn


@click.command("verify")
@click.argument("measurements")
@click.option("-o", "--output", metavar="FILE.csv", help="The table of factors to write.")
@click.option("--nox-ldv", type=float, required=True, metavar="MG", help="Light NOx, in mg/km.")
@click.option("--nox-hdv", type=float, required=True, metavar="MG", help="Heavy NOx, in mg/km.")
@click.option("--min-nox", type=float, metavar="UG", help="Least d_nox to use.  [default: 10]")
@click.option("--speed-kmh", type=float, metavar="V", help="Mean speed for Tier 2.  [default: 50]")
@click.option("--hdv-speed-kmh", type=float, metavar="V", help="The same for heavy vehicles.")
@click.option("--factors", metavar="SET|FILE", help="For Tier 2.  [default: emep2023]")
@click.option("--fleet", metavar="NAME|FILE", help="For Tier 2.  [default: reference vehicles]")
@overwrite_option
def command(measurements: str, **options: Any) -> None:
    """Derive emission factors from roadside measurements.

    MEASUREMENTS has a row an hour with time, ldv and hdv (light and heavy vehicles an hour), and
    d_nox, d_pm10 and d_pm1 (roadside minus background in µg/m³, with NOx as NO2).
    """
    from roadwear.roadside.verify import execute_verify

    found = execute_verify(measurements, options)
    click.echo(found.text())
    warn(found.warnings)
