"""The simulator against closed forms, with no result of the product involved."""

import math
import statistics

import pytest

import fmeaflow
from fmeaflow.certification.story.simulator import Simulator
from fmeaflow.certification.story.terms import Effort, Figure, Floor, NotPlayedError, Question, Reason
from fmeaflow.model.study import Stage
from tests.support.workbooks import backup_sensor, events, gates


@pytest.fixture
def play(workbook):
    def estimate(sheets, figure=Figure.PROBABILITY, stage=Stage.AFTER, event="TOP", **options):
        question = Question(event, stage, figure, figure in (Figure.MEAN_RATE, Figure.MEAN_PROBABILITY))
        return Simulator(fmeaflow.load(workbook(sheets))).estimate(question, **options)

    return estimate


def assert_finds(estimate, expected, slack=0.0):
    assert estimate.standard_error < 0.02 * expected
    assert estimate.value == pytest.approx(expected, abs=5 * estimate.standard_error + slack * expected)


def row(key, rate, **cells):
    named = {name.replace("_", " ").capitalize(): value for name, value in cells.items()}
    return {"ID": key, "Component": key, "Failure mode": "Fails", "Failure rate": rate} | named


def study(hours, *rows, tree=None, **settings):
    return {"Study": {"Mission time": hours} | settings, "FMEA": list(rows)} | (
        {"Tree": gates(TOP=tree)} if tree else {}
    )


def dying_monitor():
    return study(12_000, row("A", 3e-6)) | {
        "Monitors": [{"ID": "M", "Watches": "A", "Coverage": 0.999, "Needs": "D"}],
        "Diagnosis FMEA": [row("D", 1e-6, top_event="none")],
    }


def test_pfd_of_two_channels(play):
    channel = {"coverage": 0.9, "test_interval": 8760, "repair_time": 8}
    sheets = study(8760, row("A", 8e-6, **channel), row("B", 8e-6, **channel), tree="AND A B")
    sheets["Common causes"] = [{"ID": "C", "Members": "A, B", "Model": "beta", "Factors": 0.08}]
    assert_finds(play(sheets, Figure.MEAN_PROBABILITY), 3.0e-4, slack=0.02)


def test_pfd_with_the_downtime_of_detected_faults(play):
    sheets = study(4380, row("A", 1.5e-5, coverage=0.99, test_interval=4380, repair_time=72))
    assert_finds(play(sheets, Figure.MEAN_PROBABILITY), 1.5e-7 * 2190 + 1.485e-5 * 72 * (1 - 72 / 4380), slack=0.002)


def test_pfh_with_a_monitor_that_dies(play):
    assert_finds(play(dying_monitor(), Figure.MEAN_RATE), 2.09e-8, slack=0.002)
    assert_finds(play(dying_monitor(), Figure.MEAN_RATE, Stage.MONITORED), 3e-9, slack=1e-4)


def test_the_monitor_must_die_before_the_fault(play):
    dead_first = -math.expm1(-0.036) + 0.75 * math.expm1(-0.048)
    found = play(dying_monitor())
    assert_finds(found, -0.001 * math.expm1(-0.036) + 0.999 * dead_first)
    assert found.floor == Floor.ORDER


def test_a_hidden_failure_over_many_flights(play):
    sheets = study(4, row("A", 2e-5), row("B", 8e-7, test_interval=3000), tree="AND A B")
    assert_finds(play(sheets, Figure.MEAN_RATE), 2.4e-8, slack=0.002)


def test_a_frequency_of_two_failures_that_lie(play):
    sheets = study(100, row("A", 1e-3), row("B", 2e-3), tree="AND A B", Measure="frequency")
    assert_finds(play(sheets, Figure.FREQUENCY), 3.198e-4)


def test_trips(play):
    sheets = study(8760, row("A", 3.2e-6, safe_fraction=0.625))
    sheets["Monitors"] = [{"ID": "M", "Watches": "A", "Coverage": 0.9, "Trips": "STOP"}]
    assert_finds(play(sheets, Figure.MEAN_RATE, event="STOP"), 3.08e-6)
    assert_finds(play(sheets, Figure.MEAN_RATE, Stage.BEFORE, "STOP"), 2e-6, slack=1e-9)


def test_a_switchover(play):
    assert_finds(play(backup_sensor()), 0.0011471)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"repair_time": 100}, 1 / 6 * -math.expm1(-0.012 * 1100)),
        ({"repair_time": 100, "coverage": 0}, -math.expm1(-2.2)),
        ({"test_interval": 550}, -math.expm1(-1.1)),
        ({"test_interval": 500, "proof_test_coverage": 0.9}, -math.expm1(-0.0018 * 100 - 0.0002 * 1100)),
        ({"exposure_time": 30}, -math.expm1(-0.06)),
    ],
)
def test_how_long_one_failure_lies(play, cells, expected):
    assert_finds(play(study(1100, row("A", 2e-3, **cells))), expected)


def test_a_repair_after_the_test(play):
    found = play(study(1010, row("A", 1e-7, test_interval=500, repair_time=400)))
    assert_finds(found, 1e-7 * (10 + 500 * math.exp(-10 / 400) + 500 * math.exp(-510 / 400)), slack=1e-3)


def test_a_very_rare_value_has_an_honest_error(play):
    sheets = study(10, *(row(key, 1e-7) for key in "ABCD"), tree="VOTE A B C D")
    sheets["Tree"][0]["K"] = 3
    found = [play(sheets, seed=seed, repeats=2) for seed in range(12)]
    scores = [(each.value - 4e-18) / each.standard_error for each in found]
    assert abs(statistics.mean(scores)) < 1
    assert 0.4 < statistics.stdev(scores) < 2


@pytest.mark.parametrize(
    ("sheets", "reason"),
    [
        (study(10, row("A", 1e-3), row("B", 1e-3), tree="PAND A B"), Reason.DYNAMIC),
        (study(10, row("A", None, distribution="weibull", parameters="shape=2; scale=50")), Reason.LAW),
        (study(None, row("A", 1e-3)), Reason.NO_TIME),
        (study(1000, row("A", 1)), Reason.TOO_FREQUENT),
    ],
)
def test_it_says_why_it_declines(play, sheets, reason):
    with pytest.raises(NotPlayedError, match=reason.value):
        play(sheets)


def test_a_question_that_is_asked_again_has_the_same_answer_and_the_same_cost(workbook):
    effort = Effort(1e6)
    simulator = Simulator(fmeaflow.load(workbook({"Events": events(A=0.1), "Tree": gates(TOP="OR A")})), effort)
    question = Question("TOP", Stage.BEFORE, Figure.PROBABILITY)
    first = simulator.estimate(question)
    cost = 1e6 - effort.left
    assert simulator.estimate(question) == first
    assert effort.left == pytest.approx(1e6 - 2 * cost)
    assert simulator.estimate(question, seed=1) != first
    effort.left = cost / 2
    with pytest.raises(NotPlayedError, match="too large"):
        simulator.estimate(question)


def test_it_stops_when_its_effort_is_spent(workbook):
    simulator = Simulator(fmeaflow.load(workbook({"Events": events(A=0.1), "Tree": gates(TOP="OR A")})), Effort(200))
    with pytest.raises(NotPlayedError, match="too large"):
        simulator.estimate(Question("TOP", Stage.BEFORE, Figure.PROBABILITY))
