"""One side of a recalculation: an inventory's figures, in the columns and units of Annex I."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from roadwear.errors import unknown
from roadwear.export.clrtap.nfr_table import POLLUTANTS, Column
from roadwear.files.paths import InMemory, Input
from roadwear.names import METALS, SOURCES_OF_CODE, Name, code_of
from roadwear.scaling.annex import annex_key
from roadwear.scaling.reported import Reported, read_series
from roadwear.text import listing

MILEAGE = Column("Mileage", "10^6 km")
Cell = float | str  # a figure, or else a notation key or a blank


class Place(NamedTuple):
    """Each is None where an inventory does not say."""

    country: str | None
    year: int | None


@dataclass(frozen=True)
class Side:
    """For each country and year, the cells that are not blank, by NFR code and column."""

    source: Input
    cells: dict[Place, dict[tuple[str, Column], Cell]]
    notes: list[str]

    @property
    def has_mileage(self) -> bool:
        """Whether any row states its mileage."""
        return any(column == MILEAGE for own in self.cells.values() for _, column in own)

    def having(self, field: str) -> list[Any]:
        """Return the countries or the years."""
        return list(dict.fromkeys(getattr(place, field) for place in self.cells))

    def relabelled(self, field: str, labels: dict[Any, Any]) -> "Side":
        """Return the side with other names for its countries or years."""
        cells = {
            place._replace(**{field: labels[getattr(place, field)]}): own
            for place, own in self.cells.items()
        }
        return replace(self, cells=cells)


def read_side(source: Input) -> Side:
    """Read every country and year of totals, NFR rows or a workbook."""
    series = read_series(_as_table(source))
    cells = {Place(each.country, each.year): dict(_cells(each)) for each in series}
    notes = list(dict.fromkeys(note for each in series for note in each.notes))
    return Side(source, cells, notes + _left_out_notes(source, series))


def chosen_columns(requests: Sequence[str]) -> list[Column]:
    """Return the pollutants that are asked for, by Annex I's labels or by our names."""
    meant = {"all": list(POLLUTANTS), "metals": [c for c in POLLUTANTS if c.label in METALS]}
    for column in POLLUTANTS:
        words = [column.label]
        if len(column.names) == 1:
            (name,) = column.names
            words += [str(name), name.quantity.partition(" ")[0]]
        meant |= {annex_key(word): [column] for word in words}
    for request in requests:
        if annex_key(request) not in meant:
            labels = [*(column.label for column in POLLUTANTS), "metals"]
            raise unknown("pollutant of Annex I", request, labels)
    chosen = {column for request in requests or ["all"] for column in meant[annex_key(request)]}
    return [column for column in POLLUTANTS if column in chosen]


def _as_table(source: Input) -> Input:
    """Take an `Inventory` by its NFR rows, which unlike its totals have all that it estimates."""
    if not (isinstance(source, InMemory) and hasattr(type(source.content), "nfr_rows")):
        return source
    import pandas as pd

    header, rows = source.content.nfr_rows()
    return replace(source, content=pd.DataFrame(rows, columns=header))


def _cells(reported: Reported) -> Iterator[tuple[tuple[str, Column], Cell]]:
    for code in SOURCES_OF_CODE:
        stated: dict[tuple[str, str], Cell] = {**reported.keys[code], **reported.totals[code]}
        for column in POLLUTANTS:
            own = (annex_key(column.label), "")
            pairs = [own] if own in stated else [name[:2] for name in column.names]
            # Totals have no sum of the PAHs. One of those that happened to be asked for is none.
            if pairs and all(pair in stated for pair in pairs):
                kg = [cell for pair in pairs if isinstance(cell := stated[pair], float)]
                yield (code, column), _in_unit(kg, column.kg_per_unit) if kg else stated[pairs[0]]
        if code in reported.vehicle_km:
            yield (code, MILEAGE), _in_unit([reported.vehicle_km[code]], 1e6)


def _in_unit(amounts: list[float], worth: float) -> float:
    """Round off the last bit, so that a figure comes back from kg as its file had it."""
    return float(f"{math.fsum(amounts) / worth:.15g}")


def _left_out_notes(source: Input, series: list[Reported]) -> list[str]:
    """Name what a file of totals has, and Annex I's two rows have no place for."""
    in_annex = {name for column in POLLUTANTS for name in column.names}
    given = [name for each in series for name, kg in each.by_source.items() if not math.isnan(kg)]
    others = [name.source for name in given if name.source and not code_of(name.source)]
    others += [str(each) for name in given if (each := Name(*name[:2])) not in in_annex]
    note = (
        f"Left out of {source.name}: {listing(dict.fromkeys(others), 8)}. The rows of Annex I "
        "hold wear only, as PM2.5, PM10 and TSP, and as BC, metals and PAHs in TSP."
    )
    return [note] * bool(others)
