"""A row that we have set, as a picture that WeasyPrint places and that paints itself as text."""

from collections.abc import Sequence
from typing import Any

from weasyprint.draw.border import rounded_box

from fmeaflow.report.pdf.quick.lettering import text_origin
from fmeaflow.report.pdf.quick.styles import Badge, CellStyle, RowStyle
from fmeaflow.report.pdf.quick.wrapping import Piece, width_of, wrapped

# The picture takes next to no width, so that it has no say in the widths of the columns. It paints past its edge.
_PICTURE_WIDTH = 0.001


class SetCell:
    """A cell's text, set in a column that starts at `left`. Lengths are CSS pixels from the row's top left corner."""

    def __init__(self, texts: Sequence[str], style: CellStyle, left: float, width: float) -> None:
        self.style, self.left, self.width = style, left, width
        top, right_padding, bottom, left_padding = style.padding
        room = width - left_padding - right_padding
        self._lines: list[tuple[float, float, list[Piece]]] = []
        self._operators: bytes | None = None
        y = top
        for pieces in wrapped(texts, style, room):
            x = left + left_padding + max(room - width_of(pieces), 0) * style.alignment
            y += max([style.ascent, *(piece.style.ascent for piece in pieces)])
            self._lines.append((x, y, pieces))
            y += max([style.descent, *(piece.style.descent for piece in pieces)])
        self.height = y + bottom

    def operators(self, stream: Any) -> bytes:
        """The PDF operators that paint the text."""
        if self._operators is None:
            self._operators = b"\n".join(self._paint(stream)).replace(b"] TJ\n[", b" ")
        return self._operators

    def _paint(self, stream: Any) -> list[bytes]:
        badges: list[bytes] = []
        text: list[bytes] = []
        colour = font = b""
        for x, y, pieces in self._lines:
            is_in_place = False
            for piece in pieces:
                if piece.style.badge:
                    badges += _badge(stream, piece.style.badge, x, y, width_of([piece]))
                if piece.before or not is_in_place:
                    text.append(text_origin(x + piece.before, y))
                if piece.style.colour != colour:
                    text.append(colour := piece.style.colour)
                for operator in piece.style.face.operators(stream, piece.text):
                    if operator != font:
                        text.append(operator)
                    if operator.endswith(b" Tf"):
                        font = operator
                x += piece.before + piece.width + piece.after
                is_in_place = not piece.after
        return [*badges, b"BT", *text, b"ET"] if text else []


def _badge(stream: Any, badge: Badge, x: float, baseline: float, width: float) -> list[bytes]:
    scratch = stream.clone()
    left, right = badge.margins
    rounded_box(scratch, (x + left, baseline + badge.top, width - left - right, badge.height, *badge.radii))
    return [badge.colour, *scratch.stream, b"f"]


class RowPicture:
    """The cells of a row and the line under them, with the two methods that WeasyPrint asks of an image."""

    def __init__(self, cells: Sequence[SetCell], style: RowStyle) -> None:
        self._cells = cells
        self._rule_colour = style.rule_colour
        self.rule_width = style.rule_width
        self.height = max(cell.height for cell in cells)

    @property
    def full_height(self) -> float:
        return self.height + self.rule_width

    def get_intrinsic_size(self, *_: Any) -> tuple[float, float, None]:
        return _PICTURE_WIDTH, self.full_height, None

    def draw(self, stream: Any, *_: Any) -> None:
        for cell in self._cells:
            if colour := cell.style.background:
                stream.stream.append(b"%s %.3f 0 %.3f %.3f re f" % (colour, cell.left, cell.width, self.height))
        if self.rule_width and self._rule_colour:
            y = self.height + self.rule_width / 2
            # In capitals, the operator chooses the colour of strokes.
            pen = b"%s %.3f w" % (self._rule_colour.upper(), self.rule_width)
            stream.stream.append(b"%s 0 %.3f m %.3f %.3f l S" % (pen, y, sum(cell.width for cell in self._cells), y))
        stream.stream.append(b"\n".join(cell.operators(stream) for cell in self._cells))
