"""AERMOD's source cards, as a file for `INCLUDED`: LINE, RLINE or RLINEXT."""

from pathlib import Path

import numpy as np

from roadwear.arrays import Floats
from roadwear.errors import InputError
from roadwear.export.receipt import Receipt
from roadwear.export.size import announce_size
from roadwear.export.street.aermod.clock import MetHours, met_hours
from roadwear.export.street.aermod.hours import (
    EMISFACT_BYTES,
    HOUREMIS_BYTES,
    Varying,
    write_emisfact,
    write_houremis,
)
from roadwear.export.street.aermod.settings import AermodSettings
from roadwear.export.street.assumed import assumed
from roadwear.export.street.segments import DECIMALS
from roadwear.export.street.sources import (
    TABLE,
    LineSources,
    counted_twice,
    line_sources,
    sources_receipt,
    split_sources,
    write_table,
)
from roadwear.export.street.text import (
    ascii_line,
    joined,
    metres,
    read_back,
    scientific,
    write_rows,
)
from roadwear.files.outputs import new_file
from roadwear.files.paths import beside, files_among
from roadwear.geometry.crs import crs_label
from roadwear.result.data import ResultData
from roadwear.temporal.settings import TimeSettings
from roadwear.text import counted
from roadwear.version import __version__

_HOURS = ".houremis"
_LONGEST_LINE_IN_WIDTHS = 100  # beyond it AERMOD warns (W390)
_LONGEST_NAME = 198  # a field holds 200 characters, with the quotes


def write(result: ResultData, settings: AermodSettings) -> Receipt:
    """Write the cards, with the table of sources and any hourly file beside them."""
    has_span = settings.met or settings.start or settings.end
    kind = settings.timing or ("houremis" if has_span else "annual")
    met = None if kind == "annual" else met_hours(result, settings, kind == "houremis")
    if kind == "houremis":
        _check_hourly_name(beside(settings.output, _HOURS).name)
    inputs = [*result.files, *settings.time_files, *files_among(settings.met)]
    with new_file(settings.output, settings.overwrite, inputs, [TABLE, _HOURS]) as draft:
        longest = _LONGEST_LINE_IN_WIDTHS if settings.source_type == "line" else np.inf
        sources = line_sources(result, settings, longest)
        write_table(beside(draft, TABLE), sources)
        rate, mean_kg = _write_sources(draft, result, settings, sources)
        if met:
            receipt = _write_hours(draft, kind == "houremis", settings, sources, rate, met)
        else:
            receipt = sources_receipt(result, settings.output, sources, mean_kg, None)
            receipt.notes.append("Rates are the annual mean (--timing).")
            by_hour = (*TimeSettings.model_fields, "met", "met_utc_offset_h")
            receipt.idle = dict.fromkeys(by_hour, "without --timing emisfact or --timing houremis")
    receipt.notes += [_release_note(sources, settings), *_attaching(sources, settings)]
    receipt.warnings += counted_twice(sources.domain, "MOVES and EMFAC")
    return receipt


def _check_hourly_name(name: str) -> None:
    if not (name.isascii() and name.isprintable()) or '"' in name or len(name) > _LONGEST_NAME:
        raise InputError(
            f"The HOUREMIS card cannot hold the name {name!r}. Choose a short output name in "
            "plain letters, without quotes."
        )


def _kg_per_rate(sources: LineSources, settings: AermodSettings) -> Floats:
    """Return what each source emits in an hour at 1 g/s per m, or per m²."""
    across_m = 1.0 if settings.source_type == "rlinext" else sources.width_m
    return sources.segments.length_m * across_m * 3600 / 1000


def _release_m(sources: LineSources, settings: AermodSettings) -> tuple[Floats, Floats]:
    """Return each source's release height and initial sigma-z."""
    light_m, heavy_m = assumed("light_vehicle_height"), assumed("heavy_vehicle_height")
    # Traffic stirs its emissions through a wake that is higher than the vehicles.
    wake_m = (light_m + sources.heavy_share * (heavy_m - light_m)) * assumed("wake_height")

    def chosen(given: float | None, usual: Floats) -> Floats:
        return (usual if given is None else np.full(len(sources), given)).round(DECIMALS)

    return (
        chosen(settings.release_height_m, wake_m * assumed("release_height")),
        chosen(settings.initial_spread_m, wake_m / assumed("sigmas_in_a_wake")),
    )


