"""The content of a result, whether it is in memory or in a folder."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pyarrow as pa

from roadwear.arrays import Floats
from roadwear.emissions.link_fields import NUMERIC_LABELS, TEXT_CONDITIONS
from roadwear.emissions.model import Model
from roadwear.emissions.pollutants import names_of_run, select_names
from roadwear.emissions.totals import Total, totals_table
from roadwear.emissions.traffic import WHOLE_DAY, Traffic
from roadwear.errors import InputError
from roadwear.geometry.lengths import link_lengths_m, locate
from roadwear.geometry.lines import decode
from roadwear.gridding.cells import Cells
from roadwear.gridding.cf import Field, file_attributes
from roadwear.gridding.grid import RegularGrid
from roadwear.gridding.griddesc import is_misplaced
from roadwear.names import GROUPS, NUMBER, SPECIES, Name, leading_name
from roadwear.network.fields import LABEL_FIELDS
from roadwear.network.findings import Rejection
from roadwear.network.links import Links
from roadwear.result.commands import run_command
from roadwear.result.record import Run
from roadwear.result.views import view
from roadwear.tables.arrow import floats_of
from roadwear.temporal.hourly import is_whole_years
from roadwear.text import listing, percent

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd
    import xarray as xr

    from roadwear.dust.hours import RoadHours

LinkReader = Callable[[bool], Iterable[pa.RecordBatch]]  # see `ResultData.link_tables`
_LABELS = ("link_id", "part", *LABEL_FIELDS, *NUMERIC_LABELS)


@dataclass(frozen=True, eq=False, repr=False)
class ResultData:
    """A run's record, model, cells and links."""

    run: Run
    model: Model
    # No closures here, so that a result can be pickled and pass between processes.
    load_cells: Callable[[], Cells]
    read_links: LinkReader | None
    folder: Path | None = None
    rejections: Sequence[Rejection] = ()  # only in the process that ran; else see rejected.csv
    load_shares: Callable[[], Floats] | None = None  # see `remainder_shares`
    load_road: Callable[[], "RoadHours"] | None = None

    @classmethod
    def in_memory(
        cls,
        run: Run,
        model: Model,
        cells: Cells,
        tables: list[pa.RecordBatch],
        rejections: Sequence[Rejection],
        remainder_shares: Floats | None = None,
        road_hours: "RoadHours | None" = None,
    ) -> Self:
        """Hold a result that has no folder."""
        read = partial(_held, tables) if tables else None
        shares = None if remainder_shares is None else partial(np.asarray, remainder_shares)
        road = None if road_hours is None else partial(replace, road_hours)
        return cls(run, model, partial(replace, cells), read, None, rejections, shares, road)

    @cached_property
    def record(self) -> dict[str, Any]:
        """The content of `run.json`."""
        return self.run.to_json()

    @view
    def links(self) -> "gpd.GeoDataFrame":
        """Each link with the fields as used and its emissions in kg a year."""
        return as_frame(self.link_tables(with_added=True), self.run.network_crs)

    @view
    def grid(self) -> "xr.Dataset":
        """One variable a name, in kg a year per cell. Values are computed when they are read."""
        from roadwear.gridding.dataset import to_dataset

        return to_dataset(self.grid_definition, self.cells, self.fields(), self.attributes())

    @view
    def totals(self) -> "pd.DataFrame":
        """Totals by species, size, source and vehicle class; NaN where not estimated."""
        import pandas as pd

        return pd.DataFrame(self.total_rows(), columns=Total._fields)

    @cached_property
    def names(self) -> tuple[Name, ...]:
        """The names that are on the grid."""
        return tuple(map(self.model.name_of, self.run.balance))

    @cached_property
    def link_names(self) -> tuple[Name, ...]:
        """The names that are columns of the links."""
        return names_of_run(self.model, self.run.settings.pollutants).link_names

    @cached_property
    def grid_definition(self) -> RegularGrid:
        """The grid, with the extent of the output as its window."""
        return RegularGrid.from_record(self.run.grid)

    @cached_property
    def cells(self) -> Cells:
        """The carriers of the occupied cells. `model.weights` turns them into names."""
        return self.load_cells()

    @cached_property
    def remainder_shares(self) -> Floats | None:
        """The share of the remainder that each of `cells` holds, if the run has one."""
        return self.load_shares() if self.load_shares else None

    @cached_property
    def road_hours(self) -> "RoadHours | None":
        """The state of the road and the emissions in each hour, if the run had weather."""
        return self.load_road() if self.load_road else None

    @property
    def remainder_carriers(self) -> Floats:
        """What the remainder emits in all; zeros if the run has none."""
        parts = (
            self.run.remainder.part_totals if self.run.remainder else [0] * len(self.model.parts)
        )
        return self.model.carriers(np.array(parts))

    @cached_property
    def link_cells(self) -> Cells:
        """The cells without the remainder, for what is about the roads alone."""
        if self.remainder_shares is None:
            return self.cells
        # The run added these very products, so a cell without a road comes to exactly zero.
        values = self.cells.values - np.outer(self.remainder_carriers, self.remainder_shares)
        has_road = values.any(axis=0) | (self.remainder_shares == 0)
        return Cells(self.cells.keys[has_road], values[:, has_road])

    @property
    def classes(self) -> list[str]:
        """The vehicle classes that have traffic or, in a remainder's table, only fuel or oil."""
        parts = zip(self.model.computed_parts, self.run.part_totals, strict=False)
        emitting = {self.model.factors.vehicles[part.vehicle] for part, kg in parts if kg}
        return [name for name, km in self.run.vehicle_km_by_class.items() if km or name in emitting]

    @property
    def files(self) -> list[Path]:
        """The result's own files and its inputs, which no export may replace."""
        own = [self.folder / name for name in self.run.files] if self.folder else []
        return own + [Path(entry.path) for entry in self.run.inputs]

    @property
    def has_mass_outside(self) -> bool:
        """Whether some of the mass lies beyond the grid's extent."""
        return any(entry.outside for entry in self.run.balance.values())

    def total_rows(self) -> list[Total]:
        """Return the rows of `totals.csv`."""
        classes = self.classes or self.model.fleet.class_shares
        return totals_table(self.model, self.names, np.array(self.run.part_totals), classes)

    def select(self, requests: Sequence[str] | None) -> tuple[Name, ...]:
        """Return the names that pollutant requests stand for; by default, all."""
        if not requests:
            return self.names
        chosen: list[Name] = []
        for request in requests:
            wanted = select_names(self.model, [request]).names
            present = [name for name in wanted if name in self.names]
            is_loose = request.lower() in GROUPS or request in SPECIES
            if not present or (wanted[0] not in present and not is_loose):
                pollutants = ",".join([*self.run.settings.pollutants, request])
                sums = listing(name for name in self.names if not name.source) or "single sources"
                raise InputError(
                    f"The result has no {request}; it has {sums}. "
                    f"Run again: {self.run_command(pollutants=pollutants)}"
                )
            chosen += present
        return tuple(dict.fromkeys(chosen))

    def run_command(self, **changes: Any) -> str:
        """Return the command that makes this result again, with some options changed."""
        return run_command(self.run, self.folder, **changes)

    def misplacement(self) -> list[str]:
        """Say so if the cells are not those of the GRIDDESC grid whose name they bear."""
        grid = self.grid_definition
        if "griddesc" not in grid.attributes or not is_misplaced(grid):
            return []
        return [
            f"The cells of {self.folder} are not where CMAQ has those of {grid.name}: roadwear "
            f"0.1.0 did not measure polar grids from the pole. Run again: {self.run_command()}"
        ]

    def extrapolation(self) -> list[str]:
        """Say so if the year's figures rest on the weather of only some seasons."""
        if self.road_hours is None or is_whole_years(self.road_hours.hours):
            return []
        return [
            "The run's weather is not of whole years, so its annual figures are an extrapolation."
        ]

    def without_remainder(self, what: str, name: Name | None = None) -> list[str]:
        """Say that something holds the links alone, if the result has more than those."""
        if self.run.remainder is None:
            return []
        name = name or leading_name(self.names)
        entry = self.run.balance[str(name)]
        share = percent(entry.remainder / (entry.total or 1))
        return [f"{what} without the remainder, which is on no road and has {share} of {name}."]

    def link_tables(self, *, with_added: bool = False) -> Iterable[pa.RecordBatch]:
        """Return the links in batches, with geometry as WKB. Those of a folder are checked first.

        Columns that the user added to the file are left out, unless `with_added`.
        """
        if self.read_links is None:
            raise InputError(
                "This needs the links, but the run had --links none. "
                f"Run again: {self.run_command(links='parquet')}"
            )
        return self.read_links(with_added)

    def link_batches(self) -> Iterator[Links]:
        """Yield the links as the run emitted them, ready to be emitted or gridded again."""
        for rows in self.link_tables():
            names = (*_LABELS, *self.run.kept_columns)
            labels = {name: rows[name] for name in names if name in rows.schema.names}
            lines, wkb = decode(rows["geometry"])
            track, length_km = (
                locate(lines, self.run.network_crs),
                floats_of(rows["length_km"]),
            )
            yield Links(labels, wkb, track, link_lengths_m(track), length_km, self.traffic_of(rows))

    def traffic_of(self, rows: pa.RecordBatch) -> Traffic:
        """Return the traffic of some rows of the links."""
        columns = {
            name: floats_of(column)
            if pa.types.is_floating(column.type)
            else np.array(column.to_pylist(), object)
            for name, column in zip(rows.schema.names, rows.columns, strict=True)
            if pa.types.is_floating(column.type) or name in TEXT_CONDITIONS
            if name not in self.run.kept_columns
        }
        return Traffic.from_columns(columns, tuple(self.run.periods) or WHOLE_DAY)

    def fields(self, names: Iterable[Name] | None = None) -> dict[str, Field]:
        """Return the weights and the CF attributes of names; by default, of all."""
        fields = {}
        for name in self.names if names is None else names:
            sources = self.model.sources_of(name)
            what = f"{name.quantity} from {listing(sources)}" if name.size else f"{name} as given"
            attributes = {
                "long_name": f"{what}, {name.unit} a year per cell",
                "units": "year-1" if name.species == NUMBER else "kg year-1",
                "cell_methods": "area: sum",
                "sources": " ".join(sources),
            }
            fields[str(name)] = Field(self.model.weights(name), attributes)
        return fields

    def attributes(self) -> dict[str, Any]:
        """Return the global attributes of the result's NetCDF files."""
        added = listing(each.name for each in self.model.own)
        title = "Emissions from tyre, brake and road-surface wear" + f", with {added}" * bool(added)
        codes = "Wear is NFR" if added else "NFR"
        rest = self.run.remainder
        more = f" The cells hold the links and the remainder of {rest.source}." if rest else ""
        return file_attributes(title) | {
            "factor_set": self.model.factors.name,
            "grid": self.grid_definition.name,
            "comment": f"A year is {self.run.days} days. {codes} 1A3bvi and 1A3bvii.{more}",
        }


def _held(tables: list[pa.RecordBatch], _: bool) -> list[pa.RecordBatch]:
    return tables


def as_frame(tables: Iterable[pa.RecordBatch], crs: str) -> "gpd.GeoDataFrame":
    """Join batches that have a WKB column `geometry`."""
    import geopandas as gpd

    frame = pa.Table.from_batches(list(tables)).to_pandas()
    geometry = gpd.GeoSeries.from_wkb(frame.pop("geometry"), crs=crs)
    return gpd.GeoDataFrame(frame, geometry=geometry)
