"""The countries whose cars can be followed through the years, from the packaged tables."""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

from roadwear.names import plain

DATA = Path(__file__).parent / "data" / "cars"


class Country(NamedTuple):
    """The ages of a country's cars, and what it has bought."""

    code: str
    name: str
    other_spelling: str
    in_eu: bool
    weibull_scale_years: float
    weibull_shape: float
    misfit: float  # the share of its cars to which the curve gives the wrong age
    sales_shares: dict[str, dict[int, float]]  # by drive, bev or phev, and year


def packaged_rows(name: str) -> list[dict[str, str]]:
    """Return the rows of one of the tables of cars."""
    with (DATA / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def countries() -> dict[str, Country]:
    """Return the countries by their code in ISO 3166."""
    sales: dict[str, dict[str, dict[int, float]]] = {}
    for row in packaged_rows("sales"):
        shares = {int(key): float(row[key]) / 100 for key in row if key.isdigit() and row[key]}
        sales.setdefault(row["code"], {})[row["drive"]] = shares
    return {
        row["code"]: Country(
            row["code"],
            row["name"],
            row["other_spelling"],
            row["in_eu"] == "yes",
            float(row["weibull_scale_years"]),
            float(row["weibull_shape"]),
            float(row["misfit"]),
            sales[row["code"]],
        )
        for row in packaged_rows("countries")
    }


def find_country(text: str) -> Country | None:
    """Return the country that a code or an English name stands for, in any letter case.

    >>> find_country("uk").code, find_country("Germany").code, find_country("MT")
    ('GB', 'DE', None)
    """
    for each in countries().values():
        if text.strip() and plain(text) in map(plain, (each.code, each.name, each.other_spelling)):
            return each
    return None
