"""What a format needs of a run, and the command that would give it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from roadwear.arrays import Floats
from roadwear.errors import InputError
from roadwear.names import MASS, Name
from roadwear.result.data import ResultData

_AGREEMENT = 1e-7


def require_run(
    result: ResultData,
    format: str,
    needs: Mapping[str, Any],
    sizes: Sequence[str] = ("PM10", "PM2_5"),
) -> None:
    """Refuse a result that lacks something, with the one command that mends all of it.

    `needs` maps the options to change to pairs of what is needed and the option's new value.
    The `sizes` must be among the run's names.
    """
    wanted = dict(needs)
    if absent := [size for size in sizes if Name(MASS, size) not in result.names]:
        pollutants = ",".join([*result.run.settings.pollutants, *absent])
        wanted["pollutants"] = (" and ".join(absent), pollutants)
    if wanted:
        command = result.run_command(**{key: new for key, (_, new) in wanted.items()})
        reasons = "; ".join(reason for reason, _ in wanted.values())
        raise InputError(
            f"The format {format} needs what this result lacks: {reasons}. Run again: {command}"
        )


def require_agreement(result: ResultData, carriers: Floats) -> None:
    """Close the ledger of an export that grids the links again."""
    if not np.allclose(carriers, result.cells.values.sum(axis=1), rtol=_AGREEMENT, atol=0):
        raise InputError(
            f"The links of {result.folder or 'the result'}, gridded again, do not give the mass in "
            f"its cells. Run again: {result.run_command()}"
        )


def links_need(result: ResultData) -> dict[str, Any]:
    """Return what `require_run` takes if the run kept no links."""
    return {"links": ("the links", "parquet")} if result.read_links is None else {}


def domain_need(result: ResultData, whole: Any, reason: str, example: str) -> dict[str, Any]:
    """Return what `require_run` takes unless the grid is a model's domain of the shape `whole`."""
    grid, had_extent = result.grid_definition, result.run.settings.extent is not None
    needs = {} if whole else {"grid": (f"{reason}, not {grid.name}", example)}
    is_part = had_extent and whole != grid.shape
    return needs | ({"extent": ("the whole domain", "full")} if is_part else {})


def emep_grid_need(result: ResultData, reason: str) -> dict[str, Any]:
    """Return what `require_run` takes to ask for the EMEP grid."""
    needs = {"grid": (f"{reason}, not {result.grid_definition.name}", "emep")}
    had_extent = result.run.settings.extent not in (None, "full")
    return needs | ({"extent": ("an extent on that grid", "full")} if had_extent else {})
