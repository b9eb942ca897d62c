"""GRAL's `line.dat`: one segment a line, in kg per km and hour."""

import numpy as np

from roadwear.arrays import Floats
from roadwear.errors import InputError
from roadwear.export.receipt import Receipt
from roadwear.export.street.assumed import assumed
from roadwear.export.street.settings import StreetSettings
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
from roadwear.export.time_options import open_timing
from roadwear.export.timing import Timing
from roadwear.files.outputs import new_file
from roadwear.files.paths import beside
from roadwear.geometry.crs import crs_label
from roadwear.result.data import ResultData
from roadwear.settings.declaring import option
from roadwear.temporal.clock import stamp
from roadwear.temporal.settings import TimeSettings
from roadwear.version import __version__

_SHALLOWEST_M = 0.01


class GralSettings(StreetSettings):
    """The options of this format."""

    source_group: int = option(1, "The source group.", "N", ge=1, le=99)


def write(result: ResultData, settings: GralSettings) -> Receipt:
    """Write one pollutant's mean over the year or over a span, and the table of sources."""
    height_m, depth_m = (
        assumed(item) if given is None else given
        for item, given in (
            ("gral_release_height", settings.release_height_m),
            ("gral_mixing_depth", settings.initial_spread_m),
        )
    )
    if depth_m < _SHALLOWEST_M:
        raise InputError(
            f"GRAL reads a mixing depth of 0 as {assumed('gral_mixing_depth'):g} m. "
            f"Give an --initial-spread-m of {_SHALLOWEST_M} or more."
        )
    # Profiles alone leave the annual mean as it is.
    is_by_hour = settings.start or settings.end or settings.series or settings.rain
    timing = open_timing(result, settings) if is_by_hour else None
    inputs = [*result.files, *settings.time_files]
    with (
        new_file(settings.output, settings.overwrite, inputs, [TABLE]) as draft,
        draft.open("wb") as file,
    ):
        sources = line_sources(result, settings)
        kg, hours, span = _emitted(result, sources, timing)
        segments, length_km = sources.segments, sources.segments.length_m / 1000
        rate = scientific(kg / hours / length_km)
        # GRAL skips exactly five lines. Past 24 fields it would look for deposition data.
        header = (
            f"{sources.subject} emissions from roadwear {__version__}",
            f"{sources.name}: {span}",
            f"Coordinates: {crs_label(sources.crs)}",
            f"Factors: {result.model.factors.name}",
            "StrName,Section,Sourcegroup,x1,y1,z1,x2,y2,z2,width,noiseabatementwall,Length[km],"
            f"--,{sources.name}[kg/(km*h)],--,--,--,--,--",
        )
        file.write("".join(f"{ascii_line(line)}\n" for line in header).encode())
        start, end = (
            joined(",", *map(metres, xy.T), f"{height_m:.2f}")
            for xy in (segments.start, segments.end)
        )
        named = sources.ids, "1", str(settings.source_group)
        shape = metres(sources.width_m), f"{-depth_m:.2f}"
        write_rows(file, joined(",", *named, start, end, *shape, "0,0", rate, "0,0,0,0,0"))
        write_table(beside(draft, TABLE), sources)

    kg_per_hour = float(np.dot(read_back(rate), length_km))
    receipt = sources_receipt(result, settings.output, sources, kg_per_hour * hours, timing)
    receipt.notes += [
        f"Release: from {height_m:g} m above the ground (--release-height-m), mixed over "
        f"{depth_m:g} m (--initial-spread-m).",
        f"Rates are {span}, in kg/(km h).",
        f"List source group {settings.source_group} in GRAL.geb. GRAL should print a total "
        f"emission of {kg_per_hour:.3f} kg/h.",
    ]
    if timing:
        timing.explain(receipt, str(sources.name), result.model.weights(sources.name))
    else:
        receipt.idle = dict.fromkeys(TimeSettings.model_fields, "without --start and --end")
    if settings.domain is None:
        receipt.warnings.append(
            "GRAL drops, without a word, each segment that touches or crosses the edge of its "
            "domain. Give that domain as --domain W,S,E,N to cut the roads there."
        )
    receipt.warnings += counted_twice(sources.domain, "HBEFA and NEMO")
    return receipt


def _emitted(
    result: ResultData, sources: LineSources, timing: Timing | None
) -> tuple[Floats, int, str]:
    """Return each source's kg, the number of hours that they are for, and words for those."""
    if timing is None:
        return sources.kg_per_year, result.run.days * 24, "the annual mean"
    timeline, hours = timing.timeline, timing.timeline.hours
    split, weights = split_sources(sources, timing), result.model.weights(sources.name)
    kg = len(hours) * timeline.means(split, weights, np.zeros(len(hours), np.int64), 1)[:, 0]
    return kg, len(hours), f"the mean from {stamp(hours.start)} to {stamp(hours.stop)}"
