"""Running a whole process, and measuring it. It needs Linux or macOS."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from typing import NamedTuple

FMEAFLOW = (sys.executable, "-m", "fmeaflow")


class Run(NamedTuple):
    status: int
    cpu_seconds: float
    wall_seconds: float
    megabytes: float
    output: str


def measure(*command: object, patience_seconds: float = 600) -> Run:
    """A process that outlasts the patience is killed, and has a negative status."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen([str(part) for part in command], stdout=output, stderr=subprocess.DEVNULL)
        timer = threading.Timer(patience_seconds, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        wall = time.perf_counter() - started
        output.seek(0)
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Run(process.returncode, usage.ru_utime + usage.ru_stime, wall, megabytes, output.read().decode())


def best_of(count: int, *command: object) -> Run:
    runs = [measure(*command) for _ in range(count)]
    if failed := [run for run in runs if run.status]:
        raise SystemExit(f"{command} exited with {failed[0].status}")
    return min(runs, key=lambda run: run.cpu_seconds)
