"""The amounts of any of a result's names on rows of its links table."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from roadwear.arrays import Floats
from roadwear.emissions.emit import emit
from roadwear.emissions.traffic import Traffic
from roadwear.gridding.cells import combine
from roadwear.names import Name, leading_name, only_name
from roadwear.result.data import ResultData
from roadwear.tables.arrow import floats_of


def link_carriers(data: ResultData, rows: pa.RecordBatch) -> Floats:
    """Emit rows again (carrier × row), which gives the names that the table has no column for."""
    return carriers_of(data, data.traffic_of(rows), floats_of(rows["length_km"]))


def carriers_of(data: ResultData, traffic: Traffic, length_km: Floats) -> Floats:
    """Return what some of a result's traffic emits in a year, as carrier × link."""
    return data.model.carriers(emit(data.model, traffic, length_km * data.run.days))


def link_amounts(data: ResultData, rows: pa.RecordBatch, names: Iterable[Name]) -> Floats:
    """Return a year's emissions (name × row)."""
    names = list(names)
    if all(str(name) in rows.schema.names for name in names):
        return np.array([floats_of(rows[str(name)]) for name in names])
    carriers = link_carriers(data, rows)
    return np.array([combine(data.model.weights(name), carriers) for name in names])


def one_name(data: ResultData, pollutant: str | None) -> Name:
    """Return the name that the user asks for; by default PM10, or else the result's first."""
    if pollutant is None:
        return leading_name(data.names)
    return only_name(pollutant, data.select([pollutant]))
