"""Finished decision diagrams as flat tables, with each node after its children."""

from collections.abc import Sequence
from typing import NamedTuple

TERMINAL_LEVEL = 2**30


class OverBudgetError(Exception):
    """A diagram needed more nodes, or more work, than it was allowed."""


class Bdd(NamedTuple):
    """An edge is twice a node's number, plus one if complemented. Edge 0 is false and edge 1 true.

    A low edge is never complemented, so an even edge is a function that is false when nothing has failed.
    """

    level: Sequence[int]
    low: Sequence[int]
    high: Sequence[int]
    roots: Sequence[int]


class Zbdd(NamedTuple):
    """A family of sets. Node 0 is the empty family, and node 1 holds the empty set alone."""

    level: Sequence[int]
    low: Sequence[int]
    high: Sequence[int]
    root: int
