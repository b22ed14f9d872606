import hashlib
import json

import pytest
from click.testing import CliRunner
from pypdf import PdfReader

from fmeaflow.cli.diff import diff
from tests.support.workbooks import events, gates, write_workbook

MARKUP = "</style><script>alert(1)</script>"


def study(probability):
    rows = [{"ID": "A", "Description": MARKUP, "Probability": probability}, *events(B=0.5)]
    return {"Study": {"Title": MARKUP}, "Events": rows, "Tree": gates(TOP="AND A B")}


def invoke(*arguments):
    return CliRunner().invoke(diff, list(map(str, arguments)), catch_exceptions=False)


def test_every_format_is_repeatable_and_keeps_text_as_text(files, tmp_path):
    old, new = files(study(0.1), study(0.2))
    outputs = [tmp_path / f"diff.{suffix}" for suffix in ("html", "pdf", "json")]
    written = []
    for _ in range(2):
        result = invoke(old, new, *(part for path in outputs for part in ("-o", path)))
        written.append([path.read_bytes() for path in outputs])
    assert result.exit_code == 0
    assert "rises from 0.0500 to 0.100, 100 % higher, all of it from A: Probability 0.1 → 0.2." in result.stdout
    assert written[0] == written[1]
    assert b"<script" not in written[0][0]
    assert json.loads(written[0][2]) == json.loads(invoke(old, new, "--json").stdout)
    pages = [page.extract_text() for page in PdfReader(outputs[1]).pages]
    assert f"Page 1 of {len(pages)}" in pages[0]
    assert all(hashlib.sha256(path.read_bytes()).hexdigest() in "".join(pages) for path in (old, new))


@pytest.mark.parametrize(("values", "named"), [(("often", 0.1), "old.xlsx (old)"), ((0.1, "often"), "new.xlsx (new)")])
def test_an_unusable_file_is_named(files, values, named):
    result = invoke(*files(*map(study, values)), "--json")
    assert (result.exit_code, json.loads(result.stdout)["unusable"]) == (2, named)
    assert f"{named}, Events!C2" in result.stderr


def test_refusals_write_nothing(files, tmp_path):
    old, new = files(study(0.1), study(0.2))
    disguised = new.rename(tmp_path / "new.json")
    for options in (("-o", disguised), ("-o", tmp_path / "diff.txt"), ("--top", "NONE")):
        assert invoke(old, disguised, "-o", tmp_path / "diff.html", *options).exit_code == 2
    assert sorted(tmp_path.iterdir()) == [disguised, old]


def test_a_target_that_is_lost_is_told_though_no_top_event_moves(run, tmp_path):
    for name, safe in (("old", 900), ("new", 100)):
        rows = [["ID", "Failure mode", "Failure rate [FIT]", "Failure class", "Latent coverage"]]
        rows += [["A", "Drifts", 50, "dangerous", 1], ["B", "Dies", safe, "safe"]]
        sheets = {"Study": {"Mission time": 1e4}, "FMEA": rows, "Targets": [{"Event": "TOP", "Target": "ASIL B"}]}
        write_workbook(tmp_path / f"{name}.xlsx", sheets)
    text = run("diff", tmp_path / "old.xlsx", tmp_path / "new.xlsx").stdout
    assert "ASIL B SPFM of TOP goes from met to missed" in text
    assert "SPFM 94.73 % → 66.66 %" in text
