"""The command line that would repeat a run, for messages that ask the user to run again."""

import shlex
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

from roadwear.errors import flag_of
from roadwear.files.paths import InMemory, checksum
from roadwear.result.record import InputFile, Run

_FILE_OPTIONS = (
    *("config", "join", "nodes", "scale_to", "scenario", "factors", "fleet", "grid"),
    *("remainder", "proxy", "boundary"),
    *("weather", "salt", "sand", "series", "week_profile", "month_profile", "holidays"),
)
_REPEATED_OPTIONS = ("where", "join_on")  # whose values may hold commas
_ON_BY_DEFAULT = ("report", "euro7")


def run_command(run: Run, folder: Path | None, **changes: Any) -> str:
    """Return the run's own command with some options changed. None removes an option.

    It replaces the result where that is now, in `folder`, and never where it was first written.
    If an input has changed or is gone, the command gives another result, and so another folder.
    """
    may_replace = folder is not None and all(map(_is_unchanged, run.inputs))
    output = "NEW_FOLDER" if folder is None else folder if may_replace else _free_beside(folder)
    options = {"config": run.config, **run.options, "output": output}
    inputs = [Path(entry.path) for entry in run.inputs]
    options |= {key: _from_here(options[key], inputs) for key in _FILE_OPTIONS if options.get(key)}
    folders = list(dict.fromkeys(parent for path in inputs for parent in path.parents))
    network = [_from_here(path, inputs + folders) for path in options.pop("network", [])]
    words = ["roadwear", "run", *(network if run.settings.network else ["NETWORK"])]
    for key, value in (options | changes | {"overwrite": may_replace}).items():
        flag = flag_of(key)
        if InMemory.is_name(value):  # only the user has it, as with NETWORK
            words += [flag, key.upper()]
        elif isinstance(value, Mapping):
            for field, given in value.items():
                between = "-" if key == "periods" else ","
                text = between.join(map(str, given)) if isinstance(given, list | tuple) else given
                words += [flag, f"{field}={text}"]
        elif isinstance(value, bool):
            words += [flag] if value else [f"--no-{flag[2:]}"] if key in _ON_BY_DEFAULT else []
        elif isinstance(value, list) and key in _REPEATED_OPTIONS:
            words += [word for each in value for word in (flag, each)]
        elif isinstance(value, list | tuple):
            words += [flag, ",".join(map(str, value))]
        elif value is not None:
            words += [flag, str(value)]
    return shlex.join(words)


def _is_unchanged(entry: InputFile) -> bool:
    """Look where the run found the file and, for a study that was moved, from here."""
    path = Path(entry.path)
    tails = (Path(*path.parts[start:]) for start in range(len(path.parts)))
    found = next(filter(Path.is_file, tails), None)
    return bool(found and found.stat().st_size == entry.bytes and checksum(found) == entry.sha256)


def _free_beside(folder: Path) -> Path:
    names = (folder.with_name(f"{folder.name}-{number}") for number in count(2))
    return next(name for name in names if not name.exists())


def _from_here(text: str, inputs: list[Path]) -> str:
    """Spell out a relative path that leads to the run's file only from where the run started."""
    for name in filter(None, (text, text.rpartition(":")[0])):  # as in GRIDDESC:NAME
        steps = Path(name).parts
        for path in inputs:
            if steps and path.parts[-len(steps) :] == steps and path.exists():
                is_here = Path(name).exists() and path.samefile(name)
                return text if is_here else str(path) + text.removeprefix(name)
    return text
