"""Where a network lies. Its centre sets the height of the sun for all links."""

from typing import NamedTuple

import numpy as np
from pyproj import Geod

from roadwear.emissions.model import Model
from roadwear.geometry.crs import near_longitude
from roadwear.network.checking import check_batch
from roadwear.network.reading import Network

_ONE_WEATHER_KM = 50  # our judgement of how far a station's showers and frosts carry
_EARTH = Geod(ellps="WGS84")


class Place(NamedTuple):
    """The middle of the box around a network, and how far its corners are."""

    longitude: float
    latitude: float
    radius_km: float

    def doubts(self, station: tuple[float, float] | None) -> list[str]:
        """Warn where one weather cannot be that of all links. `station` is longitude, latitude."""
        doubts = []
        if self.radius_km > _ONE_WEATHER_KM:
            doubts.append(
                f"The network spans {2 * self.radius_km:,.0f} km, and one weather serves it all. "
                "Run it in parts, each with its own."
            )
        away_km = _km((self.longitude, self.latitude), station) if station else 0
        if away_km > _ONE_WEATHER_KM:
            doubts.append(f"The weather is of a place {away_km:,.0f} km from the network's centre.")
        return doubts


def place_of(network: Network, model: Model) -> Place:
    """Go through the usable links once. The box is the same however they are cut or ordered."""
    corners: list[list[float]] = []
    for batch in network.batches():
        if (links := check_batch(network, batch, model).links) is not None:
            lon, lat = links.track.lon, links.track.lat
            lon = near_longitude(lon, corners[0][0] if corners else lon[0])
            corners += [[lon.min(), lat.min()], [lon.max(), lat.max()]]
    # A network without a usable line is refused by the run, which can say what is wrong with it.
    low, high = (extreme(corners or [[0, 0]], axis=0) for extreme in (np.min, np.max))
    longitude, latitude = ((low + high) / 2).tolist()
    return Place((longitude + 180) % 360 - 180, latitude, _km((longitude, latitude), low))


def _km(first: tuple[float, float], second: tuple[float, float]) -> float:
    return float(_EARTH.inv(*first, *second)[2]) / 1000
