"""The one naming scheme, `[species_]size[_source]`, and the vehicle classes."""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from roadwear.errors import InputError, unknown
from roadwear.text import listing

LIGHT, HEAVY = ("two_wheeler", "car", "lcv"), ("truck", "bus")
CLASSES = (*LIGHT, *HEAVY)
VEHICLE_GROUPS = {"light": LIGHT, "heavy": HEAVY}

SIZES = ("TSP", "PM10", "PM2_5", "PM1", "PM0_1")
WORN = "worn"
WEAR_SOURCES = ("tyre", "brake", "road")
BURNT_SOURCES = ("fuel", "oil")
STUDS = "studs"  # the road that studded tyres wear off, in a run with weather
SOURCES = (*WEAR_SOURCES, STUDS, "resuspension", *BURNT_SOURCES)
JOINT_SOURCE = "tyre_brake"  # Tier 1 does not tell the two apart
ANY_TIER_SOURCES = (JOINT_SOURCE, *SOURCES)
# What the user adds: particles of exhaust, and names that stand alone, such as NOx.
EXHAUST, OWN = "exhaust", "own"
EVERY_SOURCE = (*ANY_TIER_SOURCES, EXHAUST, OWN)
ALL_VEHICLES = "all"  # own emissions are not divided among vehicles
SOURCES_OF_CODE = {"1A3bvi": ("tyre", "brake"), "1A3bvii": ("road",)}  # by NFR code
_COUNTS_AS = {JOINT_SOURCE: "tyre", STUDS: "road"}
REPORTED_SOURCES = (*WEAR_SOURCES, STUDS)  # those of Tier 2 that a code covers

MASS = "PM"  # the species of the particles themselves
NUMBER, NUMBER_SIZE = "PN", "PN10"
METALS = ("As", "Cd", "Cr", "Cu", "Hg", "Ni", "Pb", "Se", "Zn")
PAHS = ("BaP", "BbF", "BkF", "IcdP")
_OTHER_ELEMENTS = "Ag Al Ba Br Ca Cl Co Fe K Li Mg Mn Mo Na P Rb S Sb Si Sn Sr Ti V"
SPECIES = (*METALS, *_OTHER_ELEMENTS.split(), "BC", "OC", "Chloride", "NH4", "NO3", "SO4", *PAHS)
GROUPS = ("metals", "all")
_GASES = ("NOX", "NO2", "NO", "CO", "CO2", "SO2", "SOX", "NH3", "VOC", "NMVOC", "CH4", "N2O", "HC")

_SIZE = "|".join((*SIZES, WORN, NUMBER_SIZE))
_NAME = re.compile(rf"(?:([A-Za-z0-9]+)_)?({_SIZE})(?:_([a-z_]+))?")


class Name(NamedTuple):
    """One output quantity. With no source it is the sum of all that are estimated.

    An own emission that stands alone, such as NOx, is a species with no size.
    """

    species: str
    size: str
    source: str = ""

    def __str__(self) -> str:
        species = "" if self.species in (MASS, NUMBER) else self.species
        return "_".join(word for word in (species, self.size, self.source) if word)

    @property
    def unit(self) -> str:
        """The unit of a year's emission."""
        return "particles" if self.species == NUMBER else "kg"

    @property
    def quantity(self) -> str:
        """The species and size in words, such as "Cu in PM10"."""
        species = "" if self.species in (MASS, NUMBER) else self.species
        return " in ".join(word for word in (species, self.size) if word)

    @property
    def row_label(self) -> str:
        """The name in a table whose unit is kg unless a row says otherwise."""
        return str(self) if self.unit == "kg" else f"{self} ({self.unit})"


USUAL_NAME = Name(MASS, "PM10")  # what a command takes if it needs one name and gets none


