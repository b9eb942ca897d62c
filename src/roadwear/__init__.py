"""Particles and metals that road traffic wears off tyres, brakes and asphalt."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from roadwear.errors import BalanceError, InputError, RoadwearError, RoadwearWarning
from roadwear.version import __version__

if TYPE_CHECKING:
    from roadwear.comparison.compare import compare
    from roadwear.mileage.inventory import inventory
    from roadwear.pipeline.inspect import inspect_network
    from roadwear.pipeline.rasterise import rasterise
    from roadwear.pipeline.result import Result, open_result
    from roadwear.pipeline.run import run
    from roadwear.prepare.network import prepare_network
    from roadwear.roadside.verify import verify

__all__ = [
    "BalanceError",
    "InputError",
    "Result",
    "RoadwearError",
    "RoadwearWarning",
    "__version__",
    "compare",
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
    "Result": "pipeline.result",
    "compare": "comparison.compare",
    "inspect_network": "pipeline.inspect",
    "inventory": "mileage.inventory",
    "open_result": "pipeline.result",
    "prepare_network": "prepare.network",
    "rasterise": "pipeline.rasterise",
    "run": "pipeline.run",
    "verify": "roadside.verify",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'roadwear' has no attribute {name!r}")
    return getattr(import_module(f"roadwear.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
