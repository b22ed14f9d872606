"""Sifting, and the unions behind Fussell-Vesely importance, against the enumeration of all states."""

import math
import random
from itertools import combinations

import numpy
import pytest

from fmeaflow.engine.static import budgets, large_unions, sifting, tables
from fmeaflow.engine.static.diagram import TERMINAL_LEVEL, Zbdd
from fmeaflow.engine.static.passes import Chance, edge_values
from fmeaflow.engine.static.unions import WHOLE, union_diagram
from tests.support import oracle

LEVELS = 14


def family_of(sets):
    rows, numbers = [(TERMINAL_LEVEL, 0, 0), (TERMINAL_LEVEL, 1, 1)], {frozenset(): 0, frozenset([frozenset()]): 1}

    def node(rest):
        if rest not in numbers:
            top = min(min(members) for members in rest if members)
            low = node(frozenset(members for members in rest if top not in members))
            rows.append((top, low, node(frozenset(members - {top} for members in rest if top in members))))
            numbers[rest] = len(rows) - 1
        return numbers[rest]

    root = node(frozenset(map(frozenset, sets)))
    return Zbdd(*map(list, zip(*rows, strict=True)), root)


def sets_in(family, node):
    if node < 2:
        return [frozenset()] * node
    present = [members | {family.level[node]} for members in sets_in(family, family.high[node])]
    return sets_in(family, family.low[node]) + present


def random_case(seed):
    """Minimal sets, the chance of each level, and the chance of each union by enumeration."""
    rng = random.Random(seed)
    least = 1 + seed % 5
    sets = oracle.minimal(
        {frozenset(rng.sample(range(LEVELS), rng.randint(least, 7))) for _ in range(rng.randint(1, 150))}
    )
    p = [rng.uniform(0.05, 0.9) for _ in range(LEVELS)]
    states = numpy.arange(2**LEVELS)
    weights = math.prod(numpy.where(states >> level & 1, p[level], 1 - p[level]) for level in range(LEVELS))

    def chance(some):
        masks = numpy.array([sum(1 << level for level in members) for members in some], dtype=int)[:, None]
        return weights[(states & masks == masks).any(axis=0)].sum()

    unions = {level: chance([members - {level} for members in sets if level in members]) for level in range(LEVELS)}
    return sets, [Chance(true, 1 - true) for true in p], {WHOLE: chance(sets)} | unions


@pytest.mark.parametrize("seed", range(20))
def test_sifting_keeps_the_sets(seed, monkeypatch):
    sets, _, _ = random_case(seed)
    family = family_of(sets)
    # With little room or few steps, sifting stops in the middle of a move.
    monkeypatch.setattr(sifting, "_ROOM_PER_NODE", 3 if seed % 5 == 3 else 6)
    smaller, order = sifting.sifted(family, LEVELS, 500 if seed % 5 == 4 else 10**7)
    assert {frozenset(order[level] for level in members) for members in sets_in(smaller, smaller.root)} == set(sets)
    assert len(smaller.level) == len(family_of(sets_in(smaller, smaller.root)).level) <= len(family.level)


def test_sifting_brings_pairs_together():
    """One of each pair is needed. That takes two nodes a pair if they are neighbours, and 2ⁿ if they are far apart."""
    count = 8
    sets = [{pair + count * (choice >> pair & 1) for pair in range(count)} for choice in range(2**count)]
    assert len(family_of(sets).level) > 2**count
    assert len(sifting.sifted(family_of(sets), 2 * count, 10**7)[0].level) == 2 + 2 * count


@pytest.mark.parametrize("seed", range(20))
def test_each_way_gives_the_unions(seed, monkeypatch):
    sets, chances, expected = random_case(seed)
    bdd = union_diagram(family_of(sets), LEVELS, list(expected), 10**6)
    values = edge_values(bdd, chances)
    assert [values[root] for root in bdd.roots] == pytest.approx(list(expected.values()), rel=1e-12)

    # Frequent pauses lead to sifting, and a small table has to grow.
    monkeypatch.setattr(large_unions, "_STEPS_BETWEEN_CHECKS", 40 if seed % 4 else 10**6)
    monkeypatch.setattr(tables, "_FIRST_CAPACITY", 4)
    monkeypatch.setattr(large_unions, "_MAX_SIFTED_SHARE", 0 if seed % 4 == 2 else 1)
    if seed % 4 == 1:
        monkeypatch.setattr(budgets, "SIFTING_STEPS", 0)
    found = large_unions.large_unions(family_of(sets), list(expected), chances)
    assert {level: chance.true for level, chance in found.items()} == pytest.approx(expected, rel=1e-12)
    assert found[WHOLE].false == pytest.approx(1 - expected[WHOLE])


@pytest.mark.parametrize(("budget", "size"), [("FUSSELL_VESELY_STEPS", 4000), ("FUSSELL_VESELY_NODES", 1000)])
def test_past_a_budget_the_first_levels_are_still_exact(monkeypatch, budget, size):
    sets, chances, expected = random_case(9)
    del expected[WHOLE]
    monkeypatch.setattr(large_unions, "_STEPS_BETWEEN_CHECKS", 40)
    monkeypatch.setattr(budgets, budget, size)
    found = large_unions.large_unions(family_of(sets), list(expected), chances)
    assert 0 < len(found) < LEVELS
    first = dict(list(expected.items())[: len(found)])
    assert {level: chance.true for level, chance in found.items()} == pytest.approx(first, rel=1e-12)


def test_a_vote_matches_the_binomial_sum():
    count, need, p = 12, 5, 0.3
    family = family_of(combinations(range(count), need))
    found = large_unions.large_unions(family, range(count), [Chance(p, 1 - p)] * count)
    others = sum(math.comb(count - 1, k) * p**k * (1 - p) ** (count - 1 - k) for k in range(need - 1, count))
    assert [chance.true for chance in found.values()] == pytest.approx([others] * count)
