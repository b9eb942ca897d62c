"""The column `country` of a table, however its cells are spelt."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from roadwear.errors import InputError
from roadwear.names import plain
from roadwear.tables.reading import Table
from roadwear.text import listing

OTHER_SPELLINGS = {"UK": "GB", "EL": "GR"}  # the European Union's codes


def country_key(label: str) -> str:
    """Return what all spellings of a country's code or name have in common.

    >>> country_key("de"), country_key("UK"), country_key("276.0")
    ('DE', 'GB', '276')
    """
    key = re.sub(r"[.,]0+$", "", plain(label)).upper()
    return OTHER_SPELLINGS.get(key, key)


def countries_in(table: Table) -> NDArray[np.str_] | None:
    """Return each row's country as it is first spelt, or None if the table names none.

    Blanks belong to the only country, and are refused among several.
    """
    cells = table.text("country") if "country" in table else []
    keys = {cell: country_key(cell) for cell in dict.fromkeys(cells) if cell}
    labels = {key: cell for cell, key in reversed(keys.items())}
    if len(labels) < 2:
        return np.full(len(table), next(iter(labels.values()))) if labels else None
    remedy = "Name it in every row, as the table has several."
    table.refuse(np.array(cells) == "", "country", "is blank", remedy)
    return np.array([labels[keys[cell]] for cell in cells])


def chosen_country(where: object, labels: Iterable[str], wanted: str | None) -> str:
    """Return the label that `--country` means. It may be left out where there is only one."""
    by_key = {country_key(label): label for label in sorted(set(labels))}
    known = listing(by_key.values())
    if wanted is None:
        if len(by_key) > 1:
            raise InputError(f"{where} has the countries {known}. Choose one with --country.")
        return next(iter(by_key.values()))
    if country_key(wanted) not in by_key:
        raise InputError(f"{where} has no rows for {wanted}. Set --country to {known}.")
    return by_key[country_key(wanted)]
