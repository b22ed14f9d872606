"""What the simulator can be asked, what it answers, and why it may decline."""

from enum import Enum, StrEnum, auto
from typing import NamedTuple

from fmeaflow.model.study import Stage
from fmeaflow.model.text import msg


class Figure(Enum):
    PROBABILITY = auto()
    """At the mission time."""
    MEAN_PROBABILITY = auto()
    PROBABILITY_PER_MISSION = auto()
    """The mean. Where no test falls within a mission, the parts that last one mission are at its end."""
    MEAN_RATE = auto()
    """How often the event occurs while it does not lie already."""
    FREQUENCY = auto()
    """At the mission time."""
    MEAN_FREQUENCY = auto()
    """With tests, it is the mean rate."""

    @property
    def is_rate(self) -> bool:
        return self in (Figure.MEAN_RATE, Figure.FREQUENCY, Figure.MEAN_FREQUENCY)


class Question(NamedTuple):
    event: str
    stage: Stage
    figure: Figure
    back_in_service: bool = False
    """Whether a part whose failure was detected can always fail again, as it can for a target."""
    rests: bool = False
    """Whether an Exposure time shorter than the mission lessens the rate."""


class Estimate(NamedTuple):
    """`floor` says why a right result may lie above this one. It is empty where the two must agree."""

    value: float
    standard_error: float
    floor: str = ""


class Floor(StrEnum):
    ORDER = msg("The trees do not tell whether a monitor failed before the fault or after it.")
    SEEN_ELSEWHERE = msg("The trees count a detected fault where no monitor watches it.")
    GATE_DOWNTIME = msg("The trees count the repair of every fault that is detected through a gate.")
    BLIND = msg("The trees count a trip or a repair even while the monitor is blind.")
    READINGS = msg("The study has several readings, and the trees take the less favourable.")
    MANY_WAYS = msg("The event has more ways to occur than the simulator can try.")


class Reason(StrEnum):
    DYNAMIC = msg("The simulator does not model dynamic gates.")
    RESIDUAL = msg("The simulator does not model residual monitors.")
    OTHER_MODEL = msg("The simulator does not know this model of monitor.")
    LAW = msg("The simulator does not model distributions, expressions or phases.")
    UNCLEAR = msg("The simulator cannot tell how these rows, monitors and events belong together.")
    WATCHED_TWICE = msg("One monitor watches a failure in two places, which the simulator does not model.")
    NO_TIME = msg("The study gives no time to simulate.")
    NEGATION = msg("The simulator does not model this figure under a negation or a switchover.")
    TOO_LARGE = msg("The study is too large to simulate in a few seconds.")
    TOO_FREQUENT = msg("The failures are too frequent to simulate.")
    TOO_RARE = msg("The simulator did not reach the value closely enough.")
    OTHER_FIGURE = msg("The simulator does not give this kind of figure.")


class NotPlayedError(Exception):
    def __init__(self, reason: Reason) -> None:
        super().__init__(reason.value)
        self.reason = reason


class Effort:
    """Counts work in steps of about a microsecond. A clock would make the record differ from run to run."""

    def __init__(self, steps: float) -> None:
        self.left = steps
        self.spent = 0.0

    def spend(self, steps: float) -> None:
        if steps > self.left:
            raise NotPlayedError(Reason.TOO_LARGE)
        self.left -= steps
        self.spent += steps
