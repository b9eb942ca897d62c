"""The published equations, called with the constants that a factor set has for a vehicle type."""

import math

import numpy as np

from roadwear import equations
from roadwear.arrays import Floats
from roadwear.emissions.factor_set import FactorSet
from roadwear.errors import unknown
from roadwear.names import ANY_TIER_SOURCES


def speed_curve(factors: FactorSet, source: str, vehicle: str) -> equations.SpeedCurve | None:
    """Return the constants of a speed correction, or None if the source has none."""
    if source not in ANY_TIER_SOURCES:
        raise unknown("source", source, ANY_TIER_SOURCES)
    rows = factors.find("speed", source, vehicle)
    items = equations.SpeedCurve._fields
    return equations.SpeedCurve._make(rows[item].value for item in items) if rows else None


def speed_correction(factors: FactorSet, source: str, vehicle: str, speed_kmh: Floats) -> Floats:
    """Return the multiplier for a mean trip speed. A source with no curve gets 1.

    >>> from roadwear.emissions.factors import load_factors
    >>> speed_correction(load_factors("emep2013"), "tyre", "car", np.array([30.0, 90.0, 91.0]))
    array([1.39  , 0.9034, 0.902 ])
    """
    if curve := speed_curve(factors, source, vehicle):
        return np.asarray(equations.speed_correction(speed_kmh, curve))
    return np.ones_like(speed_kmh)


def tsp_g_per_km(
    factors: FactorSet,
    source: str,
    vehicle: str,
    axles: Floats | float,
    load_factor: Floats | float,
) -> Floats | float:
    """Return the TSP factor before the speed correction, or NaN if it is not estimated.

    For fuel and oil it is the mass that is burnt.

    >>> from roadwear.emissions.factors import load_factors
    >>> round(tsp_g_per_km(load_factors("emep2013"), "tyre", "truck", 4, 0.5), 5)
    0.04494
    """
    parameter = factors.rate_parameter(source, vehicle)
    if parameter == "heavy_scale":
        return _scaled_from_car(factors, source, vehicle, axles, load_factor)
    if parameter == "wear_rate":
        worn = factors.value("wear_rate", source, vehicle)
        worn /= mean_speed_correction(factors, source, vehicle)
        return worn / worn_per_tsp(factors, source, vehicle)
    return factors.value(parameter or "tsp", source, vehicle)


def reference_g_per_km(factors: FactorSet, source: str, vehicle: str) -> float:
    """Return `tsp_g_per_km` with the set's default axles and load."""
    size = (factors.value("default", "", vehicle, item) for item in ("axles", "load_factor"))
    return float(tsp_g_per_km(factors, source, vehicle, *size))


def _scaled_from_car(
    factors: FactorSet,
    source: str,
    vehicle: str,
    axles: Floats | float,
    load_factor: Floats | float,
) -> Floats | float:
    """Scale a car's factor by load and, where the set has `reference_axles`, by axles."""
    *_, (car, scale) = factors.find("heavy_scale", source, vehicle).items()
    line = (factors.value("load", source, vehicle, item) for item in ("intercept", "slope"))
    correction = equations.load_correction(load_factor, *line)
    reference_axles = factors.value("reference_axles", source, vehicle)
    size = () if math.isnan(reference_axles) else (axles, reference_axles)
    car_g_per_km = reference_g_per_km(factors, source, car)
    return equations.heavy_tsp_g_per_km(car_g_per_km, correction, scale.value, *size)


def mean_speed_correction(factors: FactorSet, source: str, vehicle: str) -> float:
    """Return the speed correction averaged over a national mix of roads, or 1 without a mix.

    >>> from roadwear.emissions.factors import load_factors
    >>> round(130 / mean_speed_correction(load_factors("dk2010"), "tyre", "car_diesel"))
    112
    """
    mix = factors.find("mix_km", source, vehicle)
    km = [row.value for row in mix.values()]
    if not any(km) or not (curve := speed_curve(factors, source, vehicle)):
        return 1.0
    speed_kmh = [factors.value("mix_speed", source, vehicle, road) for road in mix]
    return equations.mean_speed_correction(speed_kmh, km, curve)


def worn_per_tsp(factors: FactorSet, source: str, vehicle: str) -> float:
    """Return all mass that is worn off for each unit of TSP, or NaN if the set does not say.

    >>> from roadwear.emissions.factors import load_factors
    >>> round(worn_per_tsp(load_factors("dk2010"), "tyre", "car_diesel"), 9)
    12.0
    """
    for size, share in reversed(factors.find("worn_share", source, vehicle).items()):
        return size_fraction(factors, source, vehicle, size) / share.value
    return math.nan


def size_fraction(factors: FactorSet, source: str, vehicle: str, size: str) -> float:
    """Return a size's share of TSP, or NaN if it is not estimated."""
    return 1.0 if size == "TSP" else factors.value("size", source, vehicle, size)
