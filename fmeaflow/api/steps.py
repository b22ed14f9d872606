"""The steps from an FMEA to a before/after study, for a front that leads the user through them."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from fmeaflow.api.inspect import Inspection
from fmeaflow.api.load import ReadingOptions, has_errors, read_bytes, read_workbook
from fmeaflow.api.results import Results, whole_analysis
from fmeaflow.files import write_whole
from fmeaflow.model.finding import Findings, InputError, OutputError
from fmeaflow.model.study import Study
from fmeaflow.model.text import listing
from fmeaflow.steps.answers import Answers, answers_of
from fmeaflow.steps.draft import Draft
from fmeaflow.steps.edits import EDITS
from fmeaflow.steps.outcome import outcome_of
from fmeaflow.steps.typed import Typed
from fmeaflow.workbook.formats.detect import read_sheets
from fmeaflow.workbook.grid import text_of
from fmeaflow.workbook.linking.opening import Opened, study_settings
from fmeaflow.workbook.writing.editing import StudyEditor
from fmeaflow.workbook.writing.following import refresh_hazard_list, updated_study

# In a study that has errors, correcting one can bring others to light. These can only come from the edit itself.
_ERRORS_OF_AN_EDIT = ("unreadable-value", "missing-value", "conflicting-quantities", "bad-gate")
_CHANGED_MEANWHILE = (
    "The study or its FMEA was changed meanwhile, so nothing was saved.\nCheck the page, and try again."
)


class Change(NamedTuple):
    """One edit: a few words on what it did, and the workbook before and after it."""

    words: str
    before: bytes
    after: bytes


class Steps:
    """A study that follows an FMEA, as the steps of `fmeaflow serve` show and change it.

    The fields of the answers and of the edits belong to that page, and may change between releases.
    """

    _prepared: StudyEditor | None = None

    def __init__(self, path: str | os.PathLike[str], **reading: Unpack[ReadingOptions]) -> None:
        """Read the study, which may have errors. Raises `InputError` only if the file is unusable."""
        self._path = Path(path)
        self._reading = reading
        self._data = read_bytes(self._path)
        self._study, self._opened = self._read(self._data)

    @classmethod
    def of(cls, inspection: Inspection) -> "Steps | None":
        """Give the steps of what has been read already. None unless that is a study that names an FMEA file."""
        if inspection._workbook is None:
            return None
        steps = cls.__new__(cls)
        steps._path, steps._reading, steps._data, steps._opened = inspection._workbook
        steps._study = inspection._study
        return steps if steps.fmea_file else None

    @staticmethod
    def files_named(path: str | os.PathLike[str]) -> dict[str, str]:
        """Give the other files that a workbook names, by their settings, such as "fmea_file". None is opened."""
        try:
            settings = study_settings(read_sheets(read_bytes(Path(path)), Path(path).name, Findings(), None))
        except InputError:
            return {}
        return {role: text_of(pair.cell) for role, pair in settings.items() if role.endswith("_file")}

    @property
    def sha256(self) -> str:
        """The digest of the study's own file."""
        return self._study.sha256

    @property
    def fmea_file(self) -> str:
        """The FMEA file as the study names it, or "" if it names none."""
        pair = study_settings(self._opened.sheets).get("fmea_file")
        return text_of(pair.cell) if pair else ""

    def is_current(self) -> bool:
        """Whether the study and the files that it names were all found, and are still as they were read."""
        digests = [self._study.sha256, *(digest for _, digest in self._study.further_files)]
        paths = [self._path, *self._study.paths[1:]]
        try:
            return digests == [hashlib.sha256(read_bytes(path)).hexdigest() for path in paths]
        except InputError:
            return False

    def answers(self) -> dict[str, Any] | None:
        """Describe what the study says, or give None if its FMEA cannot be read. `version` is what `edit` asks for."""
        return asdict(self._answers()) | {"version": self._version()} if self._opened.link else None

    def outcome(self, results: Results) -> dict[str, Any]:
        """Describe the study's results and trees, with the worst hazard first."""
        return outcome_of(whole_analysis(results), [hazard.name for hazard in self._answers().hazards])

    def prepare(self) -> None:
        """Open the workbook for the next edit, which then takes less time. Raises `OutputError` as `edit` does."""
        self._prepared = self._prepared or StudyEditor(self._data)

    def edit(self, edit: Mapping[str, Any], version: str | None = None) -> Change:
        """Make one edit in the file, whole or not at all. With a `version`, the files must still be that one.

        Raises `ValueError` for an edit that makes no sense or would bring an error, and `OutputError` if the file
        cannot be changed.
        """
        if version not in (None, self._version()):
            raise OutputError(_CHANGED_MEANWHILE)
        typed = Typed(edit)
        editor, self._prepared = self._prepared or StudyEditor(self._data), None
        if lost := editor.parts_not_kept():
            raise OutputError(f"A change here would lose the workbook's {listing(lost)}.\nMake it in Excel.")
        action = typed.one_of("action", ("follow", "accept-changes", *EDITS))
        if action == "follow":
            editor.set_setting("fmea_file", typed.text("file"))
            words, data = f"Followed {typed.text('file')}", editor.to_bytes()
        elif self._opened.link is None or not self._opened.link.is_whole:
            raise ValueError("The study's rows cannot be read.\nCorrect its errors first.")
        elif action == "accept-changes":
            words = "Updated the study to the FMEA"
            data = updated_study(self._data, self._opened.link, self._study, {}, Findings())
        else:
            words = EDITS[action](Draft(editor, self._answers(), self._opened.link), typed)
            return self._save_if_sound(editor, words)
        change = Change(words, self._data, data)
        self.replace(change.before, change.after)
        return change

    def replace(self, expected: bytes, data: bytes) -> None:
        """Save another workbook in the place of `expected`, as undoing does. Raises `OutputError` as `edit` does."""
        self._save(expected, data, *self._read(data))

    def _read(self, data: bytes) -> tuple[Study, Opened]:
        return read_workbook(self._path, data=data, **self._reading)

    def _answers(self) -> Answers:
        return answers_of(self._study, self._opened)

    def _version(self) -> str:
        return hashlib.sha256(repr((self._study.sha256, self._study.further_files)).encode()).hexdigest()

    def _save_if_sound(self, editor: StudyEditor, words: str) -> Change:
        """Save the edited workbook, with its list of hazards up to date, unless the edit brings an error."""
        data = editor.to_bytes()
        study, opened = self._read(data)
        _refuse_new_errors(self._study, study)
        if opened.link and _hazard_cells(study) != _hazard_cells(self._study):
            refresh_hazard_list(editor, opened.link, study)
            data = editor.to_bytes()
            study, opened = self._read(data)
        change = Change(words, self._data, data)
        self._save(change.before, change.after, study, opened)
        return change

    def _save(self, expected: bytes, data: bytes, study: Study, opened: Opened) -> None:
        _refuse_if_open_elsewhere(self._path)
        if read_bytes(self._path) != expected:
            raise OutputError(_CHANGED_MEANWHILE)
        write_whole({self._path.resolve(): data})
        self._data, self._prepared = data, None
        self._study, self._opened = study, opened


def _hazard_cells(study: Study) -> list[str]:
    return [row.top_event.id if row.top_event else "" for row in study.fmea]


def _refuse_if_open_elsewhere(path: Path) -> None:
    """A spreadsheet program would later save its own copy over the change. Only on Windows does it lock the file."""
    for lock in (f"~${path.name}", f".~lock.{path.name}#"):
        if os.path.exists(path.with_name(lock)):
            raise OutputError(
                f"{path.name} is open in a spreadsheet program, so nothing was saved.\n"
                f"Save and close it there, and try again. If it is closed, delete the hidden file {lock} beside it."
            )


def _refuse_new_errors(before: Study, after: Study) -> None:
    known = {finding.message for finding in before.findings}
    for finding in after.findings:
        is_of_edit = finding.code in _ERRORS_OF_AN_EDIT or not has_errors(before)
        if finding.level != "error" or finding.message in known or not is_of_edit:
            continue
        if finding.code == "unknown-id":
            # The steps write only IDs that exist, so the edit has removed this one.
            raise ValueError(
                f"The cell {finding.where} still needs what this change would remove. {finding.message}\n"
                "First remove the target or the fault that uses it."
            )
        raise ValueError(f"{finding.message}\n{finding.remedy}")
