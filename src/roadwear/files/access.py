"""Who may read an output. One that replaces another must be as private and as shared as it was."""

import os
import shutil
from contextlib import suppress
from pathlib import Path


def copy_access(old: Path, new: Path) -> bool:
    """Give `new` the owner, group, mode and access lists of `old`. Say whether all of it held."""
    wanted = old.stat()
    if hasattr(os, "chown"):
        for owner in (-1, wanted.st_uid):  # anyone may set a group of theirs, only root the owner
            with suppress(OSError):
                os.chown(new, owner, wanted.st_gid)
    with suppress(OSError):
        times = new.stat()
        shutil.copystat(old, new)
        os.utime(new, ns=(times.st_atime_ns, times.st_mtime_ns))
    found = new.stat()
    return all(
        getattr(found, key) == getattr(wanted, key) for key in ("st_mode", "st_uid", "st_gid")
    )
