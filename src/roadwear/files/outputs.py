"""Outputs that appear whole or not at all, and never in place of an input."""

import errno
import glob
import os
import secrets
import shutil
import stat
import sys
import tempfile
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from roadwear.errors import InputError
from roadwear.files.access import copy_access
from roadwear.files.paths import StrPath
from roadwear.files.swapping import swap

# What SQLite, GDAL and QGIS leave beside a file that they open. Beside a new file of that name,
# these would bring back the old one's pages, statistics or overviews.
SIDE_SUFFIXES = ("-wal", "-shm", "-journal", ".aux.xml", ".ovr")
_PATIENCE_S = 5  # for another run, which holds a folder only while it moves files
_DRAFTS = f".*.{'[0-9a-f]' * 8}.partial"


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
    """Refuse an output that cannot be written, or would replace what it must not."""
    with _as_unwritable(path):
        _check_replacing(path, overwrite, inputs)
    target = path.resolve()
    if target.is_file():
        _check_owner(target)
    folder = target if target.is_dir() else next(filter(Path.exists, target.parents))
    if not folder.is_dir():
        raise InputError(f"{path}: {folder} is a file, not a folder. Choose another output.")
    if target.is_file() and os.path.ismount(target):
        raise InputError(f"{path} is a mounted file, which cannot be replaced. Mount its folder.")
    with _as_unwritable(path), tempfile.TemporaryFile(dir=folder):
        pass


def check_file(path: Path, overwrite: bool, inputs: Iterable[StrPath] = ()) -> None:
    """Make the checks of `new_file`, for a command whose work comes before its writing."""
    if os.path.isdir(path):  # noqa: PTH112 - Path raises in a closed folder
        raise InputError(f"{path} is a folder. Give the name of a file to write.")
    check_output(path, overwrite, inputs)


def check_folder(path: Path, overwrite: bool) -> None:
    """Make the checks of `new_folder`, for a command whose work comes before its writing."""
    if os.path.isfile(path):  # noqa: PTH113
        raise InputError(f"{path} is a file. Give the name of a folder to write.")
    check_output(path, overwrite)
    if Path.cwd().is_relative_to(path.resolve()):
        raise InputError(f"{path} holds the working folder. Name a new folder to write.")


def _check_replacing(path: Path, overwrite: bool, inputs: Iterable[StrPath] = ()) -> None:
    if not path.exists():
        return
    for item in map(Path, inputs):
        if item.exists() and (path.samefile(item) or path.resolve() in item.resolve().parents):
            raise InputError(f"{path} would replace the input {item}. Choose another output.")
    if not overwrite and (not path.is_dir() or entries_of(path)):
        raise InputError(f"{path} exists. Choose another output, or add --overwrite.")


def _check_owner(old: Path) -> None:
    """In a sticky folder, as shared ones often are, only owners may replace a file."""
    folder = old.parent.stat()
    if folder.st_mode & stat.S_ISVTX and os.geteuid() not in (0, folder.st_uid, old.lstat().st_uid):
        raise InputError(f"{old} cannot be written: it is another user's. Choose another output.")


def entries_of(folder: Path) -> list[Path]:
    """Return what a folder holds, if there is one, apart from drafts and a disk's lost+found."""
    entries = sorted(folder.iterdir()) if folder.is_dir() else []
    return [each for each in entries if each.name != "lost+found" and not each.match(_DRAFTS)]


