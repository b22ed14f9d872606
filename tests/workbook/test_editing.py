"""Changing a study in place, the forms that people start on, and backups."""

import io
import re
import zipfile

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

import fmeaflow
from fmeaflow.workbook.writing.book import Book
from fmeaflow.workbook.writing.editing import StudyEditor
from tests.support.following import ROWS, chance, codes_of, fill, lines_of, monitored_study, values_of, write_fmea
from tests.support.oracle import close
from tests.support.workbooks import events, gates, write_workbook

NEW_ROW = ["Heater", "Stays on", "Triac shorts", "No indication", 10, 2, 4]


def with_results(path, results):
    """Give formulas their saved results, as Excel does."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            for formula, value in results.items():
                data = re.sub(
                    f"(<f>{re.escape(formula)}</f>)<v ?(/>|></v>)".encode(), rf"\1<v>{value}</v>".encode(), data
                )
            archive.writestr(name, data)
    return path


def test_update_keeps_what_the_user_added(tmp_path):
    def add(book):
        book.create_sheet("My sums").append([2e-5, "=A1*2"])
        book["Rows"]["A3"].comment = Comment("Ask the supplier", "Design")
        book["Rows"]["B3"].font = Font(bold=True)

    lines = {"F1": {"Failure rate": "='My sums'!B1", "Ignore: owner": "Test lab"}}
    study = with_results(fill(monitored_study(tmp_path), add, Rows=lines), {"'My sums'!B1": 4e-5, "A1*2": 4e-5})
    write_fmea(tmp_path / "fmea.csv", [NEW_ROW, *ROWS[:-1]])
    new = tmp_path / "new.xlsx"
    fmeaflow.update(study, new)
    book = openpyxl.load_workbook(new)
    assert list(book["My sums"].values) == [(2e-5, "=A1*2")]
    assert (book["Rows"]["A3"].comment.text, book["Rows"]["B3"].font.bold) == ("Ask the supplier", True)
    assert lines["F1"].items() <= lines_of(new)["F1"].items()
    assert [line["State in the FMEA"] for line in lines_of(new).values()] == [None] * 4 + ["gone", None]
    assert values_of(new)["Overheating"] == close(chance(6e-5))


def test_a_formula_that_reads_an_edited_cell_loses_its_old_result(tmp_path):
    sheets = {"Events": events(A=0.1, B="=B2*2", C="=B3*2", D="=0.2*2"), "Tree": gates(TOP="OR A B C D")}
    path = with_results(write_workbook(tmp_path / "s.xlsx", sheets), {"B2*2": 0.2, "B3*2": 0.4, "0.2*2": 0.4})
    editor = StudyEditor(path.read_bytes())
    editor.set_cell("events", "A", "probability", 0.15)
    values = openpyxl.load_workbook(io.BytesIO(editor.to_bytes()), data_only=True)["Events"]["B"]
    assert [cell.value for cell in values[1:]] == [0.15, None, None, 0.4]


def test_a_text_that_looks_like_a_character_code_survives_writing_and_editing(tmp_path):
    # ECMA-376 reads _x1000_ as one character, unless its first underscore is written as _x005F_.
    texts = ["PCB_x1000_A", "R_x0041_x0042_", "a_x005F_b", "Ux005F_1"]
    book = Book()
    rows = [[f"F{number}", "Open", text, 2, 3, 4] for number, text in enumerate([*texts, "plain"])]
    book.add_table("FMEA", ["ID", "Failure mode", "Cause", "S", "O", "D"], rows)
    editor = StudyEditor(book.to_bytes())
    editor.set_cell("fmea", "F4", "cause", "IC_x2000_B")
    assert [line["cause"] for line in editor.lines("fmea").values()] == [*texts, "IC_x2000_B"]
    (tmp_path / "s.xlsx").write_bytes(editor.to_bytes())
    assert [row.cause for row in fmeaflow.load(tmp_path / "s.xlsx").fmea] == [*texts, "IC_x2000_B"]
    with zipfile.ZipFile(tmp_path / "s.xlsx") as archive:
        assert b">PCB_x005F_x1000_A<" in archive.read("xl/worksheets/sheet1.xml")


def test_the_editor_adds_what_is_missing_and_keeps_text_as_text(tmp_path):
    sheets = {
        "Events": [["Pump data"], [], ["ID", "Probability"], ["D", 1], ["A", 0.1], ["B", 0.5], ["C", 0.9], ["E", 1]]
    }
    path = write_workbook(tmp_path / "s.xlsx", sheets)
    editor = StudyEditor(path.read_bytes())
    editor.set_setting("mission_time", "100 h")
    editor.set_cell("events", "a", "probability", None)
    editor.set_cell("events", "A", "failure_rate", "1e-2 /h")
    editor.remove_line("events", "E", "B", "D")
    editor.add_line("tree", {"id": "TOP", "gate": "AND", "inputs": "A; C", "description": "=cmd()"})
    path.write_bytes(editor.to_bytes())
    assert values_of(path) == close({"TOP": 0.9 * chance(1e-3)})
    assert [row[0] for row in openpyxl.load_workbook(path)["Events"].values] == ["Pump data", None, "ID", "A", "C"]
    assert fmeaflow.load(path).gates[0].label == "=cmd()"


@pytest.mark.parametrize("command", ["start", "init"])
def test_a_new_workbook_shows_little_and_offers_ids(tmp_path, command):
    path = tmp_path / "study.xlsx"
    if command == "start":
        fmeaflow.start(write_fmea(tmp_path / "fmea.csv", ROWS), path)
    else:
        fmeaflow.write_blank(path)
    book = openpyxl.load_workbook(path)
    shown = [sheet for sheet in book if sheet.sheet_state == "visible"]
    first = ["Rows", "Top events"] if command == "start" else ["FMEA"]
    assert [sheet.title for sheet in shown] == [
        "Guide",
        "Study",
        *first,
        "Tree",
        "Monitors",
        "Diagnosis FMEA",
        "Targets",
    ]
    for sheet in shown:
        assert sum(not sheet.column_dimensions[cell.column_letter].hidden for cell in sheet[1]) <= 13
    watches = next(cell for cell in book["Monitors"][1] if cell.value == "Watches").offset(1).coordinate
    [rule] = [rule for rule in book["Monitors"].data_validations.dataValidation if watches in rule.sqref]
    assert f"'{first[0]}'!$A" in book.defined_names[rule.formula1].attr_text


def test_what_is_folded_away_is_read(tmp_path):
    causes = {"CC": {"Members": "F1; F2", "Model": "beta", "Factors": 0.1}}
    study = fill(
        monitored_study(tmp_path), Rows={"F5": {"Quantity": 2}, "F2": {"Failure rate": 1e-5}}, Common_causes=causes
    )
    assert len(fmeaflow.load(study).common_causes) == 1
    assert values_of(study)["No indication"] == close(chance(1e-4))


@pytest.mark.parametrize("command", ["export", "report"])
def test_only_our_own_unedited_output_is_replaced_with_no_backup(tmp_path, run, command):
    fmea = write_fmea(tmp_path / "fmea.csv", ROWS)
    output = tmp_path / "out.xlsx"
    for _ in range(2):
        assert "backup" not in run(command, fmea, "-o", output).stderr
    for number in (1, 2):
        edited = fill(output, lambda book: book.create_sheet("Mine")).read_bytes()
        assert f"out.backup-{number}.xlsx" in run(command, fmea, "-o", output).stderr
        assert (tmp_path / f"out.backup-{number}.xlsx").read_bytes() == edited
    assert len(list(tmp_path.iterdir())) == 4


def test_a_file_that_is_no_workbook_is_kept_too(tmp_path):
    (tmp_path / "out.xlsx").write_text("notes")
    assert "backup-kept" in codes_of(fmeaflow.export(write_fmea(tmp_path / "f.csv", ROWS), tmp_path / "out.xlsx"))
    assert (tmp_path / "out.backup-1.xlsx").read_text() == "notes"
