"""A network as a stream of batches, and the check that turns a batch into links."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from roadwear.arrays import Bools, Floats, Ints
from roadwear.emissions.assumptions import traffic_faults, traffic_remarks
from roadwear.emissions.link_fields import LENIENT_FIELDS, NUMERIC_LABELS
from roadwear.emissions.model import Model
from roadwear.emissions.own import Own
from roadwear.emissions.own_names import own_emissions
from roadwear.emissions.shares import class_shares
from roadwear.errors import InputError
from roadwear.geometry.lengths import link_lengths_m
from roadwear.gis.source import GEOMETRY, Source
from roadwear.network.fields import LABEL_FIELDS, ORIGIN_FIELDS, FieldMap, field_key, map_fields
from roadwear.network.findings import Findings, Rejection
from roadwear.network.fleet_classes import fleet_conditions
from roadwear.network.geometry import read_geometry, remark_on_geometry, rough_lengths_m
from roadwear.network.identifiers import always_rise, as_ids, id_type, repeated_rows
from roadwear.network.keeping import Kept, kept_cells, kept_columns, kept_notes
from roadwear.network.links import Links
from roadwear.network.own_rates import read_own_rates, unused_rates
from roadwear.network.periods import map_periods
from roadwear.network.remarks import remark_on_marks, remark_on_origins, repeat_checks
from roadwear.network.sources import open_sources
from roadwear.network.text_numbers import cells_of, settle_numbers
from roadwear.network.traffic import read_traffic
from roadwear.network.values import FieldReader
from roadwear.settings.network import NetworkSettings
from roadwear.tables.arrow import to_arrow
from roadwear.text import listing

JUNCTION_KM = 0.1  # a stated length may differ by this, as it ends elsewhere in a junction


class Batch(NamedTuple):
    """Rows as they were read."""

    source: int
    rows: pa.RecordBatch
    first_row: int  # counted over the whole network
    first_row_in_file: int


class Checked(NamedTuple):
    """The usable links of a batch, if it has any, with the remarks on them and the rest."""

    links: Links | None
    findings: Findings
    rejections: list[Rejection]


@dataclass(frozen=True)
class Network:
    """An opened network. `batches` can be iterated any number of times."""

    sources: list[Source]
    field_maps: list[FieldMap]
    choices: NetworkSettings
    id_type: pa.DataType
    repeated: Ints  # rows whose link_id an earlier row has
    warnings: list[str]
    halved: Ints | None = None  # in order, the rows that bear half of the flow that they state
    kept: tuple[Kept, ...] = ()

    @property
    def label(self) -> str:
        """The network's name in messages."""
        return listing((source.label for source in self.sources), most=2)

    @property
    def crs(self) -> str:
        """The CRS of all sources."""
        return self.sources[0].crs

    @property
    def files(self) -> list[Path]:
        """Every file that is read."""
        return list(dict.fromkeys(path for source in self.sources for path in source.files))

    @property
    def fields(self) -> frozenset[str]:
        """The fields that have values."""
        return frozenset[str]().union(*(each.fields for each in self.field_maps))

    @property
    def periods(self) -> dict[str, tuple[int, int]]:
        """The local hours at which each period starts and ends; empty if there are none."""
        return dict(self.choices.periods)

    @cached_property
    def own(self) -> tuple[Own, ...]:
        """The user's own emissions."""
        return own_emissions(self.choices.add)

    @cached_property
    def numbers(self) -> Ints | None:
        """The number of each row, where that counts rows which are left out too."""
        numbers = np.zeros(0, np.int64)
        for source in self.sources:
            if source.kept_rows is None:
                return None
            numbers = np.r_[numbers, source.kept_rows + numbers.max(initial=-1) + 1]
        return numbers

    def notes(self) -> list[str]:
        """Say what was assumed in reading, and name unused columns that bear a field's name."""
        ignored = dict.fromkeys(
            name for each in self.field_maps for name in each.ignored if name not in each.names
        )
        text = f"Columns with a field's name that are not used: {listing(ignored)}."
        notes = dict.fromkeys(note for source in self.sources for note in source.notes)
        return [*notes, *[text] * bool(ignored), *kept_notes(self.kept)]

    def columns_of(self, source: int) -> list[str]:
        """Return the columns to read from one source."""
        marks = [mark.column for mark in self.sources[source].marks if mark.column]
        kept = [each.given[source] for each in self.kept]
        return list(dict.fromkeys([*self.field_maps[source].names, *kept, *marks, GEOMETRY]))

    def rows_in_file(self, batch: Batch) -> Ints:
        """Return where a batch's rows stand in their file, among any that are left out."""
        rows = batch.first_row_in_file + np.arange(len(batch.rows))
        kept = self.sources[batch.source].kept_rows
        return rows if kept is None else kept[rows]

    def is_halved(self, row_numbers: Ints) -> Bools | None:
        """Mark the rows that share their flow with another carriageway, if any were sought."""
        return None if self.halved is None else np.isin(row_numbers, self.halved)

    def batches(self) -> Iterator[Batch]:
        """Yield the rows of all sources, in order."""
        return batches_of(self.sources, self.columns_of)


