"""One static tree, solved: its value, cut sets, importances and the value of every gate."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import islice, product, takewhile
from typing import Any, TypeVar

from fmeaflow.engine.laws import depends_on_time, is_lasting, lasting_share, probability_at
from fmeaflow.engine.static import budgets
from fmeaflow.engine.static.approximations import min_cut_upper_bound
from fmeaflow.engine.static.compile import TOP
from fmeaflow.engine.static.cut_sets import COST_PER_E_FOLD, CutSets, cost_of
from fmeaflow.engine.static.diagram import OverBudgetError
from fmeaflow.engine.static.formula import formula_of
from fmeaflow.engine.static.fussell_vesely import cut_set_unions
from fmeaflow.engine.static.graph import graph_of
from fmeaflow.engine.static.lying import lying_laws
from fmeaflow.engine.static.mean_time import area_under
from fmeaflow.engine.static.measure import chance_of, value_in
from fmeaflow.engine.static.passes import Chance
from fmeaflow.engine.static.structure import CERTAIN, IMPOSSIBLE, Structure, node_chances
from fmeaflow.model.law import Exponential, Fixed, Law, Onset
from fmeaflow.model.quantity import Measure
from fmeaflow.model.solution import CutSet, Importance, NodeValue
from fmeaflow.model.tree import Event, EventKind, FaultTree, Part
from fmeaflow.model.what_if import Formula

_UNKNOWN_COST = 1000 * COST_PER_E_FOLD
_MAX_NUMBERS_AT_ONCE = 2 * 10**7
_MAX_CANDIDATES = 20_000
_MAX_SINGLE_SETS = 10**6
_MAX_CORNER_EVENTS = 5
_OPERATIONS_PER_COST = 10

Answer = TypeVar("Answer")


class StaticSolver:
    """Solves a static tree with a binary decision diagram. It follows the `Solver` protocol.

    Events with no quantity count as not occurring, and are listed in `unquantified`.
    `method` is "exact", "rare-event" or "mcub". Importances and the values of gates are always exact.
    """

    def __init__(self, tree: FaultTree, measure: Measure, mission_hours: float | None, method: str = "exact") -> None:
        self.method = method
        self.tree = tree
        self.measure = measure
        self.mission_hours = mission_hours
        self._events = {event.id: event for event in tree.events if event.kind is not EventKind.HOUSE}
        chances = {key: chance_of(event.law, measure, mission_hours) for key, event in self._events.items()}
        self.unquantified = {key: None for key, chance in chances.items() if chance is None}
        self._chances = {key: chance or IMPOSSIBLE for key, chance in chances.items()}
        graph, literals = graph_of(tree)
        self._structure = Structure(graph, literals[tree.top], budgets.VALUE_NODES)
        self.needs_time: list[str] = []
        """Failures that would raise a frequency by lying, but have no time for which to lie."""
        if measure is Measure.FREQUENCY:
            self._let_failures_lie()
        self._evaluated = self._structure.evaluate(self._chances)
        self._corners: dict[tuple[str, ...], list[complex]] = {}
        self.ranking_is_proven = True

    def _let_failures_lie(self) -> None:
        """Let the failures that must meet another one stay failed, so that they can count in a frequency."""
        lying = lying_laws(self.tree, self._structure, self._chances, self.mission_hours)
        self.tree = self.tree.with_laws(lying)
        for key in lying:
            self._events[key] = replace(self._events[key], law=lying[key])
            self._chances[key] = chance_of(lying[key], self.measure, self.mission_hours) or IMPOSSIBLE
        self.needs_time = [
            key
            for key, event in self._events.items()
            if isinstance(law := event.law, Exponential)
            and lasting_share(law) * (1 - law.latent_coverage) * law.rate_per_hour
            and not (law.exposure_hours or self.mission_hours)
        ]

    @cached_property
    def has_numbers(self) -> bool:
        """Whether some failure has a quantity, and every rate has a time. A coverage alone gives a tree no value."""
        if any(self._events[key].law for key in self.unquantified):
            return False
        return not self.unquantified or any(is_failure(self._events[key]) for key in self._quantified)

    @cached_property
    def value(self) -> float | None:
        return self.value_by(self.method)

    @property
    def cut_set_solver(self) -> "StaticSolver":
        return self

    @property
    def cost(self) -> int:
        return len(self.tree.nodes) + self.size // _OPERATIONS_PER_COST

    def dispatch(self, *, static: Callable[["StaticSolver"], Answer], dynamic: object) -> Answer:
        return static(self)

    def with_laws(self, changes: Mapping[str, Law]) -> "StaticSolver":
        return StaticSolver(self.tree.with_laws(changes), self.measure, self.mission_hours, self.method)

    def probabilities_at(self, times: Any) -> Any:
        return self.chances_at(times).true

    def mean_time_to_failure(self) -> float | None:
        """Integrate 1 − P(t). That is the mean time only where failures last and no failure helps; otherwise None."""
        laws = [event.law for event in self.tree.events]
        failures_last = all(law and is_lasting(law) for law in laws)
        if not failures_last or self.tree.has_negation or not any(map(depends_on_time, laws)):
            return None
        return area_under(lambda hours: self.chances_at(hours).false)

    def value_by(self, method: str) -> float | None:
        """The top event's value by another method than the solver's."""
        return self._value(method, {}) if self.has_numbers else None

    def value_with(self, changes: Mapping[str, Law]) -> float:
        """The value if some events had other laws."""
        chances = {key: chance_of(law, self.measure, self.mission_hours) or IMPOSSIBLE for key, law in changes.items()}
        return self._value(self.method, chances)

    def exact_with(self, changes: Mapping[str, Chance]) -> Any:
        """The exact value if some events had other chances, which may be arrays of samples."""
        return self._read(self._structure.top_with(self._evaluated, changes).true)

    def exact_with_same_events(self, changes: Mapping[str, Chance]) -> Any:
        """As `exact_with`, for a caller that changes the same few events many times.

        The value is linear in each chance. So the tree is only worked out with each event certain or impossible.
        """
        if len(changes) > _MAX_CORNER_EVENTS:
            return self.exact_with(changes)
        keys = tuple(changes)
        if keys not in self._corners:
            states = (dict(zip(keys, state, strict=True)) for state in product((CERTAIN, IMPOSSIBLE), repeat=len(keys)))
            self._corners[keys] = [self._structure.top_with(self._evaluated, state).true for state in states]
        values = self._corners[keys]
        for true, false in reversed([*changes.values()]):
            values = [true * values[at] + false * values[at + 1] for at in range(0, len(values), 2)]
        return self._read(values[0])

    def formula(self, varied: Collection[str], max_steps: int) -> Formula:
        """Write the top event as a formula in the chances of the `varied` events."""
        return formula_of(self._structure, self._evaluated, varied, max_steps)

    def _value(self, method: str, changes: Mapping[str, Chance]) -> float:
        if method == "exact":
            return float(self.exact_with(changes))
        weights = {key: changes.get(key, chance).true for key, chance in self._chances.items()}
        if method == "mcub":
            return min_cut_upper_bound(self.cut_sets, weights)
        return self._read(self.cut_sets.sum_of_products(weights))

    @property
    def size(self) -> int:
        """About how many numbers one evaluation works out."""
        return 2 * (self._structure.size + len(self._events))

    def chances_at(self, times: Any) -> Chance:
        """The top event's exact probability at an array of times."""
        return self.chances_by(lambda law, hours: probability_at(law, self.mission_hours, at=hours), times)

    def chances_by(self, chance_at: Callable[[Law, Any], tuple[Any, Any] | None], times: Any) -> Chance:
        """The top event at an array of times, from a function that gives the chance of each law at those."""
        import numpy

        def at(hours: Any) -> Any:
            chances: dict[str, Chance] = {}
            for law, keys in self._keys_by_law.items():
                pair = chance_at(law, hours) if law else None
                chances.update(dict.fromkeys(keys, Chance(*pair) if pair else IMPOSSIBLE))
            return numpy.broadcast_arrays(*self._structure.top(chances), hours)[:2]

        parts = numpy.array_split(times, min(len(times), 1 + len(times) * self.size // _MAX_NUMBERS_AT_ONCE))
        return Chance(*numpy.concatenate([at(part) for part in parts], axis=1))

    @cached_property
    def _keys_by_law(self) -> dict[Law | None, list[str]]:
        keys: dict[Law | None, list[str]] = {}
        for key, event in self._events.items():
            keys.setdefault(event.law, []).append(key)
        return keys

    @cached_property
    def _cut_sets(self) -> CutSets | None:
        try:
            return CutSets(self._structure)
        except OverBudgetError:
            return None

    @property
    def has_cut_sets(self) -> bool:
        """Whether the diagram of the cut sets fits the node budget."""
        return self._cut_sets is not None

    @property
    def cut_sets(self) -> CutSets:
        """The minimal cut sets. Raises `OverBudgetError` unless `has_cut_sets`."""
        if self._cut_sets is None:
            raise OverBudgetError
        return self._cut_sets

    def path_sets(self, max_count: int) -> tuple[int, list[CutSet]]:
        """The number of minimal path sets of a coherent tree, and those most likely to stay free of failure."""
        paths = CutSets(self._structure, dual=True)
        has_values = self.measure is Measure.PROBABILITY and self.has_numbers
        costs = {key: cost_of(chance.false) if has_values else 1 for key, chance in self._chances.items()}
        leading = [
            CutSet(tuple(events), math.prod(self._chances[key].false for key in events) if has_values else None)
            for _, events in islice(paths.cheapest(costs), max_count)
        ]
        return sum(paths.count_by_order().values()), leading

    def most_probable(self, max_count: int, max_order: int | None = None) -> list[CutSet]:
        """List the cut sets with the highest values, the highest first.

        The search ranks by a product. A set's frequency is at most that, times Σ1/τ if its events are repaired.
        """
        initiators = [chance.true for key, chance in self._chances.items() if self._initiates(self._events[key])]
        slack = max(1.0, sum(self._read(chance) / chance.real for chance in initiators if chance.real))
        leading: list[CutSet] = []
        costs = {key: self._search_cost(key) for key in self._events}
        for examined, (cost, events) in enumerate(self.cut_sets.cheapest(costs, max_order)):
            if len(leading) >= max_count:
                if self.measure is Measure.PROBABILITY:
                    break
                leading = sorted(leading, key=_by_value)[:max_count]
                highest_still_possible = slack * math.exp(-cost / COST_PER_E_FOLD)
                if highest_still_possible <= (leading[-1].value or 0) * (1 + 1e-6):
                    break
                if examined > _MAX_CANDIDATES:
                    self.ranking_is_proven = False
                    break
            leading.append(self._cut_set(events))
        return sorted(leading, key=_by_value)[:max_count]

    def single_points(self) -> list[CutSet]:
        """Events that are a cut set on their own, and can occur."""
        singles = (self._cut_set([event]) for event in self.cut_sets.single_events())
        return sorted((single for single in singles if single.value != 0), key=_by_value)

    def single_failures(self) -> list[str]:
        """Events that cause the top event with no other failure. A miss or a condition that can occur is none."""
        return list(dict.fromkeys(key for key, _ in self.single_failures_given(())))

    def single_failures_given(self, conditions: Collection[str]) -> list[tuple[str, frozenset[str]]]:
        """The single failures if some more events count as conditions, each with those of them that it needs."""
        ruled_out = {key for key, event in self._events.items() if _never_occurs(event.law)}
        costs = {
            key: 2 if key in ruled_out else int(is_failure(event) and key not in conditions)
            for key, event in self._events.items()
        }
        # The cost of a set is then its number of failures, and over 1 if it cannot occur.
        sets = takewhile(lambda costed_set: costed_set[0] <= 1, self.cut_sets.cheapest(costs))
        return [
            (key, frozenset(other for other in events if other in conditions))
            for _, events in islice(sets, _MAX_SINGLE_SETS)
            for key in events
            if costs[key]
        ]

    def birnbaums(self) -> dict[str, float]:
        """How much likelier the top event is with each event than without it."""
        conditionals = self._structure.conditionals(self._evaluated)
        return {key: conditionals[node].difference.real for node, key in self._structure.event_ids.items()}

    def importance(self) -> dict[str, Importance]:
        """Work out the importance measures of each quantified event. The one whose removal helps most comes first."""
        value = self.value_by("exact")
        if value is None:
            return {}
        conditionals = self._structure.conditionals(self._evaluated)
        given = {key: conditionals[node] for node, key in self._structure.event_ids.items()}
        priority = {
            node: abs(self._read(conditional.difference * self._evaluated[node].true))
            for node, conditional in conditionals.items()
        }
        unions = cut_set_unions(self.cut_sets, self._evaluated, priority) if self.has_cut_sets else {}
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
        """Work out the value of every gate and event.

        In a frequency study, whatever has a rate under it is per hour and the rest are probabilities.
        """
        chances = node_chances(self.tree, self._chances) | {self.tree.top: self._evaluated[TOP]}
        values: dict[str, NodeValue] = {}
        rests_on_failure: set[str] = set()
        for key, node in self.tree.nodes.items():
            if isinstance(node, Event):
                complete = key not in self.unquantified
                known = complete
                per_hour = self._initiates(node)
                if known and is_failure(node):
                    rests_on_failure.add(key)
            else:
                complete = all(values[child].complete for child in node.inputs)
                per_hour = any(values[child].per_hour for child in node.inputs)
                if not rests_on_failure.isdisjoint(node.inputs):
                    rests_on_failure.add(key)
                known = complete or key in rests_on_failure
            number = value_in(Measure.FREQUENCY if per_hour else Measure.PROBABILITY, chances.get(key, IMPOSSIBLE).true)
            values[key] = NodeValue(number if known else None, per_hour, complete)
        return {key: value for key, value in values.items() if key in chances}

    @cached_property
    def _quantified(self) -> list[str]:
        return [key for key in self._events if key not in self.unquantified]

    def _read(self, number: complex) -> float:
        """Take the probability or the frequency out of a number that holds both."""
        return value_in(self.measure, number)

    def _initiates(self, event: Event) -> bool:
        """Whether the event's rate can start the top event in a frequency study."""
        law = event.law
        return self.measure is Measure.FREQUENCY and isinstance(law, Exponential) and law.onset is not Onset.NEVER

    def _search_cost(self, key: str) -> int:
        """The event's cost in the search for the most probable cut sets: the rarer, the higher."""
        chance: Chance = self._chances[key]
        weight = chance.true.real or self._read(chance.true)
        return _UNKNOWN_COST if key in self.unquantified else cost_of(weight)

    def _cut_set(self, events: list[str]) -> CutSet:
        if any(event in self.unquantified for event in events):
            return CutSet(tuple(events), None)
        chance = math.prod((self._chances[event].true for event in events), start=1 + 0j)
        return CutSet(tuple(events), self._read(chance))


def is_failure(event: Event) -> bool:
    """Whether the event is a failure, as opposed to a monitor's miss, a condition or a house event."""
    return event.part is not Part.MONITOR and event.kind not in (EventKind.CONDITION, EventKind.HOUSE)


def _never_occurs(law: Law | None) -> bool:
    return law == Fixed(0.0) or (isinstance(law, Exponential) and not law.rate_per_hour)


def _by_value(cut_set: CutSet) -> tuple[bool, float, int]:
    return cut_set.value is None, -(cut_set.value or 0), len(cut_set.events)


def _ratio(numerator: float, denominator: float) -> float | None:
    if denominator:
        return numerator / denominator
    return math.inf if numerator else None