def parse_name(text: str) -> Name:
    """Split an output name into its parts. `PM2.5` is read as `PM2_5`.

    >>> parse_name("Cu_PM2.5_brake")
    Name(species='Cu', size='PM2_5', source='brake')
    """
    match = _NAME.fullmatch(text.strip().replace(".", "_"))
    if match is None:
        if text.strip().upper() in _GASES:
            raise InputError(
                f"{text} is not worn off, and roadwear does not compute exhaust. To carry your "
                f"own figures, run with --add {text}=COLUMN:UNIT."
            )
        like = filter(None, [known_name(text)])
        valid = (*SIZES, WORN, NUMBER_SIZE, *GROUPS, *SPECIES, *map(str, like))
        error = unknown("pollutant", text, valid)
        raise InputError(f"{error} A full name is [species_]size[_source], like Cu_PM10_brake.")
    species, size, source = match.groups("")
    if species == "EC":
        raise InputError("Unknown species 'EC': elemental carbon is named BC. Write that.")
    if species and (species not in SPECIES or size == NUMBER_SIZE):
        raise unknown("species", species, SPECIES, where=text)
    if source and source not in (*ANY_TIER_SOURCES, EXHAUST):
        raise unknown("source", source, (*SOURCES, EXHAUST), where=text)
    return Name(NUMBER if size == NUMBER_SIZE else species or MASS, size, source)


def can_have(name: Name, source: str) -> bool:
    """Say whether a source could emit a name. Where it could not, a table has no "NE" either."""
    return (source == OWN) == (not name.size)


def code_of(source: str) -> str | None:
    """Return the NFR code that a source counts in, if any does.

    >>> code_of("studs"), code_of("tyre_brake"), code_of("resuspension")
    ('1A3bvii', '1A3bvi', None)
    """
    source = _COUNTS_AS.get(source, source)
    return next((code for code, own in SOURCES_OF_CODE.items() if source in own), None)


def sums_of(names: Iterable[Name]) -> list[Name]:
    """Return each species and size among some names once, without a source."""
    return list(dict.fromkeys(name._replace(source="") for name in names))


def widest(names: Sequence[Name]) -> list[Name]:
    """Return the sums, and the single sources whose sum is not among the names.

    >>> list(map(str, widest(list(map(parse_name, ["PM10", "PM10_tyre", "TSP_road"])))))
    ['PM10', 'TSP_road']
    """
    sums = {name for name in names if not name.source}
    return [name for name in names if name in sums or name._replace(source="") not in sums]


def leading_name(names: Sequence[Name]) -> Name:
    """Return PM10 if it is among the names, or else the first."""
    return USUAL_NAME if USUAL_NAME in names else names[0]


def only_name(request: str, names: Sequence[Name]) -> Name:
    """Return the first of the names that a request stands for, if all are one species and size."""
    if len(sums := sums_of(names)) > 1:
        raise InputError(f"{request} stands for several names. Choose one: {listing(sums, 12)}.")
    return names[0]


def known_name(text: str) -> Name | None:
    """Return the name that a text means, whatever its letter case and its way to write 2.5.

    >>> known_name("bc_PM25_Exhaust"), known_name("NOx")
    (Name(species='BC', size='PM2_5', source='exhaust'), None)
    """
    return _by_loose_spelling().get(_loosely(text))


@cache
def _by_loose_spelling() -> dict[str, Name]:
    pairs = [*product((MASS, *SPECIES), (*SIZES, WORN)), (NUMBER, NUMBER_SIZE)]
    names = (Name(*pair, source) for pair in pairs for source in ("", *ANY_TIER_SOURCES, EXHAUST))
    return {_loosely(str(name)): name for name in names}


def _loosely(text: str) -> str:
    return re.sub(r"[\s_.,-]", "", text.lower())


def group_of(vehicle_class: str) -> str:
    """Return `light` or `heavy`."""
    return "heavy" if vehicle_class in HEAVY else "light"


def plain(label: object) -> str:
    """Reduce a column header to the spelling of field names: lower case with underscores.

    >>> plain(" Speed  KMH "), plain("hdv-share")
    ('speed_kmh', 'hdv_share')
    """
    return re.sub(r"[\s_-]+", "_", str(label).strip().lower())
