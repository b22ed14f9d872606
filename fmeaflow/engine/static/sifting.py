"""A better order for a family's variables, by sifting (Rudell, 1993).

Blocks of adjacent variables are sifted too, since variables that belong together cannot move one by one.
"""

from array import array
from collections import Counter
from collections.abc import Iterator
from itertools import cycle

from fmeaflow.engine.native.buffers import zeros
from fmeaflow.engine.native.loader import compiled
from fmeaflow.engine.static.diagram import TERMINAL_LEVEL, Zbdd
from fmeaflow.engine.static.kernel_nodes import FULL
from fmeaflow.engine.static.sifting_kernels import HIGH, LIVE, LOW, NEXT, STEPS, USES, VARIABLE, sift_block
from fmeaflow.model.progress import report_progress

_BLOCK_SIZES = (1, 4, 1, 8)
_ROOM_PER_NODE = 6
_MIN_GAIN = 0.1


def sifted(family: Zbdd, level_count: int, max_steps: int) -> tuple[Zbdd, list[int]]:
    """The same family in a diagram that is no larger, and the earlier level of each of its levels."""
    sifter = _Sifter(family, level_count)
    sizes = [sifter.size]
    for block_size in cycle(_BLOCK_SIZES):
        report_progress(f"Reordering a decision diagram: {sifter.size:,} nodes")
        is_whole = sifter.sift_all(block_size, max_steps)
        sizes.append(sifter.size)
        if not is_whole or (len(sizes) > 3 and sizes[-1] > (1 - _MIN_GAIN) * sizes[-4]):
            break
    return (sifter.family(), list(sifter.order)) if sifter.size < sizes[0] else (family, list(range(level_count)))


class _Sifter:
    """A family in the form that the kernel changes in place. A variable is named by its first level."""

    def __init__(self, family: Zbdd, level_count: int) -> None:
        count = len(family.level)
        capacity = _ROOM_PER_NODE * count
        self.order = array("i", range(level_count))
        self._root = family.root
        self._state = array("q", [count, capacity, count, 0])
        self._heads = array("i", [0]) * level_count
        self._slots = zeros("i", 4 * capacity)
        self._nodes = nodes = array("i", [0]) * (5 * capacity)
        nodes[NEXT::5] = array("i", range(1, capacity + 1))
        for field, column in zip((VARIABLE, LOW, HIGH), family[:3], strict=True):
            nodes[field : 5 * count : 5] = array("i", column)
        for node, uses in Counter([*family.low, *family.high, family.root]).items():
            nodes[5 * node + USES] = uses
        for node, variable in enumerate(family.level[2:], 2):
            nodes[5 * node + NEXT], self._heads[variable] = self._heads[variable], node

    @property
    def size(self) -> int:
        return self._state[LIVE]

    def sift_all(self, block_size: int, max_steps: int) -> bool:
        """Sift each variable, the widest first, or each block. False if the steps or the room ran out."""
        order = self.order
        if block_size == 1:
            leaders = sorted(order, key=lambda variable: -len([*self._nodes_of(variable)]))
        else:
            leaders = list(order[:: block_size // 2])
        for leader in leaders:
            start = order.index(leader)
            if start + block_size <= len(order):
                arrays = self._state, self._nodes, self._heads, self._slots, order
                status = compiled(sift_block)(*arrays, len(order), start, block_size)
                if status == FULL or self._state[STEPS] > max_steps:
                    return False
        return True

    def family(self) -> Zbdd:
        level, low, high = array("i", [TERMINAL_LEVEL] * 2), array("i", [0, 1]), array("i", [0, 1])
        numbers = {0: 0, 1: 1}
        for at in reversed(range(len(self.order))):
            for node in self._nodes_of(self.order[at]):
                numbers[node] = len(level)
                level.append(at)
                low.append(numbers[self._nodes[5 * node + LOW]])
                high.append(numbers[self._nodes[5 * node + HIGH]])
        return Zbdd(level, low, high, numbers[self._root])

    def _nodes_of(self, variable: int) -> Iterator[int]:
        node = self._heads[variable]
        while node:
            yield node
            node = self._nodes[5 * node + NEXT]
