"""The options of `factors`."""

from roadwear.settings.declaring import option, overwrite_option
from roadwear.settings.kinds import OptionalPath
from roadwear.settings.method import FleetSettings


class ListingSettings(FleetSettings):
    """A fleet to show in place of a set, and where the rows are written."""

    output: OptionalPath = option(
        None, "Write all of the set's rows, or of the fleet's years.", "FILE.csv"
    )
    overwrite: bool = overwrite_option()