def batches_of(sources: list[Source], columns_of: Callable[[int], list[str]]) -> Iterator[Batch]:
    """Yield the rows of sources in order, with the columns that each is asked for."""
    first_row = 0
    for index, source in enumerate(sources):
        start = first_row
        for rows in source.read(columns_of(index)):
            if len(rows):
                yield Batch(index, rows, first_row, first_row - start)
            first_row += len(rows)


def open_network(network: Any, choices: NetworkSettings) -> Network:
    """Open paths or a GeoDataFrame, settle the fields, and look through the ids."""
    return network_of(*open_sources(network, choices))


def network_of(sources: list[Source], warnings: list[str], choices: NetworkSettings) -> Network:
    """Make a network of sources that are open."""
    if all(source.count == 0 for source in sources):
        raise InputError(f"{sources[0].label} has no links. Check the file and the layer.")
    mapper = map_periods if choices.periods else map_fields
    warnings = [*dict.fromkeys(text for each in sources for text in each.warnings), *warnings]
    field_maps = [
        settle_numbers(
            source, mapper(source.label, source.schema.names, choices), choices, warnings
        )
        for source in sources
    ]
    for source, field_map in zip(sources, field_maps, strict=True):
        if differing := sorted((field_map.fields ^ field_maps[0].fields) - {*LENIENT_FIELDS}):
            raise InputError(
                f"Only one of {sources[0].label} and {source.label} has {listing(differing)}. "
                "Give all files of a network the same fields, or fill the gap with --default."
            )
    _require_columns_for_blanks(field_maps, choices)
    warnings += unused_rates(sources[0].schema.names, [*field_maps[0].names, *choices.keep])
    opened = Network(sources, field_maps, choices, pa.int64(), np.zeros(0, np.int64), warnings)
    opened = replace(opened, kept=kept_columns(choices.keep, sources, field_maps[0], opened.own))
    if "link_id" not in opened.fields:
        return opened
    named = [(s, m.columns["link_id"].name) for s, m in zip(sources, field_maps, strict=True)]
    kind = id_type(source.schema.field(name).type for source, name in named)

    def ids() -> Iterator[pa.Array]:
        return (as_ids(cells, kind) for source, name in named for cells in cells_of(source, name))

    repeated = opened.repeated if always_rise(ids()) else repeated_rows(ids(), kind)
    return replace(opened, id_type=kind, repeated=repeated)


def _require_columns_for_blanks(field_maps: list[FieldMap], choices: NetworkSettings) -> None:
    maps = [each for whole in field_maps for each in whole.maps]
    keys = {key for each in maps for field in each.columns for key in (field, each.key(field))}
    valid = {*map(field_key, keys)} - {"link_id"}
    for key in (key for key in choices.blanks if field_key(key) not in valid):
        raise InputError(
            f"--blank has codes for {key}, which no column supplies as a value. "
            f"Name one of {listing(sorted(keys - {'link_id'}))}."
        )


def check_batch(network: Network, batch: Batch, model: Model, days: int = 365) -> Checked:
    """Check every field of a batch, and leave out the rows that fail."""
    row_numbers = batch.first_row + np.arange(len(batch.rows))
    read = partial(_read_links, network, batch.source, model, days)
    links, findings, ids = read(batch.rows, row_numbers)
    if links is not None:
        return Checked(links, findings, [])
    label = network.sources[batch.source].label
    rejections = findings.rejections(label, batch.rows, network.rows_in_file(batch), ids)
    good = np.flatnonzero(~np.logical_or.reduce(list(findings.faults.values())))
    if len(good) == 0:
        return Checked(None, Findings(), rejections)
    rows = batch.rows.take(good)
    links, findings, _ = read(rows, row_numbers[good])
    assert links is not None, "each fault depends on its own row alone"
    return Checked(links, findings, rejections)


