"""`roadwear hotspots`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterRasterLayer,
)

from roadwear_qgis.algorithms.base import Algorithm, result_parameter
from roadwear_qgis.layers import Features, address, file_of, layers_in
from roadwear_qgis.parameters import (
    advanced,
    choice,
    features,
    field,
    flag_of,
    flags,
    full_path,
    is_given,
    number,
    switch,
    text,
)

_LAYERS = ("links", "corridors", "clusters", "zones", "receptors")


class Hotspots(Algorithm):
    """Ranks the links, corridors and clusters of a run by what they emit for their size.

    Zones, such as districts, get their totals. Receptors, such as schools, get the mass that is
    emitted near them.

    A ranking by residents needs their raster: a GeoTIFF of people per cell, not per km².

    These are emissions at the road, not concentrations in the air.
    """

    title = "Rank hotspots"

    def declare(self) -> list[Any]:
        for name in _LAYERS:
            self.addOutput(QgsProcessingOutputVectorLayer(f"{name.upper()}_LAYER", name.title()))
        return [
            result_parameter(),
            text("POLLUTANT", "Pollutant of the run, such as Cu_PM10; else PM10"),
            choice("RANK_BY", "Rank corridors by", ["emission", "residents"]),
            QgsProcessingParameterRasterLayer("POPULATION", "Residents per cell", optional=True),
            features("RECEPTORS", "Receptors, such as schools", "Point", "Polygon", optional=True),
            field("RECEPTORS_NAME", "Name of a receptor", "RECEPTORS"),
            features("ZONES", "Zones, such as districts", "Polygon", optional=True),
            field("ZONES_NAME", "Name of a zone", "ZONES"),
            advanced(number("NEAR_M", "Metres within which people are near; else 100")),
            advanced(number("TOP", "Rows in each list; else 100", whole=True)),
            advanced(number("PERCENTILE", "Percentile of cells that form clusters; else 95")),
            switch("LOAD", "Load the layers", True),
            QgsProcessingParameterFileDestination("OUTPUT", "Hotspots", "GeoPackage (*.gpkg)"),
        ]

    def read(self, parameters: dict[str, Any], context: Any) -> None:
        keys = "POLLUTANT", "RANK_BY", "RECEPTORS_NAME", "ZONES_NAME", "NEAR_M", "TOP", "PERCENTILE"
        result = full_path(self.parameterAsFile(parameters, "RESULT", context))
        self.words = ["hotspots", result, *flags(self, parameters, context, *keys)]
        if is_given(parameters, "POPULATION"):
            raster = self.parameterAsRasterLayer(parameters, "POPULATION", context)
            self.words.append(f"--population={_raster_file(raster)}")
        self.layers = {
            key: Features(self, parameters, key, context)
            for key in ("RECEPTORS", "ZONES")
            if is_given(parameters, key)
        }

    def work(self, scratch: Path, context: Any, feedback: Any) -> dict[str, Any]:
        copies = [
            f"{flag_of(key)}={layer.copy(scratch / key.lower(), feedback)}"
            for key, layer in self.layers.items()
        ]
        self.write([*self.words, *copies], feedback)
        self.load(self.output, "hotspots", context)
        names = layers_in(self.output) if self.output.suffix.lower() == ".gpkg" else []
        return {f"{name.upper()}_LAYER": address(self.output, name) for name in names}


def _raster_file(layer: Any) -> Path:
    """Return a raster's file, if the command would read there what QGIS shows."""
    if layer is None:
        raise QgsProcessingException("The raster of residents cannot be opened. Pick another.")
    file, provider = file_of(layer), layer.dataProvider()
    if file and layer.crs() == provider.crs() and not provider.userNoDataValues(1):
        return file
    raise QgsProcessingException(
        f"The raster {layer.name()} is not a file, or has a CRS or a value for no data that is set "
        "only in QGIS. Save it with Export > Save As, and pick the new GeoTIFF."
    )
