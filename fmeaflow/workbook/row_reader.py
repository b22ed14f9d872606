"""Reading one row's cells by their roles, with a finding for each that cannot be read."""

import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from fmeaflow.model.finding import Findings, Level
from fmeaflow.model.lists import split_list
from fmeaflow.model.place import Place, Reading, Reference
from fmeaflow.model.quantity import Profile
from fmeaflow.model.text import listing, msg
from fmeaflow.workbook.dimensions import FRACTION, NUMBER, RATE, Dimension, digits_and_unit, plain_number
from fmeaflow.workbook.grid import Cell, Shown, Unusable, text_of
from fmeaflow.workbook.labels import looks_like_unit
from fmeaflow.workbook.layout import AMOUNTS
from fmeaflow.workbook.number_formats import thousands_scaled
from fmeaflow.workbook.numbers import UnreadableError, clear_marks_of, reads_either_way, tidy
from fmeaflow.workbook.remedies import FILL_IN, RECALCULATE
from fmeaflow.workbook.spans import worse_end
from fmeaflow.workbook.table import Record, Table
from fmeaflow.workbook.vocabulary import entries, fold, meanings

# Cells that count as blank.
PLACEHOLDERS = frozenset({"-", "--", "---", "–", "—", "/", "n/a", "na", "n.a.", "...", "…"})
_NO_FIGURE = re.compile(r"\s*n/a\s*\(\D*\)\s*", re.IGNORECASE)
_WORSE_IF_LOWER = ("coverage", "latent_coverage", "test_coverage", "safe_fraction", "sff", "target", "stated")
_BETTER_IF_HIGHER = ("mtbf", "mttfd", "target")
# A rate under a unit such as FIT is a number of everyday size.
_MAX_SCALED_UNIT = 1e-6
_MIN_SCALED_DIGITS = 1e-3
_MIN_LIKELY_RATE = 1e-13
_NO_UNIT = re.compile(r"-|0\s*(-|–|\.\.+|to)\s*1")
_NOT_OF_A_NUMBER = re.compile(r"[^\d.,eE+-]")
_POWER_OF_TEN = re.compile(r"(?:[eE]|[x×*·] ?10\^)([-+]?\d{1,2})")


class Measured(NamedTuple):
    """A number as it was read, with its digits as they were written and the factor of its unit."""

    reading: Reading
    digits: Decimal
    factor: float


