"""Fault trees: gates over events."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from enum import StrEnum

from fmeaflow.model.law import Law
from fmeaflow.model.place import NOWHERE, Place
from fmeaflow.model.records import record


class GateKind(StrEnum):
    AND = "AND"
    OR = "OR"
    VOTE = "VOTE"
    NOT = "NOT"
    XOR = "XOR"
    NAND = "NAND"
    NOR = "NOR"
    INHIBIT = "INHIBIT"
    PAND = "PAND"
    POR = "POR"
    SEQ = "SEQ"
    MUTEX = "MUTEX"
    FDEP = "FDEP"
    PDEP = "PDEP"
    CSP = "CSP"
    WSP = "WSP"
    HSP = "HSP"


NEGATING_GATES = frozenset({GateKind.NOT, GateKind.XOR, GateKind.NAND, GateKind.NOR})
SPARE_GATES = frozenset({GateKind.CSP, GateKind.WSP, GateKind.HSP})
PRIORITY_GATES = frozenset({GateKind.PAND, GateKind.POR})
DEPENDENCIES = frozenset({GateKind.FDEP, GateKind.PDEP})
RESTRICTIONS = frozenset({GateKind.SEQ, GateKind.MUTEX})
# These act on their inputs, and have no output.
CONSTRAINTS = DEPENDENCIES | RESTRICTIONS
DYNAMIC_GATES = SPARE_GATES | PRIORITY_GATES | CONSTRAINTS
_SIDE_CONSTRAINTS = SPARE_GATES | CONSTRAINTS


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


class Role(StrEnum):
    """What an event stands for. Every role but the first is that of a generated event."""

    STATED = "stated"
    COMMON_CAUSE = "common cause"
    SAFE_SHARE = "safe share"
    NO_CAUSE = "no cause"
    UNDETECTED = "undetected"
    DETECTABLE = "detectable"
    DOWNTIME = "downtime"
    TRIP = "trip"
    MISS = "miss"
    DETECTION = "detection"
    FALSE_ALARM = "false alarm"
    HARM = "harm"
    TRUE_POSITIVE = "TP"
    FALSE_NEGATIVE = "FN"
    FALSE_POSITIVE = "FP"
    MITIGATION = "mitigation"
    OVER_MITIGATION = "over-mitigation"
    INTERACTION = "interaction"


_SHARES_OF_A_FAILURE = frozenset({Role.UNDETECTED, Role.DETECTABLE, Role.DOWNTIME, Role.FALSE_NEGATIVE})


@record
class Event:
    """A leaf. Without a law it has no quantity; a house event's law is a fixed 0 or 1.

    Events with the same `datum` rest on one figure of the input, and are uncertain together.
    `dormancy` is how fast it ages while it waits as a spare, where 1 is as fast as in use.
    `origin` is the ID of the event, monitor or common cause that a generated event comes from.
    """

    id: str
    label: str = ""
    law: Law | None = None
    kind: EventKind = EventKind.BASIC
    part: Part = Part.ORIGINAL
    place: Place = NOWHERE
    error_factor: float | None = None
    datum: str = ""
    dormancy: float | None = None
    role: Role = Role.STATED
    origin: str = ""
    is_generic: bool = False
    """Whether its figure comes from a handbook."""
    gamma_shape: float | None = None
    """If given, its uncertainty is a gamma distribution of this shape, which the error factor only sums up."""

    @property
    def failure_id(self) -> str:
        """The ID of the failure of which this is a share, or else its own."""
        return self.origin if self.role in _SHARES_OF_A_FAILURE else self.id


@record
class Gate:
    """An intermediate event. VOTE needs `k` of its inputs, and XOR exactly one. PDEP has a `probability`.

    A generated gate may have only its first `activating_inputs` as its own. It merely reads the rest, which wakes
    no spare.
    """

    id: str
    kind: GateKind
    inputs: tuple[str, ...]
    label: str = ""
    k: int = 0
    part: Part = Part.ORIGINAL
    place: Place = NOWHERE
    probability: float = 1.0
    activating_inputs: int | None = None

    @property
    def acts_as_or(self) -> bool:
        """Whether each input sets the gate off on its own."""
        is_lone_and = self.kind is GateKind.AND and len(self.inputs) == 1
        return self.kind is GateKind.OR or (self.kind is GateKind.VOTE and self.k == 1) or is_lone_and

    @property
    def parts(self) -> int | None:
        """The released name of `activating_inputs`."""
        return self.activating_inputs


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


def side_constraints(nodes: Iterable[Node]) -> list[Gate]:
    """The gates that can bear on a tree without being under its top event."""
    return [node for node in nodes if isinstance(node, Gate) and node.kind in _SIDE_CONSTRAINTS]


def _affected_by(gate: Gate, nodes: Mapping[str, Node]) -> set[str]:
    return {node.id for node in bottom_up(nodes, gate.inputs if gate.kind in RESTRICTIONS else gate.inputs[1:])}


@record
class FaultTree:
    """One top event and all that bears on it. `nodes` lists each node after its inputs.

    `beside` names the gates that are not under the top event, but constrain its events or share its spares.
    """

    top: str
    nodes: Mapping[str, Node]
    beside: tuple[str, ...] = ()

    @classmethod
    def under(cls, top: str, nodes: Mapping[str, Node], candidates: Iterable[Gate] = ()) -> "FaultTree":
        """Cut one event's tree out of a model, whose constraints and spare gates are the `candidates`."""
        held = {node.id: node for node in bottom_up(nodes, [top])}
        affected = {gate.id: _affected_by(gate, nodes) for gate in candidates}
        beside: list[str] = []
        while acting := [key for key, under in affected.items() if key not in held and not under.isdisjoint(held)]:
            beside += acting
            held.update((node.id, node) for node in bottom_up(nodes, acting))
        return cls(top, held, tuple(beside))

    def with_laws(self, laws: Mapping[str, Law]) -> "FaultTree":
        changed = {key: replace(node, law=laws[key]) for key in laws if isinstance(node := self.nodes.get(key), Event)}
        return replace(self, nodes={**self.nodes, **changed})

    @property
    def is_dynamic(self) -> bool:
        return any(gate.kind in DYNAMIC_GATES for gate in self.gates)

    @property
    def events(self) -> list[Event]:
        return [node for node in self.nodes.values() if isinstance(node, Event)]

    @property
    def gates(self) -> list[Gate]:
        return [node for node in self.nodes.values() if isinstance(node, Gate)]

    @property
    def has_negation(self) -> bool:
        return any(gate.kind in NEGATING_GATES for gate in self.gates)
