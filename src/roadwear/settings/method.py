"""The settings that choose the method, for a run and for an inventory."""

from collections.abc import Sequence
from typing import TypedDict

from pydantic import Field

from roadwear.files.paths import StrPath
from roadwear.names import SIZES
from roadwear.settings.loading import NameOrPath, Section, Words


class MethodOptions(TypedDict, total=False):
    """The keys of `MethodSettings` as keywords in Python."""

    factors: StrPath
    fleet: StrPath | None
    pollutants: str | Sequence[str]
    studded_multiplier: float | None
    uncertainty: bool
    activity_error_percent: float
    seed: int


class MethodSettings(Section):
    """Which factors are used, for which vehicles and pollutants, and how their errors are drawn."""

    factors: NameOrPath = "emep2023"
    fleet: NameOrPath | None = None
    pollutants: Words = Field(default=SIZES, min_length=1)
    studded_multiplier: float | None = Field(default=None, ge=1, le=100)
    uncertainty: bool = False
    activity_error_percent: float = Field(default=0, ge=0, lt=100)
    seed: int = Field(default=0, ge=0, lt=2**32)
