"""The manual's examples, run as they are written."""

import math
import re

import fmeaflow
from tests.support.oracle import close
from tests.support.workbooks import ROOT


def test_the_tutorial(workbook):
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    sheets = {
        name: [
            [cell.strip() or None for cell in line.split("|")[1:-1]] for line in table.splitlines() if "---" not in line
        ]
        for name, table in re.findall(r"On \*\*([\w ]+)\*\*.*\n\n((?:\|.*\n)+)", text)
    }
    results = fmeaflow.analyze(fmeaflow.load(workbook(sheets)))
    seal, motor, meter, alarm, code = (1 - math.exp(-rate * 5000) for rate in (2e-6, 2e-5, 3e-6, 1e-5, 1e-7))
    survives = (1 - seal * (1 - 0.9 * (1 - meter))) * (1 - motor**2) * (1 - 0.02 * alarm) * (1 - code)
    assert results.top_events.loc[0, "after"] == close(1 - survives)
    assert " ".join(results.verdict.split()) in text


def test_links_between_pages():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [
        (page, link)
        for page in pages
        for link in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []
