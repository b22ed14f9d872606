"""A study with every reference resolved: the original tree, and what diagnosis adds to it."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from fmeaflow.build.names import Names, names_nothing
from fmeaflow.build.nodes import add_gates, check_original_is_separate, check_shape, declare_events
from fmeaflow.build.original import build_from_fmea, build_from_tree, check_rows_land, listed_inputs
from fmeaflow.build.switches import Switch, plan_switches, standby_ids
from fmeaflow.model.curve import Curve
from fmeaflow.model.finding import Findings, listing
from fmeaflow.model.place import Place, Reference
from fmeaflow.model.quantity import Measure
from fmeaflow.model.study import FmeaRow, GateRow, Monitor, Study
from fmeaflow.model.tree import Node, Part, bottom_up


@dataclass
class PlannedMonitor:
    monitor: Monitor
    watches: list[str]
    needs: list[str]
    alarms_into: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    switches: list[Switch] = field(default_factory=list)
    curve: Curve | None = None


@dataclass
class Plan:
    """`links` gives, for an event of the original, the diagnosis system's faults that are OR-ed in under it."""

    study: Study
    names: Names
    nodes: dict[str, Node]
    tops: list[str]
    monitors: list[PlannedMonitor] = field(default_factory=list)
    links: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))


def plan_study(study: Study, findings: Findings) -> Plan:
    """The plan can be built on only if this adds no error to the findings."""
    own = Findings()
    names = Names(own)
    nodes = declare_events(study, names)
    add_gates(study.gates, Part.ORIGINAL, nodes, names)
    standby = standby_ids(study, names)
    tops = [] if study.gates else build_from_fmea(study, nodes, names, standby, own)
    add_gates(study.diagnosis_gates, Part.DIAGNOSIS, nodes, names)
    if study.gates:
        roots = build_from_tree(study, nodes, names)
        tops = list(study.tops) or [root for root in roots if root not in standby] or roots
        in_use = {node.id for node in bottom_up(nodes, tops)} if standby else nodes.keys()
        check_original_is_separate([row for row in study.gates if row.id in in_use], nodes, own)
    if study.gates or study.diagnosis_gates:
        check_shape(nodes, own)

    plan = Plan(study, names, nodes, tops)
    original = {node.id for node in bottom_up(nodes, tops)}
    # An Events row that only the diagnosis tree uses is a fault of the diagnosis system.
    outside = {row.id for row in study.events} - original
    for node in bottom_up(nodes, [row.id for row in study.diagnosis_gates]):
        if node.id in outside:
            nodes[node.id] = replace(node, part=Part.DIAGNOSIS)
    for node in bottom_up(nodes, sorted(standby)):
        if node.id not in original and node.part is Part.ORIGINAL:
            nodes[node.id] = replace(node, part=Part.ACTIVATED)
    _Linker(plan, original, own).link()
    names.resolve_all([target.event for target in study.targets] + [claim.event for claim in study.claims])
    if not own.has_errors:
        _check_use(plan, own)
    if study.common_causes:
        _add_common_causes(plan, own)
    findings.extend(own)
    return plan


def _add_common_causes(plan: Plan, findings: Findings) -> None:
    """A common cause is a monitor's own fault if every member that it fails is."""
    from fmeaflow.build.common_cause import expand_groups

    made = expand_groups(plan.study.common_causes, plan.nodes, plan.names, findings)
    for planned in plan.monitors:
        planned.faults += [key for key, members in made.items() if set(members) <= set(planned.faults)]


