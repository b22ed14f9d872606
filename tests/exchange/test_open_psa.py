import math
import random
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from tests.support import oracle
from tests.support.oracle import close, codes
from tests.support.workbooks import ROOT, SAMPLES, events, gates

TIME = "<system-mission-time/>"


def numbers(*values):
    return "".join(value if isinstance(value, str) else f'<float value="{value}"/>' for value in values)


def call(tag, *operands):
    return f"<{tag}>{numbers(*operands)}</{tag}>"


@pytest.fixture
def model(tmp_path):
    def write(formula='<event name="A"/>', a=0.1, more="", outside=""):
        text = f"""<opsa-mef>
        <define-fault-tree name="T"><define-gate name="TOP">{formula}</define-gate>
        <define-basic-event name="A">{numbers(a)}</define-basic-event>
        <define-basic-event name="B">{numbers(0.2)}</define-basic-event>
        {more}</define-fault-tree>
        {outside}</opsa-mef>"""
        (tmp_path / "model.xml").write_text(text)
        return tmp_path / "model.xml"

    return write


@pytest.mark.parametrize(
    "expression",
    [
        call("exponential", call("mul", 2e-6, 3, call("sqrt", 4)), TIME),
        call("exponential", 1e-5, call("div", TIME, 2)),
        call("GLM", 0.02, 1e-4, 3e-4, TIME),
        call("GLM", 0, 1e-4, 0.05, TIME),
        call("Weibull", 9000, 2.5, 100, TIME),
        call("periodic-test", 1e-4, 700, 300, TIME),
        call("periodic-test", 1e-4, 1000, 1000, TIME),
        call("periodic-test", 1e-4, 700, 6000, TIME),
        call("periodic-test", call("uniform-deviate", 1e-4, 3e-4), 720, 0, TIME),
        call("lognormal-deviate", 0.01, 3, 0.95),
        call("lognormal-deviate", -6, 0.5),
        call("exponential", call("beta-deviate", 2, 50_000), TIME),
        call("exponential", call("gamma-deviate", 2, 1e-5), TIME),
        call("normal-deviate", 0.1, 0.001),
        call("histogram", 0, call("bin", 0.1, 3), call("bin", 0.4, 1)),
        call("ite", call("and", call("gt", TIME, 100), call("not", call("eq", 1, 2))), 0.3, 0.4),
        call("switch", call("case", call("lt", 2, 1), 0.1), call("case", call("geq", 2, 2), 0.2), 0.3),
        call("div", call("mean", call("mod", 7, 4), call("max", 1, 2), call("pow", 2, 3), "<pi/>"), call("exp", 3)),
    ],
)
def test_expressions_agree_with_scram_both_ways(model, analyze, scram, run, tmp_path, expression):
    path = model(a=expression)
    value = analyze(path, "--time", 5000)["top_events"][0]["before"]["value"]
    assert value == close(scram(path, "--mission-time", 5000)["TOP"][0], rel=1e-5)
    run("export", path, "-o", tmp_path / "out.xml", "--time", 5000)
    assert value == close(scram(tmp_path / "out.xml")["TOP"][0], rel=1e-5)


@pytest.mark.parametrize("stage", ["before", "monitored", "after", "diagnosis"])
def test_scram_gives_our_number_on_the_exported_sample(run, analyze, scram, tmp_path, stage):
    assert run("export", SAMPLES / "brake_by_wire.xlsx", "-o", tmp_path / "out.xml", "--stage", stage).exit_code == 0
    ours = sorted(
        (top[stage]["value"], top[stage]["cut_set_count"])
        for top in analyze(SAMPLES / "brake_by_wire.xlsx")["top_events"]
    )
    theirs = sorted(scram(tmp_path / "out.xml").values())
    again = sorted(top["before"]["value"] for top in analyze(tmp_path / "out.xml")["top_events"])
    assert [count for _, count in ours] == [count for _, count in theirs]
    assert [value for value, _ in ours] == close([value for value, _ in theirs], rel=1e-5)
    assert [value for value, _ in ours] == close(again)


