"""A later run removes the temporary folders of killed runs, and nothing else."""

import os
import subprocess
import sys

import pytest

import fmeaflow
from tests.support.workbooks import ROOT, SAMPLES

KILLED_RUN = """
import os, socket, sys, fmeaflow
if sys.argv[1:]:
    socket.gethostname = lambda: sys.argv[1]
with fmeaflow.temporary_folder() as folder:
    (folder / "report.html").write_text("half")
    print(folder.name, flush=True)
    os._exit(0)
"""


@pytest.fixture
def leave_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))

    def leave(*computer):
        command = [sys.executable, "-c", KILLED_RUN, *computer]
        done = subprocess.run(command, input="", cwd=ROOT, capture_output=True, text=True, check=True)
        return tmp_path / done.stdout.strip()

    return leave


def test_only_our_folders_of_ended_runs_are_removed(leave_folder, tmp_path):
    kept = [tmp_path / name for name in ("fmeaflow-notes", "fmeaflow-999999996-0123abcd-notes")]
    for path in kept:
        path.mkdir()
    kept.append(leave_folder("another computer"))
    with fmeaflow.temporary_folder() as live:
        os.utime(live, (1e9, 1e9))
        stale = leave_folder()
        assert (stale / "report.html").exists()
        with fmeaflow.temporary_folder() as later:
            assert set(tmp_path.iterdir()) == {*kept, live, later}
    assert set(tmp_path.iterdir()) == set(kept)


@pytest.mark.skipif(os.name != "posix", reason="Windows lets few users make links")
def test_a_link_is_not_followed(leave_folder, tmp_path):
    stale = leave_folder()
    stale.symlink_to(stale.rename(tmp_path / "mine"))
    with fmeaflow.temporary_folder():
        assert (tmp_path / "mine/report.html").exists()


@pytest.mark.long
def test_a_pdf_leaves_nothing_behind(tmp_path):
    command = [sys.executable, "-m", "fmeaflow", "report", SAMPLES / "monitored_pump.xlsx", "-o", tmp_path / "r.pdf"]
    subprocess.run(command, cwd=ROOT, env=os.environ | {"TMPDIR": str(tmp_path)}, capture_output=True, check=True)
    assert os.listdir(tmp_path) == ["r.pdf"]
