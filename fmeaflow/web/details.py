"""Columns and findings, as the page takes them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import fmeaflow
from fmeaflow.web.sources import base_name

MAX_FINDINGS = 300
_LEVELS = ("error", "warning", "note")


def details_of(
    inspections: Sequence[fmeaflow.Inspection], findings_by_file: Sequence[Sequence[fmeaflow.Finding]]
) -> dict[str, Any]:
    """Gather the first file's columns, and the findings of all files with the errors first."""
    findings = [(file, finding) for file, of_file in enumerate(findings_by_file) for finding in of_file]
    findings.sort(key=lambda pair: _LEVELS.index(pair[1].level))
    counts = Counter[str](finding.level for _file, finding in findings)
    return {
        "sheets": [asdict(sheet) for sheet in inspections[0].sheets],
        "roles": inspections[0].roles,
        "counts": {level: counts[level] for level in _LEVELS},
        "findings": [_finding_entry(finding, file, inspections[file]) for file, finding in findings[:MAX_FINDINGS]],
    }


def steps_details(inspection: fmeaflow.Inspection) -> tuple[fmeaflow.Steps | None, dict[str, Any]]:
    """Give the steps of a study that follows an FMEA, with its answers. Of other files, tell if a study can start."""
    has_rows_sheet = any(sheet.name.strip().casefold() == "rows" for sheet in inspection.sheets)
    if has_rows_sheet and (steps := fmeaflow.Steps.of(inspection)):
        return steps, {"fmea_file": base_name(steps.fmea_file), "sha256": steps.sha256, "answers": steps.answers()}
    if any(finding.code == "parts-list" for finding in inspection.findings):
        return None, {"is_parts_list": True}
    study = inspection.study
    if study is None or not study.fmea:
        return None, {}
    # A new study would read only the FMEA from this file.
    other_parts = (study.gates, study.events, study.monitors, study.diagnosis_fmea, study.common_causes, study.targets)
    return None, {"can_start": not any(other_parts)}


def _finding_entry(finding: fmeaflow.Finding, file: int, inspection: fmeaflow.Inspection) -> dict[str, Any]:
    excerpt = inspection.excerpt(finding.place)
    return {
        "level": finding.level,
        "code": finding.code,
        "where": finding.where,
        "message": finding.message,
        "remedy": finding.remedy,
        "casts_doubt": finding.casts_doubt,
        "file": file,
        "excerpt": asdict(excerpt) if excerpt else None,
    }
