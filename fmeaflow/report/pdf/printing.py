"""The report as PDF: through WeasyPrint, or through an installed browser where Pango is missing."""

import contextlib
import io
import logging
import os
import re
import shutil
import subprocess
import sys
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, Protocol

from fmeaflow.files import needing_temporary_files
from fmeaflow.model.finding import Finding, Findings, OutputError
from fmeaflow.model.progress import report_progress
from fmeaflow.report.fonts import beyond_our_font, with_stand_ins
from fmeaflow.report.pdf.browser import find_browsers, print_with_browser
from fmeaflow.report.pdf.font_folder import font_configuration
from fmeaflow.report.pdf.glyphs import missing_font_finding
from fmeaflow.report.pdf.images import forbid_interpolation, without_cmyk
from fmeaflow.report.pdf.long_words import parsed_for_print

_INSTALL = {
    "win32": "Install Microsoft Edge or Google Chrome; Chrome installs without administrator rights.",
    "darwin": 'Install Google Chrome or Microsoft Edge, or run "brew install pango".',
    "linux": 'Install Pango ("sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0", or '
    '"sudo dnf install pango"), or Chromium.',
}
# The quick way uses parts of WeasyPrint that are not public. If they are not as expected, the plain way prints.
_SURPRISES = (ArithmeticError, AssertionError, AttributeError, ImportError, LookupError, TypeError, ValueError)


class Printable(Protocol):
    """A report that can render itself as HTML for print."""

    def render(
        self, for_print: bool = False, pages: dict[str, int] | None = None, more_findings: tuple[Finding, ...] = ()
    ) -> str: ...


@needing_temporary_files()
def render_pdf(report: Printable, findings: Findings, archival: bool = False) -> bytes:
    """Print a report. A missing font is named in the PDF itself, and in `findings`. `archival` asks for PDF/A-2b."""
    if weasyprint := _load_weasyprint():
        return _render_with_weasyprint(weasyprint, report, findings, archival)
    if browsers := find_browsers():
        return _render_with_browser(browsers, report, findings, archival)
    raise OutputError(
        "PDF output needs the Pango library or an installed Edge or Chrome, and none was found.\n"
        f"  {_INSTALL.get(sys.platform, _INSTALL['linux'])}\n"
        "  For a browser in an unusual place, set FMEAFLOW_BROWSER to its path. HTML, xlsx and JSON need neither."
    )


def _render_with_weasyprint(weasyprint: Any, report: Printable, findings: Findings, archival: bool) -> bytes:
    html = report.render(for_print=True)
    if lacking := _lacking(html, partial(_lacking_in_weasyprint, weasyprint)):
        warning = missing_font_finding(lacking)
        findings.extend([warning])
        html = report.render(for_print=True, more_findings=(warning,))
    return _print_with_weasyprint(weasyprint, _printable(html, lacking), archival)


def _render_with_browser(browsers: Sequence[str], report: Printable, findings: Findings, archival: bool) -> bytes:
    from fmeaflow.report.pdf.archival import as_archival

    lacking = _lacking(report.render(for_print=True), _lacking_in_fontconfig)
    warnings = (missing_font_finding(lacking),) if lacking else ()
    findings.extend(warnings)
    printed = print_with_browser(browsers, lambda pages: _printable(report.render(True, pages, warnings), lacking))
    return as_archival(printed) if archival else printed


def _lacking(html: str, find_lacking: Callable[[Sequence[str]], list[str]]) -> list[str]:
    """Find the characters that cannot be printed. A private character means something only in its author's font."""
    foreign = beyond_our_font(with_stand_ins(html))
    private = [character for character in foreign if unicodedata.category(character) == "Co"]
    return private + find_lacking([character for character in foreign if character not in private])


def _printable(html: str, lacking: Sequence[str]) -> str:
    """Prepare a page for print. A printer's own stand-in for a missing glyph spoils the text layer, and PDF/A."""
    return without_cmyk(with_stand_ins(html, lacking))


def _load_weasyprint() -> Any:
    """Import WeasyPrint, or give None if it cannot run here."""
    # Without its system libraries, WeasyPrint prints a page of advice before it raises.
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        try:
            import weasyprint
        except (ImportError, OSError):
            return None
    return weasyprint


class _Progress(logging.Handler):
    """Passes WeasyPrint's log on as progress."""

    def emit(self, record: logging.LogRecord) -> None:
        if page := re.search(r"Page (\d+)", record.getMessage()):
            report_progress(f"Laying out the PDF, page {page[1]}")
        elif "Creating PDF" in record.getMessage():
            report_progress("Painting the PDF")


@contextlib.contextmanager
def _handling(name: str, handler: logging.Handler, level: int) -> Iterator[None]:
    """Send a logger's records to a handler, until the block ends."""
    logger = logging.getLogger(name)
    earlier = logger.level
    logger.addHandler(handler)
    logger.setLevel(level)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(earlier)


class _Collector(logging.Handler):
    """Keeps the text of a log."""

    text = ""

    def emit(self, record: logging.LogRecord) -> None:
        self.text += record.getMessage()


def _lacking_in_weasyprint(weasyprint: Any, characters: Sequence[str]) -> list[str]:
    """Find the characters that WeasyPrint cannot draw, from what it logs."""
    if not characters:
        return []
    with _handling("weasyprint", log := _Collector(), logging.WARNING):
        _print_with_weasyprint(weasyprint, f"<p>{' '.join(characters)}</p>")
    return [character for character in characters if f"U+{ord(character):04X}" in log.text]


def _lacking_in_fontconfig(characters: Sequence[str]) -> list[str]:
    """Find the characters that no installed font has.

    Windows and macOS, which have no fontconfig, come with fonts for every common script.
    """
    if not characters or sys.platform in ("win32", "darwin") or not (program := shutil.which("fc-list")):
        return []
    listed = subprocess.run([program, "--format=%{charset} "], capture_output=True, text=True, check=False).stdout
    spans = [[int(end, 16) for end in span.split("-")] for span in set(listed.split())]
    return [character for character in characters if not any(span[0] <= ord(character) <= span[-1] for span in spans)]


def _print_with_weasyprint(weasyprint: Any, html: str, archival: bool = False) -> bytes:
    # The embedded fonts are the only thing that the page may load.
    fetcher = weasyprint.urls.URLFetcher(allowed_protocols={"data"})
    variant = "pdf/a-2b" if archival else None
    options = {"pdf_variant": variant, "finisher": forbid_interpolation if archival else None}
    # Without HarfBuzz's subsetter, fontTools stamps each font with the time unless this is set.
    is_unset = "SOURCE_DATE_EPOCH" not in os.environ
    os.environ.setdefault("SOURCE_DATE_EPOCH", "946684800")
    try:
        with _handling("weasyprint.progress", _Progress(), logging.INFO):
            with contextlib.suppress(*_SURPRISES):
                return _print_quickly(html, fetcher, options)
            with font_configuration() as fonts:
                return bytes(parsed_for_print(html, fetcher).write_pdf(font_config=fonts, **options))
    finally:
        if is_unset:
            os.environ.pop("SOURCE_DATE_EPOCH", None)


def _print_quickly(html: str, fetcher: Any, options: dict[str, Any]) -> bytes:
    from fmeaflow.report.pdf.quick.document import lay_out_quickly

    with font_configuration() as fonts:
        return bytes(lay_out_quickly(html, fetcher, fonts, pdf_variant=options["pdf_variant"]).write_pdf(**options))
