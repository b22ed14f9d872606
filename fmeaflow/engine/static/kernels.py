"""The loops over large diagrams, written for numba. Passes also run as they stand, on any kind of number."""

from fmeaflow.engine.native.buffers import Ints, Longs, Reals
from fmeaflow.engine.static.kernel_nodes import (
    CACHE_MASK,
    COUNT,
    DEPTH,
    DONE,
    FULL,
    LEFT,
    MAX_COUNT,
    PAUSED,
    POSITION,
    RIGHT,
    STEPS,
    bucket_of,
    hash_of,
    node_for,
)

_SPLITTER = 2.0**27 + 1


def _edge(state: Longs, table: Ints, buckets: Ints, level: int, low: int, high: int) -> int:
    """The edge to a reduced BDD node, whose low edge is never complemented."""
    flip = low & 1
    return low if low == high else 2 * node_for(state, table, buckets, level, low ^ flip, high ^ flip) + flip


def rehash(state: Longs, table: Ints, buckets: Ints, first: int) -> int:
    """Put every node into the new, larger buckets."""
    for node in range(first, state[COUNT]):
        bucket = bucket_of(state, table[4 * node] + 0, table[4 * node + 1] + 0, table[4 * node + 2] + 0)
        table[4 * node + 3] = buckets[bucket]
        buckets[bucket] = node
    return DONE


def run_program(
    state: Longs, table: Ints, buckets: Ints, cache: Ints, stack: Ints, program: Ints, length: int, slots: Ints
) -> int:
    """Run a `Program` to build a BDD. A stack frame is two operands, their top level, and the low result or −1."""
    position, depth, f, g, steps = state[POSITION], state[DEPTH], state[LEFT], state[RIGHT], state[STEPS]
    while position < length and steps > 0 and state[COUNT] < state[MAX_COUNT]:
        steps -= 1
        if not depth:
            a, b = program[3 * position], program[3 * position + 1]
            f, g = slots[a >> 1] ^ (a & 1), slots[b >> 1] ^ (b & 1)
        if f > g and (depth or program[3 * position + 2] < 0):
            f, g = g, f
        if not depth and program[3 * position + 2] >= 0:
            result = _edge(state, table, buckets, program[3 * position + 2] + 0, f, g)
        elif f < 2:
            result = g if f else 0
        elif f ^ g < 2:
            result = f if f == g else 0
        else:
            line = 4 * (hash_of(0, f, g) & state[CACHE_MASK])
            if cache[line] == f and cache[line + 1] == g:
                result = cache[line + 2]
            else:
                f_level, g_level = table[4 * (f >> 1)], table[4 * (g >> 1)]
                stack[depth], stack[depth + 1], stack[depth + 2], stack[depth + 3] = f, g, min(f_level, g_level), -1
                depth += 4
                f = table[4 * (f >> 1) + 1] ^ (f & 1) if f_level <= g_level else f
                g = table[4 * (g >> 1) + 1] ^ (g & 1) if g_level <= f_level else g
                continue
        while depth and stack[depth - 1] >= 0:
            depth -= 4
            result = _edge(state, table, buckets, stack[depth + 2] + 0, stack[depth + 3] + 0, result)
            line = 4 * (hash_of(0, stack[depth] + 0, stack[depth + 1] + 0) & state[CACHE_MASK])
            cache[line], cache[line + 1], cache[line + 2] = stack[depth], stack[depth + 1], result
        if depth:
            stack[depth - 1] = result
            f, g = stack[depth - 4], stack[depth - 3]
            f = table[4 * (f >> 1) + 2] ^ (f & 1) if table[4 * (f >> 1)] == stack[depth - 2] else f
            g = table[4 * (g >> 1) + 2] ^ (g & 1) if table[4 * (g >> 1)] == stack[depth - 2] else g
        else:
            position += 1
            slots[position] = result
    state[POSITION], state[DEPTH], state[LEFT], state[RIGHT], state[STEPS] = position, depth, f, g, steps
    return DONE if position == length else PAUSED if steps <= 0 else FULL


def mark_edges(low: Ints, high: Ints, root: int, marks: Ints) -> int:
    """Mark every edge under the root."""
    marks[root] = 1
    for edge in range(root, 1, -1):
        if marks[edge]:
            marks[low[edge >> 1] ^ (edge & 1)] = marks[high[edge >> 1] ^ (edge & 1)] = 1
    return DONE


