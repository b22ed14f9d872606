"""Minimal cut sets: counted in full, and drawn in order of cost without listing the rest."""

import heapq
import math
from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import count
from typing import Any

from fmeaflow.engine.static import budgets
from fmeaflow.engine.static.bdd import allow_depth
from fmeaflow.engine.static.compile import TOP, Block
from fmeaflow.engine.static.diagram import OverBudgetError, Zbdd
from fmeaflow.engine.static.passes import least_sums, sum_of_products
from fmeaflow.engine.static.structure import Structure
from fmeaflow.engine.static.zbdd import minimal_solutions

COST_PER_E_FOLD = 2**30
_ZERO_LOG = 10_000

# Linked lists, so that the many partial sets of a search share their tails.
_Chosen = tuple[int, "_Chosen"] | None
_Pending = tuple[int, int, "_Pending"] | None


def cost_of(probability: float) -> int:
    """Turn a probability into a whole-number cost for `CutSets.cheapest`.

    The less probable, the dearer. Of two equally probable sets, the shorter is the cheaper.
    """
    return round((-math.log(probability) if probability else _ZERO_LOG) * COST_PER_E_FOLD) + 1


def _family_of(block: Block, dual: bool, node_budget: int) -> Zbdd:
    """The minimal cut sets of a module: found in Python if they are few, and otherwise in the compiled kernel."""
    if not isinstance(block.bdd.level, array):
        allow_depth(len(block.variables))
        with suppress(OverBudgetError):
            return minimal_solutions(block.bdd, block.monotone, dual, budgets.PYTHON_NODES + len(block.bdd.level))
    from fmeaflow.engine.static.tables import compiled_minimal_solutions

    return compiled_minimal_solutions(block.bdd, len(block.variables), block.monotone, dual, node_budget)


def _packed_counts(family: Zbdd, by_level: Sequence[tuple[int, int]]) -> tuple[int, int]:
    """The counts of a family's sets, from those of its variables. Each is a shift in bits, and the digits above it."""
    shifts, digits = [0, 0], [0, 1]
    for level, low, high in zip(family.level[2:], family.low[2:], family.high[2:], strict=True):
        shift, present = by_level[level]
        shift += shifts[high]
        present *= digits[high]
        if low:
            gap = shift - shifts[low]
            present = digits[low] + (present << gap) if gap >= 0 else (digits[low] << -gap) + present
            shift = shifts[low] if gap >= 0 else shift
        shifts.append(shift)
        digits.append(present)
    return shifts[family.root], digits[family.root]


class CutSets:
    """The minimal cut sets of a tree.

    One family of sets for each module. A module's variable stands for any one set of its own family.

    The cut sets of the dual are the minimal path sets.
    """

    def __init__(self, structure: Structure, dual: bool = False) -> None:
        self.structure = structure
        self._dual = dual
        self.blocks = {block.node: block for block in structure.blocks}
        budget = budgets.PATH_SET_NODES if dual else budgets.CUT_SET_NODES
        self.families = {
            block.node: block.once(("family", dual), partial(_family_of, block, dual, budget))
            for block in structure.blocks
        }

    def sum_of_products(self, weights: Mapping[str, Any]) -> Any:
        """The sum, over all cut sets, of the product of their events' weights."""
        sums = {node: weights[event_id] for node, event_id in self.structure.event_ids.items()}
        for node, family in self.families.items():
            sums[node] = sum_of_products(family, [sums[variable] for variable in self.blocks[node].variables])
        return sums[TOP]

    def count_by_order(self) -> dict[int, int]:
        """Count the cut sets of each order.

        A node's counts are the digits of one large number, from its least order up, so one sum adds them all.
        """
        event_ids = self.structure.event_ids
        total = self.sum_of_products(dict.fromkeys(event_ids.values(), 1.0))
        width = math.frexp(total)[1] + 2 if math.isfinite(total) else len(event_ids)
        packed = dict.fromkeys(event_ids, (width, 1))
        for node, block in self.blocks.items():
            by_level = tuple(packed[variable] for variable in block.variables)
            work = partial(_packed_counts, self.families[node], by_level)
            packed[node] = block.once(("counts", self._dual, by_level), work)
        shift, number = packed[TOP]
        counts = ((number >> start) & ((1 << width) - 1) for start in range(0, number.bit_length(), width))
        return {order: sets for order, sets in enumerate(counts, shift // width) if sets}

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

    def _least(self, weigh: Callable[[str], int]) -> "_LeastCosts":
        """The least cost under every node, given the cost of each event."""
        least = _LeastCosts({node: float(weigh(event_id)) for node, event_id in self.structure.event_ids.items()})
        for node, family in self.families.items():
            weights = [least.variable[variable] for variable in self.blocks[node].variables]
            costs = least.of[node] = least_sums(family, weights)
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
        self.of: dict[int, Sequence[float]] = {}

    def steps(self, module: int, index: int, low: int, high: int, variable: int) -> tuple[float, float]:
        """How much dearer than the best it is to leave a node's variable out, and to take it."""
        costs = self.of[module]
        return costs[low] - costs[index], self.variable[variable] + costs[high] - costs[index]
