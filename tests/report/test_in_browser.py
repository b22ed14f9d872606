"""The HTML report as Chromium lays it out."""

import itertools
import random

import pytest

from tests.support import oracle
from tests.support.workbooks import SAMPLES, deep_chain, wide_or

MARKUP = '</style></title><script>alert(1)</script><img src="x" onerror="alert(2)"> & \\"'
MEASURE = """() => [...document.querySelectorAll("figure.sheet svg")].map(svg => {
    const edges = element => { const b = element.getBBox(); return [b.x, b.y, b.x + b.width, b.y + b.height]; };
    return {
        size: [0, 0, svg.viewBox.baseVal.width, svg.viewBox.baseVal.height],
        smallest: Math.min(...[...svg.querySelectorAll("text")].map(text => +text.getAttribute("font-size"))),
        boxes: [...svg.querySelectorAll("g[data-node]")].map(group => ({
            id: group.dataset.node,
            frame: edges(group.querySelector("rect")),
            texts: [...group.querySelectorAll("text")].map(edges),
            words: [...group.querySelectorAll("text")].map(text => text.textContent).join(""),
        })),
    };
})"""


def tangle(seed):
    rng = random.Random(seed)
    leaves = [f"E{n}" for n in range(25)]
    labels = ["", "Short", "W" * 60, "A label of a fairly usual length", "ポンプの故障" * 6, "many words " * 40]
    return {
        "Events": [{"ID": leaf, "Description": rng.choice(labels), "Probability": 0.1} for leaf in leaves],
        "Tree": [
            {"ID": name, "Description": rng.choice(labels), "Gate": kind, "K": k, "Inputs": ",".join(inputs)}
            for name, (kind, k, inputs) in oracle.random_gates(rng, leaves, 30).items()
        ],
    }


def inside(inner, outer):
    return outer[0] <= inner[0] and outer[1] <= inner[1] + 1 and inner[2] <= outer[2] and inner[3] <= outer[3] + 1


@pytest.mark.parametrize("sheets", [wide_or(), deep_chain(), tangle(1), tangle(2), tangle(3), None])
def test_trees_fit_their_pages_and_nothing_overlaps(show, workbook, sheets):
    drawings = show(workbook(sheets) if sheets else SAMPLES / "brake_by_wire.xlsx").evaluate(MEASURE)
    assert drawings
    for drawing in drawings:
        assert inside(drawing["size"], [0, 0, 490, 424])
        assert drawing["smallest"] >= 7
        for box in drawing["boxes"]:
            assert inside(box["frame"], drawing["size"])
            assert all(inside(text, box["frame"]) for text in box["texts"]), box["id"]
        for a, b in itertools.combinations((box["frame"] for box in drawing["boxes"]), 2):
            assert a[2] < b[0] or b[2] < a[0] or a[3] < b[1] or b[3] < a[1]
    if sheets:
        drawn = {box["id"]: box["words"].replace(" ", "") for drawing in drawings for box in drawing["boxes"]}
        assert drawn.keys() == {row["ID"] for row in sheets["Tree"]} | {
            name.strip() for row in sheets["Tree"] for name in row["Inputs"].split(",")
        }
        assert all(
            row.get("Description", "").replace(" ", "") in drawn[row["ID"]]
            for row in sheets["Events"]
            if row["ID"] in drawn
        )


def test_markup_in_cells_shows_as_text(show, workbook):
    key = '<b id="x">'
    sheets = {
        "Study": dict.fromkeys(("Title", "System", "Revision", "Author"), MARKUP),
        "FMEA": [
            {"ID": key, "Probability": 0.1, "S": 2, "O": 2, "D": 2}
            | dict.fromkeys(("Failure mode", "Effect", "Source"), MARKUP)
        ],
        "Monitors": [{"ID": "<i>", "Name": MARKUP, "Watches": key, "Coverage": 0.5, "False alarm probability": 0.5}],
    }
    page = show(workbook(sheets))
    assert page.inner_text("h1") == MARKUP
    page.locator("tr[data-events]").last.click()
    page.get_by_label("Find an event").fill(key)
    assert page.locator(".details dd").all_inner_texts().count(MARKUP) == 3
    assert MARKUP in page.inner_text(".dials legend")
    assert (page.locator("img, b, i").count(), page.locator("script").count()) == (0, 2)


def test_every_link_leads_somewhere(show):
    page = show(SAMPLES / "brake_by_wire.xlsx")
    targets = page.evaluate("[...document.querySelectorAll('a')].map(a => a.getAttribute('href').slice(1))")
    assert len(targets) > 20
    assert set(targets) <= set(page.evaluate("[...document.querySelectorAll('[id]')].map(element => element.id)"))


def test_a_long_link_in_an_action_leaves_the_other_columns_room(show, workbook):
    row = {"Failure mode": "The seal leaks", "S": 7, "O": 3, "D": 4, "Action": "Test it", "Action taken": "ABC123" * 40}
    page = show(workbook({"FMEA": [row]}))
    table = page.locator("table.actions")
    assert table.bounding_box()["width"] <= page.locator("#actions").bounding_box()["width"] + 1
