"""Numbers as people type them: 2,5e-6, 1 200, 3×10⁻⁴, 1/1000."""

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal

from fmeaflow.workbook.grid import Sheet

_SUPERSCRIPTS = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_NUMBER = re.compile(
    r"""(?P<sign>[-+]?)\s*(?:
        10\s*(?:\^|\*\*)\s*\(?(?P<power>[-+]?\d{1,3})\)?
      | (?P<digits>\d{1,3}(?:[ ']\d{3})+(?!\d)(?:[.,]\d+)?|\d+(?:[.,]\d+)*[.,]?|[.,]\d+)
        (?:\s*(?:e|[x×*·]\s*10\s*(?:\^|\*\*|(?=-)))\s*\(?(?P<exponent>[-+]?\d{1,3})(?!\d)\)?)?
    )""",
    re.VERBOSE | re.IGNORECASE,
)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_CLEAR_DECIMAL = re.compile(
    r"\s*-?(?:0([.,])\d+|\d+([.,])(?:\d{1,2}|\d{4,}))(?:e[-+]?\d+)?\s*(?:%|fit|/h|h)?\s*", re.IGNORECASE
)

DecimalMarks = Callable[[], frozenset[str]]


class UnreadableError(ValueError):
    """Text that is not the value it should be. The message, if any, is the reason."""


def tidy(text: str) -> str:
    """Plain characters for the many dashes, spaces, digits and exponents that editors produce."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(lambda found: f"^{found[0]}", text))
        text = re.sub("[−–‐‑]", "-", text).replace("’", "'").replace("⁄", "/")
    return " ".join(text.split())


def split_number(text: str, decimal_marks: DecimalMarks = frozenset) -> tuple[Decimal, str]:
    """The number that a text starts with, keeping its digits, and the rest of the text.

    >>> split_number("2,50e-6 /h"), split_number("3×10⁻⁴")
    ((Decimal('0.00000250'), '/h'), (Decimal('0.0003'), ''))
    """
    text = tidy(text).lstrip("'")
    found = _NUMBER.match(text)
    if not found:
        raise UnreadableError
    digits = _plain_digits(found["digits"], bool(found["exponent"]), decimal_marks) if found["digits"] else "1"
    return Decimal(f"{found['sign']}{digits}e{found['power'] or found['exponent'] or 0}"), text[found.end() :].strip()


def _plain_digits(digits: str, has_exponent: bool, decimal_marks: DecimalMarks) -> str:
    digits = digits.replace(" ", "").replace("'", "")
    marks = [character for character in digits if character in ".,"]
    if not marks:
        return digits
    last = marks[-1]
    if len(marks) > 1:
        whole, fraction = (digits, "") if marks[0] == last else digits.rsplit(last, 1)
        if not re.fullmatch(rf"[1-9]\d{{0,2}}(\{marks[0]}\d{{3}})+", whole):
            raise UnreadableError
        return f"{whole.replace(marks[0], '')}.{fraction}"
    if has_exponent or not _EITHER_WAY.fullmatch(digits):
        return digits.replace(",", ".")
    used = decimal_marks()
    if used == {last} or (not used and last == "."):
        return digits.replace(",", ".")
    if len(used) == 1 or (not used and digits.endswith("000")):
        return digits.replace(last, "")
    raise UnreadableError(f"it could mean {digits.replace(',', '.')} or {digits.replace(last, '')}")


def decimal_marks_of(sheet: Sheet) -> frozenset[str]:
    """The marks that the sheet's text clearly uses before decimals."""
    texts = [cell for cells in sheet.rows.values() for cell in cells.values() if isinstance(cell, str)]
    marks = frozenset(found[1] or found[2] for text in texts if (found := _CLEAR_DECIMAL.fullmatch(text)))
    # Spreadsheets separate by semicolons where the comma is the decimal mark.
    if not marks and sheet.has_semicolons and not any("." in text and _EITHER_WAY.match(text) for text in texts):
        return frozenset(",")
    return marks
