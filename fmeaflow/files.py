"""The files that ship with the package, and writing outputs whole or not at all."""

import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from fmeaflow.model.finding import OutputError

_DRAFT_NAME = re.compile(r"\.(?P<output>.+)\.(?P<process>[0-9]{1,9})-[0-9]+\.tmp")
_MAX_NAME_IN_DRAFT = 80
_MAX_DRAFT_SECONDS = 3600
_RETRY_PAUSES_SECONDS = (0.05, 0.1, 0.2, 0.4, 0.8)
# From the Windows API.
_DELETE = 0x00010000
_OPEN_EXISTING = 3
_SHARE_ALL = 7
_SYNCHRONIZE = 0x00100000


def bundled(folder: str) -> Path:
    """Find a top-level folder of the project: inside the package once installed, and beside it in a checkout."""
    package = Path(__file__).parent
    installed = package / "bundled" / folder
    return installed if installed.is_dir() else package.parent / folder


def refuse_overwriting_inputs(inputs: Iterable[Path], outputs: Sequence[Path]) -> None:
    """Raise `OutputError` if an output is one of the inputs, under any name."""
    for source in inputs:
        for output in outputs:
            if os.path.exists(output) and source.exists() and output.samefile(source):
                raise OutputError(
                    f"{output} is the input, which is never overwritten.\n  Give the output another name."
                )


@contextmanager
def needing_temporary_files() -> Iterator[None]:
    """Turn a failure of the disk into an `OutputError`, around a library that keeps its drafts there."""
    try:
        yield
    except OSError as error:
        raise OutputError(
            f"A temporary file could not be written: {error.strerror or error}.\n"
            "  Check that the disk with the temporary folder has room. No output was changed."
        ) from error


def write_whole(contents: Mapping[Path, bytes]) -> None:
    """Write each file beside its destination first, and move them into place only when all are written."""
    drafts = {
        path: path.with_name(f".{path.name[:_MAX_NAME_IN_DRAFT]}.{os.getpid()}-{number}.tmp")
        for number, path in enumerate(contents)
    }
    path = Path()
    try:
        for path, data in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            _remove_stale_drafts(path)
            if path.exists():
                _patiently(partial(_check_replaceable, path))
            with drafts[path].open("wb") as draft:
                draft.write(data)
                draft.flush()
                os.fsync(draft.fileno())
        for path, draft_path in drafts.items():
            _patiently(partial(draft_path.replace, path))
    except OSError as error:
        raise OutputError(
            f"{path} could not be written: {error.strerror or error}.\n"
            "  Close it if another program has it open, and check that the folder is writable and has room."
        ) from error
    finally:
        for draft_path in drafts.values():
            with suppress(OSError):
                draft_path.unlink()


def _check_replaceable(path: Path) -> None:
    """Raise `OSError` on a folder, or on a file that another program holds open, before any output is replaced."""
    path.open("r+b").close()
    if sys.platform == "win32":
        import ctypes

        # A viewer may let others write to its file, and still not let them replace it.
        kernel = ctypes.WinDLL("kernel32", use_last_error=True)
        kernel.CreateFileW.restype = ctypes.c_ssize_t
        handle = kernel.CreateFileW(str(path), _DELETE, _SHARE_ALL, None, _OPEN_EXISTING, 0, None)
        if handle == -1:
            raise ctypes.WinError(ctypes.get_last_error())
        kernel.CloseHandle(ctypes.c_ssize_t(handle))


def _patiently(step: Callable[[], object]) -> None:
    """Take a step, and on Windows try again for a moment: a virus scanner holds each new file open briefly."""
    if sys.platform == "win32":
        for seconds in _RETRY_PAUSES_SECONDS:
            with suppress(PermissionError):
                step()
                return
            time.sleep(seconds)
    step()


def _remove_stale_drafts(path: Path) -> None:
    """Delete the drafts that killed runs left beside an output."""
    try:
        names = os.listdir(path.parent)
    except OSError:
        return
    for match in filter(None, map(_DRAFT_NAME.fullmatch, names)):
        draft = path.with_name(match[0])
        # Other programs may name their files alike, so only the drafts of this very output go.
        if match["output"] == path.name[:_MAX_NAME_IN_DRAFT]:
            with suppress(OSError):
                # The number of a process that has ended may be in use again.
                is_old = time.time() - draft.stat().st_mtime > _MAX_DRAFT_SECONDS
                if is_old or not is_running(int(match["process"])):
                    draft.unlink()


def is_running(process: int) -> bool:
    """Whether a process with this number runs. One that belongs to another user counts."""
    try:
        if sys.platform == "win32":
            import _winapi

            handle = _winapi.OpenProcess(_SYNCHRONIZE, False, process)
            try:
                # A process that has ended keeps its number while another one has a handle to it.
                return _winapi.WaitForSingleObject(handle, 0) == _winapi.WAIT_TIMEOUT
            finally:
                _winapi.CloseHandle(handle)
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True
