"""Rates per link in the unit that is asked for, for the year or hour by hour."""

from roadwear.emissions.rate_units import G_KM_S, G_VEHICLE_KM, RATE_UNITS
from roadwear.errors import InputError
from roadwear.export.links.files import BYTES, write_rows
from roadwear.export.links.rows import TIME, Rows, unit_of
from roadwear.export.links.settings import LinksSettings
from roadwear.export.receipt import Receipt
from roadwear.export.size import announce_size
from roadwear.export.street.rates import Rates
from roadwear.export.time_options import open_timing
from roadwear.export.timing import Timing
from roadwear.files.checks import require_suffix
from roadwear.files.outputs import new_file
from roadwear.geometry.crs import crs_label
from roadwear.names import Name, leading_name, widest
from roadwear.result.data import ResultData
from roadwear.temporal.clock import stamp
from roadwear.temporal.settings import TimeSettings
from roadwear.text import counted, listing

MOST_ROWS = 1_000_000_000
_HOURLY_UNITS = (G_KM_S, "g/km/h")


def write(result: ResultData, settings: LinksSettings) -> Receipt:
    """Write a table with a column for each name."""
    require_suffix(settings.output, list(BYTES), "the links are CSV, GeoPackage or Parquet")
    is_hourly = bool(settings.start or settings.end)
    unit, names = _unit(settings, is_hourly), _names(result, settings)
    timing = open_timing(result, settings) if is_hourly else None
    if timing:
        _check_size(result, settings, len(timing.timeline.hours), len(names))
    rows = Rows(result, names, unit, Rates(result, settings, leading_name(names)))
    units = {str(name): unit_of(name, unit) for name in names}
    inputs = [*result.files, *settings.time_files]
    with new_file(settings.output, settings.overwrite, inputs) as draft:
        tables = rows.hourly(timing) if timing else rows.annual()
        notes = write_rows(draft, tables, result.run.network_crs, units)
    receipt = _receipt(settings, rows, timing)
    receipt.notes += notes
    return receipt


def _unit(settings: LinksSettings, is_hourly: bool) -> str:
    if settings.unit is None:
        raise InputError(
            f"Give the unit that your model reads, such as --unit {G_KM_S}. "
            f"The units are {listing(RATE_UNITS)}."
        )
    if is_hourly and settings.unit not in _HOURLY_UNITS:
        reason = "does not show when the traffic drives"
        if settings.unit != G_VEHICLE_KM:
            reason = "is a year's sum, and would be misread in the row of an hour"
        raise InputError(
            f"A figure in {settings.unit} {reason}. By the hour, give "
            f"--unit {_HOURLY_UNITS[0]} or --unit {_HOURLY_UNITS[1]}."
        )
    return settings.unit


def _names(result: ResultData, settings: LinksSettings) -> list[Name]:
    """A sum comes without its sources unless they are named, so that none is counted twice."""
    asked = [result.select([request]) for request in settings.pollutants]
    groups = asked or [result.link_names or result.names]
    return list(dict.fromkeys(name for group in groups for name in widest(group)))


def _check_size(result: ResultData, settings: LinksSettings, hours: int, names: int) -> None:
    stored = result.run.links_file
    links = stored.rows if stored else result.run.links.used
    remedy = "Export a shorter span with --start and --end; the parts join exactly."
    if links * hours > MOST_ROWS:
        raise InputError(
            f"{counted(links, 'link')} in {counted(hours, 'hour')} make {links * hours:,} rows; "
            f"the limit is {MOST_ROWS:,}. {remedy}"
        )
    of_row, of_rate = BYTES[settings.output.suffix.lower()]
    announce_size(settings.output, links * hours * (of_row + names * of_rate), remedy)


def _receipt(settings: LinksSettings, rows: Rows, timing: Timing | None) -> Receipt:
    result, lead = rows.result, rows.rates.name
    labels = [name.row_label for name in rows.names]
    mass = zip(rows.written.tolist(), rows.in_result.tolist(), strict=True)
    receipt = Receipt(settings.output, dict(zip(labels, mass, strict=True)))
    receipt.due = dict(zip(labels, rows.due.tolist(), strict=True))
    numbers = [name for name in rows.names if name.unit != "kg"]
    but = f" ({listing(numbers)} in {unit_of(numbers[0], rows.unit)})" if numbers else ""
    receipt.notes.append(f"{counted(rows.count, 'row')} in {rows.unit}{but}.")
    if timing:
        hours = timing.timeline.hours
        receipt.notes.append(
            f"Each is the mean of the hour that starts at {TIME}. They cover {stamp(hours.start)} "
            f"to {stamp(hours.stop)}, which the masses above are for."
        )
        timing.explain(receipt, str(lead), result.model.weights(lead))
    else:
        receipt.notes.append(
            f"They are for a year of {result.run.days} days. "
            f"The lines are in {crs_label(result.run.network_crs)}."
        )
        receipt.idle = dict.fromkeys(TimeSettings.model_fields, "without --start or --end")
    receipt.notes.append("The column length_km is the length of the line on the ground.")
    if rows.blank_links:
        lack = "no traffic or no length" if rows.unit == G_VEHICLE_KM else "no length"
        receipt.warnings.append(
            f"The rates are blank on {counted(rows.blank_links, 'link')} with {lack}, where "
            f"{rows.unit} has no value. For the year, --unit kg/year has one on every link."
        )
    rows.rates.explain(receipt)
    return receipt
