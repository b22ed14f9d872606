"""Which sheet of a workbook holds what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from fmeaflow.model.finding import Findings, listing, refusal
from fmeaflow.workbook.grid import Sheet
from fmeaflow.workbook.labels import nearest_name
from fmeaflow.workbook.layout import REQUIRED, sheet_name
from fmeaflow.workbook.named_table import find_named_table
from fmeaflow.workbook.recognition.columns import parse_choices
from fmeaflow.workbook.recognition.tables import find_diagnosis_tables, find_fmea_tables
from fmeaflow.workbook.table import Table
from fmeaflow.workbook.vocabulary import entries, fold, meanings


@dataclass(frozen=True)
class Choices:
    """What the user says about a workbook from outside it."""

    occurrence_table: str | None = None
    sheets: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)


class Tables(NamedTuple):
    """What each sheet was taken for. `unread` says why a sheet was not read."""

    study: Sheet | None
    fmea: list[Table]
    diagnosis_fmea: list[Table]
    named: dict[str, Table]
    unread: dict[str, str]

    @property
    def all(self) -> list[Table]:
        return [*self.fmea, *self.diagnosis_fmea, *self.named.values()]


def find_tables(sheets: Sequence[Sheet], choices: Choices, findings: Findings) -> Tables:
    chosen = [_sheet_called(name, sheets) for name in choices.sheets]
    others = [sheet for sheet in sheets if not any(sheet is own for own in chosen)]
    # A file of one sheet, such as a CSV, is an FMEA whatever it is called.
    named = _named_sheets(others if len(sheets) > 1 else [], findings)
    problems = {kind: Findings() for kind in REQUIRED if kind in named}
    tables = {kind: table for kind, own in problems.items() if (table := find_named_table(named[kind], kind, own))}
    diagnosis = find_diagnosis_tables(named["diagnosis_fmea"], findings) if "diagnosis_fmea" in named else []
    in_study = any(table.records for table in (*tables.values(), *diagnosis))
    taken = {table.sheet.name for table in tables.values()} | {
        s.name for kind, s in named.items() if kind in ("study", "diagnosis_fmea")
    }
    searched = [sheet for sheet in sheets if any(sheet is own for own in chosen) or not (chosen or sheet.name in taken)]
    fmea, unread = find_fmea_tables(searched, parse_choices(choices.columns), in_study, bool(chosen), findings)
    is_foreign = bool(fmea) and not in_study and not any(table.is_own_layout for table in fmea)
    for kind, own in problems.items():
        if is_foreign and kind not in tables and own.has_errors:
            findings.extend(
                replace(found, level="warning") for found in own if named[kind].name not in {t.sheet.name for t in fmea}
            )
        else:
            findings.extend(own)
    return Tables(named.get("study"), fmea, diagnosis, tables, unread)


def _sheet_called(name: str, sheets: Sequence[Sheet]) -> Sheet:
    for same in (str, str.strip, fold):
        if found := [sheet for sheet in sheets if same(sheet.name) == same(name)]:
            return found[0]
    names = listing([f'"{sheet.name}"' for sheet in sheets], 40)
    raise refusal("unknown-sheet", "--sheet", f'There is no sheet named "{name}".', f"The sheets are {names}.")


def _named_sheets(sheets: Sequence[Sheet], findings: Findings) -> dict[str, Sheet]:
    named: dict[str, Sheet] = {}
    for sheet in sheets:
        kind = meanings("sheets").get(fold(sheet.name))
        if kind and kind != "fmea" and kind in named and sheet.rows:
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
