"""A tree's Boolean function, compiled once and evaluated for any event probabilities."""

import heapq
from collections.abc import Mapping
from contextlib import suppress

from fmeaflow.engine.static import budgets
from fmeaflow.engine.static.compile import TOP, Block, compile_blocks, compile_module, values_at_rest
from fmeaflow.engine.static.diagram import OverBudgetError
from fmeaflow.engine.static.graph import FALSE, TRUE, Graph, graph_of
from fmeaflow.engine.static.modules import find_modules
from fmeaflow.engine.static.passes import (
    Chance,
    Conditional,
    case_by_case,
    cases_for,
    conditionals,
    edge_values,
    root_chance,
)
from fmeaflow.engine.static.simplify import simplify
from fmeaflow.model.tree import FaultTree

CERTAIN, IMPOSSIBLE = Chance(1.0, 0.0), Chance(0.0, 1.0)


class Structure:
    """A compiled tree.

    `blocks` are the tree's modules, and `event_ids` names the leaves among their variables.
    """

    def __init__(self, graph: Graph, root: int, node_budget: int) -> None:
        self.blocks = compile_blocks(graph, simplify(graph, root), node_budget)
        self.graph = graph
        self.event_ids = graph.event_ids
        self._leaves = {event_id: node for node, event_id in graph.event_ids.items()}
        self._owner = {node: index for index, block in enumerate(self.blocks) for node in block.variables}

    def evaluate(self, events: Mapping[str, Chance]) -> dict[int, Chance]:
        """The chance of every leaf and module, and of the top event under the key `TOP`."""
        chances = {node: events[event_id] for node, event_id in self.event_ids.items()}
        for block in self.blocks:
            chances[block.node] = _chance_of(block, chances)
        return chances

    def top(self, events: Mapping[str, Chance]) -> Chance:
        return self.evaluate(events)[TOP]

    @property
    def size(self) -> int:
        return sum(len(block.bdd.level) for block in self.blocks)

    def top_with(self, evaluated: Mapping[int, Chance], changes: Mapping[str, Chance]) -> Chance:
        """The top event after a change to some events. Only the modules above them are worked again."""
        changed = {self._leaves[event]: chance for event, chance in changes.items() if event in self._leaves}
        chances = {**evaluated, **changed}
        stale = sorted({self._owner[node] for node in changed if node in self._owner})
        while stale:
            block = self.blocks[heapq.heappop(stale)]
            chances[block.node] = _chance_of(block, chances)
            if block.node != TOP and self._owner[block.node] not in stale:
                heapq.heappush(stale, self._owner[block.node])
        return chances[TOP]

    def conditionals(self, evaluated: Mapping[int, Chance]) -> dict[int, Conditional]:
        """The top event conditioned on each leaf and module."""
        given = {TOP: Conditional(CERTAIN, IMPOSSIBLE, 1.0)}
        for block in reversed(self.blocks):
            outer = given[block.node]
            inner = conditionals(block.bdd, [evaluated[node] for node in block.variables])
            for node, (if_true, if_false, difference) in zip(block.variables, inner, strict=True):
                given[node] = Conditional(_mix(outer, if_true), _mix(outer, if_false), outer.difference * difference)
        unaffected = Conditional(evaluated[TOP], evaluated[TOP], 0.0)
        return dict.fromkeys(self.event_ids, unaffected) | given


def node_chances(tree: FaultTree, events: Mapping[str, Chance]) -> dict[str, Chance]:
    """The exact chance of every gate and event. Simplifying would lose gates, so this compiles anew.

    The gates of a module that is too large for that, and those above it, are left out.
    """
    graph, literals = graph_of(tree)
    leaves = {node: events[event_id] for node, event_id in graph.event_ids.items()}
    known = {FALSE >> 1: IMPOSSIBLE, **leaves}
    variables = dict(leaves)
    tried: set[int] = set()
    # A gate that a constant cuts off from the top is not under it in the graph, and is compiled on its own.
    for literal in reversed(literals.values()):
        if literal <= TRUE or literal >> 1 in known or literal >> 1 in tried:
            continue
        at_rest = values_at_rest(graph, literal)
        for module in find_modules(graph, literal):
            tried.update(module.gates)
            if all(node in variables for node in module.variables):
                with suppress(OverBudgetError):
                    block = compile_module(graph, module, at_rest, True, budgets.GATE_VALUE_NODES)
                    values = edge_values(block.bdd, [variables[node] for node in block.variables])
                    variables[block.node], *gates = (Chance(values[edge], values[edge ^ 1]) for edge in block.bdd.roots)
                    known.update(zip(block.gates, gates, strict=True))
    return {
        node_id: known[literal >> 1].negated() if literal & 1 else known[literal >> 1]
        for node_id, literal in literals.items()
        if literal >> 1 in known
    }


def _chance_of(block: Block, chances: Mapping[int, Chance]) -> Chance:
    by_level = [chances[node] for node in block.variables]
    if (cases := cases_for(block.bdd, by_level)) is None:
        return root_chance(block.bdd, by_level)
    from hashlib import blake2b

    return block.once(("cases", cases.dtype, blake2b(cases).digest()), lambda: case_by_case(block.bdd, cases))


def _mix(outer: Conditional, module: Chance) -> Chance:
    """The chance of the top event, from its chances given a module, and the chance of that module."""
    return Chance(
        module.true * outer.if_true.true + module.false * outer.if_false.true,
        module.true * outer.if_true.false + module.false * outer.if_false.false,
    )
