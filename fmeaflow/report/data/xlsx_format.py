"""How the results workbook shows its numbers, and how it prints."""

import math
import textwrap
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

_PAPER_CODES = {"A4": 9, "Letter": 1}
_MAX_NUMBER = 9.99e307
_MIN_PLAIN = 0.01
_MAX_PLAIN = 1e9
# In characters: what a landscape page holds when it is shrunk to about 7 pt.
_MAX_PAGE_WIDTH = 215
_MAX_UPRIGHT_WIDTH = 115
_MARGIN_INCHES = 0.5
_LINE_HEIGHT = 15
_MAX_ROW_HEIGHT = 409


def cell_value(value: Any) -> Any:
    """Turn what a cell cannot hold, such as a tuple or infinity, into text. A message becomes plain text.

    >>> cell_value(2**1100), cell_value(2**10)
    ('1.358E+331', 1024)
    """
    if isinstance(value, int) and abs(value) > _MAX_NUMBER:
        return f"{Decimal(value):.3E}"
    if isinstance(value, str):
        return "".join(value)
    if isinstance(value, tuple):
        return "; ".join(part if isinstance(part, str) else " to ".join(map(str, part)) for part in value)
    return str(value) if isinstance(value, float) and math.isinf(value) else value


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def number_format(values: Iterable[Any]) -> str:
    """Choose one format in which each of the numbers shows at least three digits.

    >>> number_format([0.5, 2e-7]), number_format([0.5, 12, None]), number_format([3, 120.0])
    ('0.000E+00', '0.0000', '0')
    """
    sizes = [abs(value) for value in values if is_number(value) and value]
    if any(not _MIN_PLAIN <= size < _MAX_PLAIN for size in sizes):
        return "0.000E+00"
    if all(size == round(size) for size in sizes):
        return "0"
    return "0.0" if min(sizes) >= 100 else "0.0000"


def row_height(texts: Iterable[tuple[str, float]], font_size: float = 11) -> float:
    """Give the height in points at which each text shows whole in its width, which is in characters.

    >>> row_height([("short", 20), ("a text that needs two lines", 20)])
    31.0
    """
    scale = font_size / 11
    lines = 1
    for text, width in texts:
        room = max(int(width / scale) - 1, 1)
        if len(text) > room or "\n" in text:
            lines = max(lines, sum(len(textwrap.wrap(line, room)) or 1 for line in text.splitlines()))
    return min(lines * _LINE_HEIGHT * scale + 1, _MAX_ROW_HEIGHT)


def set_up_printing(sheet: Worksheet, paper: str) -> None:
    """Fit a sheet to the paper's width, or a very wide one to several pages that each repeat its first column."""
    width = sum(column.width for column in sheet.column_dimensions.values() if not column.hidden)
    pages = math.ceil(width / _MAX_PAGE_WIDTH)
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.paperSize = _PAPER_CODES[paper]
    sheet.page_setup.orientation = "landscape" if width > _MAX_UPRIGHT_WIDTH else "portrait"
    sheet.page_setup.fitToWidth = pages
    sheet.page_setup.fitToHeight = 0
    if pages > 1:
        sheet.print_title_cols = "A:A"
    sheet.page_margins.left = sheet.page_margins.right = _MARGIN_INCHES
    assert sheet.oddHeader is not None
    assert sheet.oddFooter is not None
    # These are Excel's codes for the sheet's name, the file's name and the page numbers.
    sheet.oddHeader.left.text = "&A"
    sheet.oddFooter.left.text = "&F"
    sheet.oddFooter.right.text = "Page &P of &N"