@pytest.mark.parametrize("seed", range(15))
def test_every_gate_and_any_id_survive_export(run, analyze, workbook, scram, tmp_path, seed):
    rng = random.Random(seed)
    leaves = ["1.1", "1_1", "a b", "<é>", "泵", "阀", "x--y"]
    made = oracle.random_gates(rng, leaves, 6)
    p = {leaf: rng.uniform(0.05, 0.6) for leaf in leaves}
    tree = [{"ID": key, "Gate": kind, "K": k, "Inputs": ";".join(inputs)} for key, (kind, k, inputs) in made.items()]
    run("export", workbook({"Events": events(**p), "Tree": tree}), "-o", tmp_path / "out.xml")
    expected = oracle.chance([state for state in oracle.states(leaves) if oracle.occurs(made, "G5", state)], p)
    assert scram(tmp_path / "out.xml")["G5"][0] == pytest.approx(expected, rel=1e-5, abs=1e-12)
    assert analyze(tmp_path / "out.xml")["top_events"][0]["before"]["value"] == pytest.approx(expected)


def test_a_drawing_is_well_formed_and_keeps_text_as_text(run, workbook, tmp_path):
    path = workbook({"Events": [{"ID": "A", "Description": "<b>&", "Probability": 0.1}], "Tree": gates(T="OR A")})
    assert run("export", path, "-o", tmp_path / "t.svg").exit_code == 0
    assert "<b>&" in list(ElementTree.parse(tmp_path / "t.svg").getroot().itertext())


def test_a_rate_needs_a_time(model, analyze):
    document = analyze(model(a=call("exponential", 1e-4, TIME)))
    stage = document["top_events"][0]["before"]
    assert (stage["value"], stage["mttf"]) == (None, close(1e4, rel=1e-6))
    assert "no-mission-time" in codes(document)


def test_one_parameter_is_one_draw(model, analyze):
    shared = f'<define-parameter name="p">{call("uniform-deviate", 0, 1)}</define-parameter>'
    twin = '<define-basic-event name="C"><parameter name="p"/></define-basic-event>'
    path = model('<and><event name="A"/><event name="C"/></and>', '<parameter name="p"/>', shared + twin)
    [top] = analyze(path, "--samples", 40_000)["top_events"]
    assert top["before"]["interval"] == close([0.05**2, 0.95**2], rel=0.15)
    assert top["uncertainty"]["means"]["before"] == close(1 / 3, rel=0.02)


CYCLE = (
    '<define-parameter name="p"><parameter name="q"/></define-parameter><define-parameter name="q"><parameter '
    'name="p"/></define-parameter>'
)


@pytest.mark.parametrize(
    ("parts", "line", "said"),
    [
        ({"outside": '<define-event-tree name="E"/>'}, 6, "Event trees"),
        ({"outside": '<define-substitution name="S"/>'}, 6, "Substitutions"),
        ({"formula": '<or><event name="A"/><gate name="Z"/></or>'}, 2, '"Z"'),
        ({"formula": '<atleast min="3"><event name="A"/><event name="B"/></atleast>'}, 2, "min"),
        (
            {"formula": '<gate name="G"/>', "more": '<define-gate name="G"><gate name="TOP"/></define-gate>'},
            2,
            "TOP → G → TOP",
        ),
        ({"more": '<define-basic-event name="A"/>'}, 5, "line 3"),
        ({"a": 1.5}, 3, "not a probability"),
        ({"a": "<float value='much'/>"}, 3, "not a number"),
        ({"a": call("div", 1, 0)}, 3, "no value"),
        ({"a": call("exponential", -1, TIME)}, 3, "no value"),
        ({"a": call("mul", 0.1, TIME)}, 3, "not a probability"),
        ({"a": '<parameter name="p"/>', "more": CYCLE}, 5, "p → q → p"),
        ({"a": "<float"}, 3, "not well formed"),
        ({"outside": '<xi:include href="../elsewhere.xml"/>'}, 6, "model's folder"),
    ],
)
def test_a_bad_model_is_refused_with_its_line(model, errors, parts, line, said):
    assert said in errors(model(**parts), "--time", 100)[f"line {line}"]["message"]


@pytest.mark.parametrize(("encoding", "label"), [("Shift_JIS", "ポンプ"), ("GBK", "泵"), ("windows-1252", "Kühlung")])
def test_a_declared_code_page_is_read(analyze, tmp_path, encoding, label):
    gate = f'<define-gate name="T"><label>{label}</label><event name="A"/></define-gate>'
    tree = f'<define-fault-tree name="T">{gate}<define-basic-event name="A"/></define-fault-tree>'
    (tmp_path / "m.xml").write_text(f'<?xml version="1.0" encoding="{encoding}"?><opsa-mef>{tree}</opsa-mef>', encoding)
    assert analyze(tmp_path / "m.xml")["top_events"][0]["name"] == label


