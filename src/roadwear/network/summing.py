"""`--join-sum`: one row of a table's rows that share an id, such as two directions.

The result is text again, which is read and checked like any table.
"""

from dataclasses import replace
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from roadwear.arrays import Bools, Floats, Ints, ratio, sum_by
from roadwear.emissions.link_fields import FLOW_FIELDS, LENIENT_FIELDS, link_field
from roadwear.emissions.own_names import own_emissions
from roadwear.gis.source import Source
from roadwear.network.columns import Column
from roadwear.network.fields import FieldMap, assign_fields, with_limit
from roadwear.network.findings import Findings
from roadwear.network.mappings import column_named
from roadwear.network.periods import assign_periods
from roadwear.network.tabular import without_lines
from roadwear.network.text_numbers import settled_column
from roadwear.network.values import FieldReader
from roadwear.settings.network import NetworkSettings
from roadwear.tables.numbers import TWO_WAY
from roadwear.tables.reading import Table
from roadwear.text import counted, listing

HOW_SUMMED = (
    "The table's rows that share an id are one: their flows and emissions are added, their shares, "
    "speeds and rates per vehicle are means over the vehicles, and the rest is the first row's."
)
TIME_PERIOD = "time_period"
SEPARATOR = ";"  # between the periods of a row that sums several
_TOTALS = {*FLOW_FIELDS} - {"hdv_aadt"}
_YEAR = r"\b(?P<year>(?:19|20)\d\d)\b"


def summed(
    table: Table, ids: pa.Array, network: Source, choices: NetworkSettings, warnings: list[str]
) -> tuple[Table, pa.Array]:
    """Return a table with one row for each id, and those ids."""
    group = pc.dictionary_encode(ids).indices.to_numpy().astype(np.int64)
    is_first = np.zeros(len(group), bool)
    is_first[np.unique(group, return_index=True)[1]] = True
    warnings += _doubts_of_years(table, ids)
    merged = table.take(is_first)
    cells = dict(merged.cells)
    own = {str(each.name): each for each in own_emissions(choices.add)}
    amounts = {*FLOW_FIELDS, *(name for name, each in own.items() if not each.is_per_vehicle)}
    by_map = [
        [
            (field, part, *_read(table, field_map, field, part, choices, warnings))
            for field, column in field_map.columns.items()
            for part in column.parts
            if part.name in table.cells
            if link_field(field).quantity and field not in LENIENT_FIELDS
        ]
        for field_map in _field_map(table, network, choices).maps
    ]
    flows = [[values for field, _, values, _ in read if field in _TOTALS] for read in by_map]
    for read, own_flows in zip(by_map, flows, strict=True):
        # What holds for the whole day is weighed by the flows of all periods.
        weights = _weights(own_flows or [*chain(*flows)], group)
        for field, part, values, is_bad in read:
            values = _sum(values, group) if field in amounts else _mean(values, weights, group)
            text = _as_text(values / part.multiplier)
            cells[part.name] = _with_bad_cells(text, table.cells[part.name], is_bad, group)
    if column := column_named(TIME_PERIOD, table.cells):
        cells[column] = _distinct(table.cells[column], group)
    means = [field for field, *_ in by_map[0] if field in own.keys() - amounts]
    if means and not any(flows) and not is_first.all():
        warnings.append(
            f"{table.path} has no flows to weigh {listing(dict.fromkeys(means))} by, so --join-sum "
            "takes the plain mean of a link's rows. Give each row's flow there."
        )
    return replace(merged, cells=cells), ids.filter(is_first)


def _doubts_of_years(table: Table, ids: pa.Array) -> list[str]:
    """Warn where an id has rows of several years, unless each is of another direction."""
    from roadwear.network.column_names import read_name  # most runs need no vocabulary

    ways = [cells for name, cells in table.cells.items() if read_name(name).has("direction")]
    keys = {f"key {place}": cells for place, cells in enumerate([ids, *ways])}
    for name in (name for name in table.cells if read_name(name).has("date")):
        years = pc.struct_field(pc.extract_regex(table.cells[name], _YEAR), "year")
        rows = pa.table(keys | {"year": years}).group_by([*keys])
        counts = rows.aggregate([("year", "count_distinct")])
        several = counts["key 0"].filter(pc.greater(counts["year_count_distinct"], 1))
        if len(several):
            return [
                f"--join-sum adds up rows of {table.path} that differ in {name}, for "
                f"{counted(len(several.unique()), 'id')}, so their traffic may count several "
                "times. Choose one year with --where, or with --latest and --per."
            ]
    return []


def _field_map(table: Table, network: Source, choices: NetworkSettings) -> FieldMap:
    own = (name for name in network.schema.names if not column_named(name, table.cells))
    label, found = f"{network.label} with {table.path}", [*table.cells, *own]
    if choices.periods:
        return assign_periods(label, found, choices)
    return with_limit(found, assign_fields(label, found, choices))


def _read(
    table: Table,
    field_map: FieldMap,
    field: str,
    part: Column,
    choices: NetworkSettings,
    warnings: list[str],
) -> tuple[Floats, Bools]:
    """Return one column in its field's unit, and the cells that a run would reject."""
    column = part._replace(fallback=None)
    column = settled_column(without_lines(table), field, column, choices, warnings)
    rows, findings = pa.record_batch({part.name: table.cells[part.name]}), Findings()
    values = FieldReader(rows, replace(field_map, columns={field: column}), findings).given(field)
    return values, np.logical_or.reduce([np.zeros(len(table), bool), *findings.faults.values()])


def _sum(values: Floats, group: Ints) -> Floats:
    """A blank in one row blanks the sum, which would else be that of one direction."""
    return sum_by(group, values, 0)


def _distinct(text: pa.Array, group: Ints) -> pa.Array:
    rows = pa.table({"group": group, "text": text}).group_by("group", use_threads=False)
    lists = rows.aggregate([("text", "distinct")]).sort_by("group")["text_distinct"]
    return pc.binary_join(lists.combine_chunks(), SEPARATOR)


def _weights(flows: list[Floats], group: Ints) -> Floats:
    """Weigh rows by the flows that all rows of their id have, or else alike."""
    whole = [np.where(np.isnan(_sum(each, group))[group], 0, each) for each in flows]
    weights = np.sum([np.zeros(len(group)), *whole], axis=0)
    return np.where(_sum(weights, group)[group] > 0, weights, 1)


def _mean(values: Floats, weights: Floats, group: Ints) -> Floats:
    """Only a row without traffic may be blank."""
    return ratio(_sum(np.where(weights > 0, values * weights, 0), group), _sum(weights, group))


def _as_text(values: Floats) -> pa.Array:
    text = pa.array(values, from_pandas=True).cast(pa.string()).fill_null("")
    return pc.replace_substring_regex(text, f"({TWO_WAY})", r"\10")  # 1.234 is no thousand


def _with_bad_cells(text: pa.Array, cells: pa.Array, is_bad: Bools, group: Ints) -> pa.Array:
    """Put a bad cell in place of its id's value, so that the run rejects that link by it."""
    row = np.full(len(text), -1)
    row[group[is_bad]] = np.flatnonzero(is_bad)
    return pc.coalesce(cells.take(pa.array(row, mask=row < 0)), text)
