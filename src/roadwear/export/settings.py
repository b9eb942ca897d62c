"""The options that export formats share. Each is a flag, a key of `[export]` and a keyword."""

from roadwear.settings.declaring import Section, option, overwrite_option
from roadwear.settings.kinds import FilePath, Words


class ExportSettings(Section):
    """What every format takes."""

    output: FilePath = option(..., "The file or folder to write.", "PATH")
    overwrite: bool = overwrite_option()


class NamesSettings(ExportSettings):
    """For a format that holds any of the run's names."""

    pollutants: Words = option((), "The names to write.", "LIST", default_text="all of the run")
