"""Choosing which of a workbook's tables are its FMEA. The rest of the reader enters recognition here."""

from collections.abc import Sequence
from functools import partial

from fmeaflow.model.finding import Findings
from fmeaflow.model.place import Place
from fmeaflow.model.text import by_front, listing, msg
from fmeaflow.workbook.grid import Sheet
from fmeaflow.workbook.number_formats import name_shown
from fmeaflow.workbook.recognition.candidates import Candidate, find_candidates
from fmeaflow.workbook.recognition.column_choices import ColumnChoice, check_choices, is_chosen
from fmeaflow.workbook.recognition.packed_ratings import unpack_ratings
from fmeaflow.workbook.recognition.repeated_rows import skip_repeated_rows
from fmeaflow.workbook.recognition.side_tables import report_side_table, why_side_table
from fmeaflow.workbook.recognition.table_reader import read_table
from fmeaflow.workbook.recognition.unread_reason import BLANK_FORM, EMPTY, FEW_ROLES, NO_TABLE, PARTS_LIST, UnreadReason
from fmeaflow.workbook.table import Table
from fmeaflow.workbook.vocabulary import fold, meanings

_MAX_ID_LENGTH = 30


def find_fmea_tables(
    sheets: Sequence[Sheet], choices: Sequence[ColumnChoice], in_study: bool, are_chosen: bool, findings: Findings
) -> tuple[list[Table], dict[str, UnreadReason]]:
    """Find the filled FMEA tables, and for each sheet the reason to give if none of them is on it.

    `in_study` says that other sheets build on the tables, and `are_chosen` that the user named these sheets.
    """
    reasons = {sheet.name: NO_TABLE if sheet.rows else EMPTY for sheet in sheets}
    candidates: list[Candidate] = []
    parts_lists: list[Candidate] = []
    bare_lists: list[Candidate] = []
    for sheet in sheets:
        is_named_fmea = meanings("sheets").get(fold(sheet.name)) == "fmea"
        find = partial(find_candidates, sheet, "fmea", choices, in_study and is_named_fmea)
        found = find()
        if len(found) == 1 and "failure_mode" in found[0].core_roles and unpack_ratings(found[0], findings):
            found = find()
        for candidate in found:
            roles = candidate.assignment.columns
            is_expected = are_chosen or (candidate.is_own_layout and (is_named_fmea or len(sheets) == 1))
            is_expected = is_expected or (bool(sheet.item) and "failure_mode" in candidate.core_roles)
            if candidate.is_fmea or (is_expected and any(map(candidate.assignment.has_values, roles))):
                candidates.append(candidate)
            elif candidate.is_parts_list:
                parts_lists.append(candidate)
            elif "failure_mode" in roles and len(roles) > 2:
                reasons[sheet.name] = FEW_ROLES if len(candidate.core_roles) > 1 else BLANK_FORM
            if candidate.is_list_of_failures:
                bare_lists.append(candidate)
    # Beside an FMEA or a tree, a list of parts is where their rates come from. Of two forms, one may be a summary.
    forms = {tuple(label.text for label in candidate.header.labels.values()) for candidate in parts_lists}
    if not candidates and not in_study and len(forms) == 1:
        candidates = parts_lists
        findings.note(
            "read-by-headers",
            Place(parts_lists[0].sheet.name, parts_lists[0].header.rows[-1]),
            msg("This table has no failure modes, so it is read as a parts count: any failure of any part counts."),
        )
    if not candidates and not in_study and bare_lists:
        candidates = bare_lists
        findings.warn(
            "read-by-headers",
            Place(bare_lists[0].sheet.name, bare_lists[0].header.rows[-1]),
            msg("This table is read as the FMEA since there is no other, but it has no effects, causes or ratings."),
            msg("Check how its columns were read."),
        )
    for candidate in parts_lists:
        reasons[candidate.sheet.name] = PARTS_LIST

    tables, reasons_for_rejects = _read_candidates(candidates, are_chosen, findings)
    order = {sheet.name: index for index, sheet in enumerate(sheets)}
    tables.sort(key=lambda table: (order[table.sheet.name], table.header_rows))
    check_choices(tables, choices, findings)
    if not are_chosen:
        _report_several_sheets(tables, findings)
    if in_study:
        _drop_unnamed_ids(tables)
    else:
        _drop_unusable_ids(tables)
    return tables, reasons | reasons_for_rejects


