"""Fill the draft of a result folder: first the links as they stream by, then the rest."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa

from roadwear.gis import background
from roadwear.gis.styles import add_style, amount_scale
from roadwear.gis.writing import write_geopackage, write_geoparquet
from roadwear.names import Name, leading_name
from roadwear.result.data import ResultData
from roadwear.result.folder import LINKS_LAYER, copy_folder, new_result_folder, write_core
from roadwear.result.ranking import Ranking
from roadwear.tables.arrow import floats_of

if TYPE_CHECKING:
    from roadwear.report.gathering import Gathering


@dataclass
class FolderWriter:
    """Writes one result into `draft`. After `links` with many rows, it must be closed."""

    draft: Path
    report: bool
    link_names: Sequence[Name]
    _ranking: Ranking | None = None
    _gathering: "Gathering | None" = None
    _background: background.BackgroundGeoPackage | None = None

    def links(
        self, kind: str, tables: Iterable[pa.RecordBatch], crs: str, single: bool, rows: int = 0
    ) -> None:
        """Write the links file, of about `rows` rows. `single`: no link has several parts."""
        path = self.draft / f"links.{kind}"
        tables = self._ranked(tables) if kind == "gpkg" or self.report else tables
        geometry_type = "LineString" if single else "MultiLineString"
        if kind == "parquet":
            write_geoparquet(path, tables, crs)
        elif background.is_worthwhile(rows):
            self._background = background.BackgroundGeoPackage(
                path, LINKS_LAYER, crs, geometry_type
            )
            self._background.feed(tables)
        else:
            write_geopackage(path, LINKS_LAYER, tables, crs, geometry_type)

    def finish(self, data: ResultData) -> None:
        """Write the rest of a result, while its links file may still be getting its index."""
        if read_links := data.read_links:

            def read_when_complete(with_added: bool) -> Iterable[pa.RecordBatch]:
                self._wait()
                return read_links(with_added)

            data = replace(data, read_links=read_when_complete)
        write_core(self.draft, data)
        if self.report:
            from roadwear.report.result import write_report
            from roadwear.report.settings import REPORT, ReportSettings

            write_report(self.draft / REPORT, data, ReportSettings(), self._gathering)
        self._wait()
        if (path := self.draft / "links.gpkg").exists() and self._ranking is not None:
            name, scale = self._ranking.name, amount_scale(*self._ranking.spread())
            unit = f"{name.unit} of {name} per km a year"
            add_style(path, LINKS_LAYER, f'coalesce("{name}" / "length_km", 0)', scale, unit)

    def close(self) -> None:
        """Stop any writing that still goes on."""
        if self._background:
            self._background.close()

    def _wait(self) -> None:
        if self._background:
            self._background.wait()

    def _ranked(self, tables: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        """Note the top links on the way, which saves reading the file again."""
        if self.link_names and self.report:
            from roadwear.report.gathering import Gathering

            self._gathering = Gathering(leading_name(self.link_names), self.link_names)
            self._ranking = self._gathering.spread
        elif self.link_names:
            self._ranking = Ranking(leading_name(self.link_names), 0)
        for table in tables:
            if self._gathering is not None:
                self._gathering.add_columns(table)
            elif self._ranking is not None:
                self._ranking.add(table, floats_of(table[str(self._ranking.name)]))
            yield table


def save_result(data: ResultData, path: Path, overwrite: bool) -> None:
    """Write the folder of a result that is in memory, or in another folder."""
    with new_result_folder(path, overwrite, data.files) as draft:
        if data.folder is not None:
            return copy_folder(data, draft)
        run = data.run
        writer = FolderWriter(draft, run.settings.report, data.link_names)
        if data.read_links is not None:
            writer.links(
                run.settings.links, data.link_tables(), run.network_crs, run.single_part_links
            )
        writer.finish(data)
