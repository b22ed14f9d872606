"""The probability of a basic event."""

import math

from fmeaflow.model.law import Exponential, Fixed, Law


def probability_at(law: Law, mission_hours: float | None) -> tuple[float, float] | None:
    """The probability and its complement, or None if the law needs a time and has none.

    >>> round(probability_at(Exponential(1e-3), 1000)[0], 6)
    0.632121
    """
    if isinstance(law, Fixed):
        return law.probability, 1 - law.probability
    hours = mission_hours if law.exposure_hours is None else law.exposure_hours
    if hours is None:
        return None
    if law.repair_hours is None:
        return -math.expm1(-law.rate_per_hour * hours), math.exp(-law.rate_per_hour * hours)
    down, up = steady_unavailability(law)
    settling = (law.rate_per_hour + 1 / law.repair_hours) * hours
    return -down * math.expm1(-settling), up + down * math.exp(-settling)


def steady_unavailability(law: Exponential) -> tuple[float, float]:
    """q = λτ/(1+λτ) and its complement. Without a repair time an occurrence is over at once."""
    load = law.rate_per_hour * (law.repair_hours or 0.0)
    return load / (1 + load), 1 / (1 + load)
