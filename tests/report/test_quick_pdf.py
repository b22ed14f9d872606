"""The rows and drawings that we paint must come out as WeasyPrint's own, which is the reference here."""

import io
import random
import re
import shutil
import subprocess
from html import escape, unescape

import numpy
import pypdf
import pytest
from PIL import Image

import fmeaflow
from fmeaflow.api.results import whole_analysis
from fmeaflow.report.charts.svg import HARM, HARM_TINT, NAVY, Canvas
from fmeaflow.report.fonts import font_faces
from fmeaflow.report.html.document import HtmlReport
from fmeaflow.report.pdf import printing
from fmeaflow.report.pdf.long_words import parsed_for_print
from fmeaflow.report.trees.symbols import draw_symbol
from tests.support.workbooks import ROOT

weasyprint = printing._load_weasyprint()
pytestmark = pytest.mark.skipif(not weasyprint, reason="Pango is not installed")
needs_poppler = pytest.mark.skipif(not shutil.which("pdftoppm"), reason="Poppler is not installed")

WORDS = ["seal", "Valve", "offline", "läckage", "Утечка", "λ", "1.5e-3", "in/out", "wear-out", "(loose),", "5\u00a0%"]
WORDS += ["<b>", "&amp;", "</td>", '"x"', "a\n\t b", "→", "e\u0301", "(", "\\"]
RARE_WORDS = ["Överspänningsskydd" * 4, "密封泄漏，阀门卡住。", "דליפה", "soft\u00adhyphen"]
WIDTHS = (20, 32, 10, 8, 30)


@pytest.fixture(autouse=True)
def short_tables_count_as_long(monkeypatch):
    monkeypatch.setattr("fmeaflow.report.pdf.quick.tables._MIN_ROWS", 5)


def page_of(body, css=""):
    base = (ROOT / "templates/styles/base.css").read_text(encoding="utf-8")
    paper = "@page { size: 400pt 300pt; margin: 20pt; } tr { break-inside: avoid; }"
    style = f"<style>{base}{paper}{font_faces()}{css}</style>"
    return f'<html lang="en">{style}<p id="top">Before</p>{body}<p>After</p></html>'


def table_of(rows, is_fixed=True):
    heads = "".join(f'<th style="width:{width}%">Head</th>' if is_fixed else "<th>Head</th>" for width in WIDTHS)
    name = "worksheet" if is_fixed else "actions"
    return f'<table class="{name}"><thead><tr>{heads}</tr></thead><tbody>{"".join(rows)}</tbody></table>'


def row_of(number, label="Seal leaks", text="The pump runs dry and then stops", last="Done"):
    return (
        f'<tr><td><span class="tag named">#{number}#</span> {label}</td><td>{text}</td>'
        f'<td class="number">{number * 7}</td><td class="priority H">H</td><td class="set-off muted">{last}</td></tr>'
    )


def random_rows(seed, count):
    rng = random.Random(seed)

    def text(most):
        words = rng.choices(WORDS + RARE_WORDS, [8] * len(WORDS) + [1] * len(RARE_WORDS), k=rng.randint(0, most))
        return escape(" ".join(words))

    badge = '<span class="status warn">Not shown</span>'
    rows = [row_of(number, text(2), text(9), rng.choice([badge, text(4)])) for number in range(count)]
    rows[4] = '<tr class="group"><td colspan="5">#4# Merged cells</td></tr>'
    rows[9] = row_of(9, text='A <a href="#top">link</a><br>and a break')
    return rows


def quick_way(page):
    """The PDF, and how many of its rows we have set."""
    from fmeaflow.report.pdf.quick.document import lay_out_quickly

    document = lay_out_quickly(page, weasyprint.urls.URLFetcher(allowed_protocols={"data"}))
    set_rows = sum(box.element_tag == "embed" for sheet in document.pages for box in sheet._page_box.descendants())
    return document.write_pdf(), set_rows


def plain_way(page):
    return parsed_for_print(page, None).write_pdf()


def both_ways(page):
    return plain_way(page), *quick_way(page)


def text_of(pdf):
    return " ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf)).pages)


def letters_of(pdf):
    return "".join(text_of(pdf).replace("Head", "").split())


def poppler(pdf, *command):
    return subprocess.run(command, input=pdf, capture_output=True, check=True).stdout


def right_edges(pdf):
    boxes = poppler(pdf, "pdftotext", "-bbox", "-", "-").decode()
    return {word: float(right) for right, word in re.findall(r'xMax="(.*?)".*>(.*)</word>', boxes)}


def differing_pixels(*pdfs):
    """Count the spots of the first page that differ. Each is 3 points wide, so that a letter may move a hair."""
    first, second = (
        numpy.asarray(Image.open(io.BytesIO(poppler(pdf, "pdftoppm", "-r", "144", "-l", "1", "-"))).reduce(6), int)
        for pdf in pdfs
    )
    return int((abs(first - second).max(axis=2) > 35).sum())


