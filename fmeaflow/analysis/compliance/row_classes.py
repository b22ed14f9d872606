"""The rows of a study, classed for the coverage metrics by what the trees say of them."""

import math
from collections import defaultdict
from collections.abc import Sequence

from fmeaflow.analysis.solving.solvers import Solvers
from fmeaflow.fmea.coverage import IN_NO_TREE, Mode
from fmeaflow.fmea.rates import law_of, safe_fraction
from fmeaflow.model.law import Exponential, Law
from fmeaflow.model.lists import names_nothing
from fmeaflow.model.portion import Detector
from fmeaflow.model.study import EventRow, FmeaRow, Mitigation, Stage
from fmeaflow.model.tree import Event, EventKind, Gate, bottom_up
from fmeaflow.synthesis.failures import Row, is_harmless, row_law
from fmeaflow.synthesis.monitors.watching import Watching


def ids_in_trees(events: Sequence[str], solvers: Solvers) -> set[str]:
    """Collect the nodes of some events' trees, with the failures of which those are shares."""
    trees = [solvers.stages[stage].tree(event) for stage in (Stage.BEFORE, Stage.AFTER) for event in events]
    ids = {node.failure_id if isinstance(node, Event) else node.id for tree in trees for node in tree.nodes.values()}
    plan = solvers.stages.plan
    return ids | {members[0] for key in ids if len(members := plan.members_of(key)) == 1}


class RowClassifier:
    """Reads off the trees how much of each row's rate is detected, and how much causes an event on its own."""

    def __init__(self, solvers: Solvers, events: Sequence[str]) -> None:
        plan = solvers.stages.plan
        self._plan = plan
        self.in_trees = ids_in_trees(events, solvers)
        self._only_trips = ids_in_trees(sorted(plan.trip_tops), solvers) - self.in_trees
        self._watching = Watching(plan, plan.nodes, bottom_up(plan.nodes, plan.nodes))
        self._blinding = {planned.monitor.id: self._alone_causing(planned.needs) for planned in plan.monitors}
        self._misses = defaultdict(lambda: 1.0, solvers.stages[Stage.AFTER].missed)
        self._alone_before = self._chances_alone(events, Stage.BEFORE, solvers)
        self._alone_after = self._chances_alone(events, Stage.AFTER, solvers)

    def modes_of(self, row: Row) -> list[Mode]:
        """Split a row into its dangerous and its safe share.

        An Events row with no rate matters only as a single failure.
        """
        if isinstance(row, EventRow):
            if row.kind is EventKind.HOUSE or (row.quantity is None and isinstance(self._plan.nodes[row.id], Gate)):
                return []
            mode = self._in_tree(row)
            modes = [mode] if mode.rate is not None or mode.violating else []
        elif row.counted_in:
            return []
        else:
            latent = row.latent_coverage.value if row.latent_coverage else None
            mode = self._in_tree(row) if row.id in self.in_trees else self._in_no_tree(row)
            modes = [mode._replace(failure_class=row.failure_class, latent_coverage=latent)]
        if not is_harmless(row) and (safe_rate := _rate(law_of(row.quantity, safe_fraction(row.quantity)))):
            modes.append(Mode(row.id, safe_rate, "safe", 0.0, None, 0.0))
        return modes

    def _chances_alone(self, events: Sequence[str], stage: Stage, solvers: Solvers) -> dict[str, float]:
        """For each failure, the highest chance that it alone causes one of the events."""
        worst: dict[str, float] = defaultdict(float)
        for event in events:
            chances = solvers.chances_alone(event, stage)
            if chances is None:
                singles = {
                    *(solvers.single_failures(event, Stage.BEFORE) or ()),
                    *(solvers.single_failures(event, stage, or_all=True) or ()),
                }
                chances = {key: self._missed(key) if stage is Stage.AFTER else 1.0 for key in singles}
            worst.update({key: max(worst[key], chance) for key, chance in chances.items()})
        return worst

    def _alone_causing(self, events: Sequence[str]) -> set[str]:
        """Collect the nodes that lead to one of the events through OR gates alone."""
        found = set(events)
        for node in reversed(bottom_up(self._plan.nodes, events)):
            if node.id in found and isinstance(node, Gate) and node.acts_as_or:
                found.update(node.inputs)
        return found

    def _missed(self, event: str) -> float:
        """The share of a failure that the monitors which see it on its own miss. One that it blinds misses all."""
        detectors = [
            detector
            for detector in self._watching.detectors(event, self._watching.seen_by.get(event, ()))
            if not any(event in self._blinding[monitor] for monitor in detector.monitors)
        ]
        residual = [planned.monitor.id for planned in self._plan.monitors_of(Mitigation) if event in planned.watches]
        return math.prod(detector.missed(self._misses) for detector in (*detectors, *map(Detector.of, residual)))

    def _in_no_tree(self, row: FmeaRow) -> Mode:
        """Class a row that no tree holds. It is not known to be harmless, unless it says so."""
        coverage = row.coverage.value if row.coverage else 0.0
        is_indirect = (
            row.failure_class in IN_NO_TREE
            or row.id in self._only_trips
            or (row.top_event and names_nothing(row.top_event))
        )
        return Mode(row.id, _rate(row_law(row, row.quantity)), "", coverage, None, 0.0 if is_indirect else 1 - coverage)

    def _in_tree(self, row: Row) -> Mode:
        """Class a row by what it does in the trees.

        A member of a common cause is several events. One that it shares violates once, with the first member.
        """
        common = {key: event for key, event in self._plan.common_events.items() if row.id in event.members}
        shares = {key: event.share for key, event in common.items()} or {self._leaf_of(row.id): 1.0}
        missed = 0.0
        violating = 0.0
        for key, share in shares.items():
            before = self._alone_before[key]
            after = self._alone_after[key]
            missed += share * (min(after / before, 1.0) if before else self._missed(key))
            if key not in common or common[key].members[0] == row.id:
                violating += share * after
        watchers = (watcher for key in shares for watcher in self._watching.seen_by.get(key, ()))
        needs_second_failure = any(not self._alone_before[key] and not self._alone_after[key] for key in shares)
        is_paired = needs_second_failure or any(self._watching.monitors[watcher].needs for watcher in watchers)
        rate = _rate(row_law(row, row.quantity))
        return Mode(row.id, rate, "dangerous", max(1 - missed, 0.0), None, min(violating, 1.0), is_paired)

    def _leaf_of(self, key: str) -> str:
        """Find a row's own event.

        Where rows lead to an event that has a figure, a gate has taken its ID, and the event is its first input.
        """
        node = self._plan.nodes[key]
        return node.inputs[0] if isinstance(node, Gate) else key


def _rate(law: Law | None) -> float | None:
    return law.rate_per_hour if isinstance(law, Exponential) else None
