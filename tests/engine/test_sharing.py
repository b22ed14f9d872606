"""Modules of one shape share their diagram, and nothing that depends on their numbers."""

import math

import numpy
import pytest

from fmeaflow.engine.static import budgets, compile
from fmeaflow.engine.static.solver import StaticSolver
from fmeaflow.model.law import Exponential
from fmeaflow.model.quantity import Measure
from fmeaflow.model.tree import Event, FaultTree, Gate, GateKind


def vote(need, rate, names="ABC", more=()):
    nodes = [Gate("T", GateKind.VOTE, tuple(names), k=need), *(Event(name, law=Exponential(rate)) for name in "ABCDEF")]
    return StaticSolver(FaultTree.under("T", {node.id: node for node in [*nodes, *more]}), Measure.PROBABILITY, 1.0)


@pytest.fixture(autouse=True)
def builds(monkeypatch):
    """The modules that were built. All count as large, under a budget that no other test's modules have."""
    monkeypatch.setattr(budgets, "PYTHON_NODES", -1000)
    monkeypatch.setattr(budgets, "VALUE_NODES", budgets.VALUE_NODES - 1)
    built, race = [], compile.race
    monkeypatch.setattr(compile, "race", lambda *arguments: built.append(arguments) or race(*arguments))
    return built


def test_one_diagram_serves_other_events_and_rates(builds):
    solvers = {0.1: vote(2, 0.1), 0.7: vote(2, 0.7, "DEF")}
    assert len(builds) == 1
    for rate, solver in solvers.items():
        p = -math.expm1(-rate)
        value = 3 * p**2 - 2 * p**3
        assert solver.value == pytest.approx(value)
        assert solver.chances_at(numpy.array([1.0, 1.0, 0.0])).true == pytest.approx([value, value, 0])
        assert solver.mean_time_to_failure() == pytest.approx(5 / (6 * rate))
        shares = [measures.fussell_vesely for measures in solver.importance().values()]
        assert shares == pytest.approx([p * (2 * p - p**2) / value] * 3)
    assert solvers[0.7].importance().keys() == set("DEF")


def test_counts_follow_the_modules_under_a_shared_one(builds):
    plain, deeper = vote(2, 0.1, "ABCD"), vote(2, 0.1, "ABCG", [Gate("G", GateKind.AND, ("E", "F"))])
    assert len(builds) == 1
    assert (plain.cut_sets.count_by_order(), deeper.cut_sets.count_by_order()) == ({2: 6}, {2: 3, 3: 3})
    assert (plain.path_sets(0)[0], vote(3, 0.1, "ABCD").cut_sets.count_by_order()) == (4, {3: 4})
