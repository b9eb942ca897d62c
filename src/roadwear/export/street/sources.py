"""The line sources of a result, which `aermod` and `gral` write each in its own way."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from roadwear.arrays import Floats, sum_by
from roadwear.errors import InputError
from roadwear.export.receipt import Receipt
from roadwear.export.street.crs import check_distortion, model_crs
from roadwear.export.street.rates import Rates, kg_per_year
from roadwear.export.street.segments import DECIMALS, Segments, as_written, divided, straighten
from roadwear.export.street.settings import StreetSettings
from roadwear.export.timing import Timing
from roadwear.files.paths import beside
from roadwear.geometry.crs import crs_label, from_lonlat
from roadwear.names import GROUPS, SPECIES, USUAL_NAME, Name
from roadwear.network.links import Links
from roadwear.result.data import ResultData
from roadwear.tables.arrow import floats_of, to_arrow
from roadwear.tables.packaged import packaged_numbers
from roadwear.tables.writing import write_csv
from roadwear.temporal.timeline import Split
from roadwear.text import counted, figure, listing, percent

TABLE = ".sources.csv"  # the side file that gives the link of each source
NARROWEST_M = 1.0  # AERMOD refuses less
MOST_SOURCES = 1_000_000


@dataclass(frozen=True)
class LineSources:
    """Segments that emit one pollutant. `segments.link` counts through the links of `batches`."""

    name: Name
    crs: str
    segments: Segments
    batches: list[Links]  # as they were run, with the tunnels that are left out
    inside: list[Floats]  # each link's share within the domain, by batch
    rates: Rates
    kg_per_year: Floats  # by segment, as are the next two
    width_m: Floats
    heavy_share: Floats
    outside_kg: float
    notes: list[str]
    warnings: list[str]

    def __len__(self) -> int:
        return len(self.width_m)

    @property
    def ids(self) -> pa.Array:
        """The names of the sources: short, of one length, and without a hyphen."""
        number = to_arrow(np.arange(1, len(self) + 1)).cast(pa.string())
        return pc.binary_join_element_wise("RW", pc.utf8_lpad(number, 7, "0"), "")


def assumed(item: str) -> float:
    """Return a packaged default for the shape of a source.

    >>> assumed("width")
    7.0
    """
    return packaged_numbers(Path(__file__).parent / "data" / "line_sources.csv")[item]


def line_sources(
    result: ResultData, settings: StreetSettings, longest_in_widths: float = np.inf
) -> LineSources:
    """Turn the links that emit inside the domain into segments."""
    name = _one_name(result, settings)
    crs = model_crs(result, settings)
    rates = Rates(result, settings, name)
    inside: list[Floats] = []
    batches: list[Links] = []
    found: list[Segments] = []
    per_link = []
    outside_kg, inside_ids, corners = 0.0, [], []
    for links in result.link_batches():
        run_kg = kg_per_year(result, links, name)
        kg = kg_per_year(result, rates.as_written(links), name)
        segments, outside = straighten(links.track, crs, settings.domain, settings.tolerance_m)
        outside_kg += float(outside @ run_kg)
        share = sum_by(segments.link, segments.share, len(links))
        rates.tally(links, share)
        is_inside = outside < 0.999
        is_inside[segments.link] = True
        is_inside &= (kg > 0) | (run_kg == 0)
        inside_ids.append(links.labels["link_id"].take(np.flatnonzero(is_inside)))
        segments = segments.take(kg[segments.link] > 0)
        used = np.flatnonzero(share * (kg + run_kg) > 0)
        if len(segments.link) == 0:
            corners.append(_corners(links, crs))
        if len(used) == 0:
            continue
        given_m = _given_width_m(links)
        width_m = np.where(np.isnan(given_m), settings.width_m or assumed("width"), given_m)
        width_m = np.maximum(width_m, NARROWEST_M).round(DECIMALS)
        segments = divided(segments, longest_in_widths * width_m[segments.link])
        link = np.searchsorted(used, segments.link)
        inside.append(share[used])
        per_link.append(np.array([kg, width_m, given_m, links.traffic.hdv_share])[:, used])
        found.append(segments._replace(link=link + sum(map(len, batches))))
        batches.append(links.in_parts(used, links.wkb.take(used)))
        if sum(len(each.link) for each in found) > MOST_SOURCES:
            raise InputError(
                f"The links make more than {MOST_SOURCES:,} sources, too many for a street-scale "
                "model. Give a smaller --domain, or a larger --tolerance-m."
            )
    if not any(len(each.link) for each in found):
        raise _nothing_to_write(name, crs, settings, np.concatenate(corners))

    segments = Segments(*map(np.concatenate, zip(*found, strict=True)))
    segments = as_written(segments, settings.domain)
    warnings = check_distortion(crs, segments.start)
    kg, width_m, given_m, heavy = np.concatenate(per_link, axis=1)
    # A link that a scenario has cut has a row for each part, and counts once.
    ids = pa.concat_arrays([links.labels["link_id"] for links in batches])
    ids, given_m = ids.filter(kg > 0), given_m[kg > 0]
    _, first = np.unique(np.array(ids.dictionary_encode().indices), return_index=True)
    idle = len(pa.chunked_array(inside_ids).unique()) - len(first)
    notes = [
        f"{counted(len(segments.link), 'source')} from {counted(len(first), 'link')} in "
        f"{crs_label(crs)}, straightened within {settings.tolerance_m:g} m.",
        *([f"Left out: {counted(idle, 'link')} without emission."] if idle else []),
        _width_note(given_m[first], settings),
    ]
    kg, width_m, heavy = (values[segments.link] for values in (kg, width_m, heavy))
    kg = kg * segments.share
    return LineSources(
        name, crs, segments, batches, inside, rates, kg, width_m, heavy, outside_kg, notes, warnings
    )


def split_sources(sources: LineSources, timing: Timing) -> Split:
    """Return each source's emissions by stream, and have `timing` tally them."""
    link, share = sources.segments.link, sources.segments.share
    written = map(sources.rates.as_written, sources.batches)
    splits = [timing.split(*each) for each in zip(written, sources.inside, strict=True)]
    group, amounts, as_run = (
        np.concatenate(values, axis=-1)[..., link] for values in zip(*splits, strict=True)
    )
    return Split(group, amounts * share, as_run * share)


