"""All that a run with weather settles before its first batch."""

from functools import partial
from typing import NamedTuple

import numpy as np

from roadwear.arrays import Floats
from roadwear.dust import sky
from roadwear.dust.constants import Constants, constants_in
from roadwear.dust.hours import RoadHours
from roadwear.dust.place import Place, place_of
from roadwear.dust.salting import salt_by_rule
from roadwear.dust.settings import NO_SALT, SALT_BY_RULE, DustSettings
from roadwear.dust.surface import Hour, Wetness, wetness
from roadwear.dust.timeline import DustTimeline, dust_timeline
from roadwear.dust.weather.logs import read_log
from roadwear.dust.weather.reading import Weather, read_weather, sun_doubts
from roadwear.emissions.model import Model
from roadwear.errors import InputError, flag_of
from roadwear.network.reading import Network
from roadwear.temporal.clock import hour_of, moment_of, standard_offset_h
from roadwear.temporal.opening import holidays_note, open_schedule, require_cover
from roadwear.text import counted, listing, short_number


class DustPlan(NamedTuple):
    """The timeline of the weather's hours, and what there is to say of the files behind it."""

    timeline: DustTimeline
    place: Place
    notes: list[str]
    warnings: list[str]


def plan_dust(settings: DustSettings, model: Model, network: Network) -> DustPlan:
    """Read the weather, the logs and the time options, and follow the water on the road."""
    timezone = _checked_timezone(settings)
    assert settings.weather is not None
    span = (hour_of(each) if each else None for each in (settings.start, settings.end))
    clocks = timezone, settings.weather_timezone
    weather = read_weather(settings.weather, settings.weather_columns, *clocks, *span)
    covers = partial(require_cover, weather.hours, 0, "")
    schedule, _, time_notes = open_schedule(settings, timezone, covers)
    given, place = constants_in(model.factors.rows), place_of(network, model)
    notes, warnings = list(weather.notes), [*weather.warnings, *place.doubts(weather.place)]
    if weather.place is None:
        warnings += sun_doubts(settings.weather, weather, place.longitude)

    salt, sand = np.zeros((2, len(weather.hours)))
    for log, field, amounts in ((settings.salt, "salt", salt), (settings.sand, "sand", sand)):
        if not (log is None or isinstance(log, str)):
            amounts[:], told, doubts = read_log(
                log, f"{field}_g_m2", weather, settings.salt == settings.sand
            )
            notes, warnings = notes + told, warnings + doubts
    if settings.salt == SALT_BY_RULE:
        salt = _by_rule(weather, timezone, given)
        notes.append(
            f"Salt is assumed by a rule: {short_number(salt.sum())} g/m² in "
            f"{counted(int((salt > 0).sum()), 'round')}. A log does better (--salt)."
        )
    elif settings.salt == NO_SALT:
        notes.append("No road is salted.")
    if changes := [f"{name} = {value:g}" for name, value in settings.dust_constants.items()]:
        notes.append(f"Constants of your own: {listing(changes)}.")

    wet = _wetness(weather, place, salt, given)
    road = RoadHours(weather.hours, timezone, schedule, wet, salt, sand)
    timeline = dust_timeline(road, model, network.periods, network.choices.hdv_speed_cap_kmh)
    if not all(np.isfinite(each).all() for group in timeline.groups for each in group.courses):
        raise _impossible_constants()
    notes += time_notes + holidays_note(schedule, weather.hours)
    return DustPlan(timeline, place, list(dict.fromkeys(notes)), warnings)


def _checked_timezone(settings: DustSettings) -> str:
    for key in ("rain", "rain_timezone", "wet_multiplier"):
        if getattr(settings, key):
            raise InputError(
                f"The road-dust model of --weather has its own wet road, so with {flag_of(key)} "
                "rain would count twice. Leave one of them out."
            )
    if settings.timezone is None:
        raise InputError(
            "--weather needs the traffic's local clock. Add --timezone, such as "
            "--timezone Europe/Oslo."
        )
    return settings.timezone


def _by_rule(weather: Weather, timezone: str, given: Constants) -> Floats:
    ahead_h = int(standard_offset_h(timezone, moment_of(weather.hours.start).year) // 1)
    hour = (np.array(weather.hours) + ahead_h) % 24
    return salt_by_rule(
        hour, weather.temperature_c, weather.rh_percent, weather.precipitation_mm, given
    )


def _wetness(weather: Weather, place: Place, salt_g_m2: Floats, given: Constants) -> Wetness:
    air = weather.temperature_c, weather.rh_percent
    try:
        with np.errstate(divide="raise", invalid="raise", over="raise"):
            radiation, cloud = _radiation_and_cloud(weather, place, given)
            long_wave = sky.long_wave_wm2(*air, cloud, given)
            rest = weather.wind_ms, weather.precipitation_mm, radiation, long_wave, salt_g_m2
            return wetness(map(Hour._make, np.array([*air, *rest]).T.tolist()), given)
    except ArithmeticError:
        raise _impossible_constants() from None


def _radiation_and_cloud(weather: Weather, place: Place, given: Constants) -> tuple[Floats, Floats]:
    """Work out whichever of the two the weather lacks."""
    clear = sky.clear_sky_wm2(np.array(weather.hours), place.longitude, place.latitude, given)
    if (radiation := weather.radiation_wm2) is not None:
        return radiation, sky.cloud_from_radiation(radiation, clear, given)
    assert weather.cloud is not None
    return sky.radiation_under_cloud(clear, weather.cloud, given), weather.cloud


def _impossible_constants() -> InputError:
    return InputError(
        "The road-dust model has no solution with these constants. Look in --dust-constant for "
        "one that is 0 or far from its packaged value."
    )