class RowReader:
    """Reads the cells of one row. A cell that cannot be read gives a finding, and is then taken as blank."""

    def __init__(self, table: Table, record: Record, profile: Profile, findings: Findings) -> None:
        self.table = table
        self.record = record
        self.profile = profile
        self.findings = findings
        self.cells: dict[str, Cell] = {
            role: record.cells[column.number] for role, column in table.columns.items() if column.number in record.cells
        }

    def holder(self, role: str) -> "RowReader":
        """Give the reader of the table that a role's cell stands in. A row of an FMEA file has cells in two."""
        return self

    def place(self, role: str) -> Place:
        """Give the cell that holds a role's value, or the row if the table has no such column."""
        column = self.table.columns.get(role)
        if column is None:
            return Place(self.table.sheet.name, self.record.number)
        return Place(self.table.sheet.name, self.record.origins.get(column.number, self.record.number), column.number)

    def has(self, role: str) -> bool:
        """Whether a role's cell holds more than a placeholder, such as a dash."""
        cell = self.cells.get(role)
        if not isinstance(cell, str):
            return cell is not None
        # A row with no figure is reported as such later, so the reason why it has none need not be understood.
        return cell.strip().casefold() not in PLACEHOLDERS and not (role in AMOUNTS and _NO_FIGURE.fullmatch(cell))

    def text(self, role: str, level: Level = "warning") -> str:
        """Read a cell as one line of text. Here and below, `level` is that of the finding if it cannot be read."""
        cell = self.cells.get(role)
        if cell is None:
            return ""
        if isinstance(cell, Unusable):
            self.report_unusable(role, cell, level)
            return ""
        return text_of(cell)

    def reference(self, role: str) -> Reference | None:
        """Read a cell that names an ID."""
        text = self.text(role, "error")
        if not text:
            return None
        cell = self.cells[role]
        lines = [text_of(line) for line in cell.strip().splitlines()] if isinstance(cell, str) else []
        return Reference(text, self.place(role), "\n".join(lines) if len(lines) > 1 else "")

    def references(self, role: str) -> tuple[Reference, ...]:
        """Read a cell that lists IDs."""
        cell = self.reference(role) if self.has(role) else None
        return tuple(Reference(name, cell.place) for name in split_list(cell.text)) if cell else ()

    def required(self, role: str, name: str) -> Reference | None:
        """Read a cell that must be filled. `name` is what the error calls it."""
        if role not in self.cells:
            self.report_missing(role, name)
        return self.reference(role)

    def choice(self, role: str, table: str, level: Level = "error") -> str | None:
        """Read a cell that holds one of the meanings in a table of the vocabulary."""
        return self.choice_among(role, entries(table), meanings(table), level) if role in self.cells else None

    def choice_among(
        self, role: str, choices: Collection[str], known: Mapping[str, str], level: Level = "error"
    ) -> str | None:
        """Read a cell that holds one of some choices. `known` gives the choice for each folded name."""
        text = self.text(role, level) if self.has(role) else ""
        meaning = known.get(fold(text))
        if text and meaning is None:
            message = msg('"{text}" is not known here.', text=text)
            remedy = msg("Write {choices}.", choices=listing(list(choices), 30, either=True))
            self.findings.add(level, "unknown-choice", self.place(role), message, remedy)
        return meaning

    def number(self, role: str, dimension: Dimension, level: Level = "error") -> Reading | None:
        """Read a number in base units. The unit in the cell wins over that in the header."""
        measured = self.measure(role, dimension, level) if role in self.cells else None
        return measured.reading if measured else None

    def measure(self, role: str, dimension: Dimension, level: Level = "error") -> Measured | None:
        """Read a number as `number` does, and keep how it was written."""
        if not self.has(role):
            return None
        cell = self.cells[role]
        if isinstance(cell, Unusable):
            self.report_unusable(role, cell, level)
            return None
        if type(cell) is str and (end := worse_end(cell, role, lambda: self.table.decimal_marks)):
            message = msg('"{text}" is a range. Its less favourable end is used, which is {end}.', text=cell, end=end)
            self.findings.warn("range-of-values", self.place(role), message, msg("Write one figure."))
            cell = self.cells[role] = end
        text = text_of(cell)
        try:
            digits, cell_unit = digits_and_unit(cell, lambda: self.table.decimal_marks)
            if cell_unit and (power := _POWER_OF_TEN.fullmatch(tidy(cell_unit))):
                unit, factor = self._with_power(int(power[1]), role, dimension)
            elif cell_unit:
                unit = cell_unit
                factor = dimension.factor(unit, self.profile)
            else:
                unit, factor = self._header_unit(role, dimension)
            if unit:
                text = _with_unit(cell, text, digits, unit)
            # Through the decimal digits, so that 95 % is 0.95 and not 0.9500000000000001.
            value = float(digits) if factor == 1 else float(digits * Decimal(repr(factor)))
            if not dimension.allows(value):
                raise UnreadableError
        except UnreadableError as error:
            message = error.explaining(msg('"{text}" is not {noun}', text=text, noun=dimension.noun))
            self.findings.add(level, "unreadable-value", self.place(role), message, dimension.remedy)
            return None
        self._check_writing(role, digits, cell_unit, factor)
        if dimension is FRACTION and factor == 0.01 and 0 < digits <= 1 and "%" not in cell_unit:
            self._doubt_percentage(role)
        elif dimension is RATE and factor <= _MAX_SCALED_UNIT and value and role not in ("target", "stated"):
            self._doubt_tiny_rate(role, digits, factor)
        return Measured(Reading(value, text, self.place(role)), digits, factor)

    def has_unit_in_cell(self, role: str) -> bool:
        try:
            _, unit = digits_and_unit(self.cells[role], lambda: self.table.decimal_marks)
        except UnreadableError:
            return False
        return bool(unit)

    def is_bare(self, role: str) -> bool:
        """Whether neither the cell nor its header gives a unit."""
        return not self.table.columns[role].unit and not self.has_unit_in_cell(role)

    def is_first_doubt(self, role: str) -> bool:
        """Whether this is the first cell of its column to be questioned. What holds for one usually holds for all."""
        is_first = role not in self.table.doubted
        self.table.doubted.add(role)
        return is_first

    def report_missing(self, role: str, name: str) -> None:
        self.findings.error("missing-value", self.place(role), msg("This row has no {column}.", column=name), FILL_IN)

    def report_unusable(self, role: str, cell: Unusable, level: Level) -> None:
        if cell.is_unsaved_formula:
            message = msg("The formula {formula} has no saved value.", formula=cell.text)
            self.findings.add(level, "unsaved-formula", self.place(role), message, RECALCULATE)
        else:
            message = msg("The cell shows the error {error}.", error=cell.text)
            remedy = msg("Correct its formula, or type the value.")
            self.findings.add(level, "cell-error", self.place(role), message, remedy)

    def _header_unit(self, role: str, dimension: Dimension) -> tuple[str, float]:
        """Give the unit in a column's header with its factor. A range such as "0-1" is no unit."""
        unit = self.table.columns[role].unit
        if not unit or dimension.factor is NUMBER.factor or _NO_UNIT.fullmatch(unit):
            return "", 1.0
        try:
            return unit, dimension.factor(unit, self.profile)
        except UnreadableError as error:
            self._report_header_unit(role, dimension, error)
            return "", 1.0

    def _with_power(self, exponent: int, role: str, dimension: Dimension) -> tuple[str, float]:
        """Give the unit and the factor of a cell whose format adds a power of ten. The header may repeat that power."""
        unit, factor = self._header_unit(role, dimension)
        power = float(f"1e{exponent}")
        if factor == power:
            return unit, factor
        return f"1e{exponent} {unit}".strip(), power * factor

    def _check_writing(self, role: str, digits: Decimal, cell_unit: str, factor: float) -> None:
        """Question a number that its format scales for no reason in sight, or that only a separator settles."""
        cell = self.cells[role]
        sheet = self.table.sheet
        if isinstance(cell, Shown) and thousands_scaled(cell.number_format):
            unit = cell_unit or self.table.columns[role].unit
            if (factor == 1 or not unit) and self.is_first_doubt(f"scaled {role}"):
                message = msg(
                    "The number format shows {stored:g} as {shown:g}, and it is read as it is shown.",
                    stored=cell * 1000 ** thousands_scaled(cell.number_format),
                    shown=float(cell),
                )
                remedy = msg("Write the unit of what is shown in the header, or give the cells a plain number format.")
                self.findings.doubt("scaled-number", self.place(role), message, remedy)
        elif isinstance(cell, str) and digits >= 1000 and reads_either_way(cell):
            has_separator = sheet.has_semicolons or sheet.has_commas
            if has_separator and self.is_first_doubt(f"thousands {role}") and not clear_marks_of(sheet):
                message = msg(
                    '"{text}" is read as {number}, as is usual with the separator of this file.',
                    text=text_of(cell),
                    number=str(digits),
                )
                remedy = msg("If the mark is a decimal separator, add a zero at the end of the number.")
                report = self.findings.doubt if role in _BETTER_IF_HIGHER else self.findings.warn
                report("thousands-mark", self.place(role), message, remedy)

    def _report_header_unit(self, role: str, dimension: Dimension, error: UnreadableError) -> None:
        column = self.table.columns[role]
        place = self.table.header_place(column.number) if self.table.header_rows else self.place(role)
        if looks_like_unit(column.unit):
            statement = msg('"{unit}" in the header is not a unit for {noun}', unit=column.unit, noun=dimension.noun)
            self.findings.error("unknown-unit", place, error.explaining(statement), dimension.remedy)
            return
        message = msg(
            '"{unit}" in the header is not a unit for {noun}, so plain numbers are read without it.',
            unit=column.unit,
            noun=dimension.noun,
        )
        report = self.findings.warn if dimension is FRACTION else self.findings.doubt
        report("unknown-unit", place, message, dimension.remedy)

    def _doubt_percentage(self, role: str) -> None:
        """Question a column that is headed per cent, but that has no number above 1."""
        column = self.table.columns[role]
        if not self.is_first_doubt(role):
            return
        if any(_exceeds_one(record.cells.get(column.number)) for record in self.table.records):
            return
        message = msg(
            'The header "{header}" says per cent, so {number} is read as {number} %.',
            header=column.header,
            number=text_of(self.cells[role]),
        )
        remedy = msg("If the column holds fractions, take the % out of the header.")
        report = self.findings.warn if role in _WORSE_IF_LOWER else self.findings.doubt
        report("fraction-under-percent", self.place(role), message, remedy)

    def _doubt_tiny_rate(self, role: str, digits: Decimal, factor: float) -> None:
        """Doubt a rate such as "2e-7 FIT", whose unit may have been applied twice."""
        rate = float(digits) * factor
        is_likely = rate >= _MIN_LIKELY_RATE
        if digits >= _MIN_SCALED_DIGITS or (is_likely and self.has_unit_in_cell(role)):
            return
        if not self.is_first_doubt(role if is_likely else f"tiny {role}"):
            return
        columns = [column.number for name, column in self.table.columns.items() if name == role or name in AMOUNTS]
        cells = (record.cells.get(column) for record in self.table.records for column in columns)
        largest = max(plain_number(cell) or 0 for cell in cells)
        are_all_tiny = largest * factor < 100 * _MIN_LIKELY_RATE or largest < _MIN_SCALED_DIGITS / 10
        if are_all_tiny or not is_likely:
            self.findings.doubt(
                "implausible-value",
                self.place(role),
                msg(
                    "With its unit, this rate is {rate:.3g} /h. That is so low that it may be per hour already.",
                    rate=rate,
                ),
                msg('If it is, remove the unit. If it is right, write it per hour, with "/h" in the cell.'),
            )


def _exceeds_one(cell: Cell | None) -> bool:
    try:
        return cell is not None and digits_and_unit(cell, frozenset)[0] > 1
    except UnreadableError:
        return False


def _with_unit(cell: Cell, text: str, digits: Decimal, unit: str) -> str:
    """Add the unit to a cell's text, where the header or the number format gave it."""
    is_typed = isinstance(cell, str)
    if (is_typed and text.endswith(unit)) or _NOT_OF_A_NUMBER.search(text):
        return text
    number = text if is_typed else f"{float(digits):.15g}"
    return number + _after_a_number(unit)


@lru_cache(maxsize=256)
def _after_a_number(unit: str) -> str:
    unit = re.sub(r"^(1(?=\s*/)|in )", "", unit)
    return f" × {unit}" if unit[:1].isdigit() else f" {unit}"