class _Linker:
    """Works out which event each false alarm and each fault of the diagnosis system leads to."""

    def __init__(self, plan: Plan, original: set[str], findings: Findings) -> None:
        self.plan, self.original, self.findings = plan, original, findings
        self.monitor_names = Names(findings)
        self.monitors: dict[str, PlannedMonitor] = {}
        self.sharers: dict[str, list[str]] = defaultdict(list)
        for row in (*plan.study.fmea, *plan.study.diagnosis_fmea):
            if row.counted_in:
                self.sharers[row.counted_in].append(row.id)

    def link(self) -> None:
        study, nodes = self.plan.study, self.plan.nodes
        for monitor in study.monitors:
            self._plan_monitor(monitor)
        self.plan.monitors = list(self.monitors.values())
        needed = {need for planned in self.plan.monitors for need in planned.needs}
        listed = listed_inputs([row.id for row in study.diagnosis_gates], nodes)
        # A fault of what is switched in does its harm there, unless it names an event too.
        switched_in = {node.id for node in bottom_up(nodes, _switched_in(self.plan))}
        rows: tuple[GateRow | FmeaRow, ...] = (*study.diagnosis_gates, *study.diagnosis_fmea)
        listed.update(row.id for row in rows if row.id in switched_in and not row.top_event)
        self._attach_curves()

        for gate in study.diagnosis_gates:
            if gate.id not in listed:
                self._link(gate.id, gate.place, gate.top_event, only_blinds=gate.id in needed)
        for row in study.diagnosis_fmea:
            owners = self.monitor_names.resolve_list(row.monitor, "monitor") if row.monitor else []
            owner = self.monitors[owners[0]] if len(owners) == 1 else None
            if owner and not row.counted_in:
                owner.faults.append(row.id)
            if row.id in listed:
                if row.top_event:
                    self._events_named(row.top_event)
            elif not row.top_event and len(self.plan.tops) > 1 and owner and owner.monitor.top_event:
                self.findings.note(
                    "top-event-of-monitor",
                    row.place,
                    f"{row.id} names no Top event, so it takes its monitor's: {owner.monitor.top_event.id}.",
                )
                self._link(row.id, row.place, owner.monitor.top_event, only_blinds=False)
            else:
                self._link(row.id, row.place, row.top_event, only_blinds=row.id in needed)

    def _plan_monitor(self, monitor: Monitor) -> None:
        names = self.plan.names
        planned = PlannedMonitor(monitor, self._watched(monitor), names.resolve_all(monitor.needs))
        if monitor.switching:
            planned.switches = list(plan_switches(monitor, monitor.switching, self.plan.nodes, names, self.findings))
            for switch in planned.switches:
                if switch.replaces not in self.original and not self.findings.has_errors:
                    self.findings.error(
                        "bad-switch",
                        (monitor.switching.replaces or monitor.switching.off)[0].place,
                        f"{switch.replaces} is not in the original tree, so {monitor.id} can switch nothing there.",
                        f"Name a top event ({listing(self.plan.tops)}) or an event under one.",
                    )
        elif monitor.top_event or monitor.false_alarm:
            planned.alarms_into = self._destinations(
                f"the false alarm of {monitor.id}", monitor.place, monitor.top_event
            )
        if self.monitor_names.declare(monitor.id, monitor.place):
            self.monitors[monitor.id] = planned

    def _attach_curves(self) -> None:
        for curve in self.plan.study.curves:
            if not (key := self.monitor_names.resolve(curve.monitor, "monitor")):
                continue
            planned = self.monitors[key]
            monitor, place = planned.monitor, curve.monitor.place
            if planned.curve:
                message = f"{key} already has a curve, from {planned.curve.monitor.place}."
                self.findings.error("duplicate-id", place, message, "Give it Thresholds or Test statistics, not both.")
            elif self.plan.study.settings.measure is Measure.FREQUENCY and not (
                curve.is_rate or monitor.tests_per_hour or monitor.switching
            ):
                message = f"The study measures a frequency, and the false alarms of {key} are probabilities here."
                remedy = "Give the monitor its Tests per hour, or give Thresholds a False alarm rate column."
                self.findings.error("false-alarm-needs-rate", place, message, remedy)
            if not (monitor.switching or planned.alarms_into or monitor.top_event):
                planned.alarms_into = self._destinations(f"the false alarm of {key}", monitor.place, None)
            planned.curve = curve

    def _watched(self, monitor: Monitor) -> list[str]:
        """Rows under one merged rate are one event, which is watched whole or not at all."""
        watched = self.plan.names.resolve_all(monitor.watches)
        for carrier, others in self.sharers.items():
            group = [carrier, *others]
            if 0 < sum(row in watched for row in group) < len(group):
                self.findings.error(
                    "merged-rate-watched",
                    monitor.watches[0].place,
                    f"{monitor.id} watches only some of {listing(group)}, which share one merged rate.",
                    "Watch them all, or give each row its own Mode ratio.",
                )
            watched = [key for key in watched if key not in others]
        return watched

    def _link(self, fault: str, place: Place, cell: Reference | None, only_blinds: bool) -> None:
        if cell or len(self.plan.tops) == 1 or not only_blinds:
            for event in self._destinations(fault, place, cell):
                self.plan.links[event].append(fault)
        else:
            self.findings.note(
                "only-blinds", place, f"{fault} names no Top event, so it only blinds the monitors that need it."
            )

    def _destinations(self, what: str, place: Place, cell: Reference | None) -> list[str]:
        if cell:
            return self._events_named(cell)
        if len(self.plan.tops) > 1:
            self.findings.error(
                "which-top-event",
                place,
                f"There are several top events, and no Top event is named for {what}.",
                f"Fill in its Top event cell. The top events are {listing(self.plan.tops)}.",
            )
            return []
        return self.plan.tops

    def _events_named(self, cell: Reference) -> list[str]:
        events = [] if names_nothing(cell) else self.plan.names.resolve_list(cell)
        for event in events:
            # With a cycle there may be no top, and that error says enough.
            if event not in self.original and not self.findings.has_errors:
                self.findings.error(
                    "link-outside-tree",
                    cell.place,
                    f"{event} is not in the original tree, so nothing can be linked in under it.",
                    f"Name a top event ({listing(self.plan.tops)}) or an event under one.",
                )
        return events


