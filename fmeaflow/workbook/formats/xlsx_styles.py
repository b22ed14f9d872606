"""The styles and the formatted texts of an xlsx workbook."""

import re
from collections.abc import Callable
from typing import NamedTuple

from fmeaflow.workbook.formats.archive import Attributes, elements, local_name, parse_xml
from fmeaflow.workbook.formats.rich_text import PLAIN, Font, Run
from fmeaflow.workbook.grid import Cell
from fmeaflow.workbook.number_formats import BUILT_IN, converter

_ESCAPED_CHARACTER = re.compile(r"_x([0-9A-Fa-f]{4})_")

StoredText = str | list[Run]


class Styles(NamedTuple):
    """By style, the function that turns a stored number into a cell, and the font. Plain ones are left out."""

    converters: dict[str, Callable[[float], Cell]]
    fonts: dict[str, Font]


def read_styles(data: bytes, from_1904: bool) -> Styles:
    """Read the number format and the font of each cell style."""
    formats = dict(BUILT_IN)
    fonts: list[Font] = []
    styles: list[Attributes] = []
    section = ""
    for tag, attributes in elements(data):
        if tag in ("numFmts", "fonts", "fills", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs"):
            section = tag
        elif tag == "numFmt" and section == "numFmts":
            formats[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
        elif tag == "font" and section == "fonts":
            fonts.append(PLAIN)
        elif section == "fonts" and fonts:
            fonts[-1] = _with_property(fonts[-1], tag, attributes)
        elif tag == "xf" and section == "cellXfs":
            styles.append(attributes)
    format_keys = [int(style.get("numFmtId", 0)) for style in styles]
    by_format = {key: converter(formats.get(key, ""), from_1904) for key in set(format_keys)}
    marked_fonts = {str(index): font for index, font in enumerate(fonts) if font != PLAIN}
    return Styles(
        {str(index): convert for index, key in enumerate(format_keys) if (convert := by_format[key])},
        {
            str(index): font
            for index, style in enumerate(styles)
            if (font := marked_fonts.get(style.get("fontId", "0")))
        },
    )


def _with_property(font: Font, tag: str, attributes: Attributes) -> Font:
    if tag == "strike":
        return font._replace(is_struck=attributes.get("val", "1") in ("1", "true"))
    if tag == "vertAlign":
        return font._replace(is_raised=attributes.get("val") == "superscript")
    return font


def unescape(text: str) -> str:
    """Undo escapes such as _x000D_, which stand for characters that XML cannot hold."""
    return _ESCAPED_CHARACTER.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


class TextCollector:
    """Collects one text after another from the tags inside it, without its phonetic guides."""

    def __init__(self) -> None:
        self._runs: list[tuple[str, Font | None]] = []
        self._font: Font | None = None
        self._is_phonetic = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "r":
            self._font = None
        elif tag == "rPr":
            self._font = PLAIN
        elif tag == "rPh":
            self._is_phonetic = True
        elif self._font:
            self._font = _with_property(self._font, tag, attributes)

    def add(self, text: str) -> None:
        if not self._is_phonetic:
            self._runs.append((unescape(text), self._font))

    def take(self) -> StoredText:
        """Give the text so far, as runs if any of them has a font, and begin the next."""
        runs = self._runs
        self._runs = []
        self._font = None
        self._is_phonetic = False
        if len(runs) == 1 and runs[0][1] is None:
            return runs[0][0]
        return [Run(*run) for run in runs] or ""


def read_texts(data: bytes, text_tag: str) -> list[StoredText]:
    """Read each text that stands in a tag of this name: the shared strings, or the comments."""
    texts: list[StoredText] = []
    chunks: list[str] = []
    collector = TextCollector()

    def start(tag: str, attributes: Attributes) -> None:
        chunks.clear()
        if tag not in ("t", "si"):
            collector.start(local_name(tag), attributes)

    def end(tag: str) -> None:
        tag = local_name(tag)
        if tag == "t":
            collector.add("".join(chunks))
        elif tag == text_tag:
            texts.append(collector.take())

    parse_xml(data, start, end, chunks.append)
    return texts
