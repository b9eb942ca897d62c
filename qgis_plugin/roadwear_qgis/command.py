"""Call the `roadwear` command, follow its progress, and stop it when the user cancels."""

from __future__ import annotations

import os
import re
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException

from roadwear_qgis.installation import VARIABLE, how_to_install, own_environment, usual_places

_ON_WINDOWS = sys.platform == "win32"
_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)
_PATIENCE_S = 10  # for the command to remove its drafts


class Answer(NamedTuple):
    """What the command printed."""

    text: str
    warnings: list[str]


def find_command() -> Path:
    """Return the command that the user named, or else the first in a usual place."""
    named = ProcessingConfig.getSetting(VARIABLE) or os.environ.get(VARIABLE)
    usual = usual_places(os.environ.get("PATH", ""), Path.home(), _ON_WINDOWS)
    for path in [Path(named).expanduser().absolute()] if named else usual:
        # Windows hands a .bat file to a shell, which would act on the letters of a field's name.
        is_program = path.suffix.lower() == ".exe" if _ON_WINDOWS else os.access(path, os.X_OK)
        if is_program and path.is_file():
            return path
    where = f" at {named}" if named else ""
    raise QgsProcessingException(
        f"The command roadwear was not found{where}. {how_to_install(_ON_WINDOWS)}"
    )


def call(words: Sequence[object], feedback: Any) -> Answer:
    """Run `roadwear` with some arguments. Raise its message if it fails."""
    stop_if_cancelled(feedback)
    with _start(find_command(), words) as process, ThreadPoolExecutor(2) as readers:
        assert process.stdout and process.stderr
        printed = readers.submit(process.stdout.read)
        told = readers.submit(_messages, process.stderr, feedback)
        try:
            while process.poll() is None and not feedback.isCanceled():
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.1)
        finally:
            _stop(process)
    if process.returncode:
        stop_if_cancelled(feedback)
        raise QgsProcessingException(_failure(told.result(), process.returncode))
    warnings = re.split(r"(?m)^Warning: ", told.result())
    return Answer(printed.result(), [each.strip() for each in warnings if each.strip()])


def stop_if_cancelled(feedback: Any) -> None:
    """End the algorithm, so that no later step of a model takes its output as made."""
    if feedback.isCanceled():
        raise QgsProcessingException("Cancelled.")


def _start(command: Path, words: Sequence[object]) -> subprocess.Popen[str]:
    try:
        return subprocess.Popen(
            [str(word) for word in (command, *words)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            env=own_environment(command, os.environ, _ON_WINDOWS),
            creationflags=_NO_WINDOW,
        )
    except OSError as error:
        raise QgsProcessingException(
            f"{command} does not start: {error.strerror}. {how_to_install(_ON_WINDOWS)}"
        ) from None


def _messages(lines: IO[str], feedback: Any) -> str:
    """Move the progress bar, and return all other lines."""
    others = []
    for line in lines:
        if not (progress := re.fullmatch(r"Progress: (\d+) of (\d+|\?)\n", line)):
            others.append(line)
        elif progress[2] != "?":
            feedback.setProgress(100 * int(progress[1]) / int(progress[2]))
    return "".join(others)


def _stop(process: subprocess.Popen[str]) -> None:
    if process.poll() is not None:
        return
    if _ON_WINDOWS:  # roadwear.exe only starts Python, so the whole tree must go
        taskkill = Path(os.environ["SYSTEMROOT"], "System32", "taskkill.exe")
        words = [str(taskkill), "/T", "/F", "/PID", str(process.pid)]
        subprocess.run(words, capture_output=True, creationflags=_NO_WINDOW)
    process.terminate()
    with suppress(subprocess.TimeoutExpired):
        process.wait(_PATIENCE_S)
    process.kill()


def _failure(told: str, status: int) -> str:
    if re.search(r"No such option\W+--json", told):
        return f"The command roadwear is older than this plugin. {how_to_install(_ON_WINDOWS)}"
    message = re.sub(r"(?m)^(Error: |Usage: .*\n|Try '.*\n)", "", told).strip()
    return message or f"The command roadwear ended with status {status} and no message."
