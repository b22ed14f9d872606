"""Building large diagrams in the compiled kernels."""

from array import array
from collections.abc import Sequence
from typing import Any

from fmeaflow.engine.native.buffers import Ints, copy_into, zeros
from fmeaflow.engine.native.loader import Kernel, compiled
from fmeaflow.engine.static import kernels
from fmeaflow.engine.static.diagram import TERMINAL_LEVEL, Bdd, OverBudgetError, Zbdd
from fmeaflow.engine.static.kernel_nodes import (
    BUCKET_MASK,
    CACHE_MASK,
    COUNT,
    DONE,
    MAX_COUNT,
    OPERATION,
    POSITION,
    STEPS,
)
from fmeaflow.model.progress import report_progress

_FIRST_CAPACITY = 2**16
_MAX_CACHE_LINES = 2**23
_STEPS_BETWEEN_PAUSES = 3_000_000
_STEPS_PER_NODE = 16


class Table:
    """The memory in which a kernel builds a diagram.

    `shift` is 1 for a BDD, whose edges carry a complement bit, and 0 for a ZBDD.
    """

    def __init__(self, levels: int, shift: int, nodes: "array[int] | None" = None) -> None:
        self.shift = shift
        self.slack = 2 * levels + 4
        self.capacity = 0
        self.steps_taken = 0
        self.state = array("q", [0]) * (OPERATION + 1)
        self.state[COUNT] = len(nodes) // 4 if nodes else 2 - shift
        self.stack = zeros("i", 4 * self.slack)
        self.table: Any = nodes or array("i", [TERMINAL_LEVEL, 0, 0, 0, TERMINAL_LEVEL, 1, 1, 0])
        self._grow(max(_FIRST_CAPACITY, 1 << (2 * (self.count + self.slack)).bit_length()))

    @classmethod
    def holding(cls, family: Zbdd, levels: int) -> "Table":
        """A table that starts with a family's nodes, under their numbers."""
        nodes = array("i", [0]) * (4 * len(family.level))
        for field, column in enumerate(family[:3]):
            nodes[field::4] = array("i", column)
        return cls(levels, 0, nodes)

    @property
    def count(self) -> int:
        return self.state[COUNT]

    def _grow(self, capacity: int) -> None:
        old, self.table = self.table, zeros("i", 4 * capacity)
        copy_into(self.table, old, 4 * self.count)
        del old
        lines = min(capacity // 2, _MAX_CACHE_LINES)
        self.capacity = capacity
        self.buckets = zeros("i", capacity)
        self.cache = zeros("i", 4 * lines)
        self.state[BUCKET_MASK] = capacity - 1
        self.state[CACHE_MASK] = lines - 1
        compiled(kernels.rehash)(self.state, self.table, self.buckets, 2 - self.shift)

    def make_room(self, more: int, budget: int) -> None:
        """Grow the table until it can take more nodes."""
        if self.count + more + self.slack >= budget:
            raise OverBudgetError
        while self.count + more + self.slack >= self.capacity:
            self._grow(self.capacity * (4 if self.capacity < 2**22 else 2))

    def advance(self, kernel: Kernel, budget: int, steps: int, *arguments: object) -> bool:
        """Run a kernel for some steps, grow the table if it is full, and say whether the kernel is done.

        Past the budget it raises, and a later call goes on from there.
        """
        state = self.state
        state[MAX_COUNT] = min(budget, self.capacity - self.slack)
        state[STEPS] = steps
        status = compiled(kernel)(state, self.table, self.buckets, self.cache, self.stack, *arguments)
        self.steps_taken += steps - state[STEPS]
        if status != DONE:
            self.make_room(0, budget)
        return status == DONE

    def work(self, kernel: Kernel, budget: int, *arguments: object) -> None:
        """Run a kernel until it is done or past the budget. Pauses let Ctrl-C through."""
        while not self.advance(kernel, budget, _STEPS_BETWEEN_PAUSES, *arguments):
            if self.steps_taken > _STEPS_PER_NODE * budget:
                raise OverBudgetError
            report_progress(f"Building a decision diagram: {self.count:,} nodes")

    def reached(self, roots: Sequence[int]) -> tuple[Ints, Ints, Ints, list[int]]:
        """The level, low and high columns of the nodes under some roots; and those roots, numbered anew."""
        shift = self.shift
        count = max(2 - shift, (max(roots) >> shift) + 1)
        numbers = zeros("i", count)
        for root in roots:
            numbers[root >> shift] = 1
        kept = compiled(kernels.number_reached)(self.table, count, shift, numbers)
        level, low, high = (array("i", [0]) * kept for _ in range(3))
        compiled(kernels.copy_reached)(self.table, count, shift, numbers, level, low, high)
        return level, low, high, [numbers[root >> shift] << shift | root & shift for root in roots]


class CompiledBuilder:
    """As `BddBuilder`, for programs of up to `max_steps` steps. Past a budget, it can go on with a larger one."""

    def __init__(self, levels: int, max_steps: int) -> None:
        self._table = Table(levels, shift=1)
        self._slots = zeros("i", max_steps + 1)

    @property
    def position(self) -> int:
        return self._table.state[POSITION]

    def run(self, steps: Ints, length: int, node_budget: int) -> None:
        self._table.work(kernels.run_program, node_budget, steps, length, self._slots)

    def finish(self, literals: Sequence[int]) -> Bdd:
        return Bdd(*self._table.reached([self._slots[literal >> 1] ^ literal & 1 for literal in literals]))


def compiled_minimal_solutions(bdd: Bdd, levels: int, monotone: bool, dual: bool, node_budget: int) -> Zbdd:
    """As `zbdd.minimal_solutions`, in the compiled kernel."""
    low, high = (bdd.high, bdd.low) if dual else (bdd.low, bdd.high)
    level, low, high = (
        column if isinstance(column, array) else array("i", column) for column in (bdd.level, low, high)
    )
    root = bdd.roots[0] ^ dual
    families = zeros("i", 2 * len(level))
    compiled(kernels.mark_edges)(low, high, root, families)
    families[0], families[1] = 0, 1
    table = Table(levels, shift=0)
    table.state[POSITION] = 2
    table.work(kernels.run_minimal, node_budget, level, low, high, root, int(monotone), families)
    *columns, [top] = table.reached([families[root]])
    return Zbdd(columns[0], columns[1], columns[2], top)