def write_table(path: Path, sources: LineSources) -> None:
    """Write which link each source belongs to, with its geometry for a GIS."""
    segments = sources.segments
    columns = {"source_id": sources.ids.to_pylist()}
    for label in ("link_id", "part"):
        if label in sources.batches[0].labels:
            values = pa.chunked_array([links.labels[label] for links in sources.batches])
            columns[label] = values.take(segments.link).to_pylist()
    shapes = shapely.linestrings(np.stack([segments.start, segments.end], axis=1))
    columns |= {
        "length_m": segments.length_m.round(3).tolist(),
        "width_m": sources.width_m.tolist(),
        f"{sources.name} [kg/year]": sources.kg_per_year.tolist(),
        "wkt": shapely.to_wkt(shapes, rounding_precision=DECIMALS).tolist(),
    }
    write_csv(path, list(columns), zip(*columns.values(), strict=True))


def sources_receipt(
    result: ResultData, output: Path, sources: LineSources, written_kg: float, timing: Timing | None
) -> Receipt:
    """Return the receipt for sources that emit `written_kg` in a timing's hours, or in a year."""
    name, weights = str(sources.name), result.model.weights(sources.name)
    total_kg = result.run.balance[name].links
    run_kg = total_kg - sources.outside_kg
    due_kg = sources.kg_per_year.sum() if sources.rates.is_changed else run_kg
    if timing:
        as_run = timing
        if sources.rates.is_changed:
            as_run = replace(timing)  # with a tally of its own
            for each in zip(sources.batches, sources.inside, strict=True):
                as_run.split(*each)
        run_kg = as_run.mass(weights, timing.timeline.hours)
        due_kg = timing.mass(weights, timing.timeline.hours, traffic_alone=False)
    receipt = Receipt(output, {name: (written_kg, run_kg)}, [*sources.notes], [*sources.warnings])
    receipt.due[name] = due_kg
    sources.rates.explain(receipt)
    if sources.outside_kg:
        receipt.notes.append(
            f"Outside the domain, and in neither column: {figure(sources.outside_kg)} kg a year "
            f"({percent(sources.outside_kg / total_kg)})."
        )
    receipt.notes.append(f"{beside(output, TABLE)} gives the link of each source.")
    return receipt


def counted_twice(usual_models: str) -> str:
    """Return the warning about road sources that the user may have already."""
    return (
        f"Road sources from {usual_models} may include wear. Take theirs out where you add this, "
        "or it counts twice."
    )


def _one_name(result: ResultData, settings: StreetSettings) -> Name:
    request, *others = settings.pollutants or (str(USUAL_NAME),)
    if others or request.lower() in GROUPS or request in SPECIES:
        raise InputError(
            f"A file of line sources holds one pollutant, not {listing(settings.pollutants)}. "
            "Export each to its own file, as with --pollutants PM2_5 or --pollutants Cu_PM10."
        )
    name = result.select([request])[0]
    if name.unit != "kg":
        raise InputError(
            f"{name} is a number of {name.unit}, and line sources emit mass. "
            "Choose another pollutant with --pollutants."
        )
    return name


def _given_width_m(links: Links) -> Floats:
    if "width_m" in links.labels:
        return floats_of(links.labels["width_m"])
    return np.full(len(links), np.nan)


def _width_note(given_m: Floats, settings: StreetSettings) -> str:
    blank, narrow = np.isnan(given_m).sum(), (given_m < NARROWEST_M).sum()
    fallback = f"{settings.width_m or assumed('width'):g} m{'' if settings.width_m else ' assumed'}"
    clauses = [
        (len(given_m) - blank - narrow, "the field width_m"),
        (narrow, f"raised to {NARROWEST_M:g} m"),
        (blank, f"{fallback} (--width-m)"),
    ]
    used = (f"{text} on {counted(int(count), 'link')}" for count, text in clauses if count)
    return f"Width: {listing(used)}."


def _corners(links: Links, crs: str) -> Floats:
    xy = np.column_stack(from_lonlat(crs, links.track.lon, links.track.lat))
    return np.array([xy.min(axis=0), xy.max(axis=0)])


def _nothing_to_write(name: Name, crs: str, settings: StreetSettings, xy: Floats) -> InputError:
    link = "link outside tunnels" if settings.omit_tunnels else "link"
    if settings.domain is None:
        return InputError(f"No {link} emits {name}, so there is no source to write. Check the run.")
    extent = ",".join(f"{value:.0f}" for value in (*xy.min(axis=0), *xy.max(axis=0)))
    return InputError(
        f"No {link} emits {name} inside the domain. In {crs_label(crs)} the links cover "
        f"{extent}. Give --domain as W,S,E,N in metres of that CRS."
    )
