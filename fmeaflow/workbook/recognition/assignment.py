"""The roles given to a table's columns so far, with the doubts about them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from fmeaflow.workbook.recognition.evidence import Evidence
from fmeaflow.workbook.table import Column


class Doubt(NamedTuple):
    """A reading that the user should confirm. `rival` is another column that could have the role."""

    role: str
    reason: str = ""
    rival: int = 0


@dataclass
class Assignment:
    """`settled` holds the roles that the user has given a column, or denied one."""

    evidence: dict[int, Evidence]
    columns: dict[str, Column] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)
    settled: set[str] = field(default_factory=set)
    set_aside: dict[int, str] = field(default_factory=dict)
    duplicates: list[tuple[str, int, int]] = field(default_factory=list)

    def give(self, role: str, column: Evidence, basis: str = "header", unit: str = "") -> None:
        self.columns[role] = Column(column.number, column.label.text, unit, basis)

    def withdraw(self, role: str, reason: str) -> None:
        if role in self.columns and role not in self.settled:
            self.set_aside[self.columns.pop(role).number] = reason

    def is_open(self, role: str) -> bool:
        return role not in self.columns and role not in self.settled

    def of(self, role: str) -> Evidence | None:
        return self.evidence[self.columns[role].number] if role in self.columns else None

    def has_values(self, role: str) -> bool:
        return bool((column := self.of(role)) and column.filled)

    def free(self) -> list[Evidence]:
        taken = {column.number for column in self.columns.values()} | self.set_aside.keys()
        return [column for number, column in self.evidence.items() if number not in taken]

    def give_best(self, role: str, scored: Iterable[tuple[float, Evidence]], basis: str = "header") -> Evidence | None:
        """The leftmost of the best columns gets the role. One that is as good, and differs, is named as its rival."""
        ranked = sorted((pair for pair in scored if pair[0] > 0), key=lambda pair: (-pair[0], pair[1].number))
        if not ranked or not self.is_open(role):
            return None
        score, best = ranked[0]
        self.give(role, best, basis)
        if rivals := [c for own, c in ranked[1:] if own > score - 1e-6 and c.filled and c.cells != best.cells]:
            self.doubts.append(Doubt(role, rival=rivals[0].number))
        return best
