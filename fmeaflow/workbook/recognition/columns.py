"""Giving each column its role: as the user says, by fmeaflow's own names, and then by cues and values."""

import re
from collections.abc import Sequence

from fmeaflow.workbook.common_cause_columns import COMMON_CAUSE_BETA, find_common_cause_columns
from fmeaflow.workbook.labels import is_ignored
from fmeaflow.workbook.layout import RATINGS
from fmeaflow.workbook.recognition.assignment import Assignment
from fmeaflow.workbook.recognition.column_choices import ColumnChoice, follow_choice, set_aside_overruled
from fmeaflow.workbook.recognition.evidence import Evidence
from fmeaflow.workbook.recognition.fmeda_roles import (
    assign_coverages,
    assign_flags,
    assign_safe_fraction,
    take_percentages_from_values,
)
from fmeaflow.workbook.recognition.follow_up_roles import assign_follow_up
from fmeaflow.workbook.recognition.header import NO_LABEL, Header
from fmeaflow.workbook.recognition.item_roles import assign_item_levels
from fmeaflow.workbook.recognition.named_roles import assign_standard_names
from fmeaflow.workbook.recognition.quantity_roles import assign_quantities
from fmeaflow.workbook.recognition.rating_roles import assign_lone_rpn, assign_ratings
from fmeaflow.workbook.recognition.split_roles import (
    assign_device_type,
    assign_split_rates,
    assign_tests_and_repairs,
    share_rate_unit,
)
from fmeaflow.workbook.recognition.text_roles import (
    assign_by_place,
    assign_texts,
    assign_unlabelled_mode,
    withdraw_mode_of_parts_list,
)
from fmeaflow.workbook.recognition.unread_reason import IGNORED
from fmeaflow.workbook.table import Record
from fmeaflow.workbook.vocabulary import fold

_FMEA_ID = re.compile(r"[DP]?FME[CD]?A[\W_]*ID", re.IGNORECASE)
_NUMBERING = re.compile(r"\d+(\.\d+)*")
# One letter before the number is more likely a part's designator, such as "R1".
_SERIAL_CODE = re.compile(r"([^\W\d_]{2,8}|[^\W\d_]{1,8}[-_.])\d+")


def assign_roles(
    header: Header, sample: Sequence[Record], kind: str, choices: Sequence[ColumnChoice], is_own_layout: bool
) -> Assignment:
    """Give roles to the columns under a header, judged by a sample of the rows.

    The order matters: each rule sees only the columns and roles that the rules before it have left.
    """
    assignment = Assignment(_gather_evidence(header, sample))
    for choice in choices:
        follow_choice(choice, assignment, sample)
    set_aside_overruled(assignment, kind, is_own_layout)
    _set_aside_misleading(assignment)
    assign_coverages(assignment)
    assign_standard_names(assignment, kind, is_own_layout)
    assign_split_rates(assignment)
    assign_tests_and_repairs(assignment)
    assign_ratings(assignment)
    assign_quantities(assignment)
    share_rate_unit(assignment)
    assign_device_type(assignment)
    assign_flags(assignment)
    assign_safe_fraction(assignment)
    take_percentages_from_values(assignment)
    assign_texts(assignment)
    assign_lone_rpn(assignment)
    if sum(map(assignment.has_values, RATINGS)) > 1:
        assign_unlabelled_mode(assignment)
    if not is_own_layout:
        withdraw_mode_of_parts_list(assignment)
        assign_by_place(assignment)
        _take_subsystem_as_component(assignment)
    assign_item_levels(assignment)
    _assign_id(assignment)
    assign_follow_up(assignment)
    return assignment


def _gather_evidence(header: Header, sample: Sequence[Record]) -> dict[int, Evidence]:
    """The evidence of each column that has a label, or has values and stands among the labels or just after them."""
    last_column = max(header.labels, default=0) + 1
    filled = {number for record in sample for number in record.cells if number <= last_column}
    evidence = {
        number: Evidence.gather(number, header.labels.get(number, NO_LABEL), sample)
        for number in sorted(filled | header.labels.keys())
    }
    # A label merged over a column of numbers and a column of text names the text.
    for number, start in header.covered.items():
        if start not in evidence or number not in evidence:
            continue
        first, later = evidence[start], evidence[number]
        if later.holds_text and not later.label.text and not first.holds_text and not first.says(*RATINGS, "rpn"):
            evidence[number] = Evidence(number, first.label, later.cells)
            evidence[start] = Evidence(start, NO_LABEL, first.cells)
    return evidence


def _set_aside_misleading(assignment: Assignment) -> None:
    """Set aside the columns that say to ignore them, and those of a common-cause β."""
    free = {column.number for column in assignment.free_columns()}
    headers = {number: column.label.text for number, column in assignment.evidence.items()}
    cells = {number: column.cells for number, column in assignment.evidence.items()}
    for number in find_common_cause_columns(headers, cells):
        if number in free:
            assignment.set_aside[number] = COMMON_CAUSE_BETA
    for number in free:
        if is_ignored(headers[number]):
            assignment.set_aside[number] = IGNORED.text


def _take_subsystem_as_component(assignment: Assignment) -> None:
    """Let the subsystem be the component, where a table names its items at one level only."""
    if assignment.is_open("component") and "subsystem" in assignment.columns and "subsystem" not in assignment.settled:
        assignment.columns["component"] = assignment.columns.pop("subsystem")


def _assign_id(assignment: Assignment) -> None:
    """Take the IDs from the leftmost column that is named as an ID and repeats no value."""
    if not assignment.is_open("id"):
        return
    scores = []
    for column in assignment.free_columns():
        is_named = column.concepts[-1:] == ("id",) or column.label.text in ("#", "N°", "Nº")
        is_of_rows = bool(_FMEA_ID.fullmatch(column.label.text)) or not column.says(
            "component", "process", "aside", "rpn"
        )
        if is_named and column.variety == 1 and is_of_rows:
            scores.append((1 - 1e-3 * column.number, column))
    if not assignment.give_best("id", scores):
        first = next(iter(assignment.evidence.values()), None)
        if first in assignment.free_columns() and first and _holds_serial_codes(first):
            assignment.give_by_values("id", first)


def _holds_serial_codes(column: Evidence) -> bool:
    """Whether each row has a code of its own, all made alike, as "RC-01" and "RC-02" are."""
    if not (len(column.texts) == len(column.cells) > 1 and column.variety == 1):
        return False
    stems = {code[1] if (code := _SERIAL_CODE.fullmatch(text)) else None for text in column.texts}
    are_alike = len(stems) == 1 and None not in stems
    # An "Item" of 1.1, 1.2 and so on numbers the rows.
    if fold(column.label.text) in ("item", "itemno", "itemid", "itemnumber", "pos"):
        return are_alike or all(map(_NUMBERING.fullmatch, column.texts))
    return are_alike and not (column.concepts or column.mentions("named_item"))
