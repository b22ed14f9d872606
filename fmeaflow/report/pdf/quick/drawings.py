"""Painting the report's own drawings. WeasyPrint would lay out their text letter by letter, which is slow."""

import re
from collections.abc import Callable
from functools import cache, partial
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from fontTools.pens.recordingPen import RecordingPen
from fontTools.svgLib.path import parse_path

from fmeaflow.report.charts.svg import ANCHOR_SHARES, TAG_PREFIX
from fmeaflow.report.pdf.quick.lettering import Face, is_plain, text_origin

# The start tag is the one that `Canvas` writes.
_DRAWING = re.compile(
    r'(<svg xmlns="[^"]*" width="[^"]*" height="[^"]*" viewBox="0 0 [1-9]\d* [1-9]\d*" role="img" aria-label="[^"]*" '
    r'font-family="[^"]*")>.*?</svg>',
    re.DOTALL,
)
_NUMBER = r"-?\d+(\.\d+)?"
_LENGTH = r"\d+(\.\d+)?"
_COLOUR = "#[0-9a-f]{6}"
_PAINT = {
    "fill": f"{_COLOUR}|none",
    "fill-opacity": _LENGTH,
    "stroke": f"{_COLOUR}|none",
    "stroke-width": _LENGTH,
    "stroke-dasharray": f"{_LENGTH}( {_LENGTH})*|none",
    "stroke-linecap": "butt|round|square",
    "stroke-linejoin": "miter|round|bevel",
}
_TEXT = {"font-size": _LENGTH, "fill": _COLOUR, "text-anchor": "start|middle|end", "font-weight": r"\d00"}
# The elements that we can paint, with a pattern for each attribute that they may have.
_KNOWN = {
    "g": {"data-node": ".*"},
    "a": {"href": "#.*"},
    "rect": {"x": _NUMBER, "y": _NUMBER, "width": _LENGTH, "height": _LENGTH, **_PAINT},
    "line": {**dict.fromkeys(("x1", "y1", "x2", "y2"), _NUMBER), **_PAINT},
    "circle": {"cx": _NUMBER, "cy": _NUMBER, "r": _LENGTH, **_PAINT},
    "path": {"d": r"[MLHVCAZmlhvcaz\d., -]*", **_PAINT},
    "text": {"x": _NUMBER, "y": _NUMBER, **_TEXT},
}
_STEPS = {"moveTo": "m", "lineTo": "l", "curveTo": "c", "closePath": "h", "endPath": ""}
_CAPS = {"butt": 0, "round": 1, "square": 2}
_JOINS = {"miter": 0, "round": 1, "bevel": 2}

_FaceMaker = Callable[[str, float, int], Face]


class Drawings:
    """The drawings of a page. `page` has an empty svg element in place of each that we can paint."""

    def __init__(self, page: str, font_config: Any) -> None:
        self._trees: list[Element] = []
        self._face: _FaceMaker = cache(partial(Face.named, font_config))
        self.page = _DRAWING.sub(self._emptied, page)

    def _emptied(self, drawing: re.Match[str]) -> str:
        try:
            tree = ElementTree.fromstring(drawing[0])
        except ElementTree.ParseError:
            return drawing[0]
        if not all(_is_known(element) for child in tree for element in child.iter()):
            return drawing[0]
        self._trees.append(tree)
        return f'{drawing[1]} data-emptied="{len(self._trees) - 1}"></svg>'

    def fill(self, box: Any) -> None:
        """Give a box its drawing back, if it is one of the empty svg elements."""
        if box.element_tag == f"{TAG_PREFIX}svg" and hasattr(box, "replacement") and box.element.get("data-emptied"):
            box.replacement.draw = partial(_paint, self._trees[int(box.element.get("data-emptied"))], self._face)


