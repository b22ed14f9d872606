"""The simulator, against the exact solver and against values found by quadrature."""

import json
import math
from concurrent.futures import ThreadPoolExecutor

import pytest

import fmeaflow
from tests.support.dynamic_oracle import RandomTree
from tests.support.oracle import close, codes
from tests.support.rare_events import CASES
from tests.support.workbooks import SAMPLES, gates

SIMULATE = ("--method", "simulate", "--compute", "value")


def before(document):
    return document["top_events"][0]["before"]


@pytest.mark.parametrize("case", CASES)
def test_rare_events_with_the_default_sampler(analyze, galileo, case):
    text, hours, truth = CASES[case]
    stage = before(analyze(galileo(text), "--time", hours, *SIMULATE))
    assert (stage["value"], stage["sampler"], stage["samples"]) == (close(truth, 0.03), "cut-set", 100_000)


@pytest.mark.parametrize("case", [case for case in CASES if case != "mixed_order"])
def test_the_scaled_sampler_warns_on_wide_trees(analyze, galileo, case):
    text, hours, truth = CASES[case]
    document = analyze(galileo(text), "--time", hours, *SIMULATE, "--sampler", "scaled")
    assert ("degenerate-weights" in codes(document)) == case.startswith("wide")
    assert case.startswith("wide") or before(document)["value"] == close(truth, 0.05)


def test_intervals_cover_the_truth(analyze, galileo):
    covered = []
    for case in ("pand_shared", "weibull_coldspare", "mixed_order", "wide5"):
        text, hours, truth = CASES[case]
        for seed in range(50):
            low, high = before(analyze(galileo(text), "--time", hours, *SIMULATE, "--samples", 4000, "--seed", seed))[
                "interval"
            ]
            covered.append(low <= truth <= high)
    assert 0.91 <= sum(covered) / len(covered) <= 0.99


@pytest.mark.parametrize(("sampler", "hours"), [("plain", 1), ("cut-set", 1), ("cut-set", 0.01), ("scaled", 0.1)])
def test_random_trees_against_the_exact_solver(analyze, galileo, sampler, hours):
    missed = 0
    for seed in range(40):
        path = galileo(RandomTree(seed).galileo())
        exact = before(analyze(path, "--time", hours, "--compute", "value"))["value"]
        stage = before(
            analyze(path, "--time", hours, *SIMULATE, "--sampler", sampler, "--samples", 5000, "--seed", seed)
        )
        low, high = stage["interval"]
        missed += not low <= exact <= high
        assert low - (high - low) <= exact <= high + (high - low), seed
    assert missed <= 5


@pytest.mark.parametrize(
    ("family", "parameters"),
    [
        ("weibull", "shape=2; scale=1; location=0.2"),
        ("lognormal", "mu=0; sigma=0.5"),
        ("normal", "mean=1; sd=0.2"),
        ("gamma", "shape=3; scale=0.4"),
        ("beta", "alpha=2; beta=3; scale=3"),
    ],
)
def test_lifetimes(analyze, family, parameters):
    """Of two like parts, either is as likely to be the first; and a cold pair lives twice as long as one."""
    events = [{"ID": name, "Distribution": family, "Parameters": parameters} for name in "AB"]

    def solved(formula):
        return before(analyze({"Events": events, "Tree": gates(TOP=formula)}, "--time", 1, "--samples", 40_000))

    single, ordered = solved("OR A"), solved("PAND A B")
    assert (ordered["method"], ordered["value"]) == ("simulate", close(single["value"] ** 2 / 2, 0.02))
    assert solved("CSP A B")["mttf"] == close(2 * single["mttf"], 0.01)


def test_no_hit_gives_an_upper_bound(analyze, galileo):
    text, hours, truth = CASES["pand_shared"]
    document = analyze(galileo(text), "--time", hours, *SIMULATE, "--sampler", "plain", "--samples", 1000)
    assert before(document)["value"] is None
    assert truth < before(document)["interval"][1] < 0.003
    assert "no-hits" in codes(document)


def test_a_static_study_can_be_simulated(analyze):
    exact = analyze(SAMPLES / "backup_sensor.xlsx")["top_events"][0]["after"]["value"]
    low, high = analyze(SAMPLES / "backup_sensor.xlsx", "--method", "simulate")["top_events"][0]["after"]["interval"]
    assert 0.98 * exact < low <= exact <= high < 1.02 * exact


# Dask leaves sockets for the collector to close.
@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")
def test_any_executor_gives_the_same_result(galileo):
    from distributed import Client

    study = fmeaflow.load(galileo(CASES["wide5"][0]))

    def run(executor, seed=3):
        return fmeaflow.analyze(
            study, time=1, method="simulate", samples=60_001, seed=seed, executor=executor
        ).to_json()

    expected = run(None)
    with ThreadPoolExecutor(1) as one_thread:
        assert run(one_thread) == expected != run(one_thread, seed=4)
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        assert run(cluster.get_executor()) == expected
    assert math.isinf(float(before(json.loads(expected))["mttf"]))
