"""Sheets that are put together from stamps, against resvg's painting of the whole sheet."""

import base64
import io
import re
from dataclasses import replace

import numpy as np
import pytest
from fontTools.ttLib import TTFont
from PIL import Image, ImageFilter

import fmeaflow
from fmeaflow.api.results import whole_analysis
from fmeaflow.model.tree import Part
from fmeaflow.report.charts.svg import NAVY, NAVY_TINT, Canvas
from fmeaflow.report.raster import Size, as_png
from fmeaflow.report.trees.atlas import draw_atlas
from fmeaflow.report.trees.poster import draw_posters
from fmeaflow.report.trees.stamping import sheet_as_png
from fmeaflow.report.trees.symbols import _SHAPES, draw_symbol
from tests.support.workbooks import events, gates


@pytest.fixture
def analysis(workbook):
    """Its one gate has so many inputs that they wrap onto a trunk."""
    chances = {f"{part}{number}": 0.01 for part in Part for number in (1, 2)} | {"Ωλж": 0.1}
    path = workbook({"Events": events(**chances), "Tree": gates(TOP=f"OR {' '.join(chances)}")})
    return whole_analysis(fmeaflow.analyze(fmeaflow.load(path)))


def new_sheet(width, height):
    canvas = Canvas(width, height, "")
    canvas.open("g", data_node="A")
    canvas.close("g")
    return canvas


def assert_painted_alike(svg):
    """Where one image has ink, the other has it too, within a pixel."""
    width, height = map(int, re.search(r'viewBox="0 0 (\d+) (\d+)', svg).groups())
    # resvg rounds a drawing's size to whole pixels, which would stretch it.
    svg = re.sub(r'width=".*?" height=".*?"', f'width="{width}" height="{height}"', svg, count=1)
    size = Size(width * 0.96, height * 0.96)
    stamped, whole = (Image.open(io.BytesIO(paint(svg, size))).convert("L") for paint in (sheet_as_png, as_png))
    assert stamped.size == whole.size == (4 * width, 4 * height)
    for one, other in ((stamped, whole), (whole, stamped)):
        assert (np.asarray(other.filter(ImageFilter.MinFilter(3)), int) - np.asarray(one)).max() < 110
    assert 255 - np.mean(stamped) == pytest.approx(255 - np.mean(whole), rel=0.03)


def test_boxes_of_every_part_and_their_wires(analysis):
    top = analysis.top_events[0]
    nodes = dict(top.before.tree.nodes)
    nodes |= {f"{part}1": replace(nodes[f"{part}1"], part=part) for part in Part}
    top = replace(top, before=replace(top.before, tree=replace(top.before.tree, nodes=nodes)))
    (sheet,) = draw_atlas(replace(analysis, top_events=(top,)), False, width=400).trees[0].sheets
    assert_painted_alike(sheet.drawing.svg)


def test_every_symbol():
    canvas = new_sheet(50 * len(_SHAPES), 32)
    for number, symbol in enumerate(_SHAPES):
        draw_symbol(canvas, 21.3 + 50 * number, 4.1, symbol, NAVY, NAVY_TINT)
    assert_painted_alike(canvas.markup())


def test_text_is_kerned_and_anchored():
    canvas = new_sheet(200, 70)
    for row, (x, anchor) in enumerate([(3, "start"), (100, "middle"), (197, "end")]):
        canvas.text(x, 10 + 20 * row, "AVATAR Two  Yjy, ÅÖ <Tò> 1234567890 λж", 7.3, anchor=anchor)
        canvas.text(x, 20 + 20 * row, "To VAT 1.25e-7/h*", 7.3, anchor=anchor, bold=True)
    assert_painted_alike(canvas.markup())


@pytest.mark.parametrize("text", ["泵", "q\u0301", "שלום"])
def test_text_that_needs_shaping_or_another_font_is_left_to_resvg(text):
    canvas = new_sheet(40, 20)
    canvas.text(20, 10, text, 7.3)
    assert sheet_as_png(canvas.markup(), Size(40, 20)) is None


def test_many_drawings_carry_little_of_the_typeface_but_all_their_letters(analysis):
    poster, *_others = draw_posters([analysis.top_events[0].before] * 31)
    assert len(poster) < 200_000
    regular, semibold = (base64.b64decode(data) for data in re.findall(r"base64,([^)]+)", poster))
    for face in (regular, semibold):
        assert set(map(ord, "Ωλж TOP 0.19 å")) <= TTFont(io.BytesIO(face)).getBestCmap().keys()
