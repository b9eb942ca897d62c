"""uEMEP's road links, and their emissions by the hour in g per km and hour."""

from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadwear.arrays import Bools, Floats, Ints
from roadwear.errors import InputError
from roadwear.export.receipt import Receipt
from roadwear.export.requirements import links_need, require_run
from roadwear.export.size import announce_size
from roadwear.export.street.assumed import assumed
from roadwear.export.street.domain import Domain, read_domain
from roadwear.export.street.polylines import Limits, Polylines, polylines
from roadwear.export.street.settings import SourceSettings
from roadwear.export.street.sources import (
    TABLE,
    Sources,
    sources_receipt,
    split_sources,
    write_table,
)
from roadwear.export.street.text import joined, metres, read_back, scientific, write_rows
from roadwear.export.time_options import open_timing
from roadwear.export.timing import Timing
from roadwear.files.outputs import new_file
from roadwear.files.paths import beside
from roadwear.geometry.crs import crs_label
from roadwear.names import EXHAUST, MASS, Name
from roadwear.result.data import ResultData
from roadwear.tables.arrow import to_arrow
from roadwear.temporal.clock import blocks, moment_of, stamp
from roadwear.temporal.settings import TimeSettings
from roadwear.text import counted, listing

_EMISSIONS = ".emissions"
# uEMEP takes the third row from both of the first, so it must be the finer exhaust.
_EXHAUST, _COARSER_EXHAUST = Name(MASS, "PM2_5", EXHAUST), Name(MASS, "PM10", EXHAUST)
_FEWEST_VEHICLES = 10  # a day; uEMEP drops a link that has fewer
# uEMEP drops a link whose first node is outside its region, and straightens one of 1 m or less.
_LIMITS = Limits(most_vertices=5000, shortest_step_m=2.0, longest_m=500.0)
_ROAD_TYPE = "1"  # uEMEP stores it, and does not use it
_RATE_BYTES = 13
_VALUES_AT_ONCE = 200_000

Rows = Sequence[Name | None]  # PM10, PM2.5, exhaust PM and NOx; None for a row of zeros


class UemepSettings(TimeSettings, SourceSettings):
    """The options of this format."""


def write(result: ResultData, settings: UemepSettings) -> Receipt:
    """Write the links, with their emissions and the table of sources beside them."""
    require_run(result, "uemep", links_need(result))
    output, hourly = settings.output, beside(settings.output, _EMISSIONS)
    if "latlon" in output.name:
        raise InputError(
            f"uEMEP would read the metres of {output.name} as degrees, because that name holds "
            "'latlon'. Choose another."
        )
    timing, rows = open_timing(result, settings), _rows(result)
    names, hours = [name for name in rows if name], timing.timeline.hours
    inputs = [*result.files, *settings.time_files]
    with new_file(output, settings.overwrite, inputs, [TABLE, _EMISSIONS]) as draft:
        domain = read_domain(result, settings, names)
        sources = Sources(domain, _in_single_precision(domain))
        size_bytes = len(sources) * len(hours) * sum(_RATE_BYTES if x else len("0 ") for x in rows)
        announce_size(hourly, size_bytes, "Give a smaller --domain, or a shorter span.")
        write_table(beside(draft, TABLE), sources, sources.numbers)
        with draft.open("wb") as file:
            link_notes = _write_links(file, sources)
        with beside(draft, _EMISSIONS).open("wb") as file:
            written_kg = _write_emissions(file, sources, rows, timing)

    receipt = sources_receipt(result, output, sources, written_kg, timing)
    receipt.notes += [
        *link_notes,
        f"{hourly} has the hours from {stamp(hours.start)} to {stamp(hours.stop)} in g/km/h, "
        "which the masses above are for. Its date is the start of the first hour. Whether uEMEP "
        "takes a date for an hour's start or its end is unverified.",
    ]
    timing.explain(receipt, str(names[0]), result.model.weights(names[0]))
    _explain_rows(receipt, result, rows)
    receipt.notes += _attaching(output, hourly, domain.crs)
    return receipt


def _rows(result: ResultData) -> Rows:
    nox = next((name for name in result.names if str(name).lower() == "nox"), None)
    exhaust = _EXHAUST if _EXHAUST in result.names else None
    return Name(MASS, "PM10"), Name(MASS, "PM2_5"), exhaust, nox


def _in_single_precision(domain: Domain) -> Polylines:
    """Return the lines as uEMEP will hold them, since it takes their lengths from that."""
    grain_m = float(np.spacing(np.float32(abs(domain.segments.start).max())))
    limits = _LIMITS._replace(shortest_step_m=max(_LIMITS.shortest_step_m, 3 * grain_m))
    lines = polylines(domain.segments, domain.settings.domain, limits)
    return lines._replace(xy=lines.xy.astype(np.float32).astype(np.float64))


