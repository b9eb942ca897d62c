"""The options of `factors`."""

from roadwear.settings.declaring import Section, option, overwrite_option
from roadwear.settings.kinds import OptionalPath


class ListingSettings(Section):
    """Where a set's rows are written."""

    output: OptionalPath = option(None, "Write every row, with its source.", "FILE.csv")
    overwrite: bool = overwrite_option()
