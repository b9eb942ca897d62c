"""The options of `export aermod`."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from roadwear.export.street.settings import StreetSettings
from roadwear.settings.declaring import option
from roadwear.settings.kinds import FileOrObject

_ANY_CASE = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)


class AermodSettings(StreetSettings):
    """The kind of source, and how its rate follows the hours."""

    source_type: Annotated[Literal["line", "rline", "rlinext"], _ANY_CASE] = option(
        "line", "line, rline or rlinext.", "TYPE"
    )
    timing: Annotated[Literal["annual", "emisfact", "houremis"] | None, _ANY_CASE] = option(
        None,
        "annual, emisfact or houremis.",
        "KIND",
        default_text="houremis with --met or --start, else annual",
    )
    met: FileOrObject | None = option(
        None, "AERMET's surface file, whose hours are written.", "FILE.sfc", only_once=True
    )
    met_utc_offset_h: float | None = option(
        None,
        "The clock of the met file.",
        "HOURS",
        default_text="standard time of --timezone",
        ge=-12,
        le=14,
        multiple_of=0.25,
    )
