"""The settings of a run. Each is a flag, a config key and a keyword of `roadwear.run`."""

import os
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from roadwear.errors import InputError
from roadwear.files.paths import StrPath
from roadwear.gridding.definitions import grid_file, named_grids
from roadwear.settings.loading import FilePath, as_path, merged, read_config, validated
from roadwear.settings.method import MethodOptions, MethodSettings
from roadwear.settings.network import NetworkOptions, NetworkSettings


class RunOptions(NetworkOptions, MethodOptions, total=False):
    """The keywords of `run`, which are also the keys of a config file."""

    output: StrPath | None
    grid: StrPath
    extent: str | Sequence[float] | None
    year: int | None
    scale_to: StrPath | None
    force_scale: bool
    scenario: StrPath | None
    links: Literal["gpkg", "parquet", "none"]
    report: bool
    overwrite: bool
    workers: int | None
    scheduler: str | None


def _as_grid(value: Any) -> Any:
    if not isinstance(value, str | os.PathLike) or str(value).lower() in named_grids():
        return os.fspath(value) if isinstance(value, os.PathLike) else value
    path = str(as_path(value))
    return path if grid_file(path) else os.fspath(value)


def _as_extent(value: Any) -> Any:
    """Leave a list with text in it to the grid, which says what an extent is."""
    has_text = isinstance(value, list | tuple) and any(isinstance(side, str) for side in value)
    return ",".join(map(str, value)) if has_text else value


class RunSettings(NetworkSettings, MethodSettings):
    """All that decides a run."""

    output: FilePath | None = None
    grid: Annotated[str, BeforeValidator(_as_grid)] = "emep"
    extent: Annotated[str | tuple[float, ...] | None, BeforeValidator(_as_extent)] = None
    year: int | None = Field(default=None, ge=1900, le=2200)
    scale_to: FilePath | None = None
    force_scale: bool = False
    scenario: FilePath | None = None
    links: Literal["gpkg", "parquet", "none"] = "gpkg"
    report: bool = True
    overwrite: bool = False
    workers: int | None = Field(default=None, ge=1, le=256)
    scheduler: str | None = Field(default=None, min_length=1)


def run_settings(config: StrPath | None, options: Mapping[str, Any]) -> RunSettings:
    """Combine a config file with options, which beat it."""
    from_file = read_config(config)
    if config is not None:
        validated(RunSettings, from_file, str(config))
    settings = validated(RunSettings, merged(from_file, options), "Options")
    return _for_a_cluster(settings) if settings.scheduler else settings


def _for_a_cluster(settings: RunSettings) -> RunSettings:
    if settings.links == "gpkg" and "links" in settings.model_fields_set:
        raise InputError(
            "With --scheduler each worker writes its own links, which a GeoPackage does not "
            "allow. Use --links parquet or --links none."
        )
    if not settings.network:
        raise InputError("With --scheduler the workers read the network. Give it as files.")
    changes = {
        "links": "none" if settings.links == "none" else "parquet",
        "network": tuple(path.absolute() for path in settings.network),  # workers stand elsewhere
    }
    return settings.model_copy(update=changes)
