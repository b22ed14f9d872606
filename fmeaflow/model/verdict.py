"""What an analysis concludes, as data. analysis/verdict.py decides it, and the report puts it into words."""

from collections.abc import Mapping
from dataclasses import field
from enum import StrEnum, auto
from typing import Literal, NamedTuple

from fmeaflow.model.records import record

Tone = Literal["good", "bad", "neutral"]

# A hazard must fall by this share to count as a gain. A rise counts however small it is.
MIN_REAL_GAIN = 1e-4


class Case(StrEnum):
    """The kind of statement that the results allow."""

    UNDECIDED = auto()
    BOUNDED = auto()
    """A top event is known only to lie in a range."""
    QUALITATIVE = auto()
    MTTF_ONLY = auto()
    NOT_COMPARED = auto()
    """There are values, but no after stage."""
    WITHIN_NOISE = auto()
    COMPARED = auto()
    MTTF_UNCLEAR = auto()
    MTTF_SHORTER = auto()
    MTTF_LONGER = auto()
    MTTF_LONGER_WITH_OBSTACLE = auto()
    HELPS_THEN_HARMS = auto()
    """The risk within the mission falls, but so does the MTTF."""
    HARMS_THEN_HELPS = auto()


class Direction(StrEnum):
    """Which way the hazards move from before to after."""

    BETTER = auto()
    WORSE = auto()
    MIXED = auto()
    UNCHANGED = auto()

    @classmethod
    def of(cls, some_improve: bool, some_worsen: bool) -> "Direction":
        if some_improve:
            return cls.MIXED if some_worsen else cls.BETTER
        return cls.WORSE if some_worsen else cls.UNCHANGED


class Intervention(StrEnum):
    """What makes the after stage differ from the before stage."""

    DIAGNOSIS = auto()
    ACTIONS = auto()
    BOTH = auto()


class Obstacle(StrEnum):
    """The main reason why the product cannot be called safer."""

    DOUBT = auto()
    PARTIAL = auto()
    NO_MISSION_TIME = auto()
    INCOMPLETE = auto()
    TARGET_FIGURE_RISES = auto()


class CautionKind(StrEnum):
    """Something that limits the conclusion."""

    DOUBTS = auto()
    EVENTS_WITHOUT_VALUE = auto()
    CUT_SETS_WITHOUT_FREQUENCY = auto()
    TOPS_WITHOUT_VALUE = auto()
    ESTIMATED = auto()
    GENERIC_DATA = auto()
    APPROXIMATE_METHOD = auto()
    SIMULATED = auto()
    DEGENERATE_WEIGHTS = auto()
    ORDER_MATTERS = auto()
    APPROXIMATE_SWITCHOVER = auto()
    BEST_THRESHOLD_ASSUMED = auto()
    FALSE_ALARMS_HELP = auto()
    VOTING_ASSUMED = auto()
    ARCHITECTURE_NOT_ASSESSED = auto()
    OCCURRENCE_TIME_ASSUMED = auto()
    ROW_COVERAGE = auto()
    UNCERTAIN_GAIN = auto()
    HARMFUL_MONITORS = auto()
    CLAIMS_FAIL = auto()


class Caution(NamedTuple):
    """One limit on the conclusion. It has the `names` or the `number` of the things that it is about."""

    kind: CautionKind
    names: tuple[str, ...] = ()
    number: int = 0


class MonitorFix(NamedTuple):
    """A monitor to redesign or remove, by its place in the ledger."""

    ledger_index: int
    shortens_life: bool


class EventFix(NamedTuple):
    """An event without which a top event would fall by `share`."""

    event: str
    top_event: str
    share: float


class RowFix(NamedTuple):
    """An FMEA row to act on, by its place among the ranked rows."""

    rank: int


@record
class Conclusion:
    """Every decision behind the first page of the report."""

    case: Case = Case.UNDECIDED
    tone: Tone = "neutral"
    subjects: tuple[str, ...] = ()
    """The top events that the statement is about."""
    ranked_tops: tuple[str, ...] = ()
    """All top events: the hazards with the most severe first, and then the trips."""
    missed_targets: tuple[str, ...] = ()
    """The events that miss a target."""
    unproven_targets: tuple[str, ...] = ()
    """The other events with a target that is not shown to be met."""
    valued_hazards: tuple[str, ...] = ()
    direction: Direction = Direction.UNCHANGED
    intervention: Intervention = Intervention.DIAGNOSIS
    obstacle: Obstacle | None = None
    withheld: tuple[Direction, ...] = ()
    """The directions that the obstacle forbids stating. The sliders of the HTML report can reach any direction."""
    is_incomplete: bool = False
    lacks_mission_time: bool = False
    trips: tuple[str, ...] = ()
    """The trips whose rates are the price of the change."""
    improved_rows: int = 0
    """How many FMEA rows have a better RPN after their action."""
    change_tones: Mapping[str, Tone] = field(default_factory=dict)
    data_cautions: tuple[Caution, ...] = ()
    """The cautions that hold whatever the monitors' figures are."""
    result_cautions: tuple[Caution, ...] = ()
    other_warnings: int = 0
    """How many warnings no caution tells of."""
    harmful_entries: tuple[int, ...] = ()
    """The places in the ledger of the monitors that do more harm than good, worst first."""
    fixes: tuple[MonitorFix | EventFix | RowFix, ...] = ()
