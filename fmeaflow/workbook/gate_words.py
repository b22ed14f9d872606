"""What the cells of a gate column say."""

import re
from collections.abc import Iterable
from functools import cache

from fmeaflow.workbook.grid import Cell, text_of
from fmeaflow.workbook.row_reader import PLACEHOLDERS
from fmeaflow.workbook.vocabulary import fold, meanings, words

_VOTE = re.compile(r"([^\W\d]*)\W*(\d+)[ -]?(?:oo|of|/|out[ -]of)[ -]?(\d+)\W*([^\W\d]*)", re.IGNORECASE)
_SYMBOLS = {"&": "AND", "∧": "AND", "≥1": "OR", ">=1": "OR", "∨": "OR"}


def gate_named(cell: Cell | None) -> str | None:
    """The gate that a cell names, as the Tree sheet spells it.

    >>> gate_named("And-gate"), gate_named("Vote (2 out of 3)"), gate_named("basic")
    ('AND', '2oo3', None)
    """
    text = _without(text_of(cell), "gate")
    vote = _VOTE.fullmatch(text)
    if vote and all(meanings("gates").get(fold(word)) == "VOTE" for word in (vote[1], vote[4]) if word):
        return f"{vote[2]}oo{vote[3]}"
    return _SYMBOLS.get(text.replace(" ", "")) or meanings("gates").get(fold(text))


def node_type(cell: Cell | None) -> str | None:
    """The type of event that a cell names, or "inner" for one that has inputs. A blank cell is a basic event."""
    if is_blank(cell):
        return "basic"
    text = text_of(cell)
    return meanings("node_types").get(fold(_without(text, "event"))) or meanings("node_types").get(fold(text))


def is_blank(cell: Cell | None) -> bool:
    return text_of(cell).casefold() in ("", "none", *PLACEHOLDERS)


def gates_among(cells: Iterable[Cell | None]) -> list[str]:
    """The gates that a column names. There are none unless most of its cells name a gate or a type of event."""
    filled = [cell for cell in cells if not is_blank(cell)]
    gates = [gate for cell in filled if (gate := gate_named(cell))]
    if not gates:
        return []
    known_count = len(gates) + sum(node_type(cell) is not None for cell in filled)
    return gates if 2 * known_count > len(filled) else []


def _without(text: str, noun: str) -> str:
    """A text without a noun at its start or end, such as the "gate" of "AND gate"."""
    return _at_either_end(noun).sub("", text)


@cache
def _at_either_end(noun: str) -> re.Pattern[str]:
    names = "|".join(map(re.escape, words("tree_words", noun)))
    return re.compile(rf"(?i)^({names})[\s_:-]+|[\s_-]*({names})$")