def _switched_in(plan: Plan) -> list[str]:
    return [key for planned in plan.monitors for switch in planned.switches for key in switch.to]


def _check_use(plan: Plan, findings: Findings) -> None:
    in_trees = [*plan.tops, *(fault for faults in plan.links.values() for fault in faults)]
    watchable = {node.id for node in bottom_up(plan.nodes, in_trees)}
    needs = [need for planned in plan.monitors for need in planned.needs]
    alarming = [event for planned in plan.monitors if planned.switches for event in planned.watches]
    used = watchable | {node.id for node in bottom_up(plan.nodes, [*needs, *alarming, *_switched_in(plan)])}
    used.update(member.id for group in plan.study.common_causes for member in group.members)
    check_rows_land(plan.study, plan.nodes, used, plan.names, findings)
    for planned in plan.monitors:
        if idle := [event for event in planned.watches if event not in watchable and not planned.switches]:
            findings.warn(
                "watched-in-no-tree",
                planned.monitor.watches[0].place,
                f"{planned.monitor.id} watches {listing(idle)}, which no tree holds, so that removes no risk.",
                "Put the event in a tree, or correct the ID.",
            )
    for row in plan.study.diagnosis_fmea:
        if row.id not in used:
            findings.warn(
                "row-in-no-tree",
                row.place,
                f"Diagnosis fault {row.id} is in no tree and blinds no monitor, so it adds no risk.",
                "Name an event in its Top event cell, or list it in a monitor's Needs.",
            )
    if not plan.tops:
        findings.error(
            "no-top-event",
            plan.study.fmea[0].place.sheet if plan.study.fmea else "",
            "No row leads to a top event, so there is nothing to analyse.",
            "Add a failure mode that is not classed as safe, or name a Top event.",
        )
