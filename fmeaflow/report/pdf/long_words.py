"""Telling WeasyPrint which words of a table may be broken.

By itself, it breaks no word that follows a tag, so that a long one pushes the table off the page. And to find how
narrow any other cell can be, it lays out the rest of the text once for every letter, which can take minutes.
"""

import re
from typing import Any
from xml.etree.ElementTree import Element, SubElement

_LETTERS_ACROSS_A_PAGE = 110
_MAX_WHOLE_WORD_LENGTH = 20
_LETTER_EMS = 0.45
# Columns share a table by their longest texts. A text counts only up to this length, or it would starve the others.
_MAX_COUNTED_LETTERS = 220
_CSS = "table:not(.worksheet) td { overflow-wrap: break-word; } long-word { overflow-wrap: anywhere; }"


def longest_whole_word(columns: int) -> int:
    """Give the most letters that a word may have and never be broken, in a table with so many columns."""
    return min(_MAX_WHOLE_WORD_LENGTH, _LETTERS_ACROSS_A_PAGE // columns)


def parsed_for_print(page: str, fetcher: Any) -> Any:
    """Parse a page for WeasyPrint. Each column gets room for its words, except for the very long ones."""
    import weasyprint

    html = weasyprint.HTML(string=page, url_fetcher=fetcher)
    SubElement(html.etree_element[0], "style").text = _CSS
    for table in list(html.etree_element.iter("table")):
        # The columns of a worksheet have set widths.
        if "worksheet" not in table.get("class", "").split():
            for row in table.iterfind("*/tr[td]"):
                for cell in row.iterfind("td"):
                    _prepare(cell, longest_whole_word(len(row)))
    return html


def _prepare(cell: Element, most_letters: int) -> None:
    long_word = re.compile(rf"([^ \t\n\r\f]{{{most_letters + 1},}})")
    style = ""
    if any(map(long_word.search, cell.itertext())):
        _wrap_long_words(cell, long_word)
        style += f"min-width: {most_letters * _LETTER_EMS:g}em;"
    if sum(map(len, cell.itertext())) > _MAX_COUNTED_LETTERS:
        style += f"max-width: {_MAX_COUNTED_LETTERS * _LETTER_EMS:g}em;"
    if style:
        cell.set("style", style + cell.get("style", ""))


def _wrap_long_words(element: Element, long_word: re.Pattern[str]) -> None:
    """Put each long word in an element of its own, in which it may be broken anywhere."""
    element.text, children = _split(element.text, long_word)
    for child in element:
        # This leaves out comments and drawings, whose tags are no plain names.
        if str(child.tag).isalnum() and child.tag != "style":
            _wrap_long_words(child, long_word)
        child.tail, words = _split(child.tail, long_word)
        children += [child, *words]
    element[:] = children


def _split(text: str | None, long_word: re.Pattern[str]) -> tuple[str, list[Element]]:
    """Give the text before the first long word, and an element for each such word with the text that follows it."""
    first, *rest = long_word.split(text or "")
    words = []
    for word, following in zip(rest[::2], rest[1::2], strict=True):
        words.append(Element("long-word"))
        words[-1].text, words[-1].tail = word, following
    return first, words
