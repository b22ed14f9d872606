"""Building binary decision diagrams in plain Python."""

import sys
from collections.abc import Callable, Sequence

from fmeaflow.engine.static.diagram import TERMINAL_LEVEL, Bdd, OverBudgetError

_STEPS_PER_NODE = 4


def allow_depth(variable_count: int) -> None:
    """Raise Python's recursion limit to suit a diagram.

    The kernels recurse once per variable. Python frames live on the heap, so only the limit is in the way.
    """
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 4 * variable_count + 1000))


class BddBuilder:
    """Runs a `Program` to build a BDD. Tables are indexed by edge, so a complemented edge costs no extra step."""

    def __init__(self, levels: int) -> None:
        allow_depth(levels)
        self.level = [TERMINAL_LEVEL, TERMINAL_LEVEL]
        self.low = [0, 1]
        self.high = [0, 1]
        self._slots = [0]

    def run(self, steps: Sequence[int], length: int, node_budget: int) -> None:
        """Run a whole `Program`. Raises `OverBudgetError` past the budget."""
        node, both = self._operations(node_budget)
        slots = self._slots
        for index in range(0, 3 * length, 3):
            a, b, level = steps[index : index + 3]
            f, g = slots[a >> 1] ^ a & 1, slots[b >> 1] ^ b & 1
            slots.append(both(f, g) if level < 0 else node(level, f, g))

    def _operations(self, budget: int) -> tuple[Callable[[int, int, int], int], Callable[[int, int], int]]:
        """Make the two operations: `node` finds or adds a node, and `both` is the AND of two edges."""
        # Closures, because attribute look-ups would double the time of these two functions.
        level, low, high = self.level, self.low, self.high
        unique: dict[tuple[int, int, int], int] = {}
        computed: dict[int, int] = {}
        max_steps = budget * _STEPS_PER_NODE

        def node(at: int, if_false: int, if_true: int) -> int:
            if if_false == if_true:
                return if_false
            flip = if_false & 1
            key = (at, if_false ^ flip, if_true ^ flip)
            edge = unique.get(key)
            if edge is None:
                if len(unique) > budget:
                    raise OverBudgetError
                edge = unique[key] = len(level)
                level.extend((at, at))
                low.extend((key[1], key[1] ^ 1))
                high.extend((key[2], key[2] ^ 1))
            return edge ^ flip

        def both(f: int, g: int) -> int:
            if f > g:
                f, g = g, f
            if f < 2:
                return g if f else 0
            if f ^ g < 2:
                return f if f == g else 0
            key = f << 32 | g
            edge = computed.get(key)
            if edge is None:
                f_level, g_level = level[f], level[g]
                if f_level == g_level:
                    edge = node(f_level, both(low[f], low[g]), both(high[f], high[g]))
                elif f_level < g_level:
                    edge = node(f_level, both(low[f], g), both(high[f], g))
                else:
                    edge = node(g_level, both(f, low[g]), both(f, high[g]))
                computed[key] = edge
                if len(computed) > max_steps:
                    raise OverBudgetError
            return edge

        return node, both

    def finish(self, literals: Sequence[int]) -> Bdd:
        """The nodes that some literals of the program reach."""
        roots = [self._slots[literal >> 1] ^ literal & 1 for literal in literals]
        reached = {root & ~1 for root in roots} - {0}
        pending = list(reached)
        while pending:
            edge = pending.pop()
            for child in (self.low[edge], self.high[edge] & ~1):
                if child and child not in reached:
                    reached.add(child)
                    pending.append(child)
        kept = [0, *sorted(reached)]
        renamed = {edge: 2 * index for index, edge in enumerate(kept)}
        return Bdd(
            [self.level[edge] for edge in kept],
            [renamed[self.low[edge]] for edge in kept],
            [renamed[self.high[edge] & ~1] | self.high[edge] & 1 for edge in kept],
            [renamed[root & ~1] | root & 1 for root in roots],
        )


def conjunction_chain(negated: Sequence[int]) -> Bdd:
    """The diagram of an AND of distinct variables, which most modules are. It needs no search."""
    level, low, high = [TERMINAL_LEVEL], [0], [0]
    rest = 1
    for at in range(len(negated) - 1, -1, -1):
        if_false, if_true = (rest, 0) if negated[at] else (0, rest)
        flip = if_false & 1
        rest = 2 * len(level) | flip
        level.append(at)
        low.append(if_false ^ flip)
        high.append(if_true ^ flip)
    return Bdd(level, low, high, [rest])
