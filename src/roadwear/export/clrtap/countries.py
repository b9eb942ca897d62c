"""The year's wear by country and cell, for the formats of the Air Convention."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from roadwear.arrays import Floats, Ints
from roadwear.emissions.emit import emit
from roadwear.errors import InputError, layer_chosen_by, unknown
from roadwear.export.clrtap.remainder_countries import shares_by_area
from roadwear.export.clrtap.settings import BordersSettings, CountrySettings
from roadwear.export.gridded import grouped
from roadwear.export.receipt import Receipt, outside_note
from roadwear.export.requirements import require_agreement
from roadwear.export.species import sizes_of
from roadwear.files.paths import Input
from roadwear.geometry.zones import Zones, cut_at_borders, stretch_wkb
from roadwear.gis.polygons import read_polygons
from roadwear.gridding.cells import Cells, CellSum
from roadwear.gridding.cutting import share_out
from roadwear.names import MASS, REPORTED_SOURCES, Name, plain
from roadwear.network.links import Links
from roadwear.result.data import ResultData
from roadwear.tables.countries import OTHER_SPELLINGS
from roadwear.text import figure, listing, percent

NO_COUNTRY = "N/A"
IDLE_WITHOUT_COUNTRIES = dict.fromkeys(("countries_layer", "country_column"), "without --countries")
# The countries of Europe and its neighbours in the EMEP model's list, which also has regions.
_EMEP_CODES = (
    "AL AM AT AZ BA BE BG BY CA CH CY CZ DE DK EE ES FI FR GB GE GL GR HR HU IE IS IT KG KZ LI LT "
    "LU LV MC MD ME MK MT NL NO PL PT RO RS RU SE SI SK TR UA US"
)
_CODE = re.compile(r"[A-Z][A-Z0-9]{1,9}")
_CODE_COLUMNS = ("iso2", "iso_a2", "country_code", "cntr_id", "cntr_code", "code", "iso", "country")
_MOST_OVERLAP = 0.01


class Borders(NamedTuple):
    """The polygons of `--countries`. A country is its place in `names`; one more is none."""

    path: Input
    column: str
    names: list[str]
    zones: Zones
    country_of_zone: Ints

    def code(self, country: int) -> str:
        """Only a country that emits needs a code: maps of the world have -99 for some lands."""
        if country == len(self.names):
            return NO_COUNTRY
        return _code(self.names[country], f"{self.path}, column {self.column}")


def country_of_run(result: ResultData) -> str | None:
    """Return the code that the table of the remainder states, if it states a code."""
    code = _spelt(result.run.remainder.country or "") if result.run.remainder else ""
    return code if code in _EMEP_CODES.split() else None


def cells_by_country(
    result: ResultData, settings: CountrySettings, receipt: Receipt
) -> dict[str, Cells]:
    """Return each country's carriers. Roads in no polygon are under `NO_COUNTRY`."""
    if settings.country and settings.countries:
        raise InputError("Give --country for all roads or --countries to split them, not both.")
    if settings.countries is None:
        known = country_of_run(result)
        code = _code(settings.country, "--country") if settings.country else known or NO_COUNTRY
        if known and code != known:
            receipt.warnings.append(
                f"The run's mileage is that of {known}, but is written as {code}. Check --country."
            )
        by_country = {code: result.cells}
        receipt.idle |= IDLE_WITHOUT_COUNTRIES
    else:
        by_country = _split(result, read_borders(settings, receipt), receipt)
    if unchecked := [code for code in by_country if code not in (*_EMEP_CODES.split(), NO_COUNTRY)]:
        receipt.warnings.append(
            f"Check that EMEP's list of countries has {listing(unchecked)}: its tools skip a code "
            "that they do not know. Most are the two letters of ISO 3166, such as DE."
        )
    return by_country


def finish_receipt(
    receipt: Receipt,
    result: ResultData,
    weights: Mapping[str, Floats],
    written: Mapping[str, float],
) -> None:
    """Add the masses, and what a reader of these formats must know."""
    carriers = result.cells.values.sum(axis=1)
    receipt.mass = {name: (written[name], float(row @ carriers)) for name, row in weights.items()}
    if others := [
        s for s in result.model.sources_of(Name(MASS, "PM10")) if s not in REPORTED_SOURCES
    ]:
        receipt.notes.append(f"Both columns are without {listing(others)}, which is not reported.")
    receipt.notes += outside_note(result)
    receipt.warnings.append(
        "Sector F of the EMEP and CAMS inventories already includes tyre, brake and road wear. "
        "Take theirs out where you add this, or it counts twice."
    )


def read_borders(settings: BordersSettings, receipt: Receipt) -> Borders:
    """Read the polygons of `--countries`."""
    path = settings.countries
    assert path is not None
    with layer_chosen_by("--countries-layer"):
        frame = read_polygons(path, "countries", settings.countries_layer)
    receipt.warnings.extend(frame.attrs["warnings"])
    column = _code_column(frame, path, settings.country_column)
    texts = frame[column].astype(object).where(frame[column].notna(), "").astype(str)
    codes = list(map(_spelt, texts))
    names = list(dict.fromkeys(codes))
    country_of_zone = np.array(list(map(names.index, codes)))
    return Borders(path, column, names, Zones.from_frame(frame), country_of_zone)


