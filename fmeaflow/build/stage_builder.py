"""The trees of one stage: the original with its monitors, and with their harms if the stage has them."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from fmeaflow.build.alarms import Alarms
from fmeaflow.build.plan import Plan, PlannedMonitor
from fmeaflow.build.residual import PlannedInteraction, Residuals
from fmeaflow.fmea.rates import law_of
from fmeaflow.model.law import Exponential, Fixed, Law
from fmeaflow.model.quantity import Measure
from fmeaflow.model.tree import (
    CONSTRAINTS,
    DEPENDENCIES,
    SPARE_GATES,
    Event,
    EventKind,
    FaultTree,
    Gate,
    GateKind,
    Node,
    Part,
    acting_aside,
    bottom_up,
)


@dataclass
class StageTrees:
    """All trees of one stage.

    A gate's ID always names the whole event, with its monitors and its diagnosis tree. A leaf keeps its ID,
    so that cut sets show it, and `whole` names the gate that stands in its place.
    """

    nodes: dict[str, Node]
    whole: dict[str, str] = field(default_factory=dict)
    diagnosis_roots: dict[str, str] = field(default_factory=dict)
    misses: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    false_alarms: dict[str, str] = field(default_factory=dict)
    rescalable: dict[str, str] = field(default_factory=dict)
    residual_events: Mapping[str, Mapping[str, list[str]]] = field(default_factory=dict)
    interactions: Mapping[str, PlannedInteraction] = field(default_factory=dict)
    copies: set[str] = field(default_factory=set)
    """Gates that show the original beside its monitored form."""

    @cached_property
    def acting_aside(self) -> list[Gate]:
        return [gate for gate in acting_aside(self.nodes.values()) if gate.id not in self.copies]

    def tree(self, event: str) -> FaultTree:
        return FaultTree.under(self.whole.get(event, event), self.nodes, self.acting_aside)


class StageBuilder:
    def __init__(
        self,
        plan: Plan,
        source: dict[str, Node],
        name: Callable[[str], str],
        with_harms: bool,
        probe: bool,
        approximate: bool,
    ) -> None:
        self.plan, self.source, self.name, self.with_harms, self.probe = plan, source, name, with_harms, probe
        self.stage = StageTrees(dict(source))
        self.unmonitored: dict[str, str] = {}
        self.watchers: dict[str, list[PlannedMonitor]] = defaultdict(list)
        self.switchers: dict[str, list[tuple[PlannedMonitor, int]]] = defaultdict(list)
        self.alarms = Alarms(self.stage.nodes, name, approximate)
        self.residuals = Residuals(self.stage.nodes, name)
        self.splitters = {
            key: planned for planned in plan.monitors if planned.monitor.mitigation for key in planned.watches
        }
        self.stage.residual_events, self.stage.interactions = self.residuals.events, self.residuals.interactions
        for planned in plan.monitors:
            for event in () if planned.switches or planned.monitor.mitigation else planned.watches:
                self.watchers[event].append(planned)
            for index, switch in enumerate(planned.switches):
                self.switchers[switch.replaces].append((planned, index))

    def build(self) -> StageTrees:
        for key, planned in self.splitters.items():
            if isinstance(fault := self.source[key], Event):
                self.unmonitored[key] = self.residuals.split(planned.monitor, fault, self._false_alarm_rate(planned))
        links = self._links() if self.with_harms else {}
        ordered = bottom_up(self.source, self.source)
        self._keep_unmonitored_gates(ordered, {*self.watchers, *self.switchers, *self.splitters, *links})
        for planned in self.plan.monitors:
            if planned.switches:
                watched = [self.unmonitored.get(key, key) for key in planned.watches]
                missed = self._failure_to_detect(planned, "")
                self.alarms.add_alarm(planned.monitor, watched, missed, self._false_alarm(planned)[0])
        for node in ordered:
            if node.part is Part.DIAGNOSIS:
                self._restate(node, self._as_diagnosis_sees, [])
        for node in ordered:
            if node.part is not Part.DIAGNOSIS:
                harms = [self._as_diagnosis_sees(key) for key in links.get(node.id, [])]
                self._restate(node, lambda key: self.stage.whole.get(key, key), harms)
        return self.stage

    def _add(self, node: Node) -> str:
        self.stage.nodes[node.id] = node
        return node.id

    def _as_diagnosis_sees(self, key: str) -> str:
        """The diagnosis system suffers from an event of the original whether or not that is detected."""
        is_own = self.stage.nodes[key].part is Part.DIAGNOSIS
        return (self.stage.whole if is_own else self.unmonitored).get(key, key)

    def _keep_unmonitored_gates(self, ordered: list[Node], changed: set[str]) -> None:
        for node in ordered:
            if isinstance(node, Gate) and (node.id in changed or not changed.isdisjoint(node.inputs)):
                # A second gate would claim the same spares, and with nothing changed below none is needed.
                is_itself = node.kind in SPARE_GATES and changed.isdisjoint(node.inputs)
                changed.add(node.id)
                inputs = tuple(self.unmonitored.get(key, key) for key in node.inputs)
                own_id = self.name(f"{node.id} {'original' if is_itself else 'unmonitored'}")
                self.unmonitored[node.id] = self._add(replace(node, id=own_id, inputs=inputs))
                if not is_itself:
                    self.stage.copies.add(own_id)

    def _restate(self, node: Node, input_for: Callable[[str], str], harms: list[str]) -> None:
        """Wraps an event in layers: its switches and its monitors, and outermost the link to the diagnosis tree."""
        if isinstance(node, Gate) and node.kind in CONSTRAINTS:
            # What can fail, and in which order, does not depend on what is detected. What spreads does.
            inputs = [self.unmonitored.get(key, key) for key in node.inputs]
            inputs[:1] = [input_for(node.inputs[0])] if node.kind in DEPENDENCIES else inputs[:1]
            self._add(replace(node, inputs=tuple(inputs)))
            return
        switches = [partial(self._switched, *own) for own in self.switchers.get(node.id, [])]
        watchers = [self._watched] if node.id in self.watchers else []
        is_gate = isinstance(node, Gate)
        # The monitor of a gate sees all that causes it. That of a part does not see the part's stand-in.
        layers: list[Callable[[Node, str], Gate]] = [*switches, *watchers] if is_gate else [*watchers, *switches]
        if node.id in self.splitters:
            layers.insert(0, self._mitigated)
        if harms:
            layers.append(partial(self._linked, harms))
        current = node.id
        if isinstance(node, Gate) and node.id in self.unmonitored:
            own_id = self.name(f"{node.id} original") if layers else node.id
            current = self._add(replace(node, id=own_id, inputs=tuple(map(input_for, node.inputs))))
        for layer in layers:
            self.alarms.stands_for[current] = node.id
            gate = layer(node, current)
            current = self._add(replace(gate, id=node.id if is_gate and layer is layers[-1] else self.name(gate.id)))
            if layer == self._watched and all(isinstance(self.stage.nodes[key], Event) for key in gate.inputs):
                self.stage.rescalable[current] = node.id
        if current != node.id:
            self.stage.whole[node.id] = current
            self.alarms.stands_for[current] = node.id

    def _mitigated(self, node: Node, _current: str) -> Gate:
        planned = self.splitters[node.id]
        return self.residuals.unmitigated(planned.monitor, node, self._needs(planned))

    def _false_alarm_rate(self, planned: PlannedMonitor) -> float | None:
        alarm = planned.monitor.false_alarm
        return alarm.given.value if alarm and self.with_harms else None

    def _needs(self, planned: PlannedMonitor) -> list[str]:
        needs = [key for key in planned.needs if self.with_harms or self.source[key].part is not Part.DIAGNOSIS]
        return [self.unmonitored.get(key, key) for key in needs]

    def _watched(self, node: Node, current: str) -> Gate:
        failures = [self._failure_to_detect(planned, node.id) for planned in self.watchers[node.id]]
        self.alarms.sealed.update(failures)
        label = f"{node.label or node.id}, undetected"
        return Gate(
            f"{node.id} undetected", GateKind.AND, (current, *failures), label, 0, Part.MONITOR, node.place, parts=1
        )

    def _switched(self, planned: PlannedMonitor, index: int, node: Node, current: str) -> Gate:
        switch = planned.switches[index]
        switch = switch._replace(to=tuple(self.unmonitored.get(key, key) for key in switch.to))
        tag = planned.monitor.id + (f".{index + 1}" if planned.switches[1:] else "")
        gate = self.alarms.insert(planned.monitor, switch, tag, current, planned.watches)
        label = node.label if isinstance(node, Gate) else f"{node.label or node.id}, or what stands in for it"
        return replace(gate, id=f"{node.id} with {tag}", label=label)

    def _linked(self, harms: list[str], node: Node, current: str) -> Gate:
        root = self._diagnosis_root(node, harms)
        self.alarms.sealed.add(root)
        return Gate(f"{node.id} linked", GateKind.OR, (current, root), node.label, place=node.place)

    def _failure_to_detect(self, planned: PlannedMonitor, event: str) -> str:
        monitor = planned.monitor
        title = monitor.name or monitor.id
        law = Fixed(monitor.missed.value) if monitor.missed else None
        miss = Event(
            self.name(f"{monitor.id} misses {event}".strip()),
            f"Missed by {title}",
            law,
            part=Part.MONITOR,
            place=monitor.place,
            datum=f"Misses of {monitor.id}",
        )
        self.stage.misses[monitor.id].append(self._add(miss))
        needs = self._needs(planned)
        if not needs:
            return miss.id
        own_id = self.name(f"{monitor.id} fails on {event}" if event else f"{monitor.id} fails")
        label = f"{title} misses it or is blind"
        return self._add(
            Gate(own_id, GateKind.OR, (miss.id, *needs), label, part=Part.MONITOR, place=monitor.place, parts=1)
        )

    def _diagnosis_root(self, node: Node, harms: list[str]) -> str:
        if len(harms) == 1 and harms[0] in {row.id for row in self.plan.study.diagnosis_gates}:
            root = harms[0]
        else:
            label = f"The diagnosis system causes: {node.label or node.id}"
            root = self._add(
                Gate(self.name(f"{node.id} diagnosis"), GateKind.OR, tuple(harms), label, part=Part.DIAGNOSIS)
            )
        self.stage.diagnosis_roots[node.id] = root
        return root

    def _links(self) -> dict[str, list[str]]:
        """For each event, its diagnosis faults and false alarms. Those of one monitor stand together."""
        links = defaultdict(list, {event: list(faults) for event, faults in self.plan.links.items()})
        watched_diagnosis = {key for key in self.watchers if self.source[key].part is Part.DIAGNOSIS}
        for planned in self.plan.monitors:
            alarms, alarms_into = self._harmful_alarms(planned)
            for event in alarms_into if alarms else ():
                links[event] += alarms
            own = {*planned.faults, *alarms} - watched_diagnosis
            for event, harms in links.items():
                mine = [harm for harm in harms if harm in own]
                if len(mine) > 1 and len(self.plan.monitors) > 1:
                    monitor = planned.monitor
                    label = f"Faults and false alarms of {monitor.name or monitor.id}"
                    group = Gate(
                        self.name(f"{monitor.id} causes {event}"), GateKind.OR, tuple(mine), label, part=Part.DIAGNOSIS
                    )
                    harms[:] = [*(harm for harm in harms if harm not in own), self._add(group)]
        return links

    def _harmful_alarms(self, planned: PlannedMonitor) -> tuple[list[str], list[str]]:
        """What its alarms cause, and the events that this leads to."""
        monitor = planned.monitor
        if monitor.mitigation:
            harms = [key for fault in planned.watches for key in self.residuals.over_mitigated(monitor, fault)]
            own = [each for each in self.plan.interactions if each.sides[0][0] == monitor.id]
            return [
                *harms,
                *(key for each in own for key in self.residuals.interaction(each, monitor)),
            ], planned.alarms_into
        alarm, alarms_into = ("", []) if planned.switches else self._false_alarm(planned)
        return [alarm] if alarm else [], alarms_into

    def _false_alarm(self, planned: PlannedMonitor) -> tuple[str, list[str]]:
        monitor = planned.monitor
        law: Law | None = law_of(monitor.false_alarm)
        alarms_into = planned.alarms_into
        if not self.with_harms or (law is None and not self.probe):
            return "", []
        if law is None:
            is_rate = self.plan.study.settings.measure is Measure.FREQUENCY and not planned.switches
            law = Exponential(0.0) if is_rate else Fixed(0.0)
            alarms_into = alarms_into if monitor.top_event else self.plan.tops
        title = monitor.name or monitor.id

        def add_event(suffix: str, label: str, event_law: Law, kind: EventKind) -> str:
            return self._add(
                Event(self.name(f"{monitor.id} {suffix}"), label, event_law, kind, Part.DIAGNOSIS, monitor.place)
            )

        alarm = self.stage.false_alarms[monitor.id] = add_event(
            "false alarm", f"False alarm of {title}", law, EventKind.BASIC
        )
        if monitor.false_alarm_harm and monitor.false_alarm_harm.value != 1:
            harm = add_event(
                "harm", "The false alarm does harm", Fixed(monitor.false_alarm_harm.value), EventKind.CONDITION
            )
            label = f"Harmful false alarm of {title}"
            own_id = self.name(f"{monitor.id} harmful alarm")
            alarm = self._add(
                Gate(own_id, GateKind.AND, (alarm, harm), label, part=Part.DIAGNOSIS, place=monitor.place)
            )
        return alarm, alarms_into
