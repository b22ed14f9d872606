"""Measuring and painting text with WeasyPrint's fonts. Each text is shaped once, however often it occurs."""

import unicodedata
from functools import cache
from types import SimpleNamespace
from typing import Any

from weasyprint.css.properties import INITIAL_VALUES
from weasyprint.draw.text import draw_first_line
from weasyprint.matrix import Matrix
from weasyprint.text.line_break import Layout, get_log_attrs, line_size

from fmeaflow.report.fonts import beyond_our_font


class UnexpectedLayoutError(ValueError):
    """WeasyPrint did something that the quick way did not count on."""


class _Style(dict[str, Any]):
    font_config: Any


class Face:
    """One font at one size. `style` is a computed style of WeasyPrint's."""

    def __init__(self, style: Any) -> None:
        self._style = style
        self._layout = Layout(style)
        self._widths: dict[str, float] = {}
        self._operators: dict[str, list[bytes]] = {}

    @classmethod
    def named(cls, font_config: Any, families: str, size: float, weight: int) -> "Face":
        """The face that the attributes of an SVG text ask for."""
        names = [name.strip(" '\"") for name in families.split(",")]
        style = _Style(INITIAL_VALUES, font_family=names, font_size=size, font_weight=weight)
        style.font_config = font_config
        return cls(style)

    def width(self, text: str) -> float:
        if text not in self._widths:
            self._layout.set_text(text)
            self._widths[text] = line_size(self._layout.get_first_line()[0], self._style)[0]
        return self._widths[text]

    def operators(self, stream: Any, text: str) -> list[bytes]:
        """The PDF operators that choose the font and show a text. Its glyphs join the fonts of `stream`'s document."""
        if text not in self._operators:
            scratch = stream.clone()
            self._layout.set_text(text)
            # WeasyPrint looks at the box's text only to skip white space, which we want in the PDF.
            box = SimpleNamespace(text="x", style=self._style, pango_layout=self._layout, baseline=0)
            if draw_first_line(scratch, box, "clip", "none", Matrix()):
                raise UnexpectedLayoutError("A character is shown as a picture.")
            self._operators[text] = [operator for operator in scratch.stream if not operator.endswith(b" Tm")]
        return self._operators[text]


def line_breaks(text: str, language: str | None) -> list[int]:
    """Find where a new line may start inside a text."""
    attributes = get_log_attrs(text, language)
    return [index for index in range(1, len(text)) if attributes[index].is_line_break]


def letter_breaks(text: str, language: str | None) -> list[int]:
    """Find where a letter starts inside a text. An accent stays with its letter."""
    attributes = get_log_attrs(text, language)
    return [index for index in range(1, len(text)) if attributes[index].is_cursor_position]


def is_plain(text: str) -> bool:
    """Whether a text is free of emoji, which may be pictures, and of invisible characters that steer the layout."""
    return all(map(_is_plain, text))


@cache
def _is_plain(character: str) -> bool:
    category = unicodedata.category(character)
    if category == "So":
        return not beyond_our_font(character)
    return category[0] != "C" and category not in ("Me", "Zl", "Zp") and character != "\ufe0f"


def text_origin(x: float, y: float) -> bytes:
    """The PDF operator that starts a line of text, on a page whose y grows downwards."""
    return b"1 0 0 -1 %.3f %.3f Tm" % (x, y)
