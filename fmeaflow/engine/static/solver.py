"""One static tree, solved: its value, cut sets, importances and the value of every gate."""

import math
from collections.abc import Mapping
from functools import cached_property

from fmeaflow.engine.static.compile import TOP
from fmeaflow.engine.static.cut_sets import CutSets
from fmeaflow.engine.static.fussell_vesely import cut_set_unions
from fmeaflow.engine.static.measure import chance_of, value_in
from fmeaflow.engine.static.passes import Chance
from fmeaflow.engine.static.structure import IMPOSSIBLE, Structure, node_chances
from fmeaflow.model.law import Exponential, Law
from fmeaflow.model.quantity import Measure
from fmeaflow.model.solution import CutSet, Importance, NodeValue
from fmeaflow.model.tree import Event, EventKind, FaultTree, Part

_COST_PER_E_FOLD = 2**32
_UNKNOWN_LOG, _ZERO_LOG = 1000, 10_000
_MOST_CANDIDATES = 20_000


class StaticSolver:
    """Events with no quantity count as not occurring, and are listed in `unquantified`."""

    def __init__(self, tree: FaultTree, measure: Measure, mission_hours: float | None) -> None:
        self.tree = tree
        self.measure = measure
        self.mission_hours = mission_hours
        self._events = {event.id: event for event in tree.events if event.kind is not EventKind.HOUSE}
        chances = {key: chance_of(event.law, measure, mission_hours) for key, event in self._events.items()}
        self.unquantified = {key: None for key, chance in chances.items() if chance is None}
        self._chances = {key: chance or IMPOSSIBLE for key, chance in chances.items()}
        self._structure = Structure(tree)
        self._evaluated = self._structure.evaluate(self._chances)
        self.ranking_is_proven = True

    @cached_property
    def has_numbers(self) -> bool:
        """False if no failure has a quantity. A coverage or a harm alone does not give a tree a value."""
        return not self.unquantified or any(_is_failure(self._events[key]) for key in self._quantified)

    @property
    def value(self) -> float | None:
        return self._read(self._evaluated[TOP].true) if self.has_numbers else None

    def value_with(self, changes: Mapping[str, Law]) -> float:
        """The value if some events had other laws."""
        chances = {key: chance_of(law, self.measure, self.mission_hours) or IMPOSSIBLE for key, law in changes.items()}
        return self._read(self._structure.top_with(self._evaluated, chances).true)

    @cached_property
    def cut_sets(self) -> CutSets:
        return CutSets(self._structure)

    def most_probable(self, most: int, max_order: int | None = None) -> list[CutSet]:
        """The search ranks by a product. A set's frequency is at most that, times Σ1/τ if its events are repaired."""
        repair_rates = [
            1 / event.law.repair_hours
            for event in self._events.values()
            if self._initiates(event) and isinstance(event.law, Exponential) and event.law.repair_hours
        ]
        slack = max(1.0, sum(repair_rates))
        found: list[CutSet] = []
        costs = {key: self._cost(key) for key in self._events}
        for examined, (cost, events) in enumerate(self.cut_sets.cheapest(costs, max_order)):
            if len(found) >= most:
                if self.measure is Measure.PROBABILITY:
                    break
                found = sorted(found, key=_by_value)[:most]
                if slack * math.exp(-cost / _COST_PER_E_FOLD) <= (found[-1].value or 0) * (1 + 1e-6):
                    break
                if examined > _MOST_CANDIDATES:
                    self.ranking_is_proven = False
                    break
            found.append(self._cut_set(events))
        return sorted(found, key=_by_value)[:most]

    def single_points(self) -> list[CutSet]:
        """Events that are a cut set on their own, and can occur."""
        singles = (self._cut_set([event]) for event in self.cut_sets.single_events())
        return sorted((single for single in singles if single.value != 0), key=_by_value)

    def importance(self) -> dict[str, Importance]:
        """Every quantified event, the one whose removal helps most first."""
        value = self.value
        if value is None:
            return {}
        given = self._structure.conditionals(self._evaluated)
        unions = cut_set_unions(self.cut_sets, self._evaluated)
        measures = {}
        for key in self._quantified:
            if_true, if_false, difference = given[key]
            chance = self._chances[key]
            initiates = self._initiates(self._events[key])
            decrease = self._read(chance.true * difference)
            without = self._read(if_false.true)
            measures[key] = Importance(
                birnbaum=difference.real if initiates else self._read(difference),
                fussell_vesely=_ratio(self._read(unions[key]), value) if key in unions and value else None,
                criticality=decrease / value if value else None,
                raw=None if initiates else _ratio(self._read(if_true.true), value),
                rrw=_ratio(value, without),
                increase=None if initiates else self._read(chance.false * difference),
                decrease=decrease,
            )
        return dict(sorted(measures.items(), key=lambda item: -float(f"{item[1].decrease:.10e}")))

    def node_values(self) -> dict[str, NodeValue]:
        """In a frequency study, whatever has a rate under it is per hour and the rest are probabilities."""
        chances = node_chances(self.tree, self._chances)
        values: dict[str, NodeValue] = {}
        rests_on_failure: set[str] = set()
        for key, node in self.tree.nodes.items():
            if isinstance(node, Event):
                known = complete = key not in self.unquantified
                per_hour = self._initiates(node)
                if known and _is_failure(node):
                    rests_on_failure.add(key)
            else:
                complete = all(values[child].complete for child in node.inputs)
                per_hour = any(values[child].per_hour for child in node.inputs)
                if not rests_on_failure.isdisjoint(node.inputs):
                    rests_on_failure.add(key)
                known = complete or key in rests_on_failure
            number = value_in(Measure.FREQUENCY if per_hour else Measure.PROBABILITY, chances[key].true)
            values[key] = NodeValue(number if known else None, per_hour, complete)
        return values

    @cached_property
    def _quantified(self) -> list[str]:
        return [key for key in self._events if key not in self.unquantified]

    def _read(self, number: complex) -> float:
        return value_in(self.measure, number)

    def _initiates(self, event: Event) -> bool:
        return self.measure is Measure.FREQUENCY and isinstance(event.law, Exponential)

    def _cost(self, key: str) -> int:
        chance: Chance = self._chances[key]
        weight = chance.true.real or self._read(chance.true)
        log = _UNKNOWN_LOG if key in self.unquantified else -math.log(weight) if weight else _ZERO_LOG
        return round(log * _COST_PER_E_FOLD) + 1

    def _cut_set(self, events: list[str]) -> CutSet:
        if any(event in self.unquantified for event in events):
            return CutSet(tuple(events), None)
        return CutSet(
            tuple(events), self._read(math.prod((self._chances[event].true for event in events), start=1 + 0j))
        )


def _is_failure(event: Event) -> bool:
    return event.part is not Part.MONITOR and event.kind not in (EventKind.CONDITION, EventKind.HOUSE)


def _by_value(cut_set: CutSet) -> tuple[bool, float, int]:
    return cut_set.value is None, -(cut_set.value or 0), len(cut_set.events)


def _ratio(numerator: float, denominator: float) -> float | None:
    return numerator / denominator if denominator else math.inf if numerator else None
