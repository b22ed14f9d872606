"""How good a monitor has to be, how to tune it, and where to put the next."""

from collections.abc import Mapping
from typing import NamedTuple

from fmeaflow.model.curve import Curve, OperatingPoint
from fmeaflow.model.study import Monitor

Point = tuple[float, float]


class HalfPlane(NamedTuple):
    """constant + per_false_alarm·FA + per_missed_detection·MD ≤ limit.

    Where the event is not linear in FA and MD, the left side bounds it from above. `edge` is the true boundary.
    """

    event: str
    constant: float
    per_false_alarm: float
    per_missed_detection: float
    limit: float
    is_exact: bool = True
    edge: tuple[Point, ...] = ()


class Requirement(NamedTuple):
    """Points are (FA, MD). `region` outlines those within `extent` that meet every target.

    `conflict` names a least set of targets that cannot be met together. The two `most` figures each hold while
    the other error rate stays at the operating point.
    """

    half_planes: tuple[HalfPlane, ...]
    is_rate: bool
    operating_point: Point
    is_met: bool
    is_complete: bool
    conflict: tuple[str, ...]
    extent: Point
    region: tuple[Point, ...]
    most_false_alarms: float | None
    most_missed: float | None
    false_alarm_rate: float | None = None
    """`most_false_alarms` per hour, for a monitor whose false alarms are stated so in a probability study."""

    @property
    def is_feasible(self) -> bool:
        return not self.conflict


class Optimum(NamedTuple):
    """The best threshold for one top event. `values` gives that event at each point of the tuning's curve."""

    point: OperatingPoint
    value: float
    values: tuple[float, ...]
    tuned_with: tuple[str, ...]
    is_at_end: bool
    limit: float | None


class Tuning(NamedTuple):
    """`ranges` are the thresholds that meet every target, or None if there is no target."""

    curve: Curve
    alarms_above: bool
    is_rate: bool
    points: tuple[OperatingPoint, ...]
    optima: Mapping[str, Optimum]
    ranges: tuple[Point, ...] | None


class MonitorDesign(NamedTuple):
    monitor: Monitor
    requirement: Requirement | None
    tuning: Tuning | None


class Candidate(NamedTuple):
    """What a perfect monitor on one event would remove, and the harmful false alarms that would cancel that."""

    event: str
    label: str
    removed: float
    share: float
    break_even_false_alarm: float
    break_even_rate: float | None
