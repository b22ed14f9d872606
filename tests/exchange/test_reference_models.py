"""The Aralia trees and SCRAM's examples, against SCRAM's results."""

import csv
import json
import math

import pytest

from tests.support.oracle import close
from tests.support.workbooks import REFERENCE

STATIC = REFERENCE / "static"


def rows_of(name):
    with (STATIC / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def cases(name):
    rows = rows_of(name) if STATIC.is_dir() else [{}]
    return pytest.mark.parametrize("case", rows, ids=[row.get("file") or row.get("files", "absent") for row in rows])


@pytest.mark.long
def test_every_event_of_a_large_tree_has_a_fussell_vesely_importance(reference, analyze):
    """Removing an event removes only its own cut sets, and those are a part of all. That gives the two limits."""
    [top] = analyze(STATIC / "aralia" / "edfpa14b.xml")["top_events"]
    measures = top["before"]["importance"].values()
    assert len(measures) == 311
    assert all(event["criticality"] <= event["fussell_vesely"] * (1 + 1e-9) <= 1 + 1e-9 for event in measures)


@cases("aralia.csv")
@pytest.mark.long
def test_aralia(reference, analyze, monkeypatch, case):
    if not case["probability"]:
        # Using up the whole budget takes a minute, which is left to the benchmark.
        monkeypatch.setattr("fmeaflow.engine.static.budgets.VALUE_NODES", 2**19)
        monkeypatch.setattr("fmeaflow.engine.static.bounds._PAIRS_IN_ALL", 10**6)
    [top] = analyze(STATIC / case["file"], "--compute", "value,cut-sets")["top_events"]
    stage = top["before"]
    if case["probability"]:
        assert stage["value"] == close(float(case["probability"]), rel=1e-5)
        assert stage["cut_set_count"] == int(case["cut_sets"])
    else:
        assert (stage["value"], stage["method"]) == (None, "bounds")
        assert 0 < stage["interval"][0] < stage["interval"][1] <= 1


@cases("mef.csv")
@pytest.mark.long
def test_examples(reference, run, case):
    limit = ["--max-order", case["order_limit"]] if case["order_limit"] else []
    result = run(
        "analyze", *(STATIC / name for name in case["files"].split(";")), "--json", "--time", case["time_h"], *limit
    )
    [stage] = [top["before"] for top in json.loads(result.stdout)["top_events"] if case["top"] in ("", top["id"])]
    assert stage["value"] == (close(float(case["probability"]), rel=1e-5) if case["probability"] else None)
    if case["cut_sets"]:
        assert stage["cut_set_count"] == int(case["cut_sets"])
    for row in rows_of("importance.csv"):
        if (row["files"], row["top"]) == (case["files"], case["top"]):
            for name in ("birnbaum", "criticality", "raw", "rrw"):
                computed = float(stage["importance"][row["event"]][name])
                assert math.isclose(computed, float(row[name]), rel_tol=1e-5), (row["event"], name)
