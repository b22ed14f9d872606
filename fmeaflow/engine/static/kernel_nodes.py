"""What the kernels that build diagrams share: their state, and their table of nodes.

A table holds four numbers for each node: level, low, high, and the next node in its hash chain. A builder keeps
its place in `state`, so that Python can stop it, give it a larger table, and let it go on.
"""

from fmeaflow.engine.native.buffers import Ints, Longs

# The entries of `state`, and what a builder returns. "+ 0" in a kernel widens a 32-bit entry, so that types agree.
COUNT, MAX_COUNT, BUCKET_MASK, CACHE_MASK, STEPS, POSITION, DEPTH, LEFT, RIGHT, OPERATION = range(10)
DONE, FULL, PAUSED = range(3)


def hash_of(a: int, b: int, c: int) -> int:
    mixed = a * 0x9E3779B1 + b * 0x85EBCA77 + c * 0xC2B2AE3D
    return mixed ^ (mixed >> 27)


def bucket_of(state: Longs, level: int, low: int, high: int) -> int:
    """A node's bucket lies near its newer child's number, so that the buckets in use stay in the processor's cache."""
    return (max(low, high) + (hash_of(level, low, high) & 0x3FFF)) & state[BUCKET_MASK]


def node_for(state: Longs, table: Ints, buckets: Ints, level: int, low: int, high: int) -> int:
    """Find the node with these children, or add it."""
    bucket = bucket_of(state, level, low, high)
    node = buckets[bucket] + 0
    while node and (table[4 * node + 1] != low or table[4 * node + 2] != high or table[4 * node] != level):
        node = table[4 * node + 3]
    if not node:
        node = state[COUNT]
        state[COUNT] += 1
        table[4 * node] = level
        table[4 * node + 1] = low
        table[4 * node + 2] = high
        table[4 * node + 3] = buckets[bucket]
        buckets[bucket] = node
    return node
