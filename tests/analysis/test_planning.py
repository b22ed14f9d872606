"""A study is planned once, and what one analysis does to its plan does not reach the next."""

import json
import math
import pickle
import subprocess
import sys
from dataclasses import replace

import pytest

import fmeaflow
from fmeaflow.analysis import planning
from fmeaflow.analysis import study as analysis
from fmeaflow.synthesis.stages import Stages
from tests.support.oracle import close
from tests.support.workbooks import ROOT, gates, write_workbook


def sheets(rate=1e-4, **more):
    return {
        "Study": {"Mission time": "100 h"},
        "Events": [{"ID": key, "Failure rate": f"{rate} /h"} for key in "AB"],
        "Tree": gates(T="OR A B", U="AND A B"),
        "Monitors": [{"ID": "M", "Watches": "A", "Coverage": 0.9}],
    } | more


@pytest.fixture
def calls_of(monkeypatch):
    def watch(owner, name):
        calls = []
        original = getattr(owner, name)

        def counting(*arguments, **options):
            calls.append(arguments)
            return original(*arguments, **options)

        monkeypatch.setattr(owner, name, counting)
        return calls

    return watch


@pytest.fixture
def plannings(calls_of):
    return calls_of(planning, "plan_study")


def before(study, **options):
    return json.loads(fmeaflow.analyze(study, **options).to_json())["top_events"][0]["before"]["value"]


def test_loading_and_analysing_plan_once(workbook, plannings):
    study = fmeaflow.load(workbook(sheets()))
    assert fmeaflow.analyze(study).to_json() == fmeaflow.analyze(study).to_json()
    assert len(plannings) == 1


def test_an_export_plans_once(run, workbook, tmp_path, plannings):
    assert run("export", workbook(sheets()), "-o", tmp_path / "tree.xml").exit_code == 0
    assert len(plannings) == 1


def test_a_diff_plans_each_revision_once(tmp_path, plannings):
    old = fmeaflow.load(write_workbook(tmp_path / "old.xlsx", sheets()))
    new = fmeaflow.load(write_workbook(tmp_path / "new.xlsx", sheets()))
    fmeaflow.diff(old, new)
    assert len(plannings) == 2


def test_another_time_shares_the_plan_and_leaves_the_first_result(workbook, plannings):
    study = fmeaflow.load(workbook(sheets()))
    values = [before(study, time=time) for time in (1000, 1000, None)]
    assert values == close([-math.expm1(-2e-4 * hours) for hours in (1000, 1000, 100)])
    assert len(plannings) == 1


def test_a_test_interval_is_checked_against_the_time_that_is_asked_for(workbook):
    row = {"ID": "A", "Failure mode": "Stuck", "Failure rate": 1e-6, "Test interval": "500 h"}
    study = fmeaflow.load(workbook({"Study": {"Mission time": "1000 h"}, "FMEA": [row | {"Proof test coverage": 0.9}]}))
    codes = [[found.code for found in fmeaflow.analyze(study, time=time).list_findings()] for time in (100, None)]
    assert ["no-lifetime" in each for each in codes] == [True, False]


def test_a_changed_study_is_planned_again(workbook):
    likelier = fmeaflow.load(workbook(sheets(rate=1e-3)))
    study = replace(fmeaflow.load(workbook(sheets())), events=likelier.events)
    assert before(study) == close(-math.expm1(-0.2))


@pytest.mark.parametrize("name", fmeaflow.examples())
def test_an_analysis_leaves_the_kept_plan_as_it_was(name):
    study = fmeaflow.load(fmeaflow.examples()[name])
    never_analysed = pickle.loads(pickle.dumps(study))
    fmeaflow.analyze(study)
    assert never_analysed == study
    assert fmeaflow.analyze(study).to_json() == fmeaflow.analyze(never_analysed).to_json()


def test_the_stage_with_every_false_alarm_is_built_once(workbook, calls_of):
    builds = calls_of(Stages, "with_every_false_alarm")
    fmeaflow.analyze(fmeaflow.load(workbook(sheets(Targets=[{"Event": "T", "Target": 0.02}]))))
    assert len(builds) == 1


def test_the_metrics_of_an_only_top_event_are_worked_out_once(analyze, calls_of):
    calls = calls_of(analysis, "metrics_of")
    row = {"ID": "A", "Failure mode": "Open", "Failure rate": "1 FIT", "Coverage": 0.999, "Top event": "T"}
    document = analyze(
        {"Study": {"Mission time": "100 h"}, "FMEA": [row], "Targets": [{"Event": "T", "Target": "ASIL B"}]}
    )
    assert document["fmeda"]["spfm"] == close(0.999)
    assert len(calls) == 1


def test_a_static_study_does_not_import_the_dynamic_engine(workbook):
    script = "import sys, fmeaflow; fmeaflow.analyze(fmeaflow.load(sys.argv[1])); print(*sys.modules)"
    command = [sys.executable, "-c", script, workbook(sheets())]
    modules = subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout.split()
    assert "fmeaflow.engine.static.solver" in modules
    assert "fmeaflow.engine.dynamic.solver" not in modules
