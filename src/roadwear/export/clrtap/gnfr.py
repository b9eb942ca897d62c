"""The format `gnfr`: wear's part of the sector F_RoadTransport, for each cell of the EMEP grid."""

import numpy as np
import pyarrow as pa
import pyarrow.csv

from roadwear.arrays import Floats
from roadwear.emissions.model import Model
from roadwear.export.clrtap.countries import NO_COUNTRY, cells_by_country, finish_receipt
from roadwear.export.clrtap.emep_cells import centres, needs_of, require_country, tell_left_out
from roadwear.export.clrtap.nfr_table import POLLUTANTS, SECTOR, Column, gaps_in, left_out_note
from roadwear.export.clrtap.settings import CountrySettings
from roadwear.export.receipt import Receipt
from roadwear.export.requirements import require_run
from roadwear.files.paths import files_among
from roadwear.gridding.cells import combine
from roadwear.names import REPORTED_SOURCES
from roadwear.result.data import ResultData
from roadwear.tables.outputs import new_csv
from roadwear.tables.writing import write_csv
from roadwear.text import listing

HEADER = (
    *("Country", "Year", "GNFR", "Longitude [degrees east]", "Latitude [degrees north]"),
    *(column.header for column in POLLUTANTS),
)


def write(result: ResultData, settings: CountrySettings) -> Receipt:
    """Write one row for each country and cell that has wear, in the columns of Annex I."""
    model, year = result.model, result.run.settings.year
    require_run(result, "gnfr", needs_of(result, settings), sizes=())
    require_country(result, settings)
    estimated = {each: row for each in POLLUTANTS if (row := _weights(model, each)) is not None}
    weights = {column.label: row for column, row in estimated.items()}

    written = dict.fromkeys(weights, 0.0)
    receipt = Receipt(settings.output, {})
    inputs = [*result.files, *files_among(settings.countries)]
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    with new_csv(settings.output, settings.overwrite, inputs) as draft:
        by_country = cells_by_country(result, settings, receipt)
        stateless = by_country.pop(NO_COUNTRY, None)
        write_csv(draft, HEADER, ())
        for country, cells in by_country.items():
            amounts = {
                column: combine(row, cells.values) / column.kg_per_unit
                for column, row in estimated.items()
            }
            emits = np.flatnonzero(np.any(list(amounts.values()), axis=0))
            fields = [pa.repeat(each, len(emits)) for each in (country, year or "", SECTOR)]
            fields += [degrees[emits] for degrees in centres(result.grid_definition, cells)]
            fields += [
                amounts[each][emits] if each in amounts else pa.repeat(each.key, len(emits))
                for each in POLLUTANTS
            ]
            with draft.open("ab") as file:
                pyarrow.csv.write_csv(pa.table(fields, HEADER), file, options)  # with all digits
            for column, values in amounts.items():
                written[column.label] += float(values[emits].sum()) * column.kg_per_unit
    finish_receipt(receipt, result, weights, written)
    receipt.notes += _notes(model)
    tell_left_out(receipt, weights, stateless)
    if year is None:
        receipt.warnings.append("The column Year is blank, as the run had no --year.")
    return receipt


def _weights(model: Model, column: Column) -> Floats | None:
    """Return the weights of a column's wear, or None if nothing of it is estimated."""
    names = column.names_from(REPORTED_SOURCES)
    rows = [model.weights(name) for name in names if model.sources_of(name)]
    return np.sum(rows, axis=0) if rows else None


def _notes(model: Model) -> list[str]:
    gaps = gaps_in(model, tuple(each for each in model.factors.sources if each in REPORTED_SOURCES))
    return [
        "Coordinates are cell centres. BC, metals and PAHs are those in TSP, as in the format nfr.",
        *(
            f"Without {lack} (NE): {listing(label for label in gaps if gaps[label] == lack)}."
            for lack in dict.fromkeys(gaps.values())
        ),
        *left_out_note(model),
        f"This is only a part of {SECTOR}: 1A3bvi and 1A3bvii. Add exhaust and evaporation "
        "(1A3bi to 1A3bv) before you report it. The file is not the Annex V template.",
    ]
