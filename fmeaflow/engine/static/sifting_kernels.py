"""Moving variables within a ZBDD, in place, written for numba.

`nodes` holds five numbers for each node: variable, low, high, the next node of that variable, and how many nodes
point at it. `heads` has the first node of each variable, and `order` the variable at each level.
"""

from fmeaflow.engine.native.buffers import Ints, Longs
from fmeaflow.engine.static.kernel_nodes import DONE, FULL, hash_of

# The entries of `state`. FREE is the first in the list of unused nodes.
LIVE, CAPACITY, FREE, STEPS = range(4)
VARIABLE, LOW, HIGH, NEXT, USES = range(5)
# A block turns back once it has made the diagram this much larger than at its best place.
_MAX_GROWTH = 1.2


def _push(nodes: Ints, heads: Ints, node: int) -> None:
    variable = nodes[5 * node + VARIABLE]
    nodes[5 * node + NEXT] = heads[variable]
    heads[variable] = node


def _slot(nodes: Ints, slots: Ints, mask: int, low: int, high: int) -> int:
    """The slot that holds the node with these children, or else the empty one where it belongs."""
    slot = hash_of(0, low, high) & mask
    while slots[slot] > 0 and (nodes[5 * slots[slot] + LOW] != low or nodes[5 * slots[slot] + HIGH] != high):
        slot = (slot + 1) & mask
    return slot


def _use(state: Longs, nodes: Ints, heads: Ints, slots: Ints, mask: int, variable: int, low: int, high: int) -> int:
    """Find or add the node with these children, and count one more use of it."""
    node = low
    if high:
        slot = _slot(nodes, slots, mask, low, high)
        node = slots[slot] + 0
        if node <= 0:
            node = slots[slot] = state[FREE]
            state[FREE] = nodes[5 * node + NEXT]
            state[LIVE] += 1
            nodes[5 * node + VARIABLE], nodes[5 * node + LOW], nodes[5 * node + HIGH] = variable, low, high
            nodes[5 * low + USES] += 1
            nodes[5 * high + USES] += 1
            _push(nodes, heads, node)
    nodes[5 * node + USES] += 1
    return node


def _drop_unused(state: Longs, nodes: Ints, heads: Ints, first: int) -> None:
    """Put a list of nodes back under their variable, and free those that nothing points at."""
    following = first
    while following:
        node, following = following, nodes[5 * following + NEXT] + 0
        if nodes[5 * node + USES]:
            _push(nodes, heads, node)
        else:
            nodes[5 * nodes[5 * node + LOW] + USES] -= 1
            nodes[5 * nodes[5 * node + HIGH] + USES] -= 1
            nodes[5 * node + NEXT] = state[FREE]
            state[FREE] = node
            state[LIVE] -= 1


def _swap(state: Longs, nodes: Ints, heads: Ints, slots: Ints, upper: int, lower: int) -> None:
    """Put a variable above the one just over it. Each node keeps its family, so no parent changes."""
    following, moving, count = heads[upper] + 0, 0, 0
    heads[upper] = 0
    while following:
        node, following = following, nodes[5 * following + NEXT] + 0
        count += 1
        if nodes[5 * nodes[5 * node + LOW]] == lower or nodes[5 * nodes[5 * node + HIGH]] == lower:
            nodes[5 * node + NEXT], moving = moving, node
        else:
            _push(nodes, heads, node)
    state[STEPS] += 1 + count
    if not moving:
        return
    mask = 15
    while mask < 4 * count:
        mask = 2 * mask + 1
    # An empty slot is any that is not positive. Zeros would compile to a call of memset, which is not linked in.
    for slot in range(mask + 1):
        slots[slot] = -slot
    node = heads[upper] + 0
    while node:
        slots[_slot(nodes, slots, mask, nodes[5 * node + LOW] + 0, nodes[5 * node + HIGH] + 0)] = node
        node = nodes[5 * node + NEXT] + 0
    earlier = heads[lower] + 0
    heads[lower] = 0
    while moving:
        node, moving = moving, nodes[5 * moving + NEXT] + 0
        low, high = nodes[5 * node + LOW] + 0, nodes[5 * node + HIGH] + 0
        for side in range(LOW, HIGH + 1):
            absent = nodes[5 * low + side] + 0 if nodes[5 * low] == lower else low if side == LOW else 0
            present = nodes[5 * high + side] + 0 if nodes[5 * high] == lower else high if side == LOW else 0
            nodes[5 * node + side] = _use(state, nodes, heads, slots, mask, upper, absent, present)
        nodes[5 * low + USES] -= 1
        nodes[5 * high + USES] -= 1
        nodes[5 * node + VARIABLE] = lower
        _push(nodes, heads, node)
    _drop_unused(state, nodes, heads, earlier)


def sift_block(
    state: Longs, nodes: Ints, heads: Ints, slots: Ints, order: Ints, levels: int, start: int, size: int
) -> int:
    """Move some adjacent levels to the nearer end, to the other end, and then to where the diagram was smallest."""
    best, least = start, state[LIVE]
    direction = 1 if 2 * start + size > levels else -1
    for leg in range(3):
        turn = best
        goal = turn if leg == 2 else levels - size if direction > 0 else 0
        while start != goal:
            way = 1 if goal > start else -1
            for step in range(size):
                # A swap adds at most two nodes for each node that there is.
                if 3 * state[LIVE] > state[CAPACITY]:
                    return FULL
                at = start + size - 1 - step if way > 0 else start - 1 + step
                _swap(state, nodes, heads, slots, order[at] + 0, order[at + 1] + 0)
                order[at], order[at + 1] = order[at + 1], order[at]
            start += way
            if state[LIVE] < least:
                best, least = start, state[LIVE]
            if (start - turn) * way > 0 and state[LIVE] > _MAX_GROWTH * least:
                break
        direction = -direction
    return DONE
