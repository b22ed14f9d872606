"""Keeping compiled code on the disk, from one run to the next."""

import os
import zlib
from contextlib import suppress
from pathlib import Path

from fmeaflow.files import write_whole
from fmeaflow.model.finding import OutputError

_CHECKSUM_BYTES = 4


def stored(file_name: str) -> bytes | None:
    """Read the code of that name, if its checksum holds."""
    for folder in _folders():
        with suppress(OSError):
            data = (folder / file_name).read_bytes()
            code = data[_CHECKSUM_BYTES:]
            if code and data[:_CHECKSUM_BYTES] == _checksum(code):
                return code
    return None


def store(file_name: str, code: bytes) -> None:
    """Keep code, behind its checksum, in the first folder that can be written."""
    for folder in _folders():
        with suppress(OutputError):
            write_whole({folder / file_name: _checksum(code) + code})
            return


def _checksum(code: bytes) -> bytes:
    return zlib.crc32(code).to_bytes(_CHECKSUM_BYTES)


def _folders() -> list[Path]:
    """Where compiled code may be kept: beside Python's own cache, or else in the user's."""
    if chosen := os.environ.get("FMEAFLOW_CACHE"):
        return [Path(chosen)]
    user_cache = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [Path(__file__).with_name("__pycache__"), Path(user_cache, "fmeaflow")]
