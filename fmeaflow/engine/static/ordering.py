"""Variable orders for one module. The order can change a diagram's size a hundredfold."""

from collections.abc import Iterator

from fmeaflow.engine.static.graph import Graph
from fmeaflow.engine.static.modules import Module


def candidate_orders(graph: Graph, module: Module) -> Iterator[list[int]]:
    """Orders worth trying, the most promising first."""
    if len(module.gates) == 1:
        yield module.variables
        return
    support = {variable: 1 << bit for bit, variable in enumerate(module.variables)}
    for gate in module.gates:
        below = 0
        for literal in graph.inputs[gate]:
            below |= support[literal >> 1]
        support[gate] = below
    yield _depth_first(graph, module, support, heaviest_first=False)
    yield _depth_first(graph, module, support, heaviest_first=True)


def _depth_first(graph: Graph, module: Module, support: dict[int, int], heaviest_first: bool) -> list[int]:
    """Walk into the input that brings the fewest, or the most, new variables."""
    variables = set(module.variables)
    order = []
    unplaced = support[module.root]
    pending = [module.root]
    while pending:
        node = pending.pop()
        if not support[node] & unplaced:
            continue
        if node in variables:
            order.append(node)
            unplaced ^= support[node]
        else:
            children = [literal >> 1 for literal in graph.inputs[node]]
            children.sort(key=lambda child: (support[child] & unplaced).bit_count(), reverse=heaviest_first)
            pending.extend(reversed(children))
    return order
