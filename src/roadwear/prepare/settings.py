"""The settings of `prepare`: its flags, the `[prepare]` table and its keywords in Python."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field

from roadwear.errors import InputError
from roadwear.files.paths import StrPath
from roadwear.settings.loading import CrsText, FilePath, merged, read_config, validated
from roadwear.settings.network import NetworkOptions, NetworkSettings


class PrepareOptions(NetworkOptions, total=False):
    """The keywords of `prepare_network`, which are also the keys of `[prepare]`."""

    output: StrPath | None
    counts: StrPath | None
    count_columns: Mapping[str, str]
    count_crs: Any
    count_layer: str | None
    year: int | None
    match_m: float
    carry_km: float
    classes: StrPath | None
    min_counts: int
    speed_ratios: Mapping[str, float]
    total_vehicle_km: float | None
    overwrite: bool


class PrepareSettings(NetworkSettings):
    """All that decides a prepared network."""

    output: FilePath | None = None
    counts: FilePath | None = None
    count_columns: dict[str, str] = Field(default_factory=dict)
    count_crs: CrsText = None
    count_layer: str | None = None
    year: int | None = Field(default=None, ge=1900, le=2200)
    match_m: float = Field(default=200, gt=0, le=2000)
    carry_km: float = Field(default=10, ge=0, le=1000)
    classes: FilePath | None = None
    min_counts: int = Field(default=5, ge=1)
    speed_ratios: dict[str, float] = Field(default_factory=dict)
    total_vehicle_km: float | None = Field(default=None, gt=0)
    overwrite: bool = False


def prepare_settings(config: StrPath | None, options: Mapping[str, Any]) -> PrepareSettings:
    """Combine the `[prepare]` table of a config file with options, which beat it."""
    from_file = read_config(config, "prepare")
    if config is not None:
        validated(PrepareSettings, from_file, f"{config}, [prepare]")
    settings = validated(PrepareSettings, merged(from_file, options), "Options")
    if settings.periods or settings.hdv_speed_cap_kmh:
        raise InputError("periods and hdv_speed_cap_kmh are for run. Leave them out of prepare.")
    return settings
