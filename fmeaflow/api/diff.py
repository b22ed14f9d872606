"""Comparing two revisions of a study."""

import os
from pathlib import Path
from typing import Literal, Unpack

from fmeaflow.api.analyze import with_mission_time
from fmeaflow.api.libraries import needing_libraries
from fmeaflow.api.load import ReadingOptions, load
from fmeaflow.files import refuse_overwriting_inputs, write_whole
from fmeaflow.model.finding import Finding, Findings, InputError
from fmeaflow.model.revision import Revision
from fmeaflow.model.study import Study

_Side = Literal["old", "new"]


class Comparison:
    """What `diff` gives."""

    def __init__(self, revision: Revision) -> None:
        self._revision = revision

    def __repr__(self) -> str:
        return f"<Comparison: {self.summary}>"

    @property
    def summary(self) -> str:
        """The sentence on the report's first page."""
        from fmeaflow.report.revisions.wording import summary_of

        return summary_of(self._revision)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The findings about both revisions, and about the comparison."""
        return tuple(self._revision.findings)

    def to_text(self) -> str:
        """The text that `fmeaflow diff` prints."""
        from fmeaflow.report.revisions.as_text import revision_text

        return "\n".join(revision_text(self._revision))

    def to_json(self) -> str:
        """The text that `fmeaflow diff --json` prints."""
        from fmeaflow.report.data.as_json import dump
        from fmeaflow.report.revisions.as_json import revision_document

        return dump(revision_document(self._revision))

    def write(self, path: str | os.PathLike[str], *more_paths: str | os.PathLike[str]) -> tuple[Finding, ...]:
        """Write the comparison as .html, .pdf or .json, by each path's extension.

        Gives the findings about the outputs themselves, such as a font that the PDF lacks.
        Raises `OutputError`, and leaves every path as it was, if any of them cannot be written.
        """
        from fmeaflow.report.revisions.outputs import render_outputs

        outputs = [Path(output) for output in (path, *more_paths)]
        refuse_overwriting_inputs((*self._revision.old.paths, *self._revision.new.paths), outputs)
        findings = Findings()
        write_whole(render_outputs(self._revision, outputs, findings))
        return tuple(findings)


@needing_libraries()
def diff(
    old: Study | str | os.PathLike[str],
    new: Study | str | os.PathLike[str],
    *,
    time: float | None = None,
    top: str | None = None,
    **reading: Unpack[ReadingOptions],
) -> Comparison:
    """Find the edits between two revisions, and how much of each top event's change each edit explains.

    A revision is a study, or a path that is read with the options of `load`. `time` replaces the mission time of
    both, in hours. `top` picks one event, by its ID in either revision. An `InputError` says which `revision` it is in.
    """
    from fmeaflow.revisions.comparison import compare_revisions

    if reading and isinstance(old, Study) and isinstance(new, Study):
        raise TypeError(f"{min(reading)} is not an option for studies that are already loaded")
    old_study = with_mission_time(_loaded(old, "old", reading), time)
    new_study = with_mission_time(_loaded(new, "new", reading), time)
    old_name = _revision_name(old_study.file_name, "old")
    new_name = _revision_name(new_study.file_name, "new")
    try:
        return Comparison(compare_revisions(old_study, new_study, top, (old_name, new_name)))
    except InputError as error:
        error.revision = {old_name: "old", new_name: "new"}.get(error.file_name)
        raise


def _loaded(source: Study | str | os.PathLike[str], side: _Side, reading: ReadingOptions) -> Study:
    if isinstance(source, Study):
        return source
    if not isinstance(source, str | os.PathLike):
        raise TypeError("diff takes two paths, or two studies that fmeaflow.load gives")
    try:
        return load(source, **reading)
    except InputError as error:
        named_error = InputError(error.findings, _revision_name(Path(source).name, side))
        named_error.revision = side
        raise named_error from None


def _revision_name(file_name: str, side: _Side) -> str:
    """Name a revision in messages. The two files often have the same name."""
    return f"{file_name} ({side})" if file_name else f"the {side} revision"
