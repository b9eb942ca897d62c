"""Outputs that appear whole or not at all, and never in place of an input."""

import ctypes
import errno
import glob
import os
import secrets
import shutil
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from roadwear.errors import InputError
from roadwear.paths import StrPath

# What SQLite, GDAL and QGIS leave beside a file that they open. Beside a new file of that name,
# these would bring back the old one's pages, statistics or overviews.
SIDE_SUFFIXES = ("-wal", "-shm", "-journal", ".aux.xml", ".ovr")


def require_file(path: StrPath, what: str) -> Path:
    """Return the path of an input, which must be a file with something in it."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name the file of the {what}.")
    if not path.is_file():
        raise InputError(f"{path}: no such file. Check the path of the {what}.")
    if path.stat().st_size == 0:
        raise InputError(f"{path}: the file is empty. Save or download the {what} again.")
    return path


def check_output(path: Path, overwrite: bool, inputs: Iterable[StrPath] = ()) -> None:
    """Refuse an output that would replace an input, or anything without `overwrite`."""
    if not path.exists():
        blocker = next(parent for parent in path.resolve().parents if parent.exists())
        if not blocker.is_dir():
            raise InputError(f"{path}: {blocker} is a file, not a folder. Choose another output.")
        return
    for item in map(Path, inputs):
        if item.exists() and (path.samefile(item) or path.resolve() in item.resolve().parents):
            raise InputError(f"{path} would replace the input {item}. Choose another output.")
    if not overwrite and not _is_empty_folder(path):
        raise InputError(f"{path} exists. Choose another output, or add --overwrite.")


def require_suffix(path: StrPath, suffixes: Sequence[str], reason: str) -> None:
    """Refuse the name of an output that promises another format."""
    if Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{path}: {reason}. End the name in {' or '.join(suffixes)}.")


def beside(path: Path, suffix: str) -> Path:
    """Return the path of a side file.

    >>> beside(Path("line.dat"), ".sources.csv").name
    'line.dat.sources.csv'
    """
    return path.with_name(path.name + suffix)


def table_beside(path: Path, name: str) -> Path:
    """Return the path of a table that goes with an output.

    >>> table_beside(Path("roads.gpkg"), "matches").name
    'roads-matches.csv'
    """
    return path.with_name(f"{path.stem}-{name}.csv")


def is_one_of(path: Path, names: Collection[str]) -> bool:
    """Say whether a file has one of some names, or was left beside such a file by a GIS."""
    return any(path.name.removesuffix(suffix) in names for suffix in SIDE_SUFFIXES)


@contextmanager
def new_file(
    path: StrPath, overwrite: bool, inputs: Iterable[StrPath] = (), sides: Sequence[str] = ()
) -> Iterator[Path]:
    """Yield a path to write to; the file takes its place when the block ends without error.

    Side files with the suffixes `sides` may be written `beside` it. None appears before all are
    whole, and an old one that is not written again goes, as it describes the old output.
    """
    path, inputs = Path(path), list(inputs)
    for each in (path, *(beside(path, suffix) for suffix in sides)):
        if each.is_dir():
            raise InputError(f"{each} is a folder. Give the name of a file to write.")
        check_output(each, overwrite, inputs)
    with _workspace(path) as draft:
        yield draft
        for suffix in ("", *sides):
            _flush(beside(draft, suffix))  # a full disk may show only now
        check_output(path, overwrite)
        target = path.resolve()
        for suffix in SIDE_SUFFIXES if target.exists() else ():
            beside(target, suffix).unlink(missing_ok=True)
        for suffix in sides:
            if beside(draft, suffix).exists():
                shutil.move(beside(draft, suffix), beside(path, suffix))
            else:
                beside(path, suffix).unlink(missing_ok=True)
        draft.replace(target)


@contextmanager
def new_folder(
    path: StrPath,
    overwrite: bool,
    ours: Callable[[Path], bool],
    inputs: Iterable[StrPath] = (),
) -> Iterator[Path]:
    """Yield a folder to fill; it takes its place when the block ends without error.

    `ours` says whether an entry of the old folder is an output of the same kind. Those go;
    anything else that the user put there is carried over.
    """
    path = Path(path)
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file. Give the name of a folder to write.")
    check_output(path, overwrite)
    if path.is_dir():
        if Path.cwd().is_relative_to(path.resolve()):
            raise InputError(f"{path} holds the working folder. Name a new folder to write.")
        inputs = list(inputs)
        for entry in filter(ours, path.iterdir()):
            check_output(entry, True, inputs)
    with _workspace(path) as draft:
        draft.mkdir()
        yield draft
        for written in draft.rglob("*"):
            _flush(written)
        target = path.resolve()
        try:
            draft.rename(target)  # succeeds only where nothing, or an empty folder, stands
        except OSError:
            if not target.is_dir():
                raise
            check_output(path, overwrite)
            for entry in target.iterdir():
                if not ours(entry) and not (draft / entry.name).exists():
                    _carry_over(entry, draft / entry.name)
            _exchange(draft, target)


@contextmanager
def _workspace(path: Path) -> Iterator[Path]:
    """Yield a draft path of the same name, in a private folder on the same file system."""
    target = path.resolve()
    workspace = target.with_name(f".{target.name}.{secrets.token_hex(4)}.partial")
    try:
        workspace.mkdir(parents=True)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Choose another output."
        ) from None
    try:
        with _claimed(workspace):
            _remove_abandoned(target, workspace)
            yield workspace / (path.name or target.name)
    except (OSError, RuntimeError) as error:
        if isinstance(error, BrokenPipeError) or not _is_failed_write(error):
            raise
        cause = (getattr(error, "strerror", None) or str(error)).splitlines()[0]
        raise OSError(
            f"{path} was not written, and any earlier one is untouched: {cause.rstrip('.')}. "
            "Check that the disk has room."
        ) from error
    finally:
        shutil.rmtree(workspace, ignore_errors=True)


def _is_failed_write(error: Exception) -> bool:
    """Say whether the disk may be the cause. NetCDF, HDF5 and GDAL give no error number."""
    if isinstance(error, OSError):
        return error.errno in (None, errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)
    return any(word in str(error) for word in ("NetCDF", "errno", "file write failed"))


@contextmanager
def _claimed(workspace: Path) -> Iterator[bool]:
    """Lock a folder until the block ends or the process dies, and say whether that worked."""
    if sys.platform == "win32":
        yield False
        return
    import fcntl

    handle = os.open(workspace, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_ours = True
        except OSError:
            is_ours = False
        yield is_ours
    finally:
        os.close(handle)


def _remove_abandoned(target: Path, own: Path) -> None:
    """Remove the drafts that killed processes left for the same output."""
    for other in target.parent.glob(f".{glob.escape(target.name)}.{'[0-9a-f]' * 8}.partial"):
        with suppress(OSError), _claimed(other) as is_free:
            # An empty one may be about to be claimed. Moving comes first, so that a process
            # whose lock we cannot see fails outright and does not publish half a draft.
            if is_free and any(other.iterdir()):
                shutil.rmtree(other.rename(own / other.name))


def _is_empty_folder(path: Path) -> bool:
    return path.is_dir() and not any(path.iterdir())


def _flush(path: Path) -> None:
    """Get a file onto the disk, so that a power cut cannot leave a name without content."""
    if path.is_file():
        with path.open("rb+") as file:
            os.fsync(file.fileno())


def _carry_over(source: Path, target: Path) -> None:
    if source.is_symlink():
        shutil.copy2(source, target, follow_symlinks=False)
    elif source.is_dir():
        shutil.copytree(source, target, symlinks=True, copy_function=_link_or_copy)
    else:
        _link_or_copy(source, target)


def _link_or_copy(source: StrPath, target: StrPath) -> None:
    """Give a file a second name, which takes no time or room however large the file is."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)


def _exchange(draft: Path, target: Path) -> None:
    """Swap two folders, in one step where the system can."""
    if _swap_at_once(os.fsencode(draft), os.fsencode(target)):
        return
    # The old folder waits outside the workspace, so that no clean-up can take it.
    previous = target.with_name(f"{target.name}.previous-{secrets.token_hex(4)}")
    target.rename(previous)
    try:
        draft.rename(target)
    except BaseException:
        previous.rename(target)
        raise
    shutil.rmtree(previous)


def _swap_at_once(first: bytes, second: bytes) -> bool:
    if sys.platform == "win32":
        return False
    system = ctypes.CDLL(None)
    here, swap = -100, 2  # AT_FDCWD; RENAME_EXCHANGE on Linux and RENAME_SWAP on macOS
    if hasattr(system, "renameat2"):
        return bool(system.renameat2(here, first, here, second, swap) == 0)
    return hasattr(system, "renamex_np") and bool(system.renamex_np(first, second, swap) == 0)
