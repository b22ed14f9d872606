"""How likely a basic event is."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from fmeaflow.model.records import record


@dataclass(frozen=True, slots=True)
class Fixed:
    """A probability that does not depend on time."""

    probability: float


class Onset(StrEnum):
    """When a failure can be the last one, which sets off the top event."""

    WHILE_WORKING = "while working"
    ALWAYS = "always"
    NEVER = "never"


@record
class Exponential:
    """A failure rate. An exposure time takes the place of the mission time.

    `phases` gives the hours of each phase of a mission, and the rate in it as a multiple of the mean.
    A test finds the share `test_coverage` of the failures. The share `latent_coverage` is found before a second
    failure comes, and lies for `found_hours`. In a frequency, a failure with neither repair nor test passes at once,
    unless it `lies`.
    """

    rate_per_hour: float
    exposure_hours: float | None = None
    repair_hours: float | None = None
    test_interval_hours: float | None = None
    first_test_hours: float | None = None
    phases: tuple[tuple[float, float], ...] = ()
    test_coverage: float = 1.0
    latent_coverage: float = 0.0
    found_hours: float = 0.0
    onset: Onset = Onset.WHILE_WORKING
    lies: bool = False

    @property
    def is_partly_found(self) -> bool:
        """Whether latent coverage counts even in a probability. It never makes a last failure harmless."""
        return self.latent_coverage > 0 and self.onset is Onset.NEVER


@record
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
