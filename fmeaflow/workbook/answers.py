"""Cells that say yes or no."""

from fmeaflow.workbook.grid import Cell, text_of
from fmeaflow.workbook.vocabulary import fold, meanings

_TICKS = frozenset("✓✔☑☒×●")


def answer_in(cell: Cell | None) -> bool | None:
    text = "" if cell is None else text_of(cell).strip()
    if isinstance(cell, float):
        return bool(cell) if cell in (0, 1) else None
    meaning = "yes" if text in _TICKS else meanings("answers").get(fold(text))
    return None if meaning is None else meaning == "yes"
