"""The options of a run that add the mileage that its network lacks."""

from roadwear.errors import InputError, flag_of
from roadwear.settings.declaring import Section, option
from roadwear.settings.kinds import FileOrObject


class RemainderSettings(Section):
    """A national table of mileage, and what spreads the part of it that is on no link."""

    remainder: FileOrObject | None = option(
        None, "National mileage; what the network lacks is added.", "ACTIVITY", only_once=True
    )
    proxy: FileOrObject | None = option(
        None, "A raster or polygons that spread the remainder.", "FILE", only_once=True
    )
    proxy_column: str | None = option(
        None, "The weight of the proxy's polygons, or its band.", "COLUMN"
    )
    boundary: FileOrObject | None = option(
        None, "Polygons that the proxy is cut to.", "FILE", only_once=True
    )
    country: str | None = option(
        None, "The rows to take from --remainder and --scale-to.", "CODE", min_length=1
    )


def check_remainder_options(settings: RemainderSettings) -> None:
    """Refuse a table without a proxy, and the options of a proxy without a table."""
    if settings.remainder is None:
        for key in ("proxy", "proxy_column", "boundary"):
            if getattr(settings, key) is not None:
                raise InputError(
                    f"{flag_of(key)} has no effect without --remainder ACTIVITY, the table of "
                    "national mileage. Add that."
                )
    elif settings.proxy is None:
        raise InputError(
            "--remainder needs --proxy FILE to say where the mileage is driven: a raster of "
            "residents, or polygons with --proxy-column."
        )
