"""Whether an output may be written: never in place of an input, or of what is not ours."""

import os
import stat
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from roadwear.errors import InputError
from roadwear.files.paths import StrPath

DRAFTS = f".*.{'[0-9a-f]' * 8}.partial"  # the hidden folders in which outputs are made


def check_output(path: Path, overwrite: bool, inputs: Iterable[StrPath] = ()) -> None:
    """Refuse an output that cannot be written, or would replace what it must not."""
    with as_unwritable(path):
        check_replacing(path, overwrite, inputs)
    target = path.resolve()
    if target.is_file():
        check_owner(target)
    folder = target if target.is_dir() else next(filter(Path.exists, target.parents))
    if not folder.is_dir():
        raise InputError(f"{path}: {folder} is a file, not a folder. Choose another output.")
    if target.is_file() and os.path.ismount(target):
        raise InputError(f"{path} is a mounted file, which cannot be replaced. Mount its folder.")
    with as_unwritable(path), tempfile.TemporaryFile(dir=folder):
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


def check_replacing(path: Path, overwrite: bool, inputs: Iterable[StrPath] = ()) -> None:
    """Refuse to replace an input, or anything without `overwrite`."""
    if not path.exists():
        return
    for item in map(Path, inputs):
        if item.exists() and (path.samefile(item) or path.resolve() in item.resolve().parents):
            raise InputError(f"{path} would replace the input {item}. Choose another output.")
    if not overwrite and (not path.is_dir() or entries_of(path)):
        raise InputError(f"{path} exists. Choose another output, or add --overwrite.")


def check_owner(old: Path) -> None:
    """In a sticky folder, as shared ones often are, only owners may replace a file."""
    folder = old.parent.stat()
    if folder.st_mode & stat.S_ISVTX and os.geteuid() not in (0, folder.st_uid, old.lstat().st_uid):
        raise InputError(f"{old} cannot be written: it is another user's. Choose another output.")


def entries_of(folder: Path) -> list[Path]:
    """Return what a folder holds, if there is one, apart from drafts and a disk's lost+found."""
    entries = sorted(folder.iterdir()) if folder.is_dir() else []
    return [each for each in entries if each.name != "lost+found" and not each.match(DRAFTS)]


def is_someone_elses(folder: Path, has_record: bool) -> bool:
    """Say whether a folder holds files, and is neither our output nor one that a kill cut short."""
    with as_unwritable(folder):
        was_cut_short = any(folder.glob(f"{DRAFTS}/*.previous"))
        return bool(entries_of(folder)) and not has_record and not was_cut_short


def require_suffix(path: StrPath, suffixes: Sequence[str], reason: str) -> None:
    """Refuse the name of an output that promises another format."""
    if Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{path}: {reason}. End the name in {' or '.join(suffixes)}.")


@contextmanager
def as_unwritable(path: Path) -> Iterator[None]:
    """Turn the system's refusal in a block into a message about an output."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Choose another output."
        ) from None
