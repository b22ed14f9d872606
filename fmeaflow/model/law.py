"""How likely a basic event is."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Fixed:
    """A probability that does not depend on time."""

    probability: float


@dataclass(frozen=True, slots=True)
class Exponential:
    """A constant failure rate. An exposure time takes the place of the mission time."""

    rate_per_hour: float
    exposure_hours: float | None = None
    repair_hours: float | None = None


Law = Fixed | Exponential
