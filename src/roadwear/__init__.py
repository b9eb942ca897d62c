"""Particles and metals that road traffic wears off tyres, brakes and asphalt.

Start with `run`. The published formulae are in `equations`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from roadwear.errors import (
    BalanceError,
    CancelledError,
    InputError,
    RoadwearError,
    RoadwearWarning,
)
from roadwear.version import __version__

if TYPE_CHECKING:
    from roadwear import equations
    from roadwear.comparison.base import Comparison
    from roadwear.comparison.compare import compare
    from roadwear.gridding.definitions import Grid
    from roadwear.hotspots.result import Hotspots
    from roadwear.inspection.result import Inspection
    from roadwear.mileage.inventory import inventory
    from roadwear.mileage.result import Inventory
    from roadwear.pipeline.inspect import inspect_network
    from roadwear.pipeline.rasterise import rasterise
    from roadwear.pipeline.result import Result, open_result
    from roadwear.pipeline.run import run
    from roadwear.prepare.network import Prepared, prepare_network
    from roadwear.roadside.verify import verify

__all__ = [
    "BalanceError",
    "CancelledError",
    "Comparison",
    "Grid",
    "Hotspots",
    "InputError",
    "Inspection",
    "Inventory",
    "Prepared",
    "Result",
    "RoadwearError",
    "RoadwearWarning",
    "__version__",
    "compare",
    "equations",
    "inspect_network",
    "inventory",
    "open_result",
    "prepare_network",
    "rasterise",
    "run",
    "verify",
]

# Loaded on first use, so that `roadwear --help` waits for no numerical library.
_HOMES = {
    "comparison.base": ("Comparison",),
    "comparison.compare": ("compare",),
    "gridding.definitions": ("Grid",),
    "hotspots.result": ("Hotspots",),
    "inspection.result": ("Inspection",),
    "mileage.inventory": ("inventory",),
    "mileage.result": ("Inventory",),
    "pipeline.inspect": ("inspect_network",),
    "pipeline.rasterise": ("rasterise",),
    "pipeline.result": ("Result", "open_result"),
    "pipeline.run": ("run",),
    "prepare.network": ("Prepared", "prepare_network"),
    "roadside.verify": ("verify",),
}


def __getattr__(name: str) -> Any:
    if name == "equations":
        return import_module("roadwear.equations")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"roadwear.{home}"), name)
    raise AttributeError(f"module 'roadwear' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
