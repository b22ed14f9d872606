"""Rating scales, which run in either direction."""

from typing import NamedTuple

from fmeaflow.model.records import record
from fmeaflow.model.text import joined, msg


class Ratings(NamedTuple):
    severity: float | None = None
    occurrence: float | None = None
    detection: float | None = None


UNRATED = Ratings()


@record
class Axis:
    """The range of one rating. Letters count from A = 1."""

    highest: int = 10
    high_is_worst: bool = True
    letters: bool = False
    lowest: int = 1

    def label(self, rating: float) -> str:
        return chr(ord("A") + int(rating) - 1) if self.letters else f"{rating:g}"

    def badness(self, rating: float) -> float:
        """The rating counted so that more is always worse."""
        return rating if self.high_is_worst else self.highest + self.lowest - rating

    @property
    def best_to_worst(self) -> list[int]:
        return sorted(range(self.lowest, self.highest + 1), key=self.badness)

    @property
    def span(self) -> str:
        return f"{self.label(self.lowest)}–{self.label(self.highest)}"

    def __str__(self) -> str:
        worst = self.highest if self.high_is_worst else self.lowest
        return msg("{span}, {rating} worst", span=self.span, rating=self.label(worst))


class RatingScale(NamedTuple):
    """The axes that the RPN multiplies, in the order of `Ratings`."""

    severity: Axis = Axis()
    occurrence: Axis = Axis()
    detection: Axis | None = Axis()

    @property
    def axes(self) -> list[Axis]:
        return [axis for axis in self if axis is not None]

    @property
    def low_is_worst(self) -> bool:
        return not any(axis.high_is_worst for axis in self.axes)

    @property
    def is_mixed(self) -> bool:
        return len({axis.high_is_worst for axis in self.axes}) > 1

    def __str__(self) -> str:
        parts = [msg("severity {axis}", axis=str(self.severity)), msg("occurrence {axis}", axis=str(self.occurrence))]
        if self.detection:
            parts.append(msg("detection {axis}", axis=str(self.detection)))
        return joined(parts, "; ")


USUAL_SCALE = RatingScale()
