"""Hotspots as users hold them: tables, their files and the text to print."""

import math
import re
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from roadwear.errors import issue_warnings
from roadwear.files.checks import check_file, require_suffix
from roadwear.files.outputs import new_file
from roadwear.files.paths import StrPath, table_beside, user_path
from roadwear.gis.styles import add_style, amount_scale
from roadwear.gis.writing import write_geopackage
from roadwear.hotspots.settings import HotspotSettings
from roadwear.names import Name
from roadwear.settings.python import speaks_python
from roadwear.tables.writing import write_csv
from roadwear.terminal import Printable
from roadwear.text import aligned, figure, one_line, percent

if TYPE_CHECKING:
    import geopandas as gpd


_PRINTED_ROWS = 10


@dataclass(frozen=True, eq=False, repr=False)
class Hotspots(Printable):
    """Where emissions are highest, as `Result.hotspots` returns it. Print it for a summary.

    Attributes
    ----------
    links, corridors, clusters : GeoDataFrame
        Ranked links, stretches of one road, and clusters of cells.
    zones : GeoDataFrame or None
        Ranked districts, if they were given.
    length_share : float
        The share of the road length that emits half of the mass.
    notes, warnings : list of str
        What was found beside the tables, and what deserves a second look.
    """

    pollutant: Name
    links: "gpd.GeoDataFrame"
    corridors: "gpd.GeoDataFrame"
    clusters: "gpd.GeoDataFrame"
    zones: "gpd.GeoDataFrame | None"
    length_share: float
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    inputs: list[Path] = field(default_factory=list)

    @speaks_python(lambda: [HotspotSettings])
    def save(self, path: StrPath, *, overwrite: bool = False) -> list[Path]:
        """Write the tables.

        Parameters
        ----------
        path : path
            A .gpkg for all of them, or a .csv for the links, with any zones in a file beside it.
        overwrite : bool, default False
            Replace existing files.

        Returns
        -------
        list of Path
            The files that were written.
        """
        paths, warnings = write_hotspots(self, user_path(path), overwrite)
        issue_warnings(warnings)
        return paths

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        unit = self.pollutant.unit
        if len(self.corridors):
            yield f"Top corridors: {self.pollutant} a year, both carriageways together"
            yield from aligned(list(self._corridor_rows()), left=3)
            yield ""
        if self.zones is not None:
            columns = ["zone", f"{unit}_per_km2", unit, "area_km2"]
            zones = self.zones[columns].head(_PRINTED_ROWS).to_numpy()
            rows = [[_short(zone), *map(figure, values)] for zone, *values in zones]
            yield from aligned([["zone", f"{unit}/km²", unit, "km²"], *rows])
            yield ""
        yield from self.notes

    def _corridor_rows(self) -> Iterator[list[str]]:
        unit, people = self.pollutant.unit, ["residents"] * ("residents" in self.corridors)
        heads = [f"{unit}/km", "km", "vehicles/day", "heavy", "km/h", "main source"]
        yield ["", "corridor", "traffic from", *heads, *people]
        for row in self.corridors.head(_PRINTED_ROWS).to_dict("records"):
            yield [
                str(row["rank"]),
                _short(row["name"]) + " (!)" * bool(row["flag"]),
                _short(re.sub(r"(?<= %), .*", ", ...", row["traffic_source"])),
                figure(row[f"{unit}_per_km"]),
                f"{row['length_km']:,.2f}",
                f"{row['aadt']:,.0f}",
                percent(row["hdv_share"]) if row["aadt"] else "",
                f"{row['speed_kmh']:.0f}" if row["aadt"] else "",
                row["main_source"],
                *("NE" if math.isnan(row[key]) else f"{row[key]:,.0f}" for key in people),
            ]


def output_paths(path: Path, has_zones: bool, overwrite: bool, inputs: list[Path]) -> list[Path]:
    """Return the files that an output name stands for, if they may be written."""
    require_suffix(path, [".csv", ".gpkg"], "hotspots are CSV or GeoPackage")
    paths = [path]
    if has_zones and path.suffix.lower() == ".csv":
        paths.append(table_beside(path, "zones"))
    for each in paths:
        check_file(each, overwrite, inputs)
    return paths


def write_hotspots(found: Hotspots, path: Path, overwrite: bool) -> tuple[list[Path], list[str]]:
    """Write the files that an output name stands for. Return them, and any warnings."""
    paths = output_paths(path, found.zones is not None, overwrite, found.inputs)
    with ExitStack() as stack:
        drafts = [stack.enter_context(new_file(each, overwrite, found.inputs)) for each in paths]
        if path.suffix.lower() == ".gpkg":
            _write_layers(drafts[0], found)
            return paths, []
        for draft, frame in zip(drafts, (found.links, found.zones), strict=False):
            _write_table(draft, frame)
    if found.zones is None and (stale := table_beside(path, "zones")).exists():
        return paths, [f"{stale} is from earlier hotspots, not from these."]
    return paths, []


def _write_layers(path: Path, found: Hotspots) -> None:
    import pyarrow as pa

    unit = found.pollutant.unit
    for layer in ("links", "corridors", "clusters", "zones"):
        if (frame := getattr(found, layer)) is None:
            continue
        areas = layer in ("clusters", "zones")
        table = pa.RecordBatch.from_pandas(frame.drop(columns="geometry"), preserve_index=False)
        table = table.append_column("geometry", pa.array(frame.geometry.to_wkb(), pa.binary()))
        kind = "MultiPolygon" if areas else "MultiLineString"
        write_geopackage(path, layer, [table], frame.crs.to_wkt(), kind)
        column, per = (f"{unit}_per_km2", "km²") if areas else (f"{unit}_per_km", "km")
        scale = amount_scale(frame[column].to_numpy(), areas=areas)
        legend = f"{unit} of {found.pollutant} per {per} a year"
        add_style(path, layer, column, scale, legend, areas=areas)


def _write_table(path: Path, frame: Any) -> None:
    table = frame.drop(columns="geometry").astype(object)
    write_csv(path, list(table), table.where(table.notna(), "").itertuples(index=False))


def _short(text: str) -> str:
    return one_line(text[:48])