def _write_sources(
    path: Path, result: ResultData, settings: AermodSettings, sources: LineSources
) -> tuple[Floats, float]:
    """Write LOCATION and SRCPARAM. Return the rates as written, and their kg in the run's year."""
    kg_per_rate = _kg_per_rate(sources, settings) * result.run.days * 24
    rate = scientific(sources.kg_per_year / kg_per_rate)
    height, spread = map(metres, _release_m(sources, settings))
    start, end = ([*map(metres, xy.T)] for xy in (sources.segments.start, sources.segments.end))
    if settings.source_type == "rlinext":
        place, second, unit = (*start, height, *end, height), "0.0", "g/s/m"
    else:
        place, second, unit = (*start, *end), height, "g/s/m2"
    ids, width = sources.ids, metres(sources.width_m)
    comments = (
        f"{sources.subject} emissions from roadwear {__version__}, "
        f"factors {result.model.factors.name}",
        f"{sources.name}: SRCPARAM has the annual mean in {unit}",
        f"Coordinates: {crs_label(sources.crs)}, without ground elevations",
    )
    location = joined(" ", "SO LOCATION", ids, settings.source_type.upper(), *place)
    parameters = joined(" ", "SO SRCPARAM", ids, rate, second, width, spread)
    with path.open("wb") as file:
        file.write("".join(f"** {ascii_line(line)}\n" for line in comments).encode())
        write_rows(file, joined("\n", location, parameters))
    return read_back(rate), float(read_back(rate) @ kg_per_rate)


def _write_hours(
    draft: Path,
    is_houremis: bool,
    settings: AermodSettings,
    sources: LineSources,
    rate: Floats,
    met: MetHours,
) -> Receipt:
    """Add EMISFACT or HOUREMIS, never both: of the two, AERMOD keeps the later in silence."""
    timing, clock = met.timing, met.clock
    result, count = timing.result, sum(map(len, met.spans))
    split, weights = split_sources(sources, timing), result.model.weights(sources.name)
    varying = Varying(sources.ids, _kg_per_rate(sources, settings), split, weights, met)
    with draft.open("ab") as cards:
        cards.write(f"** Hours are in {clock}\n".encode())
        if is_houremis:
            path = beside(settings.output, _HOURS)
            size_bytes = len(sources) * count * HOUREMIS_BYTES
            announce_size(path, size_bytes, "Give a smaller --domain, or use --timing emisfact.")
            cards.write(f"SO HOUREMIS {_quoted(path)} {_id_range(sources)}\n".encode())
            with beside(draft, _HOURS).open("wb") as file:
                written_kg = write_houremis(file, varying)
            hours = counted(count, "hour") + (f" of {settings.met.name}" if settings.met else "")
            what = f"{path} must lie in the folder where AERMOD runs. It has {hours}"
        else:
            announce_size(
                settings.output, len(sources) * EMISFACT_BYTES, "Give a smaller --domain."
            )
            written_kg = write_emisfact(cards, varying, rate)
            what = "EMISFACT has the means by month, weekday and hour"

    receipt = sources_receipt(result, settings.output, sources, written_kg, timing)
    receipt.notes += [
        f"{what} from {clock.stamp(met.spans[0][0])} to {clock.stamp(met.spans[-1][-1])}, "
        "which the masses above are for.",
        f"The met file's clock is taken as {clock}, without summer time (--met-utc-offset-h).",
    ]
    if is_houremis:
        remedy = "" if result.model.own else " To have exhaust in this one, run with `--add`."
        receipt.notes.append(f"AERMOD opens one HOUREMIS file only.{remedy}")
    receipt.warnings += met.warnings
    if settings.met:
        case = "beside --met, which gives the hours. To model fewer, use STARTEND in AERMOD"
        receipt.idle |= dict.fromkeys(("start", "end"), case)
    timing.explain(receipt, str(sources.name), weights)
    return receipt


def _quoted(path: Path) -> str:
    return f'"{path.name}"' if " " in path.name else path.name


def _id_range(sources: LineSources) -> str:
    ids = sources.ids
    return "-".join(dict.fromkeys([ids[0].as_py(), ids[-1].as_py()]))


def _release_note(sources: LineSources, settings: AermodSettings) -> str:
    def told(values: Floats, given: float | None) -> str:
        span = " to ".join(dict.fromkeys(f"{value:g}" for value in (values.min(), values.max())))
        return f"{span} m{', assumed from the heavy share' if given is None else ''}"

    height_m, spread_m = _release_m(sources, settings)
    return (
        f"Release height: {told(height_m, settings.release_height_m)} (--release-height-m).\n"
        f"Initial sigma-z: {told(spread_m, settings.initial_spread_m)} (--initial-spread-m)."
    )


def _attaching(sources: LineSources, settings: AermodSettings) -> list[str]:
    needs = {
        "rline": ["RLINE needs no flag in AERMOD 24142; older versions need BETA in MODELOPT."],
        "rlinext": ["RLINEXT needs ALPHA in MODELOPT."],
    }
    return [
        "The sources have no ground elevation, which suits FLAT. In the SO pathway, add:",
        f"   INCLUDED {_quoted(settings.output)}",
        f"   SRCGROUP {sources.subject.upper()} {_id_range(sources)}",
        *needs.get(settings.source_type, []),
    ]