def is_someone_elses(folder: Path, has_record: bool) -> bool:
    """Say whether a folder holds files, and is neither our output nor one that a kill cut short."""
    with _as_unwritable(folder):
        was_cut_short = any(folder.glob(f"{_DRAFTS}/*.previous"))
        return bool(entries_of(folder)) and not has_record and not was_cut_short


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
        check_file(each, overwrite, inputs)
    with _workspace(path) as draft:
        yield draft
        for suffix in ("", *sides):
            _finish(beside(draft, suffix), beside(path, suffix))
        _check_replacing(path, overwrite)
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
    record: str = "",
) -> Iterator[Path]:
    """Yield a folder to fill; it takes its place when the block ends without error.

    `ours` says whether an entry of the old folder is an output of the same kind. Those go;
    anything else that the user put there stays. The file `record` marks the output as whole.
    """
    path, inputs = Path(path), list(inputs)
    check_folder(path, overwrite)
    for entry in filter(ours, entries_of(path)):
        _check_replacing(entry, True, inputs)
        _check_owner(entry)
    target = path.resolve()
    with _workspace(path) as draft:
        draft.mkdir()
        if target.is_dir():  # first, so that new files get the group and the lists that it sets
            copy_access(target, draft)
        yield draft
        for written in draft.rglob("*"):
            _finish(written, target / written.relative_to(draft))
        if not target.exists():
            with suppress(OSError):  # another run may be first
                draft.rename(target)
                return
        with _claimed(target, _PATIENCE_S):
            _check_replacing(path, overwrite)
            entries = entries_of(target)
            old = {each for each in entries if ours(each) or (draft / each.name).exists()}
            swap(draft, target, old, set(entries) - old, record)


@contextmanager
def _workspace(path: Path) -> Iterator[Path]:
    """Yield a draft path of the same name, in a hidden folder on the same file system."""
    target = path.resolve()
    with _as_unwritable(path):
        workspace = _make_workspace(target)
    try:
        with _claimed(workspace):
            _remove_abandoned(target, workspace)
            yield workspace / (path.name or target.name)
    except UnicodeEncodeError as error:
        raise InputError(
            f"{path} cannot hold the name of a file or folder whose letters are not UTF-8 "
            f"({error.object[max(error.start - 20, 0) : error.end + 20]!r}). Rename that."
        ) from None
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


def _make_workspace(target: Path) -> Path:
    """Make it beside the target, or inside a folder that cannot be exchanged for an equal one."""
    outside = target.with_name(f".{target.name}.{secrets.token_hex(4)}.partial")
    if not target.is_dir():
        outside.mkdir(parents=True)
        return outside
    inside = target / outside.name
    with _claimed(target, _PATIENCE_S):
        inside.mkdir()
        # The move fails for a mount point of any kind, and in a folder that is closed to us.
        with suppress(OSError):
            if copy_access(target, inside) and not (target / "lost+found").exists():
                return inside.rename(outside)
    return inside


@contextmanager
def _as_unwritable(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Choose another output."
        ) from None


def _is_failed_write(error: Exception) -> bool:
    """Say whether the disk may be the cause. NetCDF, HDF5 and GDAL give no error number."""
    if isinstance(error, OSError):
        return error.errno in (None, errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)
    return any(word in str(error) for word in ("NetCDF", "errno", "file write failed"))


@contextmanager
def _claimed(folder: Path, patience_s: float = 0) -> Iterator[bool]:
    """Lock a folder until the block ends or the process dies, and say whether that worked."""
    if sys.platform == "win32":
        yield False
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        is_ours, deadline = False, time.monotonic() + patience_s
        while not is_ours:
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                is_ours = True
            except OSError as error:
                if not isinstance(error, BlockingIOError) or time.monotonic() >= deadline:
                    break
                time.sleep(0.01)
        yield is_ours
    finally:
        os.close(handle)


def _remove_abandoned(target: Path, own: Path) -> None:
    """Remove the drafts that killed processes left for the same output."""
    beside_it = target.parent.glob(f".{glob.escape(target.name)}{_DRAFTS.removeprefix('.*')}")
    for other in (*beside_it, *target.glob(_DRAFTS)):
        with suppress(OSError), _claimed(other) as is_free:
            # An empty one may be about to be claimed. Moving comes first, so that a process
            # whose lock we cannot see fails outright and does not publish half a draft.
            if is_free and any(other.iterdir()):
                shutil.rmtree(other.rename(own / other.name))


def _finish(written: Path, old: Path) -> None:
    """Get a file onto the disk, which may only now prove full, and make it as private as before."""
    if written.is_file():
        with written.open("rb+") as file:
            os.fsync(file.fileno())
        if old.is_file():
            copy_access(old, written)
