"""Results as a workbook."""

from collections.abc import Sequence
from typing import Any

from openpyxl.styles import Alignment
from openpyxl.worksheet.worksheet import Worksheet

from fmeaflow.model.place import column_letter
from fmeaflow.model.results import Analysis
from fmeaflow.report.data.tables import TABLES, records
from fmeaflow.report.data.xlsx_format import cell_value, is_number, number_format, row_height, set_up_printing
from fmeaflow.report.data.xlsx_rows import CellStyles, Column, rows_xml, with_rows
from fmeaflow.report.data.xlsx_summary import add_summary
from fmeaflow.workbook.writing.book import Book

_NUMBER_WIDTH = 13
_NUMBER_HEADER_ALIGNMENT = Alignment(horizontal="right", vertical="center", wrap_text=True)
_CAPITALS = {
    "id": "ID",
    "rpn": "RPN",
    "raw": "RAW",
    "mttf": "MTTF",
    **{name: name.upper() for name in ("dc", "sff", "spfm", "lfm", "pmhf")},
    "mcub": "MCUB",
    "rrw": "RRW",
    "revised_rpn": "Revised RPN",
    "fussell_vesely": "Fussell-Vesely",
}


def render_xlsx(analysis: Analysis, paper: str = "A4") -> bytes:
    """Write a summary sheet, and a sheet for each table that has rows."""
    book = Book()
    add_summary(book, analysis)
    styles = CellStyles(book.workbook.worksheets[0])
    bodies = []
    for spec in TABLES.values():
        if rows := records(spec, analysis):
            titles = [_CAPITALS.get(column) or column.replace("_", " ").capitalize() for column in spec.columns]
            values = [[cell_value(value) for value in row] for row in rows]
            sheet = book.add_header(spec.title, titles, values)
            sheet.auto_filter.ref = f"A1:{column_letter(len(titles))}{len(values) + 1}"
            columns = _format_columns(sheet, values)
            header_height = row_height(zip(titles, (column.width for column in columns), strict=True))
            sheet.row_dimensions[1].height = max(header_height, sheet.row_dimensions[1].height or 0)
            bodies.append((sheet, rows_xml(values, columns, styles)))
    for sheet in book.workbook.worksheets:
        set_up_printing(sheet, paper)
    return with_rows(book.to_bytes(), bodies)


def _format_columns(sheet: Worksheet, rows: Sequence[Sequence[Any]]) -> list[Column]:
    """Give each column one number format. An empty column keeps its place for programs, but is hidden."""
    columns = []
    follows_numbers = False
    for number, values in enumerate(zip(*rows, strict=True), 1):
        letter = column_letter(number)
        column = sheet.column_dimensions[letter]
        column.hidden = all(value is None or value == "" for value in values)
        numbers = [value for value in values if is_number(value)]
        chosen = number_format(numbers)
        if numbers:
            column.width = max(column.width, _NUMBER_WIDTH if chosen != "0" else 0)
            sheet.cell(1, number).alignment = _NUMBER_HEADER_ALIGNMENT
        elif follows_numbers:
            column.width += 2
        columns.append(Column(letter, column.width, chosen, follows_numbers))
        if not column.hidden:
            follows_numbers = bool(numbers)
    return columns