def _read_links(
    network: Network,
    source: int,
    model: Model,
    days: int,
    rows: pa.RecordBatch,
    row_numbers: Ints,
) -> tuple[Links | None, Findings, pa.Array]:
    """Return links only if no row is at fault; in any case the findings and the ids."""
    findings = Findings()
    reader = FieldReader(rows, network.field_maps[source], findings)
    repeat_checks(reader, network.choices.checks, network.is_halved(row_numbers))
    remark_on_marks(network.sources[source], rows, findings)
    labels = {"link_id": read_ids(network, reader, row_numbers)}
    labels |= {field: reader.text(field) for field in LABEL_FIELDS if field in network.fields}
    for field in (field for field in ORIGIN_FIELDS if field in labels):
        remark_on_origins(field, labels[field], findings)
    for field in (field for field in NUMERIC_LABELS if field in network.fields):
        labels[field] = to_arrow(reader.filled(field, reader.given(field)))
    labels |= kept_cells(network.kept, source, rows)
    track, wkb = read_geometry(rows[GEOMETRY], network.crs, findings)
    drawn_m = rough_lengths_m(track) if findings.faults else link_lengths_m(track)
    length_km = _stated_or_drawn(reader, drawn_m / 1000)
    of_fleet = fleet_conditions(model.fleet, labels.get("road_class"), findings)
    traffic = read_traffic(
        reader,
        class_shares(model.fleet, of_fleet),
        network.choices.hdv_speed_cap_kmh,
        length_km,
        labels.get("road_class"),
        flow_factor(network, row_numbers, findings),
    )
    traffic = replace(traffic, conditions=traffic.conditions | of_fleet)
    if network.own:
        rates = read_own_rates(reader, network.own, length_km, traffic.aadt, days)
        traffic = replace(traffic, own=rates)
    for bad, field, reason, remedy in traffic_faults(model, traffic):
        reader.reject(bad, field, reason, remedy)
    for marked, kind, text in traffic_remarks(model, traffic):
        findings.remark(marked, kind, text)
    if findings.faults:
        return None, findings, labels["link_id"]
    remark_on_geometry(track, drawn_m, findings)
    return Links(labels, wkb, track, drawn_m, length_km, traffic), findings, labels["link_id"]


def flow_factor(network: Network, row_numbers: Ints, findings: Findings) -> Floats | None:
    """Return what the options multiply each row's flows by, if anything."""
    if network.choices.flow_factor is None and network.halved is None:
        return None
    factor = np.full(len(row_numbers), network.choices.flow_factor or 1.0)
    findings.remark(factor != 1, "default", f"Every flow is multiplied by {factor[0]:g}")
    if (halved := network.is_halved(row_numbers)) is not None:
        text = "One of two carriageways, which bears half of the flow that it states"
        findings.remark(halved, "default", text)
        factor[halved] /= 2
    return factor


def read_ids(network: Network, reader: FieldReader, row_numbers: Ints) -> pa.Array:
    """Return a batch's ids, or else its row numbers, and reject blank and repeated ones."""
    if "link_id" not in network.fields:
        return to_arrow(row_numbers if network.numbers is None else network.numbers[row_numbers])
    ids = as_ids(reader.batch[reader.field_map.columns["link_id"].name], network.id_type)
    remedy = "Give each link its own id, or rename the column to number the rows instead."
    surveys = "If they are surveys of one link, add --latest DATE and --per ID."
    if ids.null_count:
        reader.reject(ids.is_null().to_numpy(False), "link_id", "is blank", remedy)
    if len(network.repeated):
        start, stop = np.searchsorted(network.repeated, [row_numbers[0], row_numbers[-1] + 1])
        is_repeat = np.isin(row_numbers, network.repeated[start:stop])
        reader.reject(is_repeat, "link_id", "repeats an earlier row's", f"{remedy} {surveys}")
    return ids


def _stated_or_drawn(reader: FieldReader, drawn_km: Floats) -> Floats:
    if "length_km" not in reader.field_map.fields:
        return drawn_km
    stated_km, findings = reader.filled("length_km", reader.given("length_km")), reader.findings
    blank = np.isnan(stated_km)
    findings.remark(blank, "default", "length_km is blank, so the drawn length is used")
    far = (stated_km > 2 * drawn_km) | (stated_km < drawn_km / 2)
    far &= np.abs(stated_km - drawn_km) > JUNCTION_KM
    findings.remark(far, "warning", "length_km is under half or over twice the drawn length")
    return np.where(blank, drawn_km, stated_km)
