"""The published formulae, as functions of numbers or arrays. Every run calls these.

Each takes numbers, lists, NumPy arrays or pandas Series, which broadcast as in NumPy. Numbers give
a float, a Series gives a Series, and the rest an array. NaN gives NaN, and a value that is not
possible raises `InputError`.

The functions named for tyres or brakes have the constants of the default factor set, read from its
table. `speed_correction`, `load_correction` and `heavy_tsp_g_per_km` are the same formulae with
constants of the caller's; a run gives them those of its own factor set.

>>> round(tyre_speed_correction(60) * heavy_tyre_tsp_g_per_km(axles=4, load_factor=0.5), 5)
0.05373
"""

import csv
import math
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from roadwear.arguments import Range, Values, checked, like
from roadwear.errors import InputError

__all__ = [
    "SpeedCurve",
    "brake_load_correction",
    "brake_speed_correction",
    "dilution_m2_per_hour",
    "drying_correction",
    "heavy_brake_tsp_g_per_km",
    "heavy_tsp_g_per_km",
    "heavy_tyre_tsp_g_per_km",
    "load_correction",
    "mean_speed_correction",
    "rain_correction",
    "roadside_factor_mg_per_km",
    "speed_correction",
    "studded_correction",
    "tyre_load_correction",
    "tyre_speed_correction",
]

FEWEST_AXLES, MOST_AXLES = 2, 12


_LARGEST = sys.float_info.max
_ANY = Range(-_LARGEST, _LARGEST, "a finite number")
_AMOUNT = Range(0, _LARGEST, "a finite number, 0 or more")
_POSITIVE = Range(math.ulp(0), _LARGEST, "a finite number above 0")
_SHARE = Range(0, 1, "a fraction from 0 to 1")
_SPEED = Range(0, 250, "a speed from 0 to 250 km/h")
_AXLES = Range(FEWEST_AXLES, MOST_AXLES, f"a number from {FEWEST_AXLES} to {MOST_AXLES}")


class SpeedCurve(NamedTuple):
    """The constants of a speed correction, as in the `speed` rows of a factor set.

    It is `below` under `from_kmh` and `above` over `to_kmh`. From the one to the other, both
    included, it is `slope` × the speed in km/h + `intercept`.
    """

    from_kmh: float
    to_kmh: float
    below: float
    slope: float
    intercept: float
    above: float


def tyre_speed_correction(speed_kmh: ArrayLike) -> Values:
    """Return the multiplier of tyre wear at a mean trip speed V (equation 5).

    ::

        S = 1.39                  V < 40
        S = 1.78 − 0.00974 V      40 ≤ V ≤ 90
        S = 0.902                 V > 90

    Parameters
    ----------
    speed_kmh : float or array-like
        The mean speed in km/h, from 0 to 250.

    Returns
    -------
    float or array
        The multiplier, which is about 1 at 80 km/h. The pieces do not quite meet, as printed.

    References
    ----------
    EMEP/EEA air pollutant emission inventory guidebook 2023, 1.A.3.b.vi-vii, equation 5.

    Examples
    --------
    >>> tyre_speed_correction(60)
    1.1956
    >>> tyre_speed_correction([30, 90, 91])
    array([1.39  , 0.9034, 0.902 ])
    """
    return speed_correction(speed_kmh, SpeedCurve(**_guidebook("speed", "tyre")))


def brake_speed_correction(speed_kmh: ArrayLike) -> Values:
    """Return the multiplier of brake wear at a mean trip speed V (equation 8).

    ::

        S = 1.67                  V < 40
        S = 2.75 − 0.0270 V       40 ≤ V ≤ 95
        S = 0.185                 V > 95

    Parameters
    ----------
    speed_kmh : float or array-like
        The mean speed in km/h, from 0 to 250.

    Returns
    -------
    float or array
        The multiplier, which is about 1 at 65 km/h.

    References
    ----------
    EMEP/EEA air pollutant emission inventory guidebook 2023, 1.A.3.b.vi-vii, equation 8.

    Examples
    --------
    >>> brake_speed_correction([30, 60, 120])
    array([1.67 , 1.13 , 0.185])
    """
    return speed_correction(speed_kmh, SpeedCurve(**_guidebook("speed", "brake")))


