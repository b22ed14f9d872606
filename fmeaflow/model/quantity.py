"""The numbers that a row gives for its event."""

from enum import StrEnum

from fmeaflow.model.law import Law
from fmeaflow.model.parts import Origin
from fmeaflow.model.place import Reading
from fmeaflow.model.records import record


class Measure(StrEnum):
    PROBABILITY = "probability"
    FREQUENCY = "frequency"


class Basis(StrEnum):
    """What kind of number the row starts from."""

    PROBABILITY = "probability"
    RATE = "failure rate"
    MTBF = "MTBF"
    BASE_RATE = "λb"
    OCCURRENCE = "occurrence rating"
    LIFETIME = "distribution"
    EXPRESSION = "expression"


@record
class Quantity:
    """A row's quantity columns as read. `factors` pairs each given π's symbol with its value."""

    basis: Basis
    given: Reading
    factors: tuple[tuple[str, Reading], ...] = ()
    mode_ratio: Reading | None = None
    effect_probability: Reading | None = None
    count: Reading | None = None
    exposure_time: Reading | None = None
    repair_time: Reading | None = None
    test_interval: Reading | None = None
    error_factor: Reading | None = None
    dormancy: Reading | None = None
    phases: tuple[tuple[float, float], ...] = ()
    law: Law | None = None
    """For a lifetime or an expression, which no single number stands for."""
    safe_fraction: Reading | None = None
    """The share of the failures that is safe, and so no part of the row's event."""
    test_coverage: Reading | None = None
    """The share of the undetected failures that a test finds."""
    occurrence_hours: float | None = None
    """The time for which a probability from an occurrence rating holds."""
    origin: Origin | None = None
    """For a figure that was looked up by its Part type."""


@record
class Profile:
    """How much of the calendar the product operates. The defaults are calendar time."""

    hours_per_day: float = 24.0
    days_per_week: float = 7.0
    weeks_per_year: float = 365 / 7
    cycles_per_hour: float | None = None

    @property
    def hours_per_week(self) -> float:
        return self.hours_per_day * self.days_per_week

    @property
    def hours_per_year(self) -> float:
        return round(self.hours_per_week * self.weeks_per_year, 9)
