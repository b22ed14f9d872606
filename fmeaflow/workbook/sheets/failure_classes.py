"""An FMEDA row's class and coverages, from its class cell, its coverage cells and its yes-or-no columns."""

from dataclasses import replace
from typing import NamedTuple

from fmeaflow.model.finding import Findings
from fmeaflow.model.place import Reading
from fmeaflow.model.quantity import Quantity
from fmeaflow.model.text import msg
from fmeaflow.workbook.answers import answer_in
from fmeaflow.workbook.dimensions import FRACTION
from fmeaflow.workbook.grid import text_of
from fmeaflow.workbook.layout import FLAGS, ITEM_LEVELS
from fmeaflow.workbook.remedies import CORRECT_ONE
from fmeaflow.workbook.row_reader import PLACEHOLDERS, RowReader
from fmeaflow.workbook.sheets.split_rates import Split
from fmeaflow.workbook.table import Table
from fmeaflow.workbook.vocabulary import fold, meanings


class Classed(NamedTuple):
    """A row's failure class and its coverages."""

    failure_class: str
    coverage: Reading | None
    latent_coverage: Reading | None


_UNCLASSED = Classed("", None, None)


class ClassReader:
    """Reads the classes of one table's rows, from the top down. What a blank cell means depends on its column."""

    def __init__(self, table: Table, findings: Findings) -> None:
        self._flags = [role for role in FLAGS if role in table.columns]
        # In a column that only has ticks, a blank is a no.
        self._ticked = {role for role in self._flags if role != "safety_related" and _has_only_ticks(table, role)}
        self._unrelated_part = ""
        self._has_coverages = bool(_texts(table, "coverage"))
        self._trusts_classes = _are_failure_classes(_texts(table, "failure_class"))
        if not self._trusts_classes:
            place = table.header_place(table.columns["failure_class"].number)
            message = msg("This column does not class failures as safe or dangerous, so it takes no row out of a tree.")
            findings.warn(
                "unknown-choice", place, message, msg("If it should, write safe, dangerous or no effect in it.")
            )

    def read(self, row: RowReader) -> Classed:
        if not self._flags and row.cells.keys().isdisjoint(("failure_class", "coverage", "latent_coverage")):
            return _UNCLASSED
        stated = row.choice("failure_class", "failure_classes", "warning") if self._trusts_classes else None
        flags = {role: self._flag(row, role) for role in self._flags}
        # A class such as DU or "MPF latent" implies a coverage too.
        class_name = fold(row.text("failure_class")) if stated else ""
        implied = _implied_coverage(row, "failure_class", meanings("detected_classes").get(class_name))
        implied_latent = _implied_coverage(row, "failure_class", meanings("latent_classes").get(class_name))
        if implied is None:
            implied = self._coverage_from_flag(row, flags.get("is_detected"))
        is_unrelated = self._is_unrelated(row, flags.get("safety_related"))
        return Classed(
            "no part" if is_unrelated else stated or _class_of(flags),
            _read_coverage(row, "coverage", implied),
            _read_coverage(row, "latent_coverage", implied_latent),
        )

    def _flag(self, row: RowReader, role: str) -> bool | None:
        if not row.has(role):
            return False if role in self._ticked else None
        answer = answer_in(row.cells[role])
        if answer is None:
            message = msg('"{text}" is not known here.', text=text_of(row.cells[role])[:60])
            row.findings.warn("unknown-choice", row.place(role), message, msg("Write yes or no."))
        return answer

    def _coverage_from_flag(self, row: RowReader, is_detected: bool | None) -> Reading | None:
        # A tick beside a coverage only says that there is one.
        if is_detected is None or (is_detected and self._has_coverages):
            return None
        return _implied_coverage(row, "is_detected", "detected" if is_detected else "undetected")

    def _is_unrelated(self, row: RowReader, is_related: bool | None) -> bool:
        """Whether a row's part is not safety related. The answer is often given on a part's first row only."""
        if "safety_related" not in self._flags:
            return False
        part = "".join(row.text(role) for role in ("component", *ITEM_LEVELS))
        continues_unrelated_part = bool(part) and part == self._unrelated_part
        is_unrelated = continues_unrelated_part if is_related is None else not is_related
        self._unrelated_part = part if is_unrelated else ""
        return is_unrelated


