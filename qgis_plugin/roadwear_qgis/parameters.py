"""Parameters of Processing. One that is named like a flag, as TOP is, becomes that flag."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    NULL,
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)


def text(key: str, title: str, lines: bool = False) -> Any:
    """Return a text that may be left empty."""
    return QgsProcessingParameterString(key, title, multiLine=lines, optional=True)


def number(key: str, title: str, whole: bool = False) -> Any:
    """Return a number from 0 up, which may be left unset. The command has the limits."""
    kinds = QgsProcessingParameterNumber.Type
    kind = kinds.Integer if whole else kinds.Double
    return QgsProcessingParameterNumber(key, title, kind, optional=True, minValue=0)


def switch(key: str, title: str, default: bool = False) -> Any:
    """Return a tick box."""
    return QgsProcessingParameterBoolean(key, title, default)


def choice(key: str, title: str, labels: Iterable[str]) -> Any:
    """Return a choice that is stored by its label. The first is the default."""
    options = list(labels)
    return QgsProcessingParameterEnum(key, title, options, False, options[0], False, True)


def toml_file(key: str, title: str) -> Any:
    """Return a TOML file that may be left out."""
    return QgsProcessingParameterFile(key, title, optional=True, fileFilter="TOML (*.toml)")


def features(key: str, title: str, *shapes: str, optional: bool = False) -> Any:
    """Return a layer whose `shapes` are Point, Line or Polygon."""
    kinds = [getattr(QgsProcessing.SourceType, f"TypeVector{shape}") for shape in shapes]
    return QgsProcessingParameterFeatureSource(key, title, kinds, optional=optional)


def field(key: str, title: str, layer_key: str) -> Any:
    """Return a field picker that may be left empty."""
    return QgsProcessingParameterField(key, title, None, layer_key, optional=True)


def advanced(parameter: Any) -> Any:
    """Fold a parameter away."""
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def is_given(parameters: Mapping[str, Any], key: str) -> bool:
    """Say whether a parameter has a value."""
    return parameters.get(key) not in (None, NULL, "")


def text_of(algorithm: Any, parameters: Mapping[str, Any], context: Any, key: str) -> str:
    """Return a value as text. As a number or a choice, QGIS would make a bad one 0 or the first."""
    if not is_given(parameters, key):
        return ""
    return str(algorithm.parameterAsString(parameters, key, context))


def flag_of(key: str) -> str:
    """Return the flag that a parameter is named like."""
    return "--" + key.lower().replace("_", "-")


def flags(algorithm: Any, parameters: Mapping[str, Any], context: Any, *keys: str) -> list[str]:
    """Return the flags of those parameters that are given. The = lets a value start with a dash."""
    words = []
    for key in (each for each in keys if is_given(parameters, each)):
        kind = algorithm.parameterDefinition(key).type()
        if kind == "boolean":
            words += [flag_of(key)] * algorithm.parameterAsBoolean(parameters, key, context)
        elif value := algorithm.parameterAsString(parameters, key, context):
            words.append(f"{flag_of(key)}={full_path(value) if kind == 'file' else value}")
    return words


def full_path(path: str) -> Path:
    """Spell a path out, so that it never looks like a flag."""
    return Path(path).expanduser().absolute()
