"""Work that modules of one shape share. A study's stages differ in a few places, and have most modules in common."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar, cast
from weakref import WeakValueDictionary

from fmeaflow.engine.static.graph import Graph
from fmeaflow.engine.static.modules import Module

_MAX_RESULTS = 32

Result = TypeVar("Result")


class SharedWork:
    """The latest results for the modules of one shape. It lives as long as a tree with such a module does."""

    def __init__(self) -> None:
        self._results: dict[Hashable, Any] = {}

    def result(self, key: Hashable, work: Callable[[], Result]) -> Result:
        """Do some work, unless it has been done under this key. The key must hold all that the work depends on."""
        if (result := self._results.pop(key, None)) is None:
            result = work()
        self._results[key] = result
        for oldest in [*self._results][:-_MAX_RESULTS]:
            self._results.pop(oldest, None)
        return cast(Result, result)


_BY_SHAPE: WeakValueDictionary[Hashable, SharedWork] = WeakValueDictionary()


def work_for(graph: Graph, module: Module, at_rest: Sequence[int], options: Hashable) -> SharedWork:
    """The shared work of the modules, built with the same options, that differ only in their nodes' numbers."""
    numbers = {node: 2 * number for number, node in enumerate([*module.variables, *module.gates])}
    gates = tuple(
        (graph.need[gate], *[numbers[literal >> 1] | literal & 1 for literal in graph.inputs[gate]])
        for gate in module.gates
    )
    return _BY_SHAPE.setdefault((gates, bytes(at_rest[node] for node in module.variables), options), SharedWork())
