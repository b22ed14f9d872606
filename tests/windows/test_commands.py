import ctypes
import json
import os
import shutil
import zipfile
from contextlib import contextmanager
from pathlib import Path

import openpyxl
import pypdf
import pytest

from tests.support.oracle import close
from tests.support.tangles import crossed_pairs
from tests.support.workbooks import SAMPLES, events, gates, write_workbook

SMALL_STUDY = {"Events": events(A=0.1, B=0.2), "Tree": gates(T="AND A B")}
READ_ACCESS = 0x80000000
OPEN_EXISTING = 3
OTHERS_MAY = {"do nothing": 0, "read": 1, "read and write": 3}


@contextmanager
def held_open(path, others_may):
    kernel = ctypes.WinDLL("kernel32")
    handle = kernel.CreateFileW(
        str(path), ctypes.c_uint(READ_ACCESS), OTHERS_MAY[others_may], None, OPEN_EXISTING, 0, None
    )
    assert handle != -1
    try:
        yield
    finally:
        kernel.CloseHandle(handle)


def test_the_main_job_of_the_readme(fmeaflow, folder, temporary):
    shutil.copy(SAMPLES / "car_track.xlsx", "трасса 赛道.xlsx")
    fmeaflow("report", "трасса 赛道.xlsx", "-o", r"отчёты\car track.html", "-o", r"отчёты\car track.pdf")
    html = (folder / "отчёты" / "car track.html").read_text(encoding="utf-8")
    first_page = pypdf.PdfReader(folder / "отчёты" / "car track.pdf").pages[0].extract_text()
    assert "трасса 赛道.xlsx" in html
    for figure in ("5.08", "2.07", "2.27"):
        assert figure in html
        assert figure in first_page
    assert list(temporary.iterdir()) == []


def test_kernels_are_compiled_and_then_loaded_from_the_cache(fmeaflow, folder):
    sheets, expected = crossed_pairs()
    write_workbook(folder / "дерево.xlsx", sheets)
    stamps = set()
    for _ in range(2):
        done = fmeaflow("analyze", "дерево.xlsx", "--json")
        assert json.loads(done.stdout)["top_events"][0]["before"]["value"] == close(expected)
        assert "solver could not" not in done.stderr
        stamps.add(tuple(path.stat().st_mtime_ns for path in Path(os.environ["FMEAFLOW_CACHE"]).iterdir()))
    [stamps_of_both_runs] = stamps
    assert stamps_of_both_runs


def test_a_study_follows_an_fmea_in_another_folder(fmeaflow, folder):
    (folder / "исходные данные").mkdir()
    rows = [{"Failure mode": "Течь", "Effect": "Fire", "Severity": 9, "Probability": 0.25}]
    write_workbook(folder / "исходные данные" / "泵 FMEA.xlsx", {"FMEA": rows})
    fmeaflow("start", r"исходные данные\泵 FMEA.xlsx", "-o", r"研究\my study.xlsx")
    assert "Guide" in openpyxl.load_workbook(folder / "研究" / "my study.xlsx").sheetnames
    document = json.loads(fmeaflow("analyze", r"研究\my study.xlsx", "--json").stdout)
    assert [row["failure_mode"] for row in document["fmea"]] == ["Течь"]


def test_a_package_verifies(fmeaflow, folder):
    write_workbook(folder / "насос 泵.xlsx", SMALL_STUDY)
    fmeaflow("package", "насос 泵.xlsx", "-o", "для аудита.zip")
    with zipfile.ZipFile("для аудита.zip") as package:
        assert json.loads(package.read("results.json"))["top_events"][0]["before"]["value"] == close(0.02)
        assert package.read("report.pdf").startswith(b"%PDF")
    fmeaflow("verify", "для аудита.zip")


@pytest.mark.parametrize("others_may", OTHERS_MAY)
def test_no_output_changes_while_another_process_holds_one(fmeaflow, folder, others_may):
    write_workbook(folder / "study.xlsx", SMALL_STUDY)
    outputs = [folder / "free.json", folder / "открыт open.json"]
    for path in outputs:
        path.write_text("old")
    with held_open(outputs[1], others_may):
        done = fmeaflow("report", "study.xlsx", "-o", outputs[0], "-o", outputs[1], status=2)
    assert "open.json could not be written" in done.stderr
    assert "Close it if another program has it open" in done.stderr
    assert [path.read_text() for path in outputs] == ["old", "old"]
    assert list(folder.glob(".*")) == []


def test_an_input_may_be_open_in_excel(fmeaflow, folder):
    with held_open(write_workbook(folder / "study.xlsx", SMALL_STUDY), "read"):
        done = fmeaflow("analyze", "study.xlsx", "--json")
    assert json.loads(done.stdout)["top_events"][0]["before"]["value"] == close(0.02)


def test_brackets_in_a_name_are_no_pattern(fmeaflow, folder):
    write_workbook(folder / "pump [rev B].xlsx", SMALL_STUDY)
    write_workbook(folder / "pump B.xlsx", {"Events": events(A=0.1, B=0.1), "Tree": gates(T="AND A B")})
    done = fmeaflow("analyze", "pump [rev B].xlsx", "--json")
    assert json.loads(done.stdout)["top_events"][0]["before"]["value"] == close(0.02)


def test_a_word_report_has_its_drawings(fmeaflow, folder):
    write_workbook(folder / "study.xlsx", SMALL_STUDY)
    fmeaflow("report", "study.xlsx", "-o", "отчёт 报告.docx")
    with zipfile.ZipFile("отчёт 报告.docx") as document:
        assert any(name.endswith(".png") for name in document.namelist())
