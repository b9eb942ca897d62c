"""Hotspots as users hold them: tables, their files and the text to print."""

from collections.abc import Sequence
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
from roadwear.hotspots.printing import corridor_lines, receptor_lines, zone_lines
from roadwear.hotspots.settings import HotspotSettings
from roadwear.names import Name
from roadwear.settings.python import speaks_python
from roadwear.tables.writing import write_csv
from roadwear.terminal import Printable

if TYPE_CHECKING:
    import geopandas as gpd


SIDE_TABLES = ("zones", "receptors")  # beside a CSV of links, each is a file of its own


@dataclass(frozen=True, eq=False, repr=False)
class Hotspots(Printable):
    """Where emissions are highest, as `Result.hotspots` returns it. Print it for a summary.

    Attributes
    ----------
    links, corridors, clusters : GeoDataFrame
        Ranked links, stretches of one road, and clusters of cells.
    zones : GeoDataFrame or None
        Ranked districts, if they were given.
    receptors : GeoDataFrame or None
        The schools or homes that were given, ranked by what is emitted near them.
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
    receptors: "gpd.GeoDataFrame | None" = None

    @speaks_python(lambda: [HotspotSettings])
    def save(self, path: StrPath, *, overwrite: bool = False) -> list[Path]:
        """Write the tables.

        Parameters
        ----------
        path : path
            A .gpkg for all of them, or a .csv for the links, with any zones and receptors in
            files beside it.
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
        tables = [
            corridor_lines(self.corridors, self.pollutant),
            zone_lines(self.zones, self.pollutant),
            receptor_lines(self.receptors, self.pollutant),
            self.notes,
        ]
        return "\n\n".join("\n".join(lines) for lines in tables if lines)


def output_paths(
    path: Path, tables: Sequence[str], overwrite: bool, inputs: list[Path]
) -> list[Path]:
    """Return the files that an output name stands for, if they may be written."""
    require_suffix(path, [".csv", ".gpkg"], "hotspots are CSV or GeoPackage")
    paths = [path]
    if path.suffix.lower() == ".csv":
        paths += [table_beside(path, table) for table in tables]
    for each in paths:
        check_file(each, overwrite, inputs)
    return paths


def write_hotspots(found: Hotspots, path: Path, overwrite: bool) -> tuple[list[Path], list[str]]:
    """Write the files that an output name stands for. Return them, and any warnings."""
    tables = [each for each in SIDE_TABLES if getattr(found, each) is not None]
    paths = output_paths(path, tables, overwrite, found.inputs)
    with ExitStack() as stack:
        drafts = [stack.enter_context(new_file(each, overwrite, found.inputs)) for each in paths]
        if path.suffix.lower() == ".gpkg":
            for layer in ("links", "corridors", "clusters", *tables):
                _write_layer(drafts[0], layer, getattr(found, layer), found.pollutant)
            return paths, []
        for draft, table in zip(drafts, ["links", *tables], strict=True):
            _write_table(draft, getattr(found, table))
    others = (table_beside(path, each) for each in SIDE_TABLES if each not in tables)
    return paths, [f"{e} is from earlier hotspots, not from these." for e in others if e.exists()]


def _write_layer(path: Path, layer: str, frame: Any, name: Name) -> None:
    import pyarrow as pa
    import shapely

    shapes, unit = frame.geometry.to_numpy(), name.unit
    kind, column, per = "MultiLineString", f"{unit}_per_km", "per km"
    if layer in ("clusters", "zones"):
        kind, column, per = "MultiPolygon", f"{unit}_per_km2", "per km²"
    elif layer == "receptors":
        column, per = unit, f"within {frame['near_m'].iloc[0]:g} m"
        # A layer has one type and one style, so among points a polygon is drawn as a point.
        if (shapely.get_dimensions(shapes) == 2).all():
            parts, row = shapely.get_parts(shapes, return_index=True)
            kind, shapes = "MultiPolygon", shapely.multipolygons(parts, indices=row)
        else:
            kind, shapes = "Point", shapely.point_on_surface(shapes)
    elif (by_residents := f"{column}_x_residents") in frame:
        column, per = by_residents, "per km × residents"
    table = pa.RecordBatch.from_pandas(frame.drop(columns="geometry"), preserve_index=False)
    table = table.append_column("geometry", pa.array(shapely.to_wkb(shapes), pa.binary()))
    write_geopackage(path, layer, [table], frame.crs.to_wkt(), kind)
    scale = amount_scale(frame[column].to_numpy(), areas=layer in ("clusters", "zones"))
    legend = f"{unit} of {name} {per} a year"
    add_style(
        path, layer, column, scale, legend, areas=kind == "MultiPolygon", points=kind == "Point"
    )


def _write_table(path: Path, frame: Any) -> None:
    table = frame.drop(columns="geometry").astype(object)
    write_csv(path, list(table), table.where(table.notna(), "").itertuples(index=False))
