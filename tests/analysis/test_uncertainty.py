import math
from statistics import NormalDist

import pytest

from fmeaflow.analysis.uncertainty import sensitivity
from tests.support.oracle import close
from tests.support.workbooks import events, gates

NORMAL = NormalDist()


def study(fault_factor=None, measure="probability"):
    column = "Failure rate" if measure == "frequency" else "Probability"
    return {
        "Study": {"Measure": measure},
        "Events": [{"ID": "A", column: 1e-5, "Error factor": 3}],
        "Tree": gates(T="OR A"),
        "Monitors": [{"ID": "M", "Watches": "A", "Coverage": 0.9}],
        "Diagnosis FMEA": [
            {"ID": "D", "Monitor": "M", "Failure mode": "d", column: 5e-6, "Error factor": fault_factor}
        ],
    }


def test_every_stage_has_the_same_draws(analyze):
    [top] = analyze(study(), "--samples", 50_000)["top_events"]
    median = 1e-5 * math.exp(-((math.log(3) / 1.645) ** 2) / 2)
    assert top["before"]["interval"] == close([median / 3, median * 3], rel=0.03)
    assert top["monitored"]["interval"] == close([0.1 * end for end in top["before"]["interval"]])
    assert top["uncertainty"]["change"] == close(
        [5e-6 - 0.9 * end for end in reversed(top["before"]["interval"])], rel=1e-4
    )


def test_the_chance_of_a_gain(analyze):
    [top] = analyze(study(10, "frequency"), "--samples", 50_000)["top_events"]
    removed, added = (math.log(factor) / NORMAL.inv_cdf(0.95) for factor in (3, 10))
    gap = math.log(9e-6) - removed**2 / 2 - math.log(5e-6) + added**2 / 2
    assert top["uncertainty"]["chance_of_gain"] == close(NORMAL.cdf(gap / math.hypot(removed, added)), rel=0.01)


def test_the_seed_decides_the_samples(analyze):
    first, again, other = (analyze(study(), "--seed", seed)["top_events"][0]["uncertainty"] for seed in (1, 1, 2))
    assert first == again
    assert first["intervals"] != other["intervals"]


def test_sensitivities(analyze):
    swings = {swing["id"]: swing for swing in analyze(study(measure="frequency"))["top_events"][0]["sensitivities"]}
    assert list(swings) == ["D", "A", "M misses A"]
    assert (swings["D"]["low"], swings["D"]["high"]) == close((3.5e-6, 11e-6))
    assert swings["A"]["high_factor"] / swings["A"]["low_factor"] == close(9)


@pytest.mark.parametrize("min_nodes", [0, 100])
def test_sensitivities_are_the_same_in_one_pass_as_case_by_case(analyze, monkeypatch, min_nodes):
    monkeypatch.setattr(sensitivity, "_MIN_NODES_FOR_ARRAYS", min_nodes)
    document = analyze({"Events": events(A=0.1, B=0.2, C=0.01), "Tree": gates(T="OR G C", G="AND A B")})
    swings = {swing["id"]: (swing["low"], swing["high"]) for swing in document["top_events"][0]["sensitivities"]}
    assert swings["A"] == close((1 - 0.99 * 0.99, 1 - 0.96 * 0.99))
    assert swings["C"] == close((1 - 0.98 * 0.995, 1 - 0.98 * 0.98))
