"""What each edit of the steps does to the study workbook, and which edits are refused."""

import json
import math
import shutil

import openpyxl
import pytest

import fmeaflow
from tests.support.forms import BOILER, boiler_form, revised_boiler_form
from tests.support.oracle import close
from tests.support.workbooks import write_workbook

BOILS = "Water boils"
RELAY, VALVE, NOZZLE, PROBE, LEAD, ROTOR, CAPACITOR, SCREW, SEAM = (f"F{number}" for number in range(1, 10))
SENSOR = {"id": "", "kind": "sensor", "name": "Sensor fails", "blinds": True, "hazard": "none"}
SENSOR["figure"] = {"kind": "probability", "text": "0.25"}
MONITOR = {"action": "set-monitor", "id": "", "name": "Guard", "watches": [RELAY], "coverage": "90 %", "trips": ""}
MONITOR |= {"alarm_kind": "false_alarm_probability", "alarms": "0.02", "hazard": "No heat", "harm": "50 %"}
MONITOR["faults"] = [SENSOR]
BACKUP = {"action": "set-backup", "id": "", "name": "Both", "hazard": BOILS, "rows": [ROTOR, CAPACITOR], "failures": 2}
TARGET = {"action": "add-target", "hazard": BOILS, "kind": "probability", "limit": "0.01"}
# The chances of the rows, by the AIAG table.
P = {RELAY: 2e-3, VALVE: 5e-4, NOZZLE: 0.01, PROBE: 2e-3, LEAD: 1e-4, ROTOR: 0.02, CAPACITOR: 0.01, SEAM: 1e-5}


def any_of(*chances):
    return 1 - math.prod(1 - chance for chance in chances)


def rename(hazard, name):
    return {"action": "rename-hazard", "hazard": hazard, "name": name}


def move(rows, old, new):
    return {"action": "move-rows", "rows": rows, "from": old, "to": new}


def figure(row, kind, value):
    return {"action": "set-figure", "row": row, "kind": kind, "value": value}


def solved(path):
    return json.loads(fmeaflow.analyze(fmeaflow.load(path), compute="value").to_json())


