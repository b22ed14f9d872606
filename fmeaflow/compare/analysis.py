"""A whole study analysed."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import Any

from fmeaflow.build.plan import Plan, PlannedMonitor
from fmeaflow.build.planning import plan_study
from fmeaflow.build.stages import Stages
from fmeaflow.compare.audit import check_claim, check_target
from fmeaflow.compare.checklist import checklist_of
from fmeaflow.compare.data import check_expressions, data_entries
from fmeaflow.compare.design.candidates import candidates_of
from fmeaflow.compare.design.monitors import design_monitors
from fmeaflow.compare.design.response import Response
from fmeaflow.compare.fmeda import is_fmeda, metrics_of
from fmeaflow.compare.ledger import NEVER, difference, ledger_entries
from fmeaflow.compare.named_targets import NamedTargets
from fmeaflow.compare.options import Options
from fmeaflow.compare.saturation import check_saturation
from fmeaflow.compare.sensitivity import sensitivities
from fmeaflow.compare.solving import Solver, Solvers, check_method
from fmeaflow.compare.tree_result import check_tests, is_complete, report_missing_data, tree_result
from fmeaflow.compare.uncertainty import uncertainty_of
from fmeaflow.compare.what_if import what_if_of
from fmeaflow.engine.static.diagram import OverBudgetError
from fmeaflow.engine.static.solver import StaticSolver
from fmeaflow.fmea.worksheet import work_out
from fmeaflow.model.finding import Findings, InputError, listing
from fmeaflow.model.law import Exponential
from fmeaflow.model.place import Reference
from fmeaflow.model.quantity import Measure
from fmeaflow.model.results import Analysis, LedgerEntry, TargetResult, TopEventResult
from fmeaflow.model.solution import CutSet, NodeValue, TreeResult
from fmeaflow.model.study import Stage, Study, Target
from fmeaflow.model.tree import Event, FaultTree, Node, Part

_MOST_CANDIDATES = 100


def analyse_study(study: Study, options: Options) -> Analysis:
    findings = Findings(study.findings)
    plan = plan_study(study, findings)
    comparison = _Comparison(plan, options, findings)
    tops = comparison.chosen_tops()
    check_expressions(study, findings)
    check_method(study.settings.measure, options, findings)
    if findings.has_errors:
        raise InputError(findings, study.file_name)
    try:
        return comparison.analyse(tops)
    except (OverBudgetError, MemoryError):
        findings.error(
            "tree-too-large",
            "",
            "The exact solution needs a larger decision diagram than the node budget or the memory allows.",
            "Analyse parts of the tree with --top. Bounds are given for probabilities with --method auto, if "
            "the large part has no negation.",
        )
        raise InputError(findings, study.file_name) from None


def check_study(study: Study) -> Study:
    """The study with the findings that need its trees, such as unknown IDs and cycles."""
    structural = Findings()
    plan = plan_study(study, structural)
    if study.settings.measure is Measure.FREQUENCY and not structural.has_errors:
        stages = Stages(plan)
        with suppress(OverBudgetError, MemoryError):
            for top in plan.tops:
                for stage in Stage:
                    is_complete(StaticSolver(stages[stage].tree(top), Measure.FREQUENCY, None), structural)
    return replace(study, findings=tuple(Findings([*study.findings, *structural])))


class _Comparison:
    def __init__(self, plan: Plan, options: Options, findings: Findings) -> None:
        self.plan, self.options, self.findings = plan, options, findings
        self.settings = plan.study.settings
        self.stages = Stages(plan, options.switchover == "approximate")
        self.ledger: list[LedgerEntry] = []
        self.solvers = Solvers(self.stages, options, findings)
        self._results: dict[tuple[str, Stage], TreeResult] = {}

    def chosen_tops(self) -> list[str]:
        if self.options.top is None:
            return self.plan.tops
        if top := self.plan.names.find(self.options.top):
            return [top]
        self.findings.error(
            "unknown-id",
            "--top",
            f'No event or gate has the ID "{self.options.top}".',
            f"The top events are {listing(self.plan.tops)}.",
        )
        return []

    def analyse(self, tops: list[str]) -> Analysis:
        if self.plan.study.curves:
            self._set_operating_points()
        study, findings, hours = self.plan.study, self.findings, self.settings.mission_hours
        results = tuple(self._top_event(top) for top in tops)
        report_missing_data([stage for result in results for stage in result.stages.values()], findings)
        check_saturation(study, findings)
        if self.options.method in ("rare-event", "mcub"):
            name = "the rare-event sum" if self.options.method == "rare-event" else "the min-cut upper bound"
            findings.warn(
                "approximate",
                "--method",
                f"The values of top events are approximate: each is {name}. Importances, the values of gates, "
                "curves and intervals are exact.",
            )
        if self.options.switchover == "approximate" and any(own.switches for own in self.plan.monitors):
            findings.warn(
                "approximate-switchover",
                "--switchover",
                "The switchover trees are approximate. “Not alarm” is dropped, and a watched event in the "
                "switched-off branch must be missed instead. Without negations, that overstates the top event.",
            )
        if self.options.max_order is not None:
            findings.note(
                "max-order",
                "--max-order",
                f"Only cut sets of up to {self.options.max_order} events are counted and listed. "
                "The exact value holds them all.",
            )
        targets = tuple(result for target in study.targets for result in self._check_target(target))
        claims = tuple(
            check_claim(claim, self._node(claim.event), self._value, hours, findings) for claim in study.claims
        )
        if findings.has_errors:
            raise InputError(findings, study.file_name)
        valued = [result.id for result in results if result.final.value is not None]
        is_designed = valued and study.monitors and (study.targets or study.curves)
        if is_designed and any(result.final.tree.is_dynamic for result in results):
            findings.note(
                "no-requirement", "", "Requirements and best thresholds are worked out for static trees only."
            )
        response = cache(self._response)
        designs = tuple(design_monitors(response(), valued, findings)) if is_designed else ()
        has_sliders = self.options.for_report and study.monitors
        has_metrics = is_fmeda(study) or (study.fmea and any(own.criterion == "SPFM" for own in targets))
        fmeda = metrics_of(self.plan, self.plan.tops, self.solvers, findings) if has_metrics else None
        return Analysis(
            study=study,
            fmea=work_out(study.fmea, self.settings),
            diagnosis_fmea=work_out(study.diagnosis_fmea, self.settings),
            top_events=results,
            ledger=tuple(self.ledger),
            targets=targets,
            claims=claims,
            data=tuple(data_entries(study)) if self.options.for_report else (),
            findings=tuple(findings),
            fmeda=fmeda,
            checklist=checklist_of(self.stages) if study.sheets else (),
            designs=designs,
            what_if=what_if_of(results, self.solvers, response()) if has_sliders else None,
            watched=self.stages[Stage.AFTER].rescalable if study.monitors else {},
        )

    def _check_target(self, target: Target) -> Iterable[TargetResult]:
        event = self._node(target.event)
        if target.name:
            return NamedTargets(self.solvers, self._value, self.findings).check(target, event)
        return [check_target(target, event, self._value, self.settings.mission_hours, self.findings)]

    def _response(self) -> Response:
        return Response(self.stages, self.solvers.static)

    def _set_operating_points(self) -> None:
        from fmeaflow.compare.design.operating_points import set_operating_points

        set_operating_points(self._response(), self.findings)
        self.plan.study = replace(self.plan.study, monitors=tuple(own.monitor for own in self.plan.monitors))
        if self.findings.has_errors:
            raise InputError(self.findings, self.plan.study.file_name)

    def _node(self, reference: Reference) -> Node:
        return self.plan.nodes[self.plan.names.find(reference.id) or reference.id]

    def _value(self, event: str, stage: Stage) -> NodeValue:
        try:
            self.solvers.of(event, Stage.BEFORE)
            solver = self.solvers.of(event, stage)
        except OverBudgetError:
            return NodeValue(None)
        if not self.solvers.of(event, Stage.BEFORE).has_numbers:
            return NodeValue(None)
        if not isinstance(solver, StaticSolver):
            quick = Options(frozenset({"value"}), for_report=False)
            found = self._results.get((event, stage)) or self._result_of(solver, options=quick)
            return NodeValue(found.value, False, found.complete, found.interval)
        if solver.measure is Measure.PROBABILITY:
            return NodeValue(solver.value, False, not solver.unquantified)
        if any(isinstance(leaf.law, Exponential) for leaf in solver.tree.events):
            return NodeValue(solver.value, True, is_complete(solver, self.findings))
        return solver.node_values()[solver.tree.top]

    def _top_event(self, top: str) -> TopEventResult:
        try:
            result = self._stages_of(top)
        except (OverBudgetError, MemoryError):
            is_dynamic = self.stages[Stage.AFTER].tree(top).is_dynamic
            if self.options.method == "exact" or self.settings.measure is Measure.FREQUENCY or is_dynamic:
                raise
            return self._bounded(top)
        check_tests(top, result.final, self.findings)
        result = replace(result, candidates=tuple(islice(candidates_of(result.final, self.plan), _MOST_CANDIDATES)))
        return self._with_uncertainty(result) if result.final.value is not None else result

    def _bounded(self, top: str) -> TopEventResult:
        from fmeaflow.compare.bounded import bounded_result

        stages = list(Stage) if self.plan.monitors or self.plan.links else [Stage.BEFORE]
        results = {
            stage.value: bounded_result(self.stages[stage].tree(top), self.settings.mission_hours, self.findings)
            for stage in stages
        }
        return TopEventResult(
            top, self.plan.nodes[top].label or top, results["before"], results.get("monitored"), results.get("after")
        )

    def _with_uncertainty(self, result: TopEventResult) -> TopEventResult:
        every = {name: self.solvers.of(result.id, Stage(name)) for name in result.stages}
        solvers = {name: own for name, own in every.items() if isinstance(own, StaticSolver)}
        if len(solvers) < len(every):
            return result
        if result.final.importance:
            result = replace(result, sensitivities=sensitivities(list(solvers.values())[-1], result.final.importance))
        if not (found := uncertainty_of(solvers, self.options)):
            return result
        stages: dict[str, Any] = {
            name: replace(own, interval=found.intervals[name], interval_kind="uncertainty")
            for name, own in result.stages.items()
        }
        return replace(result, uncertainty=found, **stages)

    def _stages_of(self, top: str) -> TopEventResult:
        before = self._results[top, Stage.BEFORE] = self._result_of(self.solvers.of(top, Stage.BEFORE))
        result = TopEventResult(top, self.plan.nodes[top].label or top, before)
        if not (self.plan.monitors or self.plan.links or self.stages.revised):
            return result

        def staged(stage: Stage) -> TreeResult:
            has_value = before.value is not None or before.is_bounded
            self._results[top, stage] = self._result_of(self.solvers.of(top, stage), has_value)
            return self._results[top, stage]

        after_tree = self.stages[Stage.AFTER].tree(top)
        monitors = [planned for planned in self.plan.monitors if self._touches(planned, after_tree)]
        diagnosis = self.stages.diagnosis_tree(top)
        if not monitors and not diagnosis:
            is_revised = not self.stages.revised.keys().isdisjoint(after_tree.nodes)
            return replace(result, after=staged(Stage.AFTER)) if is_revised else result

        monitored, after = staged(Stage.MONITORED), staged(Stage.AFTER)
        owned = {fault for planned in monitors for fault in planned.faults}
        owned.update(self.stages[Stage.AFTER].false_alarms.values())
        ownerless = [key for key, node in self.plan.nodes.items() if node.part is Part.DIAGNOSIS and key not in owned]
        ownerless = [key for key in ownerless if isinstance(after_tree.nodes.get(key), Event)]
        # A fault that is missed stays a single point, at a lower rate.
        split = {
            key
            for own in monitors
            if own.monitor.mitigation and own.monitor.missed and own.monitor.missed.value
            for key in own.watches
        }
        missed = {key for own in self.stages[Stage.AFTER].residual_events.values() for key in own["FN"]}
        risk = None
        if ownerless and after.value is not None:
            risk = difference(
                after.value, self.solvers.of(top, Stage.AFTER).value_with(dict.fromkeys(ownerless, NEVER))
            )
        result = replace(
            result,
            monitored=monitored,
            after=after,
            diagnosis=self._result_of(self.solvers.solve(diagnosis)) if diagnosis else None,
            single_points_removed=_only_in(before, after, self._watched_in_vain() | split),
            single_points_introduced=_only_in(after, before, missed),
            unattributed_faults=tuple(ownerless),
            unattributed_risk=risk,
        )
        return self._weighed(result, monitors)

    def _touches(self, planned: PlannedMonitor, tree: FaultTree) -> bool:
        after, monitor = self.stages[Stage.AFTER], planned.monitor.id
        generated = [key for own in after.residual_events.get(monitor, {}).values() for key in own]
        return any(
            key in tree.nodes
            for key in (*after.misses[monitor], *generated, *planned.faults, after.false_alarms.get(monitor))
        )

    def _weighed(self, result: TopEventResult, monitors: list[PlannedMonitor]) -> TopEventResult:
        """Fills in the ledger, and adds the residual risk."""
        top, has_value = result.id, result.final.value is not None
        stage, solver = self.stages[Stage.AFTER], self.solvers.of(top, Stage.AFTER)
        if has_value and any(not (own.monitor.false_alarm or own.monitor.mitigation) for own in monitors):
            stage = self.stages.with_every_false_alarm()
            solver = self.solvers.solve(stage.tree(top))

        def without(planned: PlannedMonitor) -> Solver:
            faults = dict.fromkeys(planned.faults, NEVER)
            return self.solvers.solve(self.stages.without(planned).tree(top).with_laws(faults))

        if isinstance(solver, StaticSolver) or not (has_value or any(own.monitor.mitigation for own in monitors)):
            static = solver if isinstance(solver, StaticSolver) and has_value else None
            self.ledger += ledger_entries(top, monitors, stage, static, lambda own: without(own).value)
            return result
        from fmeaflow.compare.dynamic_ledger import dynamic_entry
        from fmeaflow.compare.residual import residual_risk

        absent = {own.monitor.id: without(own) for own in monitors if has_value or own.monitor.mitigation}
        self.ledger += [
            dynamic_entry(top, own, stage, solver, absent[own.monitor.id])
            if own.monitor.id in absent
            else LedgerEntry(own.monitor, top)
            for own in monitors
        ]
        if not (absent := {own.monitor.id: absent[own.monitor.id] for own in monitors if own.monitor.mitigation}):
            return result
        return replace(
            result, residual=residual_risk(self.plan, stage, solver, absent, self.options.for_report, self.findings)
        )

    def _result_of(self, solver: Solver, has_value: bool = True, options: Options | None = None) -> TreeResult:
        if isinstance(solver, StaticSolver):
            return tree_result(solver, self.options, self.findings, has_value)
        from fmeaflow.compare.dynamic_result import dynamic_result

        return dynamic_result(solver, options or self.options, self.findings, has_value)

    def _watched_in_vain(self) -> set[str]:
        """Events whose monitors all have zero coverage. They gain a second event in their cut sets, but no safety."""
        watched: dict[bool, set[str]] = {True: set(), False: set()}
        for planned in self.plan.monitors:
            missed = planned.monitor.missed
            under = (FaultTree.under(key, self.plan.nodes).nodes for key in planned.watches)
            watched[missed is not None and missed.value == 1].update(*under)
        return watched[True] - watched[False]


def _only_in(first: TreeResult, second: TreeResult, ignored: set[str]) -> tuple[CutSet, ...]:
    known = ignored | {single.events[0] for single in second.single_points}
    return tuple(single for single in first.single_points if single.events[0] not in known)
