"""Parsing the page. Its drawings and table rows, which are most of it, go to the much quicker XML parser."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import tinyhtml5

_OUR_DRAWING = re.compile(r'<(svg) xmlns="http://www.w3.org/2000/svg" width="[\d.]+pt"[^>]* role="img".*?</svg>', re.S)
_TABLE_BODY = re.compile(r"<(tbody)\b.*?</tbody>", re.S)
# XML and HTML read these tags alike.
_PLAIN_TAGS = {"tbody", "tr", "td", "th", "a", "b", "br", "div", "em", "i", "small", "span", "strong", "sub", "sup"}
_NUMBER = "data-parsed-apart"


def parsed(html: str) -> Element:
    """Give the tree of a page, as an HTML parser builds it."""
    apart: dict[str | None, Element] = {}

    def set_apart(piece: re.Match[str]) -> str:
        tag = piece[1]
        try:
            element = ElementTree.fromstring(piece[0].replace("<br>", "<br/>"))
        except (ElementTree.ParseError, UnicodeError):
            return piece[0]
        if tag == "tbody" and not _is_plain(element):
            return piece[0]
        number = str(len(apart))
        apart[number] = element
        return f'<{tag} {_NUMBER}="{number}"></{tag}>'

    rest = _TABLE_BODY.sub(set_apart, _OUR_DRAWING.sub(set_apart, html))
    root: Element = tinyhtml5.parse(rest, namespace_html_elements=False)
    for place in list(root.iter()):
        if (element := apart.get(place.get(_NUMBER))) is not None:
            place.attrib = element.attrib
            place.text = element.text
            place[:] = element
    return root


def _is_plain(body: Element) -> bool:
    """Tell whether a table's body holds only rows, of cells, of plain tags."""
    return (
        all(row.tag == "tr" and all(cell.tag in ("td", "th") for cell in row) for row in body)
        and {element.tag for element in body.iter()} <= _PLAIN_TAGS
    )
