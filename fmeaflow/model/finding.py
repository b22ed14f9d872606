"""Errors, warnings and notes about the input."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

from fmeaflow.model.place import Place
from fmeaflow.model.text import NO_TEXT, Text

Level = Literal["error", "warning", "note"]
_GRAVITY = {"error": 0, "warning": 1, "note": 2}


@dataclass(frozen=True, slots=True)
class Finding:
    """One thing the reader should know: what was found, where, and what to do about it.

    `casts_doubt` marks something unread or unclear that could raise a result. While there is such a finding, no target
    is shown as met and no product as safer.
    """

    level: Level
    code: str
    where: str
    message: str
    remedy: str = ""
    casts_doubt: bool = False
    place: Place | None = field(default=None, compare=False, repr=False)
    """The sheet, row or cell that `where` names, if it names one."""

    def describe(self, file_name: str = "") -> str:
        place = ", ".join(part for part in (file_name, self.where) if part)
        line = f"{place}: {self.message}" if place else self.message
        return f"{line}\n  {self.remedy}" if self.remedy else line


def finding_at(level: Level, code: str, where: Place | str, message: Text, remedy: Text = NO_TEXT) -> Finding:
    """Make a finding. `where` is a place in the input, or else words that name an option or a file."""
    return Finding(level, code, str(where), message, remedy, place=where if isinstance(where, Place) else None)


class Findings:
    """Collects findings, so that all problems are reported in one go."""

    def __init__(self, found: Iterable[Finding] = ()) -> None:
        self._found = dict.fromkeys(found)

    def add(self, level: Level, code: str, where: Place | str, message: Text, remedy: Text = NO_TEXT) -> None:
        self._found[finding_at(level, code, where, message, remedy)] = None

    def error(self, code: str, where: Place | str, message: Text, remedy: Text) -> None:
        self.add("error", code, where, message, remedy)

    def warn(self, code: str, where: Place | str, message: Text, remedy: Text = NO_TEXT) -> None:
        self.add("warning", code, where, message, remedy)

    def doubt(self, code: str, where: Place | str, message: Text, remedy: Text) -> None:
        """Warn of something that could raise a result."""
        self._found[replace(finding_at("warning", code, where, message, remedy), casts_doubt=True)] = None

    def note(self, code: str, where: Place | str, message: Text, remedy: Text = NO_TEXT) -> None:
        self.add("note", code, where, message, remedy)

    def cast_doubt(self, warnings: Iterable[Finding]) -> None:
        """Turn warnings into doubts, once it is known that a result rests on what they question."""
        chosen = set(warnings)
        self._found = {replace(old, casts_doubt=True) if old in chosen else old: None for old in self._found}

    def extend(self, found: Iterable[Finding]) -> None:
        self._found.update(dict.fromkeys(found))

    @property
    def has_errors(self) -> bool:
        return any(finding.level == "error" for finding in self._found)

    def __iter__(self) -> Iterator[Finding]:
        return iter(sorted(self._found, key=lambda finding: _GRAVITY[finding.level]))


class InputError(Exception):
    """The input cannot be analysed. `findings` holds every problem, warnings included."""

    revision: str | None = None
    """In a comparison, the side that has the problems: "old" or "new"."""

    def __init__(self, findings: Iterable[Finding], file_name: str = "") -> None:
        self.findings = tuple(findings)
        self.file_name = file_name
        super().__init__(self.findings, file_name)

    def __str__(self) -> str:
        return "\n".join(found.describe(self.file_name) for found in self.findings if found.level == "error")


class OutputError(Exception):
    """An output could not be written. Whatever stood at its path is untouched."""


class DisagreementError(OutputError):
    """A second computation does not confirm the results."""


def refusal(code: str, where: Place | str, message: Text, remedy: Text) -> InputError:
    """An error that ends the work on its own."""
    return InputError([finding_at("error", code, where, message, remedy)])
