"""The options of `export links`."""

from typing import Annotated

from pydantic import AfterValidator

from roadwear.emissions.rate_units import RATE_UNITS
from roadwear.errors import unknown
from roadwear.export.settings import ExportSettings
from roadwear.export.street.rates import RateSettings
from roadwear.settings.declaring import option
from roadwear.settings.kinds import Words
from roadwear.temporal.settings import TimeSettings
from roadwear.text import listing


def _known_unit(text: str) -> str:
    if (unit := text.strip().lower()) not in RATE_UNITS:
        raise unknown("unit", text, RATE_UNITS)
    return unit


class LinksSettings(ExportSettings, TimeSettings, RateSettings):
    """Which rates to write, and in what unit."""

    unit: Annotated[str, AfterValidator(_known_unit)] | None = option(
        None, f"Required: one of {listing(RATE_UNITS)}.", "UNIT", only_once=True
    )
    pollutants: Words = option(
        (), "The names to write.", "LIST", default_text="the sums on the links"
    )
