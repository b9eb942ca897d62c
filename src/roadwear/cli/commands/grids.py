"""`roadwear grids`."""

import click

_FORMS = [
    ["eea:1000", "EEA grid, EPSG:3035, with that cell size in metres"],
    ["EPSG:25832:100", "Any CRS, with that cell size in its own unit"],
    ["FILE.toml", "A grid definition: crs, west, south, cell_size, columns, rows"],
    ["FILE.tif", "The grid of a raster"],
    ["wrfinput_d01", "A WRF domain, from wrfinput or geo_em"],
    ["GRIDDESC:NAME", "A CMAQ grid"],
]


@click.command("grids")
def command() -> None:
    """List the grids that --grid takes."""
    from roadwear.gridding.definitions import named_grids
    from roadwear.tables.toml import read_toml
    from roadwear.text import aligned

    tables = {name: read_toml(path, "grid") for name, path in named_grids().items()}
    named = [
        [name, f"{table['description']} ({table['columns']} × {table['rows']} cells)"]
        for name, table in tables.items()
    ]
    click.echo("\n".join(aligned([*named, *_FORMS], left=2)))
