"""Starting the shortcut as a Linux desktop does. Small scripts play the terminal and the browser."""

import os
import shlex
import shutil
import signal
import subprocess
import sys

import pytest

from tests.support.launching import opened_addresses, page_at, wait_for
from tests.support.workbooks import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux" or not shutil.which("gio"), reason="gio is not installed")

TERMINAL = 'case "$1" in -*) shift;; esac; echo $$ >> "$HOME/windows.txt"; exec "$@"'


def write_script(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n", encoding="utf-8")
    path.chmod(0o755)
    return str(path)


@pytest.mark.long
@pytest.mark.parametrize("name", ['мои "$программы" 分析', "100% a=b\\c"])
def test_it_opens_one_page_however_often_it_is_started(run, tmp_path, monkeypatch, name):
    temporary = tmp_path / "временные 文件"
    temporary.mkdir()
    for terminal in ("xdg-terminal-exec", "gnome-terminal"):
        write_script(tmp_path / "bin" / terminal, TERMINAL)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    monkeypatch.setenv("BROWSER", write_script(tmp_path / "bin/browser", 'echo "$1" >> "$HOME/opened.txt"'))
    for variable, folder in {"HOME": tmp_path, "XDG_DATA_HOME": tmp_path, "TMPDIR": temporary}.items():
        monkeypatch.setenv(variable, str(folder))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    python = write_script(tmp_path / name / "python", f'exec {shlex.quote(sys.executable)} "$@"')
    monkeypatch.setattr(sys, "executable", python)
    assert run("shortcut").exit_code == 0

    launch = ["gio", "launch", tmp_path / "applications/fmeaflow.desktop"]
    subprocess.run(launch, check=True)
    try:
        [address] = opened_addresses(tmp_path / "opened.txt", 1)
        assert "<title>fmeaflow" in page_at(address)
        subprocess.run(launch, check=True)
        assert opened_addresses(tmp_path / "opened.txt", 2) == [address, address]
    finally:
        # Closing a terminal's window sends this signal.
        os.kill(int((tmp_path / "windows.txt").read_text().split()[0]), signal.SIGHUP)
    wait_for(lambda: not any(temporary.iterdir()))
