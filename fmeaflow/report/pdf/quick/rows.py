"""Reading the rows of a table's body. A simple row has only cells, which hold only text and spans of text."""

import html
import re
import unicodedata
from functools import cache
from typing import NamedTuple

from fmeaflow.report.pdf.quick.lettering import is_plain

_SPACE = r"[ \t\n\r\f]"
_CLASS = r'(?: class="[\w -]*")?'
_ROW = re.compile(r"<tr[ >].*?</tr>", re.DOTALL)
_CELL = re.compile(rf"(<td{_CLASS}>)((?:[^<]++|<span{_CLASS}>[^<]+</span>)*+)</td>")
_SIMPLE_ROW = re.compile(rf"<tr>(?:{_SPACE}*{_CELL.pattern})+{_SPACE}*</tr>")
_RUN = re.compile(r"(<span[^>]*>)?([^<]+)(?:</span>)?")
# With any of these, a row is not a thing by itself, or what looks like a row may be none.
_ENTANGLING = re.compile(r"<(?:table|tbody|thead|tfoot|!--|style|script|template|textarea)|<t[dh][^>]*rowspan", re.I)


class CellKind(NamedTuple):
    """A cell without its text: its start tag, and that of each run of text, which is empty outside a span."""

    tag: str
    runs: tuple[str, ...]


RowKind = tuple[CellKind, ...]


class Row(NamedTuple):
    """A row. `kind` is empty unless it is simple, and `texts` then has the text of each run in each cell."""

    markup: str
    kind: RowKind = ()
    texts: tuple[tuple[str, ...], ...] = ()


def read_rows(body: str) -> list[Row]:
    """Read the content of a tbody element. It gives no rows unless it is a plain list of them."""
    if _ENTANGLING.search(body) or _ROW.sub("", body).strip():
        return []
    read_cell = cache(_read_cell)
    rows = []
    for markup in _ROW.findall(body):
        cells = [read_cell(*cell) for cell in _CELL.findall(markup)] if _SIMPLE_ROW.fullmatch(markup) else []
        simple = [cell for cell in cells if cell]
        rows.append(Row(markup, *zip(*simple, strict=True)) if len(simple) == len(cells) else Row(markup))
    return rows


def _read_cell(tag: str, content: str) -> tuple[CellKind, tuple[str, ...]] | None:
    """Read a cell, with white space collapsed as CSS does it. Give None if its text is not simple."""
    runs = _RUN.findall(content) or [("", "")]
    texts = []
    is_after_space = True
    for _, escaped in runs:
        text = re.sub(f"{_SPACE}+", " ", html.unescape(escaped))
        text = text.lstrip(" ") if is_after_space else text
        is_after_space = text.endswith(" ") if text else is_after_space
        texts.append(text)
    texts[-1] = texts[-1].rstrip(" ")
    spans = tuple(span for span, _ in runs)
    has_blank_span = any(span and not text.strip() for span, text in zip(spans, texts, strict=True))
    whole = "".join(texts)
    if has_blank_span or not is_plain(whole) or _has_right_to_left(whole):
        return None
    return CellKind(tag, spans), tuple(texts)


def _has_right_to_left(text: str) -> bool:
    return not text.isascii() and any(unicodedata.bidirectional(character) in ("R", "AL", "AN") for character in text)


def specimen_markup(kind: RowKind) -> str:
    """A row of one kind, with the letter x for each run of text."""
    cells = (cell.tag + "".join(f"{span}x</span>" if span else "x" for span in cell.runs) + "</td>" for cell in kind)
    return f"<tr>{''.join(cells)}</tr>"
