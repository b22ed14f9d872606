"""Certification packages: written, tampered with and verified."""

import errno
import hashlib
import io
import json
import random
import zipfile
from pathlib import Path

import pypdf
import pytest

import fmeaflow
from fmeaflow.certification.package_format import packed
from tests.support import oracle
from tests.support.oracle import close
from tests.support.workbooks import SAMPLES, events, gates

FORMAT_1 = Path(__file__).with_name("format-1.zip")


def members_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def resealed(path, members, **facts):
    """As someone would who knows the format, and mends the hashes."""
    manifest = json.loads(members.pop("manifest.json")) | facts
    path.write_bytes(packed(members, {key: manifest[key] for key in manifest.keys() - {"files", "manifest_sha256"}}))
    return path


def recomputed(source, **options):
    from fmeaflow.certification.recompute import recomputations

    return list(recomputations(fmeaflow.analyze(fmeaflow.load(source), **options)._analysis))


def test_a_package_is_whole_repeatable_and_verified(run, tmp_path):
    source = SAMPLES / "car_track.xlsx"
    for name in ("a.zip", "b.zip"):
        assert run("package", source, "-o", tmp_path / name, "--max-order", 1).exit_code == 0
    assert (tmp_path / "a.zip").read_bytes() == (tmp_path / "b.zip").read_bytes()
    members = members_of(tmp_path / "a.zip")
    manifest = json.loads(members.pop("manifest.json"))
    assert manifest["files"] == {name: hashlib.sha256(data).hexdigest() for name, data in members.items()}
    assert members["input/car_track.xlsx"] == source.read_bytes()
    assert {
        "report.html",
        "report.docx",
        "results.xlsx",
        "trees/1-DERAIL-after.xml",
        "trees/1-DERAIL-diagnosis.svg",
    } < members.keys()
    record = json.loads(members["verification.json"])
    assert [check["second"] for check in record["recomputations"]] == close([5.08, 2.07, 2.27144], 1e-5)
    assert all(answer["agrees"] for answer in record["known_answers"])
    assert run("verify", tmp_path / "a.zip").exit_code == 0


@pytest.mark.parametrize("printer", ["WeasyPrint", pytest.param("browser", marks=pytest.mark.long)])
def test_the_pdf_is_archival_and_repeatable(run, workbook, tmp_path, monkeypatch, request, printer):
    if printer == "browser":
        request.getfixturevalue("chromium")
        monkeypatch.setattr("fmeaflow.report.pdf.printing._load_weasyprint", lambda: None)
    source = workbook({"Events": events(A=0.1, B=0.2), "Tree": gates(TOP="AND A B")})
    for name in ("a.zip", "b.zip"):
        assert run("package", source, "-o", tmp_path / name).exit_code == 0
    assert (tmp_path / "a.zip").read_bytes() == (tmp_path / "b.zip").read_bytes()
    pdf = pypdf.PdfReader(io.BytesIO(members_of(tmp_path / "a.zip")["report.pdf"]))
    assert (pdf.xmp_metadata.pdfaid_part, pdf.xmp_metadata.pdfaid_conformance) == ("2", "B")
    assert pdf.root_object["/OutputIntents"][0]["/DestOutputProfile"].get_data()[36:40] == b"acsp"
    assert len(pdf.trailer["/ID"]) == 2
    assert "Verification" in "".join(page.extract_text() for page in pdf.pages)


def test_a_package_of_format_1_still_verifies(run):
    assert run("verify", FORMAT_1).exit_code == 0


def test_one_changed_byte_of_any_member_fails(run, tmp_path):
    members, rng = members_of(FORMAT_1), random.Random(1)
    for name in [*members, *["manifest.json"] * 20]:
        data = bytearray(members[name])
        data[rng.randrange(len(data))] ^= 1
        result = run("verify", zipped(tmp_path / "changed.zip", members | {name: bytes(data)}))
        assert (result.exit_code, name in result.stdout) == (1, True)


def test_missing_and_added_files_are_named_and_nothing_is_extracted(run, tmp_path, monkeypatch):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temporary"))
    members = members_of(FORMAT_1) | {"input/../../escaped.txt": b"text"}
    del members["report.pdf"]
    errors = {
        (finding.code, finding.where)
        for finding in fmeaflow.verify(zipped(tmp_path / "p.zip", members))
        if finding.level == "error"
    }
    assert errors == {("missing-file", "report.pdf"), ("added-file", "input/../../escaped.txt")}
    assert run("verify", resealed(tmp_path / "p.zip", members)).exit_code == 1
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["p.zip"]


