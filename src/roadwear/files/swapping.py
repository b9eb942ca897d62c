"""Put a finished draft folder in the place of the old output."""

import ctypes
import os
import secrets
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from roadwear.files.access import copy_access


def swap(draft: Path, target: Path, old: set[Path], kept: set[Path], record: str) -> None:
    """Replace the entries `old` of a folder by those of the draft, in one step if that can be.

    Otherwise the file `record` goes first and comes last, so a mix never passes for whole.
    """
    new = sorted(draft.iterdir(), key=lambda entry: entry.name == record)
    if not draft.is_relative_to(target):
        with suppress(OSError):  # a folder from a container's image cannot be moved
            for entry in kept:
                _carry_over(entry, draft / entry.name)
            return _exchange(draft, target)
    previous = draft.with_name(f"{draft.name}.previous")
    previous.mkdir()
    leaving = sorted(old, key=lambda entry: entry.name != record)
    _move_all(
        [(entry, previous / entry.name) for entry in leaving]
        + [(entry, target / entry.name) for entry in new]
    )


def _exchange(draft: Path, target: Path) -> None:
    if _swap_at_once(os.fsencode(draft), os.fsencode(target)):
        return
    # The old folder waits outside the workspace, so that no clean-up can take it.
    previous = target.with_name(f"{target.name}.previous-{secrets.token_hex(4)}")
    _move_all([(target, previous), (draft, target)])
    shutil.rmtree(previous, ignore_errors=True)


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make all moves, or undo those that were made."""
    done = []
    try:
        for source, target in moves:
            source.rename(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.rename(source)
        raise


def _carry_over(source: Path, target: Path) -> None:
    if source.is_symlink():
        shutil.copy2(source, target, follow_symlinks=False)
    elif source.is_dir():
        target.mkdir()
        for entry in source.iterdir():
            _carry_over(entry, target / entry.name)
        copy_access(source, target)
    else:
        try:  # a second name takes no time or room, however large the file is
            os.link(source, target)
        except OSError:
            shutil.copy2(source, target)
            copy_access(source, target)


def _swap_at_once(first: bytes, second: bytes) -> bool:
    if sys.platform == "win32":
        return False
    system = ctypes.CDLL(None)
    here, swap = -100, 2  # AT_FDCWD; RENAME_EXCHANGE on Linux and RENAME_SWAP on macOS
    if hasattr(system, "renameat2"):
        return bool(system.renameat2(here, first, here, second, swap) == 0)
    return hasattr(system, "renamex_np") and bool(system.renamex_np(first, second, swap) == 0)
