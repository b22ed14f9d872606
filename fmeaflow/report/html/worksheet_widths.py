"""Sharing the width of an FMEA table among its columns, so that ordinary words stay whole."""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

from fmeaflow.report.fonts import text_width

# How many characters a table's row may hold, on average, on an upright page.
_MAX_UPRIGHT_CHARACTERS = 130
_MIN_TEXT_COLUMN_PERCENT = 12
# A landscape page is this many times as wide as an upright one.
_WIDE_TO_UPRIGHT = 1.5
# These are in ems of the table's type, and follow the style sheets. A wide table is narrowest on a small screen.
_UPRIGHT_EMS = 64.0
_WIDE_EMS = 78.0
_CROWDED_EMS = 93.0
_PADDING_EMS = 1.1
_CROWDED_PADDING_EMS = 0.55
# A longer word, such as a hash, may be broken.
_MAX_WORD_EMS = 8.0
_MAX_MEASURED_WORDS = 50
_NEVER_BROKEN = ("number", "rpn")


class FilledColumn(NamedTuple):
    """A column with the text of each row. `style` is its CSS class, which is empty for free text."""

    title: str
    style: str
    texts: list[str]


class Fit(NamedTuple):
    """The width of each column in per cent, and the kind of table that they are meant for."""

    widths: list[float]
    is_wide: bool
    is_crowded: bool = False


def fitted(columns: Sequence[FilledColumn]) -> Fit:
    """Give each styled column the width of its longest text, and share the rest by how long the texts are.

    Each column gets room for its words. Where the page cannot hold them all, only the longest are broken.
    """
    words = [_widest_word(column) for column in columns]
    tables = [(False, _WIDE_TO_UPRIGHT, _UPRIGHT_EMS)] if _suits_upright_page(columns) else []
    for is_wide, scale, table_ems in (*tables, (True, 1.0, _WIDE_EMS)):
        least = [
            _fixed_width(column) * scale if column.style else 100 * (word + _PADDING_EMS) / table_ems
            for column, word in zip(columns, words, strict=True)
        ]
        if sum(least) <= 100:
            return Fit(_widened(columns, least), is_wide)
    least = [100 * (word + _CROWDED_PADDING_EMS) / _CROWDED_EMS for word in words]
    widths = _widened(columns, least) if sum(least) <= 100 else _narrowed(columns, least)
    return Fit(widths, is_wide=True, is_crowded=True)


def _suits_upright_page(columns: Sequence[FilledColumn]) -> bool:
    texts = [column.texts for column in columns if not column.style]
    fixed = sum(_fixed_width(column) for column in columns if column.style) * _WIDE_TO_UPRIGHT
    characters = sum(sum(map(len, column)) / len(column) for column in texts)
    return fixed + len(texts) * _MIN_TEXT_COLUMN_PERCENT <= 100 and characters <= _MAX_UPRIGHT_CHARACTERS


def _fixed_width(column: FilledColumn) -> float:
    """The share of a landscape page, in per cent, that a column's longest text takes."""
    return min(max(len(column.title), *map(len, column.texts)), 14) * 0.58 + 1.3


def _widest_word(column: FilledColumn) -> float:
    """Measure the widest word of a column and its title, in ems. A number counts as one word."""
    words = column.texts if column.style in _NEVER_BROKEN else " ".join(column.texts).replace("\n", " ").split(" ")
    longest = heapq.nlargest(_MAX_MEASURED_WORDS, dict.fromkeys(words), key=len)
    title = [column.title] if column.style in _NEVER_BROKEN else column.title.split()
    widths = [text_width(word, 1, bold=bool(column.style)) for word in longest]
    return min(max(widths + [text_width(word, 1, bold=True) for word in title]), _MAX_WORD_EMS)


def _widened(columns: Sequence[FilledColumn], least: Sequence[float]) -> list[float]:
    """Fill the table with its columns of free text. One whose share is too small keeps its least width."""
    weights = {index: _weight(column.texts) for index, column in enumerate(columns) if not column.style}
    widths = list(least)
    room = 100 - sum(width for index, width in enumerate(least) if index not in weights)
    for index in sorted(weights, key=lambda index: weights[index] / least[index]):
        widths[index] = max(least[index], room * weights[index] / sum(weights.values()))
        room -= widths[index]
        del weights[index]
    return widths


def _weight(texts: Sequence[str]) -> float:
    return math.pow(math.sqrt(sum(length * length for length in map(len, texts)) / len(texts)) + 12, 0.7)


def _narrowed(columns: Sequence[FilledColumn], least: Sequence[float]) -> list[float]:
    """Cut the widest columns to one width, at which the table fits. Numbers keep their room."""
    breakable = [index for index, column in enumerate(columns) if column.style not in _NEVER_BROKEN]
    widths = list(least)
    room = 100 - sum(width for index, width in enumerate(least) if index not in breakable)
    for done, index in enumerate(sorted(breakable, key=least.__getitem__)):
        widths[index] = min(least[index], room / (len(breakable) - done))
        room -= widths[index]
    return widths