def speed_correction(speed_kmh: ArrayLike, curve: SpeedCurve) -> Values:
    """Return the multiplier of wear at a mean trip speed V, for any curve.

    ::

        S = below                     V < from_kmh
        S = slope × V + intercept     from_kmh ≤ V ≤ to_kmh
        S = above                     V > to_kmh

    Parameters
    ----------
    speed_kmh : float or array-like
        The mean speed in km/h, from 0 to 250.
    curve : SpeedCurve
        The six constants.

    Returns
    -------
    float or array
        The multiplier.

    References
    ----------
    EMEP/EEA air pollutant emission inventory guidebook 2023, 1.A.3.b.vi-vii, equations 5 and 8.

    Examples
    --------
    >>> speed_correction(50, SpeedCurve(40, 80, below=2, slope=-0.025, intercept=3, above=1))
    1.75
    """
    if not isinstance(curve, SpeedCurve):
        raise InputError(
            f"curve is {curve!r}. Give a SpeedCurve, or call tyre_speed_correction or "
            "brake_speed_correction."
        )
    (speed,) = checked(speed_kmh=(speed_kmh, _SPEED))
    correction = np.asarray(curve.slope * speed + curve.intercept)
    np.putmask(correction, speed < curve.from_kmh, curve.below)
    np.putmask(correction, speed > curve.to_kmh, curve.above)
    return like(correction, speed_kmh)


def mean_speed_correction(
    speed_kmh: ArrayLike, vehicle_km: ArrayLike, curve: SpeedCurve | None = None
) -> float:
    """Return the speed correction S averaged over kinds of road, with the mileage M on each.

    ::

        mean = Σ S(V) × M / Σ M

    A wear rate that is a mean over all driving is divided by this, before S is applied to it.

    Parameters
    ----------
    speed_kmh : array-like
        The mean speed on each kind of road in km/h, from 0 to 250.
    vehicle_km : array-like
        The mileage on each, in any one unit: 0 or more, and not all 0.
    curve : SpeedCurve, optional
        By default that of tyres.

    Returns
    -------
    float
        The mean multiplier.

    References
    ----------
    Winther & Slentø 2010, NERI Technical Report 780, equation 4.

    Examples
    --------
    Danish cars wear off 130 mg/km of tyre, and Table 16 has 112 before the correction:

    >>> round(130 / mean_speed_correction([40, 70, 100], [1.36e10, 1.79e10, 7.41e9]))
    112
    """
    speed, km = checked(speed_kmh=(speed_kmh, _SPEED), vehicle_km=(vehicle_km, _AMOUNT))
    if speed.shape != km.shape or not km.any():
        raise InputError("vehicle_km needs one mileage for each speed. Give at least one above 0.")
    each = tyre_speed_correction(speed) if curve is None else speed_correction(speed, curve)
    return float((each * km).sum() / km.sum())


def tyre_load_correction(load_factor: ArrayLike) -> Values:
    """Return the multiplier of a truck's or bus's tyre wear for its load L (equation 4).

    ::

        LCF = 1.41 + 1.38 L

    Parameters
    ----------
    load_factor : float or array-like
        From 0 for an empty vehicle to 1 for a full one.

    Returns
    -------
    float or array
        The multiplier.

    References
    ----------
    EMEP/EEA air pollutant emission inventory guidebook 2023, 1.A.3.b.vi-vii, equation 4.

    Examples
    --------
    >>> tyre_load_correction([0, 0.5, 1])
    array([1.41, 2.1 , 2.79])
    """
    return load_correction(load_factor, **_guidebook("load", "tyre"))


def brake_load_correction(load_factor: ArrayLike) -> Values:
    """Return the multiplier of a truck's or bus's brake wear for its load L (equation 7).

    ::

        LCF = 1 + 0.79 L

    Parameters
    ----------
    load_factor : float or array-like
        From 0 for an empty vehicle to 1 for a full one.

    Returns
    -------
    float or array
        The multiplier.

    References
    ----------
    EMEP/EEA air pollutant emission inventory guidebook 2023, 1.A.3.b.vi-vii, equation 7.

    Examples
    --------
    >>> brake_load_correction(0.5)
    1.395
    """
    return load_correction(load_factor, **_guidebook("load", "brake"))


