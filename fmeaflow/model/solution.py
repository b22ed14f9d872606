"""One tree's numbers. Values are probabilities, or occurrences per hour in a frequency study."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from fmeaflow.model.tree import FaultTree


class CutSet(NamedTuple):
    events: tuple[str, ...]
    value: float | None


class Importance(NamedTuple):
    """None where a measure is undefined, such as a ratio to a top event that cannot occur."""

    birnbaum: float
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


@dataclass(frozen=True)
class TreeResult:
    """One tree's numbers. `unquantified` events count as not occurring."""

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