def finals(path):
    return {top["id"]: (top["after"] or top["before"])["value"] for top in solved(path)["top_events"]}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A folder with a study that has a backup, a monitor and a target."""
    folder = tmp_path_factory.mktemp("finished")
    fmeaflow.start(write_workbook(folder / "boiler.xlsx", boiler_form()), folder / "s.xlsx", occurrence_table="aiag4")
    steps = fmeaflow.Steps(folder / "s.xlsx")
    for edit in ({"action": "set-setting", "name": "mission_time", "value": "1000 h"}, BACKUP, MONITOR, TARGET):
        steps.edit(edit)
    return folder


@pytest.fixture
def path(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy") / "s.xlsx"


@pytest.fixture
def steps(path):
    return fmeaflow.Steps(path)


def test_a_merge_takes_the_backups_false_alarms_and_targets_along(steps, path):
    steps.edit(rename(BOILS, "Scalding, or steam"))
    steps.edit(rename("No heat", "scalding, or steam"))
    missed = P[RELAY] * any_of(0.1, 0.25)
    expected = any_of(missed, P[VALVE], P[PROBE], P[ROTOR] * P[CAPACITOR], P[NOZZLE], P[LEAD], 0.02 * 0.5)
    assert finals(path) == close({"Scalding, or steam": expected, "Fumes in the room": 1e-5, "Noise": 2e-3})
    assert [target["event"] for target in solved(path)["targets"]] == ["Scalding, or steam"]
    listed = [cell.value for cell in openpyxl.load_workbook(path)["Top events"]["A"][1:] if cell.value]
    assert sorted(listed) == ["Fumes in the room", "Noise", "Scalding, or steam"]


def test_rows_become_no_hazard_a_trip_and_a_hazard_again(steps, path):
    steps.edit(rename("Noise", "none"))
    steps.edit(move([NOZZLE], "No heat", "Spurious trip"))
    results = fmeaflow.analyze(fmeaflow.load(path))
    assert [finding.code for finding in results.list_findings() if finding.casts_doubt] == []
    assert {event["id"]: event["unit"] for event in steps.outcome(results)["events"]}["Spurious trip"] == "per hour"
    assert [(hazard["name"], hazard["kind"]) for hazard in steps.answers()["hazards"]] == [
        (BOILS, "hazard"),
        ("Fumes in the room", "hazard"),
        ("No heat", "hazard"),
        ("Spurious trip", "trip"),
        ("none", "none"),
    ]
    assert finals(path)["No heat"] == close(any_of(P[LEAD], 0.01))
    steps.edit(move([NOZZLE], "Spurious trip", "Soot"))
    assert finals(path)["Soot"] == close(P[NOZZLE])
    assert {row.failure_class for row in fmeaflow.load(path).fmea} == {""}


def test_a_vote_and_removing_everything(steps, path):
    steps.edit(BACKUP | {"id": "G1", "rows": [ROTOR, CAPACITOR, PROBE]})
    steps.edit({"action": "remove-monitor", "id": "M1"})
    a, b, c = P[ROTOR], P[CAPACITOR], P[PROBE]
    assert finals(path)[BOILS] == close(any_of(P[RELAY], P[VALVE], a * b + b * c + a * c - 2 * a * b * c))
    steps.edit({"action": "remove-backup", "id": "G1"})
    steps.edit({"action": "remove-target", "line": steps.answers()["targets"][0]["line"]})
    study = fmeaflow.load(path)
    assert (study.gates, study.monitors, study.diagnosis_fmea, study.targets) == ((), (), (), ())


def test_a_figure_takes_the_place_of_the_last_and_of_the_rating(steps, path):
    steps.edit(figure(SEAM, "probability", "0.5"))
    steps.edit(figure(SEAM, "mtbf", "4000 h"))
    assert finals(path)["Fumes in the room"] == close(-math.expm1(-0.25))
    steps.edit(figure(SEAM, "mtbf", ""))
    assert finals(path)["Fumes in the room"] == close(P[SEAM])


def test_changing_a_monitor_keeps_what_was_added_in_excel(path):
    book = openpyxl.load_workbook(path)
    cells = {header.value: book["Monitors"].cell(2, header.column) for header in book["Monitors"][1]}
    cells["Needs"].value += f", {SEAM}"
    cells["Source"].value = "Bench test"
    cells["Coverage"].value = 0.9
    cells["Coverage"].comment = openpyxl.comments.Comment("Measured", "Lab")
    book.save(path)
    steps = fmeaflow.Steps(path)
    (shown,) = json.loads(json.dumps(steps.answers()["monitors"]))
    steps.edit(shown | {"action": "set-monitor", "watches": [RELAY, VALVE], "faults": []})
    sheet = openpyxl.load_workbook(path)["Monitors"]
    kept = {name: sheet[cells[name].coordinate] for name in ("Needs", "Source", "Coverage", "Watches")}
    assert [cell.value for cell in kept.values()] == [SEAM, "Bench test", 0.9, "F1, F2"]
    assert kept["Coverage"].comment.text == "Measured"
    assert fmeaflow.load(path).diagnosis_fmea == ()


def test_a_new_row_gets_its_line_when_it_is_ticked(path):
    write_workbook(path.with_name("boiler.xlsx"), revised_boiler_form())
    steps = fmeaflow.Steps(path)
    steps.edit(MONITOR | {"name": "Second", "watches": [steps.answers()["rows"][0]["id"]], "faults": []})
    newer = [["Flue", "Is blocked", BOILS, 9, "Bird's nest", 2, 2], *revised_boiler_form()["DFMEA"][3:]]
    write_workbook(path.with_name("boiler.xlsx"), boiler_form(newer))
    study = fmeaflow.load(path)
    assert [row.cause for row in study.fmea if row.id == study.monitors[1].watches[0].id] == ["Driver is shorted"]


def test_a_watched_row_that_is_gone_can_be_unticked(path):
    write_workbook(path.with_name("boiler.xlsx"), boiler_form(BOILER[1:]))
    steps = fmeaflow.Steps(path)
    assert "Relay welds" in steps.answers()["gone_rows"][RELAY]
    steps.edit(MONITOR | {"id": "M1", "watches": [VALVE]})
    assert finals(path)[BOILS] == close(any_of(P[VALVE] * any_of(0.1, 0.25), P[PROBE], P[ROTOR] * P[CAPACITOR]))


REFUSED = [
    (rename(BOILS, "none"), "still used as a hazard"),
    (rename("Noise", "Hum; buzz"), "list of several"),
    (rename("Noise", "f3"), "ID of a row"),
    (rename("Noise", " "), "Give the hazard a name"),
    (move([ROTOR], BOILS, "Noise"), "Take it out of that backup"),
    (move([], BOILS, "Noise"), "Tick the rows"),
    (figure(SEAM, "failure_rate", "120"), "has no unit"),
    (figure(SEAM, "probability", "=1/2"), "is not a"),
    (figure("F99", "probability", "0.1"), "no row F99"),
    (BACKUP | {"rows": [ROTOR]}, "at least two"),
    (BACKUP | {"rows": [ROTOR, SEAM]}, "does not lead to"),
    (MONITOR | {"coverage": "95"}, "is not a"),
    (MONITOR | {"faults": [SENSOR | {"blinds": False}]}, "has no effect"),
    (MONITOR | {"faults": [3]}, "no usable"),
    (TARGET | {"kind": "rate"}, "has no unit"),
    ({"action": "set-setting", "name": "fmea_file", "value": "other.xlsx"}, "no usable name"),
    ({"action": "remove-target", "line": 1}, "no such target"),
    ({"action": ["rename-hazard"]}, "no usable action"),
]


def test_a_refused_edit_says_why_and_changes_nothing(steps, path):
    before = path.read_bytes()
    for edit, reason in REFUSED:
        with pytest.raises(ValueError, match=reason):
            steps.edit(edit)
    assert path.read_bytes() == before


def test_the_last_monitor_that_trips_stays_while_the_trip_has_a_target(steps):
    steps.edit(MONITOR | {"id": "M1", "trips": "Spurious trip", "faults": []})
    steps.edit(TARGET | {"hazard": "Spurious trip"})
    with pytest.raises(ValueError, match="Targets!A3 still needs"):
        steps.edit({"action": "remove-monitor", "id": "M1"})


def test_a_change_made_elsewhere_is_never_overwritten(steps, path):
    version = steps.answers()["version"]
    (lock := path.with_name("~$s.xlsx")).touch()
    with pytest.raises(fmeaflow.OutputError, match="open in a spreadsheet program"):
        steps.edit(TARGET, version)
    lock.unlink()
    book = openpyxl.load_workbook(path)
    book["Study"]["B2"] = "Typed in Excel"
    book.save(path)
    saved = path.read_bytes()
    # Saved while the edit was made, and saved before it but after the page was drawn.
    for reading in (steps, fmeaflow.Steps(path)):
        with pytest.raises(fmeaflow.OutputError, match="changed meanwhile"):
            reading.edit(TARGET, version)
    assert path.read_bytes() == saved


def test_steps_know_when_a_file_has_changed_or_gone(path):
    steps = fmeaflow.Steps.of(fmeaflow.inspect(path))
    fmea = path.with_name(steps.fmea_file)
    assert fmeaflow.Steps.of(fmeaflow.inspect(fmea)) is None
    for file in (path, fmea):
        assert steps.is_current()
        data = file.read_bytes()
        file.write_bytes(data + b" ")
        assert not steps.is_current()
        file.unlink()
        assert not steps.is_current()
        file.write_bytes(data)


def test_a_workbook_that_was_opened_for_an_edit_is_not_used_after_an_undo(steps, path):
    change = steps.edit(rename("Noise", "Hum"))
    steps.prepare()
    steps.replace(change.after, change.before)
    steps.edit(rename("Fumes in the room", "Smoke"))
    assert {"Noise", "Smoke"} <= finals(path).keys()