@pytest.mark.parametrize("version", [fmeaflow.__version__, "0.0.1"])
def test_a_changed_number_fails_even_with_mended_hashes(run, tmp_path, version):
    members = members_of(FORMAT_1)
    results = json.loads(members["results.json"])
    results["top_events"][0]["after"]["value"] *= 0.9999
    path = resealed(
        tmp_path / "p.zip", members | {"results.json": json.dumps(results).encode()}, tool={"version": version}
    )
    result = run("verify", path)
    assert (result.exit_code, "top_events[TOP].after.value" in result.stderr) == (1, True)


def test_what_cannot_be_opened(run, tmp_path, monkeypatch):
    (tmp_path / "cut.zip").write_bytes(FORMAT_1.read_bytes()[:5000])
    assert [run("verify", tmp_path / name).exit_code for name in ("cut.zip", "none.zip", ".")] == [2, 2, 2]
    assert "later fmeaflow" in run("verify", resealed(tmp_path / "p.zip", members_of(FORMAT_1), format=2)).stderr
    monkeypatch.setattr("fmeaflow.certification.package_format.MAX_KEPT_BYTES", 1000)
    assert "above the limit" in run("verify", FORMAT_1).stderr


def test_a_disagreement_writes_nothing(run, workbook, tmp_path, monkeypatch):
    from fmeaflow.engine.static.solver import StaticSolver

    exact_with = StaticSolver.exact_with
    monkeypatch.setattr(StaticSolver, "exact_with", lambda *given: 1.00001 * exact_with(*given))
    monkeypatch.setattr("fmeaflow.api.package.known_answers", lambda _: ())
    result = run("package", workbook({"Events": events(A=0.1), "Tree": gates(T="OR A")}), "-o", tmp_path / "p.zip")
    assert (result.exit_code, "by enumeration" in result.stderr, (tmp_path / "p.zip").exists()) == (1, True, False)


