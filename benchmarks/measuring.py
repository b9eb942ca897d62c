"""What a command costs, measured from outside."""

import os
import subprocess
import sys
import time
from typing import NamedTuple


class Cost(NamedTuple):
    printed: str
    wall_s: float
    cpu_s: float
    gigabytes: float


def cost_of(*arguments: object) -> Cost:
    """Run Python with some arguments in a process of its own."""
    started = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    printed = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed.")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(printed, time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak / 1e9)
