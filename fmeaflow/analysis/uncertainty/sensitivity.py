"""The top event when one figure of the input is low, or high, and the others stay."""

from collections import defaultdict
from collections.abc import Mapping

from fmeaflow.analysis.uncertainty.sampling import multiplier_at
from fmeaflow.engine.static.measure import chance_of
from fmeaflow.engine.static.passes import Chance
from fmeaflow.engine.static.solver import StaticSolver
from fmeaflow.model.quantity import Measure
from fmeaflow.model.results import Sensitivity
from fmeaflow.model.solution import Importance
from fmeaflow.model.text import Text
from fmeaflow.model.tree import Event

_DEFAULT_FACTOR = 2.0
_DEVIATIONS_TO_95TH_PERCENTILE = 1.6448536269514722
_MAX_TRIED = 20
_MAX_KEPT = 10
_MIN_NODES_FOR_ARRAYS = 4000


def sensitivities(solver: StaticSolver, importance: Mapping[str, Importance]) -> tuple[Sensitivity, ...]:
    """List the figures that swing the top event most.

    Criticality estimates each swing to first order, and so picks those to work out exactly.
    """
    groups: dict[str, list[Event]] = defaultdict(list)
    for event in solver.tree.events:
        if event.id in importance:
            groups[event.datum or event.id].append(event)

    def likely_swing(events: list[Event]) -> float:
        low, high = _factors(events[0])
        return (high - low) * abs(sum(importance[event.id].decrease for event in events))

    likeliest = sorted(groups, key=lambda datum: -likely_swing(groups[datum]))[:_MAX_TRIED]
    cases = [_scaled(groups[datum], factor, solver) for datum in likeliest for factor in _factors(groups[datum][0])]
    values = _values_of(cases, solver)
    tried = [_sensitivity(datum, groups[datum], *values[2 * n : 2 * n + 2]) for n, datum in enumerate(likeliest)]
    swings = [swing for swing in tried if swing.low != swing.high]
    return tuple(sorted(swings, key=lambda swing: -abs(swing.high - swing.low))[:_MAX_KEPT])


def _scaled(events: list[Event], factor: float | None, solver: StaticSolver) -> dict[str, Chance]:
    """The chances of some events, with their figures multiplied by a factor."""
    chances = {event.id: chance_of(event.law, solver.measure, solver.mission_hours, factor) for event in events}
    return {key: chance for key, chance in chances.items() if chance}


def _values_of(cases: list[dict[str, Chance]], solver: StaticSolver) -> list[float]:
    """The top event in each case. A tree of many events takes all cases in one pass, which pays for loading numpy."""
    if len(solver.tree.nodes) < _MIN_NODES_FOR_ARRAYS or solver.measure is not Measure.PROBABILITY:
        return [float(solver.exact_with(case)) for case in cases]
    import numpy

    varied_ids = set().union(*cases)
    varied = [event for event in solver.tree.events if event.id in varied_ids]
    arrays = {
        key: Chance(*numpy.array([case.get(key, usual) for case in cases]).T)
        for key, usual in _scaled(varied, None, solver).items()
    }
    return [float(value) for value in numpy.broadcast_to(solver.exact_with(arrays), len(cases))]


def _sensitivity(datum: str, events: list[Event], low: float, high: float) -> Sensitivity:
    """Describe the swing from one figure of the input, on which all of `events` rest."""
    first = events[0]
    low_factor, high_factor = _factors(first)
    # The shares of one row go by its ID. Rows that share a cell go by theirs, which say more than its address.
    is_worded = len(events) > 1 and isinstance(datum, Text)
    ids = dict.fromkeys((event.origin if len(events) > 1 else "") or event.id for event in events)
    name = datum if is_worded else ", ".join(ids)
    label = first.label if len(events) == 1 else ""
    return Sensitivity(name, label, low_factor, high_factor, low, high)


def _factors(event: Event) -> tuple[float, float]:
    """The low and the high multiplier: the 5th and 95th percentile, or a half and twice with no error factor."""
    if event.error_factor:
        low = multiplier_at(event, -_DEVIATIONS_TO_95TH_PERCENTILE)
        return float(low), float(multiplier_at(event, _DEVIATIONS_TO_95TH_PERCENTILE))
    return 1 / _DEFAULT_FACTOR, _DEFAULT_FACTOR
