"""A factor set as tables of text, for `roadwear factors`."""

import math
import re
from collections.abc import Iterable

from roadwear.emissions.corrections import reference_g_per_km
from roadwear.emissions.factor_set import Factor, FactorSet
from roadwear.emissions.fleet import default_fleet
from roadwear.emissions.model import build_model
from roadwear.emissions.situations import remainder_g_per_km, situations
from roadwear.names import MASS, NUMBER, NUMBER_SIZE, SPECIES, Name
from roadwear.tables.writing import NOT_ESTIMATED
from roadwear.text import listing

_PLACE_IN_A_WORK = re.compile(r",\s*(?=(?:tables?|equations?|sections?|annex|page|p\.)\s)", re.I)


def vehicle_table(factors: FactorSet) -> list[list[str]]:
    """Return each type's class, default share of it and g/km, under a header."""
    shares = default_fleet(factors).type_shares
    rows = [["vehicle", "class", "default share", *factors.sources]]
    for vehicle, vehicle_class in factors.vehicles.items():
        rates = [_rate(factors, source, vehicle) for source in factors.sources]
        share = f"{shares[vehicle]:.3g}" if vehicle in shares else ""
        rows.append([vehicle, vehicle_class, share, *rates])
    return rows


def situation_table(factors: FactorSet) -> list[list[str]]:
    """Return each traffic situation with its speeds and its resuspension, under a header."""
    words = {row.item: row.reference for row in factors.select("description")}
    light, heavy = (factors.types_in(name)[0] for name in ("car", "truck"))
    rows = [["traffic_situation", "", "km/h", "light g/km", "heavy g/km"]]
    for name in situations(factors):
        speeds = [
            factors.value("site_speed", "resuspension", each, name) for each in (light, heavy)
        ]
        rates = [remainder_g_per_km(factors, "resuspension", each, name) for each in (light, heavy)]
        speed = "/".join(map(_number, speeds))
        rows.append([name, words.get(name, ""), speed, *map(_number, rates)])
    return rows


def coverage(factors: FactorSet) -> list[str]:
    """Say which sizes and species each source has."""
    model = build_model(factors, default_fleet(factors), True, factors.vehicles)
    lines = []
    for source in factors.sources:
        pairs = [pair for pair in model.multipliers if model.sources_of(Name(*pair, source))]
        sizes = dict.fromkeys(size for species, size in pairs if species != NUMBER)
        species = [each for each in SPECIES if (each, "TSP") in pairs]
        text = f"{source}: {listing(sizes)}"
        text += f", {NUMBER_SIZE}" if (NUMBER, NUMBER_SIZE) in pairs else ""
        text += "" if (MASS, "TSP") in pairs else " (species only, no mass)"
        lines.append(f"{text}; {' '.join(species) or 'no species'}")
    return lines


def citations(rows: Iterable[Factor]) -> dict[str, list[str]]:
    """Gather the tables and equations that are cited under their publication."""
    works: dict[str, list[str]] = {}
    for reference in dict.fromkeys(row.reference for row in rows if row.reference):
        if reference.startswith("Our "):  # the reason for one factor, which says nothing alone
            continue
        work, *place = _PLACE_IN_A_WORK.split(reference, maxsplit=1)
        works.setdefault(work, []).extend(place)
    return {work: sorted(places, key=_in_reading_order) for work, places in works.items()}


def _in_reading_order(place: str) -> str:
    return re.sub(r"\d+", lambda number: number[0].zfill(4), place)


def _rate(factors: FactorSet, source: str, vehicle: str) -> str:
    if factors.rate_parameter(source, vehicle) == "measured":
        return "see below"
    return _number(reference_g_per_km(factors, source, vehicle))


def _number(value: float) -> str:
    return NOT_ESTIMATED if math.isnan(value) else f"{value:.4g}"
