"""The options of `export wrfchem`."""

from roadwear.export.settings import ExportSettings
from roadwear.settings.declaring import option
from roadwear.settings.kinds import FilePaths
from roadwear.temporal.settings import TimeSettings

DEFAULT_EMISS_OPT = 3


class WrfChemSettings(ExportSettings, TimeSettings):
    """What the namelist says, or the user's own files."""

    emiss_opt: int | None = option(
        None, "As in your namelist.", "N", default_text=DEFAULT_EMISS_OPT
    )
    io_style: int = option(2, "io_style_emissions in your namelist.", "1|2", ge=1, le=2)
    nocolons: bool = option(False, "File names with _ in place of colons.")
    add_to: FilePaths = option((), "Write copies of your own files, with wear added.", "FILES")