def remainder_by_country(
    result: ResultData, borders: Borders, receipt: Receipt
) -> Iterator[tuple[str, Cells, float]]:
    """Yield each country's shares of the remainder: in cells, and outside the grid."""
    remainder, shares = result.run.remainder, result.remainder_shares
    if remainder is None or shares is None:
        return
    cells = Cells(result.cells.keys[shares > 0], shares[None, shares > 0])
    if (named := _spelt(remainder.country or "")) and named in borders.names:
        receipt.notes.append(f"All of the remainder is of {named}, as its table says.")
        yield borders.code(borders.names.index(named)), cells, remainder.share_outside
        return
    count, grid = len(borders.names), result.grid_definition
    parts = shares_by_area(cells, grid, borders.zones, borders.country_of_zone, count)
    found = []
    for country, own in enumerate(parts):
        outside = remainder.share_outside * (country == count)
        if share := own.values.sum() + outside:
            found.append(f"{borders.code(country)} {percent(share)}")
            yield borders.code(country), own, outside
    receipt.warnings += [
        f"The remainder is divided among the countries by their area in each cell: "
        f"{listing(found)}. To give it all to one, run again with that code in a column country "
        f"of {remainder.source}."
    ] * (len(found) > 1)


def links_by_country(
    result: ResultData, borders: Borders, receipt: Receipt
) -> Iterator[tuple[str, Links, Floats]]:
    """Cut the links at the borders, and yield batches of one country with their `emit` parts."""
    path, _, names, zones, country_of_zone = borders
    model = result.model
    pm10 = model.weights(Name(MASS, "PM10")) * np.isin(model.carrier_sources, REPORTED_SOURCES)
    total, contested_kg, is_placed = np.zeros(len(pm10)), 0.0, False
    for whole in result.link_batches():
        links, country, contested = _in_countries(whole, zones, country_of_zone, len(names))
        parts = emit(model, links.traffic, links.length_km * result.run.days)
        total += model.carriers(parts.sum(axis=1))
        contested_kg += float(pm10 @ model.carriers(parts[:, contested].sum(axis=1)))
        for number, chosen, own in grouped(links, country):
            is_placed |= number < len(names)
            yield borders.code(number), own, parts[:, chosen]
    if not is_placed:
        raise InputError(f"{path}: no road lies in any of its polygons. Check the file's CRS.")
    if contested_kg:
        share = contested_kg / float(pm10 @ total)
        fault = f"{path}: {percent(share)} of PM10 lies where countries overlap."
        if share > _MOST_OVERLAP:
            raise InputError(f"{fault} Give polygons that do not.")
        receipt.warnings.append(f"{fault} It goes to the first of them in the file.")


def _spelt(text: str) -> str:
    code = text.strip().upper()
    return OTHER_SPELLINGS.get(code, code)


def _code(text: str, where: str) -> str:
    if not _CODE.fullmatch(_spelt(text)):
        raise InputError(f"{where}: {text!r} is not a country code. Write one such as DE or GB.")
    return _spelt(text)


def _split(result: ResultData, borders: Borders, receipt: Receipt) -> dict[str, Cells]:
    """Grid each country's links, so that a cell is shared by where its roads lie."""
    grid, sums = result.grid_definition, dict[str, CellSum]()
    for code, links, parts in links_by_country(result, borders, receipt):
        carriers = result.model.carriers(parts)
        cells, _ = share_out(links.track, links.drawn_m, carriers, grid)
        sums.setdefault(code, CellSum(grid, len(carriers))).add(cells)
    for code, spread, _ in remainder_by_country(result, borders, receipt):
        cells = Cells(spread.keys, np.outer(result.remainder_carriers, spread.values))
        sums.setdefault(code, CellSum(grid, len(cells.values))).add(cells)
    by_country = {code: total.cells() for code, total in sorted(sums.items())}
    totals = {code: cells.values.sum(axis=1) for code, cells in by_country.items()}
    require_agreement(result, np.sum(list(totals.values()), axis=0))
    pm10 = np.add(*sizes_of(result, sources=REPORTED_SOURCES))
    shares = [f"{code} {figure(float(pm10 @ total))}" for code, total in totals.items()]
    receipt.notes.append(f"PM10 in kg by country: {'; '.join(shares)}.")
    return {code: cells for code, cells in by_country.items() if len(cells.keys)}


def _in_countries(
    links: Links, zones: Zones, country_of_zone: Ints, nowhere: int
) -> tuple[Links, Ints, Ints]:
    """Return links cut at the borders, the country of each, and those that two countries claim."""
    stretches = cut_at_borders(links.track, [zones])
    stretch, zone = zones.containing(links.track, stretches)
    country = np.full(len(stretches.link), nowhere)
    np.minimum.at(country, stretch, country_of_zone[zone])
    contested = np.unique(stretch[country_of_zone[zone] != country[stretch]])
    if len(stretches.link) > len(links):
        links = links.in_parts(stretches.link, stretch_wkb(links.track, stretches))
    return links, country, contested


def _code_column(frame: Any, path: Input, wanted: str | None) -> str:
    columns = {plain(name): str(name) for name in frame.columns if name != frame.geometry.name}
    if wanted is not None:
        if plain(wanted) not in columns:
            raise unknown("column", wanted, columns.values(), where=str(path))
        return columns[plain(wanted)]
    for name in _CODE_COLUMNS:
        if name in columns:
            return columns[name]
    raise InputError(
        f"{path}: no column is named like a country code. Choose one with --country-column; "
        f"the file has {listing(columns.values()) or 'none'}."
    )
