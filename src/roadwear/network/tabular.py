"""What is sought in a table of links."""

from roadwear.gis.reader import Request
from roadwear.gis.source import GEOMETRY_HEADERS
from roadwear.names import plain
from roadwear.network.fields import FIELDS
from roadwear.network.mappings import possible_names
from roadwear.settings.network import NetworkSettings


def link_request(what: str, layer: str | None, choices: NetworkSettings) -> Request:
    """Ask for links. A table's header is found by the fields and the mapped columns."""
    mapped = [name for spec in choices.columns.values() for name in possible_names(spec)]
    known = [*FIELDS, *GEOMETRY_HEADERS, *mapped]
    unmapped = {*FIELDS} - {*map(plain, choices.columns)}
    return Request(what, layer, known, unmapped, choices.columns, choices.decimal_mark)
