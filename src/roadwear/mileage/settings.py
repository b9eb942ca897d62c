"""The settings of an inventory. Each is a flag and a keyword of `roadwear.inventory`."""

from typing import Literal

from roadwear.files.paths import StrPath
from roadwear.settings.loading import FilePath
from roadwear.settings.method import MethodOptions, MethodSettings


class InventoryOptions(MethodOptions, total=False):
    """The keywords of `inventory`."""

    tier: Literal[1, 2]
    output: StrPath | None
    nfr: StrPath | None
    overwrite: bool


class InventorySettings(MethodSettings):
    """All that decides an inventory."""

    activity: FilePath | None  # None for a DataFrame
    tier: Literal[1, 2] = 2
    output: FilePath | None = None
    nfr: FilePath | None = None
    overwrite: bool = False
