"""Estimating the faults in source code."""

import os
from collections.abc import Sequence
from pathlib import Path

from fmeaflow.api.libraries import needing_libraries
from fmeaflow.model.finding import Finding, Findings, InputError
from fmeaflow.model.text import msg
from fmeaflow.software.assumptions import Chain, Seeding
from fmeaflow.software.estimates import CodeRisk, estimate
from fmeaflow.software.measuring import measure_files
from fmeaflow.software.sources import find_sources


class CodeRiskResult:
    """What `code_risk` gives. All its figures are estimates."""

    def __init__(self, risk: CodeRisk, monitor: str, top_event: str) -> None:
        self._risk = risk
        self._monitor = monitor
        self._top_event = top_event

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The warnings and notes about the source and the assumptions."""
        return tuple(self._risk.findings)

    def to_text(self, *, all_functions: bool = False) -> str:
        """The text that `fmeaflow code-risk` prints."""
        from fmeaflow.software.as_text import risk_text

        return "\n".join(risk_text(self._risk, all_functions))

    def to_json(self) -> str:
        """The text that `fmeaflow code-risk --json` prints."""
        from fmeaflow.report.data.as_json import dump
        from fmeaflow.software.as_json import risk_document

        return dump(risk_document(self._risk, self._monitor, self._top_event))

    def write(self, path: str | os.PathLike[str], *more_paths: str | os.PathLike[str]) -> None:
        """Write rows for the Diagnosis FMEA as .xlsx or .csv, by each path's extension.

        Raises `OutputError`, and leaves every path as it was, if any of them cannot be written.
        """
        from fmeaflow.api.code_risk_rows import write_rows

        outputs = [Path(output) for output in (path, *more_paths)]
        write_rows(self._risk, outputs, self._monitor, self._top_event)


@needing_libraries()
def code_risk(
    paths: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    *,
    seeded: int | None = None,
    found_seeded: int | None = None,
    found_real: int | None = None,
    p1: float | None = None,
    p2: float | None = None,
    p3: float | None = None,
    executions_per_hour: float | None = None,
    monitor: str = "",
    top_event: str = "",
) -> CodeRiskResult:
    """Estimate the faults in C, C++ or Python source, without running it.

    A path is a file, a folder or a wildcard. The other arguments are the options of `fmeaflow code-risk`.
    Raises `InputError`, which holds every problem found.
    """
    if isinstance(paths, str | os.PathLike):
        paths = [paths]
    findings = Findings()
    seeding = Seeding(seeded, found_seeded, found_real)
    chain = Chain(p1, p2, p3, executions_per_hour)
    seeding.check(findings)
    chain.check(findings)
    sources = find_sources([os.fspath(path) for path in paths], findings)
    files = measure_files(sources, findings)
    if not findings.has_errors and not any(file.lines for file in files):
        message = msg("The source holds only comments and blank lines.")
        findings.error("no-code", "", message, msg("Name the files that hold the code."))
    if findings.has_errors:
        raise InputError(findings)
    return CodeRiskResult(estimate(files, seeding, chain, findings), monitor, top_event)
