"""The worker process: it reads, analyses and writes, and tells the server how far it has come."""

import gc
import json
import os
import queue
import shutil
import sys
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path

import fmeaflow
from fmeaflow.web.choices import Choices
from fmeaflow.web.details import details_of, steps_details
from fmeaflow.web.sources import reach_of
from fmeaflow.web.worker import Message

_SECONDS_BETWEEN_REPORTS = 0.1


class _SupersededError(Exception):
    """A newer job is waiting, so nobody wants the rest of this one."""


class _JobRunner:
    """Runs one job after another. It keeps the last results, so that a download does not compute them again."""

    def __init__(self, tell: Callable[[Message], None], is_superseded: Callable[[], bool]) -> None:
        self._is_superseded = is_superseded
        self._tell = tell
        self._revision: int | None = None
        self._outcome: fmeaflow.Results | fmeaflow.Comparison | None = None
        self._steps_details: dict[str, object] = {}
        self._last_progress_at = 0.0

    def run(self, job: Message) -> None:
        """Write the job's output. The last message is of the kind "done", "refused", "failed" or "dropped"."""
        try:
            with fmeaflow.for_browser(), fmeaflow.progress(self._report_progress):
                if job["revision"] != self._revision:
                    # Forgotten first, in case the new computation fails.
                    self._revision = None
                    self._outcome = None
                    self._stop_if_superseded()
                    self._outcome = self._compute(job)
                    self._revision = job["revision"]
                self._stop_if_superseded()
                notes = self._write(Path(job["output"]), job["choices"]["language"])
            self._tell({"kind": "done", "notes": [f"{note.message} {note.remedy}".strip() for note in notes]})
        except _SupersededError:
            self._tell({"kind": "dropped"})
        except fmeaflow.InputError:
            self._tell({"kind": "refused"})
        except fmeaflow.OutputError as error:
            self._tell({"kind": "failed", "message": str(error)})
        except MemoryError:
            self._tell({"kind": "failed", "message": "The computer ran out of memory.\nClose other programs."})
        except Exception as error:
            traceback.print_exc()
            message = f"fmeaflow met an error of its own: {error!r}.\nThe terminal has the details."
            self._tell({"kind": "failed", "message": message})

    def _compute(self, job: Message) -> fmeaflow.Results | fmeaflow.Comparison:
        """Analyse one file or compare two, and tell the server the columns and findings on the way."""
        choices = job["choices"]
        reading = Choices(**choices).reading
        steps = None
        self._steps_details = {}
        inspections = []
        for path in job["paths"]:
            with reach_of(Path(path), job.get("is_watched", False)):
                inspections.append(fmeaflow.inspect(path, **reading))
                if len(job["paths"]) == 1:
                    steps, self._steps_details = steps_details(inspections[0])
        findings_by_file = [inspection.findings for inspection in inspections]
        self._tell_details(inspections, findings_by_file)
        studies = [inspection.study for inspection in inspections if inspection.study]
        if len(studies) < len(inspections):
            raise fmeaflow.InputError(())
        self._stop_if_superseded()
        self._tell({"kind": "progress", "activity": "Analysing", "share": None})
        try:
            if len(studies) == 2:
                return fmeaflow.diff(studies[0], studies[1], time=choices["time"])
            results = fmeaflow.analyze(studies[0], time=choices["time"])
        except fmeaflow.InputError as error:
            file = 1 if error.revision == "new" else 0
            findings_by_file[file] = error.findings
            self._tell_details(inspections, findings_by_file)
            raise
        if steps:
            self._steps_details["outcome"] = steps.outcome(results)
        self._tell_details(inspections, [results.list_findings()])
        return results

    def _stop_if_superseded(self) -> None:
        if self._is_superseded():
            raise _SupersededError

    def _write(self, path: Path, language: str | None) -> Sequence[fmeaflow.Finding]:
        assert self._outcome
        if isinstance(self._outcome, fmeaflow.Comparison):
            return self._outcome.write(path)
        write = fmeaflow.write_package if path.suffix == ".zip" else fmeaflow.write_report
        return write(self._outcome, path, language=language)

    def _tell_details(
        self, inspections: Sequence[fmeaflow.Inspection], findings_by_file: Sequence[Sequence[fmeaflow.Finding]]
    ) -> None:
        paths = [str(path) for inspection in inspections for path in inspection.paths]
        details = details_of(inspections, findings_by_file) | self._steps_details
        self._tell({"kind": "details", "details": details, "paths": paths})

    def _report_progress(self, activity: str, done: int, total: int | None) -> None:
        if not done or time.monotonic() - self._last_progress_at > _SECONDS_BETWEEN_REPORTS:
            self._last_progress_at = time.monotonic()
            self._tell({"kind": "progress", "activity": activity, "share": done / total if total else None})


def main(folder: Path) -> None:
    """Take jobs from standard input and answer on standard output, until the server is gone."""
    # Studies are many small objects with no cycles, which the collector would keep walking for nothing.
    gc.set_threshold(200_000, 20, 50)
    # The pipes get descriptors of their own: a library may print, and on Windows a pending read of standard input
    # blocks the loading of extension modules.
    incoming = os.fdopen(os.dup(0), "rb")
    outgoing = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    jobs: queue.SimpleQueue[Message] = queue.SimpleQueue()

    def abandon() -> None:
        """Remove the folder of a server that was killed, and exit. One that stops in order ends its worker first."""
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)

    def listen() -> None:
        for line in incoming:
            jobs.put(json.loads(line))
        abandon()

    def tell(message: Message) -> None:
        try:
            outgoing.write(json.dumps(message).encode() + b"\n")
            outgoing.flush()
        except OSError:
            abandon()

    threading.Thread(target=listen, daemon=True).start()
    runner = _JobRunner(tell, lambda: not jobs.empty())
    while True:
        runner.run(jobs.get())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
