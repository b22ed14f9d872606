import pypdf
import pytest

import fmeaflow
from fmeaflow.report.html.worksheet_widths import FilledColumn, fitted
from fmeaflow.report.pdf import printing

ROW = {
    "Component": "Pump",
    "Function": "Circulates coolant",
    "Failure mode": "Bearing seizes",
    "Cause": "Insufficient lubrication",
    "Effect": "Overheating",
    "Severity": 8,
    "Occurrence": 3,
    "Detection": 10,
}
MORE = {
    "Phase": "Operation",
    "Prevention control": "Maintenance",
    "Detection control": "Measurement",
    "Severity class": "II",
    "Recommended action": "Temperature sensor",
    "Revised severity": 8,
    "Revised occurrence": 2,
    "Revised detection": 2,
    "Remarks": "Supplier informed",
}


def test_ordinary_words_stay_whole_among_many_columns_and_beside_a_huge_cell(workbook, tmp_path):
    if not printing._load_weasyprint():
        pytest.skip("Pango is not installed")
    row = ROW | MORE
    path = workbook({"FMEA": [{"ID": "A", **row}, {"ID": "B", **row, "Cause": "a long story " * 60}]})
    fmeaflow.write_report(fmeaflow.analyze(fmeaflow.load(path)), tmp_path / "report.pdf")
    pages = [page.extract_text() for page in pypdf.PdfReader(tmp_path / "report.pdf").pages]
    table = next(text for text in pages if "FMEA of the product" in text).partition("FMEA of the product")[2]
    assert [word for text in row.values() for word in str(text).split() if word not in table] == []


def test_where_the_words_cannot_all_fit_only_the_longest_give_way():
    columns = [FilledColumn("A", "", ["Pump"]), FilledColumn("B", "number", ["1.234567e-10"])]
    columns += [FilledColumn("C", "", ["Überdruckbegrenzungsventil"])] * 14
    fit = fitted(columns)
    assert sum(fit.widths) == pytest.approx(100)
    # In the typeface "Pump" is 2.5 em wide and the number 5.6 em. A landscape page holds 97 em.
    assert fit.widths[0] > 100 * 2.5 / 97
    assert fit.widths[1] > 100 * 5.6 / 97
    assert fit.widths[2:] == pytest.approx([fit.widths[2]] * 14)
