"""From the options of an export by the hour to its span and its timeline."""

from functools import partial

from roadwear.errors import InputError
from roadwear.export.timing import Timing
from roadwear.names import CLASSES
from roadwear.result.data import ResultData
from roadwear.temporal.clock import hour_of, stamp, year_hours
from roadwear.temporal.opening import open_schedule, require_cover
from roadwear.temporal.settings import TimeSettings
from roadwear.temporal.streams import streams_of
from roadwear.temporal.timeline import Timeline

MOST_HOURS = 100_000
_WEATHER = "The run's weather"


def timezone_of(result: ResultData, settings: TimeSettings) -> str:
    """Return the traffic's clock, which a run with weather has fixed."""
    if timezone := result.run.dust.timezone if result.run.dust else settings.timezone:
        return timezone
    raise InputError(
        "Hourly output needs the traffic's local clock. Add --timezone, such as "
        "--timezone Europe/Oslo, or the key timezone under [export] in the config."
    )


def span_of(result: ResultData, settings: TimeSettings) -> range:
    """Return the UTC hours to write. An open end is that of the run's weather, or of its year."""
    year, road = result.run.settings.year, result.road_hours
    if not (year or road or (settings.start and settings.end)):
        given = settings.start or settings.end
        command = result.run_command(year=given.year if given else "YYYY")
        raise InputError(
            "Hourly output needs dates, and the run has no year. Give --start and --end, or for "
            f"a whole year run again: {command}"
        )
    whole = road.hours if road else year_hours(year) if year else range(0)
    start = hour_of(settings.start) if settings.start else whole.start
    stop = hour_of(settings.end) if settings.end else whole.stop
    if stop <= start and not (settings.start and settings.end):
        flag, absent = ("start", "end") if settings.start else ("end", "start")
        if road:
            asked = range(start, start + 1) if settings.start else range(stop - 1, stop)
            require_cover(asked, 0, "", _WEATHER, road.hours)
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
) -> Timing:
    """Read the profiles and series for some hours; by default, for those of `span_of`.

    Series must also cover `spare_hours` after them. `span_from` is the flag that fixed the hours,
    if `--start` and `--end` cannot change them.
    """
    hours = span_of(result, settings) if hours is None else hours
    timezone = timezone_of(result, settings)
    covers = partial(require_cover, hours, spare_hours, span_from)
    if result.road_hours is not None:
        from roadwear.export.dust_timing import dust_timing

        covers(_WEATHER, result.road_hours.hours)
        return dust_timing(result, settings, hours)
    schedule, rain, notes = open_schedule(settings, timezone, covers)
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
    return Timing(result, settings, timeline, notes)
