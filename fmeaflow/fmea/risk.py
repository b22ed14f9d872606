"""Risk priority numbers and AIAG-VDA Action Priority."""

import math
from bisect import bisect_right

from fmeaflow.model.scale import USUAL_SCALE, Ratings, RatingScale

# Rows by rising severity, cells by rising occurrence, letters by rising detection rating.
_ACTION_PRIORITY = (
    ("LLLL", "LLLL", "LLLL", "LLLL", "LLLL"),
    ("LLLL", "LLLL", "LLLL", "LLLL", "LLMM"),
    ("LLLL", "LLLL", "LLLM", "LMMM", "MMHH"),
    ("LLLL", "LLMM", "MMMH", "MHHH", "HHHH"),
    ("LLLL", "LLMH", "MHHH", "HHHH", "HHHH"),
)
_SEVERITY_STEPS, _OCCURRENCE_STEPS, _DETECTION_STEPS = (2, 4, 7, 9), (2, 4, 6, 8), (2, 5, 7)


def rpn(ratings: Ratings, scale: RatingScale) -> float | None:
    """The product of the ratings that the scale has, or None if one is missing.

    >>> rpn(Ratings(7, 4, 3), USUAL_SCALE)
    84
    """
    severity, occurrence, detection = ratings
    if scale.detection is None:
        detection = 1
    if severity is None or occurrence is None or detection is None:
        return None
    return severity * occurrence * detection


def risk(ratings: Ratings, scale: RatingScale) -> float | None:
    """A key for ranking rows, greater for the worse risk whichever way the scale runs."""
    number = rpn(ratings, scale)
    if number is None:
        return None
    if scale.is_mixed:
        return math.prod(axis.badness(rating) for axis, rating in zip(scale, ratings, strict=True) if axis and rating)
    return -number if scale.low_is_worst else number


def action_priority(ratings: Ratings, scale: RatingScale) -> str | None:
    """H, M or L. The table exists only for whole ratings on the usual 1–10 scale.

    >>> action_priority(Ratings(9, 2, 5), USUAL_SCALE)
    'M'
    """
    severity, occurrence, detection = ratings
    if not (severity and occurrence and detection) or scale != USUAL_SCALE:
        return None
    if severity % 1 or occurrence % 1 or detection % 1:
        return None
    cell = _ACTION_PRIORITY[bisect_right(_SEVERITY_STEPS, severity)][bisect_right(_OCCURRENCE_STEPS, occurrence)]
    return cell[bisect_right(_DETECTION_STEPS, detection)]
