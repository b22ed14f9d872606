"""The unions of a large family, found in the compiled kernels."""

from array import array
from collections.abc import Sequence
from contextlib import suppress

from fmeaflow.engine.native.buffers import zeros
from fmeaflow.engine.native.loader import compiled
from fmeaflow.engine.static import budgets
from fmeaflow.engine.static.diagram import TERMINAL_LEVEL, Bdd, OverBudgetError, Zbdd
from fmeaflow.engine.static.kernel_nodes import DEPTH, LEFT, OPERATION, POSITION, RIGHT
from fmeaflow.engine.static.passes import Chance, edge_values
from fmeaflow.engine.static.sifting import sifted
from fmeaflow.engine.static.tables import Table
from fmeaflow.engine.static.union_kernels import UNION, find_completions, run_union
from fmeaflow.engine.static.unions import WHOLE
from fmeaflow.model.progress import report_progress

_STEPS_BETWEEN_CHECKS = 2**16
# If a hard union comes first, it may take a quarter of the steps, or 16 even shares if that is more.
# Past that, few events would get a value.
_PART_FOR_ONE = 4
_MAX_SHARES = 16
# A new order that leaves more of the nodes than this is not worth starting again for.
_MAX_SIFTED_SHARE = 0.75
# In a family that is too large to sift, a union that needs more is hardly ever finished.
_MAX_UNSIFTED_STEPS_OF_ONE = 2**20


def large_unions(family: Zbdd, levels: Sequence[int], chances: Sequence[Chance]) -> dict[int, Chance]:
    """The chance of each root of `unions.union_diagram`, for as many of the levels, in turn, as the budget allows."""
    steps, sifting_steps = budgets.FUSSELL_VESELY_STEPS, len(family.level) * len(chances)
    unions = _Unions(family, chances)
    if sifting_steps > budgets.SIFTING_STEPS:
        return unions.chances_of(levels, _MAX_UNSIFTED_STEPS_OF_ONE, steps)
    # The order stays for as long as the unions are on course to cost less than sifting would.
    found = unions.chances_of(levels, steps, sifting_steps // len(levels))
    if not (rest := levels[len(found) :]):
        return found
    smaller, order = sifted(family, len(chances), budgets.SIFTING_STEPS)
    new_levels = rest
    if len(smaller.level) <= _MAX_SIFTED_SHARE * len(family.level) or unions.is_half_full:
        moved = {WHOLE: WHOLE} | {earlier: level for level, earlier in enumerate(order)}
        new_levels = [moved[level] for level in rest]
        unions = _Unions(smaller, [chances[earlier] for earlier in order])
    max_steps_of_one = steps if found else max(steps // _PART_FOR_ONE, _MAX_SHARES * steps // len(levels))
    more = unions.chances_of(new_levels, max_steps_of_one, steps)
    return found | dict(zip(rest, more.values(), strict=False))


class _Unions:
    """One BDD with a root for each union."""

    def __init__(self, family: Zbdd, chances: Sequence[Chance]) -> None:
        self._family = family
        self._chances = chances
        self._table = Table.holding(family, len(chances))
        self._table.state[POSITION] = 1
        self._edges = array("i", [0, 1])
        self._rows = array("i", [TERMINAL_LEVEL, 0, 0, 0, 0, 0])
        self._completions = zeros("i", len(family.level))

    @property
    def is_half_full(self) -> bool:
        return 2 * self._table.count > budgets.FUSSELL_VESELY_NODES

    def chances_of(self, levels: Sequence[int], max_steps_of_one: int, mean_steps: int) -> dict[int, Chance]:
        """Take the levels in turn, until one passes a limit on its own steps, on their mean or on their sum."""
        roots: list[int] = []
        with suppress(OverBudgetError):
            for done, level in enumerate(levels):
                report_progress("Fussell-Vesely importance", done, len(levels))
                last_step = min(
                    self._table.steps_taken + max_steps_of_one, (done + 1) * mean_steps, budgets.FUSSELL_VESELY_STEPS
                )
                roots.append(
                    self._union(self._family.root if level == WHOLE else self._completions_of(level), last_step)
                )
        end = 3 * (max(roots, default=0) // 2 + 1)
        values = edge_values(Bdd(self._rows[0:end:3], self._rows[1:end:3], self._rows[2:end:3], roots), self._chances)
        return {level: Chance(values[root], values[root ^ 1]) for level, root in zip(levels, roots, strict=False)}

    def _completions_of(self, level: int) -> int:
        table, count = self._table, len(self._family.level)
        table.make_room(count, budgets.FUSSELL_VESELY_NODES)
        compiled(find_completions)(table.state, table.table, table.buckets, count, level, self._completions)
        return int(self._completions[self._family.root])

    def _union(self, node: int, last_step: int) -> int:
        """The BDD edge for a family in the table."""
        table, state = self._table, self._table.state
        state[DEPTH], state[OPERATION], state[LEFT], state[RIGHT] = 0, UNION, node, 0
        while True:
            more = array("i", [0]) * (table.capacity - len(self._edges))
            self._edges += more
            self._rows += 3 * more
            if table.advance(run_union, budgets.FUSSELL_VESELY_NODES, _STEPS_BETWEEN_CHECKS, self._edges, self._rows):
                return self._edges[node]
            if table.steps_taken > last_step:
                raise OverBudgetError
