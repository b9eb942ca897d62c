"""The settings of `hotspots`: its flags, and the keywords of `Result.hotspots`."""

from pydantic import Field

from roadwear.settings.loading import FilePath, Section


class HotspotSettings(Section):
    """What to rank by, how much to list, and the files of districts and residents."""

    pollutant: str | None = None
    top: int = Field(default=100, ge=1, le=1_000_000)
    percentile: float = Field(default=95, ge=0, le=100)
    zones: FilePath | None = None
    zones_layer: str | None = None
    zones_name: str | None = None
    population: FilePath | None = None
    near_m: float = Field(default=100, gt=0, le=10_000)
