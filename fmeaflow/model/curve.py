"""How a monitor's two error rates depend on its threshold."""

from typing import NamedTuple

from fmeaflow.model.place import Place, Reference


class OperatingPoint(NamedTuple):
    threshold: float
    false_alarm: float
    missed: float


class Statistic(NamedTuple):
    """The test statistic in one state: a distribution with its parameters, or measured values."""

    place: Place
    family: str = ""
    parameters: tuple[float, ...] = ()
    values: tuple[float, ...] = ()
    text: str = ""


class Curve(NamedTuple):
    """A table of points, whose false alarms may be rates; or the statistic when healthy and when faulty."""

    monitor: Reference
    points: tuple[OperatingPoint, ...] = ()
    is_rate: bool = False
    statistics: tuple[Statistic, Statistic] | None = None
