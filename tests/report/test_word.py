import io
import re
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import docx
import pypdf
import pytest
import tinyhtml5
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Mm, Pt
from PIL import Image

import fmeaflow
from fmeaflow.api.results import whole_analysis
from fmeaflow.model.look import Look
from fmeaflow.report.html.document import HtmlReport
from fmeaflow.report.word.document import render_docx
from fmeaflow.report.word.parsing import parsed
from tests.support.workbooks import SAMPLES, deep_chain

RATED = {"FMEA": [{"Failure mode": "Leak", "S": 2, "O": 3, "D": 4}]}


@pytest.fixture(scope="module")
def results():
    return fmeaflow.analyze(fmeaflow.load(SAMPLES / "backup_sensor.xlsx"))


@pytest.fixture(scope="module")
def written(results, tmp_path_factory):
    path = tmp_path_factory.mktemp("word") / "report.docx"
    fmeaflow.write_report(results, path, language="sv")
    return path


def texts(document, style):
    return [paragraph.text for paragraph in document.paragraphs if paragraph.style.name == style]


def all_text(document):
    return "".join(document.element.xpath("//w:t/text()"))


def converted(body, css=""):
    return docx.Document(io.BytesIO(render_docx(f"<style>{css}</style><body>{body}", Look())))


def test_it_says_all_that_the_printed_page_says_in_the_same_order(results, written):
    page = tinyhtml5.parse(HtmlReport(whole_analysis(results), Look(language="sv")).render(for_print=True), False)
    for drawing in list(page.iter("{http://www.w3.org/2000/svg}svg")):
        drawing[:] = []
    word = "".join(all_text(docx.Document(written)).split())
    position = 0
    for piece in " ".join(page.find("body").itertext()).split():
        position = word.index(piece, position) + len(piece)
    assert position == len(word)


def test_headings_captions_and_table_headers_are_words_own(written):
    document = docx.Document(written)
    headings = texts(document, "Heading 1")
    assert any("Felträd" in heading for heading in headings)
    assert set(headings) <= {line.partition("\t")[0] for line in texts(document, "toc 1")}
    codes = document.element.xpath("//w:instrText/text()")
    assert sum(code.startswith(" TOC ") for code in codes) == 1
    for label in ("Figur", "Tabell"):
        numbers = re.findall(rf"{label} (\d+)\. ", all_text(document))
        assert numbers == [str(number) for number in range(1, codes.count(f" SEQ {label} \\* ARABIC ") + 1)] != []
    targets = {code.split()[1] for code in codes if "PAGEREF" in code}
    assert targets <= set(document.element.xpath("//w:bookmarkStart/@w:name"))
    assert len(document.element.xpath("//w:tr[1]/w:trPr/w:tblHeader")) > 5


def test_figures_are_sharp_and_fit_the_page(written):
    document = docx.Document(written)
    widest = max(section.page_width - section.left_margin - section.right_margin for section in document.sections)
    assert len(document.inline_shapes) > 3
    for shape in document.inline_shapes:
        image = document.part.related_parts[shape._inline.xpath(".//a:blip/@r:embed")[0]].image
        assert image.px_width / shape.width.inches == pytest.approx(300, rel=0.02)
        assert shape.width <= widest + Pt(0.1)


