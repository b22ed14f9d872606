"""For each event, the exact probability that a minimal cut set which holds it has occurred."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from fmeaflow.engine.static.compile import TOP, Block
from fmeaflow.engine.static.cut_sets import CutSets
from fmeaflow.engine.static.diagram import OverBudgetError, Zbdd
from fmeaflow.engine.static.graph import Graph
from fmeaflow.engine.static.passes import Chance, edge_values, root_chance
from fmeaflow.engine.static.symmetry import like_variables
from fmeaflow.engine.static.unions import WHOLE, union_diagram

_MAX_PYTHON_STEPS = 40_000
# Each level takes one pass over the family.
_MAX_NODE_VISITS = 2**28


def cut_set_unions(
    cut_sets: CutSets, evaluated: Mapping[int, Chance], priority: Mapping[int, float]
) -> dict[str, complex]:
    """For each event, the probability of the union of the cut sets that hold it.

    In a module that is too large for them all, the variables of least priority are left out.

    The sets that hold an event pair each set of its module that holds it with each set above that holds the
    module. The two share no event, so their probabilities multiply.
    """
    unions = dict(evaluated)
    partners: dict[int, Mapping[int, complex]] = {}
    for node, block in cut_sets.blocks.items():
        if not all(variable in unions for variable in block.variables):
            del unions[node]
            continue
        whole, partners[node] = _within(cut_sets.structure.graph, block, cut_sets.families[node], unions, priority)
        if whole:
            unions[node] = whole
        else:
            del unions[node]

    rest: dict[int, complex] = {TOP: 1.0}
    for node in reversed(cut_sets.blocks):
        if node in rest and node in partners:
            rest.update((variable, rest[node] * partner) for variable, partner in partners[node].items())
    event_ids = cut_sets.structure.event_ids
    used = {variable for block in cut_sets.blocks.values() for variable in block.variables}
    return {
        event_id: rest.get(node, 0.0) * evaluated[node].true
        for node, event_id in event_ids.items()
        if node in rest or node not in used
    }


def _within(
    graph: Graph, block: Block, family: Zbdd, unions: Mapping[int, Chance], priority: Mapping[int, float]
) -> tuple[Chance | None, dict[int, complex]]:
    """The union of all the family's sets; and for each variable, the union of what completes its sets."""
    variables = block.variables
    chances = [unions[variable] for variable in variables]
    if block.is_chain and block.monotone and block.node != TOP:
        is_or = family.high[family.root] == 1
        others: Sequence[complex] = [1.0] * len(chances) if is_or else _products_of_others(chances)
        return root_chance(block.bdd, chances), dict(zip(variables, others, strict=True))

    members_at = block.once(("alike", *chances), lambda: _like_levels(graph, block, family, unions))
    ranked = sorted(members_at, key=lambda level: (-priority[variables[level]], level))
    levels = ranked if block.monotone else [WHOLE, *ranked]
    by_level = block.once(("unions", *levels, *chances), lambda: _unions(family, levels, chances))
    whole = root_chance(block.bdd, chances) if block.monotone else by_level.get(WHOLE)
    return whole, {
        variables[member]: by_level[level].true for level in ranked if level in by_level for member in members_at[level]
    }


def _like_levels(graph: Graph, block: Block, family: Zbdd, unions: Mapping[int, Chance]) -> dict[int, list[int]]:
    """Classes of levels with one result, each under its highest level, which has the fewest nodes above it."""
    level_of = {variable: level for level, variable in enumerate(block.variables)}
    if len(family.level) * len(level_of) <= _MAX_PYTHON_STEPS:
        return {level: [level] for level in level_of.values()}
    classes = ([level_of[variable] for variable in members] for members in like_variables(graph, block, unions))
    return {min(levels): levels for levels in classes}


def _unions(family: Zbdd, levels: Sequence[int], chances: Sequence[Chance]) -> dict[int, Chance]:
    """The union for each level that the budget allows: in Python if the family is small, or else in the kernels."""
    if len(family.level) * len(levels) <= _MAX_PYTHON_STEPS:
        with suppress(OverBudgetError):
            bdd = union_diagram(family, len(chances), levels, _MAX_PYTHON_STEPS)
            values = edge_values(bdd, chances)
            return {
                level: Chance(values[root], values[root ^ 1]) for level, root in zip(levels, bdd.roots, strict=True)
            }
    from fmeaflow.engine.static.large_unions import large_unions

    return large_unions(family, levels[: 1 + _MAX_NODE_VISITS // len(family.level)], chances)


def _products_of_others(chances: Sequence[Chance]) -> list[complex]:
    """For each chance, the product of all the others."""
    products: list[complex] = [1.0] * len(chances)
    for indices in (range(len(chances)), range(len(chances) - 1, -1, -1)):
        running: complex = 1.0
        for index in indices:
            products[index] *= running
            running *= chances[index].true
    return products
