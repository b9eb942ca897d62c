"""The options of `compare`."""

from roadwear.report.settings import title_option
from roadwear.settings.declaring import Section, option, overwrite_option
from roadwear.settings.kinds import OptionalPath, Words


class CompareSettings(Section):
    """What to compare, and where to write it."""

    output: OptionalPath = option(None, "The folder to write; for inventories also a CSV.", "PATH")
    pollutants: Words = option((), "The names to compare.", "LIST", default_text="all they share")
    country: str | None = option(None, "The one country to take from inventories.", "CODE")
    title: str | None = title_option()
    overwrite: bool = overwrite_option()
