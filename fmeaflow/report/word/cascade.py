"""What the page's style sheets say of each element in print. Only what Word can show is worked out."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import cssselect2
import tinycss2
import tinycss2.color4

_DEFAULTS = """
head, script, style, template, [hidden] { display: none }
html, body, main, section, article, aside, header, footer, nav, div, p, h1, h2, h3, h4, h5, h6, ul, ol, li, dl, dt, dd,
figure, figcaption, blockquote, pre, address, details, summary, hr, table, caption, tr, td, th { display: block }
b, strong, th, dt, h1, h2, h3, h4, h5, h6 { font-weight: 600 }
i, em, cite { font-style: italic }
u { text-decoration: underline }
s, del { text-decoration: line-through }
sup { vertical-align: super }
sub { vertical-align: sub }
pre { white-space: pre }
"""
_INHERITED = ("text-align", "white-space", "page", "--")
_SHORTHANDS = {"background-color": "background", "page-break-before": "break-before"}
_POINTS = {"pt": 1.0, "px": 0.75, "mm": 72 / 25.4, "cm": 72 / 2.54, "in": 72.0, "": 0.75}
_LENGTH = re.compile(r"(\d*\.?\d+)(pt|px|mm|cm|in|rem|em|%|)")
_DEFAULT_FONT_SIZE = 12.0


class Font(NamedTuple):
    """How text is set. `size` is in points, and `colour` six hex digits."""

    size: float = _DEFAULT_FONT_SIZE
    colour: str = "000000"
    is_bold: bool = False
    is_italic: bool = False
    is_capitals: bool = False
    decoration: str = ""
    position: str = ""


@dataclass(frozen=True, eq=False)
class _Computed:
    """A style that many elements may share."""

    style: Mapping[str, str]
    font: Font
    root_size: float
    before: str
    after: str


@dataclass(slots=True)
class Node:
    """An element with its style. `before` and `after` are the CSS content that is put around it."""

    element: Element
    tag: str
    computed: _Computed
    font: Font
    before: str
    after: str
    children: list["Node | str"]

    def __getitem__(self, name: str) -> str:
        return self.computed.style.get(name, "")

    def has_class(self, name: str) -> bool:
        return name in self.element.get("class", "").split()

    def length(self, name: str, whole: float = 0.0) -> float | None:
        """Give a property in points. A percentage is of `whole`."""
        length = self[name]
        return points(length, self.font.size, self.computed.root_size, whole) if length else None

    def elements(self) -> list["Node"]:
        return [child for child in self.children if isinstance(child, Node)]

    def descendants(self) -> Iterator["Node"]:
        for child in self.elements():
            yield child
            yield from child.descendants()

    def text(self) -> str:
        return "".join(child if isinstance(child, str) else child.text() for child in self.children)


def points(length: str, font_size: float = 12.0, root_size: float = 12.0, whole: float = 0.0) -> float | None:
    """Read a CSS length.

    >>> points("1in"), points("1.5rem", root_size=10), points("25%", whole=200), points("auto")
    (72.0, 15.0, 50.0, None)
    """
    if not (match := _LENGTH.fullmatch(length.strip())):
        return None
    return float(match[1]) * {**_POINTS, "em": font_size, "rem": root_size, "%": whole / 100}[match[2]]


@lru_cache(256)
def colour_in(value: str) -> str:
    """Find the colour in a CSS value, as six hex digits. It is "" if there is none, or if it is transparent.

    >>> colour_in("3pt solid #a0b"), colour_in("none")
    ('AA00BB', '')
    """
    for token in tinycss2.parse_component_value_list(value) if value else ():
        colour = tinycss2.color4.parse_color(token)
        if isinstance(colour, tinycss2.color4.Color) and colour.alpha and colour.space in ("srgb", "hsl", "hwb"):
            return "".join(f"{round(255 * min(max(part, 0), 1)):02X}" for part in colour.to("srgb").coordinates)
    return ""


class StyleSheets:
    """The rules that hold in print. `pages` has the declarations of each @page rule, and of its margin boxes."""

    def __init__(self, root: Element) -> None:
        self._matcher = cssselect2.Matcher()
        self._computed: dict[tuple[object, ...], _Computed] = {}
        self.pages: dict[tuple[str, str], dict[str, str]] = {}
        sheets = [element.text or "" for element in root.iter("style")]
        self._add(tinycss2.parse_stylesheet("\n".join([_DEFAULTS, *sheets]), skip_comments=True))

    def styled(self, root: Element) -> Node:
        """Give the tree of the elements that show in print."""
        return self._node(cssselect2.ElementWrapper.from_html_root(root), None)

    def _add(self, rules: Iterable[Any]) -> None:
        for rule in rules:
            if rule.type == "qualified-rule":
                self._add_rule(rule)
            elif rule.type == "at-rule" and rule.content is not None:
                prelude = tinycss2.serialize(rule.prelude).strip()
                if rule.lower_at_keyword == "page":
                    self._add_page(prelude, rule.content)
                elif rule.lower_at_keyword == "media" and {"print", "all"} & set(re.split(r"\s*,\s*", prelude)):
                    self._add(tinycss2.parse_rule_list(rule.content, skip_comments=True))

    def _add_rule(self, rule: Any) -> None:
        try:
            selectors = cssselect2.compile_selector_list(rule.prelude)
        except cssselect2.SelectorError:
            # A browser also passes over a rule that it does not understand.
            return
        declarations = (_declarations(rule.content), _declarations(rule.content, only_important=True))
        for selector in selectors:
            self._matcher.add_selector(selector, declarations)

    def _add_page(self, name: str, content: Any) -> None:
        self.pages.setdefault((name, ""), {}).update(_declarations(content))
        for box in tinycss2.parse_blocks_contents(content):
            if box.type == "at-rule" and box.content is not None:
                self.pages.setdefault((name, box.lower_at_keyword), {}).update(_declarations(box.content))

    def _node(self, wrapper: Any, parent: Node | None) -> Node:
        element: Element = wrapper.etree_element
        matches = self._matcher.match(wrapper)
        inline = element.get("style", "")
        inherited = parent.computed if parent else None
        # The cells of a long table have few different styles, and each is worked out once.
        key = (inherited, inline, *[match[1] for match in matches])
        if (computed := self._computed.get(key)) is None:
            computed = self._computed[key] = _computed(matches, inline, inherited)
        node = Node(element, wrapper.local_name, computed, computed.font, computed.before, computed.after, [])
        if node.tag != "svg" and node["display"] != "none":
            self._add_children(node, wrapper)
        return node

    def _add_children(self, node: Node, wrapper: Any) -> None:
        node.children.append(node.element.text or "")
        wrappers = {child.etree_element: child for child in wrapper.iter_children()} if len(node.element) else {}
        for element in node.element:
            if element in wrappers and (child := self._node(wrappers[element], node))["display"] != "none":
                node.children.append(child)
            node.children.append(element.tail or "")


def _computed(matches: Iterable[Any], inline: str, parent: _Computed | None) -> _Computed:
    """Work out an element's style from the rules that match it, its style attribute and its parent's style."""
    style = {name: value for name, value in parent.style.items() if name.startswith(_INHERITED)} if parent else {}
    important: dict[str, str] = {}
    around = {"before": "", "after": ""}
    for _specificity, _order, pseudo, (declarations, important_ones) in matches:
        if pseudo is None:
            style |= declarations
            important |= important_ones
        elif "content" in declarations:
            around[pseudo] = declarations["content"]
    style |= _declarations(inline) | important
    for name, value in style.items():
        if "var(" in value:
            style[name] = re.sub(r"var\((--[\w-]+)[^)]*\)", lambda match: style.get(match[1], ""), value)
    font = _font(style, parent.font if parent else Font(), parent.root_size if parent else _DEFAULT_FONT_SIZE)
    return _Computed(style, font, parent.root_size if parent else font.size, around["before"], around["after"])


def _declarations(content: Any, only_important: bool = False) -> dict[str, str]:
    declarations = {
        _SHORTHANDS.get(part.lower_name, part.lower_name): tinycss2.serialize(part.value).strip()
        for part in tinycss2.parse_blocks_contents(content, skip_comments=True)
        if part.type == "declaration" and (part.important or not only_important)
    }
    if sides := declarations.get("padding", "").split():
        declarations.setdefault("padding-left", sides[{1: 0, 4: 3}.get(len(sides), 1)])
    return declarations


def _font(style: Mapping[str, str], inherited: Font, root_size: float) -> Font:
    """Work out an element's font from its declarations and its parent's font."""
    in_shorthand = re.search(r"[\d.]+(pt|px|rem|em)", style.get("font", ""))
    size = style.get("font-size") or (in_shorthand[0] if in_shorthand else "")
    font = inherited._replace(
        size=points(size, inherited.size, root_size, inherited.size) or inherited.size,
        colour=colour_in(style.get("color", "")) or inherited.colour,
    )
    if weight := style.get("font-weight"):
        font = font._replace(is_bold=weight in ("bold", "bolder", "600", "700", "800", "900"))
    if slant := style.get("font-style"):
        font = font._replace(is_italic=slant == "italic")
    if transform := style.get("text-transform"):
        font = font._replace(is_capitals=transform == "uppercase")
    if style.get("text-decoration") in ("underline", "line-through"):
        font = font._replace(decoration=style["text-decoration"])
    if style.get("vertical-align") in ("super", "sub"):
        font = font._replace(position=style["vertical-align"], size=inherited.size)
    return font
