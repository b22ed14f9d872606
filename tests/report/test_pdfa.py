"""veraPDF judges the archival PDF. VERAPDF_CLASSPATH names its jar files; .ci/run shows where they come from."""

import base64
import io
import os
import shutil
import subprocess

import pypdf
import pytest
from PIL import Image

import fmeaflow
from fmeaflow.api.results import whole_analysis
from fmeaflow.model.finding import Findings
from fmeaflow.report.html.document import HtmlReport
from fmeaflow.report.html.logo import as_rgb
from fmeaflow.report.html.look import read_look
from fmeaflow.report.pdf.printing import render_pdf
from tests.support.workbooks import ROOT


@pytest.fixture
def verapdf():
    classpath = os.environ.get("VERAPDF_CLASSPATH")
    if not classpath or not shutil.which("java"):
        pytest.skip("veraPDF is not installed")

    def verdicts(*paths):
        command = ["java", "-XX:TieredStopAtLevel=1", "-cp", classpath, ROOT / "tests/support/CheckPdfA.java", *paths]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()

    return verdicts


def bitmap(mode, colour, kind):
    output = io.BytesIO()
    Image.new(mode, (60, 20), colour).save(output, kind)
    return output.getvalue()


def uri(kind, data):
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"


def test_both_printers_give_pdfa_with_any_image_and_any_character(verapdf, chromium, workbook, tmp_path, monkeypatch):
    cmyk = bitmap("CMYK", (0, 255, 255, 0), "JPEG")
    drawing = (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 60 20">'
        f'<image width="60" height="20" href="{uri("jpeg", cmyk)}"/></svg>'
    )
    images = [uri("png", bitmap("RGBA", (0, 90, 200, 128), "PNG")), uri("svg+xml", drawing.encode())]
    (tmp_path / "logo.jpg").write_bytes(cmyk)
    (tmp_path / "look").mkdir()
    tags = "".join(f'<img width="60" src="{image}">' for image in images)
    override = '{% extends "bundled/report.html" %}{% block after_sections %}' + tags + "{% endblock %}"
    (tmp_path / "look/report.html").write_text(override)
    # A bullet from Word, a private character, a control character, Chinese, an emoji, and Tangut, which no font has.
    text = "\uf0b7 Leak \ue123 \x81 密封 😀 \U00017000"
    path = workbook({"Study": {"Title": text}, "FMEA": [{"Failure mode": text, "S": 2, "O": 3, "D": 4}]})
    look = read_look(logo=tmp_path / "logo.jpg", templates=tmp_path / "look")
    report = HtmlReport(whole_analysis(fmeaflow.analyze(fmeaflow.load(path))), look)
    findings = Findings()
    (tmp_path / "weasyprint.pdf").write_bytes(render_pdf(report, findings, archival=True))
    monkeypatch.setenv("FMEAFLOW_BROWSER", chromium)
    monkeypatch.setattr("fmeaflow.report.pdf.printing._load_weasyprint", lambda: None)
    (tmp_path / "browser.pdf").write_bytes(render_pdf(report, findings, archival=True))
    Image.new("RGB", (9, 9)).save(tmp_path / "plain.pdf")

    *printed, plain = verdicts = verapdf(*(tmp_path / f"{name}.pdf" for name in ("weasyprint", "browser", "plain")))
    assert printed == ["pass", "pass"], verdicts
    assert plain.startswith("fail")
    for name in ("weasyprint", "browser"):
        assert "• Leak ☐" in " ".join(pypdf.PdfReader(tmp_path / f"{name}.pdf").pages[0].extract_text().split())
    assert {finding.code for finding in findings} == {"missing-font"}


@pytest.mark.long
def test_a_long_table_is_pdfa_and_the_same_every_time(verapdf, workbook, tmp_path):
    rows = [{"Failure mode": f"Läckage 密封 {row}", "S": 9, "O": 6, "D": 4, "Action": "Test"} for row in range(110)]
    report = HtmlReport(whole_analysis(fmeaflow.analyze(fmeaflow.load(workbook({"FMEA": rows})))))
    (tmp_path / "long.pdf").write_bytes(render_pdf(report, Findings(), archival=True))
    assert verapdf(tmp_path / "long.pdf") == ["pass"]
    assert render_pdf(report, Findings(), archival=True) == (tmp_path / "long.pdf").read_bytes()


@pytest.mark.parametrize(
    ("mode", "colour", "kind", "expected"),
    [
        ("CMYK", (0, 255, 255, 0), "JPEG", (255, 0, 0)),
        ("RGBA", (0, 90, 200, 128), "PNG", (0, 90, 200, 128)),
        ("I;16", 0x8000, "PNG", (128, 128, 128)),
    ],
)
def test_a_bitmap_keeps_its_colour_as_rgb(mode, colour, kind, expected):
    with Image.open(io.BytesIO(as_rgb(bitmap(mode, colour, kind)))) as image:
        assert image.getpixel((5, 5)) == pytest.approx(expected, abs=2)
