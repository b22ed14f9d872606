import pytest

from tests.support.workbooks import events, gates


def test_all_problems_are_reported_in_one_go(errors):
    found = errors(
        {
            "Study": {"Mission time": "soon", "Measure": "severity"},
            "FMEA": [{"ID": "A", "Failure mode": "a", "Probability": 1.5}, {"ID": "A", "Failure mode": "b"}],
            "Tree": gates(T="OR A G PUMP", G="AND H A", H="OR G", V="MAYBE A"),
            "Monitors": [{"ID": "M", "Watches": "Z", "Coverage": 95}],
            "Claims": [{"Event": "Q", "Stage": "later", "Stated": 1}],
        }
    )
    assert {where: finding["code"] for where, finding in found.items()} == {
        "Study!B1": "unreadable-value",
        "Study!B2": "unknown-choice",
        "FMEA!C2": "unreadable-value",
        "FMEA!A3": "duplicate-id",
        "Tree!C2": "unknown-id",
        "Tree!A3": "cycle",
        "Tree!B5": "unknown-choice",
        "Monitors!B2": "unknown-id",
        "Monitors!C2": "unreadable-value",
        "Claims!A2": "unknown-id",
        "Claims!B2": "unknown-choice",
    }
    assert "G → H → G" in found["Tree!A3"]["message"]


@pytest.mark.parametrize("formula", ["NOT A B", "INHIBIT A", "VOTE A B", "2oo3 A B", "AND", "XOR A A"])
def test_ill_formed_gates(errors, formula):
    assert [found["code"] for found in errors({"Events": events(A=0.1, B=0.1), "Tree": gates(T=formula)}).values()] == [
        "bad-gate"
    ]


def test_a_misspelt_column_is_not_dropped_in_silence(errors):
    sheets = {
        "Events": events(A=0.1),
        "Tree": gates(T="OR A"),
        "Monitors": [{"ID": "M", "Watches": "A", "Coverage": 0.9, "False alarm rte": 1}],
    }
    assert '"False alarm rate"' in errors(sheets)["Monitors!D1"]["message"]


def test_a_misspelt_setting_is_not_dropped_in_silence(errors):
    found = errors({"Study": {"Meassure": "frequency"}, "FMEA": [{"Failure mode": "a"}]})
    assert '"Measure"' in found["Study!B1"]["message"]


def test_settings_with_their_labels_on_the_wrong_side_are_not_dropped_in_silence(errors):
    found = errors({"Study": [["frequency", "Measure"], [5, "Mission time"]], "FMEA": [{"Failure mode": "a"}]})
    assert "to the right" in found["Study!B1"]["message"]


def test_with_several_tops_a_false_alarm_must_name_one(errors):
    sheets = {
        "Events": events(A=0.1, B=0.1),
        "Tree": gates(T="OR A", U="OR B"),
        "Monitors": [{"ID": "M", "Watches": "A", "Coverage": 0.9, "False alarm probability": 0.1}],
    }
    assert errors(sheets)["Monitors!A2"]["code"] == "which-top-event"


def test_the_original_tree_cannot_use_a_diagnosis_fault(errors):
    sheets = {"Events": events(A=0.1), "Tree": gates(T="OR A D"), "Diagnosis FMEA": [{"ID": "D", "Failure mode": "d"}]}
    assert errors(sheets)["Tree!C2"]["code"] == "diagnosis-in-original"


def test_names_match_whatever_their_case_and_spacing(analyze):
    sheets = {" events ": [{"id": 1, "PROBABILITY": 0.5}], "TREE": [{"Id": "t", "gate ": "or", "in puts": 1}]}
    assert analyze(sheets)["top_events"][0]["before"]["value"] == 0.5
