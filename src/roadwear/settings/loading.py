"""Merge a config file with options, and turn what is wrong with them into one message."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import ValidationError

from roadwear.errors import InputError, unknown
from roadwear.files.paths import InMemory, StrPath, user_path
from roadwear.settings.declaring import Section, options_of
from roadwear.settings.kinds import ConfigText
from roadwear.tables.toml import read_toml

# Tables of a config file that belong to other commands than `run`.
SECTIONS = ("export", "prepare")


S = TypeVar("S", bound=Section)


def _remembering(folder: Path, value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _remembering(folder, item) for key, item in value.items()}
    if isinstance(value, list):
        return [_remembering(folder, item) for item in value]
    if isinstance(value, str):
        value = ConfigText(value)
        value.folder = folder
    return value


def read_config(
    path: StrPath | None, section: str | None = None, what: str = "config"
) -> dict[str, Any]:
    """Return the keys of a TOML file without its `SECTIONS`, or those of one of them.

    Values that become a `FilePath` or a `NameOrFile` are relative to the file.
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


def settings_from(
    kind: type[S],
    options: Mapping[str, object],
    config: StrPath | None = None,
    section: str | None = None,
) -> S:
    """Combine options with the keys of a config file, or of one of its `SECTIONS`."""
    from_file = read_config(config, section)
    if config is not None:
        validated(kind, from_file, f"{config}, [{section}]" if section else str(config))
    return validated(kind, merged(from_file, options), "Options")


def validated(kind: type[S], values: Mapping[str, Any], where: str) -> S:
    """Check values against a settings class. `where` names their origin in messages."""
    plain = _plain(values)
    for each in options_of(kind):
        if each.key in values and InMemory in each.types:
            plain[each.key] = values[each.key]
        elif each.choices and isinstance(values.get(each.key), ConfigText):
            plain[each.key] = str(values[each.key])  # older pydantic matches no subclass
    try:
        return kind.model_validate(plain)
    except ValidationError as failure:
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    path = [
        str(step) for place, step in enumerate(error["loc"]) if not place or "[" not in str(step)
    ]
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
    rule = "It should be a path" if error["type"] == "path_type" else rule
    is_beyond_limit = error["type"].startswith(("greater_than", "less_than"))
    value = str(error["input"]) if is_beyond_limit else repr(error["input"])  # flags give text
    value = f"a {type(error['input']).__name__}" if "\n" in value else value
    raise InputError(f"{where}: {'.'.join(path)} is {value}. {rule}.")


def _plain(value: Any) -> Any:
    """Turn NumPy's and pandas' numbers and arrays into Python's, which JSON can hold."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(map(_plain, value))
    # Times would become counts, and shapes lose their CRS.
    is_whole = str(getattr(value, "dtype", "")).startswith(("datetime64", "geometry"))
    return value.tolist() if hasattr(value, "tolist") and not is_whole else value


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