@pytest.mark.parametrize(
    ("problem", "status"), [(OSError(errno.ENOSPC, "No space left on device"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_full_disk_or_an_interrupt_leaves_the_earlier_package(run, workbook, tmp_path, monkeypatch, problem, status):
    def fail(_):
        raise problem

    source = workbook({"Events": events(A=0.1), "Tree": gates(T="OR A")})
    (tmp_path / "p.zip").write_bytes(b"earlier")
    monkeypatch.setattr("os.fsync", fail)
    assert run("package", source, "-o", tmp_path / "p.zip").exit_code == status
    assert ((tmp_path / "p.zip").read_bytes(), len(list(tmp_path.iterdir()))) == (b"earlier", 2)


@pytest.mark.parametrize("seed", range(25))
def test_the_second_method_against_listing_every_state(workbook, seed):
    rng = random.Random(seed)
    formulas, chances = oracle.random_gates(rng, list("ABCDEF"), 6), {key: rng.random() for key in "ABCDEF"}
    tree = [
        {"ID": key, "Gate": kind, "Inputs": ",".join(inputs), "K": k if kind == "VOTE" else None}
        for key, (kind, k, inputs) in formulas.items()
    ]
    [check] = recomputed(workbook({"Events": events(**chances), "Tree": tree}))
    expected = oracle.chance(
        [state for state in oracle.states("ABCDEF") if oracle.occurs(formulas, "G5", state)], chances
    )
    assert (check.second_method, check.second, check.agrees) == (
        "enumeration",
        pytest.approx(expected, abs=1e-14),
        True,
    )


@pytest.mark.parametrize(("chance", "last", "method"), [(1e-4, "OR", "cut-set bounds"), (0.05, "NOT", "simulation")])
def test_larger_trees_get_a_method_that_fits(workbook, chance, last, method):
    ring = {f"G{n}": f"AND E{n} E{(n + 1) % 40}" for n in range(40)}
    tree = gates(T="AND RING LAST", RING="OR " + " ".join(ring), LAST=f"{last} Z", **ring)
    [check] = recomputed(workbook({"Events": events(Z=0.5, **{f"E{n}": chance for n in range(40)}), "Tree": tree}))
    assert (check.second_method, check.agrees) == (method, True)
    assert check.high < 1.1 * check.low


@pytest.mark.parametrize("name", ["brake_by_wire", "monitored_pump", "torque_sensor"])
def test_the_samples_are_confirmed(name):
    assert {check.agrees for check in recomputed(SAMPLES / f"{name}.xlsx")} == {True}


def test_a_workbook_is_no_package(run):
    assert run("verify", SAMPLES / "car_track.xlsx").exit_code == 2


@pytest.mark.parametrize(
    ("suffix", "writer"),
    [("xlsx", "openpyxl.writer.excel.ExcelWriter.save"), ("pdf", "fmeaflow.report.pdf.printing._load_weasyprint")],
)
def test_a_full_temporary_folder_is_explained(run, workbook, tmp_path, monkeypatch, suffix, writer):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    source = workbook({"Events": events(A=0.1), "Tree": gates(T="OR A")})
    monkeypatch.setattr(writer, fail)
    result = run("report", source, "-o", tmp_path / f"out.{suffix}")
    assert (result.exit_code, "No space left" in result.stderr) == (2, True)


def test_the_record_says_which_check_each_result_got(run, workbook, tmp_path):
    rows = [{"ID": key, "Failure rate": 1e-6, "Test interval": 1000} for key in "AB"]
    sheets = {"Study": {"Mission time": 1000}, "Events": rows, "Tree": gates(T="AND A B")}
    sheets["Targets"] = [{"Event": "T", "Target": "SIL 2 low demand"}]
    assert run("package", workbook(sheets), "-o", tmp_path / "p.zip").exit_code == 0
    members = members_of(tmp_path / "p.zip")
    checks = {check["figure"]: check for check in json.loads(members["verification.json"])["checks"]}
    assert {checks[figure]["check"] for figure in ("value", "mean", "PFD")} == {"modelling and solving"}
    assert checks["PFD"]["simulated"] == pytest.approx(1e-6 / 3, rel=0.03)
    assert b"modelling and solving" in members["report.html"]


def test_what_the_simulator_declines_is_checked_for_its_solving_only():
    from fmeaflow.certification.recompute import recomputations
    from fmeaflow.certification.replays import replays

    analysis = fmeaflow.analyze(fmeaflow.load(SAMPLES / "monitored_pump.xlsx"))._analysis
    first = replays(analysis, list(recomputations(analysis)))[0]
    assert (first.check, "does not model" in first.reason) == ("solving only", True)


def test_a_tree_that_is_not_the_study_writes_nothing(workbook, tmp_path):
    from dataclasses import replace

    def analysed(kind):
        return fmeaflow.analyze(
            fmeaflow.load(workbook({"Events": events(A=0.1, B=0.1), "Tree": gates(T=f"{kind} A B")}))
        )

    wrong, results = analysed("AND"), analysed("OR")
    object.__setattr__(results, "_analysis", replace(results._analysis, top_events=wrong._analysis.top_events))
    with pytest.raises(fmeaflow.OutputError, match="played in time"):
        fmeaflow.write_package(results, tmp_path / "p.zip")
    assert not (tmp_path / "p.zip").exists()


def test_the_record_is_translated_by_lookup(workbook, tmp_path):
    results = fmeaflow.analyze(fmeaflow.load(workbook({"Events": events(A=0.1, B=0.1), "Tree": gates(T="OR A B")})))
    fmeaflow.write_package(results, tmp_path / "p.zip", language="sv")
    members = members_of(tmp_path / "p.zip")
    report = members["report.html"].decode()
    record = members["verification.json"].decode()
    for english, swedish in {
        "modelling and solving": "modellering och beräkning",
        "enumeration": "uppräkning",
        "closed form": "sluten form",
    }.items():
        assert (english in record, english in report, swedish in report) == (True, False, True)


def test_a_manifest_cannot_ask_for_partial_results(tmp_path):
    members = members_of(FORMAT_1)
    options = json.loads(members["manifest.json"])["options"]
    options["analysis"]["compute"] = ["value"]
    findings = fmeaflow.verify(resealed(tmp_path / "p.zip", members, options=options))
    assert [finding.code for finding in findings if finding.level == "error"] == ["not-recomputed"]
