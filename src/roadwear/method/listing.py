"""The text of `roadwear factors`, and a set as a file to edit."""

import math
import textwrap
from collections.abc import Mapping

from roadwear.emissions.factor_set import Factor, FactorSet
from roadwear.emissions.factors import SETS
from roadwear.emissions.layers import has_tier1, tier1_of
from roadwear.emissions.parameters import PARAMETERS
from roadwear.fleets.countries import countries
from roadwear.fleets.files import FLEETS
from roadwear.fleets.national import YEARS
from roadwear.method.choosing import Method, method_files
from roadwear.method.describe import citations, coverage, situation_table, vehicle_table
from roadwear.method.fleet_table import fleet_table
from roadwear.method.settings import ListingSettings
from roadwear.settings.loading import settings_from
from roadwear.settings.method import FleetSettings, MethodSettings
from roadwear.tables.outputs import new_csv
from roadwear.tables.writing import NOT_ESTIMATED, write_csv
from roadwear.text import aligned


def list_sets() -> str:
    """Return the packaged sets and fleets."""
    sets, fleets = ([list(pair) for pair in each.items()] for each in (SETS, FLEETS))
    lines = ["Factor sets, for --factors:", *_indented(aligned(sets, left=2))]
    lines += ["", f"A country's cars from {YEARS[0]} to {YEARS[-1]}, for --fleet with --year:"]
    lines += _indented([" ".join(countries())])
    lines += ["", "Other fleets, for --fleet:", *_indented(aligned(fleets, left=2))]
    last = "Both flags also take a file. For details, add a set's name, or --fleet and a fleet's."
    return "\n".join([*lines, "", last])


def describe(name: str | None, options: Mapping[str, object]) -> tuple[str, list[str]]:
    """Describe the fleet if one is named, and else the set. Return the text and any warnings."""
    place = settings_from(ListingSettings, options)
    given = {key: options.get(key) for key in FleetSettings.model_fields}
    method = Method(settings_from(MethodSettings, {**given, "factors": name}))
    if place.fleet is None:
        factors, fleet = method.in_year(place.year)
        return _describe_set(factors, method, place), list(fleet.doubts)
    table = fleet_table(method, every_year=bool(place.output))
    if place.output:
        with new_csv(place.output, place.overwrite, method_files(method.settings)) as draft:
            write_csv(draft, table.header, table.rows, nan=NOT_ESTIMATED)
        return f"Wrote {place.output}.", table.warnings
    return "\n".join([*table.lines(), *_sections({"Assumed": table.notes})]), table.warnings


def _describe_set(factors: FactorSet, method: Method, place: ListingSettings) -> str:
    """Return a set or a user's file in a few tables, and write its rows if asked to."""
    if output := place.output:
        with new_csv(output, place.overwrite, method_files(method.settings)) as draft:
            write_csv(draft, Factor._fields, _editable(factors))
        return f"Wrote {output}. For --factors, keep its base row and those that you change."

    burnt = ", and fuel and oil burnt," if factors.select("burnt") else ""
    lines = [SETS.get(factors.name, factors.name), ""]
    lines += [f"TSP{burnt} in g/km, before the speed correction:"]
    lines += _indented(aligned(vehicle_table(factors), left=2))
    if len(rows := situation_table(factors)) > 1:
        lines += ["", "Resuspension as PM10:", *_indented(aligned(rows, left=2))]
    if has_tier1(factors):
        rows = list(
            {row[1]: [row[1], *row[3:]] for row in vehicle_table(tier1_of(factors))}.values()
        )
        lines += ["", "Tier 1, TSP in g/km:", *_indented(aligned(rows))]
    notes = [row.reference for row in (*factors.select("note"), *factors.select("doubt"))]
    for row in factors.select("studded"):
        if not math.isnan(row.low):
            notes.append(
                f"For --studded-multiplier, the Guidebook gives {row.low:g} to {row.high:g}."
            )
    works = citations(row for row in factors.rows if not math.isnan(row.value))
    sections = {"Estimated": coverage(factors), "Notes": notes, "From": sorted(works)}
    return "\n".join(lines + _sections(sections))


def _sections(sections: Mapping[str, list[str]]) -> list[str]:
    lines = []
    for heading, texts in sections.items():
        wrapped = (
            line for text in texts for line in textwrap.wrap(text, 96, subsequent_indent="  ")
        )
        lines += ["", f"{heading}:", *_indented(list(wrapped))] if texts else []
    return lines


def _editable(factors: FactorSet) -> list[Factor]:
    base = factors.name.partition(" + ")[0]
    rows = [row for row in factors.rows if row.parameter in PARAMETERS]
    return [Factor("base", "", "", base, math.nan, math.nan, math.nan, "", ""), *rows]


def _indented(lines: list[str]) -> list[str]:
    return [f"  {line}" for line in lines]
