"""The edits that the steps make to the open study, and undoing them."""

import hashlib
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import fmeaflow
from fmeaflow.web.choices import Choices
from fmeaflow.web.sources import Source, reach_of

_MAX_UNDO_BYTES = 200 * 2**20


class _Snapshot(NamedTuple):
    """The workbook after a change, with a few words on that change."""

    data: bytes
    words: str = ""


class OpenStudy:
    """Changes one open file, one edit at a time. A change that cannot be made raises `ValueError`.

    `fmea_file` is the name of the FMEA that it follows, and stays empty for any other kind of file.
    """

    def __init__(self, source: Source, leads_on: bool) -> None:
        """With `leads_on`, the page opens at the steps and not at the report."""
        self.source = source
        self.fmea_file = ""
        self._leads_on = leads_on
        self._lock = threading.Lock()
        # The snapshots up to the present one, and those that were undone. They are replaced together, never changed.
        self._history: tuple[list[_Snapshot], list[_Snapshot]] = ([], [])
        self._is_saved = True
        self._kept: tuple[Choices, fmeaflow.Steps] | None = None

    def state(self) -> dict[str, Any] | None:
        if not self.fmea_file:
            return None
        done, undone = self._history
        return {
            "fmea_file": self.fmea_file,
            "leads_on": self._leads_on,
            "is_saved": self._is_saved,
            "undo": done[-1].words if len(done) > 1 else "",
            "redo": undone[-1].words if undone else "",
        }

    def notice_reading(self, fmea_file: str, sha256: str) -> None:
        """Take in what was read. Nothing can be undone past a change that another program has made."""
        self.fmea_file = fmea_file
        done, undone = self._history
        # A reading can be older than the last edit.
        if all(hashlib.sha256(snapshot.data).hexdigest() != sha256 for snapshot in reversed([*undone, *done])):
            self._history = ([], [])

    def prepare(self, choices: Choices) -> None:
        """Get ready for an edit in the background, unless the user seems to work in another program."""
        if not self.fmea_file or (self._kept and not self._history[0]):
            return

        def read() -> None:
            # The edit will meet the same problem, and tell of it.
            with suppress(ValueError), self._current_steps(choices) as steps:
                steps.prepare()

        threading.Thread(target=read, daemon=True).start()

    def edit(self, edit: Mapping[str, Any], version: str | None, choices: Choices) -> dict[str, Any] | None:
        """Make an edit, and give the study's answers after it."""
        with self._changing(choices) as steps:
            change = steps.edit(edit, version)
            done = self._history[0]
            if not done or done[-1].data != change.before:
                done = [_Snapshot(change.before)]
            kept = max(1, _MAX_UNDO_BYTES // len(change.after))
            self._history = ([*done[-kept:], _Snapshot(change.after, change.words)], [])
            return steps.answers()

    def undo(self, choices: Choices) -> dict[str, Any] | None:
        with self._changing(choices) as steps:
            done, undone = self._history
            if len(done) < 2:
                raise ValueError("There is nothing to undo.")
            steps.replace(done[-1].data, done[-2].data)
            self._history = (done[:-1], [*undone, done[-1]])
            return steps.answers()

    def redo(self, choices: Choices) -> dict[str, Any] | None:
        with self._changing(choices) as steps:
            done, undone = self._history
            if not undone:
                raise ValueError("There is nothing to redo.")
            steps.replace(done[-1].data, undone[-1].data)
            self._history = ([*done, undone[-1]], undone[:-1])
            return steps.answers()

    def download(self) -> bytes:
        """Give the workbook as it is now. The user then has all changes."""
        with self._lock, as_refusals():
            data = self.source.path.read_bytes()
            self._is_saved = True
            return data

    @contextmanager
    def _changing(self, choices: Choices) -> Iterator[fmeaflow.Steps]:
        if self.source.origin == "sample":
            raise ValueError("A sample cannot be changed.\nDownload its workbook, and drop that here.")
        with self._current_steps(choices) as steps:
            yield steps
            self._is_saved = self.source.origin == "watched"

    @contextmanager
    def _current_steps(self, choices: Choices) -> Iterator[fmeaflow.Steps]:
        """Hold the lock, and read the study again only if its files or the choices have changed since the last time."""
        with self._lock, as_refusals(), reach_of(self.source.path, self.source.origin == "watched"):
            former_choices, steps = self._kept or (None, None)
            # After a failure, nothing is kept.
            self._kept = None
            if steps is None or former_choices != choices or not steps.is_current():
                steps = fmeaflow.Steps(self.source.path, **choices.reading)
            yield steps
            self._kept = choices, steps


@contextmanager
def as_refusals() -> Iterator[None]:
    """Turn what goes wrong with a file into a `ValueError` in words for the page."""
    try:
        with fmeaflow.for_browser():
            yield
    except fmeaflow.InputError as error:
        errors = [finding for finding in error.findings if finding.level == "error"]
        raise ValueError(errors[0].describe()) from error
    except fmeaflow.OutputError as error:
        raise ValueError(str(error)) from error
    except OSError as error:
        raise ValueError(f"A file could not be read or written: {error.strerror}.") from error
