"""On a small tree, nearly all of a command's time goes to imports."""

import subprocess
import sys

import pytest

from tests.support.workbooks import ROOT

LIST_MODULES_AT_EXIT = """
import atexit, sys
atexit.register(lambda: print(*sys.modules))
from fmeaflow.__main__ import run
run()
"""
FOR_OTHER_WORK = {"concurrent.futures", "jinja2", "llvmlite", "openpyxl", "pandas", "rich", "scipy", "tomllib"}
FOR_OTHER_WORK |= {"fmeaflow.report.html", "fmeaflow.web", "fmeaflow.workbook.vocabulary"}
STATIC = """<opsa-mef><define-fault-tree name="T">
<define-gate name="Top"><and><basic-event name="A"/><basic-event name="B"/></and></define-gate>
<define-basic-event name="A"><float value="0.1"/></define-basic-event>
<define-basic-event name="B"><float value="0.2"/></define-basic-event>
</define-fault-tree></opsa-mef>"""
DYNAMIC = "toplevel Top;\nTop pand A B;\nA lambda=0.1;\nB lambda=0.2;\n"


@pytest.mark.parametrize(
    ("name", "tree", "needed", "not_needed"),
    [
        ("static.xml", STATIC, "fmeaflow.engine.static.solver", "numpy"),
        ("dynamic.dft", DYNAMIC, "fmeaflow.engine.dynamic.solver", "numpy.random"),
    ],
    ids=["static", "dynamic"],
)
def test_a_small_tree_is_solved_without_the_libraries_of_other_work(tmp_path, name, tree, needed, not_needed):
    (tmp_path / name).write_text(tree)
    command = [sys.executable, "-c", LIST_MODULES_AT_EXIT, "analyze", tmp_path / name, "--time", "1"]
    printed = subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout
    modules = set(printed.splitlines()[-1].split())
    assert needed in modules
    assert not modules & {*FOR_OTHER_WORK, not_needed}


def test_a_failed_import_during_the_analysis_is_a_clear_error(run, tmp_path, monkeypatch):
    (tmp_path / "dynamic.dft").write_text(DYNAMIC)
    monkeypatch.setitem(sys.modules, "fmeaflow.engine.dynamic.solver", None)
    result = run("analyze", tmp_path / "dynamic.dft", "--time", 1)
    assert result.exit_code == 2
    assert "cannot be loaded" in result.stderr
