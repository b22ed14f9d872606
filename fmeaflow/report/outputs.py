"""Choosing a format by a path's extension."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from fmeaflow.model.finding import Findings, OutputError
from fmeaflow.model.look import Look
from fmeaflow.model.results import Analysis
from fmeaflow.model.text import listing
from fmeaflow.report.data.as_json import dump, results_document
from fmeaflow.report.html.document import HtmlReport

SUFFIXES = (".html", ".pdf", ".docx", ".xlsx", ".json")


def check_suffixes(paths: Sequence[Path]) -> None:
    """Refuse a path whose extension names no format."""
    for path in paths:
        if path.suffix.lower() not in (*SUFFIXES, ".htm"):
            raise OutputError(f"{path} has no known extension.\n  A report can be written as {listing(SUFFIXES)}.")


def render_outputs(analysis: Analysis, paths: Sequence[Path], look: Look, findings: Findings) -> dict[Path, bytes]:
    """Render the content of each path. A format that is asked for twice is rendered once."""
    check_suffixes(paths)
    report = cache(lambda: HtmlReport(analysis, look))

    @cache
    def render(suffix: str) -> bytes:
        if suffix == ".json":
            return dump(results_document(analysis)).encode()
        if suffix == ".xlsx":
            from fmeaflow.report.data.xlsx import render_xlsx

            return render_xlsx(analysis, look.paper)
        if suffix == ".docx":
            from fmeaflow.report.word.document import render_docx

            return render_docx(report().render(for_print=True), look)
        if suffix == ".pdf":
            from fmeaflow.report.pdf.printing import render_pdf

            return render_pdf(report(), findings)
        return report().render().encode()

    return {path: render(path.suffix.lower()) for path in paths}
