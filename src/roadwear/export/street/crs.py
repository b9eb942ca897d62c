"""The CRS of a street-scale model, which takes x for metres east and y for metres north."""

import numpy as np

from roadwear.arrays import Floats
from roadwear.errors import InputError
from roadwear.export.street.settings import SourceSettings
from roadwear.geometry.crs import crs_label, crs_of, from_lonlat, metres_per_unit, to_lonlat
from roadwear.geometry.lengths import ground_distance_m
from roadwear.geometry.lines import decode
from roadwear.result.data import ResultData
from roadwear.text import percent

# Within its own zone, UTM stays well inside both.
_FAIR_SCALE_ERROR, _FAIR_TURN_DEGREES = 0.01, 5.0
_WORST_SCALE_ERROR = 0.05
_PROBE_DEGREES = 1e-5
_MOST_PROBES = 10_000


def model_crs(result: ResultData, settings: SourceSettings) -> str:
    """Return the CRS that was given; else the network's if it is fit, else the UTM zone."""
    if settings.crs is not None:
        if not _is_metric(settings.crs):
            raise InputError(
                f"{crs_label(settings.crs)} is not in metres, which a street-scale model needs. "
                "Give a projected CRS in metres with --crs, such as the UTM zone."
            )
        return settings.crs
    own = result.run.network_crs
    lon, lat = _middle(result)
    if _is_metric(own):
        scale_error, turn_degrees = _distortion(own, lon, lat)
        if scale_error <= _FAIR_SCALE_ERROR and turn_degrees <= _FAIR_TURN_DEGREES:
            return own
    utm = f"EPSG:{(32601 if lat[0] >= 0 else 32701) + int((lon[0] + 180) % 360 // 6)}"
    if settings.domain is not None:
        raise InputError(
            f"--domain needs --crs, as the network's {crs_label(own)} is not in true metres east "
            f"and north. Name the CRS of the domain; the network's UTM zone is {utm}."
        )
    return utm


def check_distortion(crs: str, xy: Floats) -> list[str]:
    """Refuse a CRS whose metres are far from true at some points, and warn of lesser faults."""
    x, y = xy[:: len(xy) // _MOST_PROBES + 1].T
    scale_error, turn_degrees = _distortion(crs, *to_lonlat(crs, x, y))
    stretched = f"Distances in {crs_label(crs)} are up to {percent(scale_error)} off at these roads"
    remedy = "Give a --crs made for this place, such as its UTM zone, and a small --domain."
    if not scale_error <= _WORST_SCALE_ERROR:
        raise InputError(f"{stretched}, and the model would take them for true. {remedy}")
    warnings = [f"{stretched}. {remedy}"] if scale_error > _FAIR_SCALE_ERROR else []
    if turn_degrees > _FAIR_TURN_DEGREES:
        warnings.append(
            f"The y axis of {crs_label(crs)} points up to {turn_degrees:.0f}° away from north at "
            f"these roads, which matters to the wind directions. {remedy}"
        )
    return warnings


def _is_metric(crs: str) -> bool:
    return crs_of(crs).is_projected and metres_per_unit(crs) == 1


def _middle(result: ResultData) -> tuple[Floats, Floats]:
    """Return the mean place of the links, also across the antimeridian."""
    direction, lat_sum, count = 0j, 0.0, 0
    for table in result.link_tables():
        lines, _ = decode(table["geometry"])
        last = ~lines.joined
        lon, lat = to_lonlat(result.run.network_crs, lines.x[last], lines.y[last])
        direction += np.exp(1j * np.radians(lon)).sum()
        lat_sum, count = lat_sum + lat.sum(), count + len(lat)
    return np.array([np.angle(direction, deg=True)]), np.array([lat_sum / count])


def _distortion(crs: str, lon: Floats, lat: Floats) -> tuple[float, float]:
    """Return the largest error of scale, and the largest angle between north and the y axis."""
    here = np.array(from_lonlat(crs, lon, lat))
    probe, zero = np.full(len(lon), _PROBE_DEGREES), np.zeros(len(lon))
    with np.errstate(invalid="ignore"):
        east, north = (
            (from_lonlat(crs, lon + lon_step, lat + lat_step) - here)
            / ground_distance_m(lon_step, lat_step, lat)
            for lon_step, lat_step in ((probe, zero), (zero, probe))
        )
    scale = np.r_[np.hypot(*east), np.hypot(*north)]
    return float(abs(scale - 1).max()), float(abs(np.degrees(np.arctan2(*north))).max())
