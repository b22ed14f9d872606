"""What is open, and the work on it. There is one workspace, which every browser tab shows."""

import itertools
import secrets
import threading
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

import fmeaflow
from fmeaflow.web.choices import Choices
from fmeaflow.web.open_study import OpenStudy
from fmeaflow.web.records import Job, Output, Revision
from fmeaflow.web.sources import Source, Watch, discard, store_upload
from fmeaflow.web.worker import Message, Worker

_NAME_ENDINGS = {
    "pdf": ".pdf",
    "docx": ".docx",
    "html": ".html",
    "json": ".json",
    "xlsx": "-results.xlsx",
    "zip": "-package.zip",
}
_COMPARISON_FORMATS = ("pdf", "html", "json")
_WATCH_SECONDS = 0.05
_MAX_WAITING_UPLOADS = 6
_CRASH = "The calculation stopped unexpectedly.\nThe computer may have run out of memory. Close other programs."


class Opened(NamedTuple):
    """What is open at one moment. A comparison has no `study`."""

    sources: Sequence[Source]
    choices: Choices
    study: OpenStudy | None


class Workspace:
    """Holds the open files and the user's choices, and gives the worker its jobs. Any thread may call it.

    A request that makes no sense raises `ValueError`.
    """

    def __init__(self, folder: Path, watched: Path | None, choices: Choices) -> None:
        """Open `watched` with `choices`. Without a watched file, the choices hold for each upload."""
        self.folder = folder
        self.roles: dict[str, str] = {}
        self._lock = threading.RLock()
        self._closed = threading.Event()
        self._identity = secrets.token_hex(8)
        self._numbers = itertools.count(1)
        self._watched = Source(watched.name, watched.absolute(), "watched") if watched else None
        self._watched_choices = choices if watched else Choices()
        self._upload_choices = Choices() if watched else choices
        self._uploads: dict[int, Source] = {}
        self._sources: Sequence[Source] = ()
        self._study: OpenStudy | None = None
        self._opening_number = 0
        self._choices = Choices()
        self._revision = Revision(0, "empty")
        self._watch: Watch | None = None
        self._job: Job | None = None
        self._worker: Worker | None = None
        if watched:
            self.open_watched()
        threading.Thread(target=self._keep_watch, daemon=True).start()

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            self._end_worker()

    def state(self) -> dict[str, Any]:
        """Describe all that the page shows. Larger things are given by number, and fetched when that changes."""
        with self._lock:
            self._notice_saves()
            revision = self._revision
            job = self._job
            download = revision.download
            return {
                "server": self._identity,
                "opening": self._opening_number,
                "files": [{"name": source.name, "origin": source.origin} for source in self._sources],
                "watched": self._watched.name if self._watched else None,
                "study": self._study.state() if self._study else None,
                "choices": asdict(self._choices),
                "phase": revision.phase,
                "problem": revision.problem,
                "read_at": revision.read_at,
                "details": revision.details_number,
                "report": revision.report.number if revision.report else None,
                "job": {"number": job.number, "download": job.download, **job.progress} if job else None,
                "download": (
                    {"number": download.number, "name": download.name, "notes": download.notes} if download else None
                ),
            }

    def details(self) -> dict[str, Any] | None:
        with self._lock:
            return self._revision.details

    def output(self, number: int) -> Output | None:
        """Give a report or a download, for as long as it is current."""
        with self._lock:
            self._notice_saves()
            for output in (self._revision.report, self._revision.download):
                if output and output.number == number:
                    return output
            return None

    def upload(self, name: str, data: bytes) -> int:
        """Store a file, and give the number to open it by."""
        with self._lock:
            self._refuse_if_closed()
            number = next(self._numbers)
            self._uploads[number] = store_upload(self.folder, name, data)
            for unopened in list(self._uploads)[:-_MAX_WAITING_UPLOADS]:
                discard(self._uploads.pop(unopened))
            return number

    def take_uploads(self, numbers: Sequence[int]) -> list[Source]:
        """Hand over some uploads. The caller opens or discards them."""
        with self._lock:
            if not numbers or len(self._uploads.keys() & set(numbers)) != len(numbers):
                raise ValueError("Open one uploaded file, or two to compare.")
            return [self._uploads.pop(number) for number in numbers]

    def opened(self) -> Opened:
        with self._lock:
            return Opened(self._sources, self._choices, self._study)

    def open_dropped(self, sources: Sequence[Source], study: OpenStudy) -> None:
        """Open one upload, or two as the old and the new revision of a comparison."""
        with self._lock:
            # A file that was corrected and dropped again keeps the user's choices.
            is_same = _names_of(sources) == _names_of(self._sources)
            self._open(sources, self._choices if is_same else self._upload_choices, study)

    def open_started(self, source: Source) -> None:
        """Open a new study in the place of its FMEA. It holds the user's choices by now."""
        with self._lock:
            if source.origin == "watched":
                self._watched = source
                self._watched_choices = Choices()
            self._open([source], Choices(), OpenStudy(source, leads_on=True))

    def open_sample(self, name: str) -> None:
        if not (path := fmeaflow.examples().get(name)):
            raise ValueError("There is no such sample.")
        with self._lock:
            self._open([Source(path.name, path, "sample")], Choices())

    def open_watched(self) -> None:
        if not self._watched:
            raise ValueError("No file is watched.")
        with self._lock:
            self._open([self._watched], self._watched_choices)

    def swap(self) -> None:
        """Let the old and the new revision of a comparison change places."""
        with self._lock:
            self._sources = self._sources[::-1]
            self.read_again()

    def choose(self, change: Callable[[Choices], Choices]) -> None:
        """Change the user's choices, and read the files with them."""
        with self._lock:
            self._choices = change(self._choices)
            if self._watch:
                self._watched_choices = self._choices
            self.read_again()

    def read_again(self) -> None:
        """Start a new revision, and its report."""
        with self._lock:
            if not self._sources:
                raise ValueError("Nothing is open.")
            if self._watch:
                self._watch = Watch(self._watch.paths)
            self._revision = Revision(next(self._numbers), "working")
            self._start("html", "")

    def prepare_download(self, kind: str) -> int:
        """Start writing a download, and give the number that it will have."""
        with self._lock:
            self._notice_saves()
            is_comparison = len(self._sources) == 2
            if kind not in (_COMPARISON_FORMATS if is_comparison else _NAME_ENDINGS):
                raise ValueError("There is no such download.")
            if self._revision.phase != "ready":
                raise ValueError("There is no current report to download.")
            self._revision.problem = ""
            self._revision.download = None
            stem = self._sources[-1].path.stem
            if is_comparison:
                stem += "-comparison"
            return self._start(kind, stem + _NAME_ENDINGS[kind])

    def cancel(self) -> None:
        with self._lock:
            if self._job:
                self._end_worker()
                if self._revision.phase == "working":
                    self._revision.phase = "cancelled"

    def _open(self, sources: Sequence[Source], choices: Choices, study: OpenStudy | None = None) -> None:
        former_sources = self._sources
        self._study = (study or OpenStudy(sources[0], leads_on=False)) if len(sources) == 1 else None
        self._sources = sources
        self._opening_number = next(self._numbers)
        self._choices = replace(choices, language=self._choices.language)
        self._watch = Watch([sources[0].path]) if sources[0].origin == "watched" else None
        self.read_again()
        for source in former_sources:
            discard(source)

    def _start(self, kind: str, download: str) -> int:
        """Give the worker a job in place of any that it has, and give the job's number."""
        self._refuse_if_closed()
        if self._job and self._job.download:
            self._end_worker()
        number = next(self._numbers)
        try:
            if self._worker is None:
                self._worker = Worker(self.folder, self._receive)
        except OSError as error:
            self._fail(f"The calculation could not be started: {error.strerror}.\nClose other programs.")
            return number
        self._job = Job(number, self.folder / f"{number}.{kind}", download)
        self._worker.send(
            {
                "revision": self._revision.number,
                "paths": [str(source.path) for source in self._sources],
                "is_watched": self._watch is not None,
                "choices": asdict(self._choices),
                "output": str(self._job.path),
            }
        )
        return number

    def _refuse_if_closed(self) -> None:
        if self._closed.is_set():
            raise ValueError("fmeaflow is stopping.")

    def _end_worker(self) -> None:
        if self._worker:
            self._worker.end()
        self._worker = None
        self._job = None

    def _receive(self, worker: Worker, message: Message) -> None:
        """Act on a message, unless its worker has been replaced."""
        with self._lock:
            if worker is not self._worker or not worker.is_current(message):
                return
            job = self._job
            kind = message.pop("kind")
            if kind == "ended":
                self._end_worker()
                if job:
                    self._fail(_CRASH)
            elif job and kind == "progress":
                job.progress = message
            elif job and kind == "details":
                self._take_details(message["details"], message["paths"])
            elif job:
                self._job = None
                self._finish(job, kind, message)

    def _take_details(self, details: dict[str, Any], paths: Sequence[str]) -> None:
        self._revision.details = details
        self._revision.details_number = next(self._numbers)
        self.roles = details["roles"]
        if self._study and "fmea_file" in details:
            self._study.notice_reading(details["fmea_file"], details["sha256"])
        if self._watch:
            self._watch.include(map(Path, paths))
            if any(finding["code"] == "no-file" for finding in details["findings"]):
                self._watch.wait_for_lock()

    def _finish(self, job: Job, kind: str, message: Message) -> None:
        if kind == "failed":
            self._fail(message["message"])
        elif kind == "refused":
            self._revision = replace(self._revision, phase="refused", report=None)
        else:
            try:
                output = Output(job.number, job.download, job.path.read_bytes(), message["notes"])
                job.path.unlink()
            except OSError as error:
                self._fail(f"The output could not be read back: {error.strerror}.\nCheck the temporary folder.")
                return
            if job.download:
                self._revision.download = output
            else:
                self._revision.report = output
                self._revision.phase = "ready"
                if self._study:
                    self._study.prepare(self._choices)

    def _fail(self, problem: str) -> None:
        """Record a problem. A download that fails leaves the report standing."""
        self._revision.problem = problem
        if self._revision.phase == "working":
            self._revision.phase = "failed"

    def _keep_watch(self) -> None:
        while not self._closed.wait(_WATCH_SECONDS):
            with self._lock:
                self._notice_saves()
                if self._job and self._worker and self._worker.is_stuck():
                    job = self._job
                    self._end_worker()
                    self._start(job.path.suffix.removeprefix("."), job.download)

    def _notice_saves(self) -> None:
        """Drop the report when a watched file changes, and read the file again once the save is over."""
        if not self._watch or self._closed.is_set():
            return
        has_changed = self._watch.has_changed()
        if self._revision.phase == "saving":
            if self._watch.is_quiet():
                self.read_again()
        elif has_changed:
            # A report's worker is kept, as a new one is slow to start. The next job makes it drop this one.
            if self._job and self._job.download:
                self._end_worker()
            self._job = None
            self._revision = Revision(next(self._numbers), "saving")
        elif self._watch.is_unlocked():
            self.read_again()


def _names_of(sources: Sequence[Source]) -> list[tuple[str, str]]:
    return [(source.name, source.origin) for source in sources]
