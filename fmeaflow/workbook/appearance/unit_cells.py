"""Units that stand in the cell to the right of their number."""

import math
import re
from contextlib import suppress
from functools import lru_cache

from fmeaflow.model.quantity import Profile
from fmeaflow.workbook.dimensions import FRACTION, RATE, TIME, digits_and_unit
from fmeaflow.workbook.grid import Cell, Sheet, Shown, shown, text_of
from fmeaflow.workbook.labels import is_quantity
from fmeaflow.workbook.number_formats import pattern_of
from fmeaflow.workbook.numbers import UnreadableError
from fmeaflow.workbook.vocabulary.cues import mentions

_MAX_UNIT_LENGTH = 30
_MAX_HEADER_WORDS = 4
# A text that starts with a digit is a value of its own, unless it is like "1/h" or "10⁻⁶/h".
_STARTS_WITH_ONE = re.compile(r"1 ?/ ?[^\W\d]|10(?:\^-?\d+|⁻[⁰-⁹¹²³]+) ?/")


def join_unit_cells(sheet: Sheet) -> None:
    """Move each unit to its number, if the unit's column has no header or is headed "Unit"."""
    columns: set[int] = set()
    for cells in sheet.rows.values():
        for column, cell in cells.items():
            if (
                column not in columns
                and _is_short_text(cell)
                and column - 1 in cells
                and _is_bare_number(cells[column - 1])
            ):
                columns.add(column)
    for column in sorted(columns):
        _join_column(sheet, column)


def _is_short_text(cell: Cell | None) -> bool:
    return type(cell) is str and len(cell) <= _MAX_UNIT_LENGTH


def _join_column(sheet: Sheet, column: int) -> None:
    """Join the units of one column. Its header is the nearest cell above that stands beside another header."""
    header_row = 0
    takes_units = True
    used_headers = set()
    for row, cells in sheet.rows.items():
        left = cells.get(column - 1)
        # Trying a text as a unit is slow, and most columns beside a number hold none.
        if left is None or not (takes_units or isinstance(left, str)):
            continue
        unit = _unit_in(cells[column]) if _is_short_text(cells.get(column)) else ""
        if unit and _is_bare_number(left):
            # A lone letter, such as "y", is more often an answer.
            is_clear = header_row or len(unit) > 1 or unit in "h%"
            if takes_units and is_clear:
                cells[column - 1] = _with_unit(left, unit)
                del cells[column]
                used_headers.add(header_row)
        elif isinstance(left, str) and left.strip()[:1].isalpha() and not unit:
            header = text_of(cells.get(column))
            if header:
                header_row = row
                takes_units = mentions(header, "unit") and len(header.split()) <= _MAX_HEADER_WORDS
            elif is_quantity(left):
                header_row = 0
                takes_units = True
    for header_row in used_headers - {0}:
        below = (cells[column] for row, cells in sheet.rows.items() if row > header_row and column in cells)
        if all(_unit_in(text_of(cell)) or mentions(text_of(cell), "unit") for cell in below):
            del sheet.rows[header_row][column]


@lru_cache(maxsize=2**12)
def _unit_in(text: str) -> str:
    """Give a text as a unit of a rate, a time or a fraction, or "" if it is none. H and M are more often classes."""
    unit = text_of(text).strip("[]()")
    if not unit or re.fullmatch("[A-Z]", unit) or (re.match(r"[-+.,]?\d", unit) and not _STARTS_WITH_ONE.match(unit)):
        return ""
    for dimension in (RATE, TIME, FRACTION):
        with suppress(UnreadableError):
            dimension.factor(unit, Profile(cycles_per_hour=1.0))
            return unit
    return ""


def _is_bare_number(cell: Cell) -> bool:
    if type(cell) is float:
        return math.isfinite(cell)
    if isinstance(cell, str) and cell[:1].isalpha():
        return False
    try:
        return not digits_and_unit(cell, lambda: frozenset("."))[1]
    except UnreadableError:
        return False


def _with_unit(number: Cell, unit: str) -> Cell:
    if isinstance(number, float):
        pattern = pattern_of(number.number_format).rstrip(", ") if isinstance(number, Shown) else "General"
        return shown(number, f'{pattern}" {unit}"')
    return f"{text_of(number)} {unit}"
