"""The residual risk of a top event with residual monitors."""

from typing import NamedTuple


class RiskShare(NamedTuple):
    """The share of the risk that goes when one class of failures, or one interaction, cannot occur."""

    id: str
    name: str
    events: tuple[str, ...]
    share: float | None


class Sweep(NamedTuple):
    """The MTTF with a monitor, and without it, as one figure varies from its `stated` value."""

    monitor: str
    parameter: str
    stated: float
    values: tuple[float, ...]
    with_monitor: tuple[float, ...]
    without_monitor: tuple[float, ...]


class ResidualRisk(NamedTuple):
    """`hours` is the time at which the shares hold."""

    hours: float | None
    classes: tuple[RiskShare, ...]
    interactions: tuple[RiskShare, ...]
    sweeps: tuple[Sweep, ...]