def find_diagnosis_tables(sheet: Sheet, findings: Findings) -> list[Table]:
    """Read the tables of the sheet that is named as the Diagnosis FMEA."""
    candidates = find_candidates(sheet, "diagnosis_fmea", (), in_study=True)
    if not candidates and len(sheet.rows) > 1:
        findings.error(
            "missing-column",
            sheet.name,
            msg("This sheet is read as the Diagnosis FMEA, but no header was found in it."),
            msg("Give it the columns of an FMEA, or rename it."),
        )
    return [read_table(candidate, "diagnosis_fmea", findings) for candidate in candidates]


def _read_candidates(
    candidates: Sequence[Candidate], are_chosen: bool, findings: Findings
) -> tuple[list[Table], dict[str, UnreadReason]]:
    """Read the candidates, the best first. Returns the tables to keep, and by sheet why the others are left out."""
    tables: list[Table] = []
    reasons: dict[str, UnreadReason] = {}
    best: Candidate | None = None
    for candidate in sorted(candidates, key=_best_first):
        table_findings = Findings()
        table = read_table(candidate, "fmea", table_findings, has_other_tables=len(candidates) > 1)
        if not table.records:
            reasons[candidate.sheet.name] = BLANK_FORM
        elif best and not are_chosen and (reason := why_side_table(candidate, table, best, tables)):
            reasons[candidate.sheet.name] = reason
            report_side_table(candidate, table, reason, tables, findings)
        else:
            best = best or candidate
            skip_repeated_rows(table, tables, findings)
            tables.append(table)
            findings.extend(table_findings)
    return tables, reasons


def _best_first(candidate: Candidate) -> tuple[bool, bool, float, int]:
    return candidate.sheet.hidden, not candidate.is_assessed, -candidate.score, -len(candidate.sheet.rows)


def _report_several_sheets(tables: Sequence[Table], findings: Findings) -> None:
    names = list(dict.fromkeys(table.sheet.name for table in tables))
    if len(names) < 2:
        return
    message = msg(
        "{count} sheets hold an FMEA, and are read as one: {sheets}.",
        count=len(names),
        sheets=listing([f"“{name}”" for name in names]),
    )
    remedy = by_front(
        terminal=msg('If they are versions or other products, pick one, as in --sheet "{sheet}".', sheet=names[0]),
        browser=msg("If they are versions or other products, pick one on the Columns tab."),
    )
    findings.note("several-sheets", "", message, remedy)


def _drop_unnamed_ids(tables: Sequence[Table]) -> None:
    """Set aside IDs that no header names, since the study's other sheets know such rows by their numbers."""
    for table in tables:
        if "id" in table.columns and table.columns["id"].is_by_values:
            del table.columns["id"]


def _drop_unusable_ids(tables: Sequence[Table]) -> None:
    """Set aside ID columns that do not tell rows apart. Other people's sheets often number their steps or items."""
    all_ids = [row_id for table in tables for row_id in _ids_in(table)]
    are_distinct = len(set(all_ids)) == len(all_ids)
    for table in tables:
        is_binding = table.is_own_layout and not table.sheet.item
        if is_binding or "id" not in table.columns or is_chosen(table, "id"):
            continue
        ids = _ids_in(table)
        if not (are_distinct and len(ids) > 0.8 * len(table.records) and all(map(_can_be_listed, ids))):
            number = table.columns.pop("id").number
            table.set_aside[number] = msg("it does not give each row an ID of its own")


def _ids_in(table: Table) -> list[str]:
    """The IDs that are written in a table's rows, without those merged down from above."""
    if "id" not in table.columns:
        return []
    number = table.columns["id"].number
    return [
        name_shown(record.cells[number])
        for record in table.records
        if number in record.cells and number not in record.origins
    ]


def _can_be_listed(row_id: str) -> bool:
    """Whether an ID can stand in a list of IDs."""
    return (len(row_id) <= _MAX_ID_LENGTH or " " not in row_id) and "," not in row_id and ";" not in row_id
