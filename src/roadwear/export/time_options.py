"""From the options of an export by the hour to its span and its timeline."""

from functools import partial

from roadwear.errors import InputError, flag_of
from roadwear.export.timing import Timing
from roadwear.names import CLASSES
from roadwear.result.data import ResultData
from roadwear.tables.reading import unused_note
from roadwear.temporal.clock import hour_of, stamp, year_hours, zone_of
from roadwear.temporal.hourly import HOURS_OF_A_YEAR, HourlyCounts, shared_hours
from roadwear.temporal.profiles import load_profiles
from roadwear.temporal.rain import rain_factors
from roadwear.temporal.schedule import Schedule
from roadwear.temporal.seasons import read_holidays
from roadwear.temporal.series import read_counts, read_rain
from roadwear.temporal.settings import TimeSettings
from roadwear.temporal.stamps import Clock
from roadwear.temporal.streams import streams_of
from roadwear.temporal.timeline import Timeline

MOST_HOURS = 100_000

MOST_ROAD_CLASSES = 50


def span_of(result: ResultData, settings: TimeSettings) -> range:
    """Return the UTC hours to write. An end that is left open is that of the run's year."""
    year = result.run.settings.year
    if year is None and not (settings.start and settings.end):
        given = settings.start or settings.end
        command = result.run_command(year=given.year if given else "YYYY")
        raise InputError(
            "Hourly output needs dates, and the run has no year. Give --start and --end, or for "
            f"a whole year run again: {command}"
        )
    whole = year_hours(year) if year else range(0)
    start = hour_of(settings.start) if settings.start else whole.start
    stop = hour_of(settings.end) if settings.end else whole.stop
    if stop <= start and not (settings.start and settings.end):
        flag, absent = ("start", "end") if settings.start else ("end", "start")
        raise InputError(
            f"--{flag} leaves no hour of the run's year, {year}. Add --{absent} to export "
            "another year's hours."
        )
    if stop <= start:
        raise InputError(
            f"The end, {stamp(stop)}, is not after the start, {stamp(start)}. The end is the first "
            f"hour left out, so one day is --start {stamp(start)} --end {stamp(start + 24)}."
        )
    if stop - start > MOST_HOURS:
        raise InputError(
            f"{stamp(start)} to {stamp(stop)} is {stop - start:,} hours; the limit is "
            f"{MOST_HOURS:,}. Export it in parts, which join exactly."
        )
    return range(start, stop)


def open_timing(
    result: ResultData,
    settings: TimeSettings,
    hours: range | None = None,
    spare_hours: int = 0,
    span_from: str = "",
) -> "Timing":
    """Read the profiles and series for some hours; by default, for those of `span_of`.

    Series must also cover `spare_hours` after them. `span_from` is the flag that fixed the hours,
    if `--start` and `--end` cannot change them.
    """
    hours = span_of(result, settings) if hours is None else hours
    if settings.timezone is None:
        raise InputError(
            "Hourly output needs the traffic's local clock. Add --timezone, such as "
            "--timezone Europe/Oslo, or the key timezone under [export] in the config."
        )
    for key, needed in (
        ("wet_multiplier", "rain"),
        ("rain_timezone", "rain"),
        ("series_timezone", "series"),
        ("series_columns", "series"),
    ):
        if getattr(settings, key) and not getattr(settings, needed):
            raise InputError(f"{flag_of(key)} has no effect without --{needed} FILE. Add that.")
    counts, rain, notes = HourlyCounts(), {}, []
    require_cover = partial(_require_cover, hours, spare_hours, span_from)
    if settings.series:
        clock = Clock(settings.series_timezone or settings.timezone, "--series-timezone")
        counts, unused = read_counts(settings.series, settings.series_columns, clock)
        require_cover(str(settings.series), shared_hours(counts.all_series))
        notes += _series_notes(settings.series.name, counts, clock) + unused_note(
            settings.series, unused
        )
    if settings.rain:
        clock = Clock(settings.rain_timezone or settings.timezone, "--rain-timezone")
        rain_mm, unused = read_rain(settings.rain, clock)
        rain = rain_factors(rain_mm, settings.wet_multiplier)
        require_cover(str(settings.rain), shared_hours(rain.values()))
        notes.append(f"Rain: {settings.rain.name}, {_read_as(clock)}; the road is dry before it.")
        notes += unused_note(settings.rain, unused)
    profiles = load_profiles(settings.profile, settings.week_profile, settings.month_profile)
    holidays, holiday_notes = read_holidays(settings.holidays or ())
    notes += [*profiles.notes, *holiday_notes]
    zone = zone_of(settings.timezone)
    schedule = Schedule(zone, profiles, holidays, settings.studded_season, counts)
    periods = result.run.periods
    timeline = Timeline(
        hours,
        result.model,
        streams_of(result.model, result.classes or CLASSES, len(periods) or 1),
        periods or {"": (0, 24)},
        schedule,
        rain,
        result.run.settings.hdv_speed_cap_kmh,
    )
    if len(timeline.road_classes) > MOST_ROAD_CLASSES + 1:
        raise InputError(
            f"The profiles and series name {len(timeline.road_classes) - 1:,} road classes; the "
            f"limit is {MOST_ROAD_CLASSES}. Merge those that are alike."
        )
    return Timing(result, settings, timeline, notes)


def _require_cover(
    hours: range, spare_hours: int, span_from: str, path: str, covered: range
) -> None:
    possible = range(max(hours.start, covered.start), min(hours.stop, covered.stop - spare_hours))
    if possible != hours:
        possible = possible or range(covered.start, covered.stop - spare_hours)
        span = f"--start {stamp(possible.start)} --end {stamp(possible.stop)}"
        raise InputError(
            f"{path} covers {stamp(covered.start)} to {stamp(covered.stop)}, but the output needs "
            f"{stamp(hours.start)} to {stamp(hours.stop + spare_hours)}. Extend the series, or "
            f"give {f'a shorter file as {span_from}' if span_from else span}."
        )


def _read_as(clock: Clock) -> str:
    return f"whose times start each hour, in {clock.zone} unless they have an offset"


def _series_notes(name: str, counts: HourlyCounts, clock: Clock) -> list[str]:
    notes = [f"Series: {name}, {_read_as(clock)}. Its counts give the shape, not the amount."]
    if any(len(each.values) < HOURS_OF_A_YEAR for each in counts.all_series):
        notes.append("As it is shorter than a year, the profiles give its share of the year.")
    return notes
