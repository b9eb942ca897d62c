"""The options of `hotspots`."""

from roadwear.names import USUAL_NAME
from roadwear.settings.declaring import Section, option, overwrite_option
from roadwear.settings.kinds import FileOrObject, OptionalPath


class HotspotSettings(Section):
    """What to rank by, how much to list, and the districts and residents."""

    output: OptionalPath = option(
        None, "A .csv of the ranked links, or a .gpkg with corridors and clusters too.", "FILE"
    )
    pollutant: str | None = option(None, "What to rank by.", "NAME", default_text=USUAL_NAME)
    top: int = option(100, "Rows in each list.", "N", ge=1, le=1_000_000)
    percentile: float = option(95, "Cells above it form the clusters.", "P", ge=0, le=100)
    zones: FileOrObject | None = option(None, "Polygons of districts to total.", "FILE")
    zones_layer: str | None = option(None, "Their layer, if the file has several.", "NAME")
    zones_name: str | None = option(None, "The column that names them.", "COLUMN")
    population: FileOrObject | None = option(None, "A raster of residents per cell.", "FILE.tif")
    near_m: float = option(100, "How near residents live.", "M", gt=0, le=10_000)
    overwrite: bool = overwrite_option()
