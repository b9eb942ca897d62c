"""The options of `inventory`."""

from typing import Literal

from roadwear.settings.declaring import option, overwrite_option
from roadwear.settings.kinds import FileOrObject, FilePath
from roadwear.settings.method import MethodSettings, year_option


class InventorySettings(MethodSettings):
    """All that decides an inventory."""

    activity: FileOrObject
    output: FilePath | None = option(None, "The totals by source and vehicle class.", "FILE.csv")
    nfr: FilePath | None = option(None, "The rows 1A3bvi and 1A3bvii of Annex I.", "FILE.csv")
    plot: FilePath | None = option(None, "A plot of the years; needs the extra plot.", "FILE.png")
    year: int | None = year_option("The year of a table that has none, or the one to take from it.")
    country: str | None = option(
        None, "The country of a table that has none, or the one to take.", "CODE", min_length=1
    )
    tier: Literal[1, 2] = option(2, "The Guidebook's method. Tier 1 needs no speed.")
    overwrite: bool = overwrite_option()
