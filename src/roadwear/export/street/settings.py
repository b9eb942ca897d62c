"""The settings of the exports for street-scale models, `aermod` and `gral`."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from roadwear.settings.loading import CrsText, Section


def _lower(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


def _as_box(value: Any) -> Any:
    if value is None:
        return None
    try:
        west, south, east, north = map(float, value.split(",") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        raise ValueError(f"domain is {value!r}. Give four numbers, W,S,E,N, in metres.") from None
    if not (east - west >= 1 and north - south >= 1):
        raise ValueError(
            f"domain is {value!r}. Give W,S,E,N in metres, with E above W and N above S by 1 m "
            "or more."
        )
    return west, south, east, north


class StreetSettings(Section):
    """How links become straight sources, and what is assumed about them."""

    crs: CrsText = None
    domain: Annotated[tuple[float, float, float, float] | None, BeforeValidator(_as_box)] = None
    tolerance_m: float = Field(default=1.0, ge=0, le=100)
    width_m: float | None = Field(default=None, ge=1, le=200)
    release_height_m: float | None = Field(default=None, ge=0, le=100)
    initial_spread_m: float | None = Field(default=None, ge=0, le=42)  # the most that RLINE takes
    source_type: Annotated[Literal["line", "rline", "rlinext"], BeforeValidator(_lower)] = "line"
    timing: Annotated[Literal["annual", "emisfact", "houremis"] | None, BeforeValidator(_lower)] = (
        None
    )
    met_utc_offset_h: float | None = Field(default=None, ge=-12, le=14, multiple_of=0.25)
    source_group: int = Field(default=1, ge=1, le=99)