def test_entities_are_refused(errors, tmp_path):
    (tmp_path / "m.xml").write_text('<!DOCTYPE opsa-mef [<!ENTITY a "b">]><opsa-mef>&a;</opsa-mef>')
    assert errors(tmp_path / "m.xml")["line 1"]["code"] == "xml-entities"


@pytest.mark.long
def test_a_chain_of_5000_gates_with_a_shared_event(run, analyze, tmp_path):
    depth, p = 5000, 1e-4
    chain = "".join(
        f'<define-gate name="G{n}"><or><and><event name="S"/><event name="E{n}"/></and><event '
        f'name="G{n + 1}"/></or></define-gate>'
        f'<define-basic-event name="E{n}">{numbers(p)}</define-basic-event>'
        for n in range(depth)
    )
    ends = "".join(
        f'<define-basic-event name="{name}">{numbers(0.5)}</define-basic-event>' for name in ("S", f"G{depth}")
    )
    (tmp_path / "m.xml").write_text(
        f'<opsa-mef><define-fault-tree name="T">{chain}{ends}</define-fault-tree></opsa-mef>'
    )
    stage = analyze(tmp_path / "m.xml", "--compute", "value,cut-sets")["top_events"][0]["before"]
    assert stage["value"] == close(0.5 + 0.25 * -math.expm1(depth * math.log1p(-p)))
    assert stage["cut_set_count"] == depth + 1
    assert run("report", tmp_path / "m.xml", "-o", tmp_path / "r.html").exit_code == 0


def test_a_small_model_loads_no_heavy_library(model):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "fmeaflow",
        "analyze",
        model(a=call("exponential", 1e-4, TIME)),
        "--time",
        "5",
    ]
    done = subprocess.run(command, capture_output=True, cwd=ROOT, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "fmeaflow.exchange.mef.reader" in loaded
    assert not loaded & {"pandas", "networkx", "scipy", "numba", "llvmlite", "weasyprint", "openpyxl"}


A_AND_B = '<event name="A"/><event name="B"/>'


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        (f'<atleast min="2">{A_AND_B}</atleast>', 0.02),
        (f'<atleast min=" +1 ">{A_AND_B}</atleast>', 0.28),
        (f'<cardinality min="1" max="1">{A_AND_B}</cardinality>', 0.26),
        (f'<cardinality min="0" max="1">{A_AND_B}</cardinality>', 0.98),
        ('<or><event name="A" type=" basic-event "/><event name=" B"/></or>', 0.28),
        (f'<and>{A_AND_B}<constant value=" true "/></and>', 0.02),
    ],
)
def test_a_sound_formula_gets_no_warning(model, analyze, formula, value):
    document = analyze(model(formula))
    assert document["top_events"][0]["before"]["value"] == close(value)
    assert [finding for finding in document["findings"] if finding["level"] != "note"] == []


def test_a_histogram_gets_both_its_means(model, analyze):
    rate = call("histogram", 0, call("bin", 0.25, 1e-6), call("bin", 1, 3e-6))
    findings = analyze(model(a=call("exponential", rate, TIME)), "--time", 1)["findings"]
    [finding] = [finding for finding in findings if finding["code"] == "histogram-reading"]
    assert "the mean is 0.5." in finding["message"]
    assert '<float value="2.5e-06"/>' in finding["remedy"]


def test_a_unit_on_the_mission_time_converts_nothing_and_says_so(model, analyze):
    path = model(a=call("exponential", 1e-3, '<system-mission-time unit="years"/>'))
    assert "unit-not-converted" in codes(analyze(path, "--time", 1))


def test_private_groups_keep_their_members_apart(model, analyze):
    def component(name, probability):
        return f"""<define-component name="{name}" role="private">
        <define-gate name="both"><and><event name="X"/><event name="Y"/></and></define-gate>
        <define-CCF-group name="G" model="beta-factor">
        <members><basic-event name="X"/><basic-event name="Y"/></members>
        <distribution>{numbers(probability)}</distribution><factor>{numbers(0.5)}</factor>
        </define-CCF-group></define-component>"""

    path = model(
        '<and><gate name="c.both"/><gate name="d.both"/></and>', more=component("c", 0.2) + component("d", 0.4)
    )
    assert analyze(path)["top_events"][0]["before"]["value"] == close((0.1 + 0.9 * 0.1**2) * (0.2 + 0.8 * 0.2**2))
