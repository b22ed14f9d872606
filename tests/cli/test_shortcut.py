import configparser
import shlex
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="tests/windows has the Start menu")


@pytest.fixture(autouse=True)
def home(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    monkeypatch.setattr(sys, "executable", "/my tools/$Åsa/python")
    monkeypatch.setattr(sys, "platform", "linux")


def test_a_desktop_entry_is_written_and_removed(run, tmp_path):
    path = tmp_path / ".local/share/applications/fmeaflow.desktop"
    assert str(path) in run("shortcut").stdout
    entry = configparser.RawConfigParser()
    entry.read(path, encoding="utf-8")
    assert entry["Desktop Entry"]["Exec"] == r'"/my tools/\\$Åsa/python" -P -m fmeaflow serve --reuse'
    assert run("shortcut", "--remove").exit_code == 0
    assert not path.exists()
    assert "no shortcut" in run("shortcut", "--remove").stdout


def test_macos_gets_a_command_file(run, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "platform", "darwin")
    assert run("shortcut").exit_code == 0
    command = (tmp_path / "Applications/fmeaflow.command").read_text(encoding="utf-8").splitlines()[1]
    assert shlex.split(command) == ["exec", sys.executable, "-P", "-m", "fmeaflow", "serve", "--reuse"]


def test_a_folder_that_cannot_be_made(run, tmp_path):
    (tmp_path / ".local").write_text("a file")
    result = run("shortcut")
    assert result.exit_code == 2
    assert "could not be changed" in result.stderr
