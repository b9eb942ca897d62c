"""Which variables of a `wrfchemi` file take which mass, and on which domain."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from roadwear.arrays import Floats
from roadwear.errors import InputError
from roadwear.export.gridded import HOUR_S, Gridded
from roadwear.export.requirements import domain_need, links_need, require_run
from roadwear.export.species import (
    COARSE,
    FINE,
    inside_exhaust,
    sizes_of,
    speciate,
)
from roadwear.result.data import ResultData
from roadwear.text import listing

MARK = "ROADWEAR"  # the global attribute of a file that holds our wear
NO_VARIABLE = ""
_UG_PER_KG = 1e9


class Layout(NamedTuple):
    """The variables of an `emiss_opt`: by species, with the one for all other mass under ""."""

    fine: Mapping[str, str]
    coarse: Mapping[str, str]
    aitken: tuple[str, ...] = ()  # these stay zero, as wear is mostly larger

    @property
    def variables(self) -> frozenset[str]:
        """Those that can get mass."""
        return frozenset((*self.fine.values(), *self.coarse.values()))


_MODES = {"": "E_PM25J", "BC": "E_ECJ", "OC": "E_ORGJ"}
_AITKEN = ("E_PM25I", "E_ECI", "E_ORGI")
_COARSE_CARBON = {"BC": "E_ECC", "OC": "E_ORGC"}
LAYOUTS = {
    **dict.fromkeys((3, 10), Layout(_MODES, {"": "E_PM_10"}, _AITKEN)),
    4: Layout(_MODES, _COARSE_CARBON, _AITKEN),
    **dict.fromkeys(
        (6, 8, 11), Layout({"": "E_PM_25", "BC": "E_BC", "OC": "E_OC"}, {"": "E_PM_10"})
    ),
    **dict.fromkeys((14, 15), Layout(_MODES, {"": "E_PM10"} | _COARSE_CARBON, _AITKEN)),
}


class Placement(NamedTuple):
    """Weights by carrier for each size and variable. Mass with no variable is `NO_VARIABLE`."""

    by_size: dict[str, dict[str, Floats]]
    was_cut: bool

    @property
    def variables(self) -> dict[str, Floats]:
        """The weights of each variable."""
        return {name: row for rows in self.by_size.values() for name, row in rows.items() if name}


def layout_of(emiss_opt: int) -> Layout:
    """Return the variables that WRF-Chem reads under an `emiss_opt`."""
    if emiss_opt not in LAYOUTS:
        raise InputError(f"emiss_opt {emiss_opt} is not supported. Use {listing(sorted(LAYOUTS))}.")
    return LAYOUTS[emiss_opt]


def place(result: ResultData, layout: Layout, present: Collection[str]) -> Placement:
    """Divide the mass among those of a layout's variables that a file has."""
    by_size, was_cut = {}, False
    for index, (size, variables) in enumerate(((FINE, layout.fine), (COARSE, layout.coarse))):
        usable = {species: name for species, name in variables.items() if name in present}
        species = {name: sizes_of(result, each)[index] for each, name in usable.items() if each}
        mass, rest = sizes_of(result)[index], usable.get("", NO_VARIABLE)
        by_size[size], cut = speciate(mass, species, rest, inside_exhaust(result))
        was_cut |= cut
    return Placement(by_size, was_cut)


def ug_per_m2_s(gridded: Gridded, weights: Floats, hours: range) -> Floats:
    """Return the mean flux of some hours in each occupied cell, by its area on the ground."""
    mean_kg: Floats = gridded.kg(weights, hours).mean(axis=0)
    return mean_kg * (_UG_PER_KG / HOUR_S) / gridded.areas_m2


def kg_of(gridded: Gridded, flux: Floats, hours: range) -> float:
    """Undo `ug_per_m2_s`, for all cells together."""
    return float((flux * gridded.areas_m2).sum()) * HOUR_S * len(hours) / _UG_PER_KG


def domain_attributes(result: ResultData) -> dict[str, Any]:
    """Return the global attributes of the domain's own file, in WRF's 32-bit types."""
    grid = result.grid_definition
    stored, whole = grid.attributes.get("wrf"), None
    if stored is not None:
        sizes = (stored.get(f"{axis}_GRID_DIMENSION") for axis in ("SOUTH-NORTH", "WEST-EAST"))
        whole = tuple(n - 1 if n else m for n, m in zip(sizes, grid.shape, strict=True))
    is_trimmed = whole != grid.shape and result.run.settings.extent in (None, "full")
    if stored is not None and (grid.attributes["wrf_cropped"] or is_trimmed):
        # WRF-Chem would reset its own projection from the stale attributes.
        needs = {"grid": (f"a whole domain, and {grid.name} is cut from a larger one", "WRFINPUT")}
    else:
        needs = domain_need(result, whole, "the grid of a wrfinput or geo_em file", "WRFINPUT")
    require_run(result, "wrfchem", needs | links_need(result))
    assert stored is not None
    return {key: _narrow(value) for key, value in stored.items()}


def domain_number(attributes: Mapping[str, Any]) -> int:
    """Return the number in d01, d02 and so on."""
    return int(attributes.get("GRID_ID", attributes.get("grid_id", 1)))


def _narrow(value: Any) -> Any:
    array = np.asarray(value)
    kinds = {"i": np.int32, "f": np.float32}
    return array.astype(kinds[array.dtype.kind]) if array.dtype.kind in kinds else value
