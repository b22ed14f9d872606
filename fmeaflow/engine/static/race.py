"""Building one module's BDD under several variable orders at once, until one finishes."""

from array import array
from collections.abc import Mapping, Sequence, Set
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from fmeaflow.engine.static import budgets
from fmeaflow.engine.static.bdd import BddBuilder
from fmeaflow.engine.static.diagram import Bdd, OverBudgetError
from fmeaflow.engine.static.graph import Graph
from fmeaflow.engine.static.modules import Module
from fmeaflow.engine.static.ordering import Orders
from fmeaflow.engine.static.program import Program
from fmeaflow.engine.static.single_points import single_points

if TYPE_CHECKING:
    from fmeaflow.engine.static.tables import CompiledBuilder

_FIRST_BUDGET = 2**16
# The budget at which each further order joins in, and that past which only the leaders go on.
_JOINS_AT = (0, 2**20, 2**21)
_LAST_SHARED_BUDGET = 2**22
_FINALISTS = 2


class _Attempt:
    """The building of a module's BDD under one order. The gates in `kept` get roots too.

    The `singles` fail the module on their own. They go on top, and the gates are built without them.
    """

    def __init__(
        self,
        graph: Graph,
        module: Module,
        at_rest: Sequence[int],
        kept: Sequence[int],
        singles: Set[int],
        order: list[int],
    ) -> None:
        self.order = order = sorted(order, key=lambda node: node not in singles)
        self.program = Program()
        failed = [self.program.variable(level) for level in range(len(order))]
        literals = {
            node: (0 if node in singles else literal) ^ at_rest[node]
            for node, literal in zip(order, failed, strict=True)
        }
        top_level = {node: len(order) if node in singles else level for level, node in enumerate(order)}
        for gate in module.gates:
            # Deepest first, so that each step adds nodes on top and copies little.
            inputs = _deepest_first(graph.inputs[gate], top_level)
            top_level[gate] = top_level[inputs[-1] >> 1]
            operands = [literals[literal >> 1] ^ literal & 1 for literal in inputs]
            literals[gate] = self.program.gate(graph.need[gate], operands)
        causes = [literals[module.root] ^ at_rest[module.root], *reversed(failed[: len(singles)])]
        self.roots = [self.program.gate(0, [cause ^ 1 for cause in causes]) ^ 1, *(literals[gate] for gate in kept)]
        self.builder: CompiledBuilder | None = None

    def in_python(self) -> Bdd:
        """Build the diagram in Python, which is quicker for a small one than loading the kernels."""
        builder = BddBuilder(len(self.order))
        builder.run(
            self.program.steps,
            len(self.program),
            budgets.PYTHON_NODES + budgets.PYTHON_NODES_PER_STEP * len(self.program),
        )
        return builder.finish(self.roots)

    def resume(self, node_budget: int) -> Bdd:
        """Go on in the compiled kernel. Raises `OverBudgetError` at the budget, and can then be called again."""
        from fmeaflow.engine.static.tables import CompiledBuilder

        self.builder = self.builder or CompiledBuilder(len(self.order), len(self.program))
        self.builder.run(array("i", self.program.steps), len(self.program), node_budget)
        return self.builder.finish(self.roots)

    @property
    def progress(self) -> float:
        return self.builder.position / len(self.program) if self.builder else 0.0


def _deepest_first(inputs: Sequence[int], top_level: Mapping[int, int]) -> list[int]:
    return sorted(inputs, key=lambda literal: -top_level[literal >> 1])


def race(
    graph: Graph, module: Module, at_rest: Sequence[int], kept: Sequence[int], is_monotone: bool, node_budget: int
) -> tuple[list[int], Bdd]:
    """The order that won, and its diagram. It is decided by counts of nodes, so every run has the same winner."""
    orders = Orders(graph, module)
    first = _Attempt(graph, module, at_rest, kept, set(), orders.fewest_new_gates_first())
    with suppress(OverBudgetError):
        return first.order, first.in_python()
    singles = single_points(graph, module, at_rest) if is_monotone and not kept else set()
    attempt_with = partial(_Attempt, graph, module, at_rest, kept, singles)
    attempts = [attempt_with(first.order) if singles else first]
    del first
    waiting = list(
        zip(_JOINS_AT, (orders.most_weight_first, orders.deepest_first, orders.fewest_new_first), strict=True)
    )
    budget = _FIRST_BUDGET
    while True:
        budget = min(budget, node_budget)
        while waiting and waiting[0][0] <= budget:
            attempts.append(attempt_with(waiting.pop(0)[1]()))
        for attempt in attempts:
            with suppress(OverBudgetError):
                return attempt.order, attempt.resume(budget)
        attempts.sort(key=lambda attempt: -attempt.progress)
        if budget >= min(node_budget, _LAST_SHARED_BUDGET):
            break
        budget *= 2
    del attempts[_FINALISTS:], attempt
    while attempts and budget < node_budget:
        with suppress(OverBudgetError):
            return attempts[0].order, attempts[0].resume(node_budget)
        del attempts[0]
    raise OverBudgetError
