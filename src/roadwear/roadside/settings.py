"""The settings of a check against roadside measurements."""

from typing import Required, Self, TypedDict

from pydantic import Field, model_validator

from roadwear.files.paths import StrPath
from roadwear.settings.loading import FilePath, NameOrPath, Section
from roadwear.settings.method import MethodSettings

# No traffic emits this little NOx in mg/km, while in g/km all does.
_LEAST_NOX_MG_PER_KM = 50


class VerifyOptions(TypedDict, total=False):
    """The keywords of `verify`."""

    nox_ldv: Required[float]
    nox_hdv: Required[float]
    min_nox: float
    speed_kmh: float | None
    hdv_speed_kmh: float | None
    factors: StrPath
    fleet: StrPath | None
    output: StrPath | None
    overwrite: bool


class VerifySettings(Section):
    """The tracer's factors in mg/km, and what Tier 2 needs to be set beside the measurements."""

    nox_ldv: float = Field(gt=0, le=100_000)
    nox_hdv: float = Field(gt=0, le=100_000)
    min_nox: float = Field(default=10, ge=0)
    speed_kmh: float | None = Field(default=None, gt=0, le=200)
    hdv_speed_kmh: float | None = Field(default=None, gt=0, le=200)
    factors: NameOrPath | None = None
    fleet: NameOrPath | None = None
    output: FilePath | None = None
    overwrite: bool = False

    def method(self) -> MethodSettings:
        """Return the settings of the Tier 2 model."""
        return MethodSettings(**self.model_dump(include={"factors", "fleet"}, exclude_none=True))

    @model_validator(mode="after")
    def _is_in_mg_per_km(self) -> Self:
        if max(self.nox_ldv, self.nox_hdv) < _LEAST_NOX_MG_PER_KM:
            raise ValueError(
                f"nox_ldv {self.nox_ldv:g} and nox_hdv {self.nox_hdv:g} look like g/km. "
                "Give them in mg/km."
            )
        return self
