"""The columns of an FMEDA: which coverage is which, and the yes-or-no columns that class a row."""

import re

from fmeaflow.workbook.answers import answer_in
from fmeaflow.workbook.dimensions import FRACTION
from fmeaflow.workbook.layout import BASES, FLAGS
from fmeaflow.workbook.recognition.assignment import Assignment
from fmeaflow.workbook.recognition.cues import tokens_of
from fmeaflow.workbook.recognition.evidence import Evidence
from fmeaflow.workbook.recognition.quantity_roles import unit_in
from fmeaflow.workbook.vocabulary import words

_COVERAGES = ("coverage", "latent_coverage")
# In "violates the goal in combination with another failure", the later words decide.
_FLAG_WORDS = {
    "safety_related": "related",
    "is_multiple_point": "latent",
    "is_dangerous": "dangerous",
    "is_safe": "safe",
    "is_detected": "detected",
}


def _mentions(column: Evidence, meaning: str) -> bool:
    label = " ".join(tokens_of(column.label.joined))
    names = (
        " ".join(tokens_of(name)) + ("" if name.endswith("*") else r"\b") for name in words("fmeda_words", meaning)
    )
    return any(re.search(rf"\b{name}", label) for name in names)


def assign_coverages(assignment: Assignment) -> None:
    """Those whose headers say what they cover. A plain one is left to the general rules."""
    for column in assignment.free():
        if "coverage" not in column.concepts or not column.holds_numbers:
            continue
        is_dangerous = _mentions(column, "dangerous")
        role = "latent_coverage" if _mentions(column, "latent") else "coverage" if is_dangerous else ""
        if role and assignment.is_open(role):
            assignment.give(role, column, unit=unit_in(column, FRACTION))
        elif not role and _mentions(column, "safe"):
            assignment.set_aside[column.number] = "it covers safe failures"


def assign_flags(assignment: Assignment) -> None:
    """Only where there are rates and other signs of an FMEDA, as a flag can take a row out of the tree."""
    if not any(map(assignment.has_values, BASES)):
        return
    found: dict[str, Evidence] = {}
    for column in assignment.free():
        if column.filled and None not in map(answer_in, column.filled) and not _mentions(column, "negated"):
            roles = [role for role, meaning in _FLAG_WORDS.items() if _mentions(column, meaning)]
            if roles and roles != ["is_dangerous", "is_detected"] and "rate" not in column.concepts:
                found.setdefault(roles[0], column)
    signs = {*found, *assignment.columns} & {"is_dangerous", "is_safe", "failure_class", *_COVERAGES}
    for role, column in found.items() if signs else ():
        if assignment.is_open(role):
            assignment.give(role, column)


def take_percentages_from_values(assignment: Assignment) -> None:
    """Coverages such as 60, 90 and 99 can only be per cent."""
    for role in _COVERAGES:
        column = assignment.of(role)
        if column and not assignment.columns[role].unit:
            numbers = [cell for cell in column.filled if type(cell) is float] or [
                number
                for number, cell in zip(column.numbers, column.cells, strict=True)
                if number and "%" not in str(cell)
            ]
            if numbers and 1 < max(numbers) <= 100 and not any(0 < number <= 1 for number in numbers):
                assignment.give(role, column, "header, in per cent by its values", "%")


def unread_classes(assignment: Assignment) -> list[Evidence]:
    """Answers or shares that speak of safe or detected failures, in a sheet whose metrics do without them."""
    if not any(map(assignment.has_values, (*_COVERAGES, *FLAGS))):
        return []
    return [
        column
        for column in assignment.free()
        if column.filled
        and any(_mentions(column, meaning) for meaning in _FLAG_WORDS.values())
        and (None not in map(answer_in, column.filled) or ("share" in column.concepts or "%" in column.label.joined))
    ]
