"""Finding the table in a sheet that uses fmeaflow's own column names."""

from fmeaflow.model.finding import Findings, listing
from fmeaflow.model.place import Place
from fmeaflow.workbook.grid import Sheet, Unusable, text_of
from fmeaflow.workbook.labels import match_label, nearest_name
from fmeaflow.workbook.layout import COLUMNS, FLAGS, REQUIRED, column_name, sheet_name
from fmeaflow.workbook.table import Column, Record, Table, records_below

_HEADER_SEARCH_ROWS = 50
_SYNONYMS = {"name": "description", "description": "name", "id": "event", "top_event": "event", "type": "gate"}


def find_named_table(sheet: Sheet, kind: str, findings: Findings) -> Table | None:
    candidates = [(number, _matches(sheet, number, kind)) for number in list(sheet.rows)[:_HEADER_SEARCH_ROWS]]
    if not candidates:
        return None
    header_row, matches = max(candidates, key=lambda candidate: len({role for role, _ in candidate[1]}))
    columns: dict[str, Column] = {}
    for role, column in matches:
        if columns.setdefault(role, column) is not column and role not in ("comment", "phase"):
            findings.error(
                "duplicate-column",
                Place(sheet.name, header_row, column.number),
                f"There are two {column_name(role)} columns.",
                "Remove or rename one of them.",
            )
    columns.pop("comment", None)
    if missing := [column_name(role) for role in REQUIRED.get(kind, ()) if role not in columns]:
        findings.error(
            "missing-column",
            Place(sheet.name, header_row),
            f"This sheet is read as {sheet_name(kind)}, but it has no column named {listing(missing)}.",
            "Add the column, or rename the sheet if it holds something else.",
        )
        return None

    headers = {number: text_of(cell) for number, cell in sheet.rows[header_row].items()}
    table = Table(sheet, kind, (header_row,), headers, columns)
    used = {column.number for role, column in columns.items() if role not in ("calculated", "rpn", "revised_rpn")}
    for record in records_below(sheet, header_row, headers):
        if any(number in used and number not in record.origins for number in record.cells):
            table.records.append(record)
        elif not all(isinstance(cell, Unusable) for cell in record.cells.values()):
            table.passed_over.append((record.number, "nothing in a column that is read"))
    report_unknown_columns(table, {column.number for _, column in matches}, findings)
    return table


def _matches(sheet: Sheet, row: int, kind: str) -> list[tuple[str, Column]]:
    own = {*COLUMNS[kind], "comment"}
    synonyms = dict.fromkeys(("id", "name", "description"), "phase") if kind == "phases" else _SYNONYMS
    matched = [
        (match[0], Column(number, text_of(cell), match[1]))
        for number, cell in sheet.rows[row].items()
        if isinstance(cell, str) and (match := match_label(text_of(cell), "columns", own | synonyms.keys()))
    ]
    exact = {role for role, _ in matched if role in own}
    return [
        (role if role in own else synonyms[role], column)
        for role, column in matched
        if role in own or synonyms[role] in own - exact
    ]


def report_unknown_columns(table: Table, known: set[int], findings: Findings) -> None:
    for number, header in table.headers.items():
        if number in known or not any(_is_filled(record, number) for record in table.records):
            continue
        place = Place(table.sheet.name, table.header_rows[0], number)
        if near := nearest_name(header, "columns", set(COLUMNS[table.kind]) - {*table.columns, *FLAGS}):
            findings.error(
                "misspelt-column",
                place,
                f'The column "{header}" is not known, and leaving it out could change the result.',
                f'Name it "{near}" if that is what it holds, or else give it a name less like that one.',
            )
        else:
            findings.warn("unknown-column", place, f'The column "{header}" is not known, so it is not read.')


def _is_filled(record: Record, column: int) -> bool:
    return column in record.cells and not isinstance(record.cells[column], Unusable)