@pytest.mark.parametrize(
    ("seed", "is_fixed"),
    [(0, True), *(pytest.param(seed, seed % 2 == 0, marks=pytest.mark.long) for seed in range(1, 6))],
)
def test_random_rows_read_the_same_both_ways(seed, is_fixed):
    plain, quick, set_rows = both_ways(page_of(table_of(random_rows(seed, 36), is_fixed)))
    assert set_rows > 12
    assert letters_of(quick) == letters_of(plain)
    assert re.findall(r"#(\d+)#", letters_of(quick)) == [str(number) for number in range(36)]


def test_the_long_tables_of_the_report_take_the_quick_way(workbook):
    row = {"Failure mode": "Leak", "S": 7, "O": 3, "D": 4, "Probability": 0.01, "Action": "Test it"}
    study = fmeaflow.load(workbook({"FMEA": [{"ID": f"F{number}", **row} for number in range(20)]}))
    page = HtmlReport(whole_analysis(fmeaflow.analyze(study))).render(for_print=True)
    styles, tables = page.partition("<body>")[0], re.findall(r"<table.*?</table>", page, re.DOTALL)
    long_tables = [table for table in tables if table.count("<tr") == 21]
    assert len(long_tables) == 3
    # The first and the last row of each stay, and a few with the widest text in the table of actions.
    assert 3 * 18 - 3 <= quick_way(styles + "".join(long_tables))[1] <= 3 * 18


@needs_poppler
def test_no_text_leaves_its_cell_and_each_page_has_the_heads():
    rows = [row_of(number, "W" * number * 3, "Överspänningsskydd, " * number, "1/2-" * number) for number in range(16)]
    quick, set_rows = quick_way(page_of(table_of(rows)))
    assert set_rows == 14
    edges = [20 + 3.6 * sum(WIDTHS[:index]) for index in range(1, 6)]
    words = re.findall(
        r'xMin="(.*?)".*?xMax="(.*?)" yMax="(.*?)">(.*?)<', poppler(quick, "pdftotext", "-bbox", "-", "-").decode()
    )
    assert [unescape(word[3]) for word in words].count("Överspänningsskydd,") == sum(range(16))
    pages = pypdf.PdfReader(io.BytesIO(quick)).pages
    assert len(pages) > 2
    assert all("Head" in page.extract_text() for page in pages if "#" in page.extract_text())
    for left, right, bottom, _ in words:
        assert 20 <= float(left) < float(right) <= min(edge for edge in edges if edge > float(left))
        assert float(bottom) <= 281


@needs_poppler
@pytest.mark.parametrize(
    ("css", "is_quick"),
    [
        (
            ":root { --accent: red; } .worksheet td { font: 9pt/1.6 serif; padding: 4pt; border-bottom: 2pt solid }"
            ".muted, .tag, .worksheet td { color: navy; } td:nth-child(2) { background: gold; text-align: center; }",
            True,
        ),
        ("tr:nth-child(even) td { background: gold; }", False),
        *(
            pytest.param(css, is_quick, marks=pytest.mark.long)
            for css, is_quick in [
                ("tbody tr { background: gold; } td:first-child { background: silver; }", True),
                (".tag { font-size: 14pt; } .status { border-radius: 5pt; padding: 1pt 9pt; margin: 0 6pt; }", True),
                ("td { border: 1pt solid red; }", False),
                ("td.number::after { content: ' kg'; }", False),
                ("td:first-child::before { content: ''; display: block; height: 9pt; }", False),
                ("table { text-transform: uppercase; }", False),
                ("tr { text-decoration: underline; }", False),
                ("td { vertical-align: bottom; }", False),
                ("td { height: 40pt; }", False),
                ("table { border-collapse: separate; }", False),
                ("table { direction: rtl; }", False),
                (".number { display: none; }", False),
                (".tag { opacity: .3; }", False),
                ("td:empty { background: red; }", False),
            ]
        ),
    ],
)
def test_a_style_sheet_holds_for_long_tables(css, is_quick):
    rows = [row_of(number, last='<span class="status bad">Open</span>') for number in range(7)]
    plain, quick, set_rows = both_ways(page_of(table_of(rows), css))
    assert set_rows == (5 if is_quick else 0)
    assert differing_pixels(plain, quick) == 0


@pytest.mark.long
@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (row_of(3, text="taller than a page " * 150), 5),
        (row_of(3).replace("<td>", '<td rowspan="2">', 1), 0),
        (f"<!-- {row_of(3)} -->", 0),
        (row_of(3, text="<table><tr><td>inner</td></tr></table>"), 0),
    ],
    ids=["tall", "rowspan", "comment", "nested"],
)
def test_what_we_cannot_set_is_left_to_weasyprint(row, expected):
    plain, quick, set_rows = both_ways(page_of(table_of([row if n == 3 else row_of(n) for n in range(8)])))
    assert set_rows == expected
    assert letters_of(quick) == letters_of(plain)


