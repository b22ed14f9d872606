"""Telling failure modes from the other rows under a header: help, headings, totals, signatures and blanks."""

import re
from collections.abc import Iterable, Sequence

from fmeaflow.model.text import Text
from fmeaflow.workbook.grid import Cell, Unusable, text_of
from fmeaflow.workbook.layout import AMOUNTS, FOLLOW_UP, ITEM_LEVELS, RATINGS, REVISED_RATINGS
from fmeaflow.workbook.recognition import skipped_rows
from fmeaflow.workbook.recognition.header import is_number, opens_another_table, texts_of
from fmeaflow.workbook.recognition.running_sums import RunningSums
from fmeaflow.workbook.recognition.side_rows import (
    find_bands,
    is_numbered_heading,
    looks_like_footnote,
    looks_like_heading,
)
from fmeaflow.workbook.row_reader import PLACEHOLDERS
from fmeaflow.workbook.sheets.rating_scale import parse_rating
from fmeaflow.workbook.table import Record, Table
from fmeaflow.workbook.vocabulary import fold, unaccented, words
from fmeaflow.workbook.vocabulary.cues import cues_of, mentions

_Cells = dict[int, Cell]
_FAILURE_ROLES = ("failure_mode", "cause", "effect", "local_effect")
_ITEM_ROLES = ("subsystem", "component", *ITEM_LEVELS, "function")
_DERIVED_ROLES = ("rpn", "revised_rpn", "calculated")
_ROLE_BY_HEADING = {"component": "component", "process": "component", "subsystem": "component", "function": "function"}
_MAX_TITLE_ROWS = 15
_MAX_PLACEHOLDER_LENGTH = 16
_QUESTION_OR_PLACEHOLDER = re.compile(r"[?？]|^[<\[].*[>\]]$")
_BEFORE_A_NAME = re.compile(r"(?i)[:：]|\b(by|par|por|von|av)\b")
_DOTS_OR_RULE = re.compile(r"\.\.\.|…|[-=_]{3,}")
_RATING_RANGE = re.compile(r"\(?1 ?(-|–|to|\.\.+) ?(5|10)\)?")


