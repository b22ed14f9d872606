"""The document that the report is written into: a blank one, or a company's own."""

import io
import uuid
import zipfile
from pathlib import Path

import docx
from docx.document import Document
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.oxml.xmlchemy import BaseOxmlElement

from fmeaflow.model.finding import OutputError
from fmeaflow.report.compression import QUICK_ZIP_LEVEL
from fmeaflow.report.fonts import TYPEFACE, font_path
from fmeaflow.report.html.small_files import read_small_file

NAMESPACES = nsdecls("w", "r", "wp", "a", "pic")
_MAX_TEMPLATE_BYTES = 20_000_000
_MAX_UNPACKED_BYTES = 100_000_000
_TEMPLATE_TYPE = b"wordprocessingml.template.main+xml"
_DOCUMENT_TYPE = b"wordprocessingml.document.main+xml"
_BODY_MARK = "<report-body/>"
_FONT_KEY = uuid.UUID("6f1d52c4-8b3a-4e7d-9c05-2a4b7e91d3f8")
_FONT_TYPE = "application/vnd.openxmlformats-officedocument.obfuscatedFont"
_NEEDED_PARTS = (RELATIONSHIP_TYPE.STYLES, RELATIONSHIP_TYPE.SETTINGS, RELATIONSHIP_TYPE.THEME)


def elements(xml: str) -> list[BaseOxmlElement]:
    """Parse a piece of Word's XML."""
    return list(parse_xml(f"<w:body {NAMESPACES}>{xml}</w:body>"))


def read_word_template(path: Path) -> bytes:
    """Read a company's .docx or .dotx. Raises `OutputError` if a report could not be written into it."""
    data = read_small_file(path, "Word template", _MAX_TEMPLATE_BYTES)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            is_sound = sum(member.file_size for member in archive.infolist()) <= _MAX_UNPACKED_BYTES
        is_sound = is_sound and company_document(data).element.body is not None
    except Exception:
        # A damaged file can fail in the archive, in the XML or in python-docx, each in its own way.
        is_sound = False
    if not is_sound:
        raise OutputError(
            f"The Word template {path} cannot be read.\n"
            "  Save it from Word as .docx or .dotx, with no macros and no password."
        )
    return data


def company_document(data: bytes) -> Document:
    """Open a .docx or a .dotx as a document."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(copy, "w") as target:
        for name in dict.fromkeys(source.namelist()):
            content = source.read(name)
            if name == "[Content_Types].xml":
                content = content.replace(_TEMPLATE_TYPE, _DOCUMENT_TYPE)
            target.writestr(name, content)
    return docx.Document(copy)


def blank_document(language: str) -> Document:
    """Make a document that has one style, and carries the report's typeface."""
    document = docx.Document()
    part = document.part
    for key, relationship in list(part.rels.items()):
        if relationship.reltype not in _NEEDED_PARTS:
            del part.rels[key]
    for key, relationship in list(part.package.rels.items()):
        if relationship.reltype not in (RELATIONSHIP_TYPE.OFFICE_DOCUMENT, RELATIONSHIP_TYPE.CORE_PROPERTIES):
            del part.package.rels[key]
    document.styles.element[:] = elements(
        f'<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii="{TYPEFACE}" w:hAnsi="{TYPEFACE}" w:cs="{TYPEFACE}"/>'
        f'<w:sz w:val="18"/><w:lang w:val="{"en-GB" if language == "en" else language}"/></w:rPr></w:rPrDefault>'
        '</w:docDefaults><w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/>'
        "<w:qFormat/><w:pPr><w:widowControl/></w:pPr></w:style>"
    )
    document.settings.element[:] = elements(
        '<w:embedTrueTypeFonts/><w:compat><w:compatSetting w:name="compatibilityMode" '
        'w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat>'
    )
    _embed_typeface(document)
    return document


def _embed_typeface(document: Document) -> None:
    """Put the typeface in the file, so that the text looks like the figures on a computer that lacks it."""
    package = document.part.package
    table = Part(PackURI("/word/fontTable.xml"), CONTENT_TYPE.WML_FONT_TABLE, package=package)
    faces = ""
    for face, weight in (("Regular", 400), ("Bold", 700)):
        data = font_path(weight).read_bytes()
        # The format has the first 32 bytes masked with the key.
        masked = bytes(byte ^ mask for byte, mask in zip(data, _FONT_KEY.bytes[::-1] * 2, strict=False)) + data[32:]
        font = Part(PackURI(f"/word/fonts/font{weight}.odttf"), _FONT_TYPE, masked, package)
        identifier = table.relate_to(font, RELATIONSHIP_TYPE.FONT)
        faces += f'<w:embed{face} r:id="{identifier}" w:fontKey="{{{str(_FONT_KEY).upper()}}}"/>'
    table._blob = (
        f'<?xml version="1.0" encoding="UTF-8"?><w:fonts {NAMESPACES}><w:font w:name="{TYPEFACE}">'
        f'<w:altName w:val="Calibri"/><w:family w:val="swiss"/><w:pitch w:val="variable"/>{faces}</w:font></w:fonts>'
    ).encode()
    document.part.relate_to(table, RELATIONSHIP_TYPE.FONT_TABLE)


def saved(document: Document, body: str) -> bytes:
    """Give the bytes of a document that has `body` as the XML of its content, with no time of writing in them."""
    # The body stays text: lxml takes quadratic time to move a long table into a document.
    document.element.replace(document.element.body, parse_xml(_BODY_MARK))
    # Pictures and fonts stay out of the draft, or they would be packed twice.
    held_back = {}
    for part in document.part.package.iter_parts():
        if type(part) is Part:
            held_back[part.partname.membername] = part.blob
            part._blob = b""
    draft = io.BytesIO()
    final = io.BytesIO()
    document.save(draft)
    with zipfile.ZipFile(draft) as source, zipfile.ZipFile(final, "w") as target:
        for name in source.namelist():
            content = held_back.get(name) or source.read(name)
            if name == document.part.partname.membername:
                content = content.replace(_BODY_MARK.encode(), f"<w:body {NAMESPACES}>{body}</w:body>".encode())
            target.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, QUICK_ZIP_LEVEL)
    return final.getvalue()
