"""Passes over a finished BDD. Each carries a probability and its complement, so nothing is subtracted."""

from collections.abc import Sequence
from typing import NamedTuple

from fmeaflow.engine.static.diagram import Bdd


class Chance(NamedTuple):
    """A probability and its complement. In a frequency study the imaginary parts carry the rate."""

    true: complex
    false: complex

    def negated(self) -> "Chance":
        return Chance(self.false, self.true)


class Conditional(NamedTuple):
    """A function's chance given that one variable is true, and false; and the difference of the two."""

    if_true: Chance
    if_false: Chance
    difference: complex


def edge_values(bdd: Bdd, chances: Sequence[Chance]) -> list[complex]:
    """The probability of every edge, given the chance of each level's variable."""
    values: list[complex] = [0.0, 1.0]
    for node in range(1, len(bdd.level)):
        p, q = chances[bdd.level[node]]
        low, high = bdd.low[node], bdd.high[node]
        values += (p * values[high] + q * values[low], p * values[high ^ 1] + q * values[low ^ 1])
    return values


def conditionals(bdd: Bdd, chances: Sequence[Chance]) -> list[Conditional]:
    """The first root conditioned on each variable in turn, from one backward pass."""
    count = len(chances)
    values = edge_values(bdd, chances)
    reach: list[complex] = [0.0] * len(values)
    through: list[list[complex]] = [[0.0] * 5 for _ in range(count)]
    # Paths that skip a level count toward both conditions. Segment trees sum them by range of levels.
    skip_true: list[complex] = [0.0] * (2 * count)
    skip_false: list[complex] = [0.0] * (2 * count)

    def follow(edge: int, weight: complex, first_skipped: int) -> None:
        reach[edge] += weight
        start, stop = first_skipped + count, min(bdd.level[edge >> 1], count) + count
        true, false = weight * values[edge], weight * values[edge ^ 1]
        while start < stop:
            if start & 1:
                skip_true[start] += true
                skip_false[start] += false
            if stop & 1:
                skip_true[stop - 1] += true
                skip_false[stop - 1] += false
            start, stop = (start + 1) >> 1, stop >> 1

    follow(bdd.roots[0], 1.0, 0)
    for edge in range(len(values) - 1, 1, -1):
        if weight := reach[edge]:
            at = bdd.level[edge >> 1]
            low, high = bdd.low[edge >> 1] ^ edge & 1, bdd.high[edge >> 1] ^ edge & 1
            sums = through[at]
            sums[0] += weight * values[high]
            sums[1] += weight * values[high ^ 1]
            sums[2] += weight * values[low]
            sums[3] += weight * values[low ^ 1]
            near_one = values[low].real > 0.5
            sums[4] += weight * (values[low ^ 1] - values[high ^ 1] if near_one else values[high] - values[low])
            follow(high, weight * chances[at].true, at + 1)
            follow(low, weight * chances[at].false, at + 1)

    for segment in range(2, 2 * count):
        skip_true[segment] += skip_true[segment >> 1]
        skip_false[segment] += skip_false[segment >> 1]
    return [
        Conditional(Chance(sums[0] + true, sums[1] + false), Chance(sums[2] + true, sums[3] + false), sums[4])
        for sums, true, false in zip(through, skip_true[count:], skip_false[count:], strict=True)
    ]
