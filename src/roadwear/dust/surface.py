"""Water, snow and salt on the road, hour by hour. One surface serves all links.

It reduces NORTRIP's moisture model (Denby et al. 2013, Atmos. Environ. 81, 485).
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Bools, Floats
from roadwear.dust.constants import PACKAGED, ZERO_CELSIUS_K, Constants
from roadwear.dust.sky import saturation_hpa

_HOUR_S = 3600


class Surface(NamedTuple):
    """The state of the road at the end of an hour."""

    water_mm: float
    snow_mm: float  # or ice, as water
    salt_g_m2: float
    surface_c: float
    ground_c: float


class Hour(NamedTuple):
    """What reaches the road in an hour."""

    temperature_c: float
    rh_percent: float
    wind_ms: float
    precipitation_mm: float
    radiation_wm2: float
    long_wave_wm2: float
    salt_g_m2: float


class Wetness(NamedTuple):
    """What the dust needs to know of the road in each hour. All are from 0 to 1."""

    dryness: Floats
    spray_share: Floats  # of the water, that vehicles can throw off
    drained_share: Floats  # of the water, that ran off


def wetness(hours: Iterable[Hour], given: Constants = PACKAGED) -> Wetness:
    """Follow a road through some hours. It starts bare, and as warm as the air."""
    surface, rows = None, []
    for hour in hours:
        surface = surface or Surface(0, 0, 0, hour.temperature_c, hour.temperature_c)
        surface, drained = after_an_hour(surface, hour, given)
        wet_mm = surface.water_mm + surface.snow_mm
        rows.append((dryness(wet_mm, given), spray_share(wet_mm, given), drained))
    return Wetness(*np.array(rows, float).T)


def after_an_hour(
    before: Surface, hour: Hour, given: Constants = PACKAGED
) -> tuple[Surface, float]:
    """Return the surface an hour later, and the share of its water that ran off.

    >>> def show(before, hour):
    ...     after, drained = after_an_hour(Surface(*before), Hour(*hour))
    ...     print("{:.4f} {:.4f} {:.3f} {:.3f}".format(*after), f"{drained:.4f}")
    >>> show((0.3, 0, 0, 5, 5), (10, 60, 4, 0, 400, 300, 0))  # the sun dries the road
    0.2066 0.0000 0.000 9.224 0.0000
    >>> show((0.5, 0, 10, 2, 2), (2, 95, 2, 2, 0, 310, 0))  # rain washes salt away
    0.6000 0.0000 4.678 1.980 0.7596
    >>> show((0, 1, 0, -3, -2), (-3, 85, 2, 0, 0, 280, 20))  # salt on snow
    0.0000 1.0720 20.000 -2.898 0.0000
    >>> show((0, 0, 0, 8, 8), (8, 90, 2, 0, 0, 350, 0))  # humid air leaves a film
    0.0109 0.0000 0.000 8.316 0.0000
    """
    water, snow, salt = _ploughed(*_supplied(before, hour, given), given)
    strength, dissolved = brine(salt, water + snow, given)
    dry_c, exchange, response = _heat_balance(before, hour, given)

    evaporated = _evaporation_mm(hour, dry_c, exchange, response, strength, water + snow, given)
    if evaporated > 0:
        left = 1 - evaporated / (water + snow)
        water, snow = water * left, snow * left
    else:
        water -= evaporated
    cooled_c = dry_c - evaporated * given.evaporation_j_kg / _HOUR_S / response

    kelvin_per_mm = given.melting_j_kg / _HOUR_S / response
    melted = min(max((cooled_c - given.brine_melts_c * strength) / kelvin_per_mm, -water), snow)
    water, snow = water + melted, snow - melted

    run_off = max(0, water - max(given.run_off_above_mm, snow))
    drained = run_off / (given.run_off_above_mm + run_off) if run_off else 0.0
    salt *= math.exp(-dissolved * drained)
    ground_c = before.ground_c + (before.surface_c - before.ground_c) / given.ground_memory_h
    return Surface(
        water - run_off, snow, salt, cooled_c - melted * kelvin_per_mm, ground_c
    ), drained


def brine(salt_g_m2: float, wet_mm: float, given: Constants = PACKAGED) -> tuple[float, float]:
    """Return the brine's strength, which is 1 if saturated, and the share of salt dissolved.

    >>> brine(0, 1), brine(61, 0.1)
    ((0.0, 0.0), (1.0, 0.5))
    """
    if salt_g_m2 == 0:
        return 0.0, 0.0
    mole_share = salt_g_m2 / (salt_g_m2 + given.salt_g_m2_per_mm * wet_mm)
    strength = min(1.0, mole_share / given.saturated_mole_share) ** given.brine_exponent
    return strength, min(1.0, given.soluble_g_m2_per_mm * wet_mm / salt_g_m2)


def dryness(wet_mm: float, given: Constants = PACKAGED) -> float:
    """Return the share of dust that can lift off a road with so much water and snow.

    >>> dryness(0.01), round(dryness(0.03), 4)
    (1.0, 0.1353)
    """
    scale_mm = (given.wet_above_mm - given.dry_below_mm) / 2
    return math.exp(-max(0, wet_mm - given.dry_below_mm) / scale_mm)


def is_wet(dryness: Floats) -> Bools:
    """Mark the hours in which the road holds back more than half of the dust."""
    return dryness < 0.5


def spray_share(wet_mm: float, given: Constants = PACKAGED) -> float:
    """Return the share of the water and snow that vehicles can throw off.

    >>> spray_share(0.05), spray_share(0.5)
    (0.0, 0.9)
    """
    return max(0.0, 1 - given.spray_above_mm / wet_mm) if wet_mm else 0.0


def _supplied(before: Surface, hour: Hour, given: Constants) -> tuple[float, float, float]:
    snowfall = hour.precipitation_mm * (hour.temperature_c <= given.snow_up_to_c)
    water = hour.precipitation_mm - snowfall + given.brine_mm_per_g_m2 * hour.salt_g_m2
    return before.water_mm + water, before.snow_mm + snowfall, before.salt_g_m2 + hour.salt_g_m2


def _ploughed(
    water: float, snow: float, salt: float, given: Constants
) -> tuple[float, float, float]:
    if snow <= given.plough_above_mm:
        return water, snow, salt
    return (
        water * given.plough_leaves_water,
        snow * given.plough_leaves_snow,
        salt * given.plough_leaves_salt,
    )


def _heat_balance(before: Surface, hour: Hour, given: Constants) -> tuple[float, float, float]:
    """Take an implicit step without evaporation.

    Return the surface's °C, the air that it meets in kg/m²/s, and the W/m² that warm it by 1 K.
    """
    kelvin = hour.temperature_c + ZERO_CELSIUS_K
    wind_ms = max(given.street_wind_share * hour.wind_ms, given.least_wind_ms)
    air_kg_m3 = given.air_pressure_pa / (given.air_gas_constant * kelvin)
    exchange = air_kg_m3 * given.transfer_coefficient * wind_ms
    radiated_wm2 = given.road_emissivity * given.stefan_boltzmann * kelvin**4
    to_air = given.air_heat_capacity * exchange + 4 * radiated_wm2 / kelvin
    response = given.slab_capacity_wm2k + given.ground_coupling_wm2k + to_air
    heat_wm2 = (
        given.slab_capacity_wm2k * before.surface_c
        + given.ground_coupling_wm2k * before.ground_c
        + to_air * hour.temperature_c
        + (1 - given.albedo) * hour.radiation_wm2
        + hour.long_wave_wm2
        - radiated_wm2
    )
    return heat_wm2 / response, exchange, response


def _evaporation_mm(
    hour: Hour,
    dry_c: float,
    exchange: float,
    response: float,
    strength: float,
    wet_mm: float,
    given: Constants,
) -> float:
    """Return what evaporates, linearised about the dry temperature. Dew is negative."""
    saturated = given.humidity_per_hpa * saturation_hpa([hour.temperature_c, dry_c], given)
    of_air = float(saturated[0]) * hour.rh_percent / 100
    of_road = float(saturated[1]) * (1 - given.brine_vapour_loss * strength)
    per_k = given.magnus_slope * given.magnus_offset_k / (dry_c + given.magnus_offset_k) ** 2
    self_cooling = 1 + given.evaporation_j_kg * exchange * of_road * per_k / response
    evaporated = _HOUR_S * exchange * (of_road - of_air) / self_cooling
    evaporated = min(max(evaporated, -given.most_dew_mm), given.most_evaporation_mm)
    if of_air < of_road:  # humid air keeps a film on the road
        return min(evaporated, wet_mm + given.film_mm * math.log(1 - of_air / of_road))
    return evaporated
