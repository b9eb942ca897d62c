"""The settings that say how to read a network."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, TypedDict

from pydantic import BeforeValidator, Field

from roadwear.errors import InputError
from roadwear.files.paths import StrPath
from roadwear.settings.loading import CrsText, FilePath, FilePaths, Section
from roadwear.settings.periods import parse_periods


class NetworkOptions(TypedDict, total=False):
    """The keys of `NetworkSettings` as keywords in Python."""

    columns: Mapping[str, str]
    defaults: Mapping[str, float | str]
    crs: Any
    layer: str | None
    periods: Mapping[str, str | Sequence[int]]
    join: StrPath | None
    join_on: str | None
    join_sheet: str | None
    decimal_mark: Literal[".", ","] | None
    hdv_speed_cap_kmh: float | None
    skip_invalid: bool


class NetworkSettings(Section):
    """Where the links are, and which column holds which field."""

    network: FilePaths = ()
    layer: str | None = None
    crs: CrsText = None
    columns: dict[str, str] = Field(default_factory=dict)
    defaults: dict[str, Any] = Field(default_factory=dict)
    periods: Annotated[dict[str, tuple[int, int]], BeforeValidator(parse_periods)] = Field(
        default_factory=dict
    )
    join: FilePath | None = None
    join_on: str | None = None
    join_sheet: str | None = None
    decimal_mark: Literal[".", ","] | None = None
    hdv_speed_cap_kmh: float | None = Field(default=None, ge=20, le=200)
    skip_invalid: bool = False

    def choices(self) -> "NetworkSettings":
        """Return what the readers need to know of settings that may hold more."""
        if self.join is None and (self.join_on or self.join_sheet):
            raise InputError("join_on and join_sheet need a table. Name it with --join.")
        return NetworkSettings().changed(
            **{key: getattr(self, key) for key in NetworkSettings.model_fields if key != "network"}
        )
