"""`roadwear export`."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingParameterFileDestination

from roadwear_qgis.algorithms.base import Algorithm, result_parameter
from roadwear_qgis.parameters import advanced, choice, flags, full_path, switch, text

# The suffix of each format, for an output that is named without one. Those with none are folders.
SUFFIXES = {
    **{"cells": ".gpkg", "geotiff": ".tif", "csv": ".csv", "links": ".gpkg", "hourly": ".nc"},
    **{"aermod": ".inp", "gral": ".dat", "adms": ".spt", "uemep": ".txt"},
    **{"emep": ".nc", "ceip": ".txt", "nfr": ".csv", "gnfr": ".csv", "wrfchem": "", "cmaq": ""},
}


class Export(Algorithm):
    """Writes the result of a run in another program's format, and logs the mass that it wrote.

    For a map: cells (polygons), geotiff, csv, or links (rates for each road).

    For street models: aermod, gral, adms or uemep.

    For grid models: hourly (NetCDF), emep, wrfchem or cmaq. The last two write a folder.

    For reporting: ceip, nfr or gnfr.

    A format says which options it lacks, and warns of those that it has no use for.
    """

    title = "Export a result"

    def declare(self) -> list[Any]:
        options = [
            text("POLLUTANTS", "Pollutants of the run, such as PM10,Cu_PM10"),
            text("UNIT", "Unit of links, such as g/km/s or kg/year"),
            text("START", "First day of an export by the hour, such as 2024-07-01"),
            text("END", "End of an export by the hour: the day after the last"),
            text("TIMEZONE", "Time zone of the traffic, such as Europe/Berlin"),
            text("COUNTRY", "Country for emep, ceip and gnfr, such as DE"),
        ]
        self.option_keys = [each.name() for each in options]
        return [
            result_parameter(),
            choice("FORMAT", "Format", SUFFIXES),
            *options,
            advanced(text("FLAGS", "Other flags, one a line, such as --width-m 12", True)),
            switch("LOAD", "Load the output, if it is a GeoPackage", True),
            QgsProcessingParameterFileDestination("OUTPUT", "File or folder"),
        ]

    def read(self, parameters: dict[str, Any], context: Any) -> None:
        self.format = self.parameterAsString(parameters, "FORMAT", context)
        if self.output.suffix in ("", ".file"):  # which is what QGIS gives a temporary output
            self.output: Path = self.output.with_suffix(SUFFIXES.get(self.format, ""))
        result = full_path(self.parameterAsFile(parameters, "RESULT", context))
        lines = self.parameterAsString(parameters, "FLAGS", context).splitlines()
        others = [_flag(line.strip()) for line in lines if line.strip()]
        options = flags(self, parameters, context, *self.option_keys)
        self.words = ["export", result, self.format, *options, *others]

    def work(self, scratch: Path, context: Any, feedback: Any) -> dict[str, Any]:
        self.write(self.words, feedback)
        self.load(self.output, "export", context)
        return {}


def _flag(line: str) -> str:
    """Join a flag to the rest of its line, so that a path needs no quotes."""
    if not line.startswith("--"):
        raise QgsProcessingException(f"“{line}” is no flag. Write one a line, as in --width-m 12.")
    return re.sub(r"^(--[\w-]+)\s+", r"\1=", line)
