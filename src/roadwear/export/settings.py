"""The settings of an export. Each is a flag, a key of `[export]` and a keyword in Python."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field

from roadwear.export.street.settings import StreetSettings
from roadwear.files.paths import StrPath
from roadwear.settings.loading import FilePath, FilePaths, Words, merged, read_config, validated
from roadwear.temporal.settings import TimeSettings


class ExportSettings(TimeSettings, StreetSettings):
    """All that decides an export."""

    output: FilePath
    pollutants: Words = ()
    overwrite: bool = False
    country: str | None = None
    countries: FilePath | None = None
    countries_layer: str | None = None
    country_column: str | None = None
    emiss_opt: int | None = None
    io_style: int = Field(default=2, ge=1, le=2)
    nocolons: bool = False
    add_to: FilePaths = ()


def export_settings(config: StrPath | None, options: Mapping[str, Any]) -> ExportSettings:
    """Combine the `[export]` table of a config file with options, which beat it."""
    from_file = read_config(config, "export")
    return validated(ExportSettings, merged(from_file, options), str(config or "Options"))
