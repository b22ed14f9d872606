"""All trees of one stage, with what each monitor put into them."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from fmeaflow.model.law import Exponential, Fixed, Law, Onset
from fmeaflow.model.portion import Portion
from fmeaflow.model.tree import Event, FaultTree, Gate, Node, Part, Role, side_constraints
from fmeaflow.synthesis.plan import PlannedInteraction


@dataclass
class StageTrees:
    """All trees of one stage.

    A gate's ID always names the whole event, with its monitors and its diagnosis tree. A leaf keeps its ID,
    so that cut sets show it, and `whole` names the gate that stands in its place.
    """

    nodes: dict[str, Node]
    has_harms: bool = False
    whole: dict[str, str] = field(default_factory=dict)
    diagnosis_roots: dict[str, str] = field(default_factory=dict)
    misses: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    false_alarms: dict[str, str] = field(default_factory=dict)
    rescalable: dict[str, str] = field(default_factory=dict)
    residual_events: Mapping[str, Mapping[Role, list[str]]] = field(default_factory=dict)
    interactions: Mapping[str, PlannedInteraction] = field(default_factory=dict)
    copies: set[str] = field(default_factory=set)
    """Gates that show the original beside its monitored form."""
    portions: dict[str, Portion] = field(default_factory=dict)
    """The events, other than misses, whose figure follows from the coverage of monitors."""
    missed: dict[str, float] = field(default_factory=dict)
    """The missed detection of each monitor that has one."""
    blinding: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The inputs of a gate that only blind a monitor there."""
    _trees: dict[str, FaultTree] = field(default_factory=dict, init=False)

    @cached_property
    def side_constraints(self) -> list[Gate]:
        gates = [gate for gate in side_constraints(self.nodes.values()) if gate.id not in self.copies]
        return gates if self.has_harms else [gate for gate in gates if not self._is_harm(gate)]

    def _is_harm(self, constraint: Gate) -> bool:
        """Whether a constraint of the diagnosis tree reaches into the original."""
        parts = {self.nodes[key].part for key in constraint.inputs}
        return constraint.part is Part.DIAGNOSIS and parts != {Part.DIAGNOSIS}

    @cached_property
    def portions_of(self) -> dict[str, list[str]]:
        """The portions that each monitor bears on."""
        portions = defaultdict(list)
        for key, portion in self.portions.items():
            for monitor in portion.monitors:
                portions[monitor].append(key)
        return portions

    def events_of(self, failures: Collection[str]) -> list[str]:
        """The events that stand for some failures: themselves, and their shares."""
        if not failures:
            return []
        shares = (self.nodes[key] for key in self.portions)
        return [*failures, *(share.id for share in shares if isinstance(share, Event) and share.failure_id in failures)]

    def add(self, node: Node) -> str:
        self.nodes[node.id] = node
        return node.id

    def tree(self, event: str) -> FaultTree:
        """Cut out an event's tree, once. Ask only when the stage is built."""
        if event not in self._trees:
            tree = FaultTree.under(self.whole.get(event, event), self.nodes, self.side_constraints)
            self._trees[event] = self.in_order_of_failure(tree)
        return self._trees[event]

    def in_order_of_failure(self, tree: FaultTree) -> FaultTree:
        """The tree in which a fault that only blinds monitors must come first, and so is never the last failure."""
        if self.blinding.keys().isdisjoint(tree.nodes) or tree.is_dynamic:
            return tree
        causes = {tree.top}
        for gate in reversed(tree.gates):
            if gate.id in causes:
                causes.update(key for key in gate.inputs if key not in self.blinding.get(gate.id, ()))
        laws = {
            event.id: replace(event.law, onset=Onset.NEVER, lies=True)
            for event in tree.events
            if event.id not in causes and isinstance(event.law, Exponential)
        }
        return tree.with_laws(laws)

    def laws_if_silent(self, monitor: str, tree: FaultTree, roles: Collection[Role] = tuple(Role)) -> dict[str, Law]:
        """The laws that a tree's events of some roles would have, if a monitor detected nothing."""
        laws: dict[str, Law] = {}
        if Role.MISS in roles:
            laws = dict.fromkeys(self.misses[monitor], Fixed(1.0))
        missed = self.missed | {monitor: 1.0}
        for key in self.portions_of[monitor]:
            if isinstance(event := tree.nodes.get(key), Event) and event.law and event.role in roles:
                portion = self.portions[key]
                laws[key] = with_figure(event.law, portion.whole * portion.share(missed))
        return laws


def with_figure(law: Law, figure: float) -> Law:
    """The law with another rate, or else a probability."""
    return replace(law, rate_per_hour=figure) if isinstance(law, Exponential) else Fixed(figure)
