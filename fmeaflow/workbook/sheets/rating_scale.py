"""The rating scale: as the Study sheet states it, or as the ratings themselves show it."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fmeaflow.model.finding import Findings
from fmeaflow.model.scale import USUAL_SCALE, Axis, RatingScale
from fmeaflow.workbook.grid import Cell, DateText, Unusable
from fmeaflow.workbook.layout import RATINGS
from fmeaflow.workbook.numbers import UnreadableError, tidy
from fmeaflow.workbook.table import Table
from fmeaflow.workbook.vocabulary import fold

SCALE_REMEDY = 'Write a scale such as "1-10", "1-5", "holmstrand" or "severity 1-4, 1 worst; occurrence A-F, A worst".'
_CLASSES = Axis(4, high_is_worst=False)
_NAMED = {
    **dict.fromkeys(("aiag", "aiag4", "aiagvda", "vda", "standard", "usual", "default"), USUAL_SCALE),
    "holmstrand": RatingScale(_CLASSES, Axis(6, high_is_worst=False, letters=True), None),
    **dict.fromkeys(
        ("milstd1629a", "milstd1629"), RatingScale(_CLASSES, Axis(5, high_is_worst=False, letters=True), None)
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


def parse_scale(text: str) -> tuple[RatingScale, bool]:
    """The scale, and whether the text settles if there is a detection rating.

    >>> str(parse_scale("S 1-4, 1 worst; O A-F, A worst")[0])
    'severity 1–4, 1 worst; occurrence A–F, A worst'
    """
    if fold(text) in _NAMED:
        return _NAMED[fold(text)], True
    text = re.sub(r"\bno detection\b", "detection none", tidy(text).casefold())
    names = "|".join(f"(?P<{axis}>{names})" for axis, names in _AXIS_NAMES.items())
    marks = list(re.finditer(rf"(?<!most )\b(?:{names}|(?P<d>d)(?=[ :=]+(?:\d|none)))\b", text))
    if not marks:
        axis = _parse_axis(text, None)
        if axis and axis.letters:
            return RatingScale(_CLASSES, axis, None), True
        return RatingScale(axis or Axis(), axis or Axis(), axis), False
    ends = [mark.start() for mark in marks[1:]] + [len(text)]
    parts = {
        "detection" if mark.lastgroup == "d" else mark.lastgroup: text[mark.end() : end]
        for mark, end in zip(marks, ends, strict=True)
    }
    directions = {direction for part in [text[: marks[0].start()], *parts.values()] if (direction := _direction(part))}
    shared = directions.pop() if len(directions) == 1 and re.search("low|high", text) else None
    axes = [_parse_axis(parts[axis], shared) if axis in parts else None for axis in RATINGS]
    if axes[0] is None or axes[1] is None:
        raise UnreadableError
    return RatingScale(axes[0], axes[1], axes[2]), True


def _direction(text: str) -> str | None:
    """Which end is worst: "low", "high", or the rating named."""
    if re.search(r"\b(reversed?|inverted|inverse|descending)\b", text):
        return "low"
    end = r"(low(?:er|est)?|high(?:er|est)?|\d+|[a-j])"
    found = re.search(rf"(?<![-\w]){end} ?(?:is |= ?)?(?:the )?(?:worst|worse|most \w+)", text) or re.search(
        rf"worst ?(?:is |= ?|: ?)?{end}\b", text
    )
    return re.sub("(er|est)$", "", found[1]) if found else None


def _parse_axis(text: str, default: str | None) -> Axis | None:
    if "none" in text:
        return None
    span = re.search(r"\b(\d+|[a-j]) ?(?:-|\.\.+|to) ?(\d+|[a-j])\b", text.replace("i-iv", "1-4"))
    direction = _direction(text) or default
    if not span and not direction:
        raise UnreadableError
    first, last = (
        int(end) if end.isdigit() else ord(end) - ord("a") + 1 for end in (span.groups() if span else ("1", "10"))
    )
    letters = bool(span and span[1].isalpha())
    axis = Axis(max(first, last), True, letters, min(first, last))
    worst = {
        "low": "low",
        "high": "high",
        axis.label(axis.lowest).casefold(): "low",
        axis.label(axis.highest).casefold(): "high",
    }
    if first == last or axis.highest > 100 or (direction and direction not in worst):
        raise UnreadableError
    if direction is None and re.search(r"[^\W\d]{3}", text.replace("scale", "")):
        raise UnreadableError
    return replace(axis, high_is_worst=worst[direction] == "high" if direction else not letters and first < last)


def parse_rating(cell: Cell) -> tuple[float, str] | None:
    """A rating's number, and whether it was written as a "number", a "letter" or a "roman" numeral."""
    if isinstance(cell, bool | Unusable | DateText):
        return None
    if isinstance(cell, float):
        return (int(cell) if cell.is_integer() else float(cell)), "number"
    text = tidy(cell).lstrip("'")
    if worded := re.fullmatch(r"[^\d()]+\((\d+)\)", text):
        text = worded[1]
    if re.fullmatch(r"(?i)\d(\.\d+)?e\+?0?\d", text):
        return parse_rating(float(text))
    found = _RATING.fullmatch(text)
    if not found:
        return None
    if found[1]:
        return parse_rating(float(found[1].replace(",", ".")))
    if re.match(r"\w+ [^\W\d]", text) and not text.casefold().startswith(("cat", "class", "level")):
        return None
    return (_ROMAN[found[2].upper()], "roman") if found[2] else (ord(found[3].upper()) - ord("A") + 1, "letter")


