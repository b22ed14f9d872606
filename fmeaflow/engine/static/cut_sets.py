"""Minimal cut sets: counted in full, and drawn in order of cost without listing the rest."""

import heapq
import math
from collections.abc import Callable, Iterator, Mapping
from itertools import count

from fmeaflow.engine.static.compile import NODE_BUDGETS, TOP
from fmeaflow.engine.static.structure import Structure
from fmeaflow.engine.static.zbdd import minimal_solutions

# Linked lists, so that the many partial sets of a search share their tails.
_Chosen = tuple[int, "_Chosen"] | None
_Pending = tuple[int, int, "_Pending"] | None


class CutSets:
    """One family of sets for each module. A module's variable stands for any one set of its own family."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.blocks = {block.node: block for block in structure.blocks}
        self.families = {
            block.node: minimal_solutions(block.bdd, block.monotone, NODE_BUDGETS[-1]) for block in structure.blocks
        }

    def count_by_order(self) -> dict[int, int]:
        totals: dict[int, dict[int, int]] = dict.fromkeys(self.structure.event_ids, {1: 1})  # noqa: RUF024
        for node, family in self.families.items():
            variables = self.blocks[node].variables
            counts: list[dict[int, int]] = [{}, {0: 1}]
            for index in range(2, len(family.level)):
                merged = counts[family.low[index]].copy()
                for own_order, own_count in totals[variables[family.level[index]]].items():
                    for order, number in counts[family.high[index]].items():
                        merged[own_order + order] = merged.get(own_order + order, 0) + own_count * number
                counts.append(merged)
            totals[node] = counts[family.root]
        return dict(sorted(totals[TOP].items()))

    def single_events(self) -> list[str]:
        """The events that are a cut set on their own."""
        singles = []
        modules = [TOP]
        for module in modules:
            family = self.families[module]
            index = family.root
            while index > 1:
                if family.high[index] == 1:
                    variable = self.blocks[module].variables[family.level[index]]
                    if variable in self.families:
                        modules.append(variable)
                    else:
                        singles.append(self.structure.event_ids[variable])
                index = family.low[index]
        return singles

    def cheapest(self, costs: Mapping[str, int], max_order: int | None = None) -> Iterator[tuple[int, list[str]]]:
        """Cut sets by rising sum of their events' costs. Whole numbers keep ties exact, and the search short."""
        least_cost = self._least(costs.__getitem__)
        least_order = self._least(lambda _: 1) if max_order is not None else None
        newest_first = count(0, -1)
        heap: list[tuple[float, int, float, _Chosen, _Pending]] = []

        def push(cost: float, order: float, chosen: _Chosen, pending: _Pending) -> None:
            if cost < math.inf and (max_order is None or order <= max_order):
                heapq.heappush(heap, (cost, next(newest_first), order, chosen, pending))

        root = self.families[TOP].root
        push(least_cost.of[TOP][root], least_order.of[TOP][root] if least_order else 0, None, (TOP, root, None))
        while heap:
            cost, _, order, chosen, pending = heapq.heappop(heap)
            while pending and pending[1] == 1:
                pending = pending[2]
            if pending is None:
                yield int(cost), self._names(chosen)
                continue
            module, index, rest = pending
            family = self.families[module]
            variable = self.blocks[module].variables[family.level[index]]
            low, high = family.low[index], family.high[index]
            cost_absent, cost_present = least_cost.steps(module, index, low, high, variable)
            order_absent, order_present = (
                least_order.steps(module, index, low, high, variable) if least_order else (0, 0)
            )
            push(cost + cost_absent, order + order_absent, chosen, (module, low, rest))
            if variable in self.families:
                inner = (variable, self.families[variable].root, (module, high, rest))
                push(cost + cost_present, order + order_present, chosen, inner)
            else:
                push(cost + cost_present, order + order_present, (variable, chosen), (module, high, rest))

    def _least(self, cost_of: Callable[[str], int]) -> "_LeastCosts":
        least = _LeastCosts({node: cost_of(event_id) for node, event_id in self.structure.event_ids.items()})
        for node, family in self.families.items():
            own = [least.variable[variable] for variable in self.blocks[node].variables]
            costs = [math.inf, 0]
            for index in range(2, len(family.level)):
                costs.append(min(costs[family.low[index]], own[family.level[index]] + costs[family.high[index]]))
            least.of[node] = costs
            least.variable[node] = costs[family.root]
        return least

    def _names(self, chosen: _Chosen) -> list[str]:
        leaves = []
        while chosen:
            leaves.append(chosen[0])
            chosen = chosen[1]
        return [self.structure.event_ids[leaf] for leaf in sorted(leaves)]


class _LeastCosts:
    """The cost of the cheapest set under each variable, and under each node of each family."""

    def __init__(self, events: Mapping[int, float]) -> None:
        self.variable = dict(events)
        self.of: dict[int, list[float]] = {}

    def steps(self, module: int, index: int, low: int, high: int, variable: int) -> tuple[float, float]:
        """How much dearer than the best it is to leave a node's variable out, and to take it."""
        costs = self.of[module]
        return costs[low] - costs[index], self.variable[variable] + costs[high] - costs[index]
