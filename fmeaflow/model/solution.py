"""One tree's numbers. Values are probabilities, or occurrences per hour in a frequency study."""

from collections.abc import Mapping
from dataclasses import field
from typing import NamedTuple

from fmeaflow.model.records import record
from fmeaflow.model.tree import FaultTree


class CutSet(NamedTuple):
    events: tuple[str, ...]
    value: float | None


class Importance(NamedTuple):
    """None where a measure is undefined, such as a ratio to a top event that cannot occur."""

    birnbaum: float | None
    fussell_vesely: float | None
    criticality: float | None
    raw: float | None
    rrw: float | None
    increase: float | None
    decrease: float


class NodeValue(NamedTuple):
    """The value of one gate or event, as its box in a drawing shows it."""

    value: float | None
    per_hour: bool = False
    complete: bool = True
    span: tuple[float, float] | None = None
    """Where the value is known only to lie in a range."""


class Course(NamedTuple):
    """A probability over the mission. Where it can fall as well as rise, it has a mean and a peak."""

    hours: tuple[float, ...]
    values: tuple[float, ...]
    mean: float | None
    peak: float | None


class CycleMean(NamedTuple):
    """A value that tests make rise and fall, averaged over `hours`."""

    value: float
    hours: float


class Simulation(NamedTuple):
    """With no hit there is no value, and the interval gives an upper bound.

    `effective_hits` is the number of equally weighted hits that would tell as much.
    """

    value: float | None
    interval: tuple[float, float]
    sampler: str
    samples: int
    seed: int
    hits: int
    effective_hits: float
    contested: tuple[str, ...]


@record
class TreeResult:
    """One tree's numbers. `unquantified` events count as not occurring.

    `interval_kind` is "bounds", "confidence" (95 %, of a simulation), "order" (over the orders in which dependents may
    fail) or "uncertainty" (the 5th and 95th percentiles under uncertain data).
    `by_method` gives the value by each method that was worked out.
    """

    tree: FaultTree
    value: float | None
    method: str = "exact"
    complete: bool = True
    unquantified: tuple[str, ...] = ()
    cut_set_count: int | None = None
    cut_sets_by_order: Mapping[int, int] = field(default_factory=dict)
    cut_sets: tuple[CutSet, ...] = ()
    single_points: tuple[CutSet, ...] = ()
    importance: Mapping[str, Importance] = field(default_factory=dict)
    node_values: Mapping[str, NodeValue] = field(default_factory=dict)
    interval: tuple[float, float] | None = None
    interval_kind: str | None = None
    by_method: Mapping[str, float] = field(default_factory=dict)
    equivalent_rate: float | None = None
    mttf: float | None = None
    course: Course | None = None
    path_set_count: int | None = None
    path_sets: tuple[CutSet, ...] = ()
    markov_states: int | None = None
    simulation: Simulation | None = None
    mttf_interval: tuple[float, float] | None = None
    cycle_mean: CycleMean | None = None
    rate: float | None = None
    """How often a trip occurs, per hour."""
    generic_share: float | None = None
    """The share of the value that needs an event whose figure comes from a handbook."""

    @property
    def headline(self) -> float | None:
        """The figure by which the stage is judged: a trip's rate, the mean over the cycle, or else the value."""
        if self.rate is not None:
            return self.rate
        return self.cycle_mean.value if self.cycle_mean else self.value

    @property
    def is_bounded(self) -> bool:
        """Whether a range takes the place of the value."""
        return self.value is None and self.interval is not None
