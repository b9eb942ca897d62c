"""The packaged factor sets."""

import csv
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from roadwear.emissions.factor_set import Factor, FactorSet
from roadwear.emissions.layers import overlay
from roadwear.emissions.parameters import in_standard_unit
from roadwear.errors import unknown

DATA = Path(__file__).parent / "data"
# A set is the table data/NAME.csv and its line here. A name is in lower case, with no full stop.
SETS = {
    "emep2023": "EMEP/EEA Guidebook 2023 (2025 update), by powertrain and segment",
    "emep2013": "EMEP/EEA Guidebook 2013",
    "dk2010": "Denmark: tyre wear rates, and metals from wear, fuel and oil (NERI report 780)",
    "de-iir": "Germany: road abrasion and its metals; tyres and brakes from emep2023",
    "ch2004": "Switzerland: emep2023 plus resuspension by traffic situation (Gehrig et al. 2004)",
}


@cache
def load_factors(name: str) -> FactorSet:
    """Return a packaged set.

    >>> load_factors("emep2013").value("tsp", "brake", "car")
    0.0075
    """
    if name not in SETS:
        raise unknown("factor set", name, SETS)
    rows = [in_standard_unit(row) for row in printed_rows(name)]
    inherited = [row for base in rows if base.parameter == "base" for row in _inherited(base)]
    return overlay(name, inherited, [row for row in rows if row.parameter != "base"])


def printed_rows(name: str) -> list[Factor]:
    """Return the rows of one packaged table, with the values and units of the publication."""
    with (DATA / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    return [
        Factor._make([*row[:4], *(float(cell or "nan") for cell in row[4:7]), *row[7:]])
        for row in rows
    ]


def sets_that(test: Callable[[FactorSet], object]) -> list[str]:
    """Return the names of the packaged sets that pass a test, for a message."""
    return [name for name in SETS if test(load_factors(name))]


def _inherited(base: Factor) -> Iterator[Factor]:
    """Yield what a `base` row takes from another set. Its item is `SET` or `SET:PARAMETER`."""
    name, _, parameter = base.item.partition(":")
    for row in load_factors(name).rows:
        if base.source in ("", row.source) and parameter in ("", row.parameter):
            yield row