class RowSorter:
    """Decides which rows of a table are skipped, and why. In our own layout, a row with an ID is read.

    In its methods, `written` is the cells that a row has itself, without those merged down from above.
    """

    def __init__(self, table: Table) -> None:
        def columns_of(*roles: str) -> list[int]:
            return [table.columns[role].number for role in roles if role in table.columns]

        self.table = table
        self.is_own_layout = table.is_own_layout
        self.id_columns = columns_of("id")
        self.mode_column = next(iter(columns_of("failure_mode")), None)
        self.rating_columns = columns_of(*RATINGS)
        self.later_columns = columns_of(*RATINGS, *REVISED_RATINGS, *AMOUNTS, *_DERIVED_ROLES, *FOLLOW_UP)
        self.amount_columns = columns_of(*AMOUNTS)
        self.failure_columns = columns_of(*_FAILURE_ROLES) or columns_of(*_ITEM_ROLES, "id")
        self.text_columns = columns_of(*_FAILURE_ROLES, *_ITEM_ROLES)
        self.derived_columns = columns_of(*_DERIVED_ROLES)
        self.assessed_columns = {*self.failure_columns, *columns_of(*RATINGS, *AMOUNTS, *REVISED_RATINGS, "mode_ratio")}
        self.read_columns = {
            column.number for role, column in table.columns.items() if role not in (*_DERIVED_ROLES, *FOLLOW_UP)
        }
        self.merge_ends = {
            (merge.first_row, merge.first_column): merge.last_column
            for merge in table.sheet.merges
            if merge.last_column > merge.first_column
        }
        # A printed form repeats its title block and its header on each page.
        self.header_cells = {
            (column, cell)
            for number, cells in table.sheet.rows.items()
            if table.header_rows[0] - _MAX_TITLE_ROWS <= number <= table.header_rows[-1]
            for column, cell in cells.items()
            if isinstance(cell, str)
        }

    def skip_reasons(self, records: Sequence[Record]) -> list[Text | None]:
        """For each record, the reason to skip it, or None if it is read."""
        looks_like_data = [self._has_figures(record) for record in records]
        if not any(looks_like_data):
            looks_like_data = [_count_in(record.cells, self.text_columns) > 1 for record in records]
        last_data = max((index for index, is_data in enumerate(looks_like_data) if is_data), default=len(records))
        reasons: list[Text | None] = []
        has_begun = has_ended = in_other_table = False
        bands = set() if self.table.is_in_study else find_bands(records, self.mode_column)
        sums = RunningSums(self.amount_columns)
        for index, record in enumerate(records):
            written = _written_cells(record)
            is_data = looks_like_data[index]
            if has_begun and opens_another_table(self.table.sheet, record.number, self.table.header_rows):
                in_other_table = True
            elif in_other_table and self._resumes_table(record, written):
                in_other_table = False

            reason: Text | None
            if in_other_table:
                reason = skipped_rows.STRAY
            elif len(written) > 1 and all(_DOTS_OR_RULE.fullmatch(text_of(cell)) for cell in written.values()):
                reason = skipped_rows.NOTHING_READ
            elif not has_begun and self._is_help(written) and not (is_data and self._has_binding_id(written)):
                reason = skipped_rows.HELP
            elif self._is_total(written, sums):
                reason = skipped_rows.TOTAL
            elif is_data and has_begun and self._is_later_rating(written):
                reason = skipped_rows.LATER_RATING
            elif index in bands:
                reason = skipped_rows.HEADING
            elif is_data and not self.assessed_columns.isdisjoint(written) and not self._repeats_header(written):
                reason = None
            else:
                reason = self._reason_by_content(record, written)
                if reason in (None, skipped_rows.ITEM_ONLY, skipped_rows.NO_FAILURE_MODE) and not is_data:
                    following = records[index + 1] if index < last_data and index + 1 < len(records) else None
                    reason = self._reason_by_form(written, following, reason, is_below=index > last_data)
                if index > last_data and not self._has_binding_id(written):
                    is_after_gap = record.number > records[index - 1].number + 1
                    has_ended = has_ended or _ends_table(written, reason, is_after_gap)
                    is_apart = is_after_gap or reasons[-1] is skipped_rows.STRAY
                    if reason is None and (has_ended or (is_apart and self._is_sparse(written))):
                        reason = skipped_rows.STRAY

            if reason is None:
                has_begun = True
                sums.add(written)
            reasons.append(reason)
        return reasons

    def _has_binding_id(self, written: _Cells) -> bool:
        """Whether the row has an ID in our own layout, where that marks a row to be read."""
        has_id = _count_in(written, self.id_columns) > 0
        return self.is_own_layout and has_id and (self.table.is_in_study or len(written) > 1)

    def _is_later_rating(self, written: _Cells) -> bool:
        """Whether a rated row says nothing of its failure but "After action", or the like."""
        cells = [written[column] for column in self.text_columns if column in written]
        if len(cells) != 1 or _count_in(written, self.amount_columns) or self._has_binding_id(written):
            return False
        cues = cues_of(text_of(cells[0]), forgiving=False)
        return cues.is_pure and "revised" in cues.concepts and set(cues.concepts) <= {"revised", "action", "risk"}

    def _is_sparse(self, written: _Cells) -> bool:
        """Whether a row in a foreign layout says too little of its failure to be like the table's rows."""
        return not self.is_own_layout and _count_in(written, self.failure_columns) < min(2, len(self.failure_columns))

    def _has_figures(self, record: Record) -> bool:
        """Whether the row has ratings or failure data, as no title, legend or signature has."""
        cells = record.cells
        if any(column in cells and is_number(cells[column]) for column in self.amount_columns):
            return True
        ratings = (parse_rating(cells[column]) for column in self.rating_columns if column in cells)
        rating_count = sum(1 for rating in ratings if rating and rating[0])
        if rating_count > 2:
            return True
        min_ratings = 1 if len(self.rating_columns) == 1 else 2
        return rating_count >= min_ratings and _count_in(cells, self.text_columns) > 0

    def _resumes_table(self, record: Record, written: _Cells) -> bool:
        """Whether this row takes up the FMEA again after another table: it is the header, or a complete row."""
        cells = record.cells
        if not all(column in cells for column in self.failure_columns[:2]):
            return False
        if self._repeats_header(written):
            return True
        is_rated = all(column in cells and parse_rating(cells[column]) for column in self.rating_columns)
        has_number_as_text = any(is_number(cells.get(column, "")) for column in self.text_columns)
        return is_rated and self._has_figures(record) and not has_number_as_text

    def _reason_by_content(self, record: Record, written: _Cells) -> Text | None:
        """The reason to skip a row that is not clearly a failure mode, judged by that row alone."""
        filled = {column: cell for column, cell in written.items() if not _is_empty(cell)}
        texts = texts_of(filled)
        # In our own layout, a zero or a dash was typed on purpose.
        meant = written if self.is_own_layout else filled
        if self._is_caption_row(written, filled, texts):
            return skipped_rows.CAPTION
        if self.read_columns.isdisjoint(meant):
            if record.origins:
                return skipped_rows.CONTINUATION
            return skipped_rows.NOTHING_READ if filled.keys() - self.derived_columns else skipped_rows.ONLY_FORMULAS
        if self._repeats_header(written):
            return skipped_rows.REPEATED_HEADER
        if len(filled) <= 2 and any(self._is_merged_across(record.number, column) for column in texts):
            return skipped_rows.HEADING
        if self._has_binding_id(written):
            return None
        if len(filled) == len(texts) == 1 and heading_role(*texts.values()):
            return skipped_rows.HEADING
        if _count_in(written, self.text_columns) == 0 and any(map(_begins_with_revised, texts.values())):
            return skipped_rows.LATER_RATING if _count_in(written, self.rating_columns) else skipped_rows.CONTINUATION
        if sum(column in texts and _is_rating_label(texts[column]) for column in self.rating_columns) > 1:
            return skipped_rows.ANOTHER_TABLE
        if self.assessed_columns.isdisjoint(meant):
            if record.origins.keys() & self.failure_columns:
                return skipped_rows.CONTINUATION
            return skipped_rows.ITEM_ONLY if _count_in(filled, self.text_columns) else skipped_rows.NO_FAILURE_MODE
        return None

    def _reason_by_form(
        self, written: _Cells, following: Record | None, reason: Text | None, *, is_below: bool
    ) -> Text | None:
        """The reason to skip a row with no figures as a heading or a footnote, or else the `reason` so far."""
        filled = {column: cell for column, cell in written.items() if not _is_empty(cell)}
        texts = list(texts_of(filled).values())
        if not texts or len(filled) > 2 or (self.table.is_in_study and self._has_binding_id(written)):
            return reason
        if is_below:
            return skipped_rows.FOOTNOTE if len(texts) == len(filled) and looks_like_footnote(texts[0]) else reason
        if following is None or len(following.cells) <= len(filled) + 1:
            return reason
        # The rows below take a blank item or mode from this row.
        is_parent = any(column in filled and column not in following.cells for column in self.text_columns)
        if is_parent:
            names_mode = self.mode_column in filled and self.mode_column not in following.cells
            names_only_mode = names_mode and len(self.assessed_columns.intersection(filled)) == 1
            return skipped_rows.MODE_ONLY if names_only_mode and self._has_figures(following) else reason
        if is_numbered_heading(filled, following.cells):
            return skipped_rows.HEADING
        if len(filled) == 1 and looks_like_heading(texts[0], text_of(following.cells.get(min(filled)))):
            return skipped_rows.HEADING
        return reason

    def _is_caption_row(self, written: _Cells, filled: _Cells, texts: dict[int, str]) -> bool:
        """Whether a row holds a signature or a note, and little else."""
        if (self._has_binding_id(written) and len(filled) != 1) or _count_in(filled, self.failure_columns) > 2:
            return False
        last_text_column = max(self.text_columns, default=0)
        return any(_is_caption(text) for column, text in texts.items() if column <= last_text_column or len(texts) < 3)

    def _is_merged_across(self, row: int, first_column: int) -> bool:
        """Whether a cell is merged over three or more of the columns that are read."""
        last_column = self.merge_ends.get((row, first_column), 0)
        return sum(first_column <= column <= last_column for column in self.read_columns) > 2

    def _repeats_header(self, written: _Cells) -> bool:
        """Whether most of a row stands in the header or the title block too."""
        if self.header_cells.isdisjoint(written.items()):
            return False
        same = sum((column, cell) in self.header_cells for column, cell in written.items() if type(cell) is str)
        return same > 0 and (same == len(written) or (same > 2 and 2 * same > len(written)))

    def _is_help(self, written: _Cells) -> bool:
        """Whether a row tells how to fill in the form, with questions, instructions or the ranges of the ratings."""
        texts = texts_of(written)
        openings = "|".join(re.escape(unaccented(word)) for word in words("row_words", "help"))
        prompts = sum(
            bool(_QUESTION_OR_PLACEHOLDER.search(text) or re.match(rf"\W*({openings})\W", unaccented(text)))
            for column, text in texts.items()
            # A rating that is still to come says nothing of the rest of the row.
            if column not in self.later_columns
            or (len(text) > _MAX_PLACEHOLDER_LENGTH and not mentions(text, "unrated"))
        )
        if prompts > 2 or (prompts == 2 and len(texts) <= 4):
            return True
        explanations = sum(
            len(texts.get(column, "")) > 24 and not parse_rating(texts[column]) for column in self.rating_columns
        )
        ranges = sum(bool(_RATING_RANGE.fullmatch(text_of(written.get(column)))) for column in self.rating_columns)
        return explanations > 1 or ranges > 1

    def _is_total(self, written: _Cells, sums: RunningSums) -> bool:
        """Whether a row is a total, by its label or by holding the sum of the rows above."""
        naming_columns = [column for column in (*self.text_columns, *self.id_columns) if column in written]
        if len(naming_columns) > 2 or _count_in(written, self.failure_columns) > 1:
            return False
        if len(naming_columns) == 2 and self.is_own_layout:
            return False
        if not naming_columns:
            if sums.matches(written) and _count_in(written, self.assessed_columns) == 1:
                return True
            if _count_in(written, self.rating_columns) > 0 and len(written) > 4:
                return False
        texts = texts_of(written)
        labels = [texts[column] for column in naming_columns if column in texts] or list(texts.values())[:1]
        if any(self._is_label_of_total(label, written, sums) for label in labels):
            return True
        # A group's name, with little beside it but the sums of several columns.
        figures = written.keys() - set(naming_columns)
        is_bare = not self.is_own_layout and len(naming_columns) == 1 and len(figures) > 1
        return is_bare and all(sums.matches({column: written[column]}, min_terms=3) for column in figures)

    def _is_label_of_total(self, label: str, written: _Cells, sums: RunningSums) -> bool:
        """Whether a label marks a total. An unclear label needs the sum to agree."""
        cues = cues_of(label, forgiving=False)
        concepts = set(cues.concepts)
        if "total" in concepts or re.match(r"(?i)\W*(sub-? ?)?total\b|Σ", label):
            is_about_sums = concepts <= {"total", "risk", "rpn", "rate", "component", "subsystem"}
            is_clear = is_about_sums and (cues.is_pure or bool(concepts & {"rpn", "rate"}))
            return is_clear or sums.matches(written)
        hints_at_total = mentions(label, "total") or bool(concepts & {"rate", "subsystem"})
        return hints_at_total and _count_in(written, self.failure_columns) == 0 and sums.matches(written)