def load_correction(load_factor: ArrayLike, intercept: float, slope: float) -> Values:
    """Return the multiplier of a truck's or bus's wear for its load L, for any line.

    ::

        LCF = intercept + slope × L

    Parameters
    ----------
    load_factor : float or array-like
        From 0 for an empty vehicle to 1 for a full one.
    intercept, slope : float
        The multiplier of an empty vehicle, and what a full load adds to it.

    Returns
    -------
    float or array
        The multiplier.

    References
    ----------
    EMEP/EEA air pollutant emission inventory guidebook 2023, 1.A.3.b.vi-vii, equations 4 and 7.

    Examples
    --------
    >>> load_correction(0.25, intercept=1, slope=2)
    1.5
    """
    (load,) = checked(load_factor=(load_factor, _SHARE))
    return like(intercept + slope * load, load_factor)


def heavy_tyre_tsp_g_per_km(axles: ArrayLike, load_factor: ArrayLike) -> Values:
    """Return the TSP factor for the tyres of a truck or bus (equation 3).

    ::

        EF = axles / 2 × tyre_load_correction(L) × EF of the medium ICE car

    Parameters
    ----------
    axles : float or array-like
        The number of axles, or its mean over a fleet, from 2 to 12.
    load_factor : float or array-like
        L, from 0 for an empty vehicle to 1 for a full one.

    Returns
    -------
    float or array
        TSP in g per vehicle-km, before the speed correction.

    References
    ----------
    EMEP/EEA air pollutant emission inventory guidebook 2023, 1.A.3.b.vi-vii, equation 3 and
    Table 3-4.

    Examples
    --------
    4 / 2 × 2.1 × 0.0107 g/km:

    >>> round(heavy_tyre_tsp_g_per_km(axles=4, load_factor=0.5), 5)
    0.04494
    """
    checked(axles=(axles, _AXLES), load_factor=(load_factor, _SHARE))
    ((car, scale),) = _guidebook("heavy_scale", "tyre").items()
    car_g_per_km = _guidebook("tsp", "tyre", car)[""]
    reference_axles = _guidebook("reference_axles", "tyre")[""]
    correction = tyre_load_correction(load_factor)
    return heavy_tsp_g_per_km(car_g_per_km, correction, scale, axles, reference_axles)


def heavy_brake_tsp_g_per_km(load_factor: ArrayLike) -> Values:
    """Return the TSP factor for the brakes of a truck or bus (equation 6).

    ::

        EF = 1.956 × brake_load_correction(L) × EF of the medium ICE car

    The 3.13 in the text below that equation belongs to the car of the 2013 edition.

    Parameters
    ----------
    load_factor : float or array-like
        L, from 0 for an empty vehicle to 1 for a full one.

    Returns
    -------
    float or array
        TSP in g per vehicle-km, before the speed correction.

    References
    ----------
    EMEP/EEA air pollutant emission inventory guidebook 2023, 1.A.3.b.vi-vii, equation 6 and
    Table 3-6.

    Examples
    --------
    1.956 × 1.395 × 0.0142 g/km:

    >>> round(heavy_brake_tsp_g_per_km(load_factor=0.5), 5)
    0.03875
    """
    ((car, scale),) = _guidebook("heavy_scale", "brake").items()
    car_g_per_km = _guidebook("tsp", "brake", car)[""]
    return heavy_tsp_g_per_km(car_g_per_km, brake_load_correction(load_factor), scale)


