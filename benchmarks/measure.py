"""Running a whole process, and measuring it. It needs Linux or macOS."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

FMEAFLOW = (sys.executable, "-m", "fmeaflow")


class Run(NamedTuple):
    """What a process cost, and what it printed."""

    status: int
    cpu_seconds: float
    wall_seconds: float
    megabytes: float
    output: str


def measure(*command: object, patience_seconds: float = 600, until: bytes = b"") -> Run:
    """Run a command to its end.

    A process that outlasts the patience is killed, and has a negative status.

    One that logs `until` is stopped there, and counts as done.
    """
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen([str(part) for part in command], stdout=output, stderr=subprocess.PIPE)
        kill = partial(os.kill, process.pid, signal.SIGKILL)
        timer = threading.Timer(patience_seconds, kill)
        timer.start()
        if is_stopped := any(until and until in line for line in process.stderr):
            kill()
        _, status, usage = os.wait4(process.pid, 0)
        timer.cancel()
        process.returncode = 0 if is_stopped else os.waitstatus_to_exitcode(status)
        wall = time.perf_counter() - started
        output.seek(0)
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Run(process.returncode, usage.ru_utime + usage.ru_stime, wall, megabytes, output.read().decode())


def best_of(count: int, *commands: Sequence[object]) -> list[Run]:
    """Give the quickest of several runs of each command. They take turns, so that a slow spell hits them all."""
    rounds = [[measure(*command) for command in commands] for _ in range(count)]
    best = []
    for command, runs in zip(commands, zip(*rounds, strict=True), strict=True):
        if failed := [run for run in runs if run.status]:
            raise SystemExit(f"{command} exited with {failed[0].status}")
        best.append(min(runs, key=lambda run: run.cpu_seconds))
    return best
