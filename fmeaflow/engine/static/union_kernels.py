"""`unions.py` for large families, written for numba."""

from fmeaflow.engine.native.buffers import Ints, Longs
from fmeaflow.engine.static.kernel_nodes import (
    CACHE_MASK,
    COUNT,
    DEPTH,
    DONE,
    FULL,
    LEFT,
    MAX_COUNT,
    OPERATION,
    PAUSED,
    POSITION,
    RIGHT,
    STEPS,
    hash_of,
    node_for,
)

# Each operation makes three calls. A frame is two operands, the operation plus the calls done, and the first result.
UNION, MERGED, WITHOUT = 0, 4, 8


def find_completions(state: Longs, table: Ints, buckets: Ints, count: int, at: int, below: Ints) -> int:
    """For each of the table's first nodes, the family of its sets that hold a level, less that level."""
    for node in range(2, count):
        top, present = table[4 * node] + 0, table[4 * node + 2]
        if top >= at:
            below[node] = present if top == at else 0
        elif below[present]:
            below[node] = node_for(state, table, buckets, top, below[table[4 * node + 1]] + 0, below[present] + 0)
        else:
            below[node] = below[table[4 * node + 1]]
    return DONE


def _low_at(table: Ints, node: int, at: int) -> int:
    return table[4 * node + 1] + 0 if table[4 * node] == at else node


def _high_at(table: Ints, node: int, at: int) -> int:
    return table[4 * node + 2] + 0 if table[4 * node] == at else 0


def _cached(state: Longs, cache: Ints, operation: int, f: int, g: int) -> int:
    line = 4 * (hash_of(operation, f, g) & state[CACHE_MASK])
    return cache[line + 3] + 0 if cache[line] == f and cache[line + 1] == g and cache[line + 2] == operation else -1


def run_union(state: Longs, table: Ints, buckets: Ints, cache: Ints, stack: Ints, edges: Ints, rows: Ints) -> int:
    """Find the BDD edge of the family in `state`, and of each family that it leads to.

    `rows` gets the level, low and high of each BDD node, and the position in `state` counts those nodes.
    """
    depth, operation, f, g, steps = state[DEPTH], state[OPERATION], state[LEFT], state[RIGHT], state[STEPS]
    status = PAUSED
    while steps > 0:
        if state[COUNT] >= state[MAX_COUNT]:
            status = FULL
            break
        if operation == UNION:
            result = edges[f] + 0 if edges[f] or not f else -1
        elif operation == MERGED:
            result = g if not f else f if not g or f == 1 or f == g else _cached(state, cache, operation, f, g)
        else:
            while f > 1 and table[4 * g] < table[4 * f]:
                g = table[4 * g + 1]
            result = 0 if f == g or g == 1 else f if f < 2 or not g else _cached(state, cache, operation, f, g)
        if result < 0:
            steps -= 1
            stack[depth], stack[depth + 1], stack[depth + 2] = f, g, operation
            depth += 4
            at = min(table[4 * f], table[4 * g]) + 0
            f, g = _low_at(table, f, at), _low_at(table, g, at)
            continue
        while depth and stack[depth - 2] & 2:
            depth -= 4
            f, g, operation, first = stack[depth] + 0, stack[depth + 1] + 0, stack[depth + 2] - 2, stack[depth + 3] + 0
            at = min(table[4 * f], table[4 * g]) + 0
            if operation == UNION:
                row = state[POSITION]
                state[POSITION] += 1
                rows[3 * row], rows[3 * row + 1], rows[3 * row + 2] = at, first, result
                result = 2 * row
                edges[f] = result
                continue
            if not result:
                result = first
            elif table[4 * f] == at and table[4 * f + 1] == first and table[4 * f + 2] == result:
                result = f
            else:
                result = node_for(state, table, buckets, at, first, result)
            line = 4 * (hash_of(operation, f, g) & state[CACHE_MASK])
            cache[line], cache[line + 1], cache[line + 2], cache[line + 3] = f, g, operation, result
        if not depth:
            status = DONE
            break
        f, g, stage = stack[depth - 4] + 0, stack[depth - 3] + 0, stack[depth - 2] + 0
        at = min(table[4 * f], table[4 * g]) + 0
        stack[depth - 2] = stage + 1
        if not stage & 1:
            stack[depth - 1] = result
        if stage == WITHOUT:
            operation, f, g = WITHOUT, _high_at(table, f, at), _high_at(table, g, at)
        elif stage == WITHOUT + 1:
            operation, f, g = WITHOUT, result, _low_at(table, g, at)
        elif stage == MERGED:
            operation, f, g = WITHOUT, _high_at(table, g, at), _low_at(table, f, at)
        elif stage == MERGED + 1:
            operation, f, g = MERGED, _high_at(table, f, at), result
        elif stage == UNION:
            operation, f, g = MERGED, _high_at(table, f, at), _low_at(table, f, at)
        else:
            operation, f, g = UNION, result, 0
    state[DEPTH], state[OPERATION], state[LEFT], state[RIGHT], state[STEPS] = depth, operation, f, g, steps
    return status
