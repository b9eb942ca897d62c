"""`--keep`: the user's own columns, which travel with the links and which no formula reads."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import pyarrow as pa

from roadwear.emissions.link_fields import FIELDS, LINK_FIELDS, OTHER_COLUMNS
from roadwear.emissions.own import Own
from roadwear.errors import InputError, unknown
from roadwear.gis.source import GEOMETRY, Source
from roadwear.names import EVERY_SOURCE, known_name, plain
from roadwear.network.fields import FieldMap
from roadwear.network.mappings import column_named
from roadwear.network.periods import PERIOD_FIELDS
from roadwear.tables.numbers import to_text
from roadwear.text import listing

_RENAMED = "{}_given"
_OF_A_SCENARIO = re.compile(rf"(kept|dust)_({'|'.join(EVERY_SOURCE)})_\w+")


class Kept(NamedTuple):
    """One column, as each source names it and as the output does."""

    given: tuple[str, ...]
    name: str
    type: pa.DataType


def kept_columns(
    wanted: Sequence[str], sources: Sequence[Source], field_map: FieldMap, own: Collection[Own]
) -> tuple[Kept, ...]:
    """Find the columns. One that has the name of a column of ours gets `_given` after it."""
    taken = {*FIELDS, *OTHER_COLUMNS}
    taken |= {f"{field}_{period}" for field in PERIOD_FIELDS for period in field_map.periods}
    taken |= {text.lower() for each in own for text in (str(each.name), each.column)}
    kept = []
    for given in dict.fromkeys(tuple(_found(text, each) for each in sources) for text in wanted):
        if _is_carried(name := given[0], field_map):
            continue
        name = _RENAMED.format(name) if _is_an_output(name) else name
        while plain(name) in taken:
            name = _RENAMED.format(name)
        taken.add(plain(name))
        types = {each.schema.field(x).type for each, x in zip(sources, given, strict=True)}
        kept.append(Kept(given, name, _storable(types.pop()) if len(types) == 1 else pa.string()))
    return tuple(kept)


def kept_cells(kept: Sequence[Kept], source: int, rows: pa.RecordBatch) -> dict[str, pa.Array]:
    """Return the kept columns of a batch from one source."""
    columns = ((each, rows[each.given[source]]) for each in kept)
    return {
        each.name: to_text(cells) if each.type == pa.string() else cells.cast(each.type)
        for each, cells in columns
    }


def kept_notes(kept: Sequence[Kept]) -> list[str]:
    """Name the columns that had to be renamed."""
    renamed = [f"{each.given[0]} as {each.name}" for each in kept if each.given[0] != each.name]
    return [f"Kept under another name, as roadwear has theirs: {listing(renamed)}."] * bool(renamed)


def _found(text: str, source: Source) -> str:
    names = [name for name in source.schema.names if name != GEOMETRY]
    if (name := column_named(text, names)) is None:
        raise unknown("column", text, names, where=f"{source.label}, for --keep")
    if not name.isprintable():
        raise InputError(f"--keep cannot write a column named {name!r}. Rename it in the file.")
    return name


def _is_carried(name: str, field_map: FieldMap) -> bool:
    """Say whether the output has this very column anyway, as an id or a label."""
    is_label = name == "link_id" or (name in LINK_FIELDS and LINK_FIELDS[name].is_label)
    column = field_map.columns.get(name)
    return is_label and column is not None and column.name == name and not column.unit


def _is_an_output(name: str) -> bool:
    meant = known_name(name)
    is_emission = meant is not None and str(meant).lower() == plain(name)
    return is_emission or bool(_OF_A_SCENARIO.fullmatch(plain(name)))


def _storable(kind: pa.DataType) -> pa.DataType:
    """Return a type that both GeoPackage and Parquet give back as they got it."""
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    if pa.types.is_integer(kind) and kind != pa.uint64():
        return pa.int64()
    if pa.types.is_floating(kind):
        return pa.float64()
    return kind if kind in (pa.bool_(), pa.date32()) else pa.string()
