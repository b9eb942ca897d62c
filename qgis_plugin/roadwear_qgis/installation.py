"""Where the `roadwear` command is, and the environment that it gets."""

from __future__ import annotations

import ntpath
from collections.abc import Mapping
from pathlib import Path, PurePath

VARIABLE = "ROADWEAR_COMMAND"
_ENVIRONMENT = "roadwear-env"
# A list of what may pass, as each build of QGIS sets other variables for its own libraries.
_PASSED = {
    *("HOME", "USER", "LOGNAME", "LANG", "LC_ALL", "LC_CTYPE", "TZ", "TMPDIR", "TMP", "TEMP"),
    *("SYSTEMROOT", "SYSTEMDRIVE", "WINDIR", "PATHEXT", "PROGRAMDATA", "APPDATA", "LOCALAPPDATA"),
    *("USERNAME", "USERPROFILE", "HOMEDRIVE", "HOMEPATH"),
    *("NUMBER_OF_PROCESSORS", "PROCESSOR_ARCHITECTURE"),
}


def usual_places(search_path: str, home: Path, on_windows: bool) -> list[Path]:
    """List where the command may be: on PATH, where `how_to_install` puts it, or pipx does."""
    folders = [Path(each) for each in search_path.split(";" if on_windows else ":")]
    folders += [home / _ENVIRONMENT / ("Scripts" if on_windows else "bin"), home / ".local/bin"]
    name = "roadwear.exe" if on_windows else "roadwear"
    return [folder / name for folder in folders if folder.is_absolute()]


def how_to_install(on_windows: bool) -> str:
    """Say how to get the command."""
    python, folder, pip = (
        ("py", rf"%USERPROFILE%\{_ENVIRONMENT}", r"\Scripts\pip")
        if on_windows
        else ("python3", f"$HOME/{_ENVIRONMENT}", "/bin/pip")
    )
    return (
        "It is installed apart from QGIS, with Python 3.11 or later. In "
        f"{'a Command Prompt' if on_windows else 'a terminal'}, go to the folder of roadwear's "
        "source code and run:\n"
        f'{python} -m venv "{folder}"\n'
        f'"{folder}{pip}" install .\n'
        "The plugin finds it there. If it is elsewhere, name it under Settings > Options > "
        f"Processing > Providers > roadwear, or in the variable {VARIABLE}."
    )


def own_environment(command: PurePath, ours: Mapping[str, str], on_windows: bool) -> dict[str, str]:
    """Return the variables for the command, with none that lead to the libraries of QGIS."""
    passed = {key: value for key, value in ours.items() if key.upper() in _PASSED}
    if on_windows:
        system, root = passed.get("SYSTEMROOT", r"C:\Windows"), command.parent.parent
        # A conda environment keeps its libraries in Library\bin.
        folders = [command.parent, root, root / "Library/bin", ntpath.join(system, "System32")]
    else:
        folders = [command.parent, "/usr/bin", "/bin"]
    return passed | {
        "PATH": (";" if on_windows else ":").join(map(str, folders)),
        "PYTHONIOENCODING": "utf-8",
        "ROADWEAR_PROGRESS": "lines",
    }
