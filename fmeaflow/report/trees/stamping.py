"""A sheet of a tree as a PNG image, put together from small images of its parts.

Sheets repeat a few boxes, symbols and letters. Painting each of those once is several times quicker than painting
every sheet whole. No part moves by more than a pixel.
"""

import io
import math
import re
import threading
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.sax.saxutils import quoteattr

import resvg_py
from PIL import Image, ImageColor

from fmeaflow.report.charts.svg import TAG_PREFIX
from fmeaflow.report.fonts import FAMILY
from fmeaflow.report.raster import POINTS_PER_INCH, Size, pixels_as_png, resolution_for
from fmeaflow.report.trees.glyphs import Stamp, can_set, letters
from fmeaflow.report.trees.layout import Area

_TAGS = {"svg", "g", "a", "text", "rect", "line", "circle", "path"}
_PLACES = ("x", "y", "x1", "y1", "cx", "cy")
_SYMBOL_AREA = Area(-20, 20, -1, 25)
_STROKE_ROOM = 1.0
# The cached fonts and stamps load as they are used, which two threads must not do at once.
_ONE_AT_A_TIME = threading.Lock()


class _Part(NamedTuple):
    """A shape as SVG, drawn from its own origin, and the area that it covers."""

    svg: str
    area: Area


def sheet_as_png(svg: str, size: Size) -> bytes | None:
    """Paint what `draw_sheet` drew, for print at the given size. Gives None for any other drawing, or other fonts."""
    try:
        sheet = ElementTree.fromstring(svg)
    except ElementTree.ParseError:
        return None
    if not _is_plain_sheet(sheet):
        return None
    _left, _top, width, height = map(float, sheet.attrib["viewBox"].split())
    dpi = resolution_for(size)
    # The scale is rounded, so that sheets of nearly the same scale share their stamps.
    scale = math.ceil(100 * size.width / width * dpi / POINTS_PER_INCH) / 100
    image = Image.new("RGB", (math.ceil(width * scale), math.ceil(height * scale)), "white")
    with _ONE_AT_A_TIME:
        for element in sheet.iter():
            if element.tag == f"{TAG_PREFIX}text":
                _write(image, element, scale)
            for x, y, part in _parts(element, scale):
                stamp, left, top = _stamp(part, scale)
                image.paste(stamp, (round(x * scale) + left, round(y * scale) + top), stamp)
    return pixels_as_png(image.tobytes(), image.width, dpi)


def _is_plain_sheet(drawing: Element) -> bool:
    return (
        drawing.get("font-family") == FAMILY
        and drawing.find(f"{TAG_PREFIX}g[@data-node]") is not None
        and all(element.tag.removeprefix(TAG_PREFIX) in _TAGS for element in drawing.iter())
        and can_set("".join(drawing.itertext()))
    )


def _write(image: Image.Image, text: Element, scale: float) -> None:
    style = text.attrib
    x, y = (round(float(style[name]) * scale) for name in ("x", "y"))
    words = re.sub(" +", " ", text.text or "").strip(" ")
    size = float(style["font-size"]) * scale
    colour = ImageColor.getrgb(style["fill"])
    for mask, left, top in letters(words, int(style.get("font-weight", 400)), size, style["text-anchor"]):
        image.paste(colour, (x + left, y + top), mask)


def _parts(element: Element, scale: float) -> Iterator[tuple[float, float, _Part]]:
    """Give the shapes of an element, each after the place of its origin."""
    tag = element.tag.removeprefix(TAG_PREFIX)
    style = {name: value for name, value in element.items() if name not in _PLACES}
    place = [float(value) for name, value in element.items() if name in _PLACES]
    if tag == "rect":
        yield place[0], place[1], _part(tag, style, Area(0, float(style["width"]), 0, float(style["height"])))
    elif tag == "circle":
        radius = float(style["r"])
        yield place[0], place[1], _part(tag, style, Area(-radius, radius, -radius, radius))
    elif tag == "line":
        end = float(style.pop("x2")), float(style.pop("y2"))
        yield _line((place[0], place[1]), end, style, scale)
    elif tag == "path" and (symbol := re.fullmatch(r"M([-\d.]+),([-\d.]+)([a-z].*)", style["d"])):
        yield float(symbol[1]), float(symbol[2]), _part(tag, style | {"d": f"M0,0{symbol[3]}"}, _SYMBOL_AREA)
    elif tag == "path":
        # Wires span the sheet, so each straight piece is a part of its own.
        for left, top, step, number in re.findall(r"M([-\d.]+),([-\d.]+)([HVv])([-\d.]+)", style.pop("d")):
            x, y, reach = float(left), float(top), float(number)
            yield _line((x, y), {"H": (reach, y), "V": (x, reach), "v": (x, y + reach)}[step], style, scale)


def _line(
    start: tuple[float, float], end: tuple[float, float], style: dict[str, str], scale: float
) -> tuple[float, float, _Part]:
    """Make a line whose ends are both on whole pixels, so that it meets the next one."""
    across, down = ((round(to * scale) - round(at * scale)) / scale for at, to in zip(start, end, strict=True))
    area = Area(min(across, 0), max(across, 0), min(down, 0), max(down, 0))
    return *start, _part("line", style | {"x2": str(across), "y2": str(down)}, area)


def _part(tag: str, attributes: dict[str, str], area: Area) -> _Part:
    written = " ".join(f"{name}={quoteattr(value)}" for name, value in attributes.items())
    return _Part(f"<{tag} {written}/>", area)


@lru_cache(256)
def _stamp(part: _Part, scale: float) -> Stamp:
    left, top = (math.floor((edge - _STROKE_ROOM) * scale) for edge in (part.area.left, part.area.top))
    right, bottom = (math.ceil((edge + _STROKE_ROOM) * scale) for edge in (part.area.right, part.area.bottom))
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{right - left}" height="{bottom - top}">'
        f'<g transform="translate({-left} {-top}) scale({scale})">{part.svg}</g></svg>'
    )
    return Stamp(Image.open(io.BytesIO(resvg_py.svg_to_bytes(svg, skip_system_fonts=True))), left, top)