def run_minimal(
    state: Longs,
    table: Ints,
    buckets: Ints,
    cache: Ints,
    stack: Ints,
    level: Ints,
    low: Ints,
    high: Ints,
    root: int,
    is_monotone: int,
    families: Ints,
) -> int:
    """The minimal solutions of each edge that `families` marks, as `zbdd.minimal_solutions` finds them.

    A frame is two operands, the stage reached, and the low result.
    """
    edge, depth, f, g, steps = state[POSITION], state[DEPTH], state[LEFT], state[RIGHT], state[STEPS]
    while edge <= root and steps > 0 and state[COUNT] < state[MAX_COUNT]:
        steps -= 1
        if not depth:
            if not families[edge]:
                edge += 1
                continue
            f, g = families[high[edge >> 1] ^ (edge & 1)] + 0, families[low[edge >> 1] ^ (edge & 1)] + 0
        while f > 1 and table[4 * g] < table[4 * f]:
            g = table[4 * g + 1]
        if not f or not g:
            result = f
        elif f == g or g == 1:
            result = 0
        elif f == 1:
            result = 1
        else:
            line = 4 * (hash_of(0, f, g) & state[CACHE_MASK])
            if cache[line] == f and cache[line + 1] == g:
                result = cache[line + 2]
            else:
                stack[depth], stack[depth + 1], stack[depth + 2] = f, g, 0
                depth += 4
                g = table[4 * g + 1] if table[4 * g] == table[4 * f] else g
                f = table[4 * f + 1]
                continue
        while depth:
            f, g, stage = stack[depth - 4], stack[depth - 3], stack[depth - 2]
            is_level = table[4 * f] == table[4 * g]
            if stage == 0:
                stack[depth - 1], stack[depth - 2] = result, 1
                if is_level or not is_monotone:
                    f, g = table[4 * f + 2], table[4 * g + 2] if is_level else g
                    break
                result = table[4 * f + 2]
            elif stage == 1 and is_level and not is_monotone:
                stack[depth - 2] = 2
                f, g = result, table[4 * g + 1]
                break
            depth -= 4
            absent = stack[depth + 3] + 0
            result = node_for(state, table, buckets, table[4 * f] + 0, absent, result) if result else absent
            line = 4 * (hash_of(0, f, g) & state[CACHE_MASK])
            cache[line], cache[line + 1], cache[line + 2] = f, g, result
        if not depth:
            absent = families[low[edge >> 1] ^ (edge & 1)] + 0
            families[edge] = node_for(state, table, buckets, level[edge >> 1] + 0, absent, result) if result else absent
            edge += 1
    state[POSITION], state[DEPTH], state[LEFT], state[RIGHT], state[STEPS] = edge, depth, f, g, steps
    return DONE if edge > root else PAUSED if steps <= 0 else FULL


def number_reached(table: Ints, count: int, shift: int, numbers: Ints) -> int:
    """Numbers, in order, the nodes under those marked. `shift` is 1 where edges carry a complement bit."""
    first = 2 - shift
    for node in range(count - 1, first - 1, -1):
        if numbers[node]:
            numbers[table[4 * node + 1] >> shift] = numbers[table[4 * node + 2] >> shift] = 1
    kept = 0
    for node in range(count):
        if numbers[node] or node < first:
            numbers[node] = kept
            kept += 1
    return kept


def copy_reached(table: Ints, count: int, shift: int, numbers: Ints, level: Ints, low: Ints, high: Ints) -> int:
    """Copy the nodes that `number_reached` numbered into a finished diagram."""
    for node in range(count):
        if numbers[node] or not node:
            new, if_false, if_true = numbers[node], table[4 * node + 1], table[4 * node + 2]
            level[new] = table[4 * node]
            low[new] = numbers[if_false >> shift] << shift
            high[new] = (numbers[if_true >> shift] << shift) | (if_true & shift)
    return DONE


def fill_values(level: Ints, low: Ints, high: Ints, count: int, true: Reals, false: Reals, values: Reals) -> int:
    """The probability of every edge, given each level's chance of being true and false."""
    values[0], values[1] = 0.0, 1.0
    for node in range(1, count):
        p, q, if_false, if_true = true[level[node]], false[level[node]], low[node], high[node]
        values[2 * node] = p * values[if_true] + q * values[if_false]
        values[2 * node + 1] = p * values[if_true ^ 1] + q * values[if_false ^ 1]
    return DONE


