"""The result as users hold it."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, Self

import pyarrow as pa

from roadwear.emissions.model import Model
from roadwear.errors import issue_warnings
from roadwear.files.paths import StrPath, user_path
from roadwear.gridding.cells import Cells
from roadwear.network.findings import Rejection
from roadwear.pipeline.writing import FolderWriter
from roadwear.result.data import ResultData
from roadwear.result.folder import copy_folder, new_result_folder, read_folder
from roadwear.result.record import Run
from roadwear.result.summary import summary_text
from roadwear.result.views import edit_warnings
from roadwear.terminal import Printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from roadwear.hotspots.result import Hotspots


@dataclass(frozen=True, eq=False, repr=False)
class Result(ResultData, Printable):
    """Emissions per link (`links`), per cell (`grid`) and in all (`totals`).

    `record` holds the settings, assumptions, warnings and mass ledger of the run.
    """

    @classmethod
    def of(cls, data: ResultData) -> Self:
        """Give stored content the public methods."""
        return cls(*(getattr(data, field.name) for field in fields(ResultData)))

    @classmethod
    def in_memory(
        cls,
        run: Run,
        model: Model,
        cells: Cells,
        tables: list[pa.RecordBatch],
        rejections: Sequence[Rejection],
    ) -> Self:
        """Hold a result that has no folder."""
        read = partial(_held, tables) if tables else None
        return cls(run, model, partial(replace, cells), read, None, rejections)

    def save(self, path: StrPath, *, overwrite: bool = False) -> None:
        """Write the result folder. It appears whole or not at all."""
        issue_warnings(edit_warnings(self))
        with new_result_folder(user_path(path), overwrite, self.files) as draft:
            if self.folder is not None:
                return copy_folder(self, draft)
            writer = FolderWriter(draft, self.run.settings.report, self.link_names)
            if self.read_links is not None:
                writer.links(
                    self.run.settings.links,
                    self.link_tables(),
                    self.run.network_crs,
                    self.run.single_part_links,
                )
            writer.finish(self)

    def export(
        self, format: str, output: StrPath, *, config: StrPath | None = None, **options: Any
    ) -> str:
        """Write the result in another format, and return the text that the command prints."""
        from roadwear.export.formats import write_format

        receipt = write_format(self, format, config, {"output": output, **options})
        issue_warnings(edit_warnings(self) + receipt.warnings)
        return receipt.text()

    def hotspots(
        self,
        pollutant: str | None = None,
        *,
        top: int | None = None,
        percentile: float | None = None,
        zones: StrPath | None = None,
        zones_layer: str | None = None,
        zones_name: str | None = None,
        population: StrPath | None = None,
        near_m: float | None = None,
    ) -> "Hotspots":
        """Rank links, corridors, clusters of cells and zones, as `roadwear hotspots` does."""
        from roadwear.hotspots.finding import hotspots

        options = {"pollutant": pollutant, "top": top, "percentile": percentile, "zones": zones}
        options |= {"zones_layer": zones_layer, "zones_name": zones_name}
        found = hotspots(self, options | {"population": population, "near_m": near_m})
        issue_warnings(edit_warnings(self) + found.warnings)
        return found

    def plot(
        self,
        pollutant: str | None = None,
        *,
        layer: Literal["links", "grid"] | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw a map of one pollutant, by default PM10, and return its matplotlib axes."""
        from roadwear.report.figure import plot

        issue_warnings(edit_warnings(self))
        return plot(self, pollutant, layer, ax)

    def __repr__(self) -> str:
        return summary_text(self)

    def _repr_html_(self) -> str:
        from roadwear.report.page import render
        from roadwear.report.tables import summary_values

        return render("notebook.html", **summary_values(self))


def _held(tables: list[pa.RecordBatch], _: bool) -> list[pa.RecordBatch]:
    return tables


def open_result(path: StrPath) -> Result:
    """Open a result folder that this or any earlier release wrote."""
    return Result.of(read_folder(path))
