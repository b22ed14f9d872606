"""From the sheets of a workbook to a study."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from fmeaflow.fmea.criticality import check_mode_ratios
from fmeaflow.fmea.worksheet import check_stated_rpns
from fmeaflow.model.finding import Findings, counted
from fmeaflow.model.quantity import Basis
from fmeaflow.model.study import FmeaRow, Settings, SheetReading, Study
from fmeaflow.workbook.grid import Sheet, text_of
from fmeaflow.workbook.labels import nearest_name
from fmeaflow.workbook.layout import COLUMNS, sheet_name
from fmeaflow.workbook.named_table import find_named_table
from fmeaflow.workbook.numbers import UnreadableError
from fmeaflow.workbook.row_reader import RowReader
from fmeaflow.workbook.sheets.fmea import read_fmea
from fmeaflow.workbook.sheets.monitors import read_monitor
from fmeaflow.workbook.sheets.occurrence_table import TABLE_REMEDY, parse_occurrence_table
from fmeaflow.workbook.sheets.rating_scale import infer_scale
from fmeaflow.workbook.sheets.settings import read_settings
from fmeaflow.workbook.sheets.statements import read_claim, read_target
from fmeaflow.workbook.sheets.trees import read_event, read_gate
from fmeaflow.workbook.table import Table
from fmeaflow.workbook.vocabulary import entries, fold, meanings

_Row = TypeVar("_Row")


@dataclass(frozen=True)
class Choices:
    """What the user says about a workbook from outside it."""

    occurrence_table: str | None = None


def read_study(sheets: Sequence[Sheet], choices: Choices, findings: Findings) -> Study:
    """Whatever can be read. The study can be analysed only if the findings hold no error."""
    named = _named_sheets(sheets, findings)
    settings, stated_scale = read_settings(named.get("study", Sheet("")), findings)
    settings = _with_choices(settings, choices, findings)
    tables = {
        kind: table for kind in COLUMNS if kind in named and (table := find_named_table(named[kind], kind, findings))
    }
    fmea_tables = [tables["fmea"]] if "fmea" in tables else []
    diagnosis_tables = [tables["diagnosis_fmea"]] if "diagnosis_fmea" in tables else []
    if rated := fmea_tables + diagnosis_tables:
        settings = replace(settings, scale=infer_scale(rated, stated_scale, findings))

    def rows_of(kind: str, read: Callable[[RowReader], _Row | None]) -> tuple[_Row, ...]:
        records = tables[kind].records if kind in tables else []
        rows = (read(RowReader(tables[kind], record, settings.profile, findings)) for record in records)
        return tuple(row for row in rows if row)

    all_tables = list(tables.values())
    taken = {
        text_of(record.cells.get(table.columns["id"].number))
        for table in all_tables
        if "id" in table.columns
        for record in table.records
    }
    fmea = _read_fmea_tables(fmea_tables, "R", settings, taken, findings)
    diagnosis_fmea = _read_fmea_tables(diagnosis_tables, "DR", settings, taken, findings)
    events = rows_of("events", lambda row: read_event(row, settings))
    has_numbers = any(row.quantity for row in fmea) or any(row.quantity for row in events)
    monitors = rows_of("monitors", lambda row: read_monitor(row, settings, has_numbers))
    read = {table.sheet.name: table.reading() for table in all_tables}
    study = Study(
        settings=settings,
        fmea=fmea,
        diagnosis_fmea=diagnosis_fmea,
        events=events,
        gates=rows_of("tree", read_gate),
        diagnosis_gates=rows_of("diagnosis_tree", read_gate),
        monitors=monitors,
        targets=rows_of("targets", lambda row: read_target(row, settings)),
        claims=rows_of("claims", lambda row: read_claim(row, settings, bool(monitors or diagnosis_fmea))),
        sheets=tuple(
            read.get(sheet.name) or SheetReading(sheet.name, "study" if sheet is named.get("study") else "")
            for sheet in sheets
        ),
    )
    if not study.fmea and not study.gates and not findings.has_errors:
        findings.error(
            "no-fmea", "", "No filled FMEA table was found.", "Fill in at least one failure mode on the FMEA sheet."
        )
    return study


def _named_sheets(sheets: Sequence[Sheet], findings: Findings) -> dict[str, Sheet]:
    named: dict[str, Sheet] = {}
    for sheet in sheets:
        kind = meanings("sheets").get(fold(sheet.name))
        if kind and kind not in COLUMNS and kind != "study" and len(sheet.rows) > 1:
            findings.add(
                "error" if kind == "common_causes" else "warning",
                "unsupported",
                sheet.name,
                f"The sheet {sheet_name(kind)} is not supported, so it is not read.",
                "Remove or rename the sheet.",
            )
        elif kind and kind != "fmea" and kind in named and sheet.rows:
            message = f'This sheet and "{named[kind].name}" both stand for {sheet_name(kind)}.'
            findings.error("duplicate-sheet", sheet.name, message, "Merge them, or rename one.")
        elif kind:
            named.setdefault(kind, sheet)
    for sheet in sheets:
        unmatched = entries("sheets").keys() - named.keys() - {"fmea"}
        if fold(sheet.name) not in meanings("sheets") and (near := nearest_name(sheet.name, "sheets", unmatched)):
            findings.warn(
                "unknown-sheet", sheet.name, "This sheet is not read.", f'Name it "{near}" if that is what it holds.'
            )
    return named


def _with_choices(settings: Settings, choices: Choices, findings: Findings) -> Settings:
    if choices.occurrence_table is not None:
        try:
            return replace(settings, occurrence_table=parse_occurrence_table(choices.occurrence_table))
        except UnreadableError:
            message = f'"{choices.occurrence_table}" is not known as an occurrence table.'
            findings.error("unreadable-value", "--occurrence-table", message, TABLE_REMEDY)
    return settings


def _read_fmea_tables(
    tables: Sequence[Table], prefix: str, settings: Settings, taken: set[str], findings: Findings
) -> tuple[FmeaRow, ...]:
    rows: list[FmeaRow] = []
    for number, table in enumerate(tables, 1):
        rows += read_fmea(table, settings, f"S{number}{prefix}" if len(tables) > 1 else prefix, taken, findings)
    check_stated_rpns(rows, settings.scale, findings)
    check_mode_ratios(rows, findings)
    estimated = [row for row in rows if row.quantity and row.quantity.basis is Basis.OCCURRENCE]
    if estimated and settings.occurrence_table:
        findings.warn(
            "estimated",
            estimated[0].place.sheet,
            f"The probabilities of {counted(len(estimated), 'row')} are estimated from occurrence ratings, by the "
            f"{settings.occurrence_table.name} table. Published tables differ as much as 50-fold.",
            "Use the result for ranking, and replace the estimates with failure data before relying on its size.",
        )
    return tuple(rows)
