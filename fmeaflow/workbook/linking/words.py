"""What a row of the FMEA says, and what a line of the Rows sheet last saw it say."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

from fmeaflow.model.place import Place
from fmeaflow.workbook.grid import Unusable, text_of
from fmeaflow.workbook.layout import FIGURES, ITEM_LEVELS, ROW_WORDS
from fmeaflow.workbook.row_reader import PLACEHOLDERS
from fmeaflow.workbook.table import Record, Table

GONE = "gone"
# The cells that tell apart rows with the same words. Stored studies hold hashes of them, so the list must not change.
_FINGERPRINTED = (
    "local_effect",
    "top_event",
    "severity",
    "occurrence",
    "detection",
    "failure_class",
    "coverage",
    "probability",
    "failure_rate",
    "mtbf",
    "base_rate",
    "undetected_rate",
    "detected_rate",
    "mode_ratio",
    "quantity",
)


@dataclass(eq=False)
class Entry:
    """A row of the FMEA or a line of the Rows sheet. `seen` holds, by the roles of Rows, what the FMEA says or said."""

    table: Table
    record: Record
    seen: dict[str, str]

    def text(self, role: str) -> str:
        return cell_text(self.table, self.record, role)

    def place(self, role: str = "") -> Place:
        column = self.table.columns.get(role)
        return Place(self.table.sheet.name, self.record.number, column.number if column else 0)

    @cached_property
    def label(self) -> str:
        """The row's words, as a report gives them."""
        what = self.seen["failure_mode"] or self.seen["function"] or self.seen["effect"]
        head = ": ".join(filter(None, (self.seen["component"] or self.seen["subsystem"], what)))
        cause = self.seen["cause"]
        return f"{head} ({cause})" if head and cause else head or cause

    @property
    def has_figure(self) -> bool:
        return any(text.casefold() not in PLACEHOLDERS for role in (*FIGURES, "part_type") if (text := self.text(role)))

    @property
    def is_marked_gone(self) -> bool:
        return self.text("in_fmea").casefold() == GONE


def cell_text(table: Table, record: Record, role: str) -> str:
    column = table.columns.get(role)
    cell = record.cells.get(column.number) if column else None
    return "" if cell is None or isinstance(cell, Unusable) else text_of(cell)


def row_entry(table: Table, record: Record) -> Entry:
    def text(role: str) -> str:
        return cell_text(table, record, role)

    seen = {role: text(role) for role in (*ROW_WORDS, "severity")}
    seen["component"] = " / ".join(filter(None, map(text, ("component", *ITEM_LEVELS))))
    seen["effect"] = seen["effect"] or text("local_effect")
    seen["severity"] = seen["severity"] or text("severity_class")
    seen["fmea_top_event"] = text("top_event")
    # An ID that is merged down from above names a group of rows.
    has_id = "id" in table.columns and table.columns["id"].number not in record.origins
    seen["fmea_id"] = text("id") if has_id else ""
    # The letter keeps Excel from taking the hash for a number.
    seen["fingerprint"] = "x" + hashlib.sha256("\n".join(map(text, _FINGERPRINTED)).encode()).hexdigest()[:10]
    return Entry(table, record, seen)


def line_entry(table: Table, record: Record) -> Entry:
    roles = (*ROW_WORDS, "severity", "fmea_top_event", "fmea_id", "fingerprint")
    return Entry(table, record, {role: cell_text(table, record, role) for role in roles})
