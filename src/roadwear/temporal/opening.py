"""From the time options to a schedule: read the profiles, the holidays and the series."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from roadwear.errors import InputError, flag_of
from roadwear.tables.reading import unused_note
from roadwear.temporal.clock import stamp, zone_of
from roadwear.temporal.hourly import HOURS_OF_A_YEAR, Hourly, HourlyCounts, shared_hours
from roadwear.temporal.profiles import PROFILES, load_profiles
from roadwear.temporal.rain import rain_factors
from roadwear.temporal.schedule import Schedule
from roadwear.temporal.seasons import read_holidays
from roadwear.temporal.series import read_counts, read_rain
from roadwear.temporal.settings import TimeSettings
from roadwear.temporal.stamps import Clock
from roadwear.text import counted, listing

MOST_ROAD_CLASSES = 50


class Opened(NamedTuple):
    """What the time options name."""

    schedule: Schedule
    rain: dict[str, Hourly]  # multipliers by source
    notes: list[str]


def open_schedule(
    settings: TimeSettings, timezone: str, require_cover: Callable[[str, range], None]
) -> Opened:
    """Read all files of the options. `require_cover` judges the hours that each series has."""
    for key, needed in (
        ("wet_multiplier", "rain"),
        ("rain_timezone", "rain"),
        ("series_timezone", "series"),
        ("series_columns", "series"),
    ):
        if getattr(settings, key) and not getattr(settings, needed):
            raise InputError(f"{flag_of(key)} has no effect without --{needed} FILE. Add that.")
    own = [path.name for path in (settings.week_profile, settings.month_profile) if path]
    rest = f"{listing(own)}, and for the rest " if own else ""
    notes = [f"Profiles, in {timezone}: {rest}{PROFILES[settings.profile]}."]
    counts, rain = HourlyCounts(), {}
    if settings.series:
        clock = Clock(settings.series_timezone or timezone, "--series-timezone")
        counts, unused = read_counts(settings.series, settings.series_columns, clock)
        require_cover(str(settings.series), shared_hours(counts.all_series))
        notes += _series_notes(settings.series.name, counts, clock)
        notes += unused_note(settings.series, unused)
    if settings.rain:
        clock = Clock(settings.rain_timezone or timezone, "--rain-timezone")
        rain_mm, unused = read_rain(settings.rain, clock)
        rain = rain_factors(rain_mm, settings.wet_multiplier)
        require_cover(str(settings.rain), shared_hours(rain.values()))
        notes.append(f"Rain: {settings.rain.name}, {_read_as(clock)}; the road is dry before it.")
        notes += unused_note(settings.rain, unused)
    profiles = load_profiles(settings.profile, settings.week_profile, settings.month_profile)
    holidays, holiday_notes = read_holidays(settings.holidays or ())
    if (named := len(profiles.road_classes | counts.road_classes)) > MOST_ROAD_CLASSES:
        raise InputError(
            f"The profiles and series name {named:,} road classes; the "
            f"limit is {MOST_ROAD_CLASSES}. Merge those that are alike."
        )
    schedule = Schedule(zone_of(timezone), profiles, holidays, settings.studded_season, counts)
    return Opened(schedule, rain, [*notes, *profiles.notes, *holiday_notes])


def require_cover(
    hours: range, spare_hours: int, span_from: str, path: str, covered: range
) -> None:
    """Refuse a series that lacks some of the hours, or of the `spare_hours` after them.

    `span_from` is the flag that fixed the hours, if `--start` and `--end` cannot change them.
    """
    possible = range(max(hours.start, covered.start), min(hours.stop, covered.stop - spare_hours))
    if possible != hours:
        possible = possible or range(covered.start, covered.stop - spare_hours)
        span = f"--start {stamp(possible.start)} --end {stamp(possible.stop)}"
        raise InputError(
            f"{path} covers {stamp(covered.start)} to {stamp(covered.stop)}, but the output needs "
            f"{stamp(hours.start)} to {stamp(hours.stop + spare_hours)}. Extend it, or "
            f"give {f'a shorter file as {span_from}' if span_from else span}."
        )


def holidays_note(schedule: Schedule, hours: range) -> list[str]:
    """Say how many of the holidays, if any were given, fall within some hours."""
    days = np.unique(schedule.holidays)
    inside = int(((days >= hours.start // 24) & (days <= (hours.stop - 1) // 24)).sum())
    return [f"Holidays: {counted(inside, 'day')} in these hours."] * bool(len(days))


def _read_as(clock: Clock) -> str:
    return f"whose times start each hour, in {clock.zone} unless they have an offset"


def _series_notes(name: str, counts: HourlyCounts, clock: Clock) -> list[str]:
    notes = [f"Series: {name}, {_read_as(clock)}. Its counts give the shape, not the amount."]
    if any(len(each.values) < HOURS_OF_A_YEAR for each in counts.all_series):
        notes.append("As it is shorter than a year, the profiles give its share of the year.")
    return notes
