"""The three stages: the original tree, with the monitors' benefit, and with their harms too."""

from dataclasses import replace
from functools import cache

from fmeaflow.build.plan import Plan, PlannedMonitor
from fmeaflow.build.stage_builder import StageBuilder, StageTrees
from fmeaflow.fmea.rates import law_of
from fmeaflow.model.law import Fixed
from fmeaflow.model.study import Stage
from fmeaflow.model.tree import Event, EventKind, FaultTree, Gate, GateKind, Part


class Stages:
    """`approximate` leaves "not alarm" out of switchover trees, as section 4.1 of Åslund et al. does."""

    def __init__(self, plan: Plan, approximate: bool = False) -> None:
        self.plan, self._approximate = plan, approximate
        self._name = cache(plan.names.fresh)
        self._stages = {Stage.BEFORE: StageTrees(plan.nodes)}
        self.copies: set[str] = set()
        watched = {event for planned in plan.monitors for event in planned.watches}
        # A watched row's revised rating already tells of its monitor, which must not count twice.
        self.revised = {
            row.id: law
            for row in plan.study.fmea
            if row.revised_quantity and row.id not in watched and (law := law_of(row.revised_quantity))
        }

    def __getitem__(self, stage: Stage) -> StageTrees:
        if stage not in self._stages:
            self._stages[stage] = self._build(with_harms=stage is Stage.AFTER, probe=False)
        return self._stages[stage]

    def with_every_false_alarm(self) -> StageTrees:
        """The after stage, where a monitor that states no false alarms has one at level zero, to be varied."""
        return self._build(with_harms=True, probe=True)

    def without(self, absent: PlannedMonitor) -> StageTrees:
        """The after stage without one monitor. Its own faults are still in the trees."""
        others = [planned for planned in self.plan.monitors if planned is not absent]
        return self._build(with_harms=True, probe=False, monitors=others)

    def diagnosis_tree(self, top: str) -> FaultTree | None:
        """All that is OR-linked in under a top event, on its own."""
        after = self[Stage.AFTER]
        under = [node.id for node in self[Stage.BEFORE].tree(top).nodes.values()]
        roots = [after.diagnosis_roots[event] for event in reversed(under) if event in after.diagnosis_roots]
        if len(roots) < 2:
            return FaultTree.under(roots[0], after.nodes, after.acting_aside) if roots else None
        joined = Gate(
            self._name(f"{top} all diagnosis"),
            GateKind.OR,
            tuple(roots),
            "Any harm by the diagnosis system",
            part=Part.DIAGNOSIS,
        )
        return FaultTree.under(joined.id, {**after.nodes, joined.id: joined}, after.acting_aside)

    def _build(self, with_harms: bool, probe: bool, monitors: list[PlannedMonitor] | None = None) -> StageTrees:
        nodes = dict(self.plan.nodes)
        plan = self.plan if monitors is None else replace(self.plan, monitors=monitors)
        if with_harms:
            for key, law in self.revised.items():
                if isinstance(event := nodes[key], Event):
                    nodes[key] = replace(event, law=law)
        else:
            for key, node in nodes.items():
                if isinstance(node, Event) and node.part is Part.DIAGNOSIS:
                    nodes[key] = replace(node, law=Fixed(0.0), kind=EventKind.HOUSE, error_factor=None)
        stage = StageBuilder(plan, nodes, self._name, with_harms, probe, self._approximate).build()
        self.copies |= stage.copies
        return stage
