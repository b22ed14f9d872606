"""What the user has said about how to read and report a study."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

LANGUAGES = ("en", "sv")
_UNIT = re.compile(r"\s*[\[(].*")


@dataclass(frozen=True)
class Choices:
    """The first four are the reading options of `fmeaflow.load`. None leaves a matter to the study."""

    sheet: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    occurrence_table: str | None = None
    encoding: str | None = None
    time: float | None = None
    language: str | None = None

    def with_settings(self, settings: Mapping[str, Any]) -> Self:
        """Raises `ValueError` for anything that the page would not send."""
        for name, value in settings.items():
            if not _is_valid(name, value):
                raise ValueError(f"{name} cannot be set to that.")
        return replace(self, **settings)

    def with_column(self, letter: str, role: str, unit: str, former_role: str, roles: Mapping[str, str]) -> Self:
        """The column's former role is left without a column, so that no other column takes it unasked."""
        if not re.fullmatch("[A-Z]{1,3}", letter) or not {role, former_role} <= {"", *roles}:
            raise ValueError("There is no such column or role.")
        # The command line may have given a role by its name, and with a unit.
        spellings = {_folded(text) for own in (role, former_role) if own for text in (own, roles[own])}
        columns = {
            key: column
            for key, column in self.columns.items()
            if _folded(key) not in spellings and column != f"{letter}:{letter}"
        }
        if former_role and former_role != role:
            columns[former_role] = "none"
        if role:
            columns[f"{role} [{unit}]" if unit else role] = f"{letter}:{letter}"
        return replace(self, columns=columns)


def _folded(role: str) -> str:
    return re.sub(r"[\s_]", "", _UNIT.sub("", role)).casefold()


def _is_valid(name: str, value: object) -> bool:
    if name == "sheet":
        return isinstance(value, list) and all(isinstance(own, str) for own in value)
    if name == "time":
        return value is None or (isinstance(value, int | float) and 0 < value < math.inf)
    if name == "language":
        return value is None or value in LANGUAGES
    return name in ("occurrence_table", "encoding") and isinstance(value, str | None)
