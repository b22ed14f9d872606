"""A small SVG writer. Lengths are points, and styles are attributes so that every renderer agrees."""

import math
from functools import lru_cache

from markupsafe import Markup, escape

from fmeaflow.report.fonts import FAMILY

INK = "#1c2733"
MUTED = "#566473"
RULE = "#d3dae1"
PAPER = "#ffffff"
NAVY, NAVY_TINT = "#24496e", "#eef2f6"
BENEFIT, BENEFIT_TINT = "#13756a", "#e5f4f1"
HARM, HARM_TINT = "#b0431a", "#fdefe6"
ALARM, ALARM_TINT = "#8a5d00", "#fdf5e1"
STANDBY, STANDBY_TINT = "#5b3f96", "#f1edf9"
SLATE, LIGHT = "#8497ab", "#b9c7d5"
TAG_PREFIX = "{http://www.w3.org/2000/svg}"
"""What a parser puts before the name of each tag."""
ANCHOR_SHARES = {"start": 0.0, "middle": 0.5, "end": 1.0}
"""For each text-anchor, the share of a text's width that lies left of its place."""


def _attributes(values: dict[str, str | float]) -> str:
    return "".join(map(_attribute, values, values.values()))


@lru_cache(4096, typed=True)
def _attribute(name: str, value: str | float) -> str:
    """Write an attribute. An underscore in its name stands for a hyphen."""
    # The cache does not tell -0.0 from 0.0, so both are written as 0.
    text = escape(value) if isinstance(value, str) else f"{round(value or 0, 2):g}"
    return f' {name.replace("_", "-")}="{text}"'


class Canvas:
    """One drawing, to which shapes are added in order. `title` is what a screen reader says of it."""

    def __init__(self, width: float, height: float, title: str) -> None:
        self.width, self.height, self.title = width, height, title
        self._parts: list[str] = []

    def shape(self, tag: str, **attributes: str | float) -> None:
        self._parts.append(f"<{tag}{_attributes(attributes)}/>")

    def rect(self, x: float, y: float, width: float, height: float, fill: str, **style: str | float) -> None:
        self.shape("rect", x=x, y=y, width=width, height=height, fill=fill, **style)

    def path(
        self, steps: str, stroke: str, fill: str = "none", stroke_width: float = 0.7, **style: str | float
    ) -> None:
        self.shape("path", d=steps, stroke=stroke, fill=fill, stroke_width=stroke_width, **style)

    def line(self, x1: float, y1: float, x2: float, y2: float, stroke: str, **style: str | float) -> None:
        self.shape("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke=stroke, **{"stroke_width": 0.6, **style})

    def text(
        self, x: float, y: float, text: str, size: float, fill: str = INK, anchor: str = "middle", bold: bool = False
    ) -> None:
        style: dict[str, str | float] = {"x": x, "y": y, "font_size": size, "fill": fill, "text_anchor": anchor}
        if bold:
            style["font_weight"] = 600
        self._parts.append(f"<text{_attributes(style)}>{escape(text)}</text>")

    def style(self, css: str) -> None:
        self._parts.append(f"<style>{css}</style>")

    def open(self, tag: str, **attributes: str | float) -> None:
        self._parts.append(f"<{tag}{_attributes(attributes)}>")

    def close(self, tag: str) -> None:
        self._parts.append(f"</{tag}>")

    def markup(self, scale: float = 1.0) -> Markup:
        width, height = math.ceil(self.width), math.ceil(self.height)
        size = f'width="{width * scale:.1f}pt" height="{height * scale:.1f}pt" viewBox="0 0 {width} {height}"'
        return Markup(
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} role="img" aria-label="{escape(self.title)}" '
            f'font-family="{FAMILY}">{"".join(self._parts)}</svg>'
        )