@pytest.mark.long
def test_libreoffice_shows_the_page_of_each_heading_in_the_contents(written, libreoffice, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [libreoffice, profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, written]
    subprocess.run(command, check=True, capture_output=True)
    if not (tmp_path / "report.pdf").exists():
        pytest.skip("LibreOffice Writer is not installed")
    pages = [re.sub(r"[^\S\n]", "", page.extract_text()) for page in pypdf.PdfReader(tmp_path / "report.pdf").pages]
    for heading in texts(docx.Document(written), "Heading 1"):
        squeezed = "".join(heading.split())
        number = int(re.search(rf"{re.escape(squeezed)}\.+(\d+)", "".join(pages))[1])
        assert squeezed in pages[number - 1].splitlines()


def test_a_users_text_stays_text(run, workbook, tmp_path):
    hostile = '</w:t><w:fldChar w:fldCharType="begin"/>{ DDEAUTO "x" } &amp; ]]> C:\\000013'
    sheets = {"Study": {"Title": hostile}, "FMEA": [{"Failure mode": hostile, "S": 2, "O": 3, "D": 4}]}
    assert run("report", workbook(sheets), "-o", tmp_path / "r.docx").exit_code == 0
    document = docx.Document(tmp_path / "r.docx")
    assert texts(document, "Title") == [hostile] == [document.core_properties.title]
    assert hostile in document.sections[0].header.paragraphs[0].text
    assert "DDEAUTO" not in "".join(document.element.xpath("//w:instrText/text()"))


def test_control_characters_and_quotes_open_no_field():
    contents = '<nav id="contents"><ol><li><a href="#a">x" \\f "y</a></li></ol></nav>'
    document = converted(f'{contents}<p id="a">a\x13b\x15c\ud800\uf0b7</p>')
    assert texts(document, "Body Text") == ["a b c •"]
    assert ' TC "x f y" \\l 1 ' in document.element.xpath("//w:instrText/text()")


def test_a_companys_markup_and_style_sheet_are_followed():
    css = """:root { --accent: #7a1f3d } h2 { color: var(--accent) } .wide { page: wide }
        @media print { .secret { display: none } } @media screen { p { display: none } }"""
    body = """<h2>Distribution</h2><p class="secret">no</p><p>To <b>all</b></p>
        <ol><li>one<ul><li>two</li></ul></li></ol>
        <section class="wide"><table><tr><td rowspan="2">a<td colspan="2">b<tr><td>c<td>d</table></section>loose"""
    document = converted(body, css)
    assert str(document.styles["Heading 1"].font.color.rgb) == "7A1F3D"
    assert texts(document, "Body Text") == ["To all", "loose"]
    assert (texts(document, "List Number"), texts(document, "List Bullet")) == (["one"], ["two"])
    assert [[cell.text for cell in row.cells] for row in document.tables[0].rows] == [list("abb"), list("acd")]
    assert [section.page_width > section.page_height for section in document.sections] == [False, True, False]


def test_a_drawing_loads_no_file(tmp_path):
    Image.new("RGB", (9, 9), "red").save(tmp_path / "red.png")
    document = converted(f'<svg width="9" height="9"><image width="9" height="9" href="{tmp_path}/red.png"/></svg>')
    (part,) = document.part.package.image_parts
    assert [colour for _count, colour in Image.open(io.BytesIO(part.blob)).getcolors()] == [(255, 255, 255, 255)]


@pytest.mark.parametrize("suffix", ["docx", "dotx"])
def test_a_companys_document_gives_its_styles_header_and_margins(run, workbook, tmp_path, suffix):
    company = docx.Document()
    company.add_paragraph("Old text")
    heading = company.styles["Heading 1"]
    heading.font.name = "Georgia"
    heading.element.styleId = "Rubrik1"
    heading.element.pPr.append(parse_xml(f'<w:numPr {nsdecls("w")}><w:numId w:val="5"/></w:numPr>'))
    company.sections[0].header.paragraphs[0].text = "Pumps Ltd"
    company.add_section().left_margin = Mm(40)
    company.save(saved := io.BytesIO())
    template = tmp_path / f"company.{suffix}"
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(template, "w") as target:
        kind = b"template.main" if suffix == "dotx" else b"document.main"
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"document.main", kind))

    assert run("report", workbook(RATED), "-o", tmp_path / "r.docx", "--word-template", template).exit_code == 0
    document = docx.Document(tmp_path / "r.docx")
    assert "Old text" not in all_text(document)
    assert document.styles["Heading 1"].font.name == "Georgia"
    assert "Fault trees" in texts(document, "Heading 1")
    for section in document.sections:
        assert (section.header.paragraphs[0].text, round(section.left_margin.mm)) == ("Pumps Ltd", 40)
        assert "Page" in section.footer.paragraphs[0].text


def test_a_template_is_never_overwritten_and_a_bad_one_is_refused(run, workbook, tmp_path):
    docx.Document().save(template := tmp_path / "company.docx")
    before = template.read_bytes()
    assert run("report", workbook(RATED), "-o", template, "--word-template", template).exit_code == 2
    assert template.read_bytes() == before
    result = run("report", workbook(RATED), "-o", tmp_path / "r.docx", "--word-template", tmp_path / "study.xlsx")
    assert "Save it from Word" in result.stderr
    assert not (tmp_path / "r.docx").exists()


def test_a_tree_is_exported_as_png_at_the_size_of_its_svg(tmp_path):
    for name in ("tree.svg", "tree.png"):
        fmeaflow.export(SAMPLES / "backup_sensor.xlsx", tmp_path / name)
    size = re.search(r'viewBox="0 0 (\d+) (\d+)"', (tmp_path / "tree.svg").read_text(encoding="utf-8")).groups()
    with Image.open(tmp_path / "tree.png") as image:
        assert image.size == pytest.approx([int(points) * 300 / 72 for points in size], abs=3)
        assert image.info["dpi"] == pytest.approx((300, 300), abs=0.1)
        assert image.convert("L").getextrema()[0] < 60


def test_trees_too_large_for_a_legible_png_are_refused(workbook, tmp_path, monkeypatch):
    monkeypatch.setattr("fmeaflow.report.raster._MAX_SIDE_PIXELS", 500)
    with pytest.raises(fmeaflow.OutputError, match=r"export them as \.svg"):
        fmeaflow.export(workbook(deep_chain(20)), tmp_path / "tree.png")


@pytest.mark.parametrize(
    "rows",
    [
        '<tr class="a"><td>1 &lt; 2<br>\n<b>x</b> &#34;y</td><td colspan="2"></td></tr>\n',
        "<tr><td>a&nbsp;b<td>c",
        "<td>no row</td>",
        "<tr><td><B>loud</B><table><tbody><tr><td>inner</td></tr></tbody></table></td></tr>",
    ],
)
def test_table_rows_are_read_as_an_html_parser_reads_them(rows):
    page = f'<!-- <tbody></tbody> --><table><tbody id="t">{rows}</tbody></table>after'
    expected = tinyhtml5.parse(page, namespace_html_elements=False).find("body")
    assert ElementTree.tostring(parsed(page).find("body")) == ElementTree.tostring(expected)


def test_a_library_that_cannot_be_loaded_is_named_with_a_remedy(run, workbook, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "resvg_py", None)
    result = run("export", workbook(deep_chain(1)), "-o", tmp_path / "tree.png")
    assert result.exit_code == 2
    assert "The library resvg_py cannot be loaded" in result.stderr
    assert "Install fmeaflow again" in result.stderr
