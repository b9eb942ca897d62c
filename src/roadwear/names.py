"""The one naming scheme, `[species_]size[_source]`, and the vehicle classes."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from roadwear.errors import InputError, unknown

LIGHT, HEAVY = ("two_wheeler", "car", "lcv"), ("truck", "bus")
CLASSES = (*LIGHT, *HEAVY)
VEHICLE_GROUPS = {"light": LIGHT, "heavy": HEAVY}

SIZES = ("TSP", "PM10", "PM2_5", "PM1", "PM0_1")
WORN = "worn"
WEAR_SOURCES = ("tyre", "brake", "road")
EXHAUST_SOURCES = ("fuel", "oil")
SOURCES = (*WEAR_SOURCES, "resuspension", *EXHAUST_SOURCES)
JOINT_SOURCE = "tyre_brake"  # Tier 1 does not tell the two apart
ANY_TIER_SOURCES = (JOINT_SOURCE, *SOURCES)
SOURCES_OF_CODE = {"1A3bvi": ("tyre", "brake"), "1A3bvii": ("road",)}  # by NFR code

MASS = "PM"  # the species of the particles themselves
NUMBER, NUMBER_SIZE = "PN", "PN10"
METALS = ("As", "Cd", "Cr", "Cu", "Hg", "Ni", "Pb", "Se", "Zn")
PAHS = ("BaP", "BbF", "BkF", "IcdP")
_OTHER_ELEMENTS = "Ag Al Ba Br Ca Cl Co Fe K Li Mg Mn Mo Na P Rb S Sb Si Sn Sr Ti V"
SPECIES = (*METALS, *_OTHER_ELEMENTS.split(), "BC", "OC", "Chloride", "NH4", "NO3", "SO4", *PAHS)
GROUPS = ("metals", "all")

_SIZE = "|".join((*SIZES, WORN, NUMBER_SIZE))
_NAME = re.compile(rf"(?:([A-Za-z0-9]+)_)?({_SIZE})(?:_([a-z_]+))?")


class Name(NamedTuple):
    """One output quantity. With no source it is the sum of all that are estimated."""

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
        return self.size if self.species in (MASS, NUMBER) else f"{self.species} in {self.size}"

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
        error = unknown("pollutant", text, (*SIZES, WORN, NUMBER_SIZE, *GROUPS, *_like(text)))
        raise InputError(f"{error} A full name is [species_]size[_source], like Cu_PM10_brake.")
    species, size, source = match.groups("")
    if species == "EC":
        raise InputError("Unknown species 'EC': elemental carbon is named BC. Write that.")
    if species and (species not in SPECIES or size == NUMBER_SIZE):
        raise unknown("species", species, SPECIES, where=text)
    if source and source not in ANY_TIER_SOURCES:
        raise unknown("source", source, SOURCES, where=text)
    return Name(NUMBER if size == NUMBER_SIZE else species or MASS, size, source)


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


def _like(text: str) -> tuple[str, ...]:
    """Return the species, and the full names that differ from `text` in letter case alone."""
    full = (
        str(Name(species, size, source))
        for species in (MASS, *SPECIES)
        for size in SIZES
        for source in ("", *SOURCES)
    )
    return (*SPECIES, *(name for name in full if name.lower() == text.lower()))


def group_of(vehicle_class: str) -> str:
    """Return `light` or `heavy`."""
    return "heavy" if vehicle_class in HEAVY else "light"


def plain(label: object) -> str:
    """Reduce a column header to the spelling of field names: lower case with underscores.

    >>> plain(" Speed  KMH "), plain("hdv-share")
    ('speed_kmh', 'hdv_share')
    """
    return re.sub(r"[\s_-]+", "_", str(label).strip().lower())
