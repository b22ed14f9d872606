"""The compiled kernels: their cache, and the slower ways when they fail."""

import importlib.util
import json
import sys
from array import array
from functools import cache

import pytest

from fmeaflow.cache import store, stored
from fmeaflow.engine.native import code_cache, linker, loader
from tests.support.oracle import close
from tests.support.tangles import crossed_pairs


@pytest.fixture(autouse=True)
def cache_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("FMEAFLOW_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(loader, "_library", cache(loader._library.__wrapped__))
    return tmp_path / "cache"


@pytest.fixture
def module(monkeypatch, tmp_path):
    """A module with one kernel, which compiles much faster than the engine's."""
    path = tmp_path / "tiny.py"
    path.write_text(
        "from fmeaflow.engine.native.buffers import Ints\n"
        "def scaled(numbers: Ints, factor: int) -> int:\n"
        "    return numbers[1] * factor\n"
    )
    spec = importlib.util.spec_from_file_location("tiny", path)
    module = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, "tiny", module)
    spec.loader.exec_module(module)
    return module


def result_of(module):
    return loader.compiled(module.scaled)(array("i", [0, 6]), 7)


def test_another_numba_or_compiling_step_gets_other_code(module, monkeypatch, tmp_path):
    names = {code_cache.file_name_for(module), code_cache.file_name_for(module)}
    assert len(names) == 1
    (tmp_path / "numba").mkdir()
    spec = importlib.util.spec_from_file_location("numba", tmp_path / "numba" / "__init__.py")
    monkeypatch.setattr(code_cache, "find_spec", lambda _name: spec)
    monkeypatch.setattr(code_cache, "_COMPILING_STEPS", [tmp_path / "compiler.py"])
    for numba, compiler in (("0.1", "first"), ("0.2", "first"), ("0.2", "second")):
        (tmp_path / "numba" / "_version.py").write_text(numba)
        (tmp_path / "compiler.py").write_text(compiler)
        names.add(code_cache.file_name_for(module))
    assert len(names) == 4


def test_stored_code_without_the_kernel_is_compiled_again(module):
    name = code_cache.file_name_for(module)
    empty = linker._machine().emit_object(linker.binding.parse_assembly(""))
    store(name, empty)
    assert result_of(module) == 42
    assert stored(name) != empty


def test_code_that_does_not_load_is_not_kept(module, monkeypatch, cache_folder):
    monkeypatch.setattr(linker, "object_code", lambda _callbacks: b"no object code")
    with pytest.warns(RuntimeWarning, match="could not be kept"):
        assert result_of(module) == 42
    assert not cache_folder.exists()


def test_a_cache_that_cannot_be_written_does_no_harm(module, cache_folder):
    cache_folder.write_text("a file in the folder's place")
    assert result_of(module) == 42


@pytest.mark.filterwarnings("default:The solver could not be compiled")
def test_without_numba_a_large_tree_is_still_solved(run, workbook, monkeypatch):
    monkeypatch.delattr("fmeaflow.engine.native.compiler", raising=False)
    monkeypatch.setitem(sys.modules, "fmeaflow.engine.native.compiler", None)
    sheets, expected = crossed_pairs()
    result = run("analyze", workbook(sheets), "--json", "--compute", "value,cut-sets")
    before = json.loads(result.stdout)["top_events"][0]["before"]
    assert before["value"] == close(expected)
    assert result.stderr.count("note: The solver could not be compiled") == 1
