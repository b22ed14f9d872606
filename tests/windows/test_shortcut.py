import ctypes
import shlex
import shutil
import site
import subprocess
import sys
from pathlib import Path

import pytest

from fmeaflow.files import is_running
from tests.support.launching import opened_addresses, page_at, wait_for

DOUBLE_CLICK = "import os, sys; os.startfile(sys.argv[1])"
# A program can reach only the console that it is attached to.
IN_ITS_CONSOLE = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
"""
PRESS_CTRL_C = """
kernel.SetConsoleCtrlHandler(None, True)
assert kernel.GenerateConsoleCtrlEvent(0, 0)
"""
CLOSE_THE_WINDOW = """
WM_CLOSE = 0x10
window = kernel.GetConsoleWindow()
kernel.FreeConsole()
assert ctypes.windll.user32.PostMessageW(window, WM_CLOSE, 0, 0)
"""
# Wine's shortcuts lose the letters that its code page lacks, so the program is told the short form of its path.
AS_SHORT_PATH = "import sys; sys.executable = sys.argv.pop(1); from fmeaflow.__main__ import run; run()"
BROWSER = """
import pathlib, sys
with pathlib.Path(__file__).with_name("opened.txt").open("a") as log:
    print(sys.argv[1], file=log)
"""


@pytest.fixture
def python(folder):
    """A Python in the working folder that has this one's packages, as a virtual environment does."""
    home = Path(sys.base_prefix)
    scripts = folder / "Scripts"
    scripts.mkdir()
    for path in (home / "python.exe", *home.glob("*.dll")):
        shutil.copy(path, scripts)
    (folder / "pyvenv.cfg").write_text(f"home = {home}\n", encoding="utf-8")
    packages = folder / "Lib/site-packages"
    packages.mkdir(parents=True)
    (packages / "outer.pth").write_text(f"import site; list(map(site.addsitedir, {site.getsitepackages()!a}))\n")
    return scripts / "python.exe"


@pytest.fixture
def link():
    """The shortcut's place in the Start menu. One that the user has there is put back afterwards."""
    from fmeaflow.cli.windows_link import start_menu

    path = start_menu() / "fmeaflow.lnk"
    former = path.read_bytes() if path.exists() else None
    yield path
    path.unlink(missing_ok=True)
    if former:
        path.write_bytes(former)


def short_form(path):
    buffer = ctypes.create_unicode_buffer(1000)
    assert ctypes.windll.kernel32.GetShortPathNameW(str(path), buffer, len(buffer))
    return buffer.value


def run(*command):
    """Run a command without pipes, which Wine's own programs would inherit and keep open."""
    subprocess.run(command, check=True, timeout=120, **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL))


def stop_the_server(temporary, how):
    [server_folder] = temporary.iterdir()
    process = server_folder.name.split("-")[1]
    run(sys.executable, "-c", IN_ITS_CONSOLE + how, process)
    wait_for(lambda: not is_running(int(process)))


def test_it_opens_one_page_however_often_it_is_started(python, link, folder, temporary, monkeypatch):
    log = folder / "opened.txt"
    (folder / "browser.py").write_text(BROWSER)
    monkeypatch.setenv("BROWSER", shlex.join([sys.executable, str(folder / "browser.py"), "%s"]))
    run(python, "-c", AS_SHORT_PATH, short_form(python), "shortcut")

    run(sys.executable, "-c", DOUBLE_CLICK, link)
    [address] = opened_addresses(log, 1)
    try:
        assert "<title>fmeaflow" in page_at(address)
        run(sys.executable, "-c", DOUBLE_CLICK, link)
        assert opened_addresses(log, 2) == [address, address]
    finally:
        stop_the_server(temporary, CLOSE_THE_WINDOW)

    # Under Wine, the server has no time to clean up when its window closes. The next one must do that.
    run(sys.executable, "-c", DOUBLE_CLICK, link)
    try:
        assert "<title>fmeaflow" in page_at(opened_addresses(log, 3)[-1])
    finally:
        stop_the_server(temporary, PRESS_CTRL_C)
    assert list(temporary.iterdir()) == []
    run(python, "-m", "fmeaflow", "shortcut", "--remove")
    assert not link.exists()
