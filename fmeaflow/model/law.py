"""How likely a basic event is."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True, slots=True)
class Fixed:
    """A probability that does not depend on time."""

    probability: float


@dataclass(frozen=True, slots=True)
class Exponential:
    """A failure rate. An exposure time takes the place of the mission time.

    `phases` gives the hours of each phase of a mission, and the rate in it as a multiple of the mean.
    """

    rate_per_hour: float
    exposure_hours: float | None = None
    repair_hours: float | None = None
    test_interval_hours: float | None = None
    first_test_hours: float | None = None
    phases: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, slots=True)
class Lifetime:
    """A time to failure that is not exponential. Its hazard is multiplied by `hazard_factor`.

    The parameters are weibull (shape, scale, location), lognormal (mu, sigma), normal (mean, sd),
    gamma (shape, scale) and beta (alpha, beta, scale), in hours where they have a unit.
    """

    family: str
    parameters: tuple[float, ...]
    exposure_hours: float | None = None
    hazard_factor: float = 1.0


@dataclass(frozen=True, slots=True, eq=False)
class Expression:
    """A formula for a probability, with the operators of the Open-PSA format. `name` tells random deviates apart."""

    operator: str
    operands: tuple["Expression | float", ...] = ()
    name: str = ""
    is_random: bool = False
    needs_time: bool = False


class Share(NamedTuple):
    """A fraction of another law's probability."""

    law: "Law"
    fraction: float


Law = Fixed | Exponential | Lifetime | Expression | Share
