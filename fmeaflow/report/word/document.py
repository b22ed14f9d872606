"""Turning the report's print HTML into a Word file."""

import io
from datetime import datetime
from functools import cache, partial
from xml.etree.ElementTree import Element

from docx.document import Document
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.part import Part

from fmeaflow.model.look import Look
from fmeaflow.model.progress import report_progress
from fmeaflow.report.fonts import font_faces, with_stand_ins
from fmeaflow.report.i18n.language import use_language
from fmeaflow.report.raster import Size, as_png
from fmeaflow.report.trees.stamping import sheet_as_png
from fmeaflow.report.word import definitions, styles
from fmeaflow.report.word.base import blank_document, company_document, saved
from fmeaflow.report.word.cascade import Font, Node, StyleSheets
from fmeaflow.report.word.pages import Pages, empty_body
from fmeaflow.report.word.parsing import parsed
from fmeaflow.report.word.pictures import unreadable_image
from fmeaflow.report.word.reading import Reader
from fmeaflow.report.word.text import xml_safe
from fmeaflow.report.word.writing import Writer

_EPOCH = datetime(2000, 1, 1)
_MAX_PROPERTY_LENGTH = 255


def render_docx(html: str, look: Look) -> bytes:
    """Write a page as a Word file, in the company's document if the look has one."""
    report_progress("Writing the Word report")
    root = parsed(with_stand_ins(html.replace(font_faces(), "")))
    sheets = StyleSheets(root)
    fonts = _fonts(sheets)
    document = company_document(look.word_template) if look.word_template else blank_document(look.language)
    empty_body(document)
    pages = Pages(document, look.paper, is_company=look.word_template is not None)
    reader = Reader(
        {is_wide: pages.room(is_wide) for is_wide in (False, True)},
        fonts[styles.CAPTION],
        definitions.numbers_headings(document),
        has_our_typeface=look.word_template is None,
    )
    with use_language(look.language):
        sections = reader.sections(sheets.styled(root))
    writer = Writer(
        [block for section in sections for block in section.blocks],
        fonts,
        definitions.add_styles(document, fonts, pages.room(False).width),
        definitions.add_lists(document, reader.lists),
        cache(partial(_embed, document)),
    )
    pages.add_margin_texts(sheets, writer, fonts)
    body = []
    for section in sections:
        setup = pages.setup(section.is_wide, is_first=section is sections[0]).xml
        # The last section's properties end the body, and those of the others stand in their last paragraph.
        is_last = section is sections[-1]
        body += [writer.blocks(section.blocks), setup] if is_last else [writer.blocks(section.blocks, ending=setup)]
    definitions.update_fields_on_opening(document)
    _describe(document, root, look)
    return saved(document, "".join(body))


def _fonts(sheets: StyleSheets) -> dict[str, Font]:
    specimens: Node = sheets.styled(parsed(styles.SPECIMENS))
    return styles.fonts_of(specimens)


def _embed(document: Document, content: str | bytes, size: Size) -> str:
    """Store a picture in the file, and give its ID."""
    if isinstance(content, bytes):
        return document.part.get_or_add_image(io.BytesIO(content))[0]
    try:
        data = sheet_as_png(content, size) or as_png(content, size)
    except ValueError:
        raise unreadable_image() from None
    # For each new image, get_or_add_image would hash all the earlier ones again.
    package = document.part.package
    image = Part(package.next_partname("/word/media/figure%d.png"), CONTENT_TYPE.PNG, data, package)
    return document.part.relate_to(image, RELATIONSHIP_TYPE.IMAGE)


def _describe(document: Document, root: Element, look: Look) -> None:
    """Set the file's properties, which a company's header may show."""
    named = {meta.get("name"): meta.get("content", "") for meta in root.iter("meta")}
    properties = document.core_properties
    properties.title = xml_safe(root.findtext("head/title", ""))[:_MAX_PROPERTY_LENGTH]
    properties.author = xml_safe(named.get("author", ""))[:_MAX_PROPERTY_LENGTH]
    properties.subject = xml_safe(look.document_number)
    properties.language = look.language
    properties.last_modified_by = "fmeaflow"
    properties.comments = ""
    properties.created = properties.modified = _EPOCH
