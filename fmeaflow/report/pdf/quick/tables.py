"""Long tables. WeasyPrint lays out the heads and the rows that are not simple, and breaks the pages.

Each run of simple rows becomes a placeholder: one cell across the table, with a picture for each row.

Specimens come first: a page with a few rows of each table, which tells how each kind of row looks, and how wide the
columns are.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate, groupby
from math import isclose
from typing import Any
from xml.etree.ElementTree import Element

from weasyprint.formatting_structure import boxes

from fmeaflow.report.pdf.long_words import longest_whole_word
from fmeaflow.report.pdf.quick.lettering import UnexpectedLayoutError
from fmeaflow.report.pdf.quick.painting import RowPicture, SetCell
from fmeaflow.report.pdf.quick.rows import Row, RowKind, read_rows, specimen_markup
from fmeaflow.report.pdf.quick.styles import CellStyle, RowStyle, StyleReader
from fmeaflow.report.pdf.quick.wrapping import trimmed, width_of, words_of

# With fewer rows, the specimens cost more than is saved.
_MIN_ROWS = 100
_MIN_ROWS_OF_A_KIND = 3
# In CSS pixels. A taller row might have to be split between pages, which only WeasyPrint can do.
_MAX_ROW_HEIGHT = 300
_MAX_OVERHANG = 10
_BODY = re.compile(r"<tbody>(.*?)</tbody>", re.DOTALL)
_MARK = "data-long"
PLACEHOLDER_CSS = """
tr[data-set] { break-inside: auto !important; }
tr[data-set] > td { padding: 0 !important; width: auto !important; background: none !important; }
tr[data-set] > td::before, tr[data-set] > td::after { content: none !important; }
tr[data-set] embed { display: block !important; margin: 0 !important; padding: 0 !important; border: 0 !important; }
"""

LayOut = Callable[[str], Iterator[Any]]
"""Lays out the specimens in a page, and gives all boxes."""


@dataclass
class _Body:
    """The body of a long table. `chosen` has the indexes of the rows that we set."""

    rows: list[Row]
    chosen: set[int]
    styles: dict[RowKind, RowStyle] = field(default_factory=dict)
    widths: list[float] = field(default_factory=list)
    is_fixed: bool = True
    pictures: dict[int, RowPicture] = field(default_factory=dict)

    def kinds(self) -> list[RowKind]:
        return list(dict.fromkeys(self.rows[index].kind for index in sorted(self.chosen)))

    def set_chosen_rows(self) -> bool:
        """Make a picture of each chosen row, and tell whether all fit. Those that are too tall are chosen no more."""
        lefts = [0.0, *accumulate(self.widths)]
        set_cell = cache(SetCell)
        self.pictures = {}
        for index in self.chosen:
            row = self.rows[index]
            style = self.styles[row.kind]
            picture = RowPicture(list(map(set_cell, row.texts, style.cells, lefts, self.widths)), style)
            if picture.height <= _MAX_ROW_HEIGHT:
                self.pictures[index] = picture
        all_fit = len(self.pictures) == len(self.chosen)
        self.chosen = set(self.pictures)
        return all_fit


class LongTables:
    """The long tables of a page. `pictures` has the rows that `set_rows` has set, by their URLs."""

    def __init__(self, page: str) -> None:
        self._page = page
        self._bodies: dict[int, _Body] = {}
        self.pictures: dict[str, RowPicture] = {}
        for match in _BODY.finditer(page):
            rows = read_rows(match[1]) if match[1].count("<tr") >= _MIN_ROWS else []
            chosen = _candidates(rows)
            if len(chosen) > len(rows) / 2:
                self._bodies[match.start()] = _Body(rows, chosen)

    def __bool__(self) -> bool:
        return bool(self._bodies)

    def set_rows(self, lay_out: LayOut) -> str:
        """Set the rows that we can, and give the page with placeholders for them."""
        self._read_styles(lay_out)
        automatic = {key: body for key, body in self._bodies.items() if not body.is_fixed}
        for body in self._bodies.values():
            if body.is_fixed:
                body.set_chosen_rows()
            else:
                # The text decides the widths of these columns, so the rows with the widest are left to WeasyPrint.
                body.chosen -= _widest_rows(body)
        while automatic:
            for key, table, _ in _tables(lay_out(self._with_bodies(_other_rows, automatic))):
                automatic[key].widths = list(table.column_widths)
            # A row that turns out too tall goes to WeasyPrint as well, and may change the widths.
            automatic = {key: body for key, body in automatic.items() if not body.set_chosen_rows()}
        return self._with_bodies(self._with_placeholders, self._bodies)

    def check(self, pages: Sequence[Any]) -> None:
        """Raise an error unless the boxes of the pages have each row once, in order, and with the room it needs."""
        placed = []
        for page in pages:
            for key, table, group in _tables(page.descendants(placeholders=True)):
                pairs = zip(table.column_widths, self._bodies[key].widths, strict=True)
                if not all(isclose(*pair, abs_tol=0.01) for pair in pairs):
                    raise UnexpectedLayoutError("A table's columns differ from those of its specimen.")
                if group.position_y + group.height > page.content_box_y() + page.height + _MAX_OVERHANG:
                    raise UnexpectedLayoutError("A row is taller than its page.")
                pictures = [box for box in group.descendants() if box.element_tag == "embed"]
                placed += [(box.replacement, round(box.height - box.replacement.full_height, 3)) for box in pictures]
        if placed != [(picture, 0) for picture in self.pictures.values()]:
            raise UnexpectedLayoutError("A row is missing, repeated or resized.")

    def _read_styles(self, lay_out: LayOut) -> None:
        specimens: dict[int, list[Any]] = {key: [] for key in self._bodies}
        for key, table, group in _tables(lay_out(self._with_bodies(_specimen_rows, self._bodies))):
            specimens[key] += [row for row in group.children if row.element.get("data-specimen") is not None]
            self._bodies[key].widths = list(table.column_widths)
            self._bodies[key].is_fixed = table.style["table_layout"] == "fixed" and table.style["width"] != "auto"
        reader = StyleReader()
        for key, rows in specimens.items():
            body = self._bodies[key]
            kinds = body.kinds()
            if len(rows) == len(kinds) + 1 and len(rows[-1].children) == 1:
                for kind, row in zip(kinds, rows, strict=False):
                    style = reader.row_style(row, kind, rows[-1].children[0])
                    if style and len(style.cells) == len(body.widths):
                        body.styles[kind] = style
            body.chosen = {index for index in body.chosen if body.rows[index].kind in body.styles}
            if len(body.chosen) <= len(body.rows) / 2:
                del self._bodies[key]

    def _with_bodies(self, content_of: Callable[[_Body], str], bodies: dict[int, _Body]) -> str:
        def replaced(match: re.Match[str]) -> str:
            if body := bodies.get(match.start()):
                return f'<tbody {_MARK}="{match.start()}">{content_of(body)}</tbody>'
            # A page of specimens does not need the rows of other long tables.
            return "" if match.start() in self._bodies else match[0]

        return _BODY.sub(replaced, self._page)

    def _with_placeholders(self, body: _Body) -> str:
        markup = []
        for is_set, indexes in groupby(range(len(body.rows)), body.chosen.__contains__):
            if not is_set:
                markup += [body.rows[index].markup for index in indexes]
                continue
            run = [body.pictures[index] for index in indexes]
            # The placeholder's own border is the line under its last row.
            run[-1].rule_width = 0.0
            by_url = {f"row:{number}": picture for number, picture in enumerate(run, len(self.pictures))}
            self.pictures |= by_url
            markup.append(_placeholder(len(body.widths), "".join(f'<embed src="{url}">' for url in by_url)))
        return "".join(markup)


def hide_all_but_specimens(element: Element) -> None:
    """Hide what is around the long tables. The elements stay, since a selector may count them."""
    for child in element:
        if child.find(f".//tbody[@{_MARK}]") is None:
            child.set("style", "display: none !important")
            child[:] = child.findall(".//style")
        elif child.tag != "table":
            hide_all_but_specimens(child)


def _candidates(rows: Sequence[Row]) -> set[int]:
    """Find the simple rows of a common kind. The first, the last and any after a marked row may look different."""
    counts = Counter(row.kind for row in rows if row.kind)
    return {
        index
        for index in range(1, len(rows) - 1)
        if counts[rows[index].kind] >= _MIN_ROWS_OF_A_KIND and rows[index - 1].markup.startswith("<tr>")
    }


def _placeholder(columns: int, content: str = "") -> str:
    return f'<tr data-set><td colspan="{columns}">{content}</td></tr>'


def _specimen_rows(body: _Body) -> str:
    """A specimen of each kind of row and of a placeholder, with rows before and after them as in the table."""
    kinds = body.kinds()
    empty = _placeholder(max(map(len, kinds)))
    specimens = "".join([*map(specimen_markup, kinds), empty]).replace("<tr", "<tr data-specimen")
    return body.rows[0].markup + empty + specimens + empty


def _other_rows(body: _Body) -> str:
    """The rows that we do not set, with a placeholder for each run of the others."""
    return "".join(
        _placeholder(len(body.widths)) if index in body.chosen else row.markup
        for index, row in enumerate(body.rows)
        if not {index, index - 1} <= body.chosen
    )


def _widest_rows(body: _Body) -> set[int]:
    """Find the rows that have the widest text, the widest word and the widest whole word of each column."""
    most_letters = longest_whole_word(len(body.widths))

    @cache
    def widths(texts: tuple[str, ...], style: CellStyle) -> list[float]:
        words = words_of(texts, style)
        by_word = {"".join(piece.text for piece in word): width_of(word) for word in map(trimmed, words)}
        whole = [width for word, width in by_word.items() if len(word) <= most_letters]
        found = sum(map(width_of, words)), max(by_word.values(), default=0.0), max(whole, default=0.0)
        return [style.padding[1] + width + style.padding[3] for width in found]

    measured = {
        index: [width for cell in map(widths, row.texts, body.styles[row.kind].cells) for width in cell]
        for index, row in enumerate(body.rows)
        if index in body.chosen
    }
    indexes = list(measured)
    return {indexes[column.index(max(column))] for column in zip(*measured.values(), strict=True)}


def _tables(all_boxes: Iterator[Any]) -> Iterator[tuple[int, Any, Any]]:
    """Find the long tables among boxes: the key of each body, the table's box on one page, and the body's."""
    for box in all_boxes:
        if isinstance(box, boxes.TableBox):
            for group in box.children:
                if key := group.element.get(_MARK):
                    yield int(key), box, group
