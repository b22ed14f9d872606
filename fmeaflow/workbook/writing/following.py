"""Writing a study that follows an FMEA, and bringing its Rows sheet up to date."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Any

from fmeaflow.fmea.coverage import IN_NO_TREE
from fmeaflow.library.suggestions import type_of_row
from fmeaflow.model.finding import Findings
from fmeaflow.model.lists import names_nothing, split_names
from fmeaflow.model.place import Place, Reference
from fmeaflow.model.study import Study
from fmeaflow.model.text import listing, msg
from fmeaflow.workbook.layout import HAZARDS_SHEET, ROW_WORDS, SPLIT_RATES
from fmeaflow.workbook.linking.hazards import Hazard
from fmeaflow.workbook.linking.link import Link
from fmeaflow.workbook.linking.words import GONE, Entry
from fmeaflow.workbook.vocabulary import fold
from fmeaflow.workbook.writing.book import set_value, value_of
from fmeaflow.workbook.writing.editing import StudyEditor, Value
from fmeaflow.workbook.writing.study_book import study_workbook

_REMOVED_SHEET = "Removed rows (ignored)"


def started_study(link: Link, study: Study, settings: Mapping[str, Any]) -> bytes:
    """Write a study with a line for each row. `study` is the FMEA as it was read, and `link` has only new rows."""
    _leave_out_harmless(link, study)
    lines = [new_line(row, link) for row in link.rows]
    return study_workbook(settings, {"rows": lines}, hazards=_hazard_list(link, study))


def _leave_out_harmless(link: Link, study: Study) -> None:
    """Make no hazard of an effect whose row the FMEA alone keeps out of the trees."""
    classes = {row.place._replace(column=0): row.failure_class for row in study.fmea}
    for row in link.rows:
        if classes.get(row.place()) in IN_NO_TREE and link.hazards[row].name and not row.seen["fmea_top_event"]:
            # Rates class a row on every run. An effect that says "no effect" does so only until there are monitors.
            link.hazards[row] = Hazard("" if any(map(row.text, SPLIT_RATES)) else "none")


def updated_study(data: bytes, link: Link, study: Study, files: Mapping[str, str], findings: Findings) -> bytes:
    """Change a study's Rows to what the FMEA now says. `files` are the paths that change, by their settings."""
    editor = StudyEditor(data)
    for role, path in files.items():
        editor.set_setting(role, path)
    for line, row in link.matching.rows.items():
        for role, text in row.seen.items():
            if text != line.seen[role]:
                editor.set_cell("rows", line.record.number, role, _typed(role, text), show=False)
        if row in link.hazards:
            editor.set_cell("rows", line.record.number, "top_event", link.hazards[row].name)
        if line.is_marked_gone:
            editor.set_cell("rows", line.record.number, "in_fmea", None)
    for row in link.new_ids:
        editor.add_line("rows", new_line(row, link), show=False)
    _retire_lost_lines(editor, link)
    refresh_hazard_list(editor, link, study)
    if lost := editor.parts_not_kept():
        message = msg("The new workbook lacks some things that fmeaflow cannot copy: {parts}.", parts=listing(lost))
        findings.warn("not-copied", "", message, msg("Copy them over from the old workbook."))
    return editor.to_bytes()


def new_line(row: Entry, link: Link) -> dict[str, Value]:
    seen = {role: _typed(role, text) for role, text in row.seen.items()}
    suggestion = "" if row.has_figure else type_of_row(row.seen["component"], row.seen["failure_mode"])
    seen["suggested_part_type"] = suggestion or None
    return {"id": link.new_ids[row], **seen, "top_event": link.hazards[row].name or None}


def _typed(role: str, text: str) -> Value:
    is_rating = role not in (*ROW_WORDS, "fmea_id", "fmea_top_event") and text.isdecimal() and text == str(int(text))
    return int(text) if is_rating else text or None


