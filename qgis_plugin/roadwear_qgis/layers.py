"""Layers for the command, as QGIS shows them, and the command's layers for QGIS."""

from __future__ import annotations

import re
import shutil
import sqlite3
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant

from roadwear_qgis.command import stop_if_cancelled

COPY_LAYER = "features"
# A GeoPackage cannot take all of these, and the command reads none.
_NESTED = (QVariant.Map, QVariant.List, QVariant.StringList, QVariant.ByteArray)
_BOTTOM_UP = ["zones", "clusters", "cells", "links", "corridors", "receptors"]


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Yield a folder for the copies of layers. What Windows still holds open goes with QGIS."""
    folder = Path(mkdtemp(dir=QgsProcessingUtils.tempFolder()))
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


class Features:
    """The features of a parameter, for any thread to copy.

    The layer's own file would lack its filter, selection, edits, joins, virtual fields and CRS.
    """

    def __init__(
        self, algorithm: Any, parameters: Mapping[str, Any], key: str, context: Any
    ) -> None:
        self.source = algorithm.parameterAsSource(parameters, key, context)
        if self.source is None:
            raise QgsProcessingException(algorithm.invalidSourceError(parameters, key))
        self.name = self.source.sourceName()
        self.fields = self.source.fields()
        self.transforms = context.transformContext()
        if not self.source.sourceCrs().isValid():
            raise QgsProcessingException(
                f"The layer {self.name} has no CRS. Assign it in the layer's properties."
            )
        spellings = Counter(name.lower() for name in self.fields.names())
        if twice := [name for name, times in spellings.items() if times > 1]:
            raise QgsProcessingException(
                f"The layer {self.name} has several fields that are named {twice[0]} in some "
                "letter case. Rename all but one."
            )
        value = parameters[key]
        is_defined = isinstance(value, QgsProcessingFeatureSourceDefinition)
        whole = {key: value.source if is_defined else value}
        layer = algorithm.parameterAsVectorLayer(whole, key, context)
        self.departures = _departures(layer, value if is_defined else None)

    def field(self, name: str) -> str:
        """Return a field's name as the layer spells it."""
        if (index := self.fields.lookupField(name)) < 0:
            raise QgsProcessingException(
                f"The layer {self.name} has no field {name}. "
                f"Pick one of: {', '.join(self.fields.names())}."
            )
        return str(self.fields[index].name())

    def unused_name(self, stem: str) -> str:
        """Return a name that no field has."""
        names = (stem + "_" * length for length in count())
        return next(name for name in names if self.fields.lookupField(name) < 0)

    def copy(
        self,
        folder: Path,
        feedback: Any,
        without: Collection[str] = (),
        blank: Collection[str] = (),
    ) -> Path:
        """Write a GeoPackage, `without` some fields, and with further ones that are `blank`."""
        kept = [
            index
            for index, field in enumerate(self.fields)
            if field.name() not in without and field.type() not in _NESTED
        ]
        fields = QgsFields()
        for index in kept:
            fields.append(self.fields[index])
        for name in blank:
            fields.append(QgsField(name, QVariant.Double))
        folder.mkdir(exist_ok=True)
        path = folder / (re.sub(r"[^\w -]+", "_", self.name)[:50] + ".gpkg")
        writer = self._writer(path, fields)
        # Processing would stop at a line that GEOS calls invalid, or leave it out in silence.
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        total, done = max(self.source.featureCount(), 1), 0
        feedback.setProgressText(f"Copying the layer {self.name}")
        try:
            self._require_written(writer, True)
            for feature in self.source.getFeatures(QgsFeatureRequest(), unchecked):
                values = feature.attributes()
                feature.setAttributes([values[index] for index in kept] + [None] * len(blank))
                self._require_written(writer, writer.addFeature(feature))
                if (done := done + 1) % 1000 == 0:
                    stop_if_cancelled(feedback)
                    feedback.setProgress(min(100 * done / total, 100))
        finally:
            del writer  # which closes the file
        if not done:
            raise QgsProcessingException(
                f"The layer {self.name} gives no features. Check its filter and its selection."
            )
        if _rows(path, f"SELECT count(*) FROM {COPY_LAYER}") != [done]:
            raise QgsProcessingException(f"{path} is not whole. Check that the disk has room.")
        return path

    def _writer(self, path: Path, fields: Any) -> Any:
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName, options.fileEncoding = "GPKG", COPY_LAYER, "UTF-8"
        # A field called fid, which repeats in a merged layer, must not become the key.
        options.layerOptions = [
            f"FID={self.unused_name('copy_row')}",
            f"GEOMETRY_NAME={self.unused_name('copy_shape')}",
            "SPATIAL_INDEX=NO",
        ]
        kind, crs = QgsWkbTypes.multiType(self.source.wkbType()), self.source.sourceCrs()
        return QgsVectorFileWriter.create(str(path), fields, kind, crs, self.transforms, options)

    def _require_written(self, writer: Any, is_written: bool) -> None:
        if not is_written or writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            raise QgsProcessingException(
                f"The layer {self.name} cannot be copied to a GeoPackage. {writer.errorMessage()}"
            )


def _departures(layer: Any, definition: Any) -> list[str]:
    """Say in what ways the features are not those of the layer's file."""
    filters = [layer.subsetString() if layer else "", getattr(definition, "filterExpression", "")]
    found = [f"only the features with {each}" for each in filters if each]
    if definition and definition.selectedFeaturesOnly and layer:
        found.append(f"only the selected features, {layer.selectedFeatureCount():,} in all")
    if definition and definition.featureLimit >= 0:
        found.append(f"at most {definition.featureLimit:,} features")
    return found + ["edits that were not saved"] * bool(layer and layer.isModified())


def file_of(layer: Any) -> Path | None:
    """Return the file that a layer reads, if it reads one."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return Path(parts["path"]).resolve() if parts.get("path") else None


def address(path: Path, layer: str) -> str:
    """Return what QGIS takes for one layer of a GeoPackage."""
    return f"{path}|layername={layer}"


def layers_in(path: Path) -> list[str]:
    """Name the layers of a GeoPackage that have shapes, with areas before lines and points."""
    names = _rows(path, "SELECT table_name FROM gpkg_geometry_columns")
    return sorted(names, key=[*_BOTTOM_UP, *names].index)


def load(path: Path, title: str, context: Any) -> list[str]:
    """Have QGIS add a GeoPackage's layers with their stored styles. Return any warnings."""
    warnings = []
    for place, name in enumerate(layers_in(path)):
        # QGIS 3.22 stacks them in the order of their ids, which start with this name.
        layer = QgsVectorLayer(address(path, name), f"roadwear_{place}", "ogr")
        if not layer.isValid():
            warnings.append(f"QGIS cannot open {name} in {path}. Give it a plainer path.")
            continue
        details = QgsProcessingContext.LayerDetails(f"{name} ({title})", context.project())
        details.forceName, details.layerSortKey = True, place
        context.temporaryLayerStore().addMapLayer(layer)
        context.addLayerToLoadOnCompletion(layer.id(), details)
    return warnings


def _rows(path: Path, query: str) -> list[Any]:
    with closing(sqlite3.connect(path)) as database:
        return [value for (value,) in database.execute(query)]
