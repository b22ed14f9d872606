"""The OR gates over rows of the FMEA: by effect, subsystem, item and failure mode."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from fmeaflow.model.study import FmeaRow
from fmeaflow.model.tree import Gate, GateKind, Node
from fmeaflow.synthesis.names import Names


class _Level(NamedTuple):
    """Rows with the same `text` share a gate, whose ID starts with `prefix`."""

    prefix: str
    text: Callable[[FmeaRow], str]


_EFFECT = _Level("Effect", lambda row: row.effect)
_BELOW_EFFECT = (
    _Level("Subsystem", lambda row: row.subsystem),
    _Level("Item", lambda row: row.component),
    _Level("Mode", lambda row: row.label_without_cause if row.failure_mode else ""),
)


class Grouping:
    """Adds gates over rows. It makes none that would have one input."""

    def __init__(self, nodes: dict[str, Node], names: Names) -> None:
        self._nodes, self._names = nodes, names
        self._counts: Counter[str] = Counter()

    def branches(self, rows: Sequence[FmeaRow]) -> list[str]:
        """The inputs of one OR gate that holds all the rows."""
        return self._branches(rows, (_EFFECT, *_BELOW_EFFECT))

    def effect_over(self, inputs: Sequence[str], label: str) -> str:
        """The node that stands for an effect with these causes."""
        return self._gate(_EFFECT, inputs, label) if len(inputs) > 1 else inputs[0]

    def _branches(self, rows: Sequence[FmeaRow], levels: Sequence[_Level]) -> list[str]:
        if len(rows) < 2 or not levels:
            return [row.id for row in rows]
        level, *below = levels
        groups = grouped(rows, level.text)
        branches = []
        for group in groups.values():
            inputs = self._branches(group, below)
            label = level.text(group[0])
            has_gate = label and len(inputs) > 1 and len(groups) > 1
            branches += [self._gate(level, inputs, label)] if has_gate else inputs
        return branches

    def _gate(self, level: _Level, inputs: Sequence[str], label: str) -> str:
        self._counts[level.prefix] += 1
        key = self._names.fresh(f"{level.prefix} {self._counts[level.prefix]}")
        self._nodes[key] = Gate(key, GateKind.OR, tuple(inputs), label)
        return key


def grouped(rows: Iterable[FmeaRow], text: Callable[[FmeaRow], str]) -> dict[str, list[FmeaRow]]:
    """Group rows by a text of theirs, folded."""
    groups: dict[str, list[FmeaRow]] = defaultdict(list)
    for row in rows:
        groups[text(row).casefold()].append(row)
    return groups
