"""The options that say how to read a network."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from roadwear.errors import InputError
from roadwear.settings.declaring import Section, option
from roadwear.settings.kinds import CrsText, FileOrObject, FilePaths
from roadwear.settings.periods import parse_periods


class NetworkSettings(Section):
    """Where the links are, and which column holds which field."""

    network: FilePaths = ()
    layer: str | None = option(None, "The layer or sheet, if the file has several.", "NAME")
    crs: CrsText = option(None, "The network's CRS, if it is missing or wrong.", "CRS")
    columns: dict[str, str] = option(
        {},
        "The column that holds a field. UNIT is percent, fraction, mph, kmh, m, km, per_hour or a "
        "multiplier. For counts and hdv_share, A+B adds columns up.",
        "FIELD=COLUMN[:UNIT]",
    )
    defaults: dict[str, Any] = option({}, "Fill a missing column or blank cells.", "FIELD=VALUE")
    periods: Annotated[dict[str, tuple[int, int]], BeforeValidator(parse_periods)] = option(
        {}, "Hours with their own flows and speeds.", "NAME=START-END"
    )
    join: FileOrObject | None = option(
        None, "A table with more columns, joined by id.", "TABLE", only_once=True
    )
    join_on: str | None = option(
        None,
        "The id in the network, and in the table if named otherwise.",
        "COLUMN[=COLUMN]",
        default_text="link_id",
    )
    join_sheet: str | None = option(None, "The table's sheet, if it has several.", "NAME")
    decimal_mark: Literal[".", ","] | None = option(None, "For a file that does not show it.")
    hdv_speed_cap_kmh: float | None = option(
        None, "The top speed of heavy vehicles.", "V", ge=20, le=200
    )
    skip_invalid: bool = option(False, "Leave bad rows out, and list them.")

    def choices(self) -> "NetworkSettings":
        """Return what the readers need to know of settings that may hold more."""
        if self.join is None and (self.join_on or self.join_sheet):
            raise InputError("join_on and join_sheet need a table. Name it with --join.")
        keys = NetworkSettings.model_fields.keys() - {"network"}
        return NetworkSettings.model_construct(**{key: getattr(self, key) for key in keys})