def _retire_lost_lines(editor: StudyEditor, link: Link) -> None:
    """Move the lines whose rows are gone to a sheet of their own. Those that the study still needs are only marked."""
    if not link.lost_lines:
        return
    can_move = editor.can_move_rows("rows")
    for line in link.lost_lines:
        editor.set_cell("rows", line.record.number, "in_fmea", GONE)
    unused = [line for line in link.lost_lines if can_move and line not in link.uses]
    if unused:
        _copy_to_removed(editor, unused)
    editor.remove_line("rows", *(line.record.number for line in unused))


def _copy_to_removed(editor: StudyEditor, lines: Sequence[Entry]) -> None:
    """Keep lines under a copy of their header, with formats and comments. Their IDs are then never given out again."""
    workbook = editor.workbook
    source = workbook[lines[0].table.sheet.name]
    header = source[lines[0].table.header_rows[0]]
    if _REMOVED_SHEET in workbook:
        target = workbook[_REMOVED_SHEET]
    else:
        target = workbook.create_sheet(_REMOVED_SHEET)
        for letter, dimension in source.column_dimensions.items():
            target.column_dimensions[letter].width = dimension.width
    first_row = target.max_row + 1 if target.max_row > 1 else 1
    has_header = first_row > 1 and [cell.value for cell in target[1]] == [cell.value for cell in header]
    # Asking the sheet for a whole row would make it look through all its cells, each time.
    copied = [[source.cell(line.record.number, title.column) for title in header] for line in lines]
    for row, cells in enumerate(copied if has_header else [header, *copied], first_row):
        for cell in cells:
            kept = target.cell(row, cell.column)
            kept._style = copy(cell._style)
            set_value(kept, value_of(cell))
            kept.comment = copy(cell.comment) if cells is not header else None


def _hazard_list(link: Link, study: Study) -> list[list[Value]]:
    """List each hazard with its worst severity and its number of rows, the worst first."""
    by_place = {row.place._replace(column=0): row for row in study.fmea}
    axis = study.settings.scale.severity
    line_of = {row: line for line, row in link.matching.rows.items()}
    spellings: dict[str, str] = {}
    members: dict[str, list[tuple[float, str]]] = {}
    for row in link.rows:
        line = line_of.get(row)
        cell = link.hazards[row].name if row in link.hazards or line is None else line.text("top_event")
        read = by_place.get(row.place())
        rating = read.ratings.severity if read else None
        badness = float("-inf") if rating is None else rating if axis.high_is_worst else -rating
        for name in _names_in(cell):
            members.setdefault(spellings.setdefault(name.casefold(), name), []).append((badness, row.seen["severity"]))
    ranked = sorted(members.items(), key=lambda item: -max(item[1])[0])
    return [[name, _typed("severity", max(rows)[1]), len(rows)] for name, rows in ranked]


def _names_in(cell: str) -> Iterable[str]:
    if not cell or names_nothing(Reference(cell, Place())):
        return ()
    return split_names(cell, lambda _: False)


def refresh_hazard_list(editor: StudyEditor, link: Link, study: Study) -> None:
    """Refresh the list. A hazard keeps its line, since the user may have written beside it."""
    sheets = [sheet for sheet in editor.workbook.worksheets if fold(sheet.title) == fold(HAZARDS_SHEET)]
    if not sheets or sheets[0].cell(1, 1).value != "Top event":
        return
    sheet = sheets[0]
    waiting = {str(hazard[0]).casefold(): hazard for hazard in _hazard_list(link, study)}
    free_rows = []
    for row in range(2, sheet.max_row + 1):
        hazard = waiting.pop(str(value_of(sheet.cell(row, 1))).casefold(), None)
        has_notes = any(cell.comment or (cell.column > 3 and cell.value is not None) for cell in sheet[row])
        if hazard is None and has_notes:
            continue
        if hazard is None:
            free_rows.append(row)
        for column, value in enumerate(hazard or (None, None, None), 1):
            editor.write(sheet, row, column, value)
    for hazard in waiting.values():
        row = free_rows.pop(0) if free_rows else sheet.max_row + 1
        for column, value in enumerate(hazard, 1):
            editor.write(sheet, row, column, value)._style = copy(sheet.cell(2, column)._style)
