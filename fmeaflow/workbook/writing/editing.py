"""Changing some cells of a study workbook, and keeping all else that the user has put there."""

import io
import warnings
import zipfile
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import openpyxl
from openpyxl.cell.cell import MergedCell
from openpyxl.worksheet.cell_range import CellRange

from fmeaflow.model.finding import OutputError
from fmeaflow.model.place import Place, column_letter
from fmeaflow.workbook.grid import text_of
from fmeaflow.workbook.labels import match_label
from fmeaflow.workbook.layout import REQUIRED, sheet_name
from fmeaflow.workbook.named_table import match_columns
from fmeaflow.workbook.sheet_columns import header_of, roles_of
from fmeaflow.workbook.vocabulary import entries, fold, meanings, words
from fmeaflow.workbook.writing.book import saved, set_value, value_of, with_escapes_kept
from fmeaflow.workbook.writing.saved_results import formulas_in, mentions_sheet, with_saved_results

# The types that openpyxl declares allow a cell with no row, and hide its style.
Sheet = Any
Value = str | float | None
# A line of a table: its ID, or its row number. In a table with no ID column, the first column stands for it.
Line = str | int
_MAX_HEADER_ROWS = 50
_NEW_COLUMN_WIDTH = 20
# What openpyxl cannot write back, by a mark of it in the file.
_LOST_PARTS = {"vbaProject": "macros", "threadedComment": "threaded comments", "slicer": "slicers"}
_LOST_MARKUP = {b"<xdr:sp>": "shapes", b"<xdr:sp ": "shapes", b"<x14:": "newer rules and lists"}


@dataclass
class _Table:
    sheet: Sheet
    header_row: int
    columns: dict[str, int]
    last_row: int
    """The last row that is filled."""


