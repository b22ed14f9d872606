"""An event in each measure that a target can have: its value, its mean probability and its mean rate."""

import math
from collections.abc import Callable
from functools import cache

from fmeaflow.analysis.solving.completeness import is_complete
from fmeaflow.analysis.solving.solvers import Solvers
from fmeaflow.engine.cycles import Clock, cycle_hours, grid_over, is_tested, renewal_period
from fmeaflow.engine.laws import as_equivalent_rate, depends_on_time, is_lasting
from fmeaflow.engine.static.diagram import OverBudgetError
from fmeaflow.engine.static.lying import laws_if_all_lie
from fmeaflow.engine.static.means import Mean, mean_probability, mean_rate, probability_at_start
from fmeaflow.engine.static.solver import StaticSolver
from fmeaflow.model.law import Exponential, Fixed, Law
from fmeaflow.model.quantity import Measure
from fmeaflow.model.solution import NodeValue
from fmeaflow.model.study import Stage
from fmeaflow.model.text import msg
from fmeaflow.model.tree import FaultTree

UNKNOWN = NodeValue(None)
_MAX_DYNAMIC_POINTS = 2000
_QUADRATURE_ERROR = 1e-7


class Measures:
    """Works out an event's figure in each measure, once.

    `value_of` gives an event's value at the mission time, in the study's measure.
    """

    def __init__(self, solvers: Solvers, value_of: Callable[[str, Stage], NodeValue]) -> None:
        self.solvers = solvers
        self.value_of = value_of
        self.findings = solvers.findings
        self.measure = solvers.settings.measure
        self.clock = Clock(solvers.settings.mission_hours, solvers.settings.lifetime_hours)
        self.mean_probability = cache(self._mean_probability)
        self.rate = cache(self._rate)
        self.figure_for_limit = cache(self._figure_for_limit)
        self._laws = cache(self._laws_in_any_stage)

    def is_cyclic(self, event: str) -> bool:
        """Whether tests, or a lifetime of several missions, make one mission unlike the next."""
        laws = self._laws(event)
        if any(map(is_tested, laws)):
            return True
        life = self.clock.life
        return life != self.clock.mission and any(renewal_period(law, self.clock) == life for law in laws)

    def cycle_hours(self, event: str) -> float | None:
        """The time over which the event's means are taken."""
        return cycle_hours(self._laws(event), self.clock)

    def headline(self, event: str, stage: Stage) -> NodeValue:
        """The figure by which a top event is judged: a trip's rate, or else what a plain limit applies to."""
        if event in self.solvers.stages.plan.trip_tops and (rate := self.rate(event, stage)).value is not None:
            return rate
        return self.figure_for_limit(event, stage) if self.is_cyclic(event) else self.value_of(event, stage)

    def rate_of(self, tree: FaultTree, per_mission: bool = False, is_conditional: bool = True) -> NodeValue:
        """The mean rate of a static tree. Raises `OverBudgetError` if it is too large."""
        solver = StaticSolver(tree, Measure.FREQUENCY, self.clock.life)
        if not solver.has_numbers:
            return UNKNOWN
        at_start = probability_at_start(solver, self.clock)
        if self.measure is Measure.FREQUENCY:
            if at_start and not any(isinstance(leaf.law, Exponential) for leaf in tree.events):
                return UNKNOWN
            complete = is_complete(solver, self.findings)
            from_probabilities = 0.0
        elif solver.needs_time or (at_start and not self.clock.mission):
            return UNKNOWN
        else:
            complete = not solver.unquantified
            # A probability holds for the mission, and so stands for the rate that gives it in that time.
            from_probabilities = as_equivalent_rate(at_start, self.clock.mission or 1.0)
        mean = mean_rate(solver, self.clock, is_conditional, per_mission)
        # The solver lets a failure pass if that is worse at the mission time. In the mean, lying can be worse.
        if self.clock.life and (laws := laws_if_all_lie(solver.tree)):
            lying = mean_rate(solver.with_laws(laws), self.clock, is_conditional, per_mission)
            if mean.value * (1 + _QUADRATURE_ERROR) < lying.value < math.inf:
                mean = lying
        self._note_if_sampled(tree.top, mean)
        return NodeValue(mean.value + from_probabilities, True, complete)

    def _laws_in_any_stage(self, event: str) -> set[Law | None]:
        """The laws under an event, before and after. They decide one way of averaging, so that stages compare."""
        stages = self.solvers.stages
        compared = [Stage.BEFORE] if stages.are_all_alike else [Stage.BEFORE, Stage.AFTER]
        return {leaf.law for stage in compared for leaf in stages[stage].tree(event).events}

    def _figure_for_limit(self, event: str, stage: Stage) -> NodeValue:
        """The figure, in the study's measure, that a plain limit applies to."""
        at_end = self.value_of(event, stage)
        if at_end.value is None:
            return at_end
        needs_mean = self.is_cyclic(event) or (at_end.per_hour and self._has_lying_failures(event, stage))
        if not needs_mean:
            return at_end
        test_intervals = [
            law.test_interval_hours
            for law in self._laws(event)
            if isinstance(law, Exponential) and law.test_interval_hours
        ]
        if at_end.per_hour:
            # A longer test interval keeps a part failed, and so lowers the plain frequency. That is no gain.
            mean = self.rate(event, stage, is_conditional=bool(test_intervals))
        else:
            is_tested_in_mission = any(hours <= (self.clock.mission or math.inf) for hours in test_intervals)
            mean = self.mean_probability(event, stage, at_mission_end=not is_tested_in_mission)
        if mean.value is None or test_intervals:
            return mean
        # Without tests the value does not fall, so a mean below it would flatter.
        return max(mean, at_end, key=lambda figure: figure.value or 0.0)

    def _mean_probability(self, event: str, stage: Stage, at_mission_end: bool = False) -> NodeValue:
        """The mean probability over the cycle: a PFD. See `mean_probability` of the engine for `at_mission_end`."""
        at_end = self.value_of(event, stage)
        hours = self.cycle_hours(event)
        if at_end.per_hour or at_end.value is None:
            return UNKNOWN
        tree = self.solvers.stages.in_service(stage).tree(event)
        if not any(depends_on_time(leaf.law) for leaf in tree.events):
            return at_end
        if not (hours and self.clock.life):
            return UNKNOWN
        if tree.is_dynamic:
            return self._dynamic_mean(event, stage, hours, at_end, at_mission_end)
        if (solver := self.solvers.static(tree)) is None:
            return UNKNOWN
        mean = mean_probability(solver, self.clock, hours, at_mission_end)
        self._note_if_sampled(event, mean)
        return NodeValue(mean.value, False, at_end.complete)

    def _rate(self, event: str, stage: Stage, per_mission: bool = False, is_conditional: bool = True) -> NodeValue:
        """How often the event occurs, on average over the cycle. See `mean_rate` of the engine for the options."""
        tree = self.solvers.stages.in_service(stage).tree(event)
        try:
            if tree.is_dynamic:
                return self._dynamic_rate(tree, per_mission)
            return self.rate_of(tree, per_mission, is_conditional)
        except (OverBudgetError, MemoryError):
            return UNKNOWN

    def _has_lying_failures(self, event: str, stage: Stage) -> bool:
        laws = [leaf.law for leaf in self.solvers.of(event, stage).tree.events]
        return any(isinstance(law, Exponential) and law.lies for law in laws)

    def _note_if_sampled(self, event: str, mean: Mean) -> None:
        if mean.is_sampled:
            message = msg(
                "The cycle of {event} has too many tests to compute each one. Its mean comes from an evenly spaced "
                "sample.",
                event=event,
            )
            self.findings.note("mean-sampled", "", message)

    def _dynamic_mean(
        self, event: str, stage: Stage, hours: float, at_end: NodeValue, at_mission_end: bool
    ) -> NodeValue:
        """The mean probability of a dynamic tree. Its failures last, so they gather over the whole cycle."""
        if at_end.span:
            return UNKNOWN
        solver = self.solvers.of(event, stage)
        grid = grid_over({leaf.law for leaf in solver.tree.events}, self.clock, hours, _MAX_DYNAMIC_POINTS)
        if (probabilities := solver.probabilities_at(grid.times)) is None:
            return UNKNOWN
        mean = float(probabilities @ grid.weights)
        return at_end._replace(value=max(mean, at_end.value or 0.0) if at_mission_end else mean)

    def _dynamic_rate(self, tree: FaultTree, per_mission: bool) -> NodeValue:
        """The rate of the static over-approximation, less what order and dormancy take off the failures that last."""
        from fmeaflow.engine.dynamic.as_static import over_approximation

        hours = self.clock.life
        if not hours:
            return UNKNOWN
        repaired = {leaf.id: Fixed(0.0) for leaf in tree.events if leaf.law and not is_lasting(leaf.law)}
        lasting = self.solvers.dynamic(tree.with_laws(repaired), hours)
        lasting_as_static = lasting.cut_set_solver
        upper = self.rate_of(over_approximation(tree), per_mission)
        if lasting_as_static is None or upper.value is None or not lasting.has_numbers:
            return UNKNOWN
        from_repaired = upper.value - as_equivalent_rate(lasting_as_static.value or 0.0, hours)
        # Where both are large, their difference is rounding alone.
        if not from_repaired > _QUADRATURE_ERROR * upper.value:
            from_repaired = 0.0

        def as_rate(probability: float) -> float:
            return as_equivalent_rate(probability, hours) + from_repaired

        span = None
        if lasting.simulation:
            low, high = lasting.simulation.interval
            span = as_rate(low), as_rate(high)
        return NodeValue(None if lasting.value is None else as_rate(lasting.value), True, upper.complete, span)
