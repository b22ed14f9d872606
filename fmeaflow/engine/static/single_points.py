"""The variables that make a module fail on their own, as the larger events of a common-cause group do."""

from collections.abc import Sequence

from fmeaflow.engine.static.graph import Graph
from fmeaflow.engine.static.modules import Module


def single_points(graph: Graph, module: Module, at_rest: Sequence[int]) -> set[int]:
    """Find them in a monotone module. Each node gets a mask of the variables that change it on their own."""
    masks = {variable: 1 << bit for bit, variable in enumerate(module.variables)}
    for gate in module.gates:
        inputs = [masks[literal >> 1] for literal in graph.inputs[gate]]
        need = graph.need[gate] or len(inputs)
        masks[gate] = _in_at_least(len(inputs) - need + 1 if at_rest[gate] else need, inputs)
    return {variable for variable in module.variables if masks[variable] & masks[module.root]}


def _in_at_least(need: int, masks: Sequence[int]) -> int:
    """The bits that are set in at least `need` of the masks."""
    at_least = [-1] + [0] * need
    for done, mask in enumerate(masks, start=1):
        for count in range(min(need, done), max(0, need - (len(masks) - done) - 1), -1):
            at_least[count] |= at_least[count - 1] & mask
    return at_least[need]