class StudyEditor:
    """An .xlsx workbook that is being changed. Sheets go by their kind, and columns and settings by their role.

    Text is never taken for a formula. A bare number has the unit of its column's header, so give units as text.
    """

    def __init__(self, data: bytes) -> None:
        """Open a workbook. Raises `OutputError` if it is no .xlsx file."""
        self._original = data
        self._tables: dict[str, _Table] = {}
        self._edited: set[Place] = set()
        try:
            with warnings.catch_warnings(action="ignore"):
                self.workbook: Any = openpyxl.load_workbook(with_escapes_kept(data), rich_text=True)
        except Exception as error:
            # openpyxl raises whatever it meets in a file that it does not know.
            raise OutputError("The study cannot be changed in this format.\n  Save it as an .xlsx workbook.") from error

    def to_bytes(self) -> bytes:
        return with_saved_results(saved(self.workbook), self.workbook, self._original, self._edited)

    def parts_not_kept(self) -> list[str]:
        """Name what the workbook holds, and the changed one will lack."""
        with zipfile.ZipFile(io.BytesIO(self._original)) as archive:
            names = archive.namelist()
            lost = {part for mark, part in _LOST_PARTS.items() if any(mark in name for name in names)}
            for name in names:
                if name.startswith(("xl/drawings/drawing", "xl/worksheets/sheet")):
                    markup = archive.read(name)
                    lost |= {part for mark, part in _LOST_MARKUP.items() if mark in markup}
        return sorted(lost)

    def set_setting(self, role: str, value: Value) -> None:
        """Set a value of the Study sheet, or clear it with None."""
        sheet = self._sheet("study") or self.workbook.create_sheet(sheet_name("study"), 0)
        labels = [cell for cells in sheet.iter_rows() if (cell := next(filter(_is_filled, cells), None))]
        first_row = [cell for cell in sheet[labels[0].row] if _is_filled(cell)] if labels else []
        runs_across = len(labels) <= 2 and len(first_row) > 1 and all(map(_setting_in, first_row))
        label = next((cell for cell in (first_row if runs_across else labels) if _setting_in(cell) == role), None)
        if label is None:
            if value is None:
                return
            if runs_across:
                row, column = first_row[-1].row, first_row[-1].column + 1
            else:
                row, column = (labels[-1].row + 1, labels[-1].column) if labels else (1, 1)
            label = self.write(sheet, row, column, words("settings", role)[0])
        if runs_across:
            self.write(sheet, label.row + 1, label.column, value)
        else:
            ends = (merge.max_col for merge in sheet.merged_cells.ranges if label.coordinate in merge)
            self.write(sheet, label.row, next(ends, label.column) + 1, value)
        if value is not None:
            sheet.row_dimensions[label.row].hidden = False

    def lines(self, kind: str) -> dict[int, dict[str, Any]]:
        """Give the filled cells of each line by role, with the lines by row number."""
        if self._sheet(kind) is None:
            return {}
        table = self._table(kind)
        lines = {}
        for row in range(table.header_row + 1, table.last_row + 1):
            cells = {role: table.sheet.cell(row, column) for role, column in table.columns.items()}
            values = {role: value_of(cell) for role, cell in cells.items() if _is_filled(cell) and role != "calculated"}
            if values:
                lines[row] = values
        return lines

    def set_cell(self, kind: str, line: Line, role: str, value: Value, *, show: bool = True) -> None:
        """Set a cell, or clear it with None. Its column is added if need be, and is unfolded unless `show` is off.

        Raises `KeyError` if there is no such line.
        """
        table = self._table(kind)
        row = self._row_of(kind, line)
        if value in (None, "") and role not in table.columns:
            return
        is_new = role not in table.columns
        if is_new:
            self._add_column(table, role)
        self.write(table.sheet, row, table.columns[role], value)
        if value not in (None, "") and (show or is_new):
            _fold_column(table.sheet, table.columns[role], hidden=not show)

    def add_line(self, kind: str, values: Mapping[str, Value], *, show: bool = True) -> int:
        """Add a line under the last one, on a new sheet if need be. Gives its row number."""
        table = self._table(kind)
        table.sheet.sheet_state = "visible"
        row = table.last_row = table.last_row + 1
        if row > table.header_row + 1:
            for column in table.columns.values():
                _copy_style(table.sheet.cell(row - 1, column), table.sheet.cell(row, column))
        for role, value in values.items():
            self.set_cell(kind, row, role, value, show=show)
        _extend_filters(table)
        return row

    def remove_line(self, kind: str, *lines: Line) -> None:
        """Remove some lines. Where a formula or a rule could depend on the rows' numbers, they are only emptied."""
        table = self._table(kind)
        rows = sorted({self._row_of(kind, line) for line in lines})
        if rows and self.can_move_rows(kind):
            _close_gaps(table.sheet, rows)
            table.last_row -= len(rows)
            return
        columns = range(1, table.sheet.max_column + 1)
        for row in rows:
            for cell in (table.sheet.cell(row, column) for column in columns):
                if not (isinstance(cell, MergedCell) or cell.column == table.columns.get("calculated")):
                    self.write(table.sheet, row, cell.column, None)

    def can_move_rows(self, kind: str) -> bool:
        """Whether nothing refers to a sheet's rows by their numbers. openpyxl would not adjust it."""
        table = self._table(kind)
        sheet = table.sheet
        lists = [cells for rule in sheet.data_validations.dataValidation for cells in rule.sqref.ranges]
        if sheet.conditional_formatting or any(cells.min_row > table.header_row + 1 for cells in lists):
            return False
        if any(merge.max_row > table.header_row for merge in sheet.merged_cells.ranges):
            return False
        formulas = formulas_in(self.workbook).items()
        return not any(place.sheet == sheet.title or mentions_sheet(text, sheet.title) for place, text in formulas)

    def write(self, sheet: Sheet, row: int, column: int, value: Value) -> Any:
        """Set any cell, and keep its format. A cell that is merged with others is split from them first."""
        for merge in list(sheet.merged_cells.ranges):
            if merge.max_row > merge.min_row and f"{column_letter(column)}{row}" in merge:
                self._unmerge(sheet, merge)
        cell = sheet.cell(row, column)
        if isinstance(cell, MergedCell):
            raise OutputError(f"{sheet.title}!{cell.coordinate} is merged with the cell beside it.\n  Unmerge them.")
        if (value_of(cell) or "") != (value or "") or (cell.value is None) != (value in (None, "")):
            set_value(cell, value)
            self._edited.add(Place(sheet.title, row, column))
        return cell

    def _unmerge(self, sheet: Sheet, merge: CellRange) -> None:
        """Split a cell that spans rows, and give each row its value. The other rows must not lose it."""
        first = sheet.cell(merge.min_row, merge.min_col)
        sheet.unmerge_cells(merge.coord)
        for row in range(merge.min_row + 1, merge.max_row + 1):
            cell = sheet.cell(row, merge.min_col, first.value)
            cell.data_type = first.data_type
            _copy_style(first, cell)
            self._edited.add(Place(sheet.title, row, merge.min_col))

    def _sheet(self, kind: str) -> Sheet:
        for sheet in self.workbook.worksheets:
            if fold(sheet.title) == fold(sheet_name(kind)) or meanings("sheets").get(fold(sheet.title)) == kind:
                return sheet
        return None

    def _table(self, kind: str) -> _Table:
        """Find a sheet's header, or make the sheet."""
        if kind not in self._tables:
            sheet = self._sheet(kind) or self.workbook.create_sheet(sheet_name(kind))
            table = self._tables[kind] = _find_table(sheet, kind)
            if not table.columns:
                for role in REQUIRED.get(kind, ("id", "failure_mode")):
                    self._add_column(table, role)
        return self._tables[kind]

    def _row_of(self, kind: str, line: Line) -> int:
        if isinstance(line, int):
            return line
        table = self._table(kind)
        column = table.columns[roles_of(kind)[0]]
        rows = range(table.header_row + 1, table.last_row + 1)
        names = {_text(table.sheet.cell(row, column)): row for row in reversed(rows)}
        folded = {name.casefold(): row for name, row in names.items()}
        return names.get(line) or folded[line.casefold()]

    def _add_column(self, table: _Table, role: str) -> None:
        sheet = table.sheet
        filled = [cell.column for cells in sheet.iter_rows(table.header_row) for cell in cells if _is_filled(cell)]
        column = table.columns[role] = max(filled, default=0) + 1
        header = self.write(sheet, table.header_row, column, header_of(role))
        for style, row in (
            ("Header", header.row),
            *(("Entry", row) for row in range(header.row + 1, sheet.max_row + 1)),
        ):
            if style in self.workbook.named_styles:
                sheet.cell(row, column).style = style
        _fold_column(sheet, column, hidden=False)
        sheet.column_dimensions[column_letter(column)].width = _NEW_COLUMN_WIDTH
        _extend_filters(table)


