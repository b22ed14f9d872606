"""Judging a filled column that is not read: could it raise a result?"""

import re
from collections.abc import Sequence
from itertools import pairwise

from fmeaflow.model.finding import Findings
from fmeaflow.model.place import Place, column_letter
from fmeaflow.model.text import Text, msg
from fmeaflow.workbook.answers import names_demand_mode
from fmeaflow.workbook.derived_columns import is_derived
from fmeaflow.workbook.dimensions import plain_number
from fmeaflow.workbook.grid import Unusable, text_of
from fmeaflow.workbook.labels import is_bookkeeping, is_ignored, is_quantity, match_label
from fmeaflow.workbook.layout import AMOUNTS, FLAGS, FOLLOW_UP, ITEM_LEVELS, LOOKED_UP
from fmeaflow.workbook.row_reader import PLACEHOLDERS
from fmeaflow.workbook.sheet_columns import nearest_header, roles_of
from fmeaflow.workbook.table import BAND_COLUMN, Record, Table
from fmeaflow.workbook.vocabulary.cues import cues_of, mentions

_MAX_SAMPLE = 30
_RATING_CONCEPTS = frozenset({"severity", "occurrence", "detection", "rpn", "risk", "class", "action_priority"})
# A column that only checks a result cannot change one, and so its near misses are harmless.
_NEVER_MISSPELT = frozenset(
    {
        *FLAGS,
        *FOLLOW_UP,
        *ITEM_LEVELS,
        *LOOKED_UP,
        "suggested_part_type",
        "sff",
        "device_type",
        "mean_repair_time",
        "no_effect_rate",
    }
)
_EMPTY_ANSWERS = frozenset({*PLACEHOLDERS, "no", "none"})
_VOTING = re.compile(r"\d ?oo ?\d ?D?", re.IGNORECASE)
_LOOKS_LIKE_QUANTITY = msg("it looks like a quantity")


def report_unread_columns(table: Table, known: set[int], findings: Findings) -> None:
    """Doubt the unread columns that look like a quantity or like structure. In our own layout, name the others too."""
    left_out = {*known, *table.questioned, BAND_COLUMN}
    filled = {
        number for record in table.records for number in record.cells.keys() - left_out if _is_filled(record, number)
    }
    for number in sorted(filled):
        header = table.headers.get(number, "")
        if is_ignored(header) or not (header or table.is_own_layout):
            continue
        place = Place(table.sheet.name, table.header_rows[0 if table.is_own_layout else -1], number)
        if near := _misspelt_header(table, header):
            findings.error(
                "misspelt-column",
                place,
                msg('The column "{header}" is not known, and leaving it out could change the result.', header=header),
                msg('Name it "{name}" if that is what it holds, or else give it a clearly different name.', name=near),
            )
        elif reason := _why_it_matters(table, number, header):
            _doubt_column(table, place, header, reason, findings)
        elif table.is_own_layout and header:
            message = msg('The column "{header}" is not known, so it is not read.', header=header)
            findings.warn("unknown-column", place, message)


def _misspelt_header(table: Table, header: str) -> str | None:
    if not table.is_own_layout or mentions(header, "result"):
        return None
    return nearest_header(header, set(roles_of(table.kind)) - table.columns.keys() - _NEVER_MISSPELT)


def _doubt_column(table: Table, place: Place, header: str, reason: Text, findings: Findings) -> None:
    table.questioned.add(place.column)
    if header:
        message = msg('The column "{header}" is not read, but {reason}.', header=header, reason=reason)
    else:
        letter = column_letter(place.column)
        message = msg("Column {letter}, which has no header, is not read, but {reason}.", letter=letter, reason=reason)
    remedy = msg('Give it a name that fmeaflow knows. If it changes no result, start its name with "Ignore".')
    if table.is_own_layout:
        findings.doubt("unknown-column", place, message, remedy)
    else:
        findings.doubt("unread-column", place, message, remedy)


def _is_filled(record: Record, column: int) -> bool:
    return column in record.cells and not isinstance(record.cells[column], Unusable)


def _why_it_matters(table: Table, number: int, header: str) -> Text | None:
    """Say why an unread column could raise a result. None means that it could not."""
    amounts = [table.columns[role].number for role in (*AMOUNTS, "part_type") if role in table.columns]
    has_amounts = any(column in record.cells for record in table.records for column in amounts)
    is_qualitative = table.kind in ("fmea", "diagnosis_fmea") and not has_amounts
    records = [
        record
        for record in table.records
        if _is_filled(record, number) and text_of(record.cells[number]).casefold() not in _EMPTY_ANSWERS
    ][:_MAX_SAMPLE]
    if not records or table.kind == "claims" or (is_qualitative and not table.is_own_layout):
        return None

    texts = [text_of(record.cells[number]) for record in records]
    if table.kind == "targets" and any(map(names_demand_mode, texts)):
        return msg("it looks like a demand mode")
    if _looks_like_structure(header, texts):
        return msg("it looks like a part of the study's structure")

    values = [value for record in records if (value := plain_number(record.cells[number])) is not None]
    # Some quantities are often given in words, such as an interval of "yearly".
    may_be_in_words = mentions(header, "in_words")
    if may_be_in_words and not values:
        return _LOOKS_LIKE_QUANTITY
    if not any(values) or mentions(header, "result"):
        return None
    if not may_be_in_words and (_are_ratings(header, values) or is_derived(table, number, header, records)):
        return None
    if is_quantity(header):
        return _LOOKS_LIKE_QUANTITY
    holds_numbers = 2 * len(values) >= len(records) and not _is_numbering(values) and not is_bookkeeping(header)
    if holds_numbers and table.is_own_layout and not is_qualitative:
        return msg("it holds numbers")
    return None


def _looks_like_structure(header: str, texts: Sequence[str]) -> bool:
    """Whether a column holds targets, links between events, or votes such as 1oo2."""
    if match_label(header, "columns", ["target"]) and any(mentions(text, "integrity") for text in texts):
        return True
    return mentions(header, "structure") or any(map(_VOTING.fullmatch, texts))


def _are_ratings(header: str, values: Sequence[float]) -> bool:
    return not _RATING_CONCEPTS.isdisjoint(cues_of(header).concepts) and all(value in range(11) for value in values)


def _is_numbering(values: Sequence[float]) -> bool:
    return len(values) > 2 and all(later - earlier == 1 for earlier, later in pairwise(values))
