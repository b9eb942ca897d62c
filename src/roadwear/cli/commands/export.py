"""`roadwear export`."""

from typing import Any

import click

from roadwear.cli.options import comma_list, config_option, overwrite_option, switch
from roadwear.cli.printing import warn
from roadwear.cli.street_options import street_options
from roadwear.cli.time_options import time_options


@click.command("export")
@click.argument("folder", metavar="DIR")
@click.argument("format")
@click.argument("more_files", nargs=-1, metavar="")  # what the shell makes of --add-to wrfchemi*
@click.option("-o", "--output", metavar="PATH", help="The file or folder to write.")
@comma_list(
    "--pollutants",
    help="geotiff, cells, csv, hourly: names with commas, by default all of the run. "
    "aermod, gral: one name, by default PM10. The other formats have fixed ones.",
)
@time_options
@click.option("--country", metavar="CODE", help="emep, ceip: the country of all roads.")
@click.option("--countries", metavar="FILE", help="emep, ceip, nfr: polygons that split the roads.")
@click.option("--countries-layer", metavar="NAME", help="Their layer, if the file has several.")
@click.option("--country-column", metavar="COLUMN", help="The polygons' column of country codes.")
@click.option("--emiss-opt", metavar="N", help="wrfchem: as in your namelist.  [default: 3]")
@click.option("--io-style", metavar="1|2", help="wrfchem: io_style_emissions.  [default: 2]")
@switch("--nocolons", help="wrfchem: file names with _ in place of colons.")
@click.option(
    "--add-to", multiple=True, metavar="FILES", help="wrfchem: write copies with wear added."
)
@street_options
@config_option
@overwrite_option
def command(
    folder: str, format: str, more_files: tuple[str, ...], config: str | None, **options: Any
) -> None:
    """Write a result in another program's format.

    \b
    FORMAT is one of:
      geotiff   one band a name, north up
      cells     occupied cells as GeoPackage polygons
      csv       occupied cells by their centres
      hourly    CF NetCDF fluxes, hour by hour in UTC
      emep      NetCDF for the EMEP MSC-W model
      ceip      CEIP gridded text
      nfr       the rows 1A3bvi and 1A3bvii of Annex I
      wrfchem   a folder of wrfchemi files
      cmaq      a folder of I/O API files, one a day
      aermod    source cards to include
      gral      line.dat
    """
    from roadwear.export.formats import write_format
    from roadwear.result.folder import read_folder

    if more_files and not options["add_to"]:
        raise click.UsageError(f"Got unexpected extra argument ({more_files[0]})")
    if options["output"] is None and config is None:
        raise click.UsageError("Name the file or folder to write with -o PATH.")
    options["add_to"] = options["add_to"] + more_files or None
    receipt = write_format(read_folder(folder), format, config, options)
    click.echo(receipt.text())
    warn(receipt.warnings)
