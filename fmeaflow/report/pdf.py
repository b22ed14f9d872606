"""The report as PDF: through WeasyPrint, or through an installed browser where Pango is missing."""

import contextlib
import io
import logging
import re
import sys
from collections.abc import Iterator
from typing import Any

from fmeaflow.model.finding import OutputError
from fmeaflow.model.progress import report_progress
from fmeaflow.report.browser import find_browser, print_with_browser
from fmeaflow.report.html import HtmlReport

_INSTALL = {
    "win32": "Install Microsoft Edge or Google Chrome; Chrome installs without administrator rights.",
    "darwin": 'Install Google Chrome or Microsoft Edge, or run "brew install pango".',
    "linux": 'Install Pango ("sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0", or '
    '"sudo dnf install pango"), or Chromium.',
}


def render_pdf(report: HtmlReport) -> bytes:
    if weasyprint := _load_weasyprint():
        return _print_with_weasyprint(weasyprint, report.render(for_print=True))
    if browser := find_browser():
        return print_with_browser(browser, lambda pages: report.render(for_print=True, pages=pages))
    raise OutputError(
        "PDF output needs the Pango library or an installed Edge or Chrome, and none was found.\n"
        f"  {_INSTALL.get(sys.platform, _INSTALL['linux'])}\n"
        "  For a browser in an unusual place, set FMEAFLOW_BROWSER to its path. HTML, xlsx and JSON need neither."
    )


def _load_weasyprint() -> Any:
    # Without its system libraries, WeasyPrint prints a page of advice before it raises.
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        try:
            import weasyprint
        except (ImportError, OSError):
            return None
    return weasyprint


class _Progress(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if page := re.search(r"Page (\d+)", record.getMessage()):
            report_progress(f"Laying out the PDF, page {page[1]}")
        elif "Creating PDF" in record.getMessage():
            report_progress("Painting the PDF")


@contextlib.contextmanager
def _handling(name: str, handler: logging.Handler, level: int) -> Iterator[None]:
    logger = logging.getLogger(name)
    earlier = logger.level
    logger.addHandler(handler)
    logger.setLevel(level)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(earlier)


def _print_with_weasyprint(weasyprint: Any, html: str) -> bytes:
    # The embedded fonts are the only thing that the page may load.
    fetcher = weasyprint.urls.URLFetcher(allowed_protocols={"data"})
    with _handling("weasyprint.progress", _Progress(), logging.INFO):
        return bytes(weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf())
