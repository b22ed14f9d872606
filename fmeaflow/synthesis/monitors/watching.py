"""Which monitors see each failure. A monitor on an OR gate sees the failures under it one by one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from fmeaflow.model.law import Exponential
from fmeaflow.model.portion import Detector
from fmeaflow.model.study import Coverage, Mitigation
from fmeaflow.model.tree import DYNAMIC_GATES, Event, Gate, Node, Part, bottom_up
from fmeaflow.synthesis.plan import Plan, PlannedMonitor

Watchers = tuple[str, ...]


class Watching:
    """The coverage monitors of a stage, by the nodes that they see.

    `direct` gives the monitors that name a node, and `seen_by` all that see it. `split` holds the events whose rate is
    shared out between detected and undetected; with `split_all`, that is every watched rate. A node in `opened` is such
    an event or a common cause, or leads to one through OR gates, so its monitors are put on its inputs. `inherited`
    lists the sets of monitors that come down to a node in that way.
    """

    def __init__(self, plan: Plan, nodes: Mapping[str, Node], ordered: Sequence[Node], split_all: bool = False) -> None:
        self._plan, self._nodes = plan, nodes
        self.monitors = {planned.monitor.id: planned for planned in plan.monitors}
        self._rank = {key: rank for rank, key in enumerate(self.monitors)}
        self.direct: dict[str, Watchers] = defaultdict(tuple)
        for planned in plan.monitors_of(Coverage):
            for key in planned.watches:
                self.direct[key] += (planned.monitor.id,)
        self.replaced = {switch.replaces for planned in plan.monitors for switch in planned.switches}
        gates = [node for node in reversed(ordered) if isinstance(node, Gate)]
        self.seen_by = self._seen_by(gates)
        self.split = self._split(gates, split_all)
        self.opened = self.split | {key for key in self.seen_by if key in plan.common_events}
        for gate in reversed(gates):
            if gate.id in self.seen_by and self.is_open(gate) and not self.opened.isdisjoint(gate.inputs):
                self.opened.add(gate.id)
        self.inherited = self._inherited(gates)
        self._over_members = self._watching_members_from_above()

    def joined(self, first: Watchers, second: Watchers) -> Watchers:
        return tuple(sorted({*first, *second}, key=self._rank.__getitem__)) if first and second else first or second

    def is_open(self, gate: Gate) -> bool:
        """Whether a monitor on the gate sees each input on its own."""
        # The diagnosis tree sees the original's events without their monitors.
        mixes_parts = gate.part is Part.DIAGNOSIS and any(
            self._nodes[key].part is not Part.DIAGNOSIS for key in gate.inputs
        )
        return gate.acts_as_or and not mixes_parts and gate.id not in self.replaced

    def detectors(self, key: str, watchers: Watchers, from_above: bool = False) -> tuple[Detector, ...]:
        """What detects a failure in a place that some monitors watch. A common cause needs all its members watched.

        `from_above` counts a member as watched if a gate above it is, of any kind.
        """
        members = self._plan.members_of(key)
        if len(members) < 2 or not watchers:
            return tuple(map(Detector.of, watchers))
        above = self._over_members if from_above else {}
        groups = tuple(dict.fromkeys(self._of_member(member) or above.get(member, ()) for member in members))
        if not all(groups):
            return ()
        return tuple(map(Detector.of, groups[0])) if len(groups) == 1 else (Detector(groups),)

    def planned(self, detector: Detector) -> list[PlannedMonitor]:
        return [self.monitors[key] for key in detector.monitors]

    def shared_causes_under(self, gate: str) -> list[str]:
        """The common causes that fail something under a gate, and something outside it too."""
        if not self._plan.common_events:
            return []
        under = {node.id: None for node in bottom_up(self._nodes, [gate])}
        return [key for key in under if any(member not in under for member in self._plan.members_of(key))]

    def _of_member(self, member: str) -> Watchers:
        """The monitors that see a member wherever it is watched."""
        direct = self.direct.get(member, ())
        if direct or not (places := self.inherited.get(member)):
            return direct
        return tuple(key for key in places[0] if all(key in place for place in places))

    def _seen_by(self, gates_from_top: Sequence[Gate]) -> dict[str, Watchers]:
        seen_by = dict(self.direct)
        for gate in gates_from_top:
            if gate.id in seen_by and self.is_open(gate):
                for key in gate.inputs:
                    seen_by[key] = self.joined(seen_by.get(key, ()), seen_by[gate.id])
        return seen_by

    def _split(self, gates: Sequence[Gate], split_all: bool) -> set[str]:
        """Failures under dynamic gates last for good, and a residual monitor splits its own."""
        timed = [gate.id for gate in gates if gate.kind in DYNAMIC_GATES]
        barred = {node.id for node in bottom_up(self._nodes, timed)}
        barred.update(key for planned in self._plan.monitors_of(Mitigation) for key in planned.watches)
        return {
            key
            for key in self.seen_by.keys() - barred
            if isinstance(event := self._nodes[key], Event)
            and isinstance(event.law, Exponential)
            and (split_all or self._plan.failure_of(key).is_split)
        }

    def _inherited(self, gates_from_top: Sequence[Gate]) -> dict[str, list[Watchers]]:
        inherited: dict[str, list[Watchers]] = defaultdict(list)
        for gate in gates_from_top:
            if gate.id in self.opened:
                direct = self.direct.get(gate.id, ())
                places = [self.joined(place, direct) for place in ((), *inherited.get(gate.id, ()))]
                for key in gate.inputs:
                    inherited[key] = [place for place in dict.fromkeys([*inherited[key], *places]) if place]
        return inherited

    def _watching_members_from_above(self) -> dict[str, Watchers]:
        """For each member of a common cause, the monitors on gates above it that do not see it on its own."""
        members = {member for event in self._plan.common_events.values() for member in event.members}
        over: dict[str, Watchers] = {}
        if not members:
            return over
        for key, watchers in self.seen_by.items():
            if isinstance(gate := self._nodes[key], Gate) and key not in self.opened and not self.is_open(gate):
                for node in bottom_up(self._nodes, [key]):
                    if node.id in members:
                        over.setdefault(node.id, watchers)
        return over
