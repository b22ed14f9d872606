"""For each event, the exact probability that a minimal cut set which holds it has occurred."""

from collections.abc import Mapping, Sequence

from fmeaflow.engine.static.bdd import BddBuilder
from fmeaflow.engine.static.compile import TOP, Block
from fmeaflow.engine.static.cut_sets import CutSets
from fmeaflow.engine.static.diagram import OverBudgetError, Zbdd
from fmeaflow.engine.static.passes import Chance, edge_values

_NODE_BUDGET = 400_000


def cut_set_unions(cut_sets: CutSets, evaluated: Mapping[int, Chance]) -> dict[str, complex]:
    """Events in a module that is too large for this are left out.

    The sets that hold an event pair each set of its module that holds it with each set above that holds the
    module. The two share no event, so their probabilities multiply.
    """
    unions = dict(evaluated)
    partners: dict[int, Sequence[complex]] = {}
    for node, block in cut_sets.blocks.items():
        if not all(variable in unions for variable in block.variables):
            del unions[node]
            continue
        try:
            unions[node], partners[node] = _within(block, cut_sets.families[node], unions)
        except OverBudgetError:
            if not block.monotone or any(unions[variable] != evaluated[variable] for variable in block.variables):
                del unions[node]

    rest: dict[int, complex] = {TOP: 1.0}
    for node, block in reversed(cut_sets.blocks.items()):
        if node in rest and node in partners:
            rest.update(
                (variable, rest[node] * own) for variable, own in zip(block.variables, partners[node], strict=True)
            )
    event_ids = cut_sets.structure.event_ids
    used = {variable for block in cut_sets.blocks.values() for variable in block.variables}
    return {
        event_id: rest.get(node, 0.0) * evaluated[node].true
        for node, event_id in event_ids.items()
        if node in rest or node not in used
    }


def _within(block: Block, family: Zbdd, unions: Mapping[int, Chance]) -> tuple[Chance, Sequence[complex]]:
    """The union of all the family's sets; and for each variable, the union of what completes its sets."""
    chances = [unions[variable] for variable in block.variables]
    if block.is_chain and block.monotone and block.node != TOP:
        values = edge_values(block.bdd, chances)
        whole = Chance(values[block.bdd.roots[0]], values[block.bdd.roots[0] ^ 1])
        is_or = family.high[family.root] == 1
        return whole, [1.0] * len(chances) if is_or else _products_of_others(chances)

    builder = BddBuilder(_NODE_BUDGET)
    union = [0, 1]
    for index in range(2, len(family.level)):
        absent = union[family.low[index]]
        union.append(builder.node(family.level[index], absent, builder.either(absent, union[family.high[index]])))
    if len(family.level) * len(chances) > 25 * _NODE_BUDGET:
        raise OverBudgetError
    roots = [union[family.root]]
    for level in range(len(chances)):
        completing = [0] * len(union)
        for index in range(2, len(union)):
            at = family.level[index]
            if at == level:
                completing[index] = union[family.high[index]]
            elif at < level:
                absent = completing[family.low[index]]
                completing[index] = builder.node(at, absent, builder.either(absent, completing[family.high[index]]))
        roots.append(completing[family.root])
    bdd = builder.finish(roots)
    values = edge_values(bdd, chances)
    return Chance(values[bdd.roots[0]], values[bdd.roots[0] ^ 1]), [values[root] for root in bdd.roots[1:]]


def _products_of_others(chances: Sequence[Chance]) -> list[complex]:
    products: list[complex] = [1.0] * len(chances)
    for indices in (range(len(chances)), range(len(chances) - 1, -1, -1)):
        running: complex = 1.0
        for index in indices:
            products[index] *= running
            running *= chances[index].true
    return products