def _write_links(file: BinaryIO, sources: Sources[Polylines]) -> list[str]:
    """Write three lines for each source. Return notes on the values that are not the link's."""
    domain, lines = sources.domain, sources.shapes
    traffic = [links.traffic.to_columns() for links in domain.batches]
    aadt, speed_kmh = (np.concatenate([x[key] for x in traffic]) for key in ("aadt", "speed_kmh"))
    lanes, nodes = domain.numbers("lanes"), np.bincount(lines.line)
    first_line = joined(
        " ",
        sources.numbers,
        metres(np.maximum(aadt, _FEWEST_VEHICLES)[lines.link]),
        metres(100 * sources.heavy_share),
        _ROAD_TYPE,
        metres(np.nan_to_num(speed_kmh, nan=assumed("speed"))[lines.link]),
        metres(sources.width_m),
        _whole(np.ceil(np.nan_to_num(lanes, nan=assumed("lanes")))[lines.link]),
        _whole(nodes),
    )
    offsets = to_arrow(np.r_[0, np.cumsum(nodes)]).cast(pa.int32())
    x, y = (pc.binary_join(pa.ListArray.from_arrays(offsets, metres(v)), " ") for v in lines.xy.T)
    file.write(f"{len(sources)} {len(lines.line) - len(sources)}\n".encode())
    write_rows(file, joined("\n", first_line, x, y))

    def told(is_marked: Bools, text: str) -> list[str]:
        count = int(is_marked[domain.written_links].sum())
        return [text.format(counted(count, "link"))] if count else []

    return [
        *told(
            aadt < _FEWEST_VEHICLES,
            f"Traffic: raised to {_FEWEST_VEHICLES} vehicles a day on {{}}, as uEMEP drops a link "
            "with fewer. The emissions are not raised.",
        ),
        *told(np.isnan(speed_kmh), f"Speed: {assumed('speed'):g} km/h assumed on {{}}."),
        *told(np.isnan(lanes), f"Lanes: {assumed('lanes'):g} assumed on {{}}."),
    ]


def _whole(values: Floats | Ints) -> pa.Array:
    return to_arrow(values.astype(np.int64)).cast(pa.string())


def _write_emissions(
    file: BinaryIO, sources: Sources[Polylines], rows: Rows, timing: Timing
) -> list[float]:
    """Write each source's number and four lines of hours. Return the kg of each name."""
    timeline, hours, model = timing.timeline, timing.timeline.hours, timing.result.model
    split = split_sources(sources, timing)
    numbers, kg_per_rate = sources.numbers, sources.shapes.length_m / 1000 / 1000
    head = "4", "PM10 PM2.5 exhaust NOx", "g/km/h", f"{moment_of(hours.start):%Y%m%d%H}"
    file.write("\n".join([*head, f"{len(sources)} {len(hours)}\n"]).encode())
    written_kg = dict.fromkeys(filter(None, rows), 0.0)
    zeros = " ".join("0" * len(hours))
    for block in blocks(range(len(sources)), max(_VALUES_AT_ONCE // len(hours), 1)):
        source = np.array(block)
        of_block, text = split.take(source), {}
        for name in written_kg:
            kg = timeline.by_hour(of_block, model.weights(name))(hours)
            rates = scientific((kg / kg_per_rate[source, None]).ravel())
            by_source = pa.FixedSizeListArray.from_arrays(rates, len(hours))
            text[name] = pc.binary_join(by_source.cast(pa.list_(pa.string())), " ")
            written_kg[name] += (kg_per_rate[source] @ read_back(rates).reshape(kg.shape)).sum()
        lines = (text[name] if name else zeros for name in rows)
        write_rows(file, joined("\n", numbers.take(source), *lines))
    return list(written_kg.values())


def _explain_rows(receipt: Receipt, result: ResultData, rows: Rows) -> None:
    *_, exhaust, nox = rows
    replaced = "The file takes the place of uEMEP's own traffic emissions, and its row for"
    if exhaust is None:
        receipt.warnings.append(
            f"{replaced} exhaust PM is zero, so PM10 and PM2.5 will lack exhaust. To have it, run "
            "with --add PM2_5_exhaust=COLUMN:UNIT."
        )
    else:
        receipt.notes.append(f"The rows of PM10 and PM2.5 include exhaust. The third is {exhaust}.")
        if (result.model.weights(_COARSER_EXHAUST) != result.model.weights(exhaust)).any():
            receipt.notes.append("uEMEP will count any coarser exhaust as non-exhaust PM10.")
    if nox is None:
        receipt.warnings.append(
            f"{replaced} NOx is zero, so traffic will emit none. To keep uEMEP's own, set "
            "use_NORTRIP_emission_pollutant(nox_index) = .false., or run with "
            "--add NOx=COLUMN:UNIT."
        )
    if others := [name for name in result.names if not name.size and name != nox]:
        receipt.warnings.append(f"uEMEP's file has no place for {listing(others)}.")


def _attaching(links: Path, hourly: Path, crs: str) -> list[str]:
    return [
        f"In uEMEP's configuration, choose the projection of {crs_label(crs)}, point "
        "pathname_rl(1) and pathname_rl(2) at the folder, and set:",
        f"   filename_rl(1) = '{links.name}'",
        f"   filename_rl(2) = '{hourly.name}'",
        "   read_OSM_roadlink_data_flag = .true.",
        "   use_NORTRIP_emission_data = .true.",
    ]
