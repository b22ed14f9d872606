import json
import os
import subprocess
import sys

import openpyxl
import pytest

from tests.support.oracle import close
from tests.support.workbooks import ROOT, SAMPLES, events, gates

CAR_TRACK = SAMPLES / "car_track.xlsx"


def test_results_go_to_standard_output_and_findings_to_standard_error(run):
    result = run("analyze", CAR_TRACK)
    assert "falls from 5.08 to 2.27 per hour" in result.stdout
    assert "car_track.xlsx, Claims!C5" in result.stderr
    assert "Claims!C5" not in result.stdout


def test_check_exit_status(run, workbook, tmp_path):
    assert run("check", CAR_TRACK).exit_code == 0
    result = run("check", workbook({"Events": events(A=2), "Tree": gates(T="OR A")}), "--json")
    assert result.exit_code == 1
    assert [column["role"] for column in json.loads(result.stdout)["sheets"][0]["columns"]] == ["id", "probability"]
    assert run("check", tmp_path / "absent.xlsx").exit_code == 2


@pytest.mark.parametrize("option", [("--time", "0"), ("--time", "nan"), ("--top", "NOWHERE"), ("--compute", "luck")])
def test_bad_options(run, option):
    result = run("analyze", CAR_TRACK, *option)
    assert (result.exit_code, result.stdout) == (2, "")
    assert option[0] in result.stderr


def test_top_picks_any_event(analyze):
    [top] = analyze(CAR_TRACK, "--top", "control")["top_events"]
    assert (top["id"], top["after"]["value"]) == ("CONTROL", close(1.37))


def test_a_blank_workbook_can_be_filled_in(run, analyze, tmp_path):
    path = tmp_path / "new.xlsx"
    assert run("init", path).exit_code == 0
    book = openpyxl.load_workbook(path)
    cells = {cell.value: cell for cell in book["FMEA"][1]}
    assert "Blank: 1" in cells["πE"].comment.text
    assert cells["λp (calculated)"].offset(1).value.startswith("=IF(ISNUMBER(")
    assert any("INHIBIT" in rule.formula1 for rule in book["Tree"].data_validations.dataValidation)
    for header, value in {"Failure mode": "open", "λb": 1e-7, "πE": 40}.items():
        cells[header].offset(1).value = value
    book.save(path)
    document = analyze(path, "--time", 1)
    assert [row["failure_rate"] for row in document["fmea"]] == close([4e-6])
    assert {finding["level"] for finding in document["findings"]} == {"note"}


def test_init_never_overwrites(run, tmp_path):
    path = tmp_path / "mine.xlsx"
    path.write_text("mine")
    assert run("init", path, "--example", "car_track").exit_code == 2
    assert path.read_text() == "mine"


def test_a_report_never_overwrites_its_input(run, workbook):
    path = workbook({"FMEA": [{"Failure mode": "m"}]})
    before = path.read_bytes()
    assert run("report", path, "-o", path).exit_code == 2
    assert path.read_bytes() == before


def test_outputs_are_written_all_or_none(run, tmp_path):
    (tmp_path / "old.html").write_text("old")
    (tmp_path / "blocked.json").mkdir()
    result = run("report", CAR_TRACK, "-o", tmp_path / "old.html", "-o", tmp_path / "blocked.json")
    assert result.exit_code == 2
    assert "blocked.json could not be written" in result.stderr
    assert (tmp_path / "old.html").read_text() == "old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["blocked.json", "old.html"]


def test_a_legacy_code_page_on_the_console():
    command = [sys.executable, "-m", "fmeaflow", "check", CAR_TRACK]
    done = subprocess.run(
        command, capture_output=True, cwd=ROOT, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, check=True
    )
    assert b"lambda_b" in done.stdout


def test_version_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "fmeaflow", "--version"]
    done = subprocess.run(command, capture_output=True, cwd=ROOT, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in loaded
    assert not loaded & {"pandas", "networkx", "scipy", "numba", "weasyprint", "openpyxl"}
