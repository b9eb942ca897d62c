"""The keys of a config file, for another one that may stand in another folder."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from roadwear.errors import InputError
from roadwear.export.formats import any_format_settings
from roadwear.files.paths import user_path
from roadwear.pipeline.settings import RunSettings
from roadwear.prepare.settings import PrepareSettings
from roadwear.settings.declaring import Section
from roadwear.settings.loading import SECTIONS, read_config, validated
from roadwear.settings.network import NetworkSettings

# Each is loaded only for a config that has the table.
_KIND_OF_SECTION: dict[str, Callable[[], type[Section]]] = {
    "export": any_format_settings,
    "prepare": lambda: PrepareSettings,
}


def keys_beyond_network(config: Path) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """Return a run's keys that are not about its network, and the tables of other commands.

    A path that the file gives from its own folder becomes a `Path`. All else stays as written.
    """
    config = config.absolute()
    keys = read_config(config).items()
    run = {k: _kept(RunSettings, k, v) for k, v in keys if k not in NetworkSettings.model_fields}
    tables = {
        name: {key: _kept(_KIND_OF_SECTION[name](), key, value) for key, value in table.items()}
        for name in SECTIONS
        if (table := read_config(config, name))
    }
    return run, tables


def _kept(kind: type[Section], key: str, written: Any) -> Any:
    """The settings know what is a path: it is the text that they put a folder before."""
    if isinstance(written, list):
        return [_kept(kind, key, each) for each in written]
    if not isinstance(written, str):
        return written
    try:
        read = getattr(validated(kind, {"output": ".", key: written}, ""), key)
    except InputError:  # the command that uses this key will say so
        return str(written)
    path = Path(str(read[0] if isinstance(read, tuple) and read else read))
    return path if path.is_absolute() and not user_path(written).is_absolute() else str(written)
