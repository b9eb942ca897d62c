"""The options of `report`."""

from roadwear.names import USUAL_NAME
from roadwear.settings.declaring import Section, option, overwrite_option
from roadwear.settings.kinds import OptionalPath

REPORT = "report.html"


class ReportSettings(Section):
    """What the page leads with, and where it goes."""

    output: OptionalPath = option(None, "The page.", "FILE.html", default_text=f"DIR/{REPORT}")
    pollutant: str | None = option(None, "What it leads with.", "NAME", default_text=USUAL_NAME)
    overwrite: bool = overwrite_option()