def _close_gaps(sheet: Sheet, rows: Sequence[int]) -> None:
    """Delete some rows, given in rising order, and move each of the others only once."""
    last_row = sheet.max_row
    last_letter = column_letter(sheet.max_column)
    for gaps, (removed, next_removed) in enumerate(pairwise([*rows, last_row + 1]), 1):
        if next_removed > removed + 1:
            sheet.move_range(f"A{removed + 1}:{last_letter}{next_removed - 1}", rows=-gaps)
        for row in range(removed + 1, next_removed):
            target, source = sheet.row_dimensions[row - gaps], sheet.row_dimensions[row]
            target.height = source.height
            target.hidden = source.hidden
    sheet.delete_rows(last_row - len(rows) + 1, len(rows))
    for cells in sheet.iter_rows(rows[0]):
        for cell in cells:
            if cell.hyperlink:
                cell.hyperlink.ref = cell.coordinate


def _find_table(sheet: Sheet, kind: str) -> _Table:
    headers = {}
    for number, cells in enumerate(sheet.iter_rows(max_row=min(sheet.max_row, _MAX_HEADER_ROWS)), 1):
        matches = match_columns({cell.column: _text(cell) for cell in cells if _is_filled(cell)}, kind)
        headers[number] = {role: column.number for role, column in reversed(matches)}
    header_row = max(headers, key=lambda row: len(headers[row]), default=1)
    columns = headers.get(header_row, {})
    # The empty lines of a form hold formulas.
    cells_in_sheet = (cell for cells in sheet.iter_rows() for cell in cells)
    last_row = max((cell.row for cell in cells_in_sheet if _is_filled(cell) and cell.data_type != "f"), default=0)
    if not columns:
        header_row = last_row + 1
    return _Table(sheet, header_row, columns, max(last_row, header_row))


def _is_filled(cell: Any) -> bool:
    return cell.value not in (None, "")


def _text(cell: Any) -> str:
    value = value_of(cell)
    return text_of(value if value is None or isinstance(value, float) else str(value))


def _setting_in(cell: Any) -> str | None:
    match = match_label(_text(cell), "settings", entries("settings"))
    return match[0] if match else None


def _copy_style(source: Any, target: Any) -> None:
    if not target.has_style:
        target._style = copy(source._style)


def _fold_column(sheet: Sheet, column: int, hidden: bool) -> None:
    """Show or hide one column. A file may describe several columns at once, and those are first taken apart."""
    for dimension in list(sheet.column_dimensions.values()):
        first, last = dimension.min or 0, dimension.max or 0
        if first <= column <= last and first < last:
            for start, end in ((first, column - 1), (column, column), (column + 1, last)):
                if start <= end:
                    part = copy(dimension)
                    part.index = column_letter(start)
                    part.min, part.max = start, end
                    sheet.column_dimensions[part.index] = part
    sheet.column_dimensions[column_letter(column)].hidden = hidden


def _extend_filters(table: _Table) -> None:
    """Let a filter reach every line and column, so that sorting by it cannot tear a line apart."""
    auto_filter = table.sheet.auto_filter
    if auto_filter.ref:
        cells = CellRange(auto_filter.ref)
        cells.max_row = max(cells.max_row, table.last_row)
        cells.max_col = max(cells.max_col, *table.columns.values())
        auto_filter.ref = cells.coord
