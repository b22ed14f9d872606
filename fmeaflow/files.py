"""The files that ship with the package, and writing outputs whole or not at all."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from fmeaflow.model.finding import OutputError


def bundled(folder: str) -> Path:
    """A top-level folder of the project: beside the package in a checkout, inside it once installed."""
    package = Path(__file__).parent
    in_checkout = package.parent / folder
    return in_checkout if not (package / "bundled" / folder).is_dir() else package / "bundled" / folder


@contextmanager
def needing_temporary_files() -> Iterator[None]:
    """Around a library that keeps its drafts on the disk."""
    try:
        yield
    except OSError as error:
        raise OutputError(
            f"A temporary file could not be written: {error.strerror or error}.\n"
            "  Check that the disk with the temporary folder has room. No output was changed."
        ) from error


def write_whole(contents: Mapping[Path, bytes]) -> None:
    """Write each file beside its destination first, and move them into place only when all are written."""
    drafts = {path: path.with_name(f".{path.name[:80]}.{os.getpid()}-{n}.tmp") for n, path in enumerate(contents)}
    path = Path()
    try:
        for path, data in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists():
                # Fails now, before anything is replaced, on a folder or on a file that Excel holds open.
                path.open("r+b").close()
            with drafts[path].open("wb") as draft:
                draft.write(data)
                draft.flush()
                os.fsync(draft.fileno())
        for path, draft_path in drafts.items():
            draft_path.replace(path)
    except OSError as error:
        raise OutputError(
            f"{path} could not be written: {error.strerror or error}.\n"
            "  Close it if another program has it open, and check that the folder is writable and has room."
        ) from error
    finally:
        for draft_path in drafts.values():
            with suppress(OSError):
                draft_path.unlink()
