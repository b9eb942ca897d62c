"""A network as a stream of batches."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from roadwear.arrays import Bools, Ints
from roadwear.emissions.link_fields import LENIENT_FIELDS
from roadwear.emissions.own import Own
from roadwear.emissions.own_names import own_emissions
from roadwear.errors import InputError
from roadwear.gis.source import GEOMETRY, Source
from roadwear.network.fields import FieldMap, field_key, map_fields
from roadwear.network.identifiers import always_rise, as_ids, id_type, repeated_rows
from roadwear.network.keeping import Kept, kept_columns, kept_notes
from roadwear.network.own_rates import unused_rates
from roadwear.network.periods import map_periods
from roadwear.network.sources import open_sources
from roadwear.network.text_numbers import cells_of, settle_numbers
from roadwear.settings.network import NetworkSettings
from roadwear.text import listing

# Its licence asks for a credit on any map of them. `prepare` writes the column from_osm.
FROM_OPENSTREETMAP = "The streets are from OpenStreetMap."
_OSM_COLUMNS = frozenset({"from_osm", "osm_id", "osmid", "osm_way_id", "osm:way:id", "highway"})


class Batch(NamedTuple):
    """Rows as they were read."""

    source: int
    rows: pa.RecordBatch
    first_row: int  # counted over the whole network
    first_row_in_file: int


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
        columns = (name.lower() for source in self.sources for name in source.schema.names)
        credit = [FROM_OPENSTREETMAP] * (not _OSM_COLUMNS.isdisjoint(columns))
        return [*notes, *credit, *[text] * bool(ignored), *kept_notes(self.kept)]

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
