"""Breaking a cell's text into lines, where WeasyPrint would break it."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from fmeaflow.report.pdf.quick.lettering import letter_breaks, line_breaks
from fmeaflow.report.pdf.quick.styles import CellStyle, RunStyle


class Piece(NamedTuple):
    """A word, a part of one, or a space. `before` and `after` are the room that its span takes beside it."""

    text: str
    style: RunStyle
    width: float
    before: float = 0.0
    after: float = 0.0


def width_of(pieces: Sequence[Piece]) -> float:
    return sum(piece.before + piece.width + piece.after for piece in pieces)


def trimmed(pieces: list[Piece]) -> list[Piece]:
    """Take away the space at the end of a line."""
    return pieces[:-1] if pieces and pieces[-1].text == " " else pieces


def words_of(texts: Sequence[str], style: CellStyle) -> list[list[Piece]]:
    """Split a cell's runs of text into the groups of pieces that stay on one line, each with the space after it."""
    whole = "".join(texts)
    breaks = set(line_breaks(whole, style.language))
    spaces = {index + step for index, character in enumerate(whole) if character == " " for step in (0, 1)}
    cuts = sorted(breaks | spaces)
    words: list[list[Piece]] = []
    for run, (first, last) in zip(style.runs, pairwise([0, *accumulate(map(len, texts))]), strict=True):
        if first == last:
            continue
        # A badge is one piece, since it has one background.
        inner = [] if run.badge else [cut for cut in cuts if first < cut < last]
        for start, end in pairwise([first, *inner, last]):
            if not words or (start in breaks and (words[-1][-1].style if start == first else run).wraps):
                words.append([])
            text = whole[start:end]
            room = run.before if start == first else 0.0, run.after if end == last else 0.0
            words[-1].append(Piece(text, run, run.face.width(text), *room))
    return words


def wrapped(texts: Sequence[str], style: CellStyle, width: float) -> list[list[Piece]]:
    """Fill lines of a given width. A word that is too wide starts a line, and is broken if its style lets it."""
    lines: list[list[Piece]] = []
    used = 0.0
    for word in words_of(texts, style):
        word_width = width_of(trimmed(word))
        if not lines or used + word_width > width:
            lines.append([])
            used = 0.0
        if word_width <= width:
            lines[-1] += word
            used += width_of(word)
            continue
        for letter in _letters(word, style.language):
            letter_width = width_of([letter])
            if lines[-1] and used + letter_width > width and letter.style.breaks_words and letter.text != " ":
                lines.append([])
                used = 0.0
            lines[-1].append(letter)
            used += letter_width
    return [trimmed(line) for line in lines]


def _letters(word: Sequence[Piece], language: str | None) -> Iterator[Piece]:
    for piece in word:
        size = len(piece.text)
        breaks = letter_breaks(piece.text, language) if piece.style.breaks_words else []
        for start, end in pairwise([0, *breaks, size]):
            text = piece.text[start:end]
            room = piece.before if start == 0 else 0.0, piece.after if end == size else 0.0
            yield Piece(text, piece.style, piece.style.face.width(text), *room)
