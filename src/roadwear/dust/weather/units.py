"""The units that weather comes in, and what a header says of its own."""

import re
import unicodedata
from typing import NamedTuple

from roadwear.tables.numbers import KMH_PER_MPH

_IN_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")


class Unit(NamedTuple):
    """A value in this unit is `factor` × (value − `zero`) in its field's own."""

    name: str
    factor: float = 1.0
    zero: float = 0.0
    also: str = ""  # other spellings, as `_bare` leaves them


_WATER = (
    Unit("mm", also="mmh mmhr kgm2 lm2"),
    Unit("inch", 25.4, also="in inches"),
    Unit("m", 1000, also="metres meters"),
)
# Open-Meteo's snowfall is a depth, of which 7 cm are 10 mm of water.
_FRESH_SNOW = (Unit("cm_snow", 10 / 7), Unit("inch_snow", 25.4 / 7))
# The first unit of each field is its own.
UNITS = {
    "temperature_c": (
        Unit("celsius", also="c degc oc"),
        Unit("kelvin", 1, 273.15, "k degk"),
        Unit("fahrenheit", 5 / 9, 32, "f degf of"),
    ),
    "rh_percent": (Unit("percent", also="% pct"), Unit("fraction", 100)),
    "wind_ms": (
        Unit("m/s", also="mpers ms1 mps"),
        Unit("km/h", 1 / 3.6, also="kph kmhr"),
        Unit("knots", 1852 / 3600, also="kn kt kts knot"),
        Unit("mph", KMH_PER_MPH / 3.6),
    ),
    "rain_mm": _WATER,
    "snow_mm": (*_WATER, *_FRESH_SNOW),
    "radiation_wm2": (
        Unit("W/m2", also="whm2 wm"),
        Unit("kW/m2", 1000, also="kwhm2"),
        Unit("J/m2", 1 / 3600),
        Unit("kJ/m2", 1000 / 3600),
        Unit("J/cm2", 10_000 / 3600),
        Unit("MJ/m2", 1_000_000 / 3600),
    ),
    "cloud": (
        Unit("fraction"),
        Unit("percent", 0.01, also="% pct"),
        Unit("oktas", 1 / 8, also="okta octas octa eighths"),
        Unit("tenths", 0.1),
    ),
}


def unit_named(field: str, name: str) -> Unit | None:
    """Return a field's unit in any spelling.

    >>> unit_named("radiation_wm2", "J/cm²").name, unit_named("wind_ms", "mp/h").name
    ('J/cm2', 'mph')
    """
    fitting = (u for u in UNITS[field] if _bare(name) in (_bare(u.name), *u.also.split()))
    return next(fitting, None)


def name_and_unit(header: str) -> tuple[str, str]:
    """Split a header from the brackets at its end.

    >>> name_and_unit("wind_speed_10m (km/h)"), name_and_unit("wind")
    (('wind_speed_10m', 'km/h'), ('wind', ''))
    """
    found = _IN_BRACKETS.fullmatch(header.strip())
    return (found[1], found[2]) if found else (header, "")


def _bare(name: str) -> str:
    return re.sub(r"[^a-z0-9%]", "", unicodedata.normalize("NFKC", name).lower())
