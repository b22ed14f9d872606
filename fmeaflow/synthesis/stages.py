"""The three stages: the original tree, with the monitors' benefit, and with their harms too."""

from dataclasses import replace

from fmeaflow.model.law import Exponential, Fixed, Law
from fmeaflow.model.study import Stage
from fmeaflow.model.text import msg
from fmeaflow.model.tree import Event, EventKind, FaultTree, Gate, GateKind, Node, Part
from fmeaflow.synthesis.failures import row_law
from fmeaflow.synthesis.monitors.context import StageOptions
from fmeaflow.synthesis.plan import Plan, PlannedMonitor
from fmeaflow.synthesis.stage_builder import StageBuilder
from fmeaflow.synthesis.stage_trees import StageTrees


class Stages:
    """The trees of a study, by stage. `approximate` leaves "not alarm" out, as section 4.1 of Åslund et al. does."""

    def __init__(self, plan: Plan, approximate: bool = False) -> None:
        self.plan, self._approximate = plan, approximate
        self._name = plan.names.namer()
        before = StageTrees(plan.nodes)
        self._stages = {(Stage.BEFORE, False): before, (Stage.BEFORE, True): before}
        self.copies: set[str] = set()
        self.revised = _revised_laws(plan)

    def __getitem__(self, stage: Stage) -> StageTrees:
        return self._stage(stage, split_all=False)

    @property
    def are_all_alike(self) -> bool:
        """Whether the study has nothing that makes a later stage differ from the first, so that none need be built."""
        plan = self.plan
        has_diagnosis = plan.monitors or plan.links or plan.study.diagnosis_gates
        return not (has_diagnosis or self.revised or any(each.latent_coverage for each in plan.failures.values()))

    def in_service(self, stage: Stage) -> StageTrees:
        """The stage for a rate or a mean. A detected part goes back into service, so each watched rate is split."""
        return self._stage(stage, split_all=bool(self.plan.monitors))

    def with_every_false_alarm(self) -> StageTrees:
        """The after stage, where a monitor that states no false alarms has one at level zero, to be varied."""
        return self._build(StageOptions(with_harms=True, every_false_alarm=True))

    def without(self, absent: PlannedMonitor) -> StageTrees:
        """The after stage without one monitor. Its own faults are still in the trees."""
        others = [planned for planned in self.plan.monitors if planned is not absent]
        return self._build(StageOptions(with_harms=True), others)

    def without_actions(self) -> StageTrees:
        """The after stage with every row at its first occurrence rating."""
        stages = Stages(self.plan, self._approximate)
        stages.revised = {}
        return stages[Stage.AFTER]

    def diagnosis_tree(self, top: str) -> FaultTree | None:
        """All that is OR-linked in under a top event, on its own."""
        after = self[Stage.AFTER]
        under = [node.id for node in self[Stage.BEFORE].tree(top).nodes.values()]
        roots = [after.diagnosis_roots[event] for event in reversed(under) if event in after.diagnosis_roots]
        if len(roots) < 2:
            return FaultTree.under(roots[0], after.nodes, after.side_constraints) if roots else None
        joined = Gate(
            self._name(top, "all diagnosis"),
            GateKind.OR,
            tuple(roots),
            msg("Any harm by the diagnosis system"),
            part=Part.DIAGNOSIS,
        )
        return FaultTree.under(joined.id, {**after.nodes, joined.id: joined}, after.side_constraints)

    def _stage(self, stage: Stage, split_all: bool) -> StageTrees:
        if (stage, split_all) not in self._stages:
            self._stages[stage, split_all] = self._build(StageOptions(stage is Stage.AFTER, split_all=split_all))
        return self._stages[stage, split_all]

    def _build(self, options: StageOptions, monitors: list[PlannedMonitor] | None = None) -> StageTrees:
        plan = self.plan if monitors is None else replace(self.plan, monitors=monitors)
        nodes = {key: self._in_stage(node, options.with_harms) for key, node in plan.nodes.items()}
        stage = StageBuilder(plan, nodes, self._name, options._replace(approximate=self._approximate)).build()
        self.copies |= stage.copies
        return stage

    def _in_stage(self, node: Node, with_harms: bool) -> Node:
        if isinstance(node, Gate):
            return node
        if node.part is Part.DIAGNOSIS and not with_harms:
            return replace(node, law=Fixed(0.0), kind=EventKind.HOUSE, error_factor=None)
        law = self._revised_law(node) if with_harms and self.revised else node.law
        law = self.plan.failure_of(node.id).with_latent_coverage(law)
        return node if law is node.law else replace(node, law=law)

    def _revised_law(self, event: Event) -> Law | None:
        """A common cause follows the worst of the members that it fails."""
        if (common := self.plan.common_events.get(event.id)) is None:
            return self.revised.get(event.id, event.law)
        laws = [self.revised.get(member, common.whole) for member in common.members]
        return common.law_from(max(laws, key=_figure))


def _revised_laws(plan: Plan) -> dict[str, Law]:
    """The laws from revised ratings. A watched row's better rating already tells of its monitor, so it is not used."""
    rows = [row for row in plan.study.fmea if row.revised_quantity]
    watched = plan.watched if rows else set()
    revised = {}
    for row in rows:
        law = plan.failure_of(row.id).lying(row_law(row, row.revised_quantity))
        if law and (row.id not in watched or _figure(law) > _figure(row_law(row, row.quantity))):
            revised[row.id] = law
    return revised


def _figure(law: Law | None) -> float:
    """The rate or the probability that an occurrence rating gives."""
    if isinstance(law, Exponential):
        return law.rate_per_hour
    return law.probability if isinstance(law, Fixed) else 0.0