def infer_scale(tables: Sequence[Table], stated: tuple[RatingScale, bool] | None, findings: Findings) -> RatingScale:
    if stated and stated[1]:
        return stated[0]
    severity, occurrence, detection = (_ratings_in(tables, role) for role in RATINGS)
    scale = stated[0] if stated else RatingScale(_axis_for(severity), _axis_for(occurrence), _axis_for(detection))
    if not stated and any(axis.letters or not axis.high_is_worst for axis in scale.axes):
        low_is_worst = scale.severity.letters or max((value for value, _ in severity), default=0) <= _CLASSES.highest
        if low_is_worst and not scale.severity.letters:
            scale = scale._replace(severity=_CLASSES)
        for name in ("severity", "occurrence", "detection"):
            if (axis := getattr(scale, name)).letters:
                scale = scale._replace(**{name: replace(axis, high_is_worst=not low_is_worst)})
    has_column = any("detection" in table.columns for table in tables)
    if (
        severity
        and occurrence
        and not detection
        and (not has_column or scale != USUAL_SCALE or _states_two_factor_rpn(tables))
    ):
        scale = scale._replace(detection=None)
    if not stated and scale != USUAL_SCALE:
        findings.add(
            "note" if scale == USUAL_SCALE._replace(detection=None) else "warning",
            "scale-inferred",
            tables[0].sheet.name,
            f"No Rating scale is given. From the ratings it is taken to be: {scale}.",
            f"If that is wrong, state it on the Study sheet. {SCALE_REMEDY}",
        )
    return scale


def _ratings_in(tables: Sequence[Table], role: str) -> list[tuple[float, str]]:
    return [
        rating
        for table in tables
        if (column := table.columns.get(role))
        for record in table.records
        if column.number in record.cells and (rating := parse_rating(record.cells[column.number]))
    ]


def _axis_for(ratings: list[tuple[float, str]]) -> Axis:
    """A stray letter or a stray 11 is a bad rating. It takes most of a column to change the scale."""

    def mostly(count: int) -> bool:
        return 2 * count > len(ratings)

    if mostly(len(letters := [value for value, form in ratings if form == "letter"])):
        return Axis(int(max(6, *letters)), letters=True)
    if mostly(sum(form == "roman" for _, form in ratings)):
        return _CLASSES
    if len(ratings) > 4 and mostly(sum(10 < value <= 100 for value, _ in ratings)):
        return Axis(100, lowest=0)
    return Axis()


def _states_two_factor_rpn(tables: Sequence[Table]) -> bool:
    for table in tables:
        numbers = [column.number for role in ("severity", "occurrence", "rpn") if (column := table.columns.get(role))]
        for record in table.records:
            values = [rating[0] for number in numbers if (rating := parse_rating(record.cells.get(number, "")))]
            if len(values) == 3:
                return values[0] * values[1] == values[2]
    return False
