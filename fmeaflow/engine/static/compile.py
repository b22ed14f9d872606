"""From a graph to one BDD for each of its modules."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

from fmeaflow.engine.static.bdd import conjunction_chain
from fmeaflow.engine.static.diagram import TERMINAL_LEVEL, Bdd
from fmeaflow.engine.static.graph import Graph
from fmeaflow.engine.static.modules import Module, find_modules
from fmeaflow.engine.static.race import race
from fmeaflow.engine.static.sharing import Result, SharedWork, work_for

TOP = -1


class Block(NamedTuple):
    """A compiled module. `variables` gives the graph node at each level.

    Every variable is false when nothing has failed: a module that is true then is used negated. The first
    root is the module as such a variable, and further roots are the values of its `gates`.
    """

    node: int
    variables: list[int]
    bdd: Bdd
    monotone: bool = True
    is_chain: bool = False
    gates: tuple[int, ...] = ()
    shared: SharedWork | None = None

    def once(self, key: Hashable, work: Callable[[], Result]) -> Result:
        """Do some work, or take its result from a module of the same shape."""
        return self.shared.result(key, work) if self.shared else work()


def compile_blocks(graph: Graph, root: int, node_budget: int) -> list[Block]:
    """The blocks under a literal, each after those it uses. The last, `TOP`, is the literal itself."""
    at_rest = values_at_rest(graph, root)
    blocks = [compile_module(graph, module, at_rest, False, node_budget) for module in find_modules(graph, root)]
    if root < 2:
        return [Block(TOP, [], Bdd([TERMINAL_LEVEL], [0], [0], [root]))]
    return [*blocks, Block(TOP, [root >> 1], conjunction_chain([root & 1 ^ at_rest[root >> 1]]), is_chain=True)]


def values_at_rest(graph: Graph, root: int) -> list[int]:
    """For each node, 1 if it is true when nothing has failed, and otherwise 0."""
    at_rest = [0] * len(graph.inputs)
    for gate in graph.gates_under(root):
        true_inputs = sum([at_rest[literal >> 1] ^ literal & 1 for literal in graph.inputs[gate]])
        at_rest[gate] = int(true_inputs >= (graph.need[gate] or len(graph.inputs[gate])))
    return at_rest


def compile_module(graph: Graph, module: Module, at_rest: list[int], keep_gates: bool, node_budget: int) -> Block:
    """Build a module's BDD. With `keep_gates`, each of its gates has a root too."""
    gates = tuple(module.gates) if keep_gates else ()
    monotone = is_monotone(graph, module, at_rest)
    if len(module.gates) == 1 and not graph.need[module.root]:
        chain = conjunction_chain([literal & 1 ^ at_rest[literal >> 1] for literal in graph.inputs[module.root]])
        chain = chain._replace(roots=[chain.roots[0] & ~1, *chain.roots[: len(gates)]])
        return Block(module.root, module.variables, chain, monotone, True, gates)

    def build() -> tuple[list[int], Bdd]:
        order, bdd = race(graph, module, at_rest, gates, monotone, node_budget)
        places = {variable: place for place, variable in enumerate(module.variables)}
        return [places[variable] for variable in order], bdd

    shared = work_for(graph, module, at_rest, (keep_gates, node_budget))
    places, bdd = shared.result("diagram", build)
    return Block(module.root, [module.variables[place] for place in places], bdd, monotone, False, gates, shared)


def is_monotone(graph: Graph, module: Module, at_rest: list[int]) -> bool:
    """True if every input rests in the same state as its gate, so that no failure can ever help."""
    return all(
        at_rest[literal >> 1] ^ literal & 1 == at_rest[gate] for gate in module.gates for literal in graph.inputs[gate]
    )
