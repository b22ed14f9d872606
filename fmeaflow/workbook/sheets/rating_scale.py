"""Reading a rating, and the rating scale that the Study sheet states."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Literal, NamedTuple

from fmeaflow.model.scale import USUAL_SCALE, Axis, RatingScale
from fmeaflow.model.text import msg
from fmeaflow.workbook.grid import Cell, DateText, Unusable
from fmeaflow.workbook.layout import RATINGS
from fmeaflow.workbook.numbers import UnreadableError, tidy
from fmeaflow.workbook.vocabulary import fold

SCALE_REMEDY = msg(
    'Write a scale such as "1-10", "1-5", "holmstrand" or "severity 1-4, 1 worst; occurrence A-F, A worst".'
)
_MAX_RATING = 100
SEVERITY_CLASSES = Axis(4, high_is_worst=False)
_NAMED = {
    **dict.fromkeys(("aiag", "aiag4", "aiagvda", "vda", "standard", "usual", "default"), USUAL_SCALE),
    "holmstrand": RatingScale(SEVERITY_CLASSES, Axis(6, high_is_worst=False, letters=True), None),
    **dict.fromkeys(
        ("milstd1629a", "milstd1629"), RatingScale(SEVERITY_CLASSES, Axis(5, high_is_worst=False, letters=True), None)
    ),
}
_AXIS_NAMES = {
    "severity": "severity|sev|s",
    "occurrence": "occurrence|frequency|probability|occ|o",
    "detection": "detection|det",
}
_ROMAN = {"I": 1, "II": 2, "III": 3, "IV": 4, "V": 5}
_RATING = re.compile(
    r"(?:(?:cat|category|class|level)\.? ?)?(?:(\d+(?:[.,]\d+)?)|(IV|V|I{1,3})|([A-J]))"
    r"(?: ?[-:=(] ?[^\W\d]\D*| [^\W\d]\D+)?",
    re.IGNORECASE,
)


class StatedScale(NamedTuple):
    """A scale that the Study states. It is complete if it also settles whether there is a detection rating."""

    scale: RatingScale
    is_complete: bool


class Rating(NamedTuple):
    """A rating's number, and the form in which it was written."""

    value: float
    form: Literal["number", "letter", "roman"]


def parse_scale(text: str) -> StatedScale:
    """Read a rating scale: a name, one range for every rating, or a range for each.

    >>> str(parse_scale("S 1-4, 1 worst; O A-F, A worst").scale)
    'severity 1–4, 1 worst; occurrence A–F, A worst'
    """
    if fold(text) in _NAMED:
        return StatedScale(_NAMED[fold(text)], is_complete=True)
    text = re.sub(r"\bno detection\b", "detection none", tidy(text).casefold())
    names = "|".join(f"(?P<{axis}>{names})" for axis, names in _AXIS_NAMES.items())
    marks = list(re.finditer(rf"(?<!most )\b(?:{names}|(?P<d>d)(?=[ :=]+(?:\d|none)))\b", text))
    if marks:
        return StatedScale(_parse_each_axis(text, marks), is_complete=True)
    axis = _parse_axis(text, None)
    if axis and axis.letters:
        return StatedScale(RatingScale(SEVERITY_CLASSES, axis, None), is_complete=True)
    return StatedScale(RatingScale(axis or Axis(), axis or Axis(), axis), is_complete=False)


def _parse_each_axis(text: str, marks: Sequence[re.Match[str]]) -> RatingScale:
    """Read a scale that describes each rating after its name. `marks` are where those names stand."""
    ends = [mark.start() for mark in marks[1:]] + [len(text)]
    parts = {}
    for mark, end in zip(marks, ends, strict=True):
        role = "detection" if mark.lastgroup == "d" else mark.lastgroup
        parts[role] = text[mark.end() : end]
    opening = text[: marks[0].start()]
    directions = {direction for part in (opening, *parts.values()) if (direction := _direction(part))}
    # "Low is worst", said once, holds for every rating.
    shared = directions.pop() if len(directions) == 1 and re.search("low|high", text) else None
    severity, occurrence, detection = (_parse_axis(parts[role], shared) if role in parts else None for role in RATINGS)
    if severity is None or occurrence is None:
        raise UnreadableError
    return RatingScale(severity, occurrence, detection)


def _direction(text: str) -> str | None:
    """Find which end a text calls the worst: "low", "high", or the rating that it names."""
    if re.search(r"\b(reversed?|inverted|inverse|descending)\b", text):
        return "low"
    end = r"(low(?:er|est)?|high(?:er|est)?|\d+|[a-j])"
    end_first = rf"(?<![-\w]){end} ?(?:is |= ?)?(?:the )?(?:worst|worse|most \w+)"
    end_last = rf"worst ?(?:is |= ?|: ?)?{end}\b"
    match = re.search(end_first, text) or re.search(end_last, text)
    return re.sub("(er|est)$", "", match[1]) if match else None


def _parse_axis(text: str, default_direction: str | None) -> Axis | None:
    """Read the range of one rating and its worst end. Gives None for a rating that is not on the scale."""
    if "none" in text:
        return None
    span = re.search(r"\b(\d+|[a-j]) ?(?:-|\.\.+|to) ?(\d+|[a-j])\b", text.replace("i-iv", "1-4"))
    direction = _direction(text) or default_direction
    if not span and not direction:
        raise UnreadableError
    ends = span.groups() if span else ("1", "10")
    first, last = (int(end) if end.isdigit() else _letter_number(end) for end in ends)
    axis = Axis(highest=max(first, last), letters=ends[0].isalpha(), lowest=min(first, last))
    if first == last or axis.highest > _MAX_RATING:
        raise UnreadableError
    if direction is None:
        has_unknown_words = re.search(r"[^\W\d]{3}", text.replace("scale", ""))
        if has_unknown_words:
            raise UnreadableError
        return replace(axis, high_is_worst=not axis.letters and first < last)
    if direction in ("high", axis.label(axis.highest).casefold()):
        return axis
    if direction in ("low", axis.label(axis.lowest).casefold()):
        return replace(axis, high_is_worst=False)
    raise UnreadableError


def _letter_number(letter: str) -> int:
    return ord(letter.upper()) - ord("A") + 1


@lru_cache(maxsize=2**12, typed=True)
def parse_rating(cell: Cell) -> Rating | None:
    """Read a rating such as 7, "7 - high", "High (7)", "B" or "Class II"."""
    if isinstance(cell, bool | Unusable | DateText):
        return None
    if isinstance(cell, float):
        return Rating(int(cell) if cell.is_integer() else float(cell), "number")
    text = tidy(cell).lstrip("'")
    if worded := re.fullmatch(r"[^\d()]+\((\d+)\)", text):
        text = worded[1]
    elif noted := re.fullmatch(r"(\d\d?) ?\(.*[^\W\d]{3}.*[^\W\d]{3}.*\)", text):
        text = noted[1]
    if re.fullmatch(r"(?i)\d(\.\d+)?e\+?0?\d", text):
        return parse_rating(float(text))
    match = _RATING.fullmatch(text)
    if not match:
        return None
    number, roman, letter = match.groups()
    if number:
        return parse_rating(float(number.replace(",", ".")))
    # "A leak" is a phrase, and not the rating A.
    if re.match(r"\w+ [^\W\d]", text) and not text.casefold().startswith(("cat", "class", "level")):
        return None
    return Rating(_ROMAN[roman.upper()], "roman") if roman else Rating(_letter_number(letter), "letter")
