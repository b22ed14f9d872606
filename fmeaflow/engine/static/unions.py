"""From a family of minimal sets to the BDD of "one of its sets has occurred", in plain Python.

It works from the top down. If the top variable is false, the sets without it remain. If it is true, all sets
remain, less that variable, and those that are no longer minimal are dropped. So each family that it meets is
one node of the BDD, and no node is built in vain.
"""

from collections.abc import Sequence

from fmeaflow.engine.static.bdd import allow_depth
from fmeaflow.engine.static.diagram import TERMINAL_LEVEL, Bdd, OverBudgetError, Zbdd

WHOLE = -1


def union_diagram(family: Zbdd, level_count: int, levels: Sequence[int], max_steps: int) -> Bdd:
    """A root for each level: the union of what completes the sets that hold it. `WHOLE` gives that of all sets."""
    allow_depth(level_count)
    level, low, high = (list(column) for column in family[:3])
    unique = {key: index for index, key in enumerate(zip(level, low, high, strict=True))}
    computed: dict[int, int] = {}
    edges = {0: 0, 1: 1}
    rows = [(TERMINAL_LEVEL, 0, 0)]

    def node(at: int, absent: int, present: int) -> int:
        if not present:
            return absent
        found = unique.setdefault((at, absent, present), len(level))
        if found == len(level):
            level.append(at)
            low.append(absent)
            high.append(present)
        return found

    def without(f: int, g: int) -> int:
        """The sets of f that contain no set of g."""
        if f == g or g == 1:
            return 0
        if f < 2:
            return f
        while level[g] < level[f]:
            g = low[g]
        if not g:
            return f
        key = f << 32 | g
        if key not in computed:
            g_low, g_high = (low[g], high[g]) if level[g] == level[f] else (g, 0)
            computed[key] = node(level[f], without(low[f], g_low), without(without(high[f], g_high), g_low))
        return computed[key]

    def merged(f: int, g: int) -> int:
        """The minimal sets of f and g together, where no set of g lies inside a set of f."""
        if not f:
            return g
        if not g or f in (1, g):
            return f
        key = -(f << 32 | g)
        if key not in computed:
            at = min(level[f], level[g])
            f_low, f_high = (low[f], high[f]) if level[f] == at else (f, 0)
            g_low, g_high = (low[g], high[g]) if level[g] == at else (g, 0)
            computed[key] = node(at, merged(f_low, g_low), merged(f_high, without(g_high, f_low)))
        return computed[key]

    def union(f: int) -> int:
        if f not in edges:
            if len(computed) > max_steps:
                raise OverBudgetError
            rows.append((level[f], union(low[f]), union(merged(high[f], low[f]))))
            edges[f] = 2 * (len(rows) - 1)
        return edges[f]

    def completions(at: int) -> int:
        """The sets that hold a level, less that level."""
        below = [0, 0]
        for top, absent, present in zip(family.level[2:], family.low[2:], family.high[2:], strict=True):
            below.append(0 if top > at else present if top == at else node(top, below[absent], below[present]))
        return below[family.root]

    roots = [union(family.root if at == WHOLE else completions(at)) for at in levels]
    bdd_level, bdd_low, bdd_high = zip(*rows, strict=True)
    return Bdd(bdd_level, bdd_low, bdd_high, roots)
