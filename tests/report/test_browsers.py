"""Choosing a browser to print with, and waiting for it. Small scripts play the browsers."""

import io
import os
import signal
import sys

import pypdf
import pytest

from fmeaflow import OutputError
from fmeaflow.report.pdf import browser

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the stand-ins are scripts; tests/windows has its own")

PREAMBLE = """
import os, pathlib, sys, time
values = dict(flag.split("=", 1) for flag in sys.argv if "=" in flag)
pdf = pathlib.Path(values["--print-to-pdf"])
lock = pathlib.Path(values["--user-data-dir"], "lockfile")
data = pathlib.Path(sys.argv[0]).with_name("printed.pdf").read_bytes()
"""
RELAUNCHES = """
lock.parent.mkdir()
lock.touch()
if os.fork() == 0:
    pdf.write_bytes(data[:100])
    time.sleep(0.4)
    pdf.write_bytes(data)
    lock.unlink()
"""
IS_INTERRUPTED = """
import signal
pathlib.Path(os.environ["TMPDIR"], "socket").touch()
signal.signal(signal.SIGTERM, lambda *_: sys.exit(pathlib.Path(sys.argv[0]).with_name("closed").touch()))
time.sleep(0.2)
os.kill(os.getppid(), signal.SIGUSR1)
time.sleep(30)
"""
NEEDS_THE_FLAGS = """
if {"--do-not-de-elevate", "--edge-skip-compat-layer-relaunch"} <= set(sys.argv):
    pdf.write_bytes(data)
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Puts a browser on a PATH that has no other."""
    writer = pypdf.PdfWriter()
    writer.add_blank_page(123, 456)
    writer.write(tmp_path / "printed.pdf")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("FMEAFLOW_BROWSER", raising=False)
    monkeypatch.setattr(browser, "_MAC_NAMES", ())
    monkeypatch.setattr(browser, "_RELAUNCH_SECONDS", 0.1)

    def write(name, script):
        (tmp_path / name).write_text(f"#!{sys.executable} -S{PREAMBLE}{script}")
        (tmp_path / name).chmod(0o755)
        return str(tmp_path / name)

    return write


def printed_width():
    data = browser.print_with_browser(browser.find_browsers(), lambda _pages: "<p>Report</p>")
    return pypdf.PdfReader(io.BytesIO(data)).pages[0].mediabox.width


@pytest.mark.parametrize("script", [RELAUNCHES, NEEDS_THE_FLAGS], ids=["always", "unless told not to"])
def test_a_browser_that_relaunches_itself(install, script):
    install("msedge", script)
    assert printed_width() == 123


def test_the_next_browser_is_tried(install):
    install("msedge", "")
    install("chrome", "sys.exit(3)")
    install("chromium", "pdf.write_bytes(data)")
    assert printed_width() == 123


def test_the_error_says_what_each_browser_did(install):
    edge = install("msedge", "pdf.write_bytes(data[:100])")
    chrome = install("chrome", "sys.exit(3)")
    with pytest.raises(OutputError) as raised:
        printed_width()
    assert f"{edge} ended without writing a PDF." in str(raised.value)
    assert f"{chrome} stopped with exit status 3." in str(raised.value)


def test_the_chosen_browser_comes_first_and_once(install, monkeypatch):
    edge = install("msedge", "")
    chrome = install("chrome", "")
    monkeypatch.setenv("FMEAFLOW_BROWSER", f'"{chrome}"')
    assert browser.find_browsers() == [chrome, edge]


@pytest.mark.parametrize("more", [{}, {"/Subject": "Not one of Chromium's entries"}], ids=["in place", "written anew"])
def test_only_the_title_is_left_of_what_the_browser_says_of_its_pdf(install, tmp_path, more):
    entries = b"/Title (a \\(b\\)) /Creator (Edge \\(X\\)) /Producer (Skia) /CreationDate (D:2026) /ModDate (D:2026)"
    entries += "".join(f" {name} ({text})" for name, text in more.items()).encode()
    objects = [b"<<%s>>" % entries, b"<</Type /Catalog /Pages 3 0 R>>", b"<</Type /Pages /Kids [] /Count 0>>"]
    data, offsets = b"%PDF-1.4\n", b""
    for number, content in enumerate(objects, 1):
        offsets += b"%010d 00000 n \n" % len(data)
        data += b"%d 0 obj\n%s\nendobj\n" % (number, content)
    trailer = b"trailer\n<</Size 4 /Root 2 0 R /Info 1 0 R>>\nstartxref\n%d\n%%%%EOF\n" % len(data)
    (tmp_path / "printed.pdf").write_bytes(data + b"xref\n0 4\n0000000000 65535 f \n" + offsets + trailer)
    printed = browser.print_with_browser([install("msedge", "pdf.write_bytes(data)")], lambda _pages: "")
    assert pypdf.PdfReader(io.BytesIO(printed), strict=True).metadata == {"/Title": "a (b)"}
    assert b"D:2026" not in printed


def test_an_interrupted_browser_may_close_and_leaves_nothing(install, tmp_path, monkeypatch):
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    monkeypatch.setattr("tempfile.tempdir", str(temporary))
    install("chromium", IS_INTERRUPTED)
    former_handler = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            printed_width()
    finally:
        signal.signal(signal.SIGUSR1, former_handler)
    assert (tmp_path / "closed").exists()
    assert list(temporary.iterdir()) == []


@pytest.mark.long
def test_chromium_prints_in_a_temporary_folder_with_a_long_path(chromium, tmp_path, monkeypatch):
    temporary = tmp_path / ("длинный " * 10)
    temporary.mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    monkeypatch.setattr("tempfile.tempdir", str(temporary))
    data = browser.print_with_browser([chromium], lambda _pages: "<p>Report</p>")
    assert pypdf.PdfReader(io.BytesIO(data)).pages[0].extract_text() == "Report"
