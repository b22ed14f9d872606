"""Temporary folders that do not pile up: a later run removes those of a run that was killed."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from fmeaflow.files import is_running

_FOLDER_NAME = re.compile(r"fmeaflow-(?P<process>[0-9]{1,9})-(?P<mark>[0-9a-f]{8})-[a-z0-9_]+")
# Chromium makes a socket in its temporary folder, and crashes if that socket's path is too long.
_MAX_PATH_BYTES = 55
_CLOSING_SECONDS = 3


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """Give a private folder for the time of the block, after removing those that killed runs have left."""
    _remove_stale_folders()
    prefix = f"fmeaflow-{os.getpid()}-{_mark_of(os.getpid())}-"
    with tempfile.TemporaryDirectory(prefix=prefix, ignore_cleanup_errors=True) as folder:
        yield Path(folder)


def run_within(folder: Path, command: Sequence[str], timeout_seconds: float) -> int:
    """Run a program that keeps its own temporary files in a folder, and give its exit status.

    It gets no pipes, since a helper process could keep them open.
    """
    is_too_long = sys.platform != "win32" and len(os.fsencode(folder)) > _MAX_PATH_BYTES
    process = subprocess.Popen(
        [os.path.abspath(command[0]), *command[1:]],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        cwd=folder if is_too_long else None,
        env=os.environ | {"TMPDIR": os.curdir if is_too_long else str(folder)},
    )
    try:
        return process.wait(timeout_seconds)
    finally:
        # If it were killed at once, its helpers would go on writing to the folder after that is removed.
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_CLOSING_SECONDS)
        process.kill()
        process.wait()


def _remove_stale_folders() -> None:
    """Delete our folders whose process has ended. Age is no sign, since a server may run for weeks."""
    parent = tempfile.gettempdir()
    with suppress(OSError):
        for match in filter(None, map(_FOLDER_NAME.fullmatch, os.listdir(parent))):
            process = int(match["process"])
            if match["mark"] == _mark_of(process) and not is_running(process):
                # This follows no link.
                shutil.rmtree(Path(parent, match[0]), ignore_errors=True)


def _mark_of(process: int) -> str:
    """Give the checksum that shows a folder to be ours.

    Users, computers and containers may share a temporary folder, and cannot tell whether each other's processes run.
    """
    owner = [socket.gethostname(), os.path.expanduser("~") if sys.platform == "win32" else os.getuid(), process]
    with suppress(OSError):
        owner.append(os.readlink("/proc/self/ns/pid"))
    return f"{zlib.crc32(ascii(owner).encode()):08x}"
