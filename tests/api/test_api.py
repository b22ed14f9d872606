import json

import pandas
import pytest

import fmeaflow
from tests.support.oracle import close
from tests.support.workbooks import SAMPLES


@pytest.mark.parametrize("name", ["car_track", "brake_by_wire"])
def test_dataframes_give_what_the_file_gives(name):
    path = SAMPLES / f"{name}.xlsx"
    from_file, from_frames = (
        fmeaflow.analyze(fmeaflow.load(source)) for source in (path, pandas.read_excel(path, sheet_name=None))
    )
    for view in ("top_events", "monitors", "fmea", "cut_sets", "importance", "targets", "claims"):
        pandas.testing.assert_frame_equal(getattr(from_file, view), getattr(from_frames, view))
    assert len(from_frames.importance) > 10


def test_one_dataframe_is_the_fmea(tmp_path):
    frame = pandas.DataFrame({"Failure mode": ["a", "b"], "Failure rate": [1e-3, None]})
    results = fmeaflow.analyze(fmeaflow.load(frame), time=1000)
    assert results.top_events.loc[0, ["id", "before", "complete"]].tolist() == ["TOP", close(0.632121, 1e-6), False]
    assert "incomplete" in set(results.findings["code"])
    fmeaflow.write_report(results, tmp_path / "results.json")
    assert json.loads((tmp_path / "results.json").read_text()) == json.loads(results.to_json())


def test_errors_carry_their_findings():
    with pytest.raises(fmeaflow.InputError, match='FMEA!B2: "often" is not a failure rate') as raised:
        fmeaflow.load(
            {"Study": {"Title": "t"}, "FMEA": pandas.DataFrame({"Failure mode": ["a"], "Failure rate": ["often"]})}
        )
    assert raised.value.findings[0].code == "unreadable-value"


def test_inspect_shows_a_study_that_cannot_be_loaded(workbook):
    def as_percent(book):
        book["FMEA"]["C3"].number_format = "0%"

    rows = [["Title"], ["ID", "Failure mode", "Probability"], ["A", "Leaks", 0.07], ["B", "Cracks", "often"]]
    inspection = fmeaflow.inspect(workbook({"FMEA": rows}, as_percent))
    [sheet], finding = inspection.sheets, inspection.findings[0]
    assert (inspection.study, sheet.read_as, sheet.row_count, finding.where) == (None, "FMEA", 2, "FMEA!C4")
    assert (sheet.columns[2].role, sheet.columns[2].examples) == ("probability", ("7 %", "often"))
    excerpt = inspection.excerpt(finding.where)
    assert (excerpt.row, excerpt.column, excerpt.letters) == (4, "C", ("A", "B", "C"))
    assert excerpt.rows == {2: tuple(rows[1]), 3: ("A", "Leaks", "7 %"), 4: tuple(rows[3])}
    assert inspection.excerpt("FMEA, row 3").column == ""
    assert [inspection.excerpt(where) for where in ("", "FMEA", "Other!A1", "--column")] == [None] * 4


def test_inspect_never_raises_for_a_bad_input(tmp_path):
    assert fmeaflow.inspect(tmp_path / "absent.xlsx").findings[0].code == "no-file"
    inspection = fmeaflow.inspect(SAMPLES / "car_track.xlsx", sheet="Absent")
    assert inspection.findings[0].code == "unknown-sheet"
    assert "FMEA" in [sheet.name for sheet in inspection.sheets]


def test_inspect_gives_the_study_that_load_gives():
    path, columns = fmeaflow.examples()["car_track"], {"cause": "none"}
    assert fmeaflow.inspect(path, columns=columns).study == fmeaflow.load(path, columns=columns)


def test_a_column_of_our_own_layout_can_be_left_out():
    inspection = fmeaflow.inspect(SAMPLES / "car_track.xlsx", columns={"effect": "none", "cause": "Action"})
    [sheet] = [sheet for sheet in inspection.sheets if sheet.read_as == "FMEA"]
    roles = {column.header: column.role for column in sheet.columns}
    assert (roles["Effect"], roles["Cause"], roles["Action"]) == ("", "", "cause")
    assert not {"misspelt-column", "unknown-column"} & {finding.code for finding in inspection.findings}


def test_progress_is_told_within_the_block_only():
    told = []
    with fmeaflow.progress(lambda *step: told.append(step)):
        study = fmeaflow.load(SAMPLES / "car_track.xlsx")
    fmeaflow.analyze(study)
    assert told == [("Reading car_track.xlsx", 0, None)]


def test_a_blank_workbook_never_overwrites(tmp_path):
    fmeaflow.write_blank(tmp_path / "new.xlsx")
    with pytest.raises(fmeaflow.OutputError, match="already exists"):
        fmeaflow.write_blank(tmp_path / "new.xlsx")
