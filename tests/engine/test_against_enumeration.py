import math
import random
from collections import Counter
from itertools import combinations
from weakref import WeakValueDictionary

import pytest

from fmeaflow.engine.static import budgets, fussell_vesely, sharing
from fmeaflow.engine.static.solver import StaticSolver
from fmeaflow.model.law import Exponential, Fixed
from fmeaflow.model.quantity import Measure
from fmeaflow.model.tree import Event, FaultTree, Gate, GateKind
from tests.support import oracle


def near(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-14)


def random_case(seed, negations):
    rng = random.Random(seed)
    leaves = [f"E{n}" for n in range(rng.randint(3, 8))]
    gates = oracle.random_gates(rng, leaves, rng.randint(1, 9), negations)
    top = list(gates)[-1]
    leaves = [leaf for leaf in leaves if leaf in oracle.under(gates, top)]
    true_states = [state for state in oracle.states(leaves) if oracle.occurs(gates, top, state)]
    return rng, gates, top, leaves, true_states


def tree_of(gates, top, laws):
    nodes = {name: Gate(name, GateKind(kind), tuple(inputs), k=k) for name, (kind, k, inputs) in gates.items()}
    return FaultTree.under(top, nodes | {name: Event(name, law=law) for name, law in laws.items()})


@pytest.fixture(autouse=True, params=["python", "compiled"])
def kernel(request, monkeypatch):
    monkeypatch.setattr(sharing, "_BY_SHAPE", WeakValueDictionary())
    if request.param == "compiled":
        monkeypatch.setattr(budgets, "PYTHON_NODES", -1000)
        monkeypatch.setattr(fussell_vesely, "_MAX_PYTHON_STEPS", 0)


@pytest.mark.parametrize("seed", range(200))
def test_probability_cut_sets_and_importance(seed):
    rng, gates, top, leaves, true_states = random_case(seed, negations=seed % 2)
    p = {leaf: rng.uniform(0.01, 0.9) for leaf in leaves}
    solver = StaticSolver(tree_of(gates, top, {leaf: Fixed(p[leaf]) for leaf in leaves}), Measure.PROBABILITY, None)
    value, every_state = oracle.chance(true_states, p), oracle.states(leaves)
    assert solver.value == near(value)

    minimal = oracle.minimal(true_states)
    assert solver.cut_sets.count_by_order() == Counter(map(len, minimal))
    assert {frozenset(entry.events) for entry in solver.most_probable(1000)} == set(minimal)
    products = sorted((math.prod(p[leaf] for leaf in cut_set) for cut_set in minimal), reverse=True)
    assert [entry.value for entry in solver.most_probable(3)] == near(products[:3])
    assert {frozenset(entry.events) for entry in solver.most_probable(1000, 2)} == {s for s in minimal if len(s) <= 2}
    assert {frozenset(entry.events) for entry in solver.single_points()} == {s for s in minimal if len(s) == 1}

    assert solver.value_by("rare-event") == near(sum(products))
    assert solver.value_by("mcub") == near(1 - math.prod(1 - product for product in products))
    if not seed % 2:
        paths = oracle.minimal([s for s in every_state if not oracle.occurs(gates, top, set(leaves) - s)])
        count, listed = solver.path_sets(1000)
        assert (count, {frozenset(entry.events) for entry in listed}) == (len(paths), set(paths))

    for gate, node in solver.node_values().items():
        assert node.value == near(oracle.chance([s for s in every_state if oracle.occurs(gates, gate, s)], p))
    for leaf, measures in solver.importance().items():
        given, without = (oracle.chance(true_states, p | {leaf: state}) for state in (1, 0))
        assert measures.birnbaum == near(given - without)
        assert solver.value_with({leaf: Fixed(0)}) == near(without)
        if value:
            states_with_leaf = [s for s in every_state if any(leaf in cut_set and cut_set <= s for cut_set in minimal)]
            assert measures.fussell_vesely == near(oracle.chance(states_with_leaf, p) / value)
            assert measures.criticality == near((value - without) / value)
            assert measures.raw == near(given / value)
            assert measures.rrw == (near(value / without) if without else math.inf)


@pytest.mark.parametrize("seed", range(100))
def test_frequency(seed):
    rng, gates, top, leaves, true_states = random_case(seed, negations=seed % 4 == 0)
    laws = {
        leaf: rng.choice([Fixed(rng.random()), Exponential(rng.random(), repair_hours=rng.choice([None, 0.01, 3.0]))])
        for leaf in leaves
    }
    rates = {leaf: law.rate_per_hour for leaf, law in laws.items() if isinstance(law, Exponential)}
    loads = {leaf: rate * (laws[leaf].repair_hours or 0) for leaf, rate in rates.items()}
    q = {leaf: loads[leaf] / (1 + loads[leaf]) if leaf in rates else laws[leaf].probability for leaf in leaves}
    solver = StaticSolver(tree_of(gates, top, laws), Measure.FREQUENCY, None)
    value = oracle.frequency(true_states, q, rates)
    assert solver.value == near(value)

    def frequency_of(cut_set):
        return sum(rates[i] * (1 - q[i]) * math.prod(q[j] for j in cut_set - {i}) for i in cut_set & rates.keys())

    expected = sorted(map(frequency_of, oracle.minimal(true_states)), reverse=True)[:2]
    assert [entry.value for entry in solver.most_probable(2)] == near(expected)
    for leaf, measures in solver.importance().items():
        others = {name: rate for name, rate in rates.items() if name != leaf}
        assert measures.decrease == near(value - oracle.frequency(true_states, q | {leaf: 0}, others))


@pytest.mark.parametrize("seed", range(24))
def test_fussell_vesely_where_events_are_alike_or_nearly_so(seed):
    rng = random.Random(seed)
    subsets = ["".join(members) for size in (1, 2, 3) for members in combinations("abc", size)]
    p = {f"E{subset}": 0.4 / len(subset) for subset in subsets}
    gates = {member: ("OR", 0, [leaf for leaf in p if member in leaf]) for member in "abc"}
    if seed % 4 == 1:
        p[rng.choice(list(p))] = 0.05
    elif seed % 4 == 2:
        gates["a"][2].remove(rng.choice(["Eab", "Eac", "Eabc"]))
    gates["vote"] = ("VOTE", rng.randint(2, 3), ["a", "b", "c"])
    p["X"] = 0.3
    gates["side"] = ("AND", 0, ["X", rng.choice(["a", "Eb", "Ebc"]) if seed % 4 == 3 else "vote"])
    gates["top"] = ("OR", 0, ["vote", "side"])
    states = oracle.states(list(p))
    true_states = [state for state in states if oracle.occurs(gates, "top", state)]
    minimal, value = oracle.minimal(true_states), oracle.chance(true_states, p)
    solver = StaticSolver(tree_of(gates, "top", {leaf: Fixed(p[leaf]) for leaf in p}), Measure.PROBABILITY, None)
    for leaf, measures in solver.importance().items():
        with_leaf = [state for state in states if any(leaf in cut_set and cut_set <= state for cut_set in minimal)]
        assert measures.fussell_vesely == near(oracle.chance(with_leaf, p) / value)
