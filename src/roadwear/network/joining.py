"""A table of counts, joined to the lines of a network by id."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadwear.arrays import Bools
from roadwear.emissions.own_names import own_emissions
from roadwear.errors import InputError, layer_chosen_by
from roadwear.files.paths import Input, files_among
from roadwear.gis.source import Source
from roadwear.gis.views import with_rows
from roadwear.names import plain
from roadwear.network.identifiers import repeated_rows
from roadwear.network.join_keys import key_column, key_names, left_over, link_ids, row_ids
from roadwear.network.mappings import possible_names
from roadwear.network.summing import HOW_SUMMED, summed
from roadwear.network.tabular import link_request
from roadwear.settings.network import NetworkSettings
from roadwear.tables.arrow import bools_of
from roadwear.tables.reading import Table
from roadwear.text import counted, listing

_ONE_ROW_A_LINK = (
    "If they are directions of one line, add --join-sum. If they are years, choose with --where or "
    "with --latest and --per. If more columns make the id, repeat --join-on."
)


def table_to_join(path: Input, choices: NetworkSettings) -> Table:
    """Read the table, whose header is found by the key and the mapped columns."""
    keys = {f" {place}": theirs for place, (_, theirs) in enumerate(key_names(choices))}
    hints = choices.changed(columns=choices.columns | keys)
    with layer_chosen_by("--join-sheet"):
        return link_request("table to join", choices.join_sheet, hints).table(path)


def join_table(
    sources: list[Source],
    table: Table,
    wanted: Bools | None,
    unselected: list[Source],
    choices: NetworkSettings,
) -> tuple[list[Source], list[str]]:
    """Give each link the cells of the row that has its id. Return the sources and any warnings.

    Only the `wanted` rows count, and a link that has only others is left out. `unselected` are the
    sources with the links that were left out before, whose rows are then no surprise.
    """
    ids = [link_ids(source, choices) for source in sources]
    known = ids if sources is unselected else [link_ids(each, choices) for each in unselected]
    table_ids, warnings = row_ids(table, sources, choices), list[str]()
    if wanted is not None:
        stays = _staying(ids, table_ids, wanted, table, warnings)
        sources, ids = list(map(with_rows, sources, stays)), list(map(pa.Array.filter, ids, stays))
        table, table_ids = table.take(wanted), table_ids.filter(wanted)
    table, table_ids = _one_row_an_id(table, table_ids, sources[0], choices, warnings)
    rows = [pc.index_in(each, table_ids, skip_nulls=True) for each in ids]
    _refuse_shared_amounts(table, pa.concat_arrays(rows).drop_null(), choices)
    joined = [_joined(*each, table, choices, warnings) for each in zip(sources, rows, strict=True)]
    lone_links = pa.concat_arrays(ids).filter(pa.concat_arrays(rows).is_null())
    warnings += left_over(sources[0].label, table, table_ids, pa.concat_arrays(known), lone_links)
    return joined, warnings


def _refuse_shared_amounts(table: Table, rows: pa.Array, choices: NetworkSettings) -> None:
    """Links that share a row each get its values, which is right for a rate and not for a sum."""
    for own, spec in zip(own_emissions(choices.add), choices.add.values(), strict=True):
        is_amount = own.unit == "kg/year" and any(name in table for name in possible_names(spec))
        if is_amount and (extra := len(rows) - len(rows.unique())):
            raise InputError(
                f"{table.path} has {own.name} in kg/year, but {counted(extra, 'link')} would "
                "share another's row, and count it again. Give it in kg/km/year, or a row a link."
            )


def _staying(
    ids: list[pa.Array], table_ids: pa.Array, wanted: Bools, table: Table, warnings: list[str]
) -> list[Bools]:
    """Mark the links of each source that have a wanted row, or none at all."""
    unwanted = table_ids.filter(pc.invert(pc.is_in(table_ids, table_ids.filter(wanted))))
    stays = [~bools_of(pc.is_in(each, unwanted, skip_nulls=True)) for each in ids]
    if lost := sum(int((~each).sum()) for each in stays):
        warnings.append(
            f"Left out, as --where takes all their rows of {table.path}: "
            f"{counted(lost, 'link')}. Their traffic is in no total."
        )
    return stays


def _one_row_an_id(
    table: Table, ids: pa.Array, network: Source, choices: NetworkSettings, warnings: list[str]
) -> tuple[Table, pa.Array]:
    key = key_column(str(table.path), list(table.cells), key_names(choices)[0][1])
    table.refuse(~bools_of(ids.is_valid()), key, "is blank", "Give each row its link's id.")
    if choices.join_sum:
        return summed(table, ids, network, choices, warnings)
    repeats = np.isin(np.arange(len(table)), repeated_rows([ids], pa.string()))
    table.refuse(repeats, key, "repeats an earlier row's", _ONE_ROW_A_LINK)
    return table, ids


def _joined(
    source: Source, rows: pa.Array, table: Table, choices: NetworkSettings, warnings: list[str]
) -> Source:
    keys = {plain(name) for pair in key_names(choices) for name in pair}
    added = {name: cells for name, cells in table.cells.items() if plain(name) not in keys}
    if replaced := [name for name in source.schema.names if plain(name) in map(plain, added)]:
        warnings.append(f"{listing(replaced)} of {source.label} gives way to that of {table.path}.")
    kept = [field for field in source.schema if field.name not in replaced]
    key = key_column(source.label, source.schema.names, key_names(choices)[0][0])
    return replace(
        source,
        label=f"{source.label} with {table.path}",
        files=(*source.files, *files_among(table.path)),
        schema=pa.schema([*kept, *((name, pa.string()) for name in added)]),
        read=_JoinedReader(source.read, key, rows, added),
        tables=(replace(table, cells=added), *source.tables),
        notes=(*source.notes, *[HOW_SUMMED] * choices.join_sum),
    )


@dataclass(frozen=True)
class _JoinedReader:
    read: Callable[[Sequence[str]], Iterator[pa.RecordBatch]]
    key: str
    rows: pa.Array  # each link's row of the table, or null
    cells: dict[str, pa.Array]

    def __call__(self, columns: Sequence[str]) -> Iterator[pa.RecordBatch]:
        start = 0
        for batch in self.read([name for name in columns if name not in self.cells] or [self.key]):
            rows = self.rows[start : start + len(batch)]
            start += len(batch)
            arrays = [self.cells[n].take(rows) if n in self.cells else batch[n] for n in columns]
            yield pa.record_batch(arrays, list(columns))
