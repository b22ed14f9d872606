"""A table within a sheet: what its columns mean, and its rows with merged cells filled in."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from fmeaflow.model.finding import Findings
from fmeaflow.model.place import Place, column_letter
from fmeaflow.model.study import ColumnReading, SheetReading
from fmeaflow.workbook.grid import Cell, Sheet, text_of
from fmeaflow.workbook.labels import KEPT, is_ignored
from fmeaflow.workbook.numbers import decimal_marks_of

# Where a record keeps the heading that stands over it.
BAND_COLUMN = 0


class Column(NamedTuple):
    """A column that has a role.

    `unit` is whatever stands beside the name in the header, and `basis` says why it has the role.
    `is_by_values` is whether it has the role for its values alone, with no header that names it.
    """

    number: int
    header: str
    unit: str = ""
    basis: str = "header"
    is_by_values: bool = False


class Record(NamedTuple):
    """A row of a table, with its cells by column.

    `origins` gives, for a cell that is merged or repeated from above, the row that holds its value.
    """

    number: int
    cells: dict[int, Cell]
    origins: dict[int, int]


@dataclass(frozen=True)
class Amendment:
    """What a study adds to a row of its FMEA file: an ID, and the row's line on the Rows sheet if it has one."""

    id: str
    table: "Table | None" = None
    record: Record | None = None
    top_event: str | None = None
    """The hazard, if it is not the one that the line names."""


@dataclass
class Table:
    """A header with the rows under it. `kind` is the kind of sheet that it is read as, and `columns` are by role."""

    sheet: Sheet
    kind: str
    header_rows: tuple[int, ...]
    headers: Mapping[int, str]
    columns: dict[str, Column]
    records: list[Record] = field(default_factory=list)
    passed_over: list[tuple[int, str]] = field(default_factory=list)
    """The rows that are not read, each with the reason."""
    total_rows: list[int] = field(default_factory=list)
    """Those of the rows passed over that hold a total."""
    doubted: set[str] = field(default_factory=set)
    """What has been questioned once already, such as a role, so that it is not questioned again in each row."""
    set_aside: dict[int, str] = field(default_factory=dict)
    """The columns that are left out on purpose, each with the reason."""
    questioned: set[int] = field(default_factory=set)
    """The columns that are not read, and that could raise a result."""
    is_own_layout: bool = True
    """Whether the table uses fmeaflow's column names."""
    amendments: dict[int, Amendment] = field(default_factory=dict)
    """By row number, if the table is in a study's FMEA file."""
    is_in_study: bool = True
    """Whether other sheets build on the table, and so may name its rows."""
    held_back: Findings = field(default_factory=Findings)
    """What is wrong with the header of a library, which matters only once a row needs the library."""
    _cell_counts: dict[int, Counter[object]] = field(default_factory=dict)
    _bare_numbers: dict[int, frozenset[float]] = field(default_factory=dict)

    @cached_property
    def decimal_marks(self) -> frozenset[str]:
        return decimal_marks_of(self.sheet)

    @cached_property
    def other_headers(self) -> dict[int, str]:
        """The header of each filled column that has no role. Our own Comment, and what is ignored, are left out."""
        filled = set[int]().union(*(record.cells for record in self.records))
        headers: dict[int, str] = {}
        for number in sorted(filled - {column.number for column in self.columns.values()} - {BAND_COLUMN}):
            header = self.headers.get(number, "").removesuffix(KEPT)
            if is_ignored(header) or (self.is_own_layout and self.set_aside.get(number) == ""):
                continue
            if not header or header in headers.values():
                header = f"{header} [{column_letter(number)}]".lstrip()
            headers[number] = header
        return headers

    @cached_property
    def comment_columns(self) -> list[int]:
        return [number for number, header in self.headers.items() if header == "Comment"]

    def header_place(self, column: int) -> Place:
        return Place(self.sheet.name, self.header_rows[-1], column)

    def text(self, record: Record, role: str) -> str:
        """Give a record's cell of some role as one line of text, which is empty if the table has no such column."""
        return text_of(record.cells.get(self.columns[role].number)) if role in self.columns else ""

    def bare_numbers(self, column: int) -> frozenset[float]:
        """Give the numbers of a column that have no unit in their cell."""
        if column not in self._bare_numbers:
            texts = {text_of(record.cells.get(column)) for record in self.records}
            self._bare_numbers[column] = frozenset(float(text) for text in texts if re.fullmatch(r"\d+(\.\d+)?", text))
        return self._bare_numbers[column]

    def shares_cell(self, record: Record, column: int, owner_role: str) -> bool:
        """Whether a record's cell is merged with another row's, or repeated in a row of the same owner."""
        owner = self.columns[owner_role].number if owner_role in self.columns else -1

        def keys(row: Record) -> list[object]:
            repeated = [(row.cells[owner], row.cells.get(column))] if owner in row.cells else []
            return [row.origins.get(column, row.number), *repeated]

        if column not in self._cell_counts:
            self._cell_counts[column] = Counter(key for row in self.records for key in keys(row))
        return any(self._cell_counts[column][key] > 1 for key in keys(record))

    def reading(self) -> SheetReading:
        """Tell how the table was understood."""
        roles = {column.number: role for role, column in self.columns.items()}
        columns = []
        for number in sorted({*self.headers, *roles} - {BAND_COLUMN}):
            role = roles.get(number, "")
            basis = self.columns[role].basis if role else self.set_aside.get(number, "")
            columns.append(ColumnReading(number, self.headers.get(number, ""), role, basis))
        passed_over = tuple(sorted(self.passed_over))
        return SheetReading(
            self.sheet.name, self.kind, self.header_rows, len(self.records), tuple(columns), passed_over
        )


def records_below(
    sheet: Sheet, header_row: int, columns: Collection[int], last_row: int | None = None, most: int | None = None
) -> list[Record]:
    """Give the filled rows under a header. A cell that is merged downward stands in each of its rows."""
    below = (row for row in sheet.rows if header_row < row and (last_row is None or row <= last_row))
    numbers = list(islice(below, most))
    records = [Record(number, dict(sheet.rows[number]), {}) for number in numbers]
    for merge in sheet.merges:
        column = merge.first_column
        cell = sheet.rows.get(merge.first_row, {}).get(column)
        if cell is not None and column in columns and merge.first_row > header_row:
            for record in records[bisect_left(numbers, merge.first_row + 1) : bisect_right(numbers, merge.last_row)]:
                record.cells[column] = cell
                record.origins[column] = merge.first_row
    return records
