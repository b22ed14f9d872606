import zipfile

import openpyxl
import pytest

from tests.support.workbooks import SAMPLES, events, gates


@pytest.fixture
def written(run, tmp_path):
    def write(path, *options):
        assert run("report", path, "-o", tmp_path / "results.xlsx", *options).exit_code == 0
        with zipfile.ZipFile(tmp_path / "results.xlsx") as archive:
            charts = "".join(archive.read(name).decode() for name in archive.namelist() if "charts/chart" in name)
        return openpyxl.load_workbook(tmp_path / "results.xlsx"), charts

    return write


def row_of(sheet, start):
    return next(row for row in sheet if str(row[0].value).startswith(start))


def test_it_opens_on_the_change_and_prints_on_the_chosen_paper(written):
    book, charts = written(SAMPLES / "car_track.xlsx", "--paper", "Letter")
    assert book.active.title == "Summary"
    row = row_of(book.active, "DERAIL")
    assert [cell.value for cell in row[2:]] == pytest.approx([5.08, 2.07, 2.27144, 2.27144 / 5.08 - 1], rel=1e-4)
    assert f"$C${row[0].row}:$E${row[0].row}" in charts
    for sheet in book:
        assert (sheet.page_setup.paperSize, sheet.sheet_properties.pageSetUpPr.fitToPage) == (1, True)
    for sheet in book.worksheets[1:]:
        for column in sheet.iter_cols(min_row=2):
            assert len({cell.number_format for cell in column if type(cell.value) in (int, float)}) <= 1


def test_a_small_number_beside_a_large_one_does_not_show_as_zero(written, workbook):
    book, _charts = written(workbook({"Events": events(A=0.5, B=1e-9), "Tree": gates(TOP="OR A B")}))
    values = next(column for column in book["Cut sets"].columns if column[0].value == "Value")[1:]
    assert [(cell.value, cell.number_format) for cell in values] == [(0.5, "0.000E+00"), (1e-9, "0.000E+00")]


def test_an_fmea_with_only_ratings_charts_its_worst_rows(written, workbook):
    rows = [
        {"ID": "A", "Failure mode": "m", "S": 2, "O": 3, "D": 4},
        {"ID": "B", "Failure mode": "n", "S": 9, "O": 5, "D": 4},
    ]
    book, charts = written(workbook({"FMEA": rows}))
    worst, other = row_of(book.active, "B: "), row_of(book.active, "A: ")
    assert (worst[2].value, other[2].value) == (180, 24)
    assert f"$C${worst[0].row}:$C${other[0].row}" in charts


def test_a_text_that_looks_like_a_character_code_stays_as_it_is(written, workbook, tmp_path):
    # ECMA-376 writes an underscore that would start such a code as _x005F_.
    written(
        workbook({"FMEA": [{"ID": "A", "Failure mode": "m", "Cause": "PCB_x005F_x1000_A", "S": 2, "O": 3, "D": 4}]})
    )
    with zipfile.ZipFile(tmp_path / "results.xlsx") as archive:
        assert any(b">PCB_x005F_x1000_A<" in archive.read(name) for name in archive.namelist())
