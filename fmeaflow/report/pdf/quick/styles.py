"""How a kind of row looks, read from a specimen that WeasyPrint has laid out, so that every style sheet holds."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import tinycss2
from weasyprint.formatting_structure import boxes
from weasyprint.text.line_break import strut

from fmeaflow.report.pdf.quick.lettering import Face
from fmeaflow.report.pdf.quick.rows import CellKind, RowKind

_ALIGNMENTS = {"start": 0.0, "left": 0.0, "center": 0.5, "right": 1.0, "end": 1.0}
# What a style sheet may say about a cell or a span. `--name` variables are read as `__name`.
_TEXT_PROPERTIES = r"__.*|font_.*|color|background_.*|box_sizing|line_height|overflow_wrap|white_space|display"
_CELL_PROPERTIES = re.compile(
    rf"{_TEXT_PROPERTIES}|padding_.*|border_(top|right|bottom|left|image)_(?!.*radius).*|text_align_.*|vertical_align"
    "|width|min_width|unicode_bidi"
)
_SPAN_PROPERTIES = re.compile(rf"{_TEXT_PROPERTIES}|padding_.*|margin_.*|border_.*_radius")
# These may be inherited, or set by a shorthand, and must be as they are with no style sheet.
_REQUIRED = {
    "direction": "ltr",
    "hyphens": "manual",
    "letter_spacing": "normal",
    "text_decoration_line": "none",
    "text_transform": "none",
    "visibility": "visible",
    "word_break": "normal",
    "word_spacing": 0,
}
_FONT_PROPERTIES = (
    *("font_family", "font_size", "font_weight", "font_style", "font_stretch", "font_kerning", "lang"),
    *("font_feature_settings", "font_variation_settings", "font_language_override"),
    *(f"font_variant_{part}" for part in ("alternates", "caps", "east_asian", "ligatures", "numeric", "position")),
)
# Selectors that may tell two rows of one kind apart. Counting elements other than rows is harmless.
_TELLING_APART = re.compile(
    r"(?:^|[\s>+,(])(?:tr|\*)?(?:[.#:\[][^\s>+,]*)?:nth-|~(?!=)|:empty|:has\(|:first-line|\+[^,]*\+", re.IGNORECASE
)


class _UnknownLookError(Exception):
    """A specimen looks in a way that we cannot paint."""


@dataclass(frozen=True)
class Badge:
    """The background of a span. `top` is measured from the baseline, and `radii` are those of the corners."""

    colour: bytes
    margins: tuple[float, float]
    top: float
    height: float
    radii: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class RunStyle:
    """How a run of text looks. `before` and `after` are the room that its span takes to the left and right."""

    face: Face
    colour: bytes
    ascent: float
    descent: float
    wraps: bool
    breaks_words: bool
    before: float = 0.0
    after: float = 0.0
    badge: Badge | None = None


@dataclass(frozen=True, eq=False)
class CellStyle:
    """How a cell looks. `padding` goes clockwise from the top, and `alignment` from 0 at the left to 1 at the right."""

    padding: tuple[float, float, float, float]
    background: bytes
    alignment: float
    ascent: float
    descent: float
    language: str | None
    runs: tuple[RunStyle, ...]


@dataclass(frozen=True)
class RowStyle:
    """How a row looks: its cells, and the line under it."""

    cells: tuple[CellStyle, ...]
    rule_width: float
    rule_colour: bytes


def tells_rows_apart(css: str) -> bool:
    """Whether a style sheet may give two rows of one kind different looks, so that no specimen stands for both."""
    return any(_TELLING_APART.search(selector) for selector in _selectors(css))


def _selectors(css: Any) -> Iterator[str]:
    for rule in tinycss2.parse_blocks_contents(css, skip_comments=True, skip_whitespace=True):
        if rule.type == "at-rule" and rule.lower_at_keyword == "import":
            # We do not see into another sheet, so it counts as one that tells rows apart.
            yield ":empty"
        elif rule.type == "qualified-rule":
            yield tinycss2.serialize(rule.prelude)
        is_for_screen = rule.type == "at-rule" and tinycss2.serialize(rule.prelude).strip() == "screen"
        if getattr(rule, "content", None) and not is_for_screen:
            yield from _selectors(rule.content)


class StyleReader:
    """Reads specimens. Styles with the same font share a face, and so what it has measured."""

    def __init__(self) -> None:
        self._faces: dict[str, Face] = {}

    def row_style(self, row: Any, kind: RowKind, placeholder: Any) -> RowStyle | None:
        """Read the box of a specimen row. Give None unless we can paint it in the cell `placeholder`."""
        try:
            _require(row.style["height"] == "auto" and "avoid" in row.style["break_inside"])
            _require(row.style["break_before"] == row.style["break_after"] == "auto")
            _require(len(row.children) == len(kind) == placeholder.colspan)
            rule = _rule(placeholder.style)
            _require(_rule(row.style)[0] == 0 and all(_rule(cell.style) == rule for cell in row.children))
            return RowStyle(tuple(map(self._cell_style, row.children, kind)), *rule)
        except _UnknownLookError:
            return None

    def _cell_style(self, cell: Any, kind: CellKind) -> CellStyle:
        style = cell.style
        _require_known(style, _CELL_PROPERTIES)
        _require(cell.element_tag == "td" and style["border_collapse"] == "collapse")
        _require(cell.border_left_width == cell.border_right_width == 0 and not style["text_indent"].value)
        _require(style["vertical_align"] == "top" and style["text_align_all"] in _ALIGNMENTS)
        _require(style["text_align_last"] in ("auto", style["text_align_all"]))
        _require(all(isinstance(line, boxes.LineBox) for line in cell.children))
        runs = [box for line in cell.children for box in line.children]
        _require([box.element_tag for box in runs] == ["span" if span else "td" for span in kind.runs])
        # The box's own padding at the bottom has been stretched to the height of its row.
        padding = [style[f"padding_{side}"] for side in ("top", "right", "bottom", "left")]
        _require(all(getattr(side, "unit", None) == "px" for side in padding))
        top, right, bottom, left = (side.value for side in padding)
        height, ascent = strut(style)
        return CellStyle(
            (top, right, bottom, left),
            _colour(style["background_color"]),
            _ALIGNMENTS[style["text_align_all"]],
            ascent,
            height - ascent,
            style["lang"],
            tuple(self._run_style(box, style) for box in runs),
        )

    def _run_style(self, box: Any, cell_style: Any) -> RunStyle:
        if isinstance(box, boxes.TextBox):
            _require(box.text == "x")
            return self._text_style(cell_style)
        _require(isinstance(box, boxes.InlineBox) and [getattr(child, "text", "") for child in box.children] == ["x"])
        _require_known(box.style, _SPAN_PROPERTIES)
        badge = None
        if colour := _colour(box.style["background_color"]):
            _require(box.style["white_space"] == "nowrap")
            _, top, _, height, *radii = box.rounded_border_box()
            baseline = box.children[0].position_y + box.children[0].baseline
            badge = Badge(colour, (box.margin_left, box.margin_right), top - baseline, height, tuple(radii))
        before = box.margin_left + box.padding_left
        return self._text_style(box.style, before, box.padding_right + box.margin_right, badge)

    def _text_style(self, style: Any, before: float = 0.0, after: float = 0.0, badge: Badge | None = None) -> RunStyle:
        font = repr([style[name] for name in _FONT_PROPERTIES])
        if font not in self._faces:
            self._faces[font] = Face(style)
        colour = _colour(style["color"])
        _require(colour and style["font_size"] > 0)
        height, ascent = strut(style)
        wraps = style["white_space"] == "normal"
        breaks_words = wraps and style["overflow_wrap"] != "normal"
        return RunStyle(self._faces[font], colour, ascent, height - ascent, wraps, breaks_words, before, after, badge)


def _require(condition: object) -> None:
    if not condition:
        raise _UnknownLookError


def _require_known(style: Any, properties: re.Pattern[str]) -> None:
    _require(all(map(properties.fullmatch, style.cascaded)))
    _require(all(style[name] == value for name, value in _REQUIRED.items()))
    _require(style["white_space"] in ("normal", "nowrap"))
    _require(all(layer[0] == "none" for layer in style["background_image"]))
    _require(set(style["background_clip"]) == {"border-box"})


def _rule(style: Any) -> tuple[float, bytes]:
    """The width and colour of the border at the bottom, which is the only one that we paint."""
    _require(all(style[f"border_{side}_style"] == "none" for side in ("top", "right", "left")))
    if style["border_bottom_style"] == "none":
        return 0.0, b""
    _require(style["border_bottom_style"] == "solid")
    colour = style["border_bottom_color"]
    return style["border_bottom_width"], _colour(style["color"] if colour == "currentcolor" else colour)


def _colour(colour: Any) -> bytes:
    """The PDF operator that chooses a colour to fill with. It is empty for a transparent one."""
    _require(getattr(colour, "space", None) in ("srgb", "hsl", "hwb") and colour.alpha in (0, 1))
    return b"%.6f %.6f %.6f rg" % tuple(colour.to("srgb").coordinates) if colour.alpha else b""