def heavy_tsp_g_per_km(
    car_g_per_km: ArrayLike,
    correction: ArrayLike,
    scale: float = 1.0,
    axles: ArrayLike | None = None,
    reference_axles: float | None = None,
) -> Values:
    """Return the TSP factor of a truck or bus, scaled from that of any car.

    ::

        EF = scale × axles / reference_axles × LCF × EF of the car

    Parameters
    ----------
    car_g_per_km : float or array-like
        The car's TSP in g per vehicle-km, 0 or more.
    correction : float or array-like
        LCF, the load correction (not the load factor): 0 or more.
    scale : float, optional
        The empirical factor of equation 6.
    axles : float or array-like, optional
        The number of axles, from 2 to 12. Without it, axles do not count.
    reference_axles : float, optional
        What `axles` is divided by, above 0. Give both or neither.

    Returns
    -------
    float or array
        TSP in g per vehicle-km, before the speed correction.

    References
    ----------
    EMEP/EEA air pollutant emission inventory guidebook 2013 and 2023, 1.A.3.b.vi-vii,
    equations 3 and 6.

    Examples
    --------
    The brakes of a half-laden truck in the 2013 edition, 3.13 × 1.395 × 0.0075 g/km:

    >>> round(heavy_tsp_g_per_km(0.0075, brake_load_correction(0.5), scale=3.13), 5)
    0.03275
    """
    given = {"car_g_per_km": (car_g_per_km, _AMOUNT), "correction": (correction, _AMOUNT)}
    if axles is not None and reference_axles is not None:
        given |= {"axles": (axles, _AXLES), "reference_axles": (reference_axles, _POSITIVE)}
    elif axles is not None or reference_axles is not None:
        raise InputError("axles is divided by reference_axles. Give both, or neither.")
    car, load, *counts = checked(**given)
    size = counts[0] / counts[1] if counts else 1.0
    return like(scale * size * load * car, car_g_per_km, correction, axles)


def studded_correction(studded_share: ArrayLike, multiplier: ArrayLike) -> Values:
    """Return the multiplier of road wear when a share of the traffic has studded tyres.

    ::

        correction = 1 + studded_share × (multiplier − 1)

    Parameters
    ----------
    studded_share : float or array-like
        The share of vehicle-km on studs, from 0 to 1.
    multiplier : float or array-like
        Road wear with studs over that without, above 0. It has no default, as the Guidebook gives
        only a range, 1.2 to 3.2.

    Returns
    -------
    float or array
        The multiplier for all of that traffic.

    References
    ----------
    EMEP/EEA air pollutant emission inventory guidebook 2023, 1.A.3.b.vi-vii, section 3.3.3, for
    the multiplier. The weighting by share is roadwear's reading.

    Examples
    --------
    >>> studded_correction(0.5, multiplier=3)
    2.0
    """
    share, times = checked(
        studded_share=(studded_share, _SHARE), multiplier=(multiplier, _POSITIVE)
    )
    return like(1 + share * (times - 1), studded_share, multiplier)


def dilution_m2_per_hour(
    ldv: ArrayLike, hdv: ArrayLike, d_nox: ArrayLike, nox_ldv: ArrayLike, nox_hdv: ArrayLike
) -> Values:
    """Return the dilution between a road and a monitor, with NOx as its tracer.

    ::

        d = (nox_ldv × ldv + nox_hdv × hdv) / d_nox

    Parameters
    ----------
    ldv, hdv : float or array-like
        Light and heavy vehicles an hour, 0 or more.
    d_nox : float or array-like
        NOx as NO2 at the roadside less the background, in µg/m³, above 0.
    nox_ldv, nox_hdv : float or array-like
        The NOx of a light and of a heavy vehicle in mg/km, 0 or more.

    Returns
    -------
    float or array
        The dilution in m² an hour.

    References
    ----------
    Gehrig et al. 2004, "In-field verification of PM10 emission factors of road traffic",
    equation 1.

    Examples
    --------
    Aathal in Tables 1 to 3, (290 × 1102 + 9088 × 71) / 86:

    >>> round(dilution_m2_per_hour(ldv=1102, hdv=71, d_nox=86, nox_ldv=290, nox_hdv=9088))
    11219
    """
    light, heavy, nox, per_light, per_heavy = checked(
        ldv=(ldv, _AMOUNT),
        hdv=(hdv, _AMOUNT),
        d_nox=(d_nox, _POSITIVE),
        nox_ldv=(nox_ldv, _AMOUNT),
        nox_hdv=(nox_hdv, _AMOUNT),
    )
    return like((per_light * light + per_heavy * heavy) / nox, ldv, hdv, d_nox, nox_ldv, nox_hdv)