def _is_known(element: Element) -> bool:
    patterns = _KNOWN.get(element.tag.removeprefix(TAG_PREFIX))
    return (
        patterns is not None
        and all(name in patterns and re.fullmatch(patterns[name], value) for name, value in element.items())
        and is_plain(_text_of(element))
    )


def _text_of(element: Element) -> str:
    return re.sub(r"[ \t\n\r]+", " ", element.text or "").strip(" ")


def _paint(tree: Element, face: _FaceMaker, stream: Any, width: float, height: float, *_: Any) -> None:
    """Paint a drawing in the middle of a box, as large as fits."""
    drawn_width, drawn_height = map(float, tree.attrib["viewBox"].split()[2:])
    scale = min(width / drawn_width, height / drawn_height)
    stream.transform(a=scale, d=scale, e=(width - scale * drawn_width) / 2, f=(height - scale * drawn_height) / 2)
    stream.set_alpha(1, stroke=True, fill=True)
    stream.set_miter_limit(4)
    for element in tree.iter():
        tag = element.tag.removeprefix(TAG_PREFIX)
        if tag == "text":
            font = float(element.get("font-size", 16)), int(element.get("font-weight", 400))
            _paint_text(stream, element, face(tree.attrib["font-family"], *font))
        elif outline := _outline(tag, element):
            with stream.stacked():
                if opacity := element.get("fill-opacity"):
                    stream.set_alpha(float(opacity))
                stream.stream.append(_painted(outline, element).encode())


def _paint_text(stream: Any, element: Element, face: Face) -> None:
    if text := _text_of(element):
        x, y = _numbers(element, "x", "y")
        origin = text_origin(x - face.width(text) * ANCHOR_SHARES[element.get("text-anchor", "start")], y)
        colour = f"{_rgb(element.get('fill', '#000000'))} rg".encode()
        stream.stream += [colour, b"BT", origin, *face.operators(stream, text), b"ET"]


def _numbers(element: Element, *names: str) -> list[float]:
    return [float(element.get(name, 0)) for name in names]


def _outline(tag: str, element: Element) -> str:
    """The PDF path of a shape. It is empty if there is nothing to see."""
    if tag == "rect":
        x, y, width, height = _numbers(element, "x", "y", "width", "height")
        return f"{x:.2f} {y:.2f} {width:.2f} {height:.2f} re" if width and height else ""
    if tag == "line":
        return "{:.2f} {:.2f} m {:.2f} {:.2f} l".format(*_numbers(element, "x1", "y1", "x2", "y2"))
    if tag == "circle":
        x, y, r = _numbers(element, "cx", "cy", "r")
        return _path(f"M{x - r},{y}a{r},{r} 0 0 1 {2 * r},0a{r},{r} 0 0 1 {-2 * r},0z") if r else ""
    return _path(element.get("d", ""))


def _path(steps: str) -> str:
    pen = RecordingPen()
    parse_path(steps, pen)
    return " ".join("".join(f"{x:.3f} {y:.3f} " for x, y in points) + _STEPS[step] for step, points in pen.value)


def _painted(outline: str, element: Element) -> str:
    """The PDF operators that fill and stroke a path as an element's attributes say."""
    fill = element.get("fill", "#000000")
    stroke = element.get("stroke", "none")
    width = element.get("stroke-width", "1")
    filling = "" if fill == "none" else f"{_rgb(fill)} rg"
    if stroke == "none" or not float(width):
        return f"{filling} {outline} f" if filling else ""
    cap = _CAPS[element.get("stroke-linecap", "butt")]
    join = _JOINS[element.get("stroke-linejoin", "miter")]
    dashes = element.get("stroke-dasharray", "none").replace("none", "")
    pen = f"{_rgb(stroke)} RG {width} w {cap} J {join} j [{dashes}] 0 d"
    return f"{filling} {pen} {outline} {'B' if filling else 'S'}"


@cache
def _rgb(colour: str) -> str:
    return " ".join(f"{channel / 255:.6f}" for channel in bytes.fromhex(colour[1:]))
