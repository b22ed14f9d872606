"""The report's typeface. It is embedded, so that text is as wide for every reader as it was measured here."""

import re
import unicodedata
from base64 import b64encode
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

import font_source_sans_pro

TYPEFACE = "Source Sans Pro"
FAMILY = f"'{TYPEFACE}', 'Segoe UI', Arial, sans-serif"
_FILES = {400: "SourceSansPro-Regular.ttf", 600: "SourceSansPro-Semibold.ttf", 700: "SourceSansPro-Bold.ttf"}
_KERNING_ALLOWANCE = 1.02
_CONTROLS = [code for code in (*range(0x20), *range(0x7F, 0xA0), 0x2028, 0x2029) if chr(code) not in "\t\n\r"]
# Word pastes its bullets as private characters of the fonts Symbol and Wingdings.
_STAND_INS = {0xF0B7: "•", 0xF0A7: "▪"} | dict.fromkeys(_CONTROLS, " ")


def font_path(weight: int) -> Path:
    """The file of the regular (400), the semibold (600) or the bold (700) face."""
    return Path(font_source_sans_pro.font_directory) / _FILES[weight]


@cache
def font_faces() -> str:
    """The CSS that embeds the typeface."""
    return font_faces_at(lambda weight: f"data:font/ttf;base64,{b64encode(font_path(weight).read_bytes()).decode()}")


def font_faces_at(url_of: Callable[[int], str]) -> str:
    """The CSS that loads each weight of the typeface from a URL."""
    return "".join(
        f"@font-face{{font-family:'{TYPEFACE}';font-weight:{weight};src:url({url_of(weight)})}}\n"
        for weight in (400, 600)
    )


class _Widths(dict[str, float]):
    """The width of each character, in ems."""

    def __missing__(self, character: str) -> float:
        """A character that another font will supply gets room for a wide one."""
        if unicodedata.combining(character):
            return 0.0
        return 1.3 if ord(character) > 0xFFFF else 1.0


@cache
def _widths(bold: bool) -> _Widths:
    from fontTools.ttLib import TTFont

    with TTFont(font_path(600 if bold else 400), lazy=True) as font:
        em = font["head"].unitsPerEm
        metrics = font["hmtx"]
        return _Widths({chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()})


def beyond_our_font(text: str) -> list[str]:
    """The characters that another font has to supply."""
    known = _widths(False)
    return sorted(character for character in set(text) if character not in known and _is_visible(character))


def _is_visible(character: str) -> bool:
    is_variation_selector = 0xFE00 <= ord(character) <= 0xFE0F
    category = unicodedata.category(character)
    return (category in ("Co", "Cn") or category[0] not in "CZ") and not is_variation_selector


def with_stand_ins(page: str, lacking: Iterable[str] = ()) -> str:
    """Replace what cannot be printed: Word's own bullets with common ones, and `lacking` characters with a box.

    >>> with_stand_ins("\\uf0b7 a\\x7fb ก", "ก")
    '• a b ☐'
    """
    stand_ins = _STAND_INS | dict.fromkeys(map(ord, lacking), "☐")

    def in_style_sheet(sheet: re.Match[str]) -> str:
        """The page's header and footer hold their text there, as CSS escapes."""
        return re.sub(r"\\([0-9a-f]{6})", lambda escape: stand_ins.get(int(escape[1], 16), escape[0]), sheet[0])

    page = re.sub(r"<style>.*?</style>", in_style_sheet, page, flags=re.DOTALL)
    # This is much quicker than str.translate, on a long page where there is little to replace.
    return re.sub(f"[{re.escape(''.join(map(chr, stand_ins)))}]", lambda found: stand_ins[ord(found[0])], page)


def text_width(text: str, size: float, bold: bool = False) -> float:
    """Measure a text, in points."""
    return sum(map(_widths(bold).__getitem__, text)) * size * _KERNING_ALLOWANCE


def wrap(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    """Break a text into lines no wider than `width`. A word that is wider than that is broken too."""
    lines: list[str] = []
    line = ""
    for word in re.findall(r"[^ /-]*[/-]+ ?|[^ /-]+ ?| ", text):
        fits_alone = text_width(word.rstrip(), size, bold) <= width
        pieces = [word] if fits_alone else list(word)
        for piece in pieces:
            if line and text_width((line + piece).rstrip(), size, bold) > width:
                lines.append(line.rstrip())
                line = ""
            line += piece
    return [*lines, line.rstrip()] if line.strip() else lines
