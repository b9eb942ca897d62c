"""The occupied cells as GeoPackage polygons."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import shapely

from roadwear.export.maps.occupied import occupied_cells
from roadwear.export.receipt import Receipt, annual_receipt
from roadwear.export.settings import NamesSettings
from roadwear.files.checks import require_suffix
from roadwear.files.outputs import new_file
from roadwear.gis.styles import add_style, amount_scale
from roadwear.gis.writing import write_geopackage
from roadwear.gridding.areas import cell_areas_m2
from roadwear.names import leading_name
from roadwear.result.data import ResultData


def write(result: ResultData, settings: NamesSettings) -> Receipt:
    """Write the layer `cells`, with each cell's area and its emissions in kg a year."""
    require_suffix(settings.output, [".gpkg"], "cells are a GeoPackage")
    grid = result.grid_definition
    written = dict.fromkeys(result.select(settings.pollutants), 0.0)
    lead, per_km2 = leading_name(list(written)), []

    def tables() -> Iterator[pa.RecordBatch]:
        for column, row, values in occupied_cells(result, written):
            boxes = shapely.box(
                grid.x_at(column), grid.y_at(row), grid.x_at(column + 1), grid.y_at(row + 1)
            )
            area_m2 = cell_areas_m2(grid, column, row).copy()
            per_km2.append(1e6 * values[lead] / area_m2)
            yield pa.record_batch(
                {str(name): amounts for name, amounts in values.items()}
                | {"cell_area_m2": area_m2}
                | {"geometry": pa.array(shapely.to_wkb(boxes), pa.binary())}
            )

    with new_file(settings.output, settings.overwrite, result.files) as draft:
        write_geopackage(draft, "cells", tables(), grid.crs, "Polygon")
        scale = amount_scale(np.concatenate(per_km2), areas=True)
        unit = f"{lead.unit} of {lead} per km² a year"
        add_style(draft, "cells", f'1000000 * "{lead}" / "cell_area_m2"', scale, unit, areas=True)
    return annual_receipt(result, settings.output, written)