def roadside_factor_mg_per_km(d_pm: ArrayLike, dilution: ArrayLike, vehicles: ArrayLike) -> Values:
    """Return the emission factor that explains the particles measured beside a road.

    ::

        EF = d_pm × dilution / vehicles

    Parameters
    ----------
    d_pm : float or array-like
        Particles at the roadside less the background, in µg/m³. Noise can make it negative.
    dilution : float or array-like
        In m² an hour, 0 or more; see `dilution_m2_per_hour`.
    vehicles : float or array-like
        All vehicles an hour, above 0.

    Returns
    -------
    float or array
        Exhaust, wear and resuspension together, in mg per vehicle-km.

    References
    ----------
    Gehrig et al. 2004, "In-field verification of PM10 emission factors of road traffic",
    equations 4 and 5.

    Examples
    --------
    PM10 at Aathal, 7.1 × 11219 / 1173. Table 4, a mean of hourly factors, has 67.

    >>> round(roadside_factor_mg_per_km(d_pm=7.1, dilution=11_219, vehicles=1173), 1)
    67.9
    """
    particles, diluted, count = checked(
        d_pm=(d_pm, _ANY), dilution=(dilution, _AMOUNT), vehicles=(vehicles, _POSITIVE)
    )
    return like(particles * diluted / count, d_pm, dilution, vehicles)


def drying_correction(dry_hours: ArrayLike) -> Values:
    """Return the share of resuspension that is back h hours after rain.

    ::

        share = 1 − exp(−0.0872 h)    h < 48
        share = 1                     h ≥ 48

    Parameters
    ----------
    dry_hours : float or array-like
        The hours since the last wet one, 0 or more.

    Returns
    -------
    float or array
        The multiplier of resuspension, from 0 to 1. It is not meant for direct wear.

    References
    ----------
    The emission model HERMESv3, resuspension after rain.

    Examples
    --------
    >>> drying_correction([0, 8, 48]).round(4)
    array([0.    , 0.5022, 1.    ])
    """
    (hours,) = checked(dry_hours=(dry_hours, _AMOUNT))
    recovered = -np.expm1(-_drying("recovery_rate") * hours)
    return like(np.where(hours >= _drying("dry_after"), 1.0, recovered), dry_hours)


def rain_correction(rain_mm: ArrayLike) -> Values:
    """Return the share of resuspension that is left in each hour of a series of rain.

    ::

        share = drying_correction(hours since the last with over 0.254 mm)

    Parameters
    ----------
    rain_mm : float or array-like
        The rain of consecutive hours in mm, 0 or more. The road is dry before the first.

    Returns
    -------
    float or array
        The multiplier of resuspension, from 0 to 1. After a NaN, which may have been a wet hour,
        it is NaN until it rains or the road would be dry again.

    References
    ----------
    The emission model HERMESv3, resuspension after rain.

    Examples
    --------
    The third hour is 1 − exp(−0.0872):

    >>> rain_correction([0.254, 0.3, 0]).round(4)
    array([1.    , 0.    , 0.0835])
    """
    (rain,) = checked(rain_mm=(rain_mm, _AMOUNT))
    if rain.ndim > 1:
        raise InputError(f"rain_mm has the shape {rain.shape}. Give the hours of one place.")
    hour, dry_after = np.arange(rain.size), _drying("dry_after")
    since_wet, since_gap = (
        hour - np.maximum.accumulate(np.where(marked, hour, -dry_after))
        for marked in (rain > _drying("wet_above"), np.isnan(rain))
    )
    dry_hours = np.where(since_gap < np.minimum(since_wet, dry_after), np.nan, since_wet)
    return like(drying_correction(dry_hours.reshape(rain.shape)), rain_mm)


@cache
def _guidebook(parameter: str, source: str, vehicle: str | None = None) -> dict[str, float]:
    """Return some numbers of the default factor set, by item."""
    return {
        row["item"]: float(row["value"])
        for row in _rows("emissions/data/emep2023.csv")
        if (row["parameter"], row["source"]) == (parameter, source)
        and vehicle in (None, row["vehicle"])
    }


def _drying(item: str) -> float:
    (value,) = (row["value"] for row in _rows("temporal/data/drying.csv") if row["item"] == item)
    return float(value)


@cache
def _rows(table: str) -> list[dict[str, str]]:
    with (Path(__file__).parent / table).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
