"""A formatted workbook in which text stays text, and which gives the same bytes each time."""

import io
import re
import zipfile
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.worksheet.worksheet import Worksheet
from openpyxl.writer.excel import ExcelWriter

from fmeaflow.files import needing_temporary_files
from fmeaflow.model.place import column_letter
from fmeaflow.workbook.formats.xlsx_styles import unescape

FORMULA_STARTS = ("=", "+", "-", "@")
"""A text that starts so gets a quote prefix, which keeps it text even after the user edits the cell."""
_EPOCH = datetime(2000, 1, 1)
_MAX_CHARACTERS = 32_767
_CODE_START = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_HOLDS_CELL_TEXTS = re.compile("sharedstrings|worksheets/", re.IGNORECASE)
_STORED_TEXT = re.compile(rb"<(?:\w+:)?t(?:\s[^>]*)?>[^<]+")


class Formula(str):
    """The one kind of text that is written as a formula."""


class Book:
    """A workbook that is being written, with fmeaflow's styles."""

    def __init__(self) -> None:
        self.workbook = Workbook()
        self.workbook.remove(self.workbook.worksheets[0])
        rule = Side(style="thin", color="D3DAE1")
        border = Border(left=rule, right=rule, top=rule, bottom=rule)
        top = Alignment(vertical="top", wrap_text=True)
        body = Font(name="Calibri", size=11)
        for style in (
            NamedStyle(
                "Header",
                font=Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
                fill=PatternFill("solid", fgColor="24496E"),
                alignment=Alignment(vertical="center", wrap_text=True),
                border=border,
            ),
            NamedStyle("Entry", font=body, alignment=top, border=border),
            NamedStyle("Small number", font=body, alignment=top, border=border, number_format="0.000E+00"),
            NamedStyle(
                "Worked out", font=body, alignment=top, border=border, fill=PatternFill("solid", fgColor="EEF2F6")
            ),
        ):
            self.workbook.add_named_style(style)

    def add_table(
        self, title: str, headers: Sequence[str], rows: Sequence[Sequence[Any]], computed: bool = False
    ) -> Worksheet:
        """Add a sheet that holds one table. A `computed` table gets a filter, and exponents for small numbers."""
        sheet = self.add_header(title, headers, rows)
        for number, row in enumerate(rows, 2):
            for column, value in enumerate(row, 1):
                put(sheet, number, column, value, _style_of(value, computed))
        if computed:
            sheet.auto_filter.ref = sheet.dimensions
        return sheet

    def add_header(self, title: str, headers: Sequence[str], rows: Sequence[Sequence[Any]]) -> Worksheet:
        """Add a sheet with the header of a table, and with columns that are wide enough for its rows."""
        sheet: Worksheet = self.workbook.create_sheet(title)
        max_width = 48 if len(headers) > 3 else 90
        for column, header in enumerate(headers, 1):
            put(sheet, 1, column, header, "Header")
            longest_text = max((len(row[column - 1]) for row in rows if type(row[column - 1]) is str), default=0)
            longest_word = max(map(len, header.split()))
            width = max(min(longest_text + 2, max_width), longest_word + 4, 11)
            sheet.column_dimensions[column_letter(column)].width = width
        sheet.freeze_panes = "B2"
        sheet.row_dimensions[1].height = 32
        sheet.print_title_rows = "1:1"
        sheet.page_setup.orientation = "landscape"
        return sheet

    def to_bytes(self) -> bytes:
        properties = self.workbook.properties
        properties.creator = "fmeaflow"
        properties.created = properties.modified = _EPOCH
        return saved(self.workbook)


def with_escapes_kept(data: bytes) -> io.BytesIO:
    """Prepare a file for openpyxl, which drops each x005F_ from the cells' texts and never writes it back."""

    def protected(text: re.Match[bytes]) -> bytes:
        # What openpyxl leaves of this is the text as it was.
        return text[0].replace(b"x005F_", b"x005" + b"x005F_" + b"F_")

    prepared = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(prepared, "w") as target:
        with_cells = [name for name in source.namelist() if _HOLDS_CELL_TEXTS.search(name)]
        if not any(b"x005F_" in source.read(name) for name in with_cells):
            return io.BytesIO(data)
        for name in dict.fromkeys(source.namelist()):
            content = source.read(name)
            target.writestr(name, _STORED_TEXT.sub(protected, content) if name in with_cells else content)
    return prepared


def saved(workbook: Workbook) -> bytes:
    """Give the bytes of a workbook, with no time of writing in them."""
    draft = io.BytesIO()
    final = io.BytesIO()
    # Workbook.save would stamp the time of writing.
    with needing_temporary_files(), zipfile.ZipFile(draft, "w") as archive:
        ExcelWriter(workbook, archive).save()
    with zipfile.ZipFile(draft) as source, zipfile.ZipFile(final, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return final.getvalue()


def _style_of(value: Any, computed: bool) -> str:
    if computed and isinstance(value, float) and 0 < abs(value) < 1e-3:
        return "Small number"
    return "Worked out" if isinstance(value, Formula) else "Entry"


def put(sheet: Worksheet, row: int, column: int, value: Any, style: str) -> None:
    """Write one cell. Text is never taken for a formula."""
    cell = sheet.cell(row, column)
    cell.style = style
    set_value(cell, value)


def set_value(cell: Any, value: Any) -> None:
    """Set a cell's value, and keep its style. Text is never taken for a formula."""
    if isinstance(value, Formula):
        cell.value = str(value)
    elif not isinstance(value, str):
        cell.value = value
    elif not value:
        cell.value = None
    else:
        cell.value = escaped(cell_text(value))
        cell.data_type = "s"
        if value.startswith(FORMULA_STARTS):
            cell.quotePrefix = True


def value_of(cell: Any) -> Any:
    """Give a cell's value, with its text as a spreadsheet shows it."""
    return unescape(cell.value) if isinstance(cell.value, str) and cell.data_type == "s" else cell.value


def escaped(text: str) -> str:
    """Give a text as a file stores it. A spreadsheet reads _x0041_ as the letter A, and _x005F_ as an underscore.

    >>> escaped("PCB_x1000_A")
    'PCB_x005F_x1000_A'
    """
    return _CODE_START.sub("_x005F_", text)


def cell_text(text: str) -> str:
    """Give as much of a text as a cell can hold."""
    text = ILLEGAL_CHARACTERS_RE.sub(" ", text)
    return text if len(text) <= _MAX_CHARACTERS else f"{text[: _MAX_CHARACTERS - 13]}… (shortened)"
