"""Merge a config file with options, and turn what is wrong with them into one message."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from roadwear.errors import InputError, unknown
from roadwear.files.paths import StrPath, user_path
from roadwear.tables.toml import read_toml

# Tables of a config file that belong to other commands than `run`.
SECTIONS = ("export", "prepare")


class Section(BaseModel):
    """A table of settings: frozen, and with no keys but its own."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    def changed(self, **changes: Any) -> Self:
        """Return a copy with other values, which are not checked."""
        return self.model_copy(update=changes)


S = TypeVar("S", bound=Section)


def _as_list(value: Any) -> Any:
    if isinstance(value, str):
        value = value.split(",")
    return [word.strip() for word in value if word.strip()] if _all_text(value) else value


def _all_text(value: Any) -> bool:
    return isinstance(value, list | tuple) and all(isinstance(item, str) for item in value)


class _ConfigText(str):
    """Text from a config file. Where it turns out to be a path, it is relative to `folder`."""

    folder: Path


def _remembering(folder: Path, value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _remembering(folder, item) for key, item in value.items()}
    if isinstance(value, list):
        return [_remembering(folder, item) for item in value]
    if isinstance(value, str):
        value = _ConfigText(value)
        value.folder = folder
    return value


def as_path(value: Any) -> Any:
    """Read text as a path, relative to the config file that it came from, if any."""
    if not isinstance(value, str | os.PathLike):
        return value
    folder = value.folder if isinstance(value, _ConfigText) else Path()
    return folder / user_path(value)


def _several(value: Any) -> Any:
    return [value] if isinstance(value, str | os.PathLike) else value


def crs_text(value: Any) -> Any:
    """Take a CRS as an EPSG number, a pyproj object or text."""
    return f"EPSG:{value}" if isinstance(value, int) else value if value is None else str(value)


def _as_name_or_path(value: Any) -> Any:
    is_path = isinstance(value, os.PathLike) or (isinstance(value, str) and Path(value).suffix)
    return str(as_path(value)) if is_path else value


# A list, or one text with commas.
Words = Annotated[tuple[str, ...], BeforeValidator(_as_list)]
FilePath = Annotated[Path, BeforeValidator(as_path)]
FilePaths = Annotated[tuple[FilePath, ...], BeforeValidator(_several)]
CrsText = Annotated[str | None, BeforeValidator(crs_text)]
# A packaged thing by its name, or a file, which has a suffix.
NameOrPath = Annotated[str, BeforeValidator(_as_name_or_path)]


def read_config(
    path: StrPath | None, section: str | None = None, what: str = "config"
) -> dict[str, Any]:
    """Return the keys of a TOML file without its `SECTIONS`, or those of one of them.

    Values that become a `FilePath` or a `NameOrPath` are relative to the file.
    """
    path = None if path is None else user_path(path)
    content = _remembering(path.parent, read_toml(path, what)) if path else {}
    if section is None:
        return {key: value for key, value in content.items() if key not in SECTIONS}
    if not isinstance(table := content.get(section, {}), dict):
        raise InputError(f"{path}: {section} must be a table. Start it with a line [{section}].")
    return table


def merged(from_file: Mapping[str, Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """Let options beat the file. Tables merge key by key, and None means not given."""
    values = dict(from_file)
    for key, value in options.items():
        if isinstance(value, Mapping) and isinstance(values.get(key), Mapping):
            values[key] = merged(values[key], value)
        elif value is not None:
            values[key] = value
    return values


def validated(kind: type[S], values: Mapping[str, Any], where: str) -> S:
    """Check values against a settings class. `where` names their origin in messages."""
    try:
        return kind.model_validate(_plain(values))
    except ValidationError as failure:
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    path = [str(step) for step in error["loc"] if "[" not in str(step)]
    if error["type"] == "extra_forbidden":
        place = f"{where}, in {'.'.join(path[:-1])}" if path[:-1] else where
        raise unknown("key", path[-1], _keys_at(kind, path[:-1]), where=place)
    if error["type"] == "missing":
        raise InputError(f"{where}: {'.'.join(path)} is missing. Add it.")
    if error["type"] == "value_error":
        raise InputError(f"{where}: {error['msg'].removeprefix('Value error, ')}")
    if error["type"] == "too_short" and not error["input"]:
        raise InputError(f"{where}: {'.'.join(path)} is empty. Give a value, or leave it out.")
    rule = error["msg"].replace("Input should", "It should")
    value = repr(error["input"])
    value = f"a {type(error['input']).__name__}" if "\n" in value else value
    raise InputError(f"{where}: {'.'.join(path)} is {value}. {rule}.")


def _plain(value: Any) -> Any:
    """Turn NumPy's and pandas' numbers and arrays into Python's, which JSON can hold."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(map(_plain, value))
    is_time = getattr(getattr(value, "dtype", None), "kind", "") == "M"  # would become a count
    return value.tolist() if hasattr(value, "tolist") and not is_time else value


def _keys_at(kind: type[Section], path: list[str]) -> list[str]:
    for step in path:
        if step in kind.model_fields:
            kind = _section_in(kind.model_fields[step].annotation) or kind
    return list(kind.model_fields)


def _section_in(annotation: Any) -> type[Section] | None:
    for argument in get_args(annotation):
        if found := _section_in(argument):
            return found
    is_class = isinstance(annotation, type) and not get_args(annotation)
    return annotation if is_class and issubclass(annotation, Section) else None