def _sum_error(a: float, b: float) -> float:
    """What rounding takes from a + b (Knuth)."""
    part = (a + b) - a
    return (a - ((a + b) - part)) + (b - part)


def _product_error(a: float, b: float) -> float:
    """What rounding takes from a · b (Dekker)."""
    a_high, b_high = a * _SPLITTER - (a * _SPLITTER - a), b * _SPLITTER - (b * _SPLITTER - b)
    return ((a_high * b_high - a * b) + a_high * (b - b_high) + (a - a_high) * b_high) + (a - a_high) * (b - b_high)


def fill_errors(
    level: Ints, low: Ints, high: Ints, count: int, true: Reals, false: Reals, values: Reals, errors: Reals
) -> int:
    """What each value lacks through rounding. A slope is a difference of near values, and needs those digits."""
    for edge in range(2, 2 * count):
        at, rarer, other = level[edge >> 1], high[edge >> 1] ^ (edge & 1), low[edge >> 1] ^ (edge & 1)
        weight = true[at]
        if weight.real > 0.5:
            weight, rarer, other = false[at], other, rarer
        gap = values[rarer] - values[other]
        step = weight * gap
        lost = (
            _sum_error(values[other], step)
            + _product_error(weight, gap)
            + weight * _sum_error(values[rarer], -values[other])
        )
        errors[edge] = (
            (values[other] + step - values[edge]) + lost + errors[other] + weight * (errors[rarer] - errors[other])
        )
    return DONE


def _skip(skipped: Reals, start: int, stop: int, true: float, false: float) -> None:
    """Paths that skip a level count toward both its conditions. A segment tree sums them by range of levels."""
    while start < stop:
        if start & 1:
            skipped[2 * start] += true
            skipped[2 * start + 1] += false
        if stop & 1:
            skipped[2 * stop - 2] += true
            skipped[2 * stop - 1] += false
        start, stop = (start + 1) >> 1, stop >> 1


def fill_conditionals(
    level: Ints,
    low: Ints,
    high: Ints,
    root: int,
    levels: int,
    true: Reals,
    false: Reals,
    values: Reals,
    errors: Reals,
    reach: Reals,
    skipped: Reals,
    sums: Reals,
) -> int:
    """Five sums for each level: the root and its complement if the level is true, the same if false, and the slope."""
    reach[root] = 1.0
    _skip(skipped, levels, levels + min(level[root >> 1], levels), values[root], values[root ^ 1])
    for edge in range(root, 1, -1):
        weight = reach[edge]
        if weight:
            at = level[edge >> 1]
            if_false, if_true = low[edge >> 1] ^ (edge & 1), high[edge >> 1] ^ (edge & 1)
            for side in range(2):
                child, share = (if_false, weight * false[at]) if side else (if_true, weight * true[at])
                sums[5 * at + 2 * side] += weight * values[child]
                sums[5 * at + 2 * side + 1] += weight * values[child ^ 1]
                reach[child] += share
                stop = levels + min(level[child >> 1], levels)
                _skip(skipped, levels + at + 1, stop, share * values[child], share * values[child ^ 1])
            more, less = (if_false ^ 1, if_true ^ 1) if values[if_false].real > 0.5 else (if_true, if_false)
            sums[5 * at + 4] += weight * ((values[more] - values[less]) + (errors[more] - errors[less]))
    for index in range(4, 4 * levels):
        skipped[index] += skipped[(index >> 2) * 2 + (index & 1)]
    for at in range(levels):
        for part in range(4):
            sums[5 * at + part] += skipped[2 * (levels + at) + (part & 1)]
    return DONE


def fill_sums(level: Ints, low: Ints, high: Ints, count: int, weights: Reals, sums: Reals) -> int:
    """For each node of a family, the sum over its sets of the product of their weights."""
    sums[0], sums[1] = 0.0, 1.0
    for node in range(2, count):
        sums[node] = sums[low[node]] + weights[level[node]] * sums[high[node]]
    return DONE


def fill_least(level: Ints, low: Ints, high: Ints, count: int, weights: Reals, least: Reals) -> int:
    """For each node of a family, the least sum of weights over its sets. The two terminals are given."""
    for node in range(2, count):
        least[node] = min(least[low[node]], weights[level[node]] + least[high[node]])
    return DONE
