"""Every finding about an input, without stopping at its errors."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fmeaflow.api.loading import read
from fmeaflow.compare.analysis import analyse_study
from fmeaflow.compare.options import Options
from fmeaflow.model.finding import InputError
from fmeaflow.model.study import Study


def check_input(source: Sequence[Path], **reading: Any) -> Study:
    """Missing data and failed claims show only once the trees are solved, so a sound study is solved too."""
    study = read(source, **reading)
    if any(finding.level == "error" for finding in study.findings):
        return study
    try:
        findings = analyse_study(study, Options(frozenset({"value"}), for_report=False)).findings
    except InputError as error:
        findings = error.findings
    return replace(study, findings=findings)
