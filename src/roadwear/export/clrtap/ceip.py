"""Gridded text in the layout of CEIP, the EMEP Centre on Emission Inventories and Projections."""

import numpy as np
import pyarrow as pa
import pyarrow.csv

from roadwear.export.clrtap.countries import NO_COUNTRY, cells_by_country, finish_receipt
from roadwear.export.clrtap.emep_cells import centres, needs_of, require_country, tell_left_out
from roadwear.export.clrtap.settings import CountrySettings
from roadwear.export.receipt import Receipt
from roadwear.export.requirements import require_run
from roadwear.export.species import sizes_of
from roadwear.files.outputs import new_file
from roadwear.files.paths import files_among
from roadwear.gridding.cells import combine
from roadwear.names import REPORTED_SOURCES, Name
from roadwear.result.data import ResultData
from roadwear.text import listing
from roadwear.version import __version__

HEADER = ("ISO2", "YEAR", "SECTOR", "POLLUTANT", "LONGITUDE", "LATITUDE", "UNIT", "EMISSION")
SECTOR = "N14 F_RoadTransport"
_KG_PER_MG = 1000


def write(result: ResultData, settings: CountrySettings) -> Receipt:
    """Write one line for each country, pollutant and occupied cell, in Mg a year."""
    grid, year = result.grid_definition, result.run.settings.year
    needs = needs_of(result, settings)
    if year is None:
        needs["year"] = ("a year", "YYYY")
    require_run(result, "ceip", needs)
    require_country(result, settings)
    fine, coarse = sizes_of(result, sources=REPORTED_SOURCES)
    weights = {"PM2_5": fine, "PMcoarse": coarse, "PM10": fine + coarse}
    carbon = [s for s in result.model.sources_of(Name("BC", "TSP")) if s in REPORTED_SOURCES]
    if carbon:
        weights["BC"] = np.sum([result.model.weights(Name("BC", "TSP", s)) for s in carbon], axis=0)

    written = dict.fromkeys(weights, 0.0)
    receipt = Receipt(settings.output, {})
    inputs = [*result.files, *files_among(settings.countries)]
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=";", quoting_style="none")
    with new_file(settings.output, settings.overwrite, inputs) as draft, draft.open("wb") as file:
        by_country = cells_by_country(result, settings, receipt)
        stateless = by_country.pop(NO_COUNTRY, None)
        about = f"Tyre, brake and road wear only, without exhaust, from roadwear {__version__}"
        file.write(f"# {about}\n# {';'.join(HEADER)}\n".encode())
        for country, cells in by_country.items():
            lon, lat = centres(grid, cells)
            for pollutant, row_weights in weights.items():
                tonnes = combine(row_weights, cells.values) / _KG_PER_MG
                emits = np.flatnonzero(tonnes)
                texts = [pa.repeat(each, len(emits)) for each in (country, year, SECTOR, pollutant)]
                fields = [
                    *texts,
                    lon[emits],
                    lat[emits],
                    pa.repeat("Mg", len(emits)),
                    tonnes[emits],
                ]
                pyarrow.csv.write_csv(pa.table(fields, HEADER), file, options)  # with all digits
                written[pollutant] += float(tonnes.sum()) * _KG_PER_MG
    finish_receipt(receipt, result, weights, written)
    if carbon:
        receipt.notes.append(f"BC is that in TSP, as in the format nfr, from {listing(carbon)}.")
    receipt.notes.append(f"This is only a part of {SECTOR}, which also holds exhaust.")
    tell_left_out(receipt, weights, stateless)
    return receipt
