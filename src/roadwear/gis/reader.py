"""What the module of a format supplies, and what it is asked for."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from roadwear.files.paths import Input
from roadwear.gis.source import Source
from roadwear.tables.reading import Table, read_table


@dataclass(frozen=True)
class Request:
    """What to take from a file. All that follows `layer` matters only to a table."""

    what: str  # names the content in messages
    layer: str | None = None  # or sheet
    known: Collection[str] = ()  # names of columns, by which the header and the sheet are found
    unique: Collection[str] = ()  # plain names that only one column may bear
    columns: Mapping[str, str] = field(default_factory=dict)  # by field; may name the geometry
    decimal_mark: str | None = None

    def table(self, path: Input) -> Table:
        """Read a table as text, whatever its columns hold."""
        table = read_table(path, self.what, sheet=self.layer, optional=self.known)
        for name in sorted(table.repeated.intersection(self.unique)):
            table.header(name)  # refuses it
        return replace(table, decimal=self.decimal_mark or table.decimal)


class Layer(NamedTuple):
    """A layer with geometry, or a sheet, of which only the name is known."""

    name: str
    geometry_type: str = ""
    rows: int = 0


@dataclass(frozen=True)
class Reader:
    """How a format is read. `open` and `layers` get a file that exists and is not empty."""

    open: Callable[[Path, Request], Source]
    layers: Callable[[Path], list[Layer]] = lambda path: []
    side_suffixes: Collection[str] = ()  # of the files that lie beside it and belong to it

    def files(self, path: Path) -> tuple[Path, ...]:
        """Return all files that make up a dataset, the named one first."""
        folder = sorted(path.parent.iterdir()) if self.side_suffixes else []
        beside = (each for each in folder if each.stem == path.stem)
        return (path, *(each for each in beside if each.suffix.lower() in self.side_suffixes))
