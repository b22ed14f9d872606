"""The files that can be opened: one that is watched, the samples, and uploads."""

import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Literal, NamedTuple

import fmeaflow

MAX_UPLOAD_BYTES = 50 * 2**20
_FORBIDDEN_ON_WINDOWS = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f\ud800-\udfff]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d|conin\$|conout\$) *(\.|$)", re.IGNORECASE)
_MAX_STEM_BYTES = 120
_MAX_SUFFIX_LENGTH = 12
_QUIET_SECONDS = 0.2
_RETRY_SECONDS = 1.0

_Stamp = tuple[int, int, int] | None


class Source(NamedTuple):
    """An open file. `name` is what the page calls it."""

    name: str
    path: Path
    origin: Literal["watched", "sample", "upload"]


def store_upload(folder: Path, name: str, data: bytes) -> Source:
    """Save an upload. The report prints the file's name, so the copy keeps as much of it as any system allows."""
    stem, suffix = os.path.splitext(_FORBIDDEN_ON_WINDOWS.sub("_", name).strip(". "))
    short_stem = stem.encode()[:_MAX_STEM_BYTES].decode(errors="ignore")
    safe_name = (short_stem + suffix[:_MAX_SUFFIX_LENGTH]).strip(". ") or "workbook"
    if _DEVICE.match(safe_name):
        safe_name = f"_{safe_name}"
    path = Path(tempfile.mkdtemp(dir=folder), safe_name)
    path.write_bytes(data)
    return Source(name or path.name, path, "upload")


def reach_of(path: Path, is_watched: bool) -> AbstractContextManager[None]:
    """Limit the files that a study can name. Only one that the user named in the terminal may leave its folder."""
    return nullcontext() if is_watched else fmeaflow.confined_to(path.parent)


def base_name(way: str) -> str:
    """Give the name of the file at the end of a path that a study states, with either kind of slash."""
    return re.split(r"[/\\]", way.strip().strip('"'))[-1]


def discard(source: Source) -> None:
    """Delete the copy of an upload. Any other file is left alone."""
    if source.origin == "upload":
        shutil.rmtree(source.path.parent, ignore_errors=True)


class Watch:
    """Tells whether files have changed since they were read. Opening them could make Excel's save fail."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._stamps_when_read = {path: _stamp(path) for path in paths}
        self._latest_stamps = dict(self._stamps_when_read)
        self._quiet_since = time.monotonic()
        self._was_locked = False

    @property
    def paths(self) -> list[Path]:
        return list(self._stamps_when_read)

    def include(self, paths: Iterable[Path]) -> None:
        """Watch these files too."""
        self._stamps_when_read = {path: _stamp(path) for path in paths} | self._stamps_when_read

    def has_changed(self) -> bool:
        stamps = {path: _stamp(path) for path in self._stamps_when_read}
        if stamps != self._latest_stamps:
            self._latest_stamps = stamps
            self._quiet_since = time.monotonic()
        return stamps != self._stamps_when_read

    def is_quiet(self) -> bool:
        """Whether a save seems over. It takes several steps, between which the file is missing or half written."""
        return time.monotonic() - self._quiet_since > _QUIET_SECONDS

    def wait_for_lock(self) -> None:
        self._was_locked = True

    def is_unlocked(self) -> bool:
        """Whether a file that was locked can be read now. Only opening it tells."""
        if not self._was_locked or time.monotonic() - self._quiet_since < _RETRY_SECONDS:
            return False
        self._quiet_since = time.monotonic()
        try:
            with self.paths[0].open("rb") as file:
                file.read(1)
        except OSError:
            return False
        return True


def _stamp(path: Path) -> _Stamp:
    """Give what a save changes: the file's time, size and identity. None if it is missing."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino
