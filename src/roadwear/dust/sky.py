"""The radiation that reaches the road, by the formulae of NORTRIP as MET Norway distributes it."""

import numpy as np
from numpy.typing import ArrayLike

from roadwear.arrays import Floats, window_sums
from roadwear.dust.constants import PACKAGED, ZERO_CELSIUS_K, Constants


def saturation_hpa(temperature_c: ArrayLike, given: Constants = PACKAGED) -> Floats:
    """Return the saturation pressure of water vapour, by Magnus's formula.

    >>> print(f"{saturation_hpa(10):.3f}")
    12.272
    """
    celsius = np.asarray(temperature_c, float)
    exponent = given.magnus_slope * celsius / (celsius + given.magnus_offset_k)
    return np.asarray(given.saturation_hpa * np.exp(exponent))


def clear_sky_wm2(
    hours: ArrayLike, longitude: float, latitude: float, given: Constants = PACKAGED
) -> Floats:
    """Return the global radiation without clouds in the middle of UTC hours, counted from 1970.

    >>> print(f"{clear_sky_wm2(np.datetime64('2011-03-21T11'), 18.3, 59.17):.1f}")
    525.6
    """
    start = np.asarray(hours).astype("datetime64[h]")
    day_of_year = (start.astype("datetime64[D]") - start.astype("datetime64[Y]")).astype(int) + 1
    season = 2 * np.pi * (day_of_year + given.solstice_lead_days) / 365
    declination = np.radians(-given.axial_tilt_degrees * np.cos(season))
    hour_angle = np.radians(15 * (start.astype(int) % 24 + 0.5 - 12) + longitude)
    north = np.radians(latitude)
    cos_zenith = np.sin(declination) * np.sin(north)
    cos_zenith += np.cos(declination) * np.cos(north) * np.cos(hour_angle)
    cos_zenith = np.clip(cos_zenith, 0, 1)
    loss = given.clear_sky_loss_per_degree * np.degrees(np.arccos(cos_zenith))
    return np.asarray(given.clear_sky_wm2 * (1 - loss) * cos_zenith)


def radiation_under_cloud(clear_wm2: Floats, cloud: Floats, given: Constants = PACKAGED) -> Floats:
    """Return the global radiation in W/m² under a cloud cover from 0 to 1.

    >>> radiation_under_cloud(np.array([500.0, 500.0]), np.array([0.0, 1.0]))
    array([500., 110.])
    """
    return clear_wm2 * (1 - given.cloud_shading * cloud**2)


def cloud_from_radiation(
    radiation_wm2: Floats, clear_wm2: Floats, given: Constants = PACKAGED
) -> Floats:
    """Return the cloud cover from 0 to 1, by the radiation that is lacking in the hours around.

    >>> cloud_from_radiation(np.array([0.0, 275.0]), np.array([0.0, 500.0]))
    array([0.5, 0.5])
    """
    side = round(given.cloud_window_h)
    found, clear = (window_sums(each, side, side) for each in (radiation_wm2, clear_wm2))
    return np.clip((1 - found / np.maximum(clear, 1)) / given.overcast_loss, 0, 1)


def long_wave_wm2(
    temperature_c: ArrayLike, rh_percent: ArrayLike, cloud: ArrayLike, given: Constants = PACKAGED
) -> Floats:
    """Return the heat that the air and the clouds radiate down.

    >>> print(f"{long_wave_wm2(0, 80, 0.5):.2f}")
    253.20
    """
    kelvin, covered = np.add(temperature_c, ZERO_CELSIUS_K), np.square(cloud)
    vapour_pa = np.multiply(rh_percent, saturation_hpa(temperature_c, given))
    of_vapour = given.vapour_emissivity * (vapour_pa / kelvin) ** given.vapour_exponent
    emissivity = (given.dry_air_emissivity + of_vapour) * (1 - covered)
    emissivity += given.cloud_emissivity * covered
    return np.asarray(emissivity * given.stefan_boltzmann * kelvin**4)
