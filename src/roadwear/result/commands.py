"""The command line that would repeat a run, for messages that ask the user to run again."""

import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from roadwear.errors import flag_of
from roadwear.result.record import Run

_FILE_OPTIONS = ("config", "join", "scale_to", "scenario", "factors", "fleet", "grid")


def run_command(run: Run, folder: Path | None, **changes: Any) -> str:
    """Return the run's own command with some options changed. None removes an option.

    It replaces the result where that is now, in `folder`, and never where it was first written.
    """
    options = {"config": run.config, **run.options, "output": folder or "NEW_FOLDER"}
    inputs = [Path(entry.path) for entry in run.inputs]
    options |= {key: _from_here(options[key], inputs) for key in _FILE_OPTIONS if options.get(key)}
    folders = list(dict.fromkeys(parent for path in inputs for parent in path.parents))
    network = [_from_here(path, inputs + folders) for path in options.pop("network", [])]
    words = ["roadwear", "run", *(network if run.settings.network else ["NETWORK"])]
    for key, value in (options | changes | {"overwrite": folder is not None}).items():
        flag = flag_of(key)
        if isinstance(value, Mapping):
            for field, given in value.items():
                text = "-".join(map(str, given)) if key == "periods" else given
                words += [flag, f"{field}={text}"]
        elif isinstance(value, bool):
            words += [flag] if value else ["--no-report"] if key == "report" else []
        elif isinstance(value, list | tuple):
            words += [flag, ",".join(map(str, value))]
        elif value is not None:
            words += [flag, str(value)]
    return shlex.join(words)


def _from_here(text: str, inputs: list[Path]) -> str:
    """Spell out a relative path that leads to the run's file only from where the run started."""
    for name in filter(None, (text, text.rpartition(":")[0])):  # as in GRIDDESC:NAME
        steps = Path(name).parts
        for path in inputs:
            if steps and path.parts[-len(steps) :] == steps and path.exists():
                is_here = Path(name).exists() and path.samefile(name)
                return text if is_here else str(path) + text.removeprefix(name)
    return text
