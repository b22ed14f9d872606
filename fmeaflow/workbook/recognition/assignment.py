"""The roles given to a table's columns so far, with the doubts about them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from fmeaflow.model.text import NO_TEXT, Text, msg
from fmeaflow.workbook.recognition.evidence import Evidence
from fmeaflow.workbook.table import Column

BY_HEADER = msg("header")
# The JSON documents and the browser's page know the user's choice by this value, so it is never translated.
BY_USER = Text("--column", {})
_BY_VALUES = msg("its values")
_SCORE_TOLERANCE = 1e-6


class Doubt(NamedTuple):
    """A reading that the user should confirm. `rival` is another column that could have the role."""

    role: str
    reason: Text = NO_TEXT
    rival: int = 0


class Duplicate(NamedTuple):
    """Two columns whose headers name the same role."""

    role: str
    first: int
    second: int


@dataclass
class Assignment:
    """The state that the rules of recognition share. Columns are known by their 1-based numbers."""

    evidence: dict[int, Evidence]
    columns: dict[str, Column] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)
    settled: set[str] = field(default_factory=set)
    """The roles that the user has given a column, or denied one."""
    set_aside: dict[int, Text] = field(default_factory=dict)
    """The columns that get no role, each with the reason."""
    not_applied: dict[int, str] = field(default_factory=dict)
    """Those of `set_aside` that would count a rate twice, each with its role. The user gets a note on each."""
    duplicates: list[Duplicate] = field(default_factory=list)

    def give(self, role: str, column: Evidence, basis: Text = BY_HEADER, unit: str = "") -> None:
        """Give a role to a column. `basis` tells the user why."""
        self.columns[role] = Column(column.number, column.label.text, unit, basis)

    def give_by_values(self, role: str, column: Evidence) -> None:
        """Give a role that no header names to a column whose values fit it."""
        self.columns[role] = Column(column.number, column.label.text, basis=_BY_VALUES, is_by_values=True)

    def withdraw(self, role: str, reason: Text, *, with_note: bool = True) -> None:
        """Take a role from its column and set the column aside, unless the user chose it."""
        if role in self.columns and role not in self.settled:
            number = self.columns.pop(role).number
            self.set_aside[number] = reason
            if with_note:
                self.not_applied[number] = role

    def is_open(self, role: str) -> bool:
        """Whether the role can still be given to a column."""
        return role not in self.columns and role not in self.settled

    def column_of(self, role: str) -> Evidence | None:
        return self.evidence[self.columns[role].number] if role in self.columns else None

    def has_values(self, role: str) -> bool:
        """Whether the role has a column with something in it."""
        column = self.column_of(role)
        return column is not None and bool(column.filled)

    def free_columns(self) -> list[Evidence]:
        """The columns that have no role and are not set aside."""
        taken = {column.number for column in self.columns.values()} | self.set_aside.keys()
        return [column for number, column in self.evidence.items() if number not in taken]

    def give_best(self, role: str, scores: Iterable[tuple[float, Evidence]]) -> Evidence | None:
        """Give an open role to the column with the best positive score, and return that column.

        In a tie the leftmost wins, and the next one with other values is named as its rival.
        """
        ranked = sorted((pair for pair in scores if pair[0] > 0), key=lambda pair: (-pair[0], pair[1].number))
        if not ranked or not self.is_open(role):
            return None
        best_score, best = ranked[0]
        self.give(role, best)
        for score, column in ranked[1:]:
            if score > best_score - _SCORE_TOLERANCE and column.filled and column.cells != best.cells:
                self.doubts.append(Doubt(role, rival=column.number))
                break
        return best
