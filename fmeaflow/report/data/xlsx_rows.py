"""The rows of the results workbook's tables, written as XML. An openpyxl object for each cell is many times slower."""

import io
import math
import re
import zipfile
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from openpyxl.cell import Cell
from openpyxl.styles import Alignment
from openpyxl.worksheet.worksheet import Worksheet

from fmeaflow.report.compression import QUICK_ZIP_LEVEL
from fmeaflow.report.data.xlsx_format import row_height
from fmeaflow.workbook.writing.book import FORMULA_STARTS, cell_text, escaped

_ALIGNMENTS = {
    "after number": Alignment(horizontal="left", vertical="top", indent=1, wrap_text=True),
    "truth": Alignment(horizontal="center", vertical="top"),
}
# Without it, LibreOffice may show a truth value in the format of a number beside it.
_TRUTH_FORMAT = '"TRUE";"TRUE";"FALSE"'
_ONE_LINE = row_height([])
_NOT_IN_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")


class Column(NamedTuple):
    """One column of a table. Its `width` is in characters."""

    letter: str
    width: float
    number_format: str
    follows_numbers: bool


class _Style(NamedTuple):
    """What a cell changes in the book's style for entries."""

    number_format: str = "General"
    alignment: str = ""
    is_quoted: bool = False


class CellStyles(dict[_Style, int]):
    """The number of each style in a sheet's workbook. A style is added to the workbook when it is first used."""

    def __init__(self, sheet: Worksheet) -> None:
        self._sheet = sheet

    def __missing__(self, style: _Style) -> int:
        cell: Any = Cell(self._sheet, row=1, column=1)
        cell.style = "Entry"
        cell.number_format = style.number_format
        cell.quotePrefix = style.is_quoted
        if style.alignment:
            cell.alignment = _ALIGNMENTS[style.alignment]
        self[style] = cell.style_id
        return self[style]


def rows_xml(rows: Sequence[Sequence[Any]], columns: Sequence[Column], styles: CellStyles) -> bytes:
    """Write the rows under a header, each as high as its text needs.

    Not every program fits the rows when it opens or prints the file.
    """
    writers = [(column.letter, lru_cache(None, typed=True)(partial(_cell, column, styles))) for column in columns]
    lines = []
    for number, row in enumerate(rows, 2):
        cells = []
        height = 0.0
        for (letter, write), value in zip(writers, row, strict=True):
            xml, needed = write(value)
            cells.append(f'<c r="{letter}{number}" {xml}</c>')
            if needed > height:
                height = needed
        lines.append(f'<row r="{number}" ht="{height:g}" customHeight="1">{"".join(cells)}</row>'.encode())
    return b"".join(lines)


def _cell(column: Column, styles: CellStyles, value: Any) -> tuple[str, float]:
    """Write a cell from its style up to its end tag, and give the height that it needs. Text is never a formula."""
    if value is None or value == "" or (isinstance(value, float) and math.isnan(value)):
        return f's="{styles[_Style()]}" t="n">', _ONE_LINE
    if isinstance(value, bool):
        return f's="{styles[_Style(_TRUTH_FORMAT, "truth")]}" t="b"><v>{value:d}</v>', _ONE_LINE
    if not isinstance(value, str):
        return f's="{styles[_Style(column.number_format)]}" t="n"><v>{value:.16g}</v>', _ONE_LINE
    text = _NOT_IN_XML.sub(" ", cell_text(value))
    alignment = "after number" if column.follows_numbers else ""
    style = _Style(alignment=alignment, is_quoted=text.startswith(FORMULA_STARTS))
    space = "" if text == text.strip() else ' xml:space="preserve"'
    content = escape(escaped(text)).replace("\r", "&#13;")
    return f's="{styles[style]}" t="inlineStr"><is><t{space}>{content}</t></is>', row_height([(text, column.width)])


def with_rows(workbook: bytes, bodies: Sequence[tuple[Worksheet, bytes]]) -> bytes:
    """Put rows into the sheets of a saved workbook. Each of those has a header, and a filter over its whole table."""
    by_name = {sheet.path.removeprefix("/"): (sheet.auto_filter.ref, rows) for sheet, rows in bodies}
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as source, zipfile.ZipFile(output, "w") as target:
        for entry in source.infolist():
            content = source.read(entry)
            if entry.filename in by_name:
                extent, rows = by_name[entry.filename]
                content = re.sub(rb'<dimension ref="[^"]*"', f'<dimension ref="{extent}"'.encode(), content)
                content = content.replace(b"</sheetData>", rows + b"</sheetData>")
            target.writestr(entry, content, compresslevel=QUICK_ZIP_LEVEL)
    return output.getvalue()
