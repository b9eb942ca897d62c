"""What is sought in a table of links."""

from pathlib import Path

import pyarrow as pa

from roadwear.emissions.link_fields import FIELDS, LENIENT_FIELDS, SPEED_STAND_INS
from roadwear.gis.reader import Request
from roadwear.gis.source import GEOMETRY_HEADERS, Source
from roadwear.names import plain
from roadwear.network.mappings import possible_names
from roadwear.settings.network import NetworkSettings
from roadwear.tables.reading import Table


def link_request(what: str, layer: str | None, choices: NetworkSettings) -> Request:
    """Ask for links. A table's header is found by the fields and the mapped columns."""
    specs = [*choices.columns.values(), *choices.add.values()]
    mapped = [name for spec in specs for name in possible_names(spec)]
    # Other tables may have columns with these names, even twice.
    fields = [field for field in FIELDS if field not in (*LENIENT_FIELDS, *SPEED_STAND_INS)]
    known = [*fields, *GEOMETRY_HEADERS, *mapped]
    unmapped = {*fields} - {*map(plain, choices.columns)}
    return Request(what, layer, known, unmapped, choices.columns, choices.decimal_mark)


def without_lines(table: Table) -> Source:
    """Let what reads the columns of a network read those of a table."""
    from roadwear.gis.table import table_source

    return table_source(Path(str(table.path)), table, pa.nulls(len(table), pa.binary()), "")