@needs_poppler
@pytest.mark.parametrize("count", [1, pytest.param(7, marks=pytest.mark.long)])
def test_a_very_long_word_keeps_a_table_on_its_page(count):
    word = "Donaudampfschiff" * 5
    row = row_of(1, label=f"{word} leaks", last=word).replace("set-off muted", "brief")
    pdf, _ = quick_way(page_of(table_of([row] * count, is_fixed=False)))
    assert letters_of(pdf).count(word) == 2 * count
    assert max(right_edges(pdf).values()) <= 380


@needs_poppler
def test_a_wordy_cell_leaves_the_other_columns_room():
    row = row_of(1, label="Seal", text="the pump runs dry " * 60, last="Is OK, as it was checked by the supplier")
    pdf, _ = quick_way(page_of(table_of([row.replace("#1#", "SENSORS")], is_fixed=False)))
    edges = right_edges(pdf)
    assert "SENSORS" in edges
    assert edges["Is"] < edges["OK,"] < edges["as"] < edges["it"] < edges["was"]


@pytest.mark.long
def test_a_row_that_is_too_tall_for_us_has_its_say_in_the_widths():
    # Row 3 has neither the widest text nor the widest word, but its path asks for a wider column.
    texts = {1: "abc " * 200, 2: "Leakage", 3: "a/" * 12 + " ab" * 220}
    rows = [row_of(number, text=texts.get(number, "Dry")) for number in range(14)]
    css = "@page { size: 400pt 900pt; } td { line-height: 4; }"
    plain, quick, set_rows = both_ways(page_of(table_of(rows, is_fixed=False), css))
    assert set_rows > 5
    assert letters_of(quick) == letters_of(plain)


@needs_poppler
def test_the_heads_of_narrow_columns_do_not_run_into_each_other():
    heads = '<th class="" style="width:6%">Förebyggande</th><th class="">Upptäckt</th>'
    edges = right_edges(quick_way(page_of(f'<table class="worksheet fmea-rows"><tr>{heads}</tr></table>'))[0])
    assert next(edge for word, edge in edges.items() if word.startswith("För")) <= 20 + 0.06 * 360


@needs_poppler
def test_a_drawing_looks_the_same_both_ways():
    canvas = Canvas(200, 100, "A <drawing>")
    canvas.rect(5, 5, 90, 30, HARM_TINT, stroke=HARM, stroke_width=2, stroke_dasharray="6 4")
    canvas.path("M0,20h60v30h-60z", "none", NAVY, fill_opacity=0.5)
    canvas.path("M100,30L190,5", HARM, stroke_width=2, stroke_dasharray="none")
    canvas.line(100, 5, 190, 30, NAVY, stroke_width=4, stroke_linecap="square")
    for index, symbol in enumerate(("NAND", "XOR", "basic", "condition")):
        draw_symbol(canvas, 80 + 30 * index, 40, symbol, NAVY)
    for x, anchor in ((5, "start"), (100, "middle"), (195, "end")):
        canvas.text(x, 90, "1 < 2 & 3", 12, HARM, anchor, bold=anchor == "end")
    plain, quick, _ = both_ways(page_of(canvas.markup(), "svg { width: 340pt; height: 150pt; }"))
    assert len(quick) < len(plain)
    assert differing_pixels(plain, quick) == 0
    assert text_of(quick).count("1 < 2 & 3") == 3


@needs_poppler
def test_a_drawing_shows_hebrew_from_right_to_left():
    canvas = Canvas(200, 30, "A drawing")
    canvas.text(100, 20, "אב גד", 12)
    boxes = poppler(quick_way(page_of(canvas.markup()))[0], "pdftotext", "-bbox", "-", "-").decode()
    words = sorted((float(left), word) for left, word in re.findall(r'xMin="(.*?)".*>([א-ת]+)<', boxes))
    assert [set(word) for _, word in words] == [set("גד"), set("אב")]


def test_the_plain_way_prints_if_weasyprint_has_changed(monkeypatch):
    monkeypatch.setattr("fmeaflow.report.pdf.quick.lettering.draw_first_line", lambda: None)
    page = page_of(table_of([row_of(number) for number in range(5)]))
    assert printing._print_with_weasyprint(weasyprint, page) == plain_way(page)


@pytest.mark.long
@pytest.mark.parametrize("css", ["@page :first { margin-left: 60pt; }", "@page { size: 400pt 110pt; }"])
def test_the_plain_way_prints_if_a_page_has_no_room_for_our_rows(css):
    rows = [row_of(number, text="word " * 70 if number == 6 else "word") for number in range(24)]
    page = page_of(table_of(rows), css)
    assert printing._print_with_weasyprint(weasyprint, page) == plain_way(page)
