"""The options of `compare`."""

from roadwear.settings.declaring import Section, option, overwrite_option
from roadwear.settings.kinds import OptionalPath, Words


class CompareSettings(Section):
    """What to compare, and where to write it."""

    output: OptionalPath = option(None, "The folder for tables, grid, links and report.", "DIR")
    pollutants: Words = option((), "The names to compare.", "LIST", default_text="all they share")
    overwrite: bool = overwrite_option()
