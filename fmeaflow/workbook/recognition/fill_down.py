"""Filling in the cells that are left blank, or marked with a ditto, to mean "as above"."""

from collections.abc import Iterable, Sequence
from functools import cache

from fmeaflow.model.text import Text, msg
from fmeaflow.workbook.grid import Cell, text_of
from fmeaflow.workbook.layout import BASES, FOLLOW_UP, ITEM_LEVELS, PI_FACTORS, RATINGS, SPLIT_RATES
from fmeaflow.workbook.recognition.rows import heading_role
from fmeaflow.workbook.recognition.skipped_rows import HEADING, ITEM_ONLY, MODE_ONLY
from fmeaflow.workbook.table import BAND_COLUMN, Column, Record, Table
from fmeaflow.workbook.vocabulary import words

# From the widest to the narrowest.
_PARENT_ROLES = ("subsystem", "component", *ITEM_LEVELS, "function", "failure_mode")
_PART_DATA_ROLES = ("failure_rate", "mtbf", "base_rate", *PI_FACTORS, "quantity", "exposure_time")


def fill_down(table: Table, records: Sequence[Record], skip_reasons: Sequence[Text | None]) -> list[int]:
    """Fill the records in place, and return the rows that took their part's rate. A blank rating stays blank."""
    if HEADING in skip_reasons or table.sheet.item:
        _give_headings_a_role(table)
    filler = _Filler(table)
    heading = table.sheet.item
    above = Record(0, {}, {})
    rows_with_rate_from_above = []
    for record, reason in zip(records, skip_reasons, strict=True):
        if reason is HEADING:
            text = max(map(text_of, record.cells.values()), key=lambda text: sum(map(str.isalpha, text)))
            above = Record(0, {}, {})
            if heading_role(text) != "function":
                heading = text.partition(":")[2].strip() or text
        if reason not in (None, ITEM_ONLY, MODE_ONLY):
            continue
        filler.fill_dittos(record, above)
        filler.fill_parents(record, above)
        if filler.fill_part_data(record, above):
            rows_with_rate_from_above.append(record.number)
        filler.fill_part_type(record, above)
        if heading:
            record.cells[BAND_COLUMN] = heading
        above = record
    return rows_with_rate_from_above


def _give_headings_a_role(table: Table) -> None:
    """Let the headings between the rows name the component, or else the subsystem, if no column does."""
    for role in ("component", "subsystem"):
        if role not in table.columns:
            table.columns[role] = Column(BAND_COLUMN, "", basis=msg("the headings between the rows"))
            return


class _Filler:
    """The rules for what a row of one table takes from the row above it."""

    def __init__(self, table: Table) -> None:
        self.column_of = {role: column.number for role, column in table.columns.items()}
        self.parents = [column for column in self._columns_of(_PARENT_ROLES) if column != BAND_COLUMN]
        self.effects = self._columns_of(("effect", "local_effect"))
        self.ditto_columns = [
            *self.parents,
            *self.effects,
            *self._columns_of(("cause", "action", "part_type", "quality", *FOLLOW_UP, *RATINGS)),
        ]
        self.bases = self._columns_of(BASES)
        self.split_rates = self._columns_of(SPLIT_RATES)
        self.part_data = self._columns_of(_PART_DATA_ROLES)

    def _columns_of(self, roles: Iterable[str]) -> list[int]:
        return [self.column_of[role] for role in roles if role in self.column_of]

    def _is_same_part(self, record: Record) -> bool:
        levels = [column for column in self._columns_of(("component", *ITEM_LEVELS)) if column in record.cells]
        return bool(levels) and levels[-1] in record.origins

    def fill_dittos(self, record: Record, above: Record) -> None:
        for column in self.ditto_columns:
            if _is_ditto(record.cells.get(column)):
                _copy_cell(above, record, column)

    def fill_parents(self, record: Record, above: Record) -> None:
        """Fill blank parents, up to the first that is new. A further cause of the same mode also takes its effects."""
        mode = self.column_of.get("failure_mode")
        continues_mode = mode is not None and (mode not in record.cells or mode in record.origins)
        for column in self.parents:
            if column not in record.cells:
                _copy_cell(above, record, column)
            elif record.cells[column] != above.cells.get(column):
                return
        if continues_mode and not _has_any(record, self.effects):
            for column in self.effects:
                _copy_cell(above, record, column)

    def fill_part_type(self, record: Record, above: Record) -> None:
        """Give a further mode of a part the part's type, quality and number, if neither row has a figure."""
        part_type = self.column_of.get("part_type")
        if part_type in record.cells or part_type not in above.cells:
            return
        figures = [*self.bases, *self.split_rates, *self._columns_of(("distribution",))]
        if self._is_same_part(record) and not _has_any(record, figures) and not _has_any(above, figures):
            for column in self._columns_of(("part_type", "quality", "quantity")):
                if column not in record.cells:
                    _copy_cell(above, record, column)

    def fill_part_data(self, record: Record, above: Record) -> bool:
        """Give a further mode of a part, with a share and no rate, the part's data. Returns whether it has any."""
        share = self.column_of.get("mode_ratio")
        if share not in record.cells or share not in above.cells:
            return False
        if not self._is_same_part(record) or _has_any(record, self.bases):
            return False
        columns = list(self.part_data)
        if not _has_any(record, self.split_rates) and not _has_any(above, self.bases):
            columns += self.split_rates
        for column in columns:
            if column not in record.cells:
                _copy_cell(above, record, column)
        return any(column in record.origins for column in columns)


def _has_any(record: Record, columns: Iterable[int]) -> bool:
    return any(column in record.cells for column in columns)


def _copy_cell(source: Record, target: Record, column: int) -> None:
    if column in source.cells:
        target.cells[column] = source.cells[column]
        target.origins[column] = source.origins.get(column, source.number)


@cache
def _dittos() -> frozenset[str]:
    marks = ('"', "''", "〃", "”", "“", "„", '-"-', "-//-", "↑", "^", "»")
    return frozenset({*marks, *(word.casefold().strip(".") for word in words("row_words", "as_above"))})


def _is_ditto(cell: Cell | None) -> bool:
    return isinstance(cell, str) and len(cell) < 20 and cell.strip().casefold().strip(".") in _dittos()