def with_split_rates(row: RowReader, classed: Classed, split: Split) -> tuple[Classed, Quantity | None]:
    """Class a row by the parts of its rate. Where its class cell says otherwise, the less favourable holds."""
    stated = classed.failure_class
    by_rates = split.failure_class
    if by_rates == "dangerous" and stated in ("safe", "no effect"):
        message = msg(
            "This row is classed as {stated}, but it has a dangerous rate, and so it counts as dangerous.",
            stated=stated,
        )
        row.findings.warn("conflicting-class", row.place("failure_class"), message, CORRECT_ONE)
        stated = ""
    elif by_rates == "safe" and stated not in ("", "safe", "no effect", "no part"):
        message = msg(
            "This row has only a safe rate, but it is classed as {stated}, and so all of it counts as that.",
            stated=stated,
        )
        row.findings.warn("conflicting-class", row.place("failure_class"), message, CORRECT_ONE)
    quantity = split.quantity
    if by_rates == "safe" and quantity:
        quantity = replace(quantity, safe_fraction=None)
    return Classed(stated or by_rates, split.coverage, classed.latent_coverage), quantity


def _has_only_ticks(table: Table, role: str) -> bool:
    answers = {answer_in(record.cells.get(table.columns[role].number)) for record in table.records}
    return True in answers and False not in answers


def _texts(table: Table, role: str) -> set[str]:
    """Give the different texts of a column, folded."""
    column = table.columns.get(role)
    texts = {text_of(record.cells.get(column.number)) for record in table.records} if column else set()
    return {fold(text) for text in texts if text.casefold() not in PLACEHOLDERS} - {""}


def _are_failure_classes(texts: set[str]) -> bool:
    """Whether a column holds failure classes. Ranks such as S, A and B, or latent and evident, only look so."""
    known = [meanings("failure_classes")[text] for text in texts if text in meanings("failure_classes")]
    if {"dangerous", "residual"}.isdisjoint(known):
        return len(known) == len(texts) and "multiple point" not in known
    return 2 * len(known) > len(texts)


def _class_of(flags: dict[str, bool | None]) -> str:
    """Class a row by its yes-or-no columns. A flag is None where its cell is blank."""
    is_dangerous = flags.get("is_dangerous")
    is_safe = flags.get("is_safe")
    is_multiple_point = flags.get("is_multiple_point")
    if is_dangerous or (is_safe is False and not is_multiple_point):
        return "dangerous"
    if is_multiple_point and (is_dangerous is False or "is_dangerous" not in flags):
        return "multiple point"
    return "safe" if is_safe or is_dangerous is False else ""


def _implied_coverage(row: RowReader, role: str, state: str | None) -> Reading | None:
    """Give the coverage of 1 or 0 that a cell implies by saying "detected" or "undetected"."""
    if state is None:
        return None
    return Reading(1.0 if state == "detected" else 0.0, row.text(role) or "no", row.place(role))


def _read_coverage(row: RowReader, role: str, implied: Reading | None) -> Reading | None:
    """Read a coverage, or take the implied one if that is lower. One that cannot be read earns no credit."""
    if not row.has(role):
        return implied
    stated = row.number(role, FRACTION, "warning")
    if stated is None:
        # A row with a coverage is hidden, so that a Repair time alone does not end its failures.
        is_repaired = row.has("repair_time") or row.has("mean_repair_time")
        return Reading(0.0, "0", row.place(role)) if is_repaired else None
    if implied and implied.value < stated.value:
        message = msg(
            'This row has a coverage of {coverage}, but "{text}" says that it is not detected. '
            "No coverage is credited.",
            coverage=stated.text,
            text=implied.text,
        )
        row.findings.warn("conflicting-coverage", stated.place, message, CORRECT_ONE)
        return implied
    return stated
