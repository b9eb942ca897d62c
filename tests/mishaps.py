"""Run a command again and again, with a mishap one step later each time, until it succeeds.

    python mishaps.py kill|interrupt|full OLD_OUTPUT COMMAND...

Each try gets a copy of the old output to replace, and prints one line of JSON.
"""

import itertools
import json
import os
import resource
import shutil
import signal
import sys
from pathlib import Path

# Loaded once here, so that no try pays for it.
import h5py  # noqa: F401
import netCDF4  # noqa: F401
import pyogrio  # noqa: F401
import rasterio  # noqa: F401

import roadwear.pipeline.run  # noqa: F401
from roadwear.cli.main import main

CHANGES = ("open", "os.mkdir", "os.rename", "shutil.rmtree", "shutil.copyfile")


def arrange(mishap, step, folder):
    if mishap == "full":  # no file may grow past this size, as on a disk that fills up
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(200 * 1.7**step),) * 2)
        return
    steps = itertools.count()

    def before(event, arguments):
        if event in CHANGES and str(folder) in str(arguments[0]):
            if mishap == "kill" and next(steps) == step:
                os.kill(os.getpid(), signal.SIGKILL)
            if mishap == "interrupt" and next(steps) == step:
                raise KeyboardInterrupt

    sys.addaudithook(before)


def attempt(mishap, step, old, words):
    output = Path(f"try-{step}", old.name).absolute()
    output.parent.mkdir()
    (shutil.copytree if old.is_dir() else shutil.copy)(old, output)
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        os.dup2(writing, 2)
        arrange(mishap, step, output.parent)
        main([*words, "-o", str(output)])
    os.close(writing)
    with os.fdopen(reading) as pipe:
        errors = pipe.read()
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    print(json.dumps({"output": str(output), "status": status, "errors": errors}), flush=True)
    return status, errors


if __name__ == "__main__":
    sys.dont_write_bytecode = True
    mishap, old, *words = sys.argv[1:]
    for step in range(100):
        status, errors = attempt(mishap, step, Path(old), words)
        if status == 0 or "Traceback" in errors:
            break
