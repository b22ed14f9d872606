"""Fault trees: gates over events."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum

from fmeaflow.model.law import Law
from fmeaflow.model.place import NOWHERE, Place


class GateKind(StrEnum):
    AND = "AND"
    OR = "OR"
    VOTE = "VOTE"
    NOT = "NOT"
    XOR = "XOR"
    NAND = "NAND"
    NOR = "NOR"
    INHIBIT = "INHIBIT"


NEGATING_GATES = frozenset({GateKind.NOT, GateKind.XOR, GateKind.NAND, GateKind.NOR})


class EventKind(StrEnum):
    BASIC = "basic"
    UNDEVELOPED = "undeveloped"
    HOUSE = "house"
    CONDITION = "condition"


class Part(StrEnum):
    """Which part of the study a node belongs to."""

    ORIGINAL = "original"
    MONITOR = "monitor"
    DIAGNOSIS = "diagnosis"
    ALARM = "alarm"
    DEACTIVATED = "alarm-deactivated"
    ACTIVATED = "alarm-activated"


@dataclass(frozen=True, slots=True)
class Event:
    """A leaf. Without a law it has no quantity; a house event's law is a fixed 0 or 1.

    Events with the same `datum` rest on one figure of the input, and are uncertain together.
    """

    id: str
    label: str = ""
    law: Law | None = None
    kind: EventKind = EventKind.BASIC
    part: Part = Part.ORIGINAL
    place: Place = NOWHERE
    error_factor: float | None = None
    datum: str = ""


@dataclass(frozen=True, slots=True)
class Gate:
    """An intermediate event. VOTE needs `k` of its inputs, and XOR exactly one."""

    id: str
    kind: GateKind
    inputs: tuple[str, ...]
    label: str = ""
    k: int = 0
    part: Part = Part.ORIGINAL
    place: Place = NOWHERE


Node = Gate | Event


def bottom_up(nodes: Mapping[str, Node], roots: Iterable[str]) -> list[Node]:
    """Every node under the roots, once, each after its inputs."""
    ordered: list[Node] = []
    seen: set[str] = set()
    pending = [(root, False) for root in roots][::-1]
    while pending:
        node_id, inputs_done = pending.pop()
        if inputs_done:
            ordered.append(nodes[node_id])
        elif node_id not in seen:
            seen.add(node_id)
            node = nodes[node_id]
            if isinstance(node, Gate):
                pending.append((node_id, True))
                pending.extend((child, False) for child in reversed(node.inputs))
            else:
                ordered.append(node)
    return ordered


@dataclass(frozen=True)
class FaultTree:
    """One top event and all that is under it. `nodes` lists each node after its inputs."""

    top: str
    nodes: Mapping[str, Node]

    @classmethod
    def under(cls, top: str, nodes: Mapping[str, Node]) -> "FaultTree":
        return cls(top, {node.id: node for node in bottom_up(nodes, [top])})

    @property
    def events(self) -> list[Event]:
        return [node for node in self.nodes.values() if isinstance(node, Event)]

    @property
    def gates(self) -> list[Gate]:
        return [node for node in self.nodes.values() if isinstance(node, Gate)]

    @property
    def has_negation(self) -> bool:
        return any(gate.kind in NEGATING_GATES for gate in self.gates)
