"""The user's own emissions on a batch of links: read, checked and held against the traffic."""

import re
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

import numpy as np

from roadwear.arrays import Floats, ratio
from roadwear.emissions.own import COLUMN_START, Own, exhaust_sizes, finer_sizes, g_per_km_day
from roadwear.emissions.rate_units import G_KM_S, G_VEHICLE_KM, kg_per_year
from roadwear.names import EXHAUST, MASS, SIZES, Name
from roadwear.network.findings import Findings
from roadwear.network.values import FieldReader
from roadwear.tables.packaged import packaged_numbers
from roadwear.text import listing

_RANGES = Path(__file__).parent / "data" / "own_rates.csv"
_STORED = re.compile(rf"{COLUMN_START}(\w+)_(g_km_s|g_vehicle_km)")
_ROUNDING = 1e-6  # sizes that are equal may have been saved as 32-bit floats, or in two units


def read_own_rates(
    reader: FieldReader, own: Sequence[Own], length_km: Floats, aadt: Floats, days: int
) -> dict[str, Floats]:
    """Return each own emission in its stored unit, by its column in the links file."""
    rates = {}
    for each in own:
        field = str(each.name)
        rate = reader.required(field, reader.given(field))
        if each.unit != each.stored_unit:
            has_no_length = length_km == 0
            is_lost = has_no_length & (rate > 0) & (each.unit == "kg/year")
            reader.reject(is_lost, field, "is on a link of no length", "Give the link a length.")
            km = np.where(has_no_length, 1, length_km)
            given, stored = (kg_per_year(x, km, aadt, days) for x in (each.unit, each.stored_unit))
            rate = rate * given / stored
        rates[each.column] = rate
    grams = {each: g_per_km_day(each, rates, aadt) for each in own}
    _check_exhaust(reader, grams)
    for each in own:
        _remark_on_level(each, grams[each], aadt, reader.findings)
    return rates


def unused_rates(columns: Iterable[str], used: Collection[str]) -> list[str]:
    """Warn of the stored rates of an earlier result, whose links file is now the network."""
    found = (_STORED.fullmatch(name) for name in columns if name not in used)
    flags = [
        f"--add {each[1]}={each[0]}:{G_VEHICLE_KM if 'vehicle' in each[2] else G_KM_S}"
        for each in found
        if each
    ]
    warning = f"The links have own emissions that this run leaves out. Give {' '.join(flags)}."
    return [warning] * bool(flags)


def _check_exhaust(reader: FieldReader, grams: dict[Own, Floats]) -> None:
    """Reject a part that is more than its whole."""

    def reject(parts: list[Own], whole: Own, reason: str) -> None:
        is_above = sum(grams[part] for part in parts) > grams[whole] * (1 + _ROUNDING)
        remedy = "Check the columns and their units."
        reader.reject(is_above, str(parts[-1].name), f"{reason}, which includes it,", remedy)

    for coarse, fine in finer_sizes([*grams]).items():
        reject([fine], coarse, f"is above {coarse.name}")
    givers = exhaust_sizes([*grams])
    for size in SIZES:
        parts = [x for name, x in givers.items() if name.size == size and name.species != MASS]
        if parts and (whole := givers.get(Name(MASS, size, EXHAUST))):
            others = f"with {listing(x.name for x in parts[:-1])} " if parts[:-1] else ""
            reject(parts, whole, f"{others}is above {whole.name}")
    bands = {
        name.species: grams[giver] - grams[givers[name._replace(size="PM2_5")]]
        for name, giver in givers.items()
        if name.size == "PM10"
    }
    if (mass := bands.pop(MASS, None)) is not None and bands:
        whole = givers[Name(MASS, "PM10", EXHAUST)]
        is_above = sum(bands.values()) - mass > _ROUNDING * grams[whole]
        reason = f"has less between PM2.5 and PM10 than its species {listing(bands)} have"
        remedy = "Give the mass in both sizes, or its species in one."
        reader.reject(is_above, str(whole.name), reason, remedy)


def _remark_on_level(own: Own, g_km_day: Floats, aadt: Floats, findings: Findings) -> None:
    """Warn of rates that no fleet has, as when the unit is wrong by a thousand."""
    lowest, highest = _range_of(own.name)
    g_vehicle_km = ratio(g_km_day, aadt)
    doubt = f"which no traffic emits, so its unit may not be {own.unit}"
    for marked, text in (
        (g_vehicle_km > highest, f"is above {highest:,g} {G_VEHICLE_KM}, {doubt}"),
        ((g_vehicle_km < lowest) & (g_km_day > 0), f"is below {_plain(lowest)}, {doubt}"),
        ((aadt == 0) & (g_km_day > 0), "is above zero on links without traffic"),
    ):
        findings.remark(marked, "warning", f"{own.name} {text}")


def _plain(g_vehicle_km: float) -> str:
    return f"{np.format_float_positional(g_vehicle_km, trim='-')} {G_VEHICLE_KM}"


def _range_of(name: Name) -> tuple[float, float]:
    lowest, highest = (
        {key.lower(): value for key, value in packaged_numbers(_RANGES, "name", column).items()}
        for column in ("lowest_g_vehicle_km", "highest_g_vehicle_km")
    )
    if name.source == EXHAUST:  # a species or a finer size may be any small part of the mass
        is_whole = name.species == MASS and name.size != SIZES[-1]
        return lowest["pm"] * is_whole, highest["pm"]
    key = next((word for word in name.species.lower().split("_") if word in lowest), "other")
    return lowest[key], highest[key]
