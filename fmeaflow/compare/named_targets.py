"""SIL, ASIL and the aviation classes, each checked in its own measure."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from fmeaflow.compare.audit import Lookup
from fmeaflow.compare.fmeda import metrics_of
from fmeaflow.compare.solving import Solvers
from fmeaflow.compare.tree_result import is_complete
from fmeaflow.engine.laws import as_equivalent_rate, depends_on_time, down_hours
from fmeaflow.engine.static.diagram import OverBudgetError
from fmeaflow.engine.static.solver import StaticSolver
from fmeaflow.fmea.standards import LEAST_LFM, LEAST_SPFM, NO_SINGLE_FAILURE, PFD_LIMITS
from fmeaflow.model.finding import Findings
from fmeaflow.model.law import Exponential, Lifetime
from fmeaflow.model.quantity import Measure
from fmeaflow.model.results import TargetResult
from fmeaflow.model.solution import NodeValue
from fmeaflow.model.study import Stage, Target
from fmeaflow.model.tree import FaultTree, Node

_ROUNDING = 1e-12
_UNKNOWN = NodeValue(None)


def is_low_demand(target: Target, tree: FaultTree, measure: Measure) -> bool:
    """A SIL that does not say is for low demand if the tree has proof tests, or holds probabilities only."""
    if target.name not in PFD_LIMITS or target.demand or measure is Measure.FREQUENCY:
        return target.demand == "low"
    laws = [event.law for event in tree.events]
    return any(getattr(law, "test_interval_hours", None) for law in laws) or not any(map(depends_on_time, laws))


class NamedTargets:
    def __init__(self, solvers: Solvers, value_of: Lookup, findings: Findings) -> None:
        self.solvers, self.value_of, self.findings = solvers, value_of, findings
        self.measure, self.hours = solvers.settings.measure, solvers.settings.mission_hours

    def check(self, target: Target, event: Node) -> Iterator[TargetResult]:
        name, result = target.name, partial(TargetResult, target, event.id, event.label)
        below = partial(self._below, target, event)
        rate = partial(self._rate, is_per_flight=name not in PFD_LIMITS and name not in LEAST_SPFM)
        if name in PFD_LIMITS:
            per_demand = below("PFD", PFD_LIMITS[name], "probability", self._mean)
            per_hour = below("PFH", target.limit.value, "per hour", rate)
            is_low = is_low_demand(target, self.solvers.stages[Stage.AFTER].tree(event.id), self.measure)
            chosen, other = (per_demand, per_hour) if is_low else (per_hour, per_demand)
            if not target.demand and self.measure is Measure.PROBABILITY:
                differs = None not in (chosen.met, other.met) and chosen.met != other.met
                message = f"{name} is checked as a {chosen.criterion}" + (
                    f"; as a {other.criterion} the result would differ." if differs else "."
                )
                remedy = f'Write "{name} low demand" or "{name} high demand".'
                self.findings.add(
                    "warning" if differs else "note", "demand-assumed", target.limit.place, message, remedy
                )
            yield self._explained(chosen)
        elif name in LEAST_SPFM:
            metrics = metrics_of(self.solvers.stages.plan, [event.id], self.solvers, self.findings)
            pmhf = below("PMHF", target.limit.value, "per hour", rate)
            if pmhf.met and (pmhf.computed or 0) + (metrics.pmhf_dual_point or 0) >= pmhf.limit:
                message = f"The PMHF of {event.id} meets {name} only if dual-point failures are left out."
                self.findings.warn("dual-point", target.limit.place, message, "Model them in the tree, with Needs.")
                pmhf = replace(pmhf, met=None)
            yield self._explained(pmhf)
            for criterion, share, least in (
                ("SPFM", metrics.spfm, LEAST_SPFM[name]),
                ("LFM", metrics.lfm, LEAST_LFM[name]),
            ):
                met = None if share is None or metrics.left_out else share >= least - _ROUNDING
                yield result(None, share, met, least, "share", criterion)
        else:
            yield self._explained(below("per flight hour", target.limit.value, "per hour", rate))
        if name in NO_SINGLE_FAILURE:
            before, after = (self.solvers.single_failures(event.id, stage) for stage in (Stage.BEFORE, Stage.AFTER))
            yield result(
                None if before is None else len(before),
                None if after is None else len(after),
                None if after is None else not after,
                0,
                "count",
                "single failures",
                tuple(after or ()),
            )

    def _below(
        self,
        target: Target,
        event: Node,
        criterion: str,
        limit: float,
        unit: str,
        measured: Callable[[str, Stage], NodeValue],
    ) -> TargetResult:
        before, after = (measured(event.id, stage) for stage in (Stage.BEFORE, Stage.AFTER))
        ends = {end < limit * (1 - _ROUNDING) for end in after.span or [after.value] if end is not None}
        met = False if ends == {False} else True if ends == {True} and after.complete else None
        return TargetResult(target, event.id, event.label, before.value, after.value, met, limit, unit, criterion)

    def _explained(self, result: TargetResult) -> TargetResult:
        if result.computed is None:
            self.findings.warn(
                "target-not-checked",
                result.target.limit.place,
                f"{result.event} has no figure in the measure of {result.target.name} ({result.criterion}).",
                "Give failure rates and a Mission time. An average PFD needs the Measure probability.",
            )
        return result

    def _rate(self, event: str, stage: Stage, is_per_flight: bool) -> NodeValue:
        """Where parts are mended, a probability at one time says nothing of the rate, so the frequency is solved."""
        found, tree = self.value_of(event, stage), self.solvers.stages[stage].tree(event)
        if self.measure is Measure.FREQUENCY:
            return found if found.per_hour else _UNKNOWN
        laws = [own.law for own in tree.events]
        if self.hours and not any(isinstance(law, Exponential) and down_hours(law) for law in laws):
            at_once, lost = self._single_failure_rate(event, stage, self.hours, is_per_flight)
            low, high, value = (
                None if own is None else max(as_equivalent_rate(own, self.hours) + lost, at_once)
                for own in (*(found.span or (None, None)), found.value)
            )
            return NodeValue(value, True, found.complete, None if low is None or high is None else (low, high))
        if (
            tree.is_dynamic
            or any(isinstance(law, Lifetime) for law in laws)
            or not any(isinstance(law, Exponential) for law in laws)
        ):
            return _UNKNOWN
        with suppress(OverBudgetError):
            solver, problems = StaticSolver(tree, Measure.FREQUENCY, None), Findings()
            complete = is_complete(solver, problems)
            return _UNKNOWN if problems.has_errors else NodeValue(solver.value, True, complete)
        return _UNKNOWN

    def _single_failure_rate(self, event: str, stage: Stage, hours: float, is_per_flight: bool) -> tuple[float, float]:
        """The rate of failures that need no second one, and how much of it the equivalent rate loses.

        In a probability, a part whose failure was detected cannot fail again, and one with an exposure time rests. The
        standards count its whole rate, but for the average over a flight, of which an exposure time is a part.
        """
        tree, chances = self.solvers.stages[stage].tree(event), self.solvers.chances_alone(event, stage) or {}
        rates, losses = [], []
        for leaf in tree.events:
            law, chance = leaf.law, chances.get(leaf.id)
            if chance and isinstance(law, Exponential):
                exposed = law.exposure_hours or hours
                rates.append(law.rate_per_hour * chance * (exposed / hours if is_per_flight else 1))
                alone = -chance * math.expm1(-law.rate_per_hour * exposed)
                losses.append(max(rates[-1] - as_equivalent_rate(alone, hours), 0.0))
        return math.fsum(rates), math.fsum(losses)

    def _mean(self, event: str, stage: Stage) -> NodeValue:
        found = self.value_of(event, stage)
        if found.per_hour or found.value is None:
            return _UNKNOWN
        solver = self.solvers.of(event, stage)
        if not any(depends_on_time(own.law) for own in solver.tree.events):
            return found
        from fmeaflow.engine.static.over_time import course_of, mean_over

        if not self.hours or found.span:
            return _UNKNOWN
        if isinstance(solver, StaticSolver):
            longest = max(getattr(own.law, "test_interval_hours", None) or 0.0 for own in solver.tree.events)
            if longest > self.hours:
                message = (
                    f"The mission ends before the first test, so the PFD of {event} is averaged over {longest:g} h."
                )
                self.findings.note("pfd-over-interval", "", message)
                solver = StaticSolver(solver.tree, self.measure, longest)
            course = course_of(solver)
            mean = (
                course.mean
                if course and course.mean is not None
                else mean_over(solver.chances_at, max(self.hours, longest))
            )
            return found._replace(value=mean)
        return found._replace(value=mean_over(solver.exact.at, self.hours)) if solver.exact else _UNKNOWN
