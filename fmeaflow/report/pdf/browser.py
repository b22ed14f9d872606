"""Printing to PDF with an installed Edge, Chrome or Chromium."""

import io
import os
import re
import shutil
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from fmeaflow.model.finding import OutputError
from fmeaflow.model.progress import report_progress
from fmeaflow.temporary import run_within, temporary_folder

_COMMANDS = (
    "msedge",
    "microsoft-edge",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "chromium",
    "chromium-browser",
)
_WINDOWS_PATHS = ("Microsoft/Edge/Application/msedge.exe", "Google/Chrome/Application/chrome.exe")
_MAC_NAMES = ("Microsoft Edge", "Google Chrome", "Chromium")
_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--no-first-run",
    "--no-pdf-header-footer",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--disable-extensions",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    # On Windows, a browser may otherwise start itself anew and exit: for an administrator, or in compatibility mode.
    "--do-not-de-elevate",
    "--edge-skip-compat-layer-relaunch",
)
# The tags for screen readers, from which the bookmarks come, take half of the time. A draft needs neither.
_DRAFT_FLAG = "--disable-pdf-tagging"
_FINAL_FLAG = "--generate-pdf-document-outline"
_STAMP = re.compile(rb"/(?:Creator|Producer|CreationDate|ModDate) \((?:\\.|[^\\()])*\)")
# A running browser keeps one of these in its profile: the first on Windows, the second elsewhere.
_PROFILE_LOCKS = ("lockfile", "SingletonLock")
_TIMEOUT_SECONDS = 600
_RELAUNCH_SECONDS = 20.0
_CLOSING_SECONDS = 5.0
_POLL_SECONDS = 0.1


class _BrowserError(Exception):
    """One browser gave no PDF. The text says what it did, and follows the browser's name."""


def find_browsers() -> list[str]:
    """Find the browsers to try: the one that FMEAFLOW_BROWSER names, and then the installed ones.

    If it names a program that does not exist, there are none, so that the mistake does not go unnoticed.
    """
    programs = _installed_browsers()
    if chosen := os.environ.get("FMEAFLOW_BROWSER"):
        # A path that is copied in Windows comes in quotes.
        if not (program := shutil.which(chosen.strip('"'))):
            return []
        programs.insert(0, program)
    by_real_path: dict[str, str] = {}
    for program in programs:
        by_real_path.setdefault(os.path.realpath(program), program)
    return list(by_real_path.values())


def _installed_browsers() -> list[str]:
    folders = [
        folder for name in ("PROGRAMFILES(X86)", "PROGRAMFILES", "LOCALAPPDATA") if (folder := os.environ.get(name))
    ]
    paths = [
        *(Path(folder, path) for path in _WINDOWS_PATHS for folder in folders),
        *(Path(f"/Applications/{name}.app/Contents/MacOS/{name}") for name in _MAC_NAMES),
    ]
    on_path = [program for command in _COMMANDS if (program := shutil.which(command))]
    return on_path + [str(path) for path in paths if path.is_file()]


def print_with_browser(browsers: Sequence[str], render: Callable[[dict[str, int]], str]) -> bytes:
    """Print the page that `render` gives, with the first of the browsers that can."""
    failures = []
    for browser in browsers:
        try:
            return _print_twice(browser, render)
        except _BrowserError as error:
            failures.append(f"  {browser} {error}.\n")
    raise OutputError(
        f"No browser could print the PDF.\n{''.join(failures)}"
        "  Set FMEAFLOW_BROWSER to another Edge or Chrome, or write the HTML report and print that.\n"
        "  On a company's computer, ask whether a policy forbids running a browser without a window."
    )


def _print_twice(browser: str, render: Callable[[dict[str, int]], str]) -> bytes:
    """Print with one browser. It cannot print the page that a link leads to, so a first print finds the pages."""
    import pypdf

    report_progress("Printing the PDF with the browser", 0, 2)
    draft = pypdf.PdfReader(io.BytesIO(_print(browser, render({}), _DRAFT_FLAG)))
    pages = {
        str(name).lstrip("/"): number + 1
        for name, destination in draft.named_destinations.items()
        if (number := draft.get_destination_page_number(destination)) is not None
    }
    report_progress("Printing the PDF with the browser", 1, 2)
    return _unstamped(_print(browser, render(pages), _FINAL_FLAG))


def _unstamped(pdf: bytes) -> bytes:
    """Take the time of printing and the browser's name out of a PDF, so that the same input gives the same bytes."""
    import pypdf

    # Chromium has them in the first object. Spaces in their place spare us writing a large file anew.
    first, end, rest = pdf.partition(b"\nendobj")
    blanked = _STAMP.sub(lambda stamp: b" " * len(stamp[0]), first) + end + rest
    reader = pypdf.PdfReader(io.BytesIO(blanked))
    if set(reader.metadata or ()) == {"/Title"}:
        return blanked
    writer = pypdf.PdfWriter(clone_from=reader)
    writer.metadata = {"/Title": (reader.metadata.title if reader.metadata else None) or ""}
    output = io.BytesIO()
    writer.write(output)
    return output.getvalue()


def _print(browser: str, html: str, flag: str) -> bytes:
    """Run the browser once. Its profile is new, so that it cannot hand the work to a browser that is still closing."""
    with temporary_folder() as folder:
        page = Path(folder, "report.html")
        pdf = Path(folder, "report.pdf")
        profile = Path(folder, "profile")
        try:
            page.write_text(html, encoding="utf-8")
        except OSError as error:
            raise OutputError(
                f"{folder} could not be written: {error.strerror}.\n  Check that the disk has room."
            ) from error
        # Chromium does not start as root with its sandbox on.
        as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        places = [f"--user-data-dir={profile}", f"--print-to-pdf={pdf}", page.as_uri()]
        _run([browser, *_FLAGS, flag, *as_root, *places], pdf)
        data = _wait_for_pdf(pdf, profile)
        # Windows cannot delete the files of a running browser.
        deadline = time.monotonic() + _CLOSING_SECONDS
        while _is_in_use(profile) and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
        return data


def _run(command: Sequence[str], pdf: Path) -> None:
    """Run the browser's first process to its end."""
    try:
        status = run_within(pdf.parent, command, _TIMEOUT_SECONDS)
    except OSError as error:
        raise _BrowserError(f"could not be started: {error.strerror}") from error
    except subprocess.TimeoutExpired as error:
        raise _BrowserError("did not finish in time") from error
    if status != 0 and _whole_pdf(pdf) is None:
        raise _BrowserError(f"stopped with exit status {status}")


def _wait_for_pdf(pdf: Path, profile: Path) -> bytes:
    """Wait for a browser that has started itself anew, for as long as there is a sign that it runs."""
    started_at = time.monotonic()
    last_seen_at = started_at
    while (data := _whole_pdf(pdf)) is None:
        now = time.monotonic()
        if _is_in_use(profile):
            last_seen_at = now
        if now - last_seen_at > _RELAUNCH_SECONDS:
            raise _BrowserError("ended without writing a PDF")
        if now - started_at > _TIMEOUT_SECONDS:
            raise _BrowserError("did not finish in time")
        time.sleep(_POLL_SECONDS)
    return data


def _is_in_use(profile: Path) -> bool:
    return any(os.path.lexists(profile / name) for name in _PROFILE_LOCKS)


def _whole_pdf(pdf: Path) -> bytes | None:
    """Read a PDF, or give None if it is missing, locked or not written to its end."""
    try:
        data = pdf.read_bytes()
    except OSError:
        return None
    return data if data.rstrip().endswith(b"%%EOF") else None