def heading_role(text: str) -> str:
    """The role of what a heading such as "System element: pump" names, or "" if it is no such heading."""
    label, colon, _ = text.replace("：", ":").partition(":")
    cues = cues_of(label, forgiving=False)
    return _ROLE_BY_HEADING.get(cues.concepts[-1], "") if colon and cues.is_pure else ""


def _written_cells(record: Record) -> _Cells:
    if not record.origins:
        return record.cells
    return {column: cell for column, cell in record.cells.items() if column not in record.origins}


def _count_in(cells: _Cells, columns: Iterable[int]) -> int:
    """How many of these columns have a cell."""
    return sum(column in cells for column in columns)


def _ends_table(written: _Cells, reason: Text | None, is_after_gap: bool) -> bool:
    """Whether a row below the last figures shows that the table is over."""
    if reason in (skipped_rows.ANOTHER_TABLE, skipped_rows.CAPTION, skipped_rows.FOOTNOTE):
        return True
    label_count = sum(cues_of(text, forgiving=False).is_pure for text in texts_of(written).values())
    return is_after_gap and label_count > max(1, len(written) // 3)


def _is_empty(cell: Cell) -> bool:
    if isinstance(cell, str):
        return cell.strip().casefold() in PLACEHOLDERS
    return isinstance(cell, Unusable) or cell == 0


def _begins_with_revised(text: str) -> bool:
    return cues_of(text[:20], forgiving=False).concepts[:1] == ("revised",)


def _is_caption(text: str) -> bool:
    """Whether a text is a signature or a note, such as "Approved by" or "Note: see below"."""
    concepts = cues_of(text[:40], forgiving=False).concepts
    if "signature" in concepts[:2] and (_BEFORE_A_NAME.search(text) or cues_of(text, forgiving=False).is_pure):
        return True
    return concepts[:1] == ("aside",) and bool(re.match(r"[^:：]{0,20}[:：]", text))


def _is_rating_label(text: str) -> bool:
    """Whether text in a rating's column is neither a rating nor a word such as "High" or "TBD"."""
    if mentions(text, "unrated"):
        return False
    return parse_rating(text) is None and (len(fold(text)) > 14 or bool(cues_of(text, forgiving=False).concepts))
